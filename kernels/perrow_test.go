package kernels_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// visitingShapes returns some that are read in the rows' own order, as streams, sorted by length, and in several chunks.
func visitingShapes() [][2]int {
	return [][2]int{{1, 3}, {203, 7}, {131, 530}, {check.Size(9001, 301), 20}}
}

func TestOffsetsScoresAndLosses(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(11)
		for i, shape := range visitingShapes() {
			rows, cols := shape[0], shape[1]
			opts := kernels.Options{Offsets: check.Normal(rng, rows*k.outputs(), 1), Lambda: 0.1, NoIntercept: i == 1}
			if i%2 == 0 {
				opts.RowWeights, opts.Scale = positive(rng, rows), 0.5
			}
			f := k.fixture(rng, rows, cols, opts)
			for _, batch := range [][]int{nil, draw(rng, 37, rows)} {
				name := fmt.Sprintf("%v, batch of %d", shape, len(batch))
				f.verify(t, name, batch)
				wantScores, wantLosses := f.expectedRows(batch)
				scores, losses := make([]float64, len(wantScores)), make([]float64, len(wantLosses))
				f.Scores(scores, f.x, batch)
				f.Losses(losses, f.x, batch)
				agree(t, "scores of "+name, scores, wantScores)
				agree(t, "losses of "+name, losses, wantLosses)
			}
		}
	})
}

func TestBadOffsetsAreNamed(t *testing.T) {
	a := check.Must(kernels.NewDense(2, 1, []float64{1, 2}))
	_, err := kernels.NewObjective(a, []float64{0, 1}, kernels.Softmax, kernels.Options{Classes: 2, Offsets: []float64{1, 2}})
	check.Error(t, err, "2 offsets for 4 scores")
	_, err = kernels.NewObjective(a, []float64{0, 1}, kernels.Softmax, kernels.Options{Classes: 2, Offsets: []float64{1, 2, math.NaN(), 0}})
	check.Error(t, err, "row 1", "NaN")
}

func TestRowWeightsCanBeReplaced(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(12)
		for _, shape := range visitingShapes()[1:3] {
			rows := shape[0]
			f := k.fixture(rng, rows, shape[1], kernels.Options{RowWeights: positive(rng, rows)})
			var clones []fixture
			for _, weights := range [][]float64{positive(rng, rows), positive(rng, rows), nil, positive(rng, rows)} {
				clone := *f
				clone.Objective = f.Clone()
				clones = append(clones, clone)

				product := make([]float64, len(f.x))
				f.Gradient(product, f.x, nil) // its record of the curvature must not outlive the weights
				if err := f.SetRowWeights(weights); err != nil {
					t.Fatal(err)
				}
				f.opts.RowWeights = weights
				f.HessVec(product, f.v, f.x, nil)
				agree(t, "product", product, f.expected(nil)[len(f.x):][:len(f.x)])

				check.Error(t, f.SetRowWeights(append(positive(rng, rows-1), -1)), fmt.Sprint("row ", rows-1))
				check.Error(t, f.SetRowWeights(make([]float64, rows)), "every weight is 0")
				f.verify(t, "replaced", nil)
			}
			for _, clone := range clones {
				clone.verify(t, "a clone", nil)
			}
			if n := check.Allocations(func() { _ = f.SetRowWeights(f.opts.RowWeights) }); n != 0 {
				t.Errorf("%d allocations", n)
			}
		}
	})
}

func TestResultsMayOverlapTheirArguments(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		const rows, cols = 300, 310
		f := k.fixture(check.Rand(13), rows, cols, kernels.Options{Lambda: 0.5})
		n, want := len(f.x), f.expected(nil)
		wantScores, _ := f.expectedRows(nil)
		for _, shift := range []int{-5, -1, 0, 1, 5} {
			// overlapping returns a copy of v, and a result of some length that starts shift elements further on.
			overlapping := func(v []float64, length int) (dst, argument []float64) {
				memory := make([]float64, 10+max(n, length))
				copy(memory[5:], v)
				return memory[5+shift:][:length], memory[5:][:n]
			}
			dst, x := overlapping(f.x, n)
			f.Gradient(dst, x, nil)
			agree(t, fmt.Sprint("gradient at ", shift), dst, want[:n])
			dst, v := overlapping(f.v, n)
			f.HessVec(dst, v, f.x, nil)
			agree(t, fmt.Sprint("product at ", shift), dst, want[n:2*n])
			dst, x = overlapping(f.x, len(wantScores))
			f.Scores(dst, x, nil)
			agree(t, fmt.Sprint("scores at ", shift), dst, wantScores)
		}
	})
}

