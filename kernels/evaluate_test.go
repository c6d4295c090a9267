package kernels_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestEvaluationMatchesTheDefinition(t *testing.T) {
	shapes := [][2]int{{1, 1}, {2, 3}, {7, 8}, {9, 13}, {33, 107}, {259, 1}, {530, 17}, {check.Size(41, 9), 785}}
	if !testing.Short() {
		shapes = append(shapes, [2]int{5003, 33}, [2]int{9, 16400})
	}
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(1)
		for _, s := range shapes {
			rows, cols := s[0], s[1]
			for i, opts := range []kernels.Options{
				{},
				{Lambda: 0.3, NoIntercept: true, Scale: 0.5},
				{Lambda: 0.1, RowWeights: positive(rng, rows), Scale: 1.5, ColumnScales: positive(rng, cols)},
			} {
				f := k.fixture(rng, rows, cols, opts)
				name := fmt.Sprintf("%d×%d, options %d", rows, cols, i)
				f.verify(t, name, nil)
				f.verify(t, name+", a batch", draw(rng, 1+rows/3, rows))
				f.verify(t, name+", a long batch", draw(rng, rows+11, rows))
			}
		}
	})
}

func TestSelectedRowsAreReadInPlace(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(2)
		m, a := k.matrix(rng, 300, 11)
		outer, inner := draw(rng, 200, 300), draw(rng, 150, 200)
		view := check.Must(check.Must(m.Select(outer)).Select(inner))
		var picked []float64
		row := make([]float64, 11)
		for i := range inner {
			picked = append(picked, a[outer[inner[i]]*11:][:11]...)
			view.Row(row, i)
			check.AllClose(t, "row", row, picked[i*11:], 0)
		}
		f := k.fixtureOn(rng, view, picked, kernels.Options{RowWeights: positive(rng, 150)})
		f.verify(t, "all", nil)
		f.verify(t, "batch", draw(rng, 37, 150))
	})
}

// Wide rows take other paths: prefetching, long blocks, and Go for a very long row.
func TestWideSparseRows(t *testing.T) {
	const cols = 140_000
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		for _, longest := range []int{90, 40_000} {
			rng := check.Rand(10)
			offsets, elements := []int{0}, make([]float64, 21*cols)
			var columns []int32
			var values []float64
			for i := range 21 {
				for k := range longest >> (i % 8) {
					j := cols - 1 - 3*k - i
					elements[i*cols+j] = 100 * rng.NormFloat64()
					columns, values = append(columns, int32(j)), append(values, elements[i*cols+j])
				}
				offsets = append(offsets, len(values))
			}
			m := check.Must(kernels.NewCSR(21, cols, offsets, columns, values))
			f := kind{tier: asmop.Tier(tier.Name)}.fixtureOn(rng, m, elements, kernels.Options{Lambda: 0.1})
			f.verify(t, "all", nil)
			f.verify(t, "batch", draw(rng, 9, 21))
		}
	})
}

func TestStackKeepsEveryElement(t *testing.T) {
	for first, top := range makers {
		for second, bottom := range makers {
			rng := check.Rand(11)
			a, above := top(rng, 3, 9)
			b, below := bottom(rng, 2, 9)
			stacked, got := check.Must(kernels.Stack(a, b)), make([]float64, 45)
			for i := range 5 {
				stacked.Row(got[9*i:][:9], i)
			}
			check.AllClose(t, first+" on "+second, got, slices.Concat(above, below), 0)
		}
	}
}

func TestMulVecOnARangeOfRows(t *testing.T) {
	for store, matrix := range makers {
		rng := check.Rand(9)
		m, a := matrix(rng, 400, 11)
		rows, w := make([]int, 301), check.Normal(rng, 11, 1)
		got, want := make([]float64, 301), make([]float64, 301)
		for i := range rows {
			rows[i], want[i] = 7+i, floats.Dot(a[(7+i)*11:][:11], w)
		}
		view := check.Must(m.Select(rows))
		view.MulVec(got, w)
		check.AllClose(t, store, got, want, 1e-10)
		kind{}.fixtureOn(rng, view, a[77:], kernels.Options{Scale: 0.1}).verify(t, store, nil)
	}
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	const h = 1e-5
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(3)
		f := k.fixture(rng, 50, 13, kernels.Options{Lambda: 0.2, Scale: 0.01, RowWeights: positive(rng, 50)})
		x, v := check.Normal(rng, len(f.x), 0.3), check.Normal(rng, len(f.x), 0.3)
		for _, batch := range [][]int{nil, draw(rng, 21, 50)} {
			grad, product := make([]float64, len(x)), make([]float64, len(x))
			f.Gradient(grad, x, batch)
			f.HessVec(product, v, x, batch)
			for j := range x {
				up, down := slices.Clone(x), slices.Clone(x)
				up[j], down[j] = x[j]+h, x[j]-h
				check.Close(t, "gradient", grad[j], (f.Value(up, batch)-f.Value(down, batch))/(2*h), 1e-8)
			}
			up, down := slices.Clone(x), slices.Clone(x)
			floats.AddScaled(up, h, v)
			floats.AddScaled(down, -h, v)
			f.Gradient(up, up, batch)
			f.Gradient(down, down, batch)
			floats.Sub(up, down)
			floats.Scale(1/(2*h), up)
			check.AllClose(t, "product", product, up, 1e-8)
		}
	})
}

