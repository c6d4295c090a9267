// Package secant corrects a model Hessian by the curvature that recent steps have shown, with
// the limited-memory BFGS formula.
package secant

import (
	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// A Matrix B is a base matrix, updated so that Bs = y for its latest pair: a step s, and the
// change y that it made in the gradient. It is a step.Norm.
type Matrix struct {
	// Scale multiplies the base's inverse.
	Scale float64

	base   step.Norm
	sweep  *sweep.Sweep
	pairs  []pair // the oldest first; the rest of the capacity is their memory
	memory int    // the most pairs
	work   []float64
}

type pair struct {
	s, y      []float64
	curvature float64 // s·y
	alpha     float64 // scratch of Solve
}

// New returns a matrix that equals its base. It remembers up to so many pairs.
func New(base step.Norm, memory int, w *sweep.Sweep) *Matrix {
	return &Matrix{Scale: 1, base: base, sweep: w, memory: memory}
}

// allocate makes room for all the pairs of n variables. Many runs never add one.
func (m *Matrix) allocate(n int) {
	vectors := vec.Table(2*m.memory+1, n)
	pairs := make([]pair, m.memory)
	for k := range pairs {
		pairs[k] = pair{s: vectors[2*k+1], y: vectors[2*k+2]}
	}
	m.pairs = pairs[:0]
	m.work = vectors[0]
}

// Reset makes the matrix equal to its base.
func (m *Matrix) Reset() {
	m.pairs = m.pairs[:0]
	m.Scale = 1
}

// Solve sets dst to B⁻¹r, by the two-loop recursion.
func (m *Matrix) Solve(dst, r []float64) {
	for k := len(m.pairs) - 1; k >= 0; k-- {
		p := &m.pairs[k]
		p.alpha = m.sweep.Inner(p.s, r) / p.curvature
		m.sweep.Add(1, r).Add(-p.alpha, p.y).Store(m.work)
		r = m.work
	}
	m.sweep.Run()
	m.base.Solve(dst, r)
	if m.Scale != 1 {
		m.sweep.Add(m.Scale, dst).Store(dst)
	}
	for _, p := range m.pairs {
		beta := m.sweep.Inner(p.y, dst) / p.curvature
		m.sweep.Add(1, dst).Add(p.alpha-beta, p.s).Store(dst)
	}
	m.sweep.Run()
}

// Update adds the pair of a step s that changed the gradient by y, where the model expected Bs.
// It overwrites y. It also scales the base towards what the step found, since curvature tends
// to change alike in all directions.
func (m *Matrix) Update(s, y, bs []float64) {
	const (
		leastCurvature = 0.2 // of the model's, by Powell's rule
		mostScaling    = 2   // one direction is slight evidence for the others
	)
	found, expected := m.sweep.Inner(s, y), m.sweep.Inner(s, bs)
	if found < leastCurvature*expected { // damping keeps B positive definite where the objective is not convex
		share := (1 - leastCurvature) * expected / (expected - found)
		m.sweep.Add(share, y).Add(1-share, bs).Store(y).Run()
		found = leastCurvature * expected
	}
	if !(found > vec.Tiny) || !vec.Finite(found) {
		return
	}
	m.Scale *= min(max(expected/found, 1.0/mostScaling), mostScaling)
	if m.pairs == nil {
		m.allocate(len(s))
	}
	if len(m.pairs) == cap(m.pairs) {
		oldest := m.pairs[0]
		copy(m.pairs, m.pairs[1:])
		m.pairs[len(m.pairs)-1] = oldest
	} else {
		m.pairs = m.pairs[:len(m.pairs)+1]
	}
	latest := &m.pairs[len(m.pairs)-1]
	copy(latest.s, s)
	copy(latest.y, y)
	latest.curvature = found
}
