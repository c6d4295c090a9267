package kernels_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func hintsOf(f *kernels.Objective) hint.Source {
	source, _ := hint.Of(f)
	return source
}

// form returns u·Mv for the matrix M of hint.Source.
func (f *fixture) form(u, v []float64) (sum float64) {
	for i, y := range f.labels {
		row := f.features(i)
		_, _, curvature := textbook(f.loss, floats.Dot(row, f.x), y)
		sum += math.Abs(curvature) * floats.Dot(row, u) * floats.Dot(row, v) / float64(len(f.labels))
	}
	return sum
}

func unit(j int) []float64 {
	e := make([]float64, 12)
	e[j] = 1
	return e
}

func TestMomentsMatchTheDefinition(t *testing.T) {
	eachScalarKind(t, func(t *testing.T, k kind) {
		f := k.fixture(check.Rand(1), 75, 11, kernels.Options{Lambda: 0.3, Scale: 0.5})
		diagonal, intercept := make([]float64, 12), make([]float64, 12)
		if rows := hintsOf(f.Objective).Moments(diagonal, intercept, f.x, nil, 0, 1); rows != 75 {
			t.Errorf("it read %d rows of 75", rows)
		}
		for j := range diagonal {
			check.Close(t, "diagonal", diagonal[j], f.form(unit(j), unit(j)), 1e-7)
			check.Close(t, "intercept", intercept[j], f.form(unit(j), unit(11)), 1e-7)
		}
		check.Close(t, "penalty", hintsOf(f.Objective).Traits().Lambda, 0.3, 0)
	})
}

func TestMomentsWithAStrideEstimateFromFewerRows(t *testing.T) {
	eachScalarKind(t, func(t *testing.T, k kind) {
		const rows, stride = 6000, 3
		f := k.fixture(check.Rand(1), rows, 11, kernels.Options{})
		diagonal, intercept := make([]float64, 12), make([]float64, 12)
		read := hintsOf(f.Objective).Moments(diagonal, intercept, f.x, nil, 0, stride)
		check.Close(t, "the share of rows read", float64(read)/rows, 1.0/stride, 0.1)
		for _, j := range []int{0, 11} {
			check.Close(t, "relative diagonal", diagonal[j]/f.form(unit(j), unit(j)), 1, 0.3)
		}
	})
}

// textbookRow returns what a table should hold of row i: its label and weight, and then its
// scores, slopes and curvatures.
func (f *fixture) textbookRow(i int) []float64 {
	row := f.features(i)
	label := f.labels[i]
	weight := f.opts.RowWeights[i] * float64(len(f.labels)) / floats.Sum(f.opts.RowWeights)
	var scores, slopes, curvatures []float64
	for w := range slices.Chunk(f.x, len(row)) {
		scores = append(scores, floats.Dot(row, w))
	}
	if f.loss == kernels.Softmax {
		for _, z := range scores {
			curvatures = append(curvatures, math.Exp(z-floats.LogSumExp(scores)))
		}
		slopes = slices.Clone(curvatures)
		slopes[int(label)]--
	} else {
		_, slope, curvature := textbook(f.loss, scores[0], label)
		slopes, curvatures = []float64{slope}, []float64{curvature}
	}
	switch {
	case f.loss == kernels.Poisson && label == 0:
		label = -1
	case f.loss == kernels.Poisson, f.loss == kernels.LeastSquares, f.loss == kernels.Gamma:
		label = 0 // no direction lowers the loss for ever
	}
	return slices.Concat([]float64{label, weight}, scores, slopes, curvatures)
}

func TestRowsMatchTheDefinition(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		const rows, cols, first, untouched = 90, 7, 3, -7.0
		rng := check.Rand(5)
		f := k.fixture(rng, rows, cols, kernels.Options{Scale: 0.5, ColumnScales: positive(rng, cols), RowWeights: positive(rng, rows)})
		slots := []int32{2, -1, 0, -1, -1, 3, 1}
		for _, count := range []int{1, 37, rows} {
			batch := slices.Sorted(slices.Values(rng.Perm(rows)[:count]))
			for _, precise := range []bool{false, true} {
				table := hint.NewTable(first+rows+1, max(1, f.opts.Classes), 4)
				vec.Fill(table.Column(0), untouched) // it runs on through all the columns
				hintsOf(f.Objective).Rows(table.From(first), slots, f.x, batch, precise)
				for r, i := range batch {
					want := f.textbookRow(i)
					features := f.features(i)
					want = append(want, features[2], features[6], features[0], features[5])
					check.AllClose(t, fmt.Sprintf("row %d, precise %t", i, precise), tableRow(table, first+r), want, 1e-10)
				}
				for _, r := range []int{first - 1, first + count} {
					check.AllClose(t, "a row outside the batch", tableRow(table, r), slices.Repeat([]float64{untouched}, table.Columns()), 0)
				}
			}
		}
	})
}

func tableRow(table hint.Table, r int) (row []float64) {
	for c := range table.Columns() {
		row = append(row, table.Column(c)[r])
	}
	return row
}

// (2³⁰ + 1)² − 2³⁰(2³⁰ + 2) is 1, which the rounding of the first product loses.
func TestPreciseRowsKeepWhatCancels(t *testing.T) {
	const big = 1 << 30
	values := []float64{big + 1, big, big + 1, big}
	for name, a := range map[string]*kernels.Matrix{
		"dense": check.Must(kernels.NewDense(1, 4, values)),
		"csr":   check.Must(kernels.NewCSR(1, 4, []int{0, 4}, []int32{0, 1, 2, 3}, values)),
	} {
		f := check.Must(kernels.NewObjective(a, []float64{0.5}, kernels.LeastSquares, kernels.Options{}))
		table := hint.NewTable(1, 1, 0)
		hintsOf(f).Rows(table, []int32{-1, -1, -1, -1}, []float64{big + 1, -big - 2, big + 1, -big - 2, 0}, []int{0}, true)
		check.AllClose(t, name+": score and slope", []float64{table.Scores(0)[0], table.Slopes(0)[0]}, []float64{2, 1.5}, 0)
	}
}

