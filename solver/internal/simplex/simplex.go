// Package simplex minimises convex quadratics over weights that are not
// negative and sum to one. With the Gram matrix of some gradients and no linear
// term, that finds the shortest vector in their convex hull.
package simplex

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// A Solver holds the workspace for problems with q weights.
type Solver struct {
	zero         []float64
	slope, noise []float64 // the quadratic's gradient, and its rounding error
	descent      []float64
	factor       factor
}

// New returns a solver for q weights of vectors with at most n elements.
func New(q, n int) *Solver {
	if q == 1 { // there is nothing to choose
		return &Solver{}
	}
	size := most(q, n)
	return &Solver{
		zero: make([]float64, q), slope: make([]float64, q), noise: make([]float64, q), descent: make([]float64, size),
		factor: factor{members: make([]int, 0, size), member: make([]bool, q), l: vec.Table(size, size)},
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

// Minimize moves the weights u to a minimum of ½uᵀGu − cᵀu. G is positive
// semidefinite, and a nil c is zero.
//
// Two weights have a closed form. More take Wolfe's active-set method: minimise
// over the current support, drop a weight that reaches zero on the way, and
// then admit the index with the steepest slope.
func (s *Solver) Minimize(u []float64, gram *Gram, c []float64) {
	if len(u) == 1 {
		u[0] = 1
		return
	}
	if c == nil {
		c = s.zero
	}
	if len(u) == 2 {
		minimizePair(u, gram.row(0, u), gram.row(1, u), c)
		return
	}
	if floats.Count(func(weight float64) bool { return weight > 0 }, u) >= len(s.descent) && len(s.descent) < len(u) {
		clear(u) // so many would have to leave one by one
		u[floats.MaxIdx(c)] = 1
	}
	s.factor.reset(-1, leastRidge)
	const refinements = 2 // Newton steps on one support
	for round, steps := 0, 0; round < 20+20*len(s.descent); round++ {
		entering, settled := s.price(u, gram, c)
		if !settled && steps < refinements {
			entering = -1
		} else if steps = 0; entering < 0 {
			break
		}
		steps++
		if s.descend(u, gram, entering) {
			steps = 0
		}
	}
	floats.Scale(1/vec.Sum(u), u)
}

func minimizePair(u, first, second, c []float64) {
	// Along u = (t, 1−t) the slopes are −fall at t = 0 and +rise at t = 1.
	fall, rise := second[1]-first[1]+(c[0]-c[1]), first[0]-first[1]-(c[0]-c[1])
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
func (s *Solver) price(u []float64, gram *Gram, c []float64) (entering int, settled bool) {
	for i, v := range c {
		s.slope[i], s.noise[i] = -v, 0x1p-52*math.Abs(v)
	}
	for j, weight := range u {
		if weight > 0 {
			for i, g := range gram.row(j, u) {
				s.slope[i] += g * weight
				s.noise[i] += 0x1p-52 * math.Abs(g*weight)
			}
		}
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
func (s *Solver) descend(u []float64, gram *Gram, entering int) (blocked bool) {
	if !s.factor.cover(u, gram, entering, s.slope) {
		return false
	}
	pivot, free := s.factor.pivot, s.factor.members
	d := s.descent[:len(free)]
	for a, i := range free {
		d[a] = s.slope[pivot] - s.slope[i]
	}
	s.factor.solve(d)

	length, leaving, rest := 1.0, -1, -vec.Sum(d)
	if u[pivot]+rest < 0 {
		length, leaving = -u[pivot]/rest, pivot
	}
	for a, i := range free {
		if u[i]+length*d[a] < 0 {
			length, leaving = -u[i]/d[a], i
		}
	}
	u[pivot] = max(0, u[pivot]+length*rest)
	for a, i := range free {
		u[i] = max(0, u[i]+length*d[a])
	}
	if leaving >= 0 {
		u[leaving] = 0
	}
	return leaving >= 0
}
