package kernels

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

// singleKernels run a rough product on bytes in float32 arithmetic. Converting
// bytes is most of a pass's work, and this halves it. The columns past the last
// whole vector stay in float64.
type singleKernels struct {
	block.Single
	exact  block.Rows[uint8]
	values []uint8
	v      []float32 // the direction, over scale
	scale  float64
}

// bind reports whether the matrix and the tier allow these kernels.
func (k *singleKernels) bind(m *Matrix, t *block.Table) bool {
	bytes, ok := m.store.(dense[uint8])
	if !ok || t.Single.Dot == nil || m.cols < 4*block.Depth || m.cols > panel {
		return false
	}
	if k.Single, k.exact, k.values = t.Single, t.U8, bytes.values; k.v == nil {
		k.v = vec.Aligned32(m.cols &^ (block.Depth - 1))
	}
	return true
}

// load scales the direction into float32's range, and reports whether it could.
func (k *singleKernels) load(v *coefficients) bool {
	if k.scale = max(floats.Norm(v.w, math.Inf(1)), math.Abs(v.bias)); !(k.scale > 1e-100 && k.scale < 1e100) {
		return false
	}
	v.w = floats.ScaleTo(v.scratch(), 1/k.scale, v.w)
	v.bias /= k.scale
	for j := range k.v {
		k.v[j] = float32(v.w[j])
	}
	return true
}

// dot uses scratch, which is as long as z.
func (k *singleKernels) dot(z, scratch []float64, positions, ahead []int, v []float64) {
	k.Dot(z, k.values, positions, ahead, k.v)
	if rest := len(k.v); rest < len(v) {
		k.exact.Dot(scratch, k.values[rest:], positions, nil, v[rest:])
		floats.Add(z[:len(positions)], scratch[:len(positions)])
	}
}

// axpy adds to head, and to sum past head's length.
func (k *singleKernels) axpy(c []float64, positions, ahead []int, head []float32, sum []float64) {
	k.Axpy(c, k.values, positions, ahead, head)
	if rest := len(head); rest < len(sum) {
		k.exact.Axpy(c, k.values[rest:], positions, nil, sum[rest:])
	}
}

// widen completes a chunk's sums.
func (k *singleKernels) widen(c *chunk) {
	for j, v := range c.head {
		c.sum[j] = float64(v)
	}
	floats.Scale(k.scale, c.sum)
	c.slope *= k.scale
}
