package matrix

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// A SingleProduct is a Product in single precision: block.Single bound to a matrix.
//
// It takes the head of a row, which is its leading columns, in float32: there Dot multiplies by
// the vector given to SetHead, and Axpy adds to Block.HeadSum. The float64 vectors that Dot and
// Axpy are passed serve only for the remaining columns, the tail.
type SingleProduct interface {
	Product
	// SetHead sets the vector that rows are multiplied by. With one output, its length is
	// that of the head. With many classes it holds a vector for each.
	SetHead(v []float32)
	// TileDot scores the group of rows that starts at the block's r-th, for every class, on
	// cols columns from column j on. The classes' vectors start stride elements apart.
	TileDot(z []float64, rows *Block, r, j, cols, stride int)
	// TileAxpy adds the same columns of all the block's rows, times their factors, to each
	// class's part of Block.HeadSum.
	TileAxpy(factors []float32, rows *Block, j, cols, stride int)
}

// Single returns the SingleProduct on the same rows as k, or nil if they have none. To spare an
// allocation it reuses old, the result of an earlier call, where it can.
func Single(k Kernels, old SingleProduct) SingleProduct {
	if source, ok := k.(singleSource); ok {
		return source.single(old)
	}
	return nil
}

// singleSource is a denseKernels of any element type.
type singleSource interface {
	single(old SingleProduct) SingleProduct
}

func (k *denseKernels[T]) single(old SingleProduct) SingleProduct {
	const fewestColumns = 4 * block.Depth // in narrower rows the tail is too much of the work
	if k.tier.Single.Dot == nil || len(k.panels) > 1 || k.panels[0].to < fewestColumns {
		return nil
	}
	s, ok := old.(*denseSingle[T])
	if !ok {
		s = &denseSingle[T]{}
	}
	s.denseKernels = k
	return s
}

type denseSingle[T Element] struct {
	*denseKernels[T]
	head []float32
}

func (k *denseSingle[T]) SetHead(v []float32) { k.head = v }

func (k *denseSingle[T]) fuses() bool { return k.tier.Single.Fused != nil && k.denseKernels.fuses() }

func (k *denseSingle[T]) Dot(z []float64, rows *Block, v []float64) {
	k.tier.Single.Dot(z, k.values[rows.Base:], rows.Positions, rows.WhileScoring, k.head)
	k.dotTail(z, rows, v)
}

func (k *denseSingle[T]) Axpy(c []float64, rows *Block, sum []float64) {
	k.tier.Single.Axpy(c, k.values[rows.Base:], rows.Positions, rows.WhileSumming, rows.HeadSum)
	k.axpyTail(c, rows, sum)
}

func (k *denseSingle[T]) DotAndAxpy(z []float64, rows *Block, v, c []float64, earlier *Block, sum []float64) {
	k.tier.Single.Fused(z, k.values[rows.Base:], rows.Positions, rows.WhileScoring, k.head,
		c, k.values[earlier.Base:], earlier.Positions, rows.HeadSum)
	k.dotTail(z, rows, v)
	k.axpyTail(c, earlier, sum)
}

func (k *denseSingle[T]) dotTail(z []float64, rows *Block, v []float64) {
	if tail := len(k.head); tail < len(v) {
		n := len(rows.Positions)
		k.tier.NarrowDot(rows.Scratch, k.values[rows.Base+tail:], rows.Positions, nil, v[tail:])
		floats.Add(z[:n], rows.Scratch[:n])
	}
}

func (k *denseSingle[T]) axpyTail(c []float64, rows *Block, sum []float64) {
	if tail := len(k.head); tail < len(sum) {
		k.tier.NarrowAxpy(c, k.values[rows.Base+tail:], rows.Positions, nil, sum[tail:])
	}
}

// These two are not inlined, so that the goroutine can be preempted between kernel calls.

//go:noinline
func (k *denseSingle[T]) TileDot(z []float64, rows *Block, r, j, cols, stride int) {
	classes := len(k.head) / stride
	k.tier.Single.TileDot(z, k.values[rows.Base+j:], rows.Positions[r:], k.head[j:], stride, cols, classes)
}

//go:noinline
func (k *denseSingle[T]) TileAxpy(factors []float32, rows *Block, j, cols, stride int) {
	classes := len(k.head) / stride
	k.tier.Single.TileAxpy(rows.HeadSum[j:], k.values[rows.Base+j:], rows.Positions, factors, stride, cols, classes)
}
