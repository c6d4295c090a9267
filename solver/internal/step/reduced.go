package step

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// reduced is the subproblem in an orthonormal basis of k vectors:
//
//	minimise maxᵢ (cᵢ + gᵢ·y) + ½ y·By  subject to ‖y‖ ≤ δ.
//
// With B + μI = LLᵀ, its dual is a quadratic program over weights u, whose matrix is the Gram
// matrix of the L⁻¹gᵢ. Then y = −(LLᵀ)⁻¹ Σ uᵢgᵢ.
type reduced struct {
	k    int
	c    []float64
	g, b [][]float64 // by objective, and B's lower triangle by row

	// The solution: y, the weights, the radius' multiplier, and each cᵢ + gᵢ·y.
	y, u   []float64
	mu     float64
	levels []float64

	factor   []float64
	whitened [][]float64 // L⁻¹gᵢ
	gram     *simplex.Gram
	solver   *simplex.Solver
}

func newReduced(c []float64, capacity int) *reduced {
	q := len(c)
	return &reduced{
		c:        c,
		g:        vec.Table(q, capacity),
		b:        vec.Table(capacity, capacity),
		y:        make([]float64, capacity),
		u:        make([]float64, q),
		levels:   make([]float64, q),
		factor:   make([]float64, capacity*capacity),
		whitened: vec.Table(q, capacity),
		gram:     simplex.NewGram(q, capacity, nil),
		solver:   simplex.New(q, capacity),
	}
}

// solve sets the solution. If B is not positive definite, μ is at least so large that B + μI is.
func (r *reduced) solve(radius float64) {
	curvature := 0.0
	for a, row := range r.b[:r.k] {
		curvature += 2 * floats.Norm(row[:a+1], 1)
	}
	slope := floats.Norm(r.g[floats.MaxIdx(r.c)][:r.k], 2)
	r.mu = fitRadius(radius, slope, curvature, r.solveShifted)
	for i, g := range r.g {
		r.levels[i] = r.c[i] + small.Dot(r.y[:r.k], g)
	}
}

// solveShifted solves the problem with B + μI and no radius, and returns ‖y‖.
func (r *reduced) solveShifted(mu float64) (length float64) {
	k := r.k
	for a, row := range r.b[:k] {
		copy(r.factor[a*k:], row[:a+1])
		r.factor[a*k+a] += mu
	}
	if !small.Cholesky(r.factor, k) {
		return math.Inf(1)
	}
	for i, g := range r.g {
		copy(r.whitened[i], g[:k])
		small.Forward(r.factor, r.whitened[i][:k])
	}
	r.gram.Reset(r.whitened, r.whitened, k, nil)
	r.solver.Minimize(r.u, r.gram, r.c)
	y := r.y[:k]
	clear(y)
	for i, weight := range r.u {
		floats.AddScaled(y, -weight, r.whitened[i][:k])
	}
	small.Backward(r.factor, y)
	return floats.Norm(y, 2)
}

// decrease returns m(0) − m(y). The levels that have weight are equal, and their weighted
// mean has less rounding error than their largest.
func (r *reduced) decrease() float64 {
	quadratic := 0.0
	for a, row := range r.b[:r.k] {
		quadratic += r.y[a] * (small.Dot(r.y[:a], row) + row[a]*r.y[a]/2)
	}
	return -small.Dot(r.u, r.levels) - quadratic
}
