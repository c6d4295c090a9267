package linear

import (
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// denseRows returns a matrix that repeats a long random pattern, which is quick to make.
func denseRows[T kernels.Element](rows, cols int) *kernels.Matrix {
	pattern := check.Elements[T](check.Rand(1), 100003)
	values := make([]T, rows*cols)
	for at := 0; at < len(values); at += len(pattern) {
		copy(values[at:], pattern)
	}
	return check.Must(kernels.NewDense(rows, cols, values))
}

func sparseRows(rows, cols, perRow int) *kernels.Matrix {
	rng := check.Rand(1)
	offsets := []int{0}
	var columns []int32
	for range rows {
		for k := range perRow {
			columns = append(columns, int32(k*(cols/perRow)+rng.IntN(cols/perRow)))
		}
		offsets = append(offsets, len(columns))
	}
	return check.Must(kernels.NewCSR(rows, cols, offsets, columns, check.Elements[float32](rng, len(columns))))
}

func TestTheShapeChoosesBetweenProductsAndTheFactor(t *testing.T) {
	for _, c := range []struct {
		name            string
		matrix          func() *kernels.Matrix
		large, products bool
	}{
		{name: "tall floats", matrix: func() *kernels.Matrix { return denseRows[float64](20000, 100) }},
		{name: "very tall floats", large: true, matrix: func() *kernels.Matrix { return denseRows[float64](200000, 30) }},
		{name: "narrow floats", matrix: func() *kernels.Matrix { return denseRows[float64](20000, 30) }},
		{name: "embeddings", large: true, matrix: func() *kernels.Matrix { return denseRows[float32](50000, 384) }},
		{name: "grey images", large: true, products: true, matrix: func() *kernels.Matrix { return denseRows[uint8](30000, 784) }},
		{name: "colour images", large: true, products: true, matrix: func() *kernels.Matrix { return denseRows[uint8](5000, 3072) }},
		{name: "sparse", products: true, matrix: func() *kernels.Matrix { return sparseRows(20000, 1000, 10) }},
		{name: "wide floats", products: true, matrix: func() *kernels.Matrix { return denseRows[float32](200, 3000) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.large && testing.Short() {
				t.Skip("slow")
			}
			a := c.matrix()
			rows, cols := a.Dims()
			f := check.Must(kernels.NewObjective(a, check.Signs(check.Rand(2), rows), kernels.Logistic, kernels.Options{Lambda: 1e-3}))
			h := NewHessian(modelAt(make([]float64, cols+1), f), Cold)
			h.Update([]float64{1}, 1)
			if products := h.MaxProducts(); (products > 0) != c.products || h.IsSmall() {
				t.Errorf("a step may take %d products, and IsSmall is %t", products, h.IsSmall())
			}
		})
	}
}

func TestASmallProblemTakesNewtonsSteps(t *testing.T) {
	h := NewHessian(modelAt(make([]float64, 6), levelOfOneClass(kernels.Logistic, 1e-3)), Cold)
	h.Stage = problem.Exact
	h.Update([]float64{1}, 1)
	if !h.IsSmall() || h.MaxProducts() != 0 {
		t.Errorf("IsSmall is %t, and a step may take %d products", h.IsSmall(), h.MaxProducts())
	}
}