func TestProductsOfAMatrixAndItsViews(t *testing.T) {
	for store, makeMatrix := range makers {
		rng := check.Rand(14)
		for _, shape := range append(visitingShapes(), [2]int{16, 32}) {
			rows, cols := shape[0], shape[1]
			whole, elements := makeMatrix(rng, rows, cols)
			picked := draw(rng, 70, rows)
			pickedRows := mat.NewDense(len(picked), cols, nil)
			for r, i := range picked {
				pickedRows.SetRow(r, elements[i*cols:][:cols])
			}
			views := map[*kernels.Matrix]*mat.Dense{whole: mat.NewDense(rows, cols, elements), check.Must(whole.Select(picked)): pickedRows}
			for m, reference := range views {
				rows, _ := m.Dims()
				memory := check.Normal(rng, 1+max(rows, cols), 0.01) // the results overlap the vectors
				var want mat.VecDense
				want.MulVec(reference, mat.NewVecDense(cols, slices.Clone(memory[:cols])))
				m.MulVec(memory[1:][:rows], memory[:cols])
				agree(t, fmt.Sprint(store, shape), memory[1:][:rows], want.RawVector().Data)

				memory = check.Normal(rng, len(memory), 0.01)
				want.Reset()
				want.MulVec(reference.T(), mat.NewVecDense(rows, slices.Clone(memory[:rows])))
				m.MulTransVec(memory[1:][:cols], memory[:rows])
				agree(t, fmt.Sprint("transposed ", store, shape), memory[1:][:cols], want.RawVector().Data)

				w, z := make([]float64, cols), make([]float64, rows)
				if n := check.Allocations(func() { m.MulVec(z, w); m.MulTransVec(w, z) }); n != 0 {
					t.Errorf("%s %v: %d allocations", store, shape, n)
				}
			}
		}
	}
}

// textbookFunc is a loss of one score as a LossFunc. It counts on results that start as zeros.
func textbookFunc(t *testing.T, loss kernels.Loss) kernels.LossFunc {
	return func(values, slopes, curvatures, z, y []float64) {
		if n := len(z); len(values) != n || len(slopes) != n || len(curvatures) != n || len(y) != n {
			t.Error("the slices differ in length")
		}
		for i := range z {
			if y[i]*y[i] != 1 && loss == kernels.Logistic {
				t.Errorf("the label %v is no row's", y[i])
			}
			value, slope, curvature := textbook(loss, z[i], y[i])
			values[i] += value
			slopes[i] += slope
			curvatures[i] += curvature
		}
	}
}

func TestALossFuncStandsWhereALinkDoes(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		if k.loss != kernels.Logistic {
			return
		}
		rng := check.Rand(15)
		for i, shape := range visitingShapes() {
			rows := shape[0]
			opts := kernels.Options{Lambda: 0.1}
			if i%2 == 1 {
				opts.RowWeights, opts.Offsets = positive(rng, rows), check.Normal(rng, rows, 1)
			}
			f := k.fixture(rng, rows, shape[1], opts)
			f.Objective = check.Must(kernels.NewObjectiveFunc(f.matrix, f.labels, textbookFunc(t, k.loss), f.opts))
			for _, batch := range [][]int{nil, draw(rng, 37, rows)} {
				f.verify(t, fmt.Sprint(shape), batch)
				_, want := f.expectedRows(batch)
				losses := make([]float64, len(want))
				f.Losses(losses, f.x, batch)
				agree(t, "losses", losses, want)
			}
			grad := make([]float64, len(f.x))
			if n := check.Allocations(func() { f.Gradient(grad, f.x, nil) }); n != 0 {
				t.Errorf("%d allocations", n)
			}
		}
	})
}

func TestALossFuncMayBeInfiniteOnRowsWithoutWeight(t *testing.T) {
	reciprocal := func(loss, slope, _, z, y []float64) {
		floats.DivTo(loss, z, y)
		floats.DivTo(slope, slices.Repeat([]float64{1}, len(y)), y)
	}
	a := check.Must(kernels.NewDense(2, 1, []float64{3, 5}))
	f := check.Must(kernels.NewObjectiveFunc(a, []float64{2, 0}, reciprocal, kernels.Options{RowWeights: []float64{1, 0}}))
	grad := make([]float64, 2)
	check.Close(t, "value", f.Gradient(grad, []float64{1, 1}, nil), 2, 0)
	check.AllClose(t, "gradient", grad, []float64{1.5, 0.5}, 0)

	_, err := kernels.NewObjectiveFunc(a, []float64{2, 0}, nil, kernels.Options{})
	check.Error(t, err, "LossFunc is nil")
	_, err = kernels.NewObjectiveFunc(a, []float64{1, 0}, reciprocal, kernels.Options{Classes: 2})
	check.Error(t, err, "cannot have 2 Classes")
}

func TestFromGonum(t *testing.T) {
	dense := mat.NewDense(3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9})
	row := make([]float64, 2)
	corner := check.Must(kernels.FromGonum(dense.Slice(1, 3, 1, 3)))
	transposed := check.Must(kernels.FromGonum(dense.Slice(0, 2, 0, 3).T()))
	dense.Set(2, 2, 10) // only a matrix that is used in place sees this
	corner.Row(row, 1)
	check.AllClose(t, "a corner", row, []float64{8, 10}, 0)
	transposed.Row(row, 2)
	check.AllClose(t, "a transpose", row, []float64{3, 6}, 0)

	for _, missing := range []kernels.Grid{nil, (*mat.Dense)(nil)} {
		_, err := kernels.FromGonum(missing)
		check.Error(t, err, "is nil")
	}
	_, err := kernels.FromGonum(mat.NewDiagDense(2, []float64{1, math.Inf(1)}))
	check.Error(t, err, "row 1, column 1")
}
