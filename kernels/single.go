package kernels

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

// singleKernels run a rough product in float32 arithmetic. Widening bytes or floats is most
// of a pass's work, and this halves or spares it. The columns past the last whole vector
// stay in float64.
type singleKernels struct {
	rows  singleProduct
	v     []float32 // the direction, over scale; for many classes, up to a whole tile of them
	scale float64
}

// A singleProduct is block.Single bound to a matrix. Its vectors are used only past the head.
type singleProduct interface {
	product
	aim(head []float32)
	// These take the columns from j on of many classes, for the group from row r and for the block.
	tileDot(z []float64, rows *rowBlock, r, j, cols, stride int)
	tileAxpy(factors []float32, rows *rowBlock, j, cols, stride int)
}

// singleSource is the row kernels that may have a singleProduct.
type singleSource interface {
	// single returns old if that is theirs, or a new product, or nil.
	single(old singleProduct) singleProduct
}

type denseSingle[T Element] struct {
	*denseKernels[T]
	head []float32
}

func (k *denseKernels[T]) single(old singleProduct) singleProduct {
	if k.Single.Dot == nil || len(k.panels) > 1 || k.panels[0].to < 4*block.Depth {
		return nil
	}
	s, ok := old.(*denseSingle[T])
	if !ok {
		s = &denseSingle[T]{}
	}
	s.denseKernels = k
	return s
}

func (k *denseSingle[T]) aim(head []float32) { k.head = head }

func (k *denseSingle[T]) fuses() bool { return k.Single.Fused != nil && k.denseKernels.fuses() }

func (k *denseSingle[T]) dot(z []float64, rows *rowBlock, v []float64) {
	k.Single.Dot(z, k.values[rows.base:], rows.positions, rows.whileScoring, k.head)
	k.dotRest(z, rows, v)
}

func (k *denseSingle[T]) axpy(c []float64, rows *rowBlock, sum []float64) {
	k.Single.Axpy(c, k.values[rows.base:], rows.positions, rows.whileSumming, rows.head)
	k.axpyRest(c, rows, sum)
}

func (k *denseSingle[T]) dotAndAxpy(z []float64, rows *rowBlock, v, c []float64, earlier *rowBlock, sum []float64) {
	k.Single.Fused(z, k.values[rows.base:], rows.positions, rows.whileScoring, k.head, c, k.values[earlier.base:], earlier.positions, rows.head)
	k.dotRest(z, rows, v)
	k.axpyRest(c, earlier, sum)
}

//go:noinline
func (k *denseSingle[T]) tileDot(z []float64, rows *rowBlock, r, j, cols, stride int) {
	k.Single.TileDot(z, k.values[rows.base+j:], rows.positions[r:], k.head[j:], stride, cols, len(k.head)/stride)
}

//go:noinline
func (k *denseSingle[T]) tileAxpy(factors []float32, rows *rowBlock, j, cols, stride int) {
	k.Single.TileAxpy(rows.head[j:], k.values[rows.base+j:], rows.positions, factors, stride, cols, len(k.head)/stride)
}

func (k *denseSingle[T]) dotRest(z []float64, rows *rowBlock, v []float64) {
	if rest, n := len(k.head), len(rows.positions); rest < len(v) {
		k.NarrowDot(rows.scratch, k.values[rows.base+rest:], rows.positions, nil, v[rest:])
		floats.Add(z[:n], rows.scratch[:n])
	}
}

func (k *denseSingle[T]) axpyRest(c []float64, rows *rowBlock, sum []float64) {
	if rest := len(k.head); rest < len(sum) {
		k.NarrowAxpy(c, k.values[rows.base+rest:], rows.positions, nil, sum[rest:])
	}
}

// load scales the direction into float32's range, and reports whether the kernels can run.
func (k *singleKernels) load(d *definition, v *coefficients) bool {
	source, ok := d.kernels.(singleSource)
	if !ok || d.outputs > 1 && d.tiled == 0 {
		return false
	}
	if k.rows = source.single(k.rows); k.rows == nil {
		return false
	}
	if k.scale = max(floats.Norm(v.w, math.Inf(1)), math.Abs(v.bias)); !(k.scale > 1e-100 && k.scale < 1e100) {
		return false
	}
	n := len(v.w) &^ (block.Depth - 1)
	if d.outputs > 1 {
		n = d.wholeTiles() * d.stride
	}
	if cap(k.v) < n {
		k.v = vec.Aligned32(n)
	}
	k.v = k.v[:n]
	clear(k.v[min(n, len(v.w)):])
	v.w = floats.ScaleTo(v.scratch(len(v.w)), 1/k.scale, v.w)
	v.bias /= k.scale
	for j, w := range v.w[:min(n, len(v.w))] {
		k.v[j] = float32(w)
	}
	k.rows.aim(k.v)
	return true
}

// widen completes a chunk's sums.
func (k *singleKernels) widen(c *chunk) {
	for j, v := range c.rows.head[:min(len(c.rows.head), len(c.sum))] {
		c.sum[j] += float64(v)
	}
	floats.Scale(k.scale, c.sum)
	c.slope *= k.scale
}
