package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/solver"
)

func TestFairnessHasItsKnownGroupsAndOptimum(t *testing.T) {
	groups := check.Must(fairness(check.Path(t, "ASMOP_MNIST", "")))
	if rows, cols := groups[1].x.Dims(); len(groups[0].labels) != 11313 || rows != 1271 || cols != 1024 {
		t.Errorf("the groups have %d and %d rows of %d", len(groups[0].labels), rows, cols)
	}
	p := check.Must(newProblem(groups, false, 1e5))
	check.Close(t, "optimum", p.optimum, 0.018228326814, 1e-11)

	// Measuring costs a run nothing, and agrees with the solver's own last measure.
	last := check.Must(p.run(solver.Settings{Preset: solver.Paper}, 1, checkpoints))[checkpoints-1]
	res := check.Must(solver.Minimize(t.Context(), p.objectives, solver.Settings{Preset: solver.Paper, Seed: 1, MaxFEV: 1e5}))
	check.AllClose(t, "FEV, ω and value",
		[]float64{last[fev], last[omega], last[value2]},
		[]float64{float64(res.FEV), res.Omega, res.Values[1]}, 1e-12)
}

func TestCIFARRunsFromAFolderAndTheRestIsSkipped(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs two whole experiments")
	}
	folder := t.TempDir()
	rng := check.Rand(1)
	for batch := range 5 {
		records := check.Elements[uint8](rng, 8*3073)
		for r := range 8 {
			records[r*3073] = uint8(r % 4)
		}
		check.Must(0, os.WriteFile(filepath.Join(folder, fmt.Sprintf("data_batch_%d.bin", batch+1)), records, 0o600))
	}
	sets := datasets("", filepath.Join(folder, "absent"), folder)
	sets[3].convex.budget, sets[3].mixed.budget = 60, 60
	var table strings.Builder
	check.Must(0, runAll(sets, folder, &table))
	check.Contains(t, table.String(), "| cifar-convex | ASMOP |", "| cifar-mixed | SMG step=", "| cifar-mixed | fast preset |")
	check.Contains(t, string(check.Must(os.ReadFile(filepath.Join(folder, "curves.csv")))), "seed,fev,seconds", "\ncifar-convex,ASMOP,5,")
	if pictures := check.Must(filepath.Glob(filepath.Join(folder, "*.png"))); len(pictures) != 2 {
		t.Errorf("the pictures are %v", pictures)
	}
}
