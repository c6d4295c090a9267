package step

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// MostProducts end a step that the norm is no help with.
const MostProducts = 250

// Subspace nearly solves the subproblem of a Hessian H that only has products. It keeps a
// basis that is orthonormal in P, solves the subproblem in it, and extends it by the
// preconditioned residual. For one convex objective, that is conjugate gradients.
type Subspace struct {
	*Direct
	multiply func(dst, v []float64) bool
	reduced  *reduced

	basis   []vector  // the first reduced.k are in use, and the next is the candidate
	earlier []float64 // the solution before the latest extension
	// overlaps are the candidate's products in P with the basis, and then with itself.
	overlaps []float64
}

// A vector is a direction v and its images, indexed by the constants below.
type vector [3][]float64

const (
	itself = iota // v
	timesP        // Pv
	timesH        // Hv
)

// NewSubspace returns a solver that starts from a direct one's solution. multiply sets dst to
// Hv, or returns false if the run is to stop.
func NewSubspace(direct *Direct, multiply func(dst, v []float64) bool) *Subspace {
	const (
		cached  = 1 << 19 // elements; every product reads the whole basis, which should stay in cache
		fewest  = 4       // vectors: the two that a restart keeps, and two more
		largest = 32      // vectors, beyond which the reduced problem costs more than restarts do
	)
	q, n := len(direct.Weights), len(direct.gradient)
	capacity := max(fewest, min(largest, n+1, cached/(len(vector{})*n)))
	s := &Subspace{
		Direct:   direct,
		multiply: multiply,
		reduced:  newReduced(direct.gaps, capacity),
		basis:    make([]vector, capacity),
		earlier:  make([]float64, capacity),
		overlaps: make([]float64, capacity),
	}
	s.sweep.Reserve(8 * (q + capacity))
	for a := range s.basis {
		s.basis[a] = vector(vec.Table(len(vector{}), n))
	}
	return s
}

// Solve sets d, after Prepare. It stops when the residual has fallen by the factor forcing,
// or after limit products.
//
// The first direction is the direct solver's. No step is worse than the best one along it,
// which already meets the Cauchy condition.
func (s *Subspace) Solve(d []float64, radius, forcing float64, limit int) Step {
	r := s.reduced
	r.k, r.mu = 0, 0
	copy(r.levels, s.gaps)
	copy(r.u, s.Weights)
	copy(s.Multipliers, s.Weights)
	s.sweep.Add(1, s.direction).Store(s.basis[0][itself])
	s.sweep.Add(1, s.gradient).Store(s.basis[0][timesP])
	s.measureOverlaps()

	var result Step
	for !result.Solved && result.Products < limit {
		if !s.orthonormalise() {
			result.Solved = true // the basis holds the solution
			break
		}
		if !s.extend() {
			break
		}
		result.Products++
		r.solve(radius)
		if r.k == len(s.basis) {
			s.restart()
		}
		result.Solved = s.nextDirection() <= forcing*forcing*s.Smooth()
	}
	s.addBasis(1, r.y[:r.k], itself).Store(d).Run()
	result.Decrease = r.decrease()
	result.Length = floats.Norm(r.y[:r.k], 2)
	result.Boundary = r.mu > 0 && result.Length > radius/2
	return result
}

// addBasis hands the sweep a combination of one part of the basis' vectors, times a factor.
func (s *Subspace) addBasis(factor float64, coords []float64, part int) *sweep.Sweep {
	for a, weight := range coords {
		if weight != 0 {
			s.sweep.Add(factor*weight, s.basis[a][part])
		}
	}
	return s.sweep
}

// nextDirection sets the candidate, and returns the further decrease that it promises. It solves
// the direct problem at the current step d, so it also corrects the weights, which the basis
// alone may be too small to determine.
func (s *Subspace) nextDirection() (promise float64) {
	r, grads := s.reduced, s.model.Grads
	y, next := r.y[:r.k], s.basis[r.k]
	s.addBasis(1, y, timesH)
	s.addBasis(r.mu, y, timesP).Store(next[timesP]).Run()
	s.norm.Solve(next[itself], next[timesP])
	for i, g := range grads {
		s.sweep.Dot(&s.linear[i], g, next[itself])
	}
	s.sweep.Run()
	floats.SubTo(s.linear, r.levels, s.linear)
	s.solver.Minimize(s.Multipliers, s.gram, s.linear)
	s.provideAll(s.Multipliers)
	s.sweep.Add(1, next[itself]).AddEach(s.Multipliers, s.solved).Store(next[itself])
	s.sweep.Add(1, next[timesP]).AddEach(s.Multipliers, grads).Store(next[timesP])
	return s.measureOverlaps()/2 + floats.Max(r.levels) - floats.Dot(s.Multipliers, r.levels)
}

