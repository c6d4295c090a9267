package kernels

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// coefficients is a vector of variables as the kernels take it: the feature scales are folded
// into w, so that rows can be read as they are stored, and the intercept is apart. With a score
// for each class, w holds every class's coefficients and intercept, laid out as tiling says if
// the tile kernels read it.
type coefficients struct {
	w      []float64 // part of the caller's vector, or of buffer
	bias   float64
	stride int // from one class to the next
	buffer []float64
}

// load sets c from a vector of the objective's variables.
func (c *coefficients) load(d *definition, x []float64) {
	if d.loss.PerClass() {
		c.loadClasses(d, x)
		return
	}
	cols := d.matrix.Cols()
	c.w = x[:cols]
	if d.scales != nil {
		c.w = floats.MulTo(vec.Resize(&c.buffer, cols), c.w, d.scales)
	}
	c.bias = 0
	if d.hasIntercept() {
		c.bias = x[cols]
	}
}

func (c *coefficients) loadClasses(d *definition, x []float64) {
	if d.tiledClasses == 0 && d.scales == nil {
		c.w = x
		c.stride = d.width
		return
	}
	c.stride = d.stride
	c.w = vec.Resize(&c.buffer, d.outputs*d.stride)
	for k := range d.outputs {
		w := c.w[k*d.stride:][:d.stride]
		copy(w, x[k*d.width:][:d.width])
		clear(w[d.width:])
		if d.scales != nil {
			floats.Mul(w[:len(d.scales)], d.scales)
		}
	}
}

// class returns the coefficients of one class.
func (c *coefficients) class(d *definition, k int) coefficients {
	w, cols := c.w[k*c.stride:], d.matrix.Cols()
	if !d.hasIntercept() {
		return coefficients{w: w[:cols]}
	}
	return coefficients{w: w[:cols], bias: w[cols]}
}
