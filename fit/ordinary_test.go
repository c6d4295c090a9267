package fit_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

var ordinary = flag.Uint64("ordinary", 150, "the number of seeded problems in TestOrdinaryProblemsFinish")

// finish fits a task, and fails unless the result is certified and took few iterations.
func (p *task) finish(t *testing.T) *fit.Result {
	t.Helper()
	const perSolve, perOffset = 200, 60 // a saturating row gains one unit of margin an iteration, and needs about 30
	most := perSolve
	if p.excess {
		most += perOffset * len(p.preferences)
	}
	s := p.settings()
	s.MaxFEV = int64(10 * perSolve * len(p.labels)) // ends a run that would not
	r, err := fit.Model(t.Context(), p.sets(), s)
	if err != nil {
		t.Fatalf("%v: %v", p, err)
	}
	if err := p.certify(r.Model); err != nil {
		t.Fatalf("%v: %v\n%s after %d iterations: %s", p, err, r.Stop, r.Iterations, r.Message)
	}
	if r.Iterations > most {
		t.Errorf("%v: %d iterations; want at most %d", p, r.Iterations, most)
	}
	return r
}

func TestOrdinaryProblemsFinish(t *testing.T) {
	for seed := range check.Size(*ordinary, 8) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			ordinaryTask(seed, check.Size(3000, 100)).finish(t)
		})
	}
}

func TestOrdinaryCountsFinish(t *testing.T) {
	for seed := range check.Size(*ordinary/3, 4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			ordinaryTaskAmong(seed, check.Size(3000, 100), kernels.Poisson).finish(t)
		})
	}
}

// plainTask returns a task of three numeric columns, whose rows take turns among the groups.
func plainTask(loss kernels.Loss, lambda float64, rows, groups int) *task {
	group := make([]int, rows)
	for i := range group {
		group[i] = i % groups
	}
	classes := map[kernels.Loss]int{kernels.Logistic: 2, kernels.SigmoidSquared: 2, kernels.Softmax: 4}[loss]
	p := newTask(loss, classes, lambda, group)
	rng := check.Rand(1)
	for j, unit := range []int{0, 1, 7} {
		values := check.Normal(rng, rows, 1)
		for i, z := range values {
			values[i] = units[unit](z)
		}
		p.addNumbers(fmt.Sprint("x", j), values)
	}
	p.drawLabels(rng, 1)
	return p
}

func TestTheCertifierRefusesWrongResults(t *testing.T) {
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.LeastSquares, kernels.Softmax, kernels.Poisson} {
		p := plainTask(loss, 0, 150, 3)
		m := p.finish(t).Model

		m.Stop = string(solver.Stalled)
		check.Error(t, p.certify(m), "ended as stalled")
		m.Stop = string(solver.Separable)
		check.Error(t, p.certify(m), "not separable")
		m.Stop = string(solver.Converged)

		p.excess = true
		check.Error(t, p.certify(m), "the optimum may be as low")
		p.excess = false

		m.Outputs()[0].Coefficients[2] += 0.02 * math.Sqrt(m.Objectives[0].Value)
		check.Error(t, p.certify(m), "but the coefficients give")
		values, _ := p.measure(m)
		for g, v := range values {
			m.Objectives[g].Value = v
		}
		check.Error(t, p.certify(m), "the optimum may be as low")
	}
}

// With the labels 0, 0, 1 and 1, the second and third rows decide whether a threshold separates.
func TestTheCertifierKnowsWhatIsSeparable(t *testing.T) {
	for third, want := range map[float64]bool{3: true, 2: true, 1.99: false} {
		p := newTask(kernels.Logistic, 2, 0, make([]int, 4))
		p.addNumbers("x", []float64{1, 2, third, 4})
		p.labels = []float64{0, 0, 1, 1}
		if got := p.separable(); got != want {
			t.Errorf("with the third row at %g, separable is %t", third, got)
		}
	}
}

// At each of two values the odds are 3:1, so the least loss is the entropy of ¼. A third value has one class.
func TestTheCertifierFindsAKnownInfimum(t *testing.T) {
	p := newTask(kernels.Logistic, 2, 0, make([]int, 10))
	p.addText("t", []int{0, 0, 0, 0, 1, 1, 1, 1, 2, 2})
	p.labels = []float64{0, 0, 0, 1, 0, 1, 1, 1, 1, 1}
	check.Close(t, "infimum", p.infimum([]float64{1}), 0.8*(math.Log(4)-0.75*math.Log(3)), 1e-9)
}
