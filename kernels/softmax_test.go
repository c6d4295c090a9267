package kernels_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestAnyNumberOfClasses(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		if k.loss != kernels.Softmax {
			return
		}
		rng := check.Rand(1)
		for _, c := range [][3]int{{2, 21, 5}, {3, 70, 15}, {5, 9, 16}, {10, 13, 600}, {1000, 11, 3}} {
			f := k.fixture(rng, c[1], c[2], kernels.Options{Classes: c[0], Lambda: 0.1, RowWeights: positive(rng, c[1])})
			f.verify(t, fmt.Sprint(c), nil)
			f.verify(t, fmt.Sprint(c, " on a batch"), draw(rng, 5, c[1]))
		}
	})
}

// With the weights −w/2 and w/2, the penalty is half that of w.
func TestTwoClassesAreTheLogisticLoss(t *testing.T) {
	rng := check.Rand(2)
	a, _ := makeDense[float64](rng, 50, 7)
	signs, w := check.Signs(rng, 50), check.Normal(rng, 8, 0.01)
	classes, x := make([]float64, 50), append(floats.ScaleTo(make([]float64, 8), -0.5, w), floats.ScaleTo(make([]float64, 8), 0.5, w)...)
	for i, y := range signs {
		classes[i] = max(y, 0)
	}
	want, got := make([]float64, 8), make([]float64, 16)
	logistic := check.Must(kernels.NewObjective(a, signs, kernels.Logistic, kernels.Options{Lambda: 0.1})).Gradient(want, w, nil)
	softmax := check.Must(kernels.NewObjective(a, classes, kernels.Softmax, kernels.Options{Lambda: 0.2, Classes: 2})).Gradient(got, x, nil)
	check.AllClose(t, "the second class's gradient, and the value", append(got[8:], softmax), append(want, logistic), 1e-12)
}

func TestSoftmaxRefusesWrongClasses(t *testing.T) {
	a := check.Must(kernels.NewDense(2, 1, []float64{1, 2}))
	for phrase, c := range map[string]struct {
		loss    kernels.Loss
		classes int
		label   float64
	}{
		"cannot have 0 Classes": {kernels.Softmax, 0, 0}, "logistic loss cannot have 2": {kernels.Logistic, 2, 1},
		"row 1 is 3": {kernels.Softmax, 3, 3}, "row 1 is 0.5": {kernels.Softmax, 3, 0.5}, "row 1 is -1": {kernels.Softmax, 3, -1},
		"cannot have": {kernels.Softmax, math.MaxInt, 0},
	} {
		_, err := kernels.NewObjective(a, []float64{1, c.label}, c.loss, kernels.Options{Classes: c.classes})
		check.Error(t, err, phrase)
	}
}

// The Hessian's columns come from products, which the other tests check.
func TestSoftmaxHintsDescribeTheHessian(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		if k.loss != kernels.Softmax {
			return
		}
		const rows, width, classes, n = 30, 6, 4, 24
		rng := check.Rand(3)
		f := k.fixture(rng, rows, width-1, kernels.Options{RowWeights: positive(rng, rows), Scale: 0.1})
		h := hintsOf(f.Objective)
		diagonal, intercept := make([]float64, n), make([]float64, n)
		h.Moments(diagonal, intercept, f.x, nil, 0, 1)
		table := hint.NewTable(rows, classes, width-1)
		h.Rows(table, []int32{0, 1, 2, 3, 4}, f.x, vec.Range(rows), false)
		column := make([]float64, n)
		for j := range n {
			unit := make([]float64, n)
			unit[j] = 1
			f.HessVec(column, unit, f.x, nil)
			check.AllClose(t, "moments", []float64{diagonal[j], intercept[j]}, []float64{column[j], column[j/width*width+width-1]}, 1e-10)
			for i := range n {
				check.Close(t, "rows", hessianElement(table, rows, i, j), column[i], 1e-10)
			}
		}
		direction := make([]float64, n)
		direction[width-1] = 1
		for _, batch := range [][]int{nil, {2, 3, 11, 29}} {
			product := make([]float64, classes)
			h.InterceptProduct(product, []float64{1, 0, 0, 0}, f.x, batch)
			f.HessVec(column, direction, f.x, batch)
			check.AllClose(t, "intercepts", product, []float64{column[5], column[11], column[17], column[23]}, 1e-12)
		}
	})
}

// hessianElement returns an element of the mean of (diag p − ppᵀ) ⊗ aaᵀ over a table's rows.
func hessianElement(table hint.Table, rows, i, j int) (sum float64) {
	width := table.CellCount() + 1
	for r := range rows {
		term := -table.Curvatures(i / width)[r] * table.Curvatures(j / width)[r]
		if i/width == j/width {
			term += table.Curvatures(i / width)[r]
		}
		for _, c := range []int{i % width, j % width} {
			if c < table.CellCount() {
				term *= table.Cells(c)[r]
			}
		}
		sum += table.Weights()[r] * term / float64(rows)
	}
	return sum
}

func TestRoughSoftmaxProductsMatchTheDefinition(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		if k.loss != kernels.Softmax {
			return
		}
		for _, shape := range [][2]int{{2, 70}, {3, 64}, {5, 128}, {7, 1100}} {
			rng := check.Rand(4)
			f := k.fixture(rng, 77, shape[1], kernels.Options{Classes: shape[0], Scale: 0.5, RowWeights: positive(rng, 77)})
			got := make([]float64, len(f.x))
			for _, batch := range [][]int{nil, draw(rng, 13, 77)} {
				want := f.expected(batch)[len(got):][:len(got)]
				hintsOf(f.Objective).RoughHessVec(got, f.v, f.x, batch)
				check.Close(t, "relative error", floats.Distance(got, want, 2)/floats.Norm(want, 2), 0, 1e-5)
			}
		}
	})
}
