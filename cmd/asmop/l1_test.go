package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

type l1Point struct {
	L1      float64
	NonZero int `json:"nonzero_coefficients"`
}

type l1Path struct {
	l1Point
	Candidates []l1Point
}

// lassoTable returns the arguments for least squares on y = 3a + b, where a, b and c are orthogonal
// columns of ±1. The lasso takes X off each coefficient, down to 0.
func lassoTable(t *testing.T) []string {
	const rows = "1,1,1,4\n1,-1,-1,2\n-1,1,-1,-2\n-1,-1,1,-4\n"
	table := check.File(t, "t.csv", "a,b,c,y\n"+strings.Repeat(rows, 10))
	return []string{"--label", "y", "--loss", "least-squares", "--lambda", "0", table}
}

func TestEveryReportHasTheL1Penalty(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "m.json")
	args := append([]string{"--l1", "2", "--out", saved}, lassoTable(t)...)
	const value = (2*2+1*1)/2.0 + 2*1
	runFit(t, args...).reaches(t, value)
	check.Contains(t, expect(t, exitOK, append([]string{"fit"}, args...)...).stdout, "The L1 penalty leaves 1 of 3 coefficients.")
	check.Contains(t, expect(t, exitOK, "show", saved).stdout, "--lambda 0 --l1 2", "1 of 3 coefficients", "and 2 columns whose coefficients are 0")
	measured := expect(t, exitOK, "predict", "--json", "--model", saved, args[len(args)-1]).stdout
	check.Close(t, "predict's value", decode[struct{ Groups []model.Metrics }](t, measured).Groups[0].Value, value, 1e-6)

	front := expect(t, exitOK, slices.Concat([]string{"front", "--l1", "1", "--points", "2"}, twoLines(t))...).stdout
	check.Contains(t, strings.Join(strings.Fields(front), " "), "point coefficients ")
}

func TestTuneReportsItsL1Path(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "tune.svg")
	args := append([]string{"tune", "--l1", "auto", "--plot", plot}, lassoTable(t)...)
	path := decode[l1Path](t, expect(t, exitOK, append(args, "--json")...).stdout)
	if got := path.Candidates; got[0].L1 < 3 || got[0].L1 > 3.03 || got[0].NonZero != 0 || got[1] != (l1Point{2, 1}) || got[3] != (l1Point{0.5, 2}) {
		t.Errorf("the path is %v", got)
	}
	text := strings.Join(strings.Fields(expect(t, exitOK, args...).stdout), " ")
	check.Contains(t, text, "--l1, for the chosen goal coefficients", " 0.5 2 ", "chosen --lambda 0 --l1 ")
	check.Contains(t, string(check.Must(os.ReadFile(plot))), "L1 penalty", "left)")

	check.Contains(t, expect(t, exitUsage, "tune", "--l1", "some", "t.csv").stderr, "want auto, or numbers")
	check.Contains(t, expect(t, exitUsage, "tune", "--l1", "auto", "--l1", "1", "t.csv").stderr, "either auto or")
}
