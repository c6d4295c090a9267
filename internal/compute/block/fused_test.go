//go:build unix

package block_test

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestFusedKernelsGiveTheBitsOfDotAndAxpyInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("f64", func(t *testing.T) { guardFused(t, tier.F64.Fused, tier.F64.Dot, tier.F64.Axpy, 1) })
		t.Run("f32", func(t *testing.T) { guardFused(t, tier.F32.Fused, tier.F32.Dot, tier.F32.Axpy, 1) })
		single := tier.F32.Single
		t.Run("single", func(t *testing.T) { guardFused(t, single.Fused, single.Dot, single.Axpy, block.Depth) })
	})
}

func guardFused[T block.Element, V float64 | float32](t *testing.T, fused block.Fused[T, V], dot, axpy func([]float64, []T, []int, []int, []V), step int) {
	if fused == nil {
		t.Skip("this tier runs the two in turn")
	}
	const most, widest = 12, 80
	rng := check.Rand(1)
	a := newArgument[T](t, most*widest)
	b := newArgument[T](t, most*widest)
	list := newArgument[int](t, most)
	earlier := newArgument[int](t, most)
	scores := newArgument[float64](t, most)
	factors := newArgument[float64](t, most)
	vector := newArgument[V](t, widest)
	sum := newArgument[V](t, widest)
	for cols := step; cols <= widest; cols += step {
		for count := 0; count <= most; count += block.Group {
			values, old, c, x := check.Elements[T](rng, count*cols), check.Elements[T](rng, count*cols), check.Normal(rng, count, 1), make([]V, cols)
			rows, oldRows := rng.Perm(count), rng.Perm(count)
			for r := range rows {
				rows[r], oldRows[r] = rows[r]*cols, oldRows[r]*cols
			}
			for j := range x {
				x[j] = V(rng.NormFloat64())
			}
			z, g := make([]float64, count), slices.Clone(x)
			dot(z, values, rows, nil, x)
			axpy(c, old, oldRows, nil, g)
			for place := range check.Places {
				ahead := list.hold(rows, place)[:count*(place/2%2)]
				fused(scores.hold(c, place), a.hold(values, place), list.held, ahead, vector.hold(x, place),
					factors.hold(c, place), b.hold(old, place), earlier.hold(oldRows, place), sum.hold(x, place))
				scores.expect(t, "scores", z)
				sum.expect(t, "sum", g)
				factors.expect(t, "factors", c)
				vector.expect(t, "x", x)
			}
		}
	}
}
