// Package simplex minimises convex quadratics over weights that are not
// negative and sum to one. With the Gram matrix of some gradients and no linear
// term, that finds the shortest vector in their convex hull.
package simplex

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// A Solver holds the workspace for problems with q weights.
type Solver struct {
	gram, zero       []float64
	slope, noise     []float64 // the quadratic's gradient, and its rounding error
	free             []int     // the support, less its heaviest member
	reduced, descent []float64
}

// New returns a solver for q weights.
func New(q int) *Solver {
	return &Solver{
		gram: make([]float64, q*q), zero: make([]float64, q),
		slope: make([]float64, q), noise: make([]float64, q),
		free: make([]int, 0, q), reduced: make([]float64, q*q), descent: make([]float64, q),
	}
}

// Uniform returns q equal weights.
func Uniform(q int) []float64 {
	u := make([]float64, q)
	vec.Fill(u, 1/float64(q))
	return u
}

// Combine sets dst to Σ uᵢvᵢ.
func Combine(dst, u []float64, vectors [][]float64) {
	clear(dst)
	for i, weight := range u {
		if weight != 0 {
			floats.AddScaled(dst, weight, vectors[i])
		}
	}
}

// Gram sets the symmetric matrix dst to the products aᵢ·bⱼ.
func Gram(dst []float64, a, b [][]float64) {
	q := len(a)
	for i := range a {
		for j := range i + 1 {
			dst[i*q+j] = floats.Dot(a[i], b[j])
			dst[j*q+i] = dst[i*q+j]
		}
	}
}

// Shortest sets dst to the shortest vector in the convex hull of the vectors
// and u to its weights, and returns its length: the paper's marginal function ω.
// u holds a starting guess.
func (s *Solver) Shortest(dst, u []float64, vectors [][]float64) float64 {
	Gram(s.gram, vectors, vectors)
	s.Minimize(u, s.gram, nil)
	Combine(dst, u, vectors)
	return floats.Norm(dst, 2)
}

// Minimize moves the weights u to a minimum of ½uᵀGu − cᵀu. G is positive
// semidefinite, and a nil c is zero.
//
// Two weights have a closed form. More take Wolfe's active-set method: minimise
// over the current support, drop a weight that reaches zero on the way, and
// then admit the index with the steepest slope.
func (s *Solver) Minimize(u, gram, c []float64) {
	if c == nil {
		c = s.zero
	}
	if len(u) == 2 {
		minimizePair(u, gram, c)
		return
	}
	const refinements = 2 // Newton steps on one support
	for round, steps := 0, 0; round < 20+10*len(u); round++ {
		entering, settled := s.price(u, gram, c)
		if !settled && steps < refinements {
			entering = -1
		} else if steps = 0; entering < 0 {
			break
		}
		if steps++; s.descend(u, gram, entering) {
			steps = 0
		}
	}
	floats.Scale(1/vec.Sum(u), u)
}

func minimizePair(u, g, c []float64) {
	// Along u = (t, 1−t) the slopes are −fall at t = 0 and +rise at t = 1.
	fall, rise := g[3]-g[1]+(c[0]-c[1]), g[0]-g[1]-(c[0]-c[1])
	switch {
	case fall > 0 && rise > 0:
		u[0], u[1] = fall/(fall+rise), rise/(fall+rise)
	case fall > 0:
		u[0], u[1] = 1, 0
	case rise > 0:
		u[0], u[1] = 0, 1
	}
}

// price computes the slopes. It returns the index outside the support that is
// most worth admitting, or −1, and whether the support's slopes are level.
func (s *Solver) price(u, gram, c []float64) (entering int, settled bool) {
	q := len(u)
	for i := range u {
		slope, size := -c[i], math.Abs(c[i])
		for j, g := range gram[i*q:][:q] {
			slope += g * u[j]
			size += math.Abs(g * u[j])
		}
		s.slope[i], s.noise[i] = slope, 0x1p-52*size
	}
	level, levelNoise := small.Dot(u, s.slope), small.Dot(u, s.noise)
	entering, settled = -1, true
	for i, slope := range s.slope {
		switch noise := s.noise[i] + levelNoise; {
		case u[i] > 0:
			settled = settled && math.Abs(slope-level) <= noise
		case slope < level-noise && (entering < 0 || slope < s.slope[entering]):
			entering = i
		}
	}
	return entering, settled
}

// descend takes a Newton step on the support and the entering index, and
// reports whether a weight reached zero first.
func (s *Solver) descend(u, gram []float64, entering int) (blocked bool) {
	pivot := floats.MaxIdx(u)
	s.free = s.free[:0]
	for i, weight := range u {
		if i != pivot && (weight > 0 || i == entering) {
			s.free = append(s.free, i)
		}
	}
	d := s.descent[:len(s.free)]
	if !s.factor(gram, len(u), pivot) {
		return false
	}
	for a, i := range s.free {
		d[a] = s.slope[pivot] - s.slope[i]
	}
	small.Forward(s.reduced, d)
	small.Backward(s.reduced, d)

	length, leaving, rest := 1.0, -1, -vec.Sum(d)
	if u[pivot]+rest < 0 {
		length, leaving = -u[pivot]/rest, pivot
	}
	for a, i := range s.free {
		if u[i]+length*d[a] < 0 {
			length, leaving = -u[i]/d[a], i
		}
	}
	u[pivot] = max(0, u[pivot]+length*rest)
	for a, i := range s.free {
		u[i] = max(0, u[i]+length*d[a])
	}
	if leaving >= 0 {
		u[leaving] = 0
	}
	return leaving >= 0
}

// factor factorises G in the directions eᵢ − e_pivot. Dependent gradients make
// that matrix singular; a ridge at the level of rounding turns the step into a
// long one down the flat direction, which ends where a weight reaches zero.
func (s *Solver) factor(gram []float64, q, pivot int) bool {
	n, corner := len(s.free), gram[pivot*q+pivot]
	for ridge := 1e-15; ridge < 1; ridge *= 100 {
		for a, i := range s.free {
			for b, j := range s.free[:a+1] {
				s.reduced[a*n+b] = gram[i*q+j] - gram[i*q+pivot] - gram[j*q+pivot] + corner
			}
			s.reduced[a*n+a] += ridge*(gram[i*q+i]+corner+math.Abs(s.slope[i]-s.slope[pivot])) + 1e-300
		}
		if small.Cholesky(s.reduced, n) {
			return true
		}
	}
	return false
}
