// Package step solves the trust-region subproblem
//
//	minimise m(d) = maxᵢ (fᵢ + gᵢ·d + ½ d·Hᵢd)  subject to ‖d‖ ≤ δ.
//
// [Cauchy] minimises along one direction; [Subspace] nearly solves it.
package step

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
)

// A Model is the data of the subproblem.
type Model struct {
	Values []float64
	Grads  [][]float64
	// Multiply sets dst[i] to Hᵢv for every i. It returns false, with dst
	// unset, when the run is to stop; the step is then the best so far.
	Multiply func(dst [][]float64, v []float64) bool
}

// shift sets dst to the values less the largest, so that m(0) is 0.
func (m *Model) shift(dst []float64) {
	largest := floats.Max(m.Values)
	for i, v := range m.Values {
		dst[i] = v - largest
	}
}

// A Step describes a solution d.
type Step struct {
	Decrease float64 // m(0) − m(d)
	Length   float64 // ‖d‖ in the norm of the trust region
	Boundary bool    // whether the radius limited it
	Cut      bool    // whether Multiply gave up
	Solved   bool    // whether the residual fell as far as was asked
	Products int     // calls of Multiply
}

// Cauchy finds the step that minimises the model along the common descent
// direction. It meets the paper's Cauchy condition.
type Cauchy struct {
	line     line
	products [][]float64
}

// NewCauchy returns a solver for q objectives of n variables.
func NewCauchy(q, n int) *Cauchy {
	return &Cauchy{line: newLine(q), products: vec.Table(q, n)}
}

// Solve sets d, given the shortest vector in the gradients' convex hull.
func (c *Cauchy) Solve(d []float64, m *Model, shortest []float64, radius float64) Step {
	clear(d)
	omega := floats.Norm(shortest, 2)
	if omega < 1e-300 {
		return Step{}
	}
	floats.ScaleTo(d, -1/omega, shortest)
	if !m.Multiply(c.products, d) {
		clear(d)
		return Step{Cut: true}
	}
	m.shift(c.line.value)
	for i, g := range m.Grads {
		c.line.slope[i], c.line.curvature[i] = floats.Dot(g, d), floats.Dot(c.products[i], d)
	}
	t, value := c.line.minimize(radius)
	floats.Scale(t, d)
	return Step{Decrease: -value, Length: t, Boundary: t == radius, Products: 1}
}
