//go:build unix

package block_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestWideningIsExactInsideItsSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		guardWiden(t, tier.F64.Widen)
		guardWiden(t, tier.F32.Widen)
		guardWiden(t, tier.U8.Widen)
	})
}

func guardWiden[T block.Element](t *testing.T, widen block.Widen[T]) {
	const widest, most = 35, 8
	a := newArgument[T](t, most*widest)
	list := newArgument[int](t, most)
	out := newArgument[float64](t, most*(widest+1))
	for cols := 1; cols <= widest; cols++ {
		for count := block.Group; count <= most; count += block.Group {
			values, rows := check.Elements[T](check.Rand(1), count*cols), check.Rand(2).Perm(count)
			want := make([]float64, count*(cols+1)-1)
			for r := range rows {
				rows[r] *= cols
				for j := range cols {
					want[r*(cols+1)+j] = float64(values[rows[r]+j])
				}
			}
			for place := range check.Places {
				widen(out.hold(make([]float64, len(want)), place), a.hold(values, place), list.hold(rows, place), cols+1, cols)
				out.expect(t, "copies", want)
			}
		}
	}
}

func TestTilesAreExactInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		wide := newArgument[float64](t, 2000)
		vectors := newArgument[float64](t, 2000)
		scores := newArgument[float64](t, 2000)
		for _, shape := range [][3]int{{1, 3, 8}, {2, 6, 16}, {3, 9, 8}} {
			cols, classes, rows := shape[0]*tier.Tiles.Columns, shape[1], shape[2]
			stride, cStride := cols+3, block.Lanes*(classes+1)
			_, a := wholeNumbers(1, (rows-1)*stride+cols)
			_, w := wholeNumbers(2, (classes-1)*stride+cols)
			_, c := wholeNumbers(3, rows/block.Lanes*cStride-block.Lanes)
			z, g := slices.Clone(c[:(classes-1)*block.Lanes+block.Group]), slices.Clone(w)
			for at := range rows * classes * cols {
				r, k, j := at%rows, at/rows%classes, at/rows/classes
				g[k*stride+j] += a[r*stride+j] * c[r/block.Lanes*cStride+k*block.Lanes+r%block.Lanes]
				if r < block.Group {
					z[k*block.Lanes+r] += a[r*stride+j] * w[k*stride+j]
				}
			}
			for place := range check.Places {
				tier.Tiles.Dot(scores.hold(c[:len(z)], place), wide.hold(a[:3*stride+cols], place), vectors.hold(w, place), stride, cols, classes)
				scores.expect(t, "scores", z)
				tier.Tiles.Axpy(vectors.held, wide.hold(a, place), scores.hold(c, place), stride, cols, classes, rows, cStride)
				vectors.expect(t, "sums", g)
				scores.expect(t, "factors", c)
			}
		}
	})
}

func TestSoftmaxLinksMatchTheirTwinsInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		scores := newArgument[float64](t, 120)
		probabilities := newArgument[float64](t, 120)
		labels := newArgument[float64](t, 24)
		weights := newArgument[float64](t, 24)
		for classes := 2; classes <= 5; classes++ {
			for rows := 0; rows <= 24; rows += block.Lanes {
				rng := check.Rand(1)
				z, w, y, p := check.Normal(rng, rows*classes, 3), check.Normal(rng, rows, 1), make([]float64, rows), make([]float64, rows*classes)
				for r := range y {
					y[r] = float64(rng.IntN(classes))
				}
				slopes, products := slices.Clone(z), slices.Clone(z)
				loss := goTier().Tiles.Softmax(slopes, p, y, w, classes)
				goTier().Tiles.HessianLink(products, p, w, classes)
				for place := range check.Places {
					got := tier.Tiles.Softmax(scores.hold(z, place), probabilities.hold(z, place), labels.hold(y, place), weights.hold(w, place), classes)
					check.AllClose(t, "softmax", slices.Concat(scores.held, probabilities.held, []float64{got}), slices.Concat(slopes, p, []float64{loss}), 1e-13)
					tier.Tiles.HessianLink(scores.hold(z, place), probabilities.hold(p, place), weights.held, classes)
					check.AllClose(t, "Hessian link", scores.held, products, 1e-13)
					labels.expect(t, "labels", y)
					weights.expect(t, "weights", w)
				}
			}
		}
	})
}

func TestSingleTilesAreExactInsideTheirSlices(t *testing.T) {
	check.EachTier(t, func(t *testing.T, tier *block.Table) {
		guardSingleTiles(t, tier.U8.Single, 2*tier.Tiles.Columns)
		guardSingleTiles(t, tier.F32.Single, 2*tier.Tiles.Columns)
	})
}

func guardSingleTiles[T block.Element](t *testing.T, single block.Single[T], unit int) {
	if single.TileDot == nil {
		return
	}
	stored := newArgument[T](t, 2000)
	list := newArgument[int](t, 9)
	scores := newArgument[float64](t, 2000)
	vectors := newArgument[float32](t, 2000)
	factors := newArgument[float32](t, 2000)
	rng := check.Rand(1)
	for _, shape := range [][3]int{{1, 3, 4}, {2, 6, 9}, {3, 9, 5}} {
		cols, classes, rows := shape[0]*unit, shape[1], rng.Perm(shape[2])
		stride := cols + 3
		a, w, c := digits[T](rng, len(rows)*cols), digits[float32](rng, (classes-1)*stride+cols), digits[float32](rng, len(rows)*classes)
		before := digits[float64](rng, (classes-1)*block.Lanes+block.Group)
		z, g := slices.Clone(before), slices.Clone(w)
		for r := range rows {
			rows[r] *= cols
			for at := range classes * cols {
				k, j := at/cols, at%cols
				g[k*stride+j] += float32(a[rows[r]+j]) * c[(k/block.Tile*len(rows)+r)*block.Tile+k%block.Tile]
				if r < block.Group {
					z[k*block.Lanes+r] += float64(a[rows[r]+j]) * float64(w[k*stride+j])
				}
			}
		}
		for place := range check.Places {
			single.TileDot(scores.hold(before, place), stored.hold(a, place), list.hold(rows[:block.Group], place), vectors.hold(w, place), stride, cols, classes)
			scores.expect(t, "scores", z)
			single.TileAxpy(vectors.held, stored.held, list.hold(rows, place), factors.hold(c, place), stride, cols, classes)
			vectors.expect(t, "sums", g)
			factors.expect(t, "factors", c)
		}
	}
}

func digits[T float64 | float32 | uint8](rng *rand.Rand, n int) []T {
	s := make([]T, n)
	for i := range s {
		s[i] = T(rng.IntN(10))
	}
	return s
}
