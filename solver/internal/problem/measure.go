package problem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
)

// A Measure says how close to stationary the current point is on its samples.
type Measure struct {
	// Shortest is the shortest vector in the convex hull of the terms'
	// gradients and Weights are its weights, as of the latest Omega.
	Shortest, Weights []float64
	// Shares are the plain objectives' weights, as of the latest Balance.
	Shares []float64

	problem      *Problem
	solver       *simplex.Solver
	gram, u, sum []float64
}

// NewMeasure returns a measure of p.
func NewMeasure(p *Problem) *Measure {
	q := len(p.Terms)
	return &Measure{
		Shortest: vec.Aligned(p.Vars), Weights: simplex.Uniform(q), Shares: simplex.Uniform(q),
		problem: p, solver: simplex.New(q), gram: make([]float64, q*q), u: make([]float64, q), sum: vec.Aligned(p.Vars),
	}
}

// Omega returns the paper's marginal function ω of the terms.
func (m *Measure) Omega() float64 {
	return m.solver.Shortest(m.Shortest, m.Weights, m.problem.Here.Grads)
}

// PlainOmega returns ω of the objectives without their preferences. It leaves
// no trace, so that watching a run does not change it.
func (m *Measure) PlainOmega() float64 {
	terms, grads := m.problem.Terms, m.problem.Here.Grads
	simplex.Gram(m.gram, grads, grads)
	for at := range m.gram {
		m.gram[at] /= terms[at/len(terms)].Weight * terms[at%len(terms)].Weight
	}
	copy(m.u, m.Shares)
	m.solver.Minimize(m.u, m.gram, nil)
	for i := range terms {
		m.u[i] /= terms[i].Weight
	}
	simplex.Combine(m.sum, m.u, grads)
	return floats.Norm(m.sum, 2)
}

// Balance takes weights u of the terms and sets Shares to match. It returns the
// length of the plain gradients' combination, which is at least their ω, and the
// mean distance of the terms below the largest.
func (m *Measure) Balance(u []float64) (residual, gap float64) {
	here := m.problem.Here
	for i := range u {
		m.Shares[i] = u[i] * m.problem.Terms[i].Weight
	}
	total, phi := vec.Sum(m.Shares), here.Phi()
	for i := range u {
		m.Shares[i] /= total
		gap += m.Shares[i] * (phi - here.Values[i])
	}
	simplex.Combine(m.sum, u, here.Grads)
	return floats.Norm(m.sum, 2) / total, gap
}
