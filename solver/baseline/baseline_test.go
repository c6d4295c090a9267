package baseline_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/baseline"
)

// A parabola is ½(x − centre)² on each of 3000 rows. It tells the solver that its
// curvature is claimed.
type parabola struct{ centre, claimed float64 }

func (parabola) Dims() (int, int) { return 3000, 1 }

func (p parabola) Value(x []float64, _ []int) float64 {
	return (x[0] - p.centre) * (x[0] - p.centre) / 2
}

func (p parabola) Gradient(grad, x []float64, _ []int) float64 {
	grad[0] = x[0] - p.centre
	return p.Value(x, nil)
}

func (p parabola) HessVec(dst, v, _ []float64, _ []int) { dst[0] = p.claimed * v[0] }

// course returns x, the radius and the first sample's size after each iteration.
func course(t *testing.T, m solver.Method, start float64, iterations int, objectives ...solver.Objective) (steps [][]float64) {
	check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{
		Method: m, Start: []float64{start}, MaxIterations: iterations,
		Callback: func(it solver.Iteration) {
			steps = append(steps, []float64{it.X[0], it.Radius, float64(it.Samples[0])})
		},
	}))
	return steps
}

func TestSMGFollowsItsSchedule(t *testing.T) {
	// From 11 the shorter gradient is x − 1, so that distance shrinks by 1 − step.
	steps := course(t, baseline.SMG(baseline.SMGSettings{Step: 0.01}), 11, 401, parabola{0, 1}, parabola{1, 1})
	check.AllClose(t, "first", steps[0], []float64{10.9, 0.01, 30}, 1e-12)
	check.AllClose(t, "100th", steps[99], []float64{1 + 10*math.Pow(0.99, 100), 0.01, 81}, 1e-12)
	check.AllClose(t, "401st", steps[400], []float64{1 + 10*math.Pow(0.99, 400)*0.995, 0.005, 1000}, 1e-12)
}

func TestSMOPAcceptsOnlyGoodStepsWhereOmegaIsLarge(t *testing.T) {
	for name, c := range map[string]struct {
		settings       baseline.SMOPSettings
		start, claimed float64
		want           []float64
	}{
		"accepted":         {start: 3, claimed: 1, want: []float64{2, 2, 30}},
		"ω is below Θδ":    {settings: baseline.SMOPSettings{Theta: 3.1}, start: 3, claimed: 1, want: []float64{3, 0.5, 120}},
		"ρ is 0.23":        {start: 0.65, want: []float64{0.65, 0.5, 120}},
		"ρ is 0.29":        {start: 0.7, want: []float64{-0.3, 2, 30}},
		"the fourth power": {settings: baseline.SMOPSettings{Power: 4}, start: 0.65, want: []float64{0.65, 0.5, 480}},
	} {
		check.AllClose(t, name, course(t, baseline.SMOP(c.settings), c.start, 1, parabola{0, c.claimed})[0], c.want, 1e-12)
	}
}

func TestBaselinesEndAsThePaperPresetDoes(t *testing.T) {
	objectives := []solver.Objective{parabola{5, 1}, parabola{7, 1}}
	for stop, method := range map[string]solver.Method{
		"critical: ω = 0 ":                  baseline.SMOP(baseline.SMOPSettings{}),
		"FEV reached the budget of 1000000": baseline.SMG(baseline.SMGSettings{}),
	} {
		var stats runtime.MemStats
		counts := make([]uint64, 0, 2000)
		res := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Method: method, Callback: func(solver.Iteration) {
			runtime.ReadMemStats(&stats)
			counts = append(counts, stats.Mallocs)
		}}))
		check.Contains(t, string(res.Stop)+": "+res.Message, stop)
		check.Close(t, "x, which is Pareto-critical from 5 to 7,", res.X[0], 6, 1+1e-9)
		// An allocation in the loop would show in every iteration; the runtime's own are rare.
		if n := len(counts) - 2; counts[n]-counts[0] >= uint64(n) {
			t.Errorf("%d allocations in %d iterations", counts[n]-counts[0], n)
		}
	}
}

func TestInvalidSettingsAreNamed(t *testing.T) {
	for phrase, s := range map[string]solver.Settings{
		"Step is -1":      {Method: baseline.SMG(baseline.SMGSettings{Step: -1})},
		"Theta is NaN":    {Method: baseline.SMOP(baseline.SMOPSettings{Theta: math.NaN()})},
		"belong to ASMOP": {Method: baseline.SMG(baseline.SMGSettings{}), Constants: solver.Constants{Eta: 0.1}},
	} {
		_, err := solver.Minimize(t.Context(), []solver.Objective{parabola{}}, s)
		check.Error(t, err, phrase)
	}
}
