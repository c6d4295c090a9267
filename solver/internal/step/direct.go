package step

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// Direct solves the subproblem whose Hessian is the norm's own matrix P. Without a radius that is
//
//	minimise maxᵢ (fᵢ − φ + gᵢ·d) + ½ d·Pd,
//
// whose solution is d = −P⁻¹ Σ uᵢgᵢ for some weights u. Its decrease θ is zero exactly where
// φ = maxᵢ fᵢ is stationary, whereas ω is zero at every Pareto-critical point.
type Direct struct {
	// Weights are u as of the latest Prepare, and the next one's first guess.
	Weights []float64
	// Multipliers are the weights of the latest step.
	Multipliers []float64

	model *Model
	norm  Norm
	sweep *sweep.Sweep
	// smooth is the part of θ that is ½ d·Pd.
	smooth float64

	gaps   []float64   // fᵢ − φ
	linear []float64   // the linear term of a quadratic program
	solved [][]float64 // P⁻¹gᵢ, for those that gram has asked for
	known  []bool      // which those are
	gram   *simplex.Gram
	solver *simplex.Solver
	// The latest combination Σ uᵢgᵢ, and P⁻¹ times it.
	gradient, direction []float64
	asPrepared          bool    // whether those are still for Weights
	stiffness           float64 // 1 + μ of the latest step
}

// NewDirect returns a solver for q objectives of n variables.
func NewDirect(q, n int, norm Norm, s *sweep.Sweep) *Direct {
	vectors := vec.Table(q+2, n)
	bySlot := make([]float64, 4*q)
	vec.Fill(bySlot[:2*q], 1/float64(q))
	f := &Direct{
		Weights:     bySlot[:q:q],
		Multipliers: bySlot[q:][:q:q],
		norm:        norm,
		sweep:       s,
		gaps:        bySlot[2*q:][:q:q],
		linear:      bySlot[3*q:],
		solved:      vectors[2:],
		known:       make([]bool, q),
		gram:        simplex.NewGram(q, n, s),
		solver:      simplex.New(q, n),
		gradient:    vectors[0],
		direction:   vectors[1],
	}
	f.gram.Provide = f.provide
	return f
}

// provide computes P⁻¹gᵢ. Of many objectives, only those that come to have weight need it.
func (f *Direct) provide(i int) {
	if !f.known[i] {
		f.norm.Solve(f.solved[i], f.model.Grads[i])
		f.known[i] = true
	}
}

// Prepare sets the model, solves the problem without a radius, and returns θ. It must be
// called again when the model or the norm changes.
func (f *Direct) Prepare(m *Model) (theta float64) {
	f.model = m
	m.shift(f.gaps)
	clear(f.known)
	f.gram.Reset(m.Grads, f.solved, len(f.gradient), nil)
	f.solver.Minimize(f.Weights, f.gram, f.gaps)
	f.smooth = f.combine(f.Weights) / 2
	f.asPrepared = true
	return f.smooth + f.Gap()
}

// combine sets gradient and direction for the weights u, and returns their product. The Gram
// matrix would give that too, but with half the digits where the combination is short.
func (f *Direct) combine(u []float64) (squared float64) {
	f.asPrepared = false
	f.provideAll(u)
	f.sweep.AddEach(u, f.solved).Store(f.direction)
	f.sweep.AddEach(u, f.model.Grads).Store(f.gradient)
	return max(0, f.sweep.Inner(f.direction, f.gradient))
}

func (f *Direct) provideAll(u []float64) {
	for i, weight := range u {
		if weight != 0 {
			f.provide(i)
		}
	}
}

// Gap returns the part of θ that is Σ uᵢ(φ − fᵢ).
func (f *Direct) Gap() float64 { return -small.Dot(f.Weights, f.gaps) }

// Smooth returns the rest of θ, which is ½ d·Pd. It says how far the solution is, whereas the
// shortest of steps can close a gap.
func (f *Direct) Smooth() float64 { return f.smooth }

// Gradient returns Σ uᵢgᵢ, until a step is solved for.
func (f *Direct) Gradient() []float64 { return f.gradient }

// Solve sets d to the solution within a radius, after Prepare.
func (f *Direct) Solve(d []float64, radius float64) Step {
	copy(f.Multipliers, f.Weights)
	if length := math.Sqrt(2 * f.smooth); f.asPrepared && length <= radius { // Prepare has found the step
		return f.finish(d, 0, length)
	}
	largest := floats.MaxIdx(f.gaps)
	f.provide(largest)
	slope := math.Sqrt(math.Abs(f.sweep.Inner(f.solved[largest], f.model.Grads[largest])))
	length := 0.0
	mu := fitRadius(radius, slope, 0, func(mu float64) float64 {
		if mu > 0 {
			floats.ScaleTo(f.linear, 1+mu, f.gaps)
			f.solver.Minimize(f.Multipliers, f.gram, f.linear)
		}
		length = math.Sqrt(f.combine(f.Multipliers)) / (1 + mu)
		return length
	})
	return f.finish(d, mu, length)
}

// finish sets d from the latest combination, for a multiplier μ of the radius.
func (f *Direct) finish(d []float64, mu, length float64) Step {
	f.stiffness = 1 + mu
	f.sweep.Add(-1/f.stiffness, f.direction).Store(d).Run()
	decrease := (mu+0.5)*length*length - small.Dot(f.Multipliers, f.gaps)
	return Step{Decrease: decrease, Length: length, Boundary: mu > 0, Solved: true}
}

// Image returns Pd for the latest Solve's d, as a factor and a vector.
func (f *Direct) Image() (factor float64, v []float64) { return -1 / f.stiffness, f.gradient }
