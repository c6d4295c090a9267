package linear

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// correlated returns a least-squares objective whose columns are a slow random
// walk, each then scaled and offset.
func correlated(rows, cols int) *kernels.Objective {
	rng := check.Rand(1)
	a := check.Normal(rng, rows*cols, 1)
	for i := range rows {
		walk := a[i*cols]
		for j := range cols {
			walk = 0.995*walk + 0.1*a[i*cols+j]
			a[i*cols+j] = walk*math.Pow(10, float64(j%4)) + 100
		}
	}
	m := check.Must(kernels.NewDense(rows, cols, a))
	return check.Must(kernels.NewObjective(m, check.Signs(rng, rows), kernels.LeastSquares, kernels.Options{Lambda: 1e-3}))
}

// conjugateGradients returns the products needed to solve Hx = Hb to 1e-3 in H's norm.
func conjugateGradients(f *kernels.Objective, m *Hessian, b []float64) (products int) {
	n := len(b)
	r, z, d, hd, zero := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	f.HessVec(r, b, zero, nil)
	for first, before := floats.Dot(r, b), 1.0; floats.Dot(r, b) > 1e-6*first && products < 500; products++ {
		m.Solve(z, r)
		now := floats.Dot(r, z)
		floats.AddScaledTo(d, z, now/before, d)
		f.HessVec(hd, d, zero, nil)
		length := now / floats.Dot(d, hd)
		floats.AddScaled(r, -length, hd)
		b = floats.AddScaledTo(make([]float64, n), b, -length, d)
		before = now
	}
	return products
}

func TestSketchesCutTheProducts(t *testing.T) {
	for name, c := range map[string]struct {
		rows, cols int
		tall       bool
	}{"tall": {3000, 101, true}, "flat": {1500, 2101, false}} {
		if testing.Short() && !c.tall {
			continue
		}
		f := correlated(c.rows, c.cols)
		m := NewHessian(modelAt(make([]float64, c.cols+1), f), Cold)
		m.Update([]float64{1}, 1)
		m.Record(step.Step{Products: 1000}, true, 1e9)
		if !m.Update([]float64{1}, 1) || m.Update([]float64{1}, 1) || m.sketched.sketches[0].tall != c.tall {
			t.Fatalf("%s: not rebuilt exactly once, or of the wrong kind", name)
		}
		rng := check.Rand(2)
		a, b := check.Normal(rng, c.cols+1, 1), check.Normal(rng, c.cols+1, 1)
		pa, pb := make([]float64, len(a)), make([]float64, len(b))
		m.Solve(pa, a)
		m.Solve(pb, b)
		check.Close(t, name+": asymmetry", floats.Dot(pa, b), floats.Dot(pb, a), 1e-10*math.Sqrt(floats.Dot(pa, a)*floats.Dot(pb, b)))

		with := conjugateGradients(f, m, pa)
		m.sketched.sketches[0].ready = false
		if without := conjugateGradients(f, m, pa); 2*with > without || c.tall && with > 8 {
			t.Errorf("%s: %d products with the sketch and %d without", name, with, without)
		}
	}
}

// A chain of nested columns is solved exactly, whatever their scales, and a second chain
// that crosses it costs a few products more.
func TestForestSolvesNestedColumns(t *testing.T) {
	const rows, stores = 20000, 3000
	for name, c := range map[string]struct{ columns, most int }{"nested": {3, 3}, "crossed": {4, 25}} {
		rng, levels := check.Rand(1), []int{stores / 100, stores, stores / 5, 250}[:c.columns]
		var codes []uint16
		for range rows {
			store := uint16(math.Pow(stores, rng.Float64()))
			codes = append(codes, []uint16{store / 100, store, store / 5, uint16(rng.IntN(250))}[:c.columns]...)
		}
		a := check.Must(kernels.NewMixed(levels, nil, codes))
		_, cols := a.Dims()
		scales := make([]float64, cols)
		for j := range scales {
			scales[j] = 1 + float64(j%7)
		}
		f := check.Must(kernels.NewObjective(a, check.Signs(rng, rows), kernels.LeastSquares, kernels.Options{Lambda: 1e-4, ColumnScales: scales}))
		m := NewHessian(modelAt(make([]float64, cols+1), f), Cold)
		m.Update([]float64{1}, 1)
		b := check.Normal(rng, cols+1, 1)
		with := conjugateGradients(f, m, b)
		m.sketched.forests = nil
		if without := conjugateGradients(f, m, b); with > c.most || 3*with > without {
			t.Errorf("%s: %d products with the forest and %d without", name, with, without)
		}
	}
}
