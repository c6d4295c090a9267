package step

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/sweep"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// Subspace nearly solves the subproblem. It keeps a basis that is orthonormal
// in P, solves the subproblem in it, and extends it by the preconditioned
// residual: for one convex objective, that is conjugate gradients.
type Subspace struct {
	*FirstOrder
	small *reduced
	cut   bool

	basis   []vector  // the first small.k are in use
	earlier []float64 // the solution before the last extension
	coords  []float64
	kept    [][]float64 // the coordinates that makeRoom keeps
	// The products in P of the vector after the basis with the basis, and then with itself.
	overlaps []float64

	u, linear, models []float64
}

// A vector is a direction v with its images Pv and Hᵢv.
type vector struct {
	v, pv []float64
	hv    [][]float64
	all   [][]float64 // v, pv and then hv
}

// NewSubspace returns a solver for q objectives of n variables.
func NewSubspace(q, n int, metric Metric, w *sweep.Sweep) *Subspace {
	// Every product reads the whole basis, so it should stay in cache. But it needs room for
	// what makeRoom keeps and two more, as far as memory allows.
	const cached, most, fewest = 1 << 19, 1 << 24, 5 // elements, elements and vectors
	each := n * (q + 2)
	capacity := min(n+1, 24+2*min(q, 20), max(cached/each, min(q+3, max(fewest, most/each))))
	s := &Subspace{
		FirstOrder: NewFirstOrder(q, n, metric, w), small: newReduced(q, capacity),
		basis: make([]vector, capacity), kept: vec.Table(capacity, capacity),
		earlier: make([]float64, capacity), coords: make([]float64, capacity), overlaps: make([]float64, capacity),
		u: make([]float64, q), linear: make([]float64, q), models: make([]float64, q),
	}
	w.Reserve((q + 2) * (3*min(capacity, q+2) + 3) * (capacity + 1))
	table := vec.Table(capacity*(q+2), n)
	for a := range s.basis {
		s.basis[a], table = vector{v: table[0], pv: table[1], hv: table[2 : q+2], all: table[:q+2]}, table[q+2:]
	}
	return s
}

// Solve sets d, after Prepare. It stops when the residual has fallen by the factor accuracy,
// or after limit products.
//
// The first direction solves the first-order problem, and no step is worse than
// the best one along it, which already meets the Cauchy condition. If the
// subproblem is not convex or not solved, the Cauchy direction is searched too.
func (s *Subspace) Solve(d []float64, radius, accuracy float64, limit int) Step {
	r := s.small
	r.k, r.radius, r.value, r.indefinite, r.dual.mu = 0, radius, 0, false, 0
	copy(r.dual.u, s.Weights)
	copy(r.c, s.c)
	s.cut = false
	products, solved, exhausted := 0, false, false
	if s.searchAlong(s.Weights) {
		for products = 1; products < limit; products++ {
			s.makeRoom()
			if solved = s.residual() <= accuracy*accuracy*s.theta; solved {
				break
			}
			if !s.extend() {
				exhausted = !s.cut
				break
			}
			r.solve()
		}
	}
	if (!solved || r.indefinite) && len(s.u) > 1 {
		copy(s.u, s.Weights)
		s.solver.Minimize(s.u, s.gram, nil)
		if s.makeRoom(); s.searchAlong(s.u) {
			products++
		}
	}
	s.addBasis(1, r.y[:r.k], 0).Store(d).Run()
	length := floats.Norm(r.y[:r.k], 2)
	return Step{Decrease: -r.value, Length: length, Boundary: length > 0.99*radius, Cut: s.cut, Solved: solved || exhausted, Products: products}
}

// Multipliers returns the weights of the models in the latest solution.
func (s *Subspace) Multipliers() []float64 { return s.small.dual.u }

// searchAlong adds the direction −P⁻¹ Σ uᵢgᵢ and solves again from the best
// point along it. It reports whether the basis grew.
func (s *Subspace) searchAlong(u []float64) bool {
	r := s.small
	s.combination(&s.basis[r.k], u)
	s.measureOverlaps()
	grew := s.extend()
	if r.k == 0 {
		return false
	}
	direction := s.coords[:r.k]
	clear(direction)
	for i, weight := range u {
		floats.AddScaled(direction, -weight, r.g[i][:r.k])
	}
	r.searchAlong(direction)
	r.solve()
	return grew
}

