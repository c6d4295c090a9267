package kernels

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// singleKernels run a rough Hessian product in single precision. Converting stored bytes or
// float32 to float64 is most of a pass's work; this halves it for the first and spares it for the
// second. Only the head of a row, its whole vectors, is in float32, and the rest stays in float64.
type singleKernels struct {
	product matrix.SingleProduct
	// v is the head of the product's vector, divided by scale. With a score for each class it
	// holds all their vectors, and then zeros up to a whole tile of classes.
	v     []float32
	scale float64
}

// load prepares a product with v, and reports whether it can run in single precision. If so, it
// has divided v by its largest element, to bring it into float32's range.
func (k *singleKernels) load(d *definition, v *coefficients) bool {
	const smallestScale, largestScale = 1e-100, 1e100 // scaling by these is far from overflow
	if d.outputs > 1 && d.tiledClasses == 0 {
		return false
	}
	k.product = matrix.Single(d.kernels, k.product)
	if k.product == nil {
		return false
	}
	k.scale = max(floats.Norm(v.w, math.Inf(1)), math.Abs(v.bias))
	if inRange := k.scale > smallestScale && k.scale < largestScale; !inRange {
		return false
	}
	v.w = floats.ScaleTo(vec.Resize(&v.buffer, len(v.w)), 1/k.scale, v.w)
	v.bias /= k.scale

	n := len(v.w) &^ (block.Depth - 1)
	if d.outputs > 1 {
		n = d.paddedClasses() * d.stride
	}
	if cap(k.v) < n {
		k.v = vec.Aligned32(n)
	}
	k.v = k.v[:n]
	head := v.w[:min(n, len(v.w))]
	for j, w := range head {
		k.v[j] = float32(w)
	}
	clear(k.v[len(head):])
	k.product.SetHead(k.v)
	return true
}

// finish adds a chunk's float32 sums to its float64 ones, and undoes load's scaling.
func (k *singleKernels) finish(c *chunk) {
	for j, v := range c.rows.HeadSum[:min(len(c.rows.HeadSum), len(c.sum))] {
		c.sum[j] += float64(v)
	}
	floats.Scale(k.scale, c.sum)
	c.interceptSum *= k.scale
}
