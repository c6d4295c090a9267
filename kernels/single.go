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
	singleRows
	v     []float32 // the direction, over scale
	scale float64
}

// singleRows is block.Single bound to a matrix.
type singleRows interface {
	// dotIn uses scratch, which is as long as z.
	dotIn(z, scratch []float64, rows *rowBlock, head []float32, v []float64)
	// axpyIn adds to head, and to sum past head's length.
	axpyIn(c []float64, rows *rowBlock, head []float32, sum []float64)
	hasSingle() bool
}

func (k *denseKernels[T]) hasSingle() bool {
	return k.Single.Dot != nil && len(k.panels) == 1 && k.panels[0].to >= 4*block.Depth
}

func (k *denseKernels[T]) dotIn(z, scratch []float64, rows *rowBlock, head []float32, v []float64) {
	k.Single.Dot(z, k.values[rows.base:], rows.positions, rows.whileScoring, head)
	if rest, n := len(head), len(rows.positions); rest < len(v) {
		k.NarrowDot(scratch, k.values[rows.base+rest:], rows.positions, nil, v[rest:])
		floats.Add(z[:n], scratch[:n])
	}
}

func (k *denseKernels[T]) axpyIn(c []float64, rows *rowBlock, head []float32, sum []float64) {
	k.Single.Axpy(c, k.values[rows.base:], rows.positions, rows.whileSumming, head)
	if rest := len(head); rest < len(sum) {
		k.NarrowAxpy(c, k.values[rows.base+rest:], rows.positions, nil, sum[rest:])
	}
}

// load scales the direction into float32's range, and reports whether the kernels can run.
func (k *singleKernels) load(kernels rowKernels, v *coefficients) bool {
	var ok bool
	if k.singleRows, ok = kernels.(singleRows); !ok || !k.hasSingle() {
		return false
	}
	if k.scale = max(floats.Norm(v.w, math.Inf(1)), math.Abs(v.bias)); !(k.scale > 1e-100 && k.scale < 1e100) {
		return false
	}
	if k.v == nil {
		k.v = vec.Aligned32(len(v.w) &^ (block.Depth - 1))
	}
	v.w = floats.ScaleTo(v.scratch(), 1/k.scale, v.w)
	v.bias /= k.scale
	for j := range k.v {
		k.v[j] = float32(v.w[j])
	}
	return true
}

// widen completes a chunk's sums.
func (k *singleKernels) widen(c *chunk) {
	for j, v := range c.head {
		c.sum[j] = float64(v)
	}
	floats.Scale(k.scale, c.sum)
	c.slope *= k.scale
}
