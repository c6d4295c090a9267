package solver_test

import (
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/solver"
)

// A parabola is ½(x − its centre)², without Hessian products.
type parabola float64

func (parabola) Dims() (rows, vars int) { return 1, 1 }

func (p parabola) Value(x []float64, _ []int) float64 {
	return (x[0] - float64(p)) * (x[0] - float64(p)) / 2
}

func (p parabola) Gradient(grad, x []float64, _ []int) float64 {
	grad[0] = x[0] - float64(p)
	return p.Value(x, nil)
}

// With centres 0 and 10 and sizes 9 and 1, the second is the larger up to x = 5, and has the
// weight 1 − 0.9T.
func TestAPooledShareMovesFromTheMiddleToTheMean(t *testing.T) {
	for share, want := range map[float64]float64{0: 5, 0.5: 5, 0.8: 2.8, 1: 1} {
		r := check.Must(solver.Minimize(t.Context(), []solver.Objective{parabola(0), parabola(10)}, solver.Settings{Pooled: share, Sizes: []float64{9, 1}}))
		check.AllClose(t, string(r.Stop), []float64{r.X[0], r.Weights[1]}, []float64{want, want / 10}, 1e-5)
	}
	_, err := solver.Minimize(t.Context(), []solver.Objective{parabola(0)}, solver.Settings{Pooled: -1})
	check.Error(t, err, "from 0 to 1")
}