func TestHessVecDoesNotDependOnEarlierCalls(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(4)
		f := k.fixture(rng, 90, 5, kernels.Options{Lambda: 0.1})
		batch, other, got := draw(rng, 30, 90), draw(rng, 30, 90), make([]float64, len(f.x))
		want := f.results(batch)[len(got):][:len(got)]
		x, rows := slices.Clone(f.x), slices.Clone(batch)
		for name, before := range map[string]func(){
			"no call":       func() { f.Objective = f.Clone() },
			"another point": func() { f.Gradient(got, f.v, batch) },
			"another batch": func() { f.Gradient(got, f.x, other) },
			"all rows":      func() { f.Gradient(got, f.x, nil) },
			"a value elsewhere": func() {
				f.Gradient(got, f.x, batch)
				f.Value(f.v, other)
			},
			"x rewritten": func() {
				x[0]++
				f.Gradient(got, x, rows)
				x[0] = f.x[0]
			},
			"batch rewritten": func() {
				copy(rows, other)
				f.Gradient(got, x, rows)
				copy(rows, batch)
			},
		} {
			before()
			copy(got, f.v)
			f.HessVec(got, got, x, rows)
			check.AllClose(t, "after "+name, got, want, 0)
		}
	})
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	check.Procs(t, 7)
	rows := check.Size(30011, 3701) // two chunks or more
	eachKind(t, func(t *testing.T, k kind) {
		var want []float64
		for _, threads := range check.Size([]int{1, 2, 7}, []int{1, 7}) {
			rng := check.Rand(5)
			f := k.fixture(rng, rows, 40, kernels.Options{Threads: threads})
			got := slices.Concat(f.results(nil), f.results(draw(rng, min(rows, 9001), rows)))
			if want == nil {
				want = got
			}
			check.AllClose(t, fmt.Sprint(threads, " threads"), got, want, 0)
		}
	})
}

func TestCallsDoNotAllocate(t *testing.T) {
	check.Procs(t, 2)
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(6)
		rows := check.Size(6000, 400)
		f := k.fixture(rng, rows, 40, kernels.Options{Threads: 2, Scale: 0.5})
		dst, batches := make([]float64, len(f.x)), [][]int{nil, draw(rng, 2, rows), draw(rng, rows*5/6, rows)}
		if n := check.Allocations(func() {
			for _, batch := range batches {
				f.Value(f.x, batch)
				f.HessVec(dst, f.v, f.x, batch)
				f.Gradient(dst, f.x, batch)
				f.HessVec(dst, f.v, f.x, batch)
			}
		}); n != 0 {
			t.Errorf("%d allocations", n)
		}
	})
}

func TestClonesRunSideBySideAndLeaveNoGoroutine(t *testing.T) {
	check.Procs(t, 4)
	f := kind{matrix: makers["f32"]}.fixture(check.Rand(7), 6000, 40, kernels.Options{})
	time.Sleep(50 * time.Millisecond) // helpers of earlier tests exit
	before, want := runtime.NumGoroutine(), f.results(nil)
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			mine := *f
			mine.Objective = f.Clone()
			for range 10 {
				if !slices.Equal(mine.results(nil), want) {
					t.Error("a clone's result differs")
				}
			}
		})
	}
	group.Wait()
	for waited := 0; runtime.NumGoroutine() > before; waited++ {
		if waited == 1000 {
			t.Fatalf("%d goroutines remain of %d", runtime.NumGoroutine(), before)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

func TestNaNInGivesNaNOut(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		for j := range 10 {
			f := k.fixture(check.Rand(8), 5, 9, kernels.Options{})
			f.x[j], f.v[j] = math.NaN(), math.NaN()
			got := f.results(nil)
			for _, i := range []int{j, len(f.x) + j, len(got) - 2, len(got) - 1} {
				if !math.IsNaN(got[i]) {
					t.Fatalf("NaN in x[%d] gives %v", j, got)
				}
			}
		}
	})
}

func TestHugeCoefficientsNeedNoPenalty(t *testing.T) {
	m := check.Must(kernels.NewDense(1, 1, []float64{1}))
	f := check.Must(kernels.NewObjective(m, []float64{1}, kernels.Logistic, kernels.Options{}))
	check.Close(t, "value", f.Value([]float64{-1e300, 0}, nil), 1e300, 0)
	check.Close(t, "value", f.Value([]float64{0, -1e300}, nil), 1e300, 0)
}

// Wide rows that outgrow the cache are summed while the next ones are scored.
func TestLargeMatricesMatchTheDefinition(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		rng := check.Rand(9)
		f := k.fixture(rng, 2003, 301, kernels.Options{Lambda: 0.1})
		f.verify(t, "all rows", nil)
		f.verify(t, "a batch", draw(rng, 77, 2003))
	})
}
