package bench

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/optimize"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// This file times the solver where its own work counts: on small fits, and on a cheap objective.

const smallLambda = 1e-3

// BenchmarkSmallFit times a logistic fit, from the caller's slices to the result. impl=gonum is Newton's
// method with scratch that it keeps, and without a line search or a proof.
func BenchmarkSmallFit(b *testing.B) {
	for _, s := range []shape{{100, 5}, {300, 10}, {200, 50}, {1000, 5}} {
		rng := check.Rand(1)
		values, labels := check.Normal(rng, s.rows*s.cols, 1), make([]float64, s.rows)
		for i := range labels {
			labels[i] = math.Copysign(1, values[i*s.cols]+rng.NormFloat64())
		}
		fit := func() *solver.Result {
			a := check.Must(kernels.NewDense(s.rows, s.cols, values))
			f := check.Must(kernels.NewObjective(a, labels, kernels.Logistic, kernels.Options{Lambda: smallLambda}))
			return check.Must(solver.Minimize(b.Context(), []solver.Objective{f}, solver.Settings{}))
		}
		b.Run(fmt.Sprintf("shape=%v/impl=asmop", s), func(b *testing.B) {
			timeCalls(b, func() error {
				fit()
				return nil
			})
		})
		b.Run(fmt.Sprintf("shape=%v/impl=gonum", s), func(b *testing.B) {
			rival := newNewton(s, values, labels)
			check.AllClose(b, "the rival's fit", rival.fit(), fit().X, 0.01)
			timeCalls(b, func() error {
				rival.fit()
				return nil
			})
		})
	}
}

// newton is Newton's method for a logistic ridge model, on gonum's BLAS and LAPACK.
type newton struct {
	a, weighted                   blas64.General // the rows with a 1 for the intercept, and a scaled copy
	hessian                       blas64.Symmetric
	labels, ones, z, curvature, x []float64
	step                          []float64
}

func newNewton(s shape, values, labels []float64) *newton {
	n := s.cols + 1
	m := &newton{
		a:        blas64.General{Rows: s.rows, Cols: n, Stride: n},
		weighted: blas64.General{Rows: s.rows, Cols: n, Stride: n, Data: make([]float64, s.rows*n)},
		hessian:  blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)},
		labels:   labels, ones: make([]float64, s.rows), z: make([]float64, s.rows), curvature: make([]float64, s.rows),
		x: make([]float64, n), step: make([]float64, n),
	}
	vec.Fill(m.ones, 1)
	for i := range s.rows {
		m.a.Data = append(append(m.a.Data, values[i*s.cols:][:s.cols]...), 1)
	}
	return m
}

func (m *newton) fit() []float64 {
	const lastDecrement = 1e-4 // of the loss: the step after it leaves an error below 1e-6
	vector := func(v []float64) blas64.Vector { return blas64.Vector{N: len(v), Inc: 1, Data: v} }
	n, mean := len(m.x), 1/float64(len(m.labels))
	clear(m.x)
	for {
		blas64.Gemv(blas.NoTrans, 1, m.a, vector(m.x), 0, vector(m.z))
		loss, _ := block.Tables[0].Links[loss.LogisticID](m.z, m.labels, m.ones, m.curvature, 0)
		blas64.Gemv(blas.Trans, mean, m.a, vector(m.z), 0, vector(m.step))
		floats.AddScaled(m.step[:n-1], smallLambda, m.x[:n-1])
		for i, c := range m.curvature {
			floats.ScaleTo(m.weighted.Data[i*n:][:n], math.Sqrt(c), m.a.Data[i*n:][:n])
		}
		blas64.Syrk(blas.Trans, mean, m.weighted, 0, m.hessian)
		for j := range n - 1 {
			m.hessian.Data[j*n+j] += smallLambda
		}
		factor, _ := lapack64.Potrf(m.hessian)
		blas64.Trsv(blas.Trans, factor, vector(m.step))
		decrement := floats.Dot(m.step, m.step)
		blas64.Trsv(blas.NoTrans, factor, vector(m.step))
		floats.Sub(m.x, m.step)
		if !(decrement >= lastDecrement*mean*loss) {
			return m.x
		}
	}
}

// A valley is a quadratic with the given curvatures and its minimum at 1. It costs next to nothing.
type valley []float64

func (v valley) Dims() (rows, vars int) { return 1, len(v) }

func (v valley) Value(x []float64, _ []int) (value float64) {
	for j, c := range v {
		value += c * (x[j] - 1) * (x[j] - 1)
	}
	return value / 2
}

func (v valley) Gradient(grad, x []float64, _ []int) (value float64) {
	for j, c := range v {
		grad[j] = c * (x[j] - 1)
		value += grad[j] * (x[j] - 1)
	}
	return value / 2
}

// BenchmarkOwnObjective times 300 iterations on an objective without Hessian products, beside gonum's L-BFGS.
func BenchmarkOwnObjective(b *testing.B) {
	const vars, iterations = 10_000, 300
	f := valley(floats.LogSpan(make([]float64, vars), 1e-4, 1))
	name := fmt.Sprintf("vars=%d/impl=", vars)
	b.Run(name+"asmop", func(b *testing.B) {
		for range b.N {
			res := check.Must(solver.Minimize(b.Context(), []solver.Objective{f}, solver.Settings{MaxIterations: iterations}))
			b.ReportMetric(float64(res.Iterations), "iterations")
			b.ReportMetric(math.Log10(res.Values[0]), "log10(f)")
		}
	})
	b.Run(name+"gonum", func(b *testing.B) {
		problem := optimize.Problem{
			Func: func(x []float64) float64 { return f.Value(x, nil) },
			Grad: func(grad, x []float64) { f.Gradient(grad, x, nil) },
		}
		for range b.N {
			res := check.Must(optimize.Minimize(problem, make([]float64, vars), &optimize.Settings{MajorIterations: iterations}, &optimize.LBFGS{}))
			b.ReportMetric(float64(res.MajorIterations), "iterations")
			b.ReportMetric(math.Log10(res.F), "log10(f)")
		}
	})
}
