package problem

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
)

// A Measure says how close to stationary the current point is on its samples. It sees
// the working set only.
type Measure struct {
	// Shortest is the shortest vector in the convex hull of the terms'
	// gradients and Weights are its weights, by slot, as of the latest Omega.
	Shortest, Weights []float64
	// Shares are the plain objectives' weights, as of the latest Balance.
	Shares []float64

	problem  *Problem
	solver   *simplex.Solver
	gram     *simplex.Gram
	u, scale []float64
}

// NewMeasure returns a measure of p.
func NewMeasure(p *Problem) *Measure {
	m := &Measure{Shortest: vec.Aligned(p.Vars), Shares: simplex.Uniform(len(p.Terms)), problem: p}
	m.resize()
	return m
}

// resize follows the working set.
func (m *Measure) resize() {
	if q, n := len(m.problem.Working), m.problem.Vars; len(m.u) != q {
		m.Weights = simplex.Uniform(q)
		m.u = make([]float64, q)
		m.scale = make([]float64, q)
		if q > 1 {
			m.solver = simplex.New(q, n)
			m.gram = simplex.NewGram(q, n, m.problem.Sweep)
		}
	}
}

// Omega returns the paper's marginal function ω of the terms.
func (m *Measure) Omega() float64 {
	m.resize()
	return m.shortest(m.Shortest, m.Weights, nil)
}

func (m *Measure) shortest(dst, u, scale []float64) float64 {
	grads := m.problem.Here.Grads
	if len(u) > 1 {
		m.gram.Reset(grads, grads, len(dst), scale)
		m.solver.Minimize(u, m.gram, nil)
	}
	if scale != nil {
		floats.Mul(u, scale)
	}
	return m.length(dst, u)
}

// length sets dst to a combination of the gradients, and returns its length.
func (m *Measure) length(dst, u []float64) float64 {
	return vec.NormGiven(dst, m.problem.Sweep.AddEach(u, m.problem.Here.Grads).Store(dst).Inner(dst, dst))
}

// PlainOmega returns ω of the objectives without their preferences, or if pooled a bound on it. It leaves
// no trace, so that watching a run does not change it.
func (m *Measure) PlainOmega() float64 {
	m.resize()
	for slot, i := range m.problem.Working {
		m.u[slot] = m.Shares[i]
		m.scale[slot] = 1 / m.problem.Mass(i)
	}
	if vec.Sum(m.u) == 0 {
		m.u[0] = 1
	}
	floats.Scale(1/vec.Sum(m.u), m.u)
	return m.shortest(m.problem.Scratch[0], m.u, m.scale)
}

// Balance takes weights u of the slots and sets Shares to match. It returns the
// length of the plain gradients' combination, which is at least their ω, and the
// mean distance of the terms below the largest.
func (m *Measure) Balance(u []float64) (residual, gap float64) {
	here := m.problem.Here
	m.problem.Shares(m.Shares, u)
	total, phi := vec.Sum(m.Shares), here.Phi()
	for i := range m.Shares {
		m.Shares[i] /= total
	}
	for slot, i := range m.problem.Working {
		gap += u[slot] * m.problem.Mass(i) / total * (phi - here.Values[i])
	}
	return m.length(m.problem.Scratch[0], u) / total, gap
}
