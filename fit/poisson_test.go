package fit_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// countsTask returns a plainTask whose labels have a mean of 1, and are 0 in every fourth row.
func countsTask(lambda float64, rows, groups int) *task {
	p := plainTask(kernels.Poisson, lambda, rows, groups)
	rng := check.Rand(2)
	for i, z := range p.columns[2] {
		p.labels[i] = math.Exp(z/2) * float64(i%4) * rng.Float64()
	}
	floats.Scale(1/stat.Mean(p.labels, nil), p.labels)
	return p
}

func TestCountsOfAnySizeTakeFewIterations(t *testing.T) {
	for _, rows := range []int{150, check.Size(60_000, 150)} {
		for _, unit := range []float64{1e-6, 1e-3, 1, 1e4, 1e9} {
			p := countsTask(1e-3, rows, 3)
			floats.Scale(unit, p.labels)
			if r := p.finish(t); r.Stop != solver.Converged || r.Iterations > 20 {
				t.Errorf("%d rows in the unit %g: %s after %d iterations", rows, unit, r.Stop, r.Iterations)
			}
		}
	}
}

// One row of many has a cell so large that the slope of the others would make its mean overflow.
// The first samples lack it.
func TestARowThatOverflowsOutsideTheSamplesIsNotFatal(t *testing.T) {
	p := countsTask(1e-3, check.Size(60_000, 30_000), 1)
	p.columns[2][1] = 5000
	p.cells[2][1] = "5000"
	p.finish(t)
}

func TestALevelOfZeroCountsIsSeparable(t *testing.T) {
	for lambda, want := range map[float64]solver.Stop{0: solver.Separable, 1e-3: solver.Converged} {
		for _, unit := range []float64{1e-6, 1, 1e9} {
			p := countsTask(lambda, 150, 3)
			floats.Scale(unit, p.labels)
			levels := make([]int, len(p.labels))
			for i := 0; i < len(levels); i += 8 {
				levels[i] = 1
			}
			p.addText("t", levels)
			if r := p.finish(t); r.Stop != want {
				t.Errorf("with λ = %g and the unit %g: %s: %s", lambda, unit, r.Stop, r.Message)
			}
		}
	}
}

func TestAGroupOfZeroCountsHasTheInfimumZero(t *testing.T) {
	p := countsTask(1e-3, 160, 4) // the first group has every fourth row
	p.finish(t)
	p.excess = true
	if offsets := p.finish(t).Model.Settings.Offsets; offsets[0] != 0 || slices.Contains(offsets[1:], 0) {
		t.Errorf("the offsets are %v", offsets)
	}

	clear(p.labels)
	p.excess = false
	r := check.Must(fit.Model(t.Context(), p.sets(), p.settings()))
	check.Contains(t, string(r.Stop)+": "+r.Message, "separable: every count is 0")
}

func TestCountsThatCanAllBeFitted(t *testing.T) {
	for last, want := range map[float64]solver.Stop{7: solver.Converged, 0: solver.Separable} {
		p := newTask(kernels.Poisson, 0, 0, []int{0, 0, 1, 1, 2, 2})
		p.addText("t", p.group)
		p.labels = []float64{2, 2, 500, 500, last, last}
		if r := p.finish(t); r.Stop != want {
			t.Errorf("with a last count of %g: %s: %s", last, r.Stop, r.Message)
		}
	}
}

// At the optimum, a slope of the mean loss is −L1 times its coefficient's sign, or no larger than L1 at 0.
func TestCountsUnderAnL1PenaltyMeetTheConditionsOfOptimality(t *testing.T) {
	for _, unit := range []float64{1e-6, 1, 1e9} {
		p := countsTask(0, 400, 1)
		floats.Scale(unit, p.labels)
		p.addText("t", uneven(check.Rand(3), len(p.labels), 6))
		s := p.settings()
		s.L1 = 0.03 * unit
		r := check.Must(fit.Model(t.Context(), p.sets(), s))
		m := r.Model
		coefficient := func(j int) float64 { return m.Coefficients[slices.Index(m.Features(), p.names[j])] }
		residuals := slices.Repeat([]float64{m.Intercept}, len(p.labels))
		for j, column := range p.columns {
			floats.AddScaled(residuals, coefficient(j), column)
		}
		for i, z := range residuals {
			residuals[i] = (math.Exp(z) - p.labels[i]) / float64(len(residuals))
		}
		if r.Stop != solver.Converged || !slices.Contains(m.Coefficients, 0) {
			t.Errorf("in the unit %g: %s with %v", unit, r.Stop, m.Coefficients)
		}
		for j, column := range p.columns {
			mean, deviation := stat.MeanStdDev(column, nil)
			slope := (floats.Dot(residuals, column) - mean*floats.Sum(residuals)) / s.L1
			want := min(max(slope, -1), 1)
			if w := coefficient(j); w != 0 {
				want = -math.Copysign(1, w)
			}
			check.Close(t, p.names[j], slope, want, 0.01*deviation)
		}
	}
}