// addBasis hands the sweep a combination of one part of the basis' vectors, times a factor.
func (s *Subspace) addBasis(factor float64, coords []float64, part int) *sweep.Sweep {
	for a, weight := range coords {
		if weight != 0 {
			s.sweep.Add(factor*weight, s.basis[a].all[part])
		}
	}
	return s.sweep
}

// residual puts the next direction after the basis and returns the decrease it
// promises. The direction solves the first-order problem at the current step d,
// so it also corrects the weights, which the basis alone may be too small for.
func (s *Subspace) residual() float64 {
	r, next, grads, w := s.small, &s.basis[s.small.k], s.model.Grads, s.sweep
	y, u, bent := r.y[:r.k], r.dual.u, next.hv // gᵢ + Hᵢd, until the products take their place
	for i, g := range grads {
		s.addBasis(1, y, 2+i).Add(1, g).Store(bent[i])
	}
	if w.AddEach(u, bent); r.dual.mu > 0 {
		s.addBasis(r.dual.mu, y, 1)
	}
	w.Store(next.pv).Run()
	s.metric.Solve(next.v, next.pv)
	for i := range grads {
		w.Dot(&s.linear[i], bent[i], next.v)
	}
	promise := w.Inner(next.v, next.pv) / 2
	for i := range grads {
		s.models[i] = r.c[i] + small.Dot(y, r.g[i]) + r.form(i, y, y)/2 - r.value
		s.linear[i] = s.models[i] - s.linear[i]
	}
	s.gram.AddProduct(s.linear, u)
	copy(s.u, u)
	s.solver.Minimize(s.u, s.gram, s.linear)
	if change := floats.SubTo(s.linear, s.u, u); !slices.Equal(s.u, u) {
		w.Add(1, next.v).AddEach(change, s.solved).Store(next.v).Add(1, next.pv).AddEach(change, grads).Store(next.pv)
	}
	return min(promise, s.measureOverlaps()/2-min(0, small.Dot(s.u, s.models)))
}

// measureOverlaps runs the sweep and sets overlaps. It returns the last of them.
func (s *Subspace) measureOverlaps() (squared float64) {
	k := s.small.k
	for a := range k + 1 {
		s.sweep.Dot(&s.overlaps[a], s.basis[a].pv, s.basis[k].v)
	}
	s.sweep.Run()
	return s.overlaps[k]
}

// extend orthonormalises the vector after the basis, given its overlaps, and adds it. It
// reports false if the vector is not new or the run is to stop.
func (s *Subspace) extend() bool {
	r := s.small
	k, next := r.k, &s.basis[r.k]
	if k == len(next.v) {
		return false
	}
	overlaps, original := s.overlaps[:k], s.overlaps[k]
	left := original - floats.Dot(overlaps, overlaps)
	// Where much cancels, that difference is inexact and one subtraction is not enough.
	for round := 0; round < 2 && !(left > s.overlaps[k]/100); round++ {
		s.subtractBasis(1)
		left = s.measureOverlaps() - floats.Dot(overlaps, overlaps)
	}
	if !(left > 1e-16*original && left > 1e-300) {
		return false
	}
	s.subtractBasis(1 / math.Sqrt(left)).Run()
	if s.cut = s.cut || !s.model.Multiply(next.hv, next.v); s.cut {
		return false
	}
	copy(s.earlier, r.y[:k])
	s.earlier[k], r.y[k] = 0, 0
	s.admit(k + 1)
	return true
}

// subtractBasis has the sweep take its overlaps from the vector after the basis, and scale it.
func (s *Subspace) subtractBasis(scale float64) *sweep.Sweep {
	k := s.small.k
	for part, v := range s.basis[k].all[:2] {
		s.addBasis(-scale, s.overlaps[:k], part).Add(scale, v).Store(v)
	}
	return s.sweep
}

// admit runs the sweep, and extends the reduced problem to so many vectors.
func (s *Subspace) admit(count int) {
	r := s.small
	for k := r.k; k < count; k++ {
		for i, g := range s.model.Grads {
			s.sweep.Dot(&r.g[i][k], g, s.basis[k].v)
			for a := range k + 1 {
				s.sweep.Dot(&r.b[i][a*r.stride+k], s.basis[a].v, s.basis[k].hv[i])
			}
		}
	}
	for s.sweep.Run(); r.k < count; r.k++ {
		for _, b := range r.b {
			for a := range r.k {
				b[r.k*r.stride+a] = b[a*r.stride+r.k]
			}
		}
	}
}
