package linear

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// addSoftmaxHessian adds factor·(diag p − ppᵀ) ⊗ aaᵀ, for a row a that ends in a 1.
func addSoftmaxHessian(h *mat.Dense, factor float64, a, x []float64) {
	var p []float64
	for w := range slices.Chunk(x, len(a)) {
		p = append(p, math.Exp(floats.Dot(a, w)))
	}
	floats.Scale(1/floats.Sum(p), p)
	for i := range x {
		for j := range x {
			k, l := i/len(a), j/len(a)
			curvature := -p[k] * p[l]
			if k == l {
				curvature += p[k]
			}
			h.Set(i, j, h.At(i, j)+factor*curvature*a[i%len(a)]*a[j%len(a)])
		}
	}
}

// The factor must undo a product with the Hessian, for a step of which the classes share no part.
// The largest case has more rows in its pairs' factors than one block holds.
func TestTheExactFactorOfSeveralClassesInvertsTheHessian(t *testing.T) {
	const rows = 230
	shares := []float64{0.3, 1.2}
	for _, c := range []struct {
		classes, cols int
		lambda        float64
	}{{2, 3, 0.1}, {3, 4, 0}, {4, 5, 0.1}, {7, 10, 1e-3}} {
		rng := check.Rand(1)
		width := c.cols + 1
		n := c.classes * width
		x := check.Normal(rng, n, 0.1)
		h := mat.NewDense(n, n, nil)
		var objectives []problem.Objective
		for _, share := range shares {
			values := check.Normal(rng, rows*c.cols, 1)
			floats.AddConst(3, values)
			labels, weights := make([]float64, rows), make([]float64, rows)
			for i := range labels {
				labels[i] = float64(rng.IntN(c.classes))
				weights[i] = rng.Float64()
			}
			for i, weight := range weights {
				addSoftmaxHessian(h, share*weight/floats.Sum(weights), append(slices.Clone(values[i*c.cols:][:c.cols]), 1), x)
			}
			a := check.Must(kernels.NewDense(rows, c.cols, values))
			opts := kernels.Options{Classes: c.classes, Lambda: c.lambda, RowWeights: weights}
			objectives = append(objectives, check.Must(kernels.NewObjective(a, labels, kernels.Softmax, opts)))
		}
		want := check.Normal(rng, n, 1)
		clear(want[:width])
		for j := range n {
			if j%width < c.cols {
				h.Set(j, j, h.At(j, j)+c.lambda*floats.Sum(shares))
			}
			if j >= width {
				want[j%width] -= want[j]
			}
		}
		var product mat.VecDense
		product.MulVec(h, mat.NewVecDense(n, want))

		f := newExactFactor(modelAt(x, objectives...))
		if !f.build(weighting{shares: shares, stride: 1}) || !f.complete || len(f.dependent) > 0 {
			t.Fatalf("%+v: the factor is incomplete, or has the dependent slots %v", c, f.dependent)
		}
		got := make([]float64, n)
		f.Solve(got, product.RawVector().Data)
		check.AllClose(t, fmt.Sprintf("%+v: the step", c), got, want, 1e-9)
	}
}
