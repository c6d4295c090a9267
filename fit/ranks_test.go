//go:build mpi

package fit_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
)

func TestShardsMakeOneModel(t *testing.T) {
	if os.Getenv("OMPI_COMM_WORLD_RANK") == "" {
		out, err := check.Mpirun(t, "-n", "2", check.Must(os.Executable()), "-test.run=^"+t.Name()+"$").CombinedOutput()
		if err != nil || strings.Count(string(out), "PASS") != 2 {
			t.Fatalf("%v\n%s", err, out)
		}
		return
	}
	w := check.Must(mpi.Init())
	defer w.Close()
	load := func(peers data.Peers) []*data.Set { // each rank has one group: y = 2x + 1, and y = 2x + 3
		shard := []string{"x,g,y\n-1,a,-1\n1,a,3\n", "x,g,y\n-1,b,1\n1,b,5\n"}[w.Rank()]
		return check.Must(data.Load([]string{check.File(t, "shard.csv", shard)}, data.Options{Label: "y", Group: "g", Peers: peers}))
	}
	r := check.Must(fit.Model(t.Context(), load(w), leastSquares(fit.Settings{World: w, Balance: fit.Excess, Standardize: true})))
	check.AllClose(t, "model", slopeAndIntercept(r.Model), []float64{2, 2}, 1e-4)

	// The effects are those of all rows, although rank 0 has only the first 40.
	lines := everyKindLines(301)
	whole := readEveryKind(t, lines, data.Options{Weight: "w"})
	mine := readEveryKind(t, [][]string{lines[:40], lines[40:]}[w.Rank()], data.Options{Weight: "w", Peers: w})
	m := check.Must(fit.Model(t.Context(), []*data.Set{mine}, fit.Settings{World: w, Positive: "c2", Standardize: true})).Model
	expectEffects(t, m.Effects, directEffects(m, whole, nil))

	endless := fit.Settings{World: w, Method: fit.SMG, Tol: 1e-300, MaxTime: time.Nanosecond}
	r = check.Must(fit.Model(t.Context(), load(w), leastSquares(endless)))
	if r.Stop != solver.TimeLimit {
		t.Errorf("got %+v", r)
	}
	_, err := fit.Model(t.Context(), load(w), leastSquares(fit.Settings{}))
	check.Error(t, err, "needs Settings.World")
	_, err = fit.Model(t.Context(), load(nil), leastSquares(fit.Settings{World: w}))
	check.Error(t, err, "ranks 0 and 1 differ")
}
