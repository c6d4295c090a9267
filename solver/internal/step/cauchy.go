package step

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Cauchy finds the step that minimises the model along the common descent
// direction. It meets the paper's Cauchy condition.
type Cauchy struct {
	multiply func(dst [][]float64, v []float64) bool
	line     line
	products [][]float64
}

// NewCauchy returns a solver for q objectives of n variables. multiply sets dst[i] to Hᵢv for
// every i, or returns false if the run is to stop.
func NewCauchy(q, n int, multiply func(dst [][]float64, v []float64) bool) *Cauchy {
	return &Cauchy{multiply: multiply, line: newLine(q), products: vec.Table(q, n)}
}

// Solve sets d, given the shortest vector in the gradients' convex hull.
func (c *Cauchy) Solve(d []float64, m *Model, shortest []float64, radius float64) Step {
	clear(d)
	omega := floats.Norm(shortest, 2)
	if omega < vec.Tiny {
		return Step{}
	}
	floats.ScaleTo(d, -1/omega, shortest)
	if !c.multiply(c.products, d) {
		clear(d)
		return Step{}
	}
	m.shift(c.line.value)
	for i, g := range m.Grads {
		c.line.slope[i] = floats.Dot(g, d)
		c.line.curvature[i] = floats.Dot(c.products[i], d)
	}
	t, value := c.line.minimize(radius)
	floats.Scale(t, d)
	return Step{Decrease: -value, Length: t, Boundary: t == radius, Products: 1}
}
