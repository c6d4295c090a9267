package solver_test

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/solver"
)

// scripted is an objective of one variable that is 0 at x = 0, with curvature 1.
// Anywhere else it returns one value on the sample and another on Dₖ.
type scripted struct {
	rows              int
	slope             float64
	onSample, onCheck float64
	samples, checks   [][]int
}

func (s *scripted) Dims() (int, int) { return s.rows, 1 }

func (s *scripted) Value(x []float64, batch []int) float64 {
	value := s.onSample
	if len(batch) == 2 {
		value, s.checks = s.onCheck, append(s.checks, slices.Clone(batch))
	} else {
		s.samples = append(s.samples, slices.Sorted(slices.Values(batch)))
	}
	if x[0] == 0 {
		return 0
	}
	return value
}

func (s *scripted) Gradient(grad, x []float64, batch []int) float64 {
	grad[0] = s.slope
	return s.Value(x, batch)
}

func (*scripted) HessVec(dst, v, _ []float64, _ []int) { dst[0] = v[0] }

// oneIteration runs Steps 1 to 4 once from x = 0, with next to no slack unless
// the constants give some.
func oneIteration(t *testing.T, c solver.Constants, objectives ...solver.Objective) (last solver.Iteration) {
	t.Helper()
	c.Slack, c.CheckSlack = max(c.Slack, 1e-30), max(c.CheckSlack, 1e-30)
	check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{
		Preset: solver.Paper, Start: []float64{0}, MaxIterations: 1, Constants: c,
		Callback: func(it solver.Iteration) {
			last = it
			last.X, last.Samples = slices.Clone(it.X), slices.Clone(it.Samples)
		},
	}))
	return last
}

// With slope 1 the step is −1 and the model falls by ½, so ρ_N is −2·onSample
// against η = ¼, and ρ_D is −onCheck against ν = 1e-4. The sample has 10 rows of
// 1000 and grows by 20.
func TestEveryBranchOfStepsTwoToFour(t *testing.T) {
	const goodN, badN, goodD, badD = -0.126, -0.124, -1.1e-4, -0.9e-4
	full := solver.Constants{FirstSample: 1}
	for name, c := range map[string]struct {
		constants                solver.Constants
		slope, onSample, onCheck float64
		size                     int
		kept, accepted           bool
		radius                   float64
	}{
		"both ratios pass":         {slope: 1, onSample: goodN, onCheck: goodD, size: 10, accepted: true, radius: 2},
		"ρ_N fails":                {slope: 1, onSample: badN, onCheck: goodD, size: 10, kept: true, radius: 0.5},
		"ρ_D fails":                {slope: 1, onSample: goodN, onCheck: badD, size: 30, radius: 2},
		"both ratios fail":         {slope: 1, onSample: badN, onCheck: badD, size: 30, radius: 0.5},
		"ω below εh":               {slope: 0.98e-4, onSample: -1, onCheck: -1, size: 30, accepted: true, radius: 2},
		"ω between εh and ε":       {slope: 0.995e-4, onSample: -1, onCheck: -1, size: 10, accepted: true, radius: 2},
		"ω below εh and ρ_N fails": {slope: 0.98e-4, onSample: 1, onCheck: -1, size: 30, radius: 0.5},
		"full sample, pass":        {constants: full, slope: 1, onSample: goodN, onCheck: 9, size: 1000, kept: true, accepted: true, radius: 2},
		"full sample, fail":        {constants: full, slope: 1, onSample: badN, onCheck: -9, size: 1000, kept: true, radius: 0.5},
		"radius stops at δmax":     {constants: solver.Constants{Radius: 5}, slope: 1, onSample: goodN, onCheck: goodD, size: 10, accepted: true, radius: 8},
		"γ₂ is not 1/γ₁":           {constants: solver.Constants{Shrink: 0.6, Grow: 1.5}, slope: 1, onSample: goodN, onCheck: goodD, size: 10, accepted: true, radius: 1.5},
		"δt admits a rise":         {constants: solver.Constants{Radius: 2, Slack: 1}, slope: 1, onSample: 1.87, onCheck: goodD, size: 10, accepted: true, radius: 4},
		"δt admits no more":        {constants: solver.Constants{Radius: 2, Slack: 1}, slope: 1, onSample: 1.88, onCheck: goodD, size: 10, kept: true, radius: 1},
		"δt̄ admits a rise":        {constants: solver.Constants{Radius: 2, CheckSlack: 3}, slope: 1, onSample: goodN, onCheck: 5.99, size: 10, accepted: true, radius: 4},
		"δt̄ admits no more":       {constants: solver.Constants{Radius: 2, CheckSlack: 3}, slope: 1, onSample: goodN, onCheck: 6, size: 30, radius: 4},
		"growth by one row":        {constants: solver.Constants{SampleStep: 1e-9}, slope: 1, onSample: goodN, onCheck: badD, size: 11, radius: 2},
		"growth stops at N":        {constants: solver.Constants{FirstSample: 0.99}, slope: 1, onSample: goodN, onCheck: badD, size: 1000, radius: 2},
	} {
		t.Run(name, func(t *testing.T) {
			f := &scripted{rows: 1000, slope: c.slope, onSample: c.onSample, onCheck: c.onCheck}
			it := oneIteration(t, c.constants, f)
			// samples holds x, the trial point, the next sample if it is new,
			// and the result's full one.
			kept := len(f.samples) == 2 || f.samples[2] == nil && it.Samples[0] < f.rows
			if it.Samples[0] != c.size || kept != c.kept || it.Accepted != c.accepted || (it.X[0] != 0) != c.accepted || it.Radius != c.radius {
				t.Errorf("size %d, kept %t, accepted %t, x %v, radius %v; want %+v", it.Samples[0], kept, it.Accepted, it.X, it.Radius, c)
			}
			if !slices.Equal(f.samples[0], f.samples[1]) || !kept && slices.Equal(f.samples[0], f.samples[2]) {
				t.Errorf("the samples were %v", f.samples)
			}
			if drew := len(f.checks) == 2 && slices.Equal(f.checks[0], f.checks[1]); drew == (c.constants == full) {
				t.Errorf("the additional samples were %v", f.checks)
			}
		})
	}
}

func TestAFullObjectiveEntersTheCheckWithAllItsRows(t *testing.T) {
	// Of 1 row the sample is full at once. Its value, not onCheck, decides ρ_D.
	for onSample, size := range map[float64]int{-1: 10, 1: 30} {
		whole := &scripted{rows: 1, slope: 1, onSample: onSample, onCheck: -onSample}
		sampled := &scripted{rows: 1000, slope: 1, onSample: -1, onCheck: -1}
		it := oneIteration(t, solver.Constants{}, whole, sampled)
		if !slices.Equal(it.Samples, []int{1, size}) || len(whole.checks) > 0 {
			t.Errorf("value %v: samples %v and checks %v; want sizes 1 and %d", onSample, it.Samples, whole.checks, size)
		}
	}
}

func TestCostCountsRows(t *testing.T) {
	it := oneIteration(t, solver.Constants{}, &scripted{rows: 1000, slope: 1, onSample: -1, onCheck: -1})
	// x and the trial point on 10 rows and on 2, then the next 10; one product.
	if it.FEV != 34 || it.Passes != 0.044 {
		t.Errorf("%d FEV and %v passes; want 34 and 0.044", it.FEV, it.Passes)
	}
}
