package step

import (
	"github.com/asmop-go/asmop/internal/sweep"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// A Metric is a positive definite matrix P close to the weighted Hessian. It
// preconditions the subproblem and defines its norm, ‖d‖² = d·Pd.
type Metric interface {
	// Solve sets dst to P⁻¹r.
	Solve(dst, r []float64)
}

// FirstOrder solves the problem
//
//	minimise maxᵢ (fᵢ − φ + gᵢ·d) + ½‖d‖²
//
// in a metric. Its decrease θ is zero exactly where maxᵢ fᵢ is stationary, whereas ω is
// zero at every Pareto-critical point.
type FirstOrder struct {
	// Weights u are the solution, with d = −P⁻¹ Σ uᵢgᵢ, and the next one's first guess.
	Weights []float64

	model  *Model
	metric Metric
	theta  float64
	c      []float64   // fᵢ − φ
	solved [][]float64 // P⁻¹gᵢ
	gram   *simplex.Gram
	solver *simplex.Solver
	first  vector
	sweep  *sweep.Sweep
}

// NewFirstOrder returns a solver for q objectives of n variables.
func NewFirstOrder(q, n int, metric Metric, s *sweep.Sweep) *FirstOrder {
	t := vec.Table(q+2, n)
	return &FirstOrder{
		Weights: simplex.Uniform(q), metric: metric, c: make([]float64, q), solved: t[2:],
		gram: simplex.NewGram(q, n, s), sweep: s, solver: simplex.New(q, n), first: vector{v: t[0], pv: t[1]},
	}
}

// Prepare sets the model, solves the problem and returns θ. It must be called again
// when the model or the metric changes.
func (f *FirstOrder) Prepare(m *Model) (theta float64) {
	f.model = m
	m.shift(f.c)
	for i, g := range m.Grads {
		f.metric.Solve(f.solved[i], g)
	}
	f.gram.Reset(m.Grads, f.solved, len(f.first.v), nil)
	f.solver.Minimize(f.Weights, f.gram, f.c)
	// The Gram matrix would lose half the digits of a short combination.
	f.theta = max(0, f.combination(&f.first, f.Weights).Inner(f.first.v, f.first.pv))/2 + f.Gap()
	return f.theta
}

// Gap returns the part of θ that is Σ uᵢ(φ − fᵢ), with φ the largest in the model.
func (f *FirstOrder) Gap() float64 { return -small.Dot(f.Weights, f.c) }

// Gradient returns Σ uᵢgᵢ.
func (f *FirstOrder) Gradient() []float64 { return f.first.pv }

// combination has the sweep set t to P⁻¹ Σ uᵢgᵢ.
func (f *FirstOrder) combination(t *vector, u []float64) *sweep.Sweep {
	return f.sweep.AddEach(u, f.solved).Store(t.v).AddEach(u, f.model.Grads).Store(t.pv)
}
