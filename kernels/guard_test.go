//go:build unix

package kernels_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"unsafe"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestCallsStayInsideTheirArguments(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("f64", func(t *testing.T) { guardCalls(t, tier, math.NaN()) })
		t.Run("f32", func(t *testing.T) { guardCalls(t, tier, float32(math.NaN())) })
		t.Run("u8", func(t *testing.T) { guardCalls(t, tier, uint8(255)) })
	})
}

// guardCalls runs every row count and width with each argument against a fence,
// and with poison between the rows.
func guardCalls[T kernels.Element](t *testing.T, tier *block.Table, poison T) {
	rng := check.Rand(1)
	values := check.Elements[T](rng, 20*130)
	matrix, list := check.NewCage[T](t, 20*133), check.NewCage[int](t, 20)
	x, v, dst := check.NewCage[float64](t, 131), check.NewCage[float64](t, 131), check.NewCage[float64](t, 131)
	for cols := 1; cols <= 130; cols++ {
		for rows := 1; rows <= 20; rows++ {
			if check.SkipsShape(rows, cols) {
				continue
			}
			k := kind{tier: asmop.Tier(tier.Name), loss: losses[(rows+cols)%3]}
			var padded []T
			for i := range rows {
				padded = append(append(padded, values[i*cols:][:cols]...), poison, poison, poison)
			}
			for place := range 2 {
				m := check.Must(kernels.NewStrided(rows, cols, cols+3, matrix.Hold(padded[:len(padded)-3], place)))
				f := k.fixtureOn(rng, m, widen(values[:rows*cols]), kernels.Options{})
				f.x, f.v = x.Hold(f.x, place), v.Hold(f.v, place)
				batch, out := list.Hold(rng.Perm(rows), place), dst.Hold(f.x, place)
				inputs := func() string { return matrix.Snapshot() + list.Snapshot() + x.Snapshot() + v.Snapshot() }
				name, before, want := fmt.Sprintf("%d×%d", rows, cols), inputs(), f.expected(nil)
				for _, batch := range [][]int{nil, batch} {
					value := f.Gradient(out, f.x, batch)
					got := slices.Clone(out)
					f.HessVec(out, f.v, f.x, batch)
					check.AllClose(t, name, slices.Concat(got, out, []float64{f.Value(f.x, batch), value}), want, 1e-9)
				}
				if inputs() != before {
					t.Fatalf("%s: an input changed", name)
				}
			}
		}
	}
}

func TestRowsBeyondTwoToThe32Elements(t *testing.T) {
	if math.MaxInt == math.MaxInt32 {
		t.Skip("a 32-bit process cannot hold such a matrix")
	}
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		farRows[float64](t, tier)
		farRows[float32](t, tier)
		farRows[uint8](t, tier)
	})
}

// farRows spaces six rows 2³⁰ elements apart. Everything between them faults.
func farRows[T kernels.Element](t *testing.T, tier *block.Table) {
	const rows, cols = 6, 37
	rng, stride := check.Rand(2), 1<<30
	values := check.Cast[T](check.Map(t, ((rows-1)*stride+cols)*int(unsafe.Sizeof(T(0)))))
	elements := check.Elements[T](rng, rows*cols)
	for i := range rows {
		check.Unlock(values[i*stride:][:cols])
		copy(values[i*stride:], elements[i*cols:][:cols])
	}
	m := check.Must(kernels.NewStrided(rows, cols, stride, values))
	f := kind{tier: asmop.Tier(tier.Name)}.fixtureOn(rng, m, widen(elements), kernels.Options{})
	f.verify(t, "all", nil)
	f.verify(t, "batch", []int{5, 2, 4})
}
