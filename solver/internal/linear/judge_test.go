package linear

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// levelOfOneClass returns an objective whose first column marks ten rows of one class.
func levelOfOneClass(loss kernels.Loss, lambda float64) *kernels.Objective {
	const rows, cols = 300, 5
	rng := check.Rand(1)
	values := check.Normal(rng, rows*cols, 1)
	labels := check.Signs(rng, rows)
	opts := kernels.Options{Lambda: lambda}
	for i := range labels {
		values[i*cols] = 0
		if loss == kernels.Softmax {
			opts.Classes = 3
			labels[i] = float64(rng.IntN(3))
		}
		if i < 10 {
			values[i*cols] = 1
			labels[i] = 1
		}
	}
	return check.Must(kernels.NewObjective(check.Must(kernels.NewDense(rows, cols, values)), labels, loss, opts))
}

// newtonPath takes damped Newton steps through every stage, and shows each point to visit. It returns,
// for each point, all that the next step depends on, as it is after the visit.
func newtonPath(f *kernels.Objective, visit func(j *Judge, s *judge.State)) (path [][]float64) {
	_, n := f.Dims()
	m := modelAt(make([]float64, n), f)
	h := NewHessian(m, Cold)
	j := NewJudge(h)
	for _, stage := range slices.Concat([]problem.Stage{problem.Rough, problem.Rough, problem.Rough}, slices.Repeat([]problem.Stage{problem.Exact}, 26), []problem.Stage{problem.Precise}) {
		m.Stage = stage
		s := stateOf(m, 1)
		h.Update([]float64{1}, s.Size)
		visit(j, s)

		d, product := make([]float64, n), make([]float64, n)
		h.Solve(d, s.Gradient)
		m.MultiplySum(product, d, s.Weights)
		rest := []float64{float64(m.Stage), float64(h.MaxProducts()), m.Rand.Float64(), h.wasted, h.path}
		path = append(path, slices.Concat(m.Here.X, m.Here.Values, m.Here.Grads[0], m.Trial.X, s.Weights, s.Gradient, d, product, rest))
		floats.Scale(-0.9, d)
		m.Try(d, true)
		m.Accept()
		h.Record(step.Step{}, true, 0)
	}
	return path
}

func TestAJudgeChangesNoBitOfARun(t *testing.T) {
	for _, c := range []struct {
		loss   kernels.Loss
		lambda float64
		want   judge.Action
	}{
		{kernels.Logistic, 0.01, judge.Converged},
		{kernels.Logistic, 0, judge.Separable},
		{kernels.LeastSquares, 0, judge.Converged},
		{kernels.Softmax, 0.01, judge.Converged},
		{kernels.Softmax, 0, judge.Separable},
	} {
		t.Run(fmt.Sprint(c.loss, " ", c.lambda), func(t *testing.T) {
			want := newtonPath(levelOfOneClass(c.loss, c.lambda), func(*Judge, *judge.State) {})
			var last judge.Verdict
			got := newtonPath(levelOfOneClass(c.loss, c.lambda), func(j *Judge, s *judge.State) {
				s.Idle = judge.IdleSteps // with ω and θ at 0 too, the judge tries every proof that it has
				last = j.Judge(s)
			})
			for k := range want {
				check.AllClose(t, fmt.Sprint("point ", k), got[k], want[k], 0)
			}
			if last.Action != c.want {
				t.Errorf("the last verdict is %+v; want the action %d", last, c.want)
			}
		})
	}
}
