// Package secant stands in for the Hessian of an objective that has none, with
// a limited-memory BFGS matrix.
package secant

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
)

// A Matrix is B = γI + Σₖ (yₖyₖᵀ − aₖaₖᵀ): one normalised pair of terms for each
// remembered step sₖ, with aₖ along the product of sₖ and the terms before it.
type Matrix struct {
	scale   float64
	count   int
	s, y, a [][]float64
	bs      []float64
}

// New returns a matrix of n variables. It is zero, a first-order model, until
// an update shows some curvature.
func New(n int) *Matrix {
	memory := min(2*n+2, max(5, min(30, 1<<20/n)))
	return &Matrix{s: vec.Table(memory, n), y: vec.Table(memory, n), a: vec.Table(memory, n), bs: make([]float64, n)}
}

// Multiply sets dst to Bv.
func (m *Matrix) Multiply(dst, v []float64) { m.multiply(dst, v, m.count) }

func (m *Matrix) multiply(dst, v []float64, terms int) {
	floats.ScaleTo(dst, m.scale, v)
	for k := range terms {
		floats.AddScaled(dst, floats.Dot(m.y[k], v), m.y[k])
		floats.AddScaled(dst, -floats.Dot(m.a[k], v), m.a[k])
	}
}

// Update learns from a step s that took the gradient from before to after.
func (m *Matrix) Update(s, before, after []float64) {
	m.Multiply(m.bs, s)
	if m.count == len(m.s) {
		rotate(m.s)
		rotate(m.y)
		m.count--
	}
	y := m.y[m.count]
	floats.SubTo(y, after, before)
	// Powell's damping keeps B positive definite where the objective is not convex.
	sy, sbs := floats.Dot(s, y), floats.Dot(s, m.bs)
	if sy < 1e-3*sbs {
		share := 0.8 * sbs / (sbs - sy)
		floats.Scale(share, y)
		floats.AddScaled(y, 1-share, m.bs)
		sy = 0.2 * sbs
	}
	if scale := sy / floats.Dot(s, s); scale > 0 && vec.Finite(scale) {
		copy(m.s[m.count], s)
		floats.Scale(1/math.Sqrt(sy), y)
		m.scale = math.Sqrt(scale * floats.Dot(y, y)) // between the two Barzilai–Borwein values
		m.count++
	}
	m.rebuild()
}

func (m *Matrix) rebuild() {
	for k := range m.count {
		m.multiply(m.a[k], m.s[k], k)
		curvature := floats.Dot(m.a[k], m.s[k])
		if !(curvature > 0) { // lost to rounding: start again
			m.count = 0
			return
		}
		floats.Scale(1/math.Sqrt(curvature), m.a[k])
	}
}

// rotate moves the oldest vector to the end.
func rotate(table [][]float64) {
	oldest := table[0]
	copy(table, table[1:])
	table[len(table)-1] = oldest
}
