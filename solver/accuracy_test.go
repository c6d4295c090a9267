package solver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// polynomialTable has the powers of each x as its columns.
func polynomialTable(degree int, xs, labels []float64) table {
	t := table{cols: degree, labels: labels}
	for _, x := range xs {
		for j := range degree {
			t.a = append(t.a, math.Pow(x, float64(j+1)))
		}
	}
	return t
}

// quintic is 1 + x + … + x⁵ at 0, 1, …, 20, plus residuals built of sixth differences.
// Those are orthogonal to every quintic, so each coefficient is exactly 1.
func quintic(noise int) table {
	rng, xs, labels := check.Rand(1), make([]float64, 21), make([]float64, 21)
	for i := range xs {
		x := float64(i)
		xs[i], labels[i] = x, 1+x*(1+x*(1+x*(1+x*(1+x))))
	}
	for i := range len(xs) - 6 {
		size := float64(rng.IntN(2*noise+1) - noise)
		for k, c := range []float64{1, -6, 15, -20, 15, -6, 1} {
			labels[i+k] += size * c
		}
	}
	return polynomialTable(5, xs, labels)
}

// noisyStep is a smooth step far from the origin, to be fitted with degree 10.
func noisyStep() table {
	rng := check.Rand(2)
	xs, labels := make([]float64, 80), check.Normal(rng, 80, 3e-3)
	for i := range xs {
		xs[i] = -9 + 6*rng.Float64()
		labels[i] += 0.85 + 0.07*math.Tanh(2*(xs[i]+6))
	}
	return polynomialTable(10, xs, labels)
}

// preciseFit solves least squares by modified Gram-Schmidt in double-double.
func preciseFit(a *mat.Dense, labels []float64) (x []float64) {
	_, n := a.Dims()
	columns, factors := make([][]dd, n+1), make([][]dd, n)
	for j := range n {
		columns[j], factors[j] = widen(mat.Col(nil, j, a)), make([]dd, n+1)
	}
	columns[n] = widen(labels)
	for j, q := range columns[:n] {
		for k := j + 1; k <= n; k++ {
			factors[j][k] = ddDot(q, columns[k]).div(ddDot(q, q))
			for i := range q {
				columns[k][i] = columns[k][i].add(factors[j][k].mul(q[i]).neg())
			}
		}
	}
	solution, x := make([]dd, n), make([]float64, n)
	for j := n - 1; j >= 0; j-- {
		solution[j] = factors[j][n].add(ddDot(factors[j][:n], solution).neg())
		x[j] = solution[j].hi
	}
	return x
}

// digits counts the correct digits of the worst coefficient, up to 15.
func digits(got, want []float64) float64 {
	worst := 1e-15
	for j := range want {
		worst = max(worst, math.Abs(got[j]/want[j]-1))
	}
	return -math.Log10(worst)
}

func TestPolynomialCoefficientsAreWithinTwoDigitsOfQR(t *testing.T) {
	for name, tab := range map[string]table{
		"no residuals": quintic(0), "small residuals": quintic(100), "large residuals": quintic(1e4),
		"huge residuals": quintic(1e6), "degree 10": noisyStep(),
	} {
		t.Run(name, func(t *testing.T) {
			a := mat.NewDense(len(tab.labels), tab.cols+1, nil)
			for i := range tab.labels {
				a.SetRow(i, append(slices.Clone(tab.row(i)), 1))
			}
			want := preciseFit(a, tab.labels)
			if tab.cols == 5 {
				check.AllClose(t, "the precise fit", want, slices.Repeat([]float64{1}, 6), 1e-15)
			}
			var qr mat.QR
			var direct mat.VecDense
			qr.Factorize(a)
			_ = qr.SolveVecTo(&direct, false, mat.NewVecDense(len(tab.labels), tab.labels)) // it only warns of the condition number
			res := converge(t, []solver.Objective{tab.objective(kernels.LeastSquares, kernels.Options{})}, solver.Settings{})
			ours, theirs := digits(res.X, want), digits(direct.RawVector().Data, want)
			t.Logf("%.1f digits, and QR has %.1f", ours, theirs)
			if theirs < 3 || ours < theirs-2 {
				t.Error("too few digits")
			}
		})
	}
}

func TestPolak2WithoutHessianProducts(t *testing.T) {
	curvature := []float64{1e-8, 1, 1, 4, 1, 1, 1, 1, 1, 1}
	piece := func(shift float64) solver.Objective {
		return function{10, func(grad, x []float64) float64 {
			d, exponent := slices.Clone(x), 0.0
			d[1] += shift
			for j, c := range curvature {
				exponent += c * d[j] * d[j]
			}
			for j, c := range curvature {
				grad[j] = 2 * c * d[j] * math.Exp(exponent)
			}
			return math.Exp(exponent)
		}}
	}
	start := append([]float64{100}, slices.Repeat([]float64{0.1}, 9)...)
	res := converge(t, []solver.Objective{piece(2), piece(-2)}, solver.Settings{Start: start})
	check.Close(t, "largest value", slices.Max(res.Values), math.Exp(4), 1e-6*math.Exp(4))
}
