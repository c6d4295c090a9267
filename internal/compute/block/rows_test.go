package block_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestRowKernelsMatchTheirTwins(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		t.Run("f64", func(t *testing.T) { testRows[float64](t, tier) })
		t.Run("f32", func(t *testing.T) { testRows[float32](t, tier) })
		t.Run("u8", func(t *testing.T) { testRows[uint8](t, tier) })
	})
}

// testRows compares a tier with the Go twin, and the twin with plain loops.
func testRows[T block.Element](t *testing.T, tier *block.Table) {
	kernel, twin := block.RowsOf[T](tier), block.RowsOf[T](goTier())
	if tier == goTier() {
		twin = plainRows[T]()
	}
	rng := check.Rand(1)
	values, vector := check.Elements[T](rng, 1200), check.Normal(rng, 100, 1)
	for cols := 1; cols <= 70; cols++ {
		for offset := range 9 {
			for count := 0; count <= 12; count += block.Group {
				a, x := values[offset:], vector[offset:][:cols]
				rows := rng.Perm(1000)[:count]
				ahead := rows[:count*(offset%2)]
				name := fmt.Sprintf("%d×%d at %d", count, cols, offset)

				got, want := make([]float64, count), make([]float64, count)
				kernel.Dot(got, a, rows, ahead, x)
				twin.Dot(want, a, rows, ahead, x)
				check.AllClose(t, "dot "+name, got, want, 1e-11)

				c := vector[:count]
				got, want = slices.Clone(vector), slices.Clone(vector)
				kernel.Axpy(c, a, rows, ahead, got[offset:][:cols])
				twin.Axpy(c, a, rows, ahead, want[offset:][:cols])
				check.AllClose(t, "axpy "+name, got, want, 1e-11)

				if cols <= block.Narrow {
					kernel.NarrowAxpy(c, a, rows, ahead, got[offset:][:cols])
					twin.Axpy(c, a, rows, ahead, want[offset:][:cols])
					check.AllClose(t, "narrow axpy "+name, got, want, 1e-11)
					scores, twins := make([]float64, count), make([]float64, count)
					kernel.NarrowDot(scores, a, rows, ahead, x)
					twin.Dot(twins, a, rows, ahead, x)
					check.AllClose(t, "narrow dot "+name, scores, twins, 1e-11)
				}

				kernel.Squares(c, a, rows, ahead, got[offset:][:cols])
				twin.Squares(c, a, rows, ahead, want[offset:][:cols])
				check.AllClose(t, "squares "+name, got, want, 1e-9)
			}
		}
	}
}

func plainRows[T block.Element]() block.Rows[T] {
	return block.Rows[T]{
		Dot: func(z []float64, a []T, rows, _ []int, x []float64) {
			for r, start := range rows {
				z[r] = 0
				for j := range x {
					z[r] += float64(a[start+j]) * x[j]
				}
			}
		},
		Axpy: plainSum[T](1), Squares: plainSum[T](2),
	}
}

func plainSum[T block.Element](power float64) block.Dense[T] {
	return func(c []float64, a []T, rows, _ []int, g []float64) {
		for r, start := range rows {
			for j := range g {
				g[j] += c[r] * math.Pow(float64(a[start+j]), power)
			}
		}
	}
}
