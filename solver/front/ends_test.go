package front_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// A valley is u = sin²(x₁ + 0.6), or g − u²/g with g = 1 + Σ (xⱼ − ½)² over the other
// variables. u is least whatever they are, and the front is f₂ = 1 − f₁².
type valley struct{ second bool }

func (valley) Dims() (int, int) { return 1, 10 }

func (v valley) Value(x []float64, _ []int) float64 { return v.Gradient(make([]float64, 10), x, nil) }

func (v valley) Gradient(grad, x []float64, _ []int) float64 {
	u, slope, g := math.Pow(math.Sin(x[0]+0.6), 2), math.Sin(2*x[0]+1.2), 1.0
	clear(grad)
	if grad[0] = slope; !v.second {
		return u
	}
	for _, xj := range x[1:] {
		g += (xj - 0.5) * (xj - 0.5)
	}
	for j, xj := range x {
		grad[j] = (1 + u*u/g/g) * 2 * (xj - 0.5)
	}
	grad[0] = -2 * u / g * slope
	return g - u*u/g
}

func TestNoEndIsDominated(t *testing.T) {
	f := trace(t, 12, valley{}, valley{true})
	check.AllClose(t, "the first end", f.Points[0].Values, []float64{0, 1}, 1e-5)
	for _, p := range f.Points {
		check.Close(t, "f₁² + f₂", p.Values[0]*p.Values[0]+p.Values[1], 1, 1e-5)
	}
	// (x₁ − 1)²/2 leaves x₂ free, which the other loss wants at 2.
	plain := kernels.Options{NoIntercept: true}
	f = trace(t, 5, rowsOf([]float64{1, 0}, []float64{1}, kernels.LeastSquares, plain), rowsOf([]float64{1, 0, 0, 1}, []float64{0, 2}, kernels.LeastSquares, plain))
	check.AllClose(t, "an unused column", f.Points[0].X, []float64{1, 2}, 1e-3)
}

func TestALossThatTendsToZeroHasThatInfimum(t *testing.T) {
	even := rowsOf([]float64{-1, -1, 1, 1}, []float64{-1, 1, -1, 1}, kernels.Logistic, kernels.Options{Lambda: 0.1})
	for name, open := range map[string]solver.Objective{
		"separable": rowsOf([]float64{-1, 1}, []float64{-1, 1}, kernels.Logistic, kernels.Options{}),
		"one class": rowsOf([]float64{-1, 1}, []float64{-1, -1}, kernels.Logistic, kernels.Options{Lambda: 0.1}),
	} {
		ideal, _, err := front.Ideal(t.Context(), []solver.Objective{even, open}, solver.Settings{})
		check.AllClose(t, name, check.Must(ideal, err), []float64{math.Ln2, 0}, 1e-9)
		end := trace(t, 8, even, open).Points[7].Values
		check.Close(t, name, end[1], (end[0]-math.Ln2)/100, 1e-5)
		_, err = front.Trace(t.Context(), []solver.Objective{open, open}, front.Settings{})
		check.Error(t, err, "objective 0 has no minimum")
	}
	falling := radial{[]float64{1}, func(s float64) (float64, float64) { return -math.Sqrt(1 + s), -0.5 / math.Sqrt(1+s) }}
	_, _, err := front.Ideal(t.Context(), []solver.Objective{falling}, solver.Settings{MaxIterations: 5})
	check.Error(t, err, "objective 0 has no minimum")
}

func TestCancellationEndsThePlacingOfManyObjectives(t *testing.T) {
	const q = 300
	rng, objectives := check.Rand(1), make([]solver.Objective, q)
	for i := range objectives {
		objectives[i] = rowsOf([]float64{-1, 1}, []float64{rng.NormFloat64(), rng.NormFloat64()}, kernels.LeastSquares, kernels.Options{Lambda: 0.1})
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	found := 0
	f, err := front.Trace(ctx, objectives, front.Settings{Points: 2 * q, Callback: func(*solver.Result) {
		found++
		if found == q {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(f.Points) != q || !math.IsNaN(f.Hypervolume) {
		t.Errorf("%v, with %d points and the hypervolume %v", err, len(f.Points), f.Hypervolume)
	}
}