// measureOverlaps runs the sweep and sets overlaps. It returns the last of them.
func (s *Subspace) measureOverlaps() (squared float64) {
	k := s.reduced.k
	for a := range k + 1 {
		s.sweep.Dot(&s.overlaps[a], s.basis[a][timesP], s.basis[k][itself])
	}
	s.sweep.Run()
	return s.overlaps[k]
}

// orthonormalise takes the basis out of the candidate and scales what is left to length 1. It
// reports false if nothing but rounding is left.
func (s *Subspace) orthonormalise() bool {
	const cancelled = 0.01 // if less of the square is left, one subtraction was not exact enough
	k := s.reduced.k
	overlaps, original := s.overlaps[:k], s.overlaps[k]
	left := original - floats.Dot(overlaps, overlaps)
	for round := 0; round < 2 && !(left > cancelled*s.overlaps[k]); round++ {
		s.subtractBasis(1)
		left = s.measureOverlaps() - floats.Dot(overlaps, overlaps)
	}
	if !(left > vec.Epsilon*original && left > vec.Tiny) {
		return false
	}
	s.subtractBasis(1 / math.Sqrt(left)).Run()
	return true
}

// subtractBasis has the sweep take its overlaps from the candidate, and scale it.
func (s *Subspace) subtractBasis(scale float64) *sweep.Sweep {
	k := s.reduced.k
	for part, v := range s.basis[k][:timesH] {
		s.addBasis(-scale, s.overlaps[:k], part).Add(scale, v).Store(v)
	}
	return s.sweep
}

// extend multiplies the candidate and admits it to the basis. It reports false if the run is to stop.
func (s *Subspace) extend() bool {
	r := s.reduced
	next := s.basis[r.k]
	if !s.multiply(next[timesH], next[itself]) {
		return false
	}
	copy(s.earlier, r.y[:r.k])
	s.earlier[r.k] = 0
	s.admit(r.k + 1)
	return true
}

// admit runs the sweep, and extends the reduced problem to so many vectors.
func (s *Subspace) admit(count int) {
	r := s.reduced
	for ; r.k < count; r.k++ {
		for i, g := range s.model.Grads {
			s.sweep.Dot(&r.g[i][r.k], g, s.basis[r.k][itself])
		}
		for a := range r.k + 1 {
			s.sweep.Dot(&r.b[r.k][a], s.basis[a][itself], s.basis[r.k][timesH])
		}
	}
	s.sweep.Run()
}

// restart shrinks a full basis to the span of the current step and the one before it, which is
// all that conjugate gradients remember.
func (s *Subspace) restart() {
	r := s.reduced
	length := floats.Norm(r.y, 2)
	if length == 0 {
		r.k = 0
		return
	}
	floats.Scale(1/length, r.y)
	for range 2 { // the two steps are close, so one subtraction is not exact enough
		floats.AddScaled(s.earlier, -floats.Dot(s.earlier, r.y), r.y)
	}
	// The sweep works in place, so each new vector replaces the old one that it has most of.
	first := largestMagnitude(r.y)
	s.replace(first, r.y)
	kept := 1
	if change := floats.Norm(s.earlier, 2); change > math.Sqrt(vec.Epsilon)*length {
		share := s.earlier[first] / r.y[first]
		floats.AddScaled(s.earlier, -share, r.y)
		s.earlier[first] = 0
		second := largestMagnitude(s.earlier)
		s.earlier[first] = share
		floats.Scale(1/change, s.earlier)
		s.replace(second, s.earlier)
		s.basis[1], s.basis[second] = s.basis[second], s.basis[1]
		if first == 1 {
			first = second
		}
		kept++
	}
	s.basis[0], s.basis[first] = s.basis[first], s.basis[0]
	r.k = 0
	s.admit(kept)
	clear(r.y)
	r.y[0] = length
}

// replace has the sweep overwrite a vector of the basis by a combination of all.
func (s *Subspace) replace(a int, coords []float64) {
	for part, dst := range s.basis[a] {
		s.addBasis(1, coords, part).Store(dst)
	}
}

func largestMagnitude(v []float64) (largest int) {
	for a := range v {
		if math.Abs(v[a]) > math.Abs(v[largest]) {
			largest = a
		}
	}
	return largest
}
