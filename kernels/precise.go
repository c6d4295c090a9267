package kernels

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/matrix"
)

func (o hints) Precise(grad, x []float64, batch []int) float64 {
	if grad == nil {
		return o.value(useCompensated, x, batch)
	}
	return o.gradient(useCompensated, grad, x, batch)
}

// A compensatedDot multiplies a row and a vector as if in twice the precision, by
// Ogita, Rump and Oishi's method.
type compensatedDot struct {
	w        []float64
	sum      float64
	roundoff float64                      // what rounding has left out of sum
	visit    func(col int, value float64) // add, bound once so that a call does not allocate
}

// score returns the score of the row at a position, with the intercept.
func (d *compensatedDot) score(m *matrix.Matrix, position int, c *coefficients) float64 {
	d.w = c.w
	d.sum = c.bias
	d.roundoff = 0
	m.NonZeros(position, d.visit)
	d.w = nil
	return d.sum + d.roundoff
}

func (d *compensatedDot) add(col int, value float64) {
	product := float64(value * d.w[col]) // the conversion keeps the compiler from fusing
	productError := math.FMA(value, d.w[col], -product)
	sum := d.sum + product
	added := sum - d.sum
	sumError := (d.sum - (sum - added)) + (product - added)
	d.sum = sum
	d.roundoff += sumError + productError
}