func TestSketchesApproximateTheHessian(t *testing.T) {
	eachScalarKind(t, func(t *testing.T, k kind) {
		f := k.fixture(check.Rand(2), 3000, 4, kernels.Options{Scale: 2})
		centre, scale := []float64{10, 0, -5, 3, 0}, []float64{0.01, 0, 0.02, -0.01, 0}
		// The sum of a sketch row's three elements is this direction's product with the row.
		direction := []float64{0.01, 0, 0.02, -0.01, -floats.Dot(centre, scale)}
		for count, tol := range map[int]float64{3000: 1e-6, 1000: 0.15} {
			const stride = 16
			buffer := make([]float32, stride*count)
			rows := 0
			share := hintsOf(f.Objective).Sketch(func(n int) ([]float32, int, int) {
				n = min(n, 301)
				rows += n
				return buffer[stride*(rows-n):], n, stride
			}, count, 0, centre, scale, f.x, nil, 0)
			got := 0.0
			for r := range rows {
				got += math.Pow(float64(buffer[stride*r]+buffer[stride*r+1]+buffer[stride*r+2]), 2)
			}
			check.Close(t, "relative size", got/f.form(direction, direction), 1, tol)
			if rows < count*9/10 || share < 0.99*float64(rows)/3000 || share > 1+1e-9 {
				t.Errorf("%d rows of %d hold %v of the curvature", rows, count, share)
			}
		}
	})
}

func TestRoughProductsAreCloseAndReadFewerRows(t *testing.T) {
	check.Procs(t, 3)
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(3)
		f := k.fixture(rng, 4000, 275, kernels.Options{Lambda: 0.1, Threads: 3})
		floats.Scale(10, f.x) // most rows saturate
		for _, batch := range [][]int{nil, draw(rng, 3500, 4000)} {
			exact, rough, again := make([]float64, len(f.x)), make([]float64, len(f.x)), make([]float64, len(f.x))
			rows := hintsOf(f.Objective).RoughHessVec(rough, f.v, f.x, batch)
			f.HessVec(exact, f.v, f.x, batch)
			tol, most := 0.35, 3000
			if k.loss == kernels.LeastSquares || k.loss == kernels.Softmax { // every row counts, so only rounding differs
				tol, most = 1e-5, 4000
			}
			if narrow := strings.Contains(t.Name(), "mixed-u8"); rows > most && !narrow { // choosing among narrow rows costs as much as reading them
				t.Errorf("it read %d rows", rows)
			}
			check.Close(t, "relative error", floats.Distance(rough, exact, 2)/floats.Norm(exact, 2), 0, tol)
			f.opts.Threads = 1
			hintsOf(check.Must(kernels.NewObjective(f.matrix, f.labels, k.loss, f.opts))).RoughHessVec(again, f.v, f.x, batch)
			check.AllClose(t, "on one thread", again, rough, 0)
		}
	})
}

// eachScalarKind leaves out the loss of many outputs, whose hints have a test of their own.
func eachScalarKind(t *testing.T, test func(t *testing.T, k kind)) {
	eachKind(t, func(t *testing.T, k kind) {
		if k.loss != kernels.Softmax {
			test(t, k)
		}
	})
}

func TestFloorsOfEachWayToLackAMinimum(t *testing.T) {
	type options = kernels.Options
	both, positive, negative, zeros := []float64{1, -1, 1, -1}, []float64{1, 1}, []float64{-1, -1}, []float64{0, 0}
	for i, c := range []struct {
		loss   kernels.Loss
		labels []float64
		opts   options
		want   hint.Floors
	}{
		{kernels.Logistic, both, options{Lambda: 1}, hint.Floors{}},
		{kernels.Logistic, both, options{}, hint.Floors{hint.Separated: 0.06}},
		{kernels.Logistic, both, options{RowWeights: []float64{0, 0.5, 1.5, 2}}, hint.Floors{hint.Separated: 0.03}},
		{kernels.Logistic, both, options{Offsets: []float64{0, -400, 1, 0}}, hint.Floors{}}, // they alone can get a row right
		{kernels.Logistic, positive, options{Lambda: 1}, hint.Floors{hint.AllPositive: 1e-20}},
		{kernels.Logistic, positive, options{Lambda: 1, NoIntercept: true}, hint.Floors{}},
		{kernels.SigmoidSquared, negative, options{Lambda: 1}, hint.Floors{hint.AllNegative: 1e-20}},
		{kernels.Softmax, positive, options{Classes: 2}, hint.Floors{hint.Separated: 0.12}},
		{kernels.LeastSquares, positive, options{}, hint.Floors{}},
		{kernels.Poisson, positive, options{}, hint.Floors{}},
		{kernels.Poisson, []float64{0, 0.5}, options{}, hint.Floors{}},
		{kernels.Poisson, zeros, options{Lambda: 1}, hint.Floors{hint.AllNegative: 1e-20}},
		{kernels.Poisson, zeros, options{NoIntercept: true}, hint.Floors{hint.Separated: 0.12}},
	} {
		a := check.Must(kernels.NewDense(len(c.labels), 1, c.labels))
		source, _ := hint.Of(check.Must(kernels.NewObjective(a, c.labels, c.loss, c.opts)))
		if got := source.Floors(); got != c.want {
			t.Errorf("case %d: got %v, want %v", i, got, c.want)
		}
	}
}
