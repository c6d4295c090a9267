// Package precond keeps the metric P of the fast preset: a matrix close to the
// weighted sum of the objectives' Hessians that is cheap to solve with.
//
// P has three layers. Eliminating the intercept centres the columns, which
// removes offsets. The exact diagonal of what is left removes their scales. A
// sketch of rows drawn by curvature then removes correlations, where that pays.
// Objectives that offer no curvature get the Euclidean metric.
package precond

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// A Metric is P.
type Metric struct {
	problem *problem.Problem
	sources []hint.Source
	threads int

	weights []float64 // of the plain objectives in P
	moments
	scratch [3][]float64
	sketch  *sketch // nil if it would not pay

	built    bool
	rowBytes float64
	// spent counts the passes that a fresh metric might have saved.
	spent float64
}

// moments are P's first two layers.
type moments struct {
	centre   []float64 // the columns' means by curvature; zero without an intercept
	variance []float64 // their curvature once centred, less what may be rounding
	penalty  []float64
	inverse  []float64 // of P's diagonal
}

// New returns the metric of p, to be built by the first Update.
func New(p *problem.Problem, threads int) *Metric {
	m := &Metric{problem: p, threads: threads, weights: make([]float64, len(p.Terms))}
	for i := range p.Terms {
		s, _ := hint.Of(p.Terms[i].Objective)
		if s == nil {
			return &Metric{}
		}
		m.sources = append(m.sources, s)
	}
	t := vec.Table(7, p.Vars)
	m.moments, m.scratch = moments{t[0], t[1], t[2], t[3]}, [3][]float64(t[4:])
	return m
}

// Curved reports whether the metric comes from the objectives' curvature.
func (m *Metric) Curved() bool { return m.sources != nil }

// Spent records the Hessian products of a step and the rows that they read. No
// metric avoids the first two.
func (m *Metric) Spent(products int, rows int64) {
	if m.Curved() && products > 2 {
		m.spent += float64(rows) / float64(m.problem.TotalRows()) * float64(products-2) / float64(products)
	}
}

// Hurry makes the next Update build a sketch that was put off. After a warm start
// there are no easy first steps to wait out.
func (m *Metric) Hurry() {
	if m.sketch != nil && m.sketch.waiting {
		m.spent = m.buildCost()
	}
}

// Patience returns how many products a step may take before the metric had
// better be rebuilt.
func (m *Metric) Patience() int {
	if m.sketch != nil && m.sketch.waiting {
		return 2 + max(2, int(m.buildCost()-m.spent))
	}
	return 250
}

// Update rebuilds the metric at the current point for the terms' weights u, and
// reports whether it did. It waits until the products since the last build have
// cost as much as a new one, which bounds the time wasted either way.
func (m *Metric) Update(u []float64) bool {
	if !m.Curved() || m.built && m.spent < m.buildCost() && !m.bargain() {
		return false
	}
	for i := range u { // an objective without weight now may gain some
		m.weights[i] = m.problem.Terms[i].Weight * (0.9*u[i] + 0.1/float64(len(u)))
	}
	m.measure()
	if !m.built {
		m.sketch = newSketch(m)
	}
	if m.sketch != nil {
		m.sketch.build(!m.built)
	}
	m.built, m.spent = true, 0
	return true
}

// bargain reports whether the samples are large enough for a good sketch and still
// small enough that building it costs little beside the full passes to come.
func (m *Metric) bargain() bool {
	rows := 0
	for i := range m.problem.Terms {
		rows += m.problem.Terms[i].Sample.Size()
	}
	return m.sketch != nil && !m.problem.Full() && rows >= 8*m.sketch.room && m.sketch.cycles < m.passCycles()/2
}

// passCycles estimates the time of a pass. The clock would be more exact, but
// results must not depend on it.
func (m *Metric) passCycles() float64 {
	perRow := 20 + min(m.rowBytes/4, max(m.rowBytes/10, float64(m.problem.Vars)/4))
	return perRow*float64(m.problem.TotalRows()) + 2e4
}

// buildCost returns the time of a build, in passes. A sketch counts half, since
// the steps still to come are harder than those so far.
func (m *Metric) buildCost() float64 {
	if m.sketch == nil {
		return 4
	}
	return 1.5 + m.sketch.cycles/m.passCycles()/2
}

// measure computes the moments.
func (m *Metric) measure() {
	p, diagonal, intercept, penalty := m.problem, m.scratch[0], m.scratch[1], m.scratch[2]
	clear(m.centre)
	clear(m.variance)
	clear(m.penalty)
	m.rowBytes = 0
	for i, s := range m.sources {
		t := &p.Terms[i]
		bytes := s.Moments(diagonal, intercept, penalty, p.Here.X, t.Sample.Batch())
		p.Read += int64(t.Sample.Size())
		m.rowBytes += float64(bytes) * float64(t.Rows) / float64(p.TotalRows())
		floats.AddScaled(m.variance, m.weights[i], diagonal)
		floats.AddScaled(m.centre, m.weights[i], intercept)
		floats.AddScaled(m.penalty, m.weights[i], penalty)
	}
	last := p.Vars - 1
	total := m.centre[last]
	m.centre[last] = 0
	for j, square := range m.variance {
		variance, rounding := square, 1e-14*square
		if total > 0 {
			m.centre[j] /= total
			variance -= total * m.centre[j] * m.centre[j]
		}
		m.variance[j] = max(0, variance-rounding)
		if m.inverse[j] = 1 / (max(variance, rounding) + m.penalty[j]); !(m.inverse[j] < 1e280) {
			m.inverse[j] = 1 // a column of zeros
		}
	}
	if total > 0 {
		m.variance[last] = 0 // the intercept takes no part in the sketch
	}
}

// Solve sets dst to P⁻¹r.
func (m *Metric) Solve(dst, r []float64) {
	if !m.built {
		copy(dst, r)
		return
	}
	last, centred := len(r)-1, m.scratch[0]
	floats.AddScaledTo(centred, r, -r[last], m.centre)
	floats.MulTo(dst, centred, m.inverse)
	if m.sketch != nil {
		m.sketch.solve(dst, centred)
	}
	dst[last] -= floats.Dot(m.centre, dst)
}
