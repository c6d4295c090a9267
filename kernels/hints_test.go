package kernels_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/check"
	"github.com/asmop-go/asmop/internal/hint"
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
		hintsOf(f.Objective).Moments(diagonal, intercept, f.x, nil, 0)
		for j := range diagonal {
			check.Close(t, "diagonal", diagonal[j], f.form(unit(j), unit(j)), 1e-7)
			check.Close(t, "intercept", intercept[j], f.form(unit(j), unit(11)), 1e-7)
		}
		check.Close(t, "penalty", hintsOf(f.Objective).Traits().Lambda, 0.3, 0)
	})
}

func TestSketchesApproximateTheHessian(t *testing.T) {
	eachScalarKind(t, func(t *testing.T, k kind) {
		f := k.fixture(check.Rand(2), 3000, 4, kernels.Options{Scale: 2})
		centre, scale := []float64{10, 0, -5, 3, 0}, []float64{0.01, 0, 0.02, -0.01, 0}
		// The sum of a sketch row's three elements is this direction's product with the row.
		direction := []float64{0.01, 0, 0.02, -0.01, -floats.Dot(centre, scale)}
		for count, tol := range map[int]float64{3000: 1e-6, 1000: 0.15} {
			buffer, rows := make([]float32, 3*count), 0
			share := hintsOf(f.Objective).Sketch(func(n int) ([]float32, int, int, int) {
				n = min(n, 301)
				rows += n
				return buffer[rows-n:], n, 1, count
			}, count, 0, centre, scale, f.x, nil, 0)
			got := 0.0
			for r := range rows {
				got += math.Pow(float64(buffer[r]+buffer[count+r]+buffer[2*count+r]), 2)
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
