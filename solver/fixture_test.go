package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// A function is a user's objective of one row, without Hessian products.
type function struct {
	vars int
	f    func(grad, x []float64) float64
}

func (f function) Dims() (int, int) { return 1, f.vars }

func (f function) Value(x []float64, _ []int) float64 { return f.f(make([]float64, f.vars), x) }

func (f function) Gradient(grad, x []float64, _ []int) float64 { return f.f(grad, x) }

// A bowl is floor + ½ Σ curvatureⱼ(xⱼ − centreⱼ)², with Hessian products.
type bowl struct {
	centre, curvature []float64
	floor             float64
}

func roundBowl(centre ...float64) bowl {
	b := bowl{centre: centre, curvature: make([]float64, len(centre))}
	floats.AddConst(1, b.curvature)
	return b
}

func (b bowl) Dims() (int, int) { return 1, len(b.centre) }

func (b bowl) Value(x []float64, _ []int) float64 {
	value := b.floor
	for j, c := range b.centre {
		value += b.curvature[j] * (x[j] - c) * (x[j] - c) / 2
	}
	return value
}

func (b bowl) Gradient(grad, x []float64, _ []int) float64 {
	floats.Mul(floats.SubTo(grad, x, b.centre), b.curvature)
	return b.Value(x, nil)
}

func (b bowl) HessVec(dst, v, _ []float64, _ []int) { floats.MulTo(dst, b.curvature, v) }

// firstOrder hides every optional method of an objective.
type firstOrder struct{ solver.Objective }

// A table is a group's features and labels.
type table struct {
	cols      int
	a, labels []float64
}

// randomTable draws correlated features, and labels from a noisy linear rule of
// the group's own.
func randomTable(rng *rand.Rand, rows, cols int, loss kernels.Loss) table {
	t := table{cols: cols, a: check.Normal(rng, rows*cols, 1), labels: check.Normal(rng, rows, 0.7)}
	rule := check.Normal(rng, cols, 1/math.Sqrt(float64(cols)))
	floats.AddConst(1/float64(cols), rule)
	for i := range rows {
		row := t.row(i)
		for j := 1; j < cols; j++ {
			row[j] = 0.8*row[j-1] + 0.6*row[j]
		}
		if t.labels[i] += floats.Dot(row, rule); loss != kernels.LeastSquares {
			t.labels[i] = math.Copysign(1, t.labels[i])
		}
	}
	return t
}

func (t table) row(i int) []float64 { return t.a[i*t.cols:][:t.cols] }

func (t table) objective(loss kernels.Loss, opts kernels.Options) solver.Objective {
	return check.Must(kernels.NewObjective(check.Must(kernels.NewDense(len(t.labels), t.cols, t.a)), t.labels, loss, opts))
}

// groups returns logistic objectives of the given sizes.
func groups(seed uint64, cols int, opts kernels.Options, sizes ...int) []solver.Objective {
	rng := check.Rand(seed)
	objectives := make([]solver.Objective, len(sizes))
	for i, rows := range sizes {
		objectives[i] = randomTable(rng, rows, cols, kernels.Logistic).objective(kernels.Logistic, opts)
	}
	return objectives
}

// converge runs the solver and fails unless it reports convergence.
func converge(t *testing.T, objectives []solver.Objective, s solver.Settings) *solver.Result {
	t.Helper()
	res, err := solver.Minimize(t.Context(), objectives, s)
	if err != nil {
		t.Fatal(err)
	}
	if res.Stop != solver.Converged {
		t.Fatalf("%s after %d iterations: %s", res.Stop, res.Iterations, res.Message)
	}
	return res
}
