package step

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// Subspace nearly solves the subproblem. It keeps a basis that is orthonormal
// in P, solves the subproblem in it, and extends it by the preconditioned
// residual: for one convex objective, that is conjugate gradients.
type Subspace struct {
	*FirstOrder
	small *reduced
	cut   bool

	basis   []vector // the first small.k are in use
	spare   [2]vector
	bent    [][]float64 // gᵢ + Hᵢd
	earlier []float64   // the solution before the last extension
	coords  []float64

	u, linear, models []float64
}

// A vector is a direction v with its images Pv and Hᵢv.
type vector struct {
	v, pv []float64
	hv    [][]float64
}

// NewSubspace returns a solver for q objectives of n variables.
func NewSubspace(q, n int, metric Metric) *Subspace {
	const workspace = 1 << 24 // elements in the basis, unless that is under 5 vectors
	capacity := min(n+1, 24+2*min(q, 20), max(5, workspace/(n*(q+2))))
	s := &Subspace{
		FirstOrder: NewFirstOrder(q, n, metric), small: newReduced(q, capacity),
		basis: make([]vector, capacity), bent: vec.Table(q, n),
		earlier: make([]float64, capacity), coords: make([]float64, capacity),
		u: make([]float64, q), linear: make([]float64, q), models: make([]float64, q),
	}
	table := vec.Table((capacity+len(s.spare))*(q+2), n)
	next := func() (v vector) {
		v, table = vector{v: table[0], pv: table[1], hv: table[2 : q+2]}, table[q+2:]
		return v
	}
	for a := range s.basis {
		s.basis[a] = next()
	}
	s.spare = [2]vector{next(), next()}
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
	clear(d)
	for a, y := range r.y[:r.k] {
		floats.AddScaled(d, y, s.basis[a].v)
	}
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

// residual puts the next direction after the basis and returns the decrease it
// promises. The direction solves the first-order problem at the current step d,
// so it also corrects the weights, which the basis alone may be too small for.
func (s *Subspace) residual() float64 {
	r, next, grads := s.small, &s.basis[s.small.k], s.model.Grads
	y, u := r.y[:r.k], r.dual.u
	for i := range grads {
		copy(s.bent[i], grads[i])
		for a, weight := range y {
			floats.AddScaled(s.bent[i], weight, s.basis[a].hv[i])
		}
		s.models[i] = r.c[i] + small.Dot(y, r.g[i]) + r.form(i, y, y)/2 - r.value
	}
	simplex.Combine(next.pv, u, s.bent)
	if r.dual.mu > 0 {
		for a, weight := range y {
			floats.AddScaled(next.pv, r.dual.mu*weight, s.basis[a].pv)
		}
	}
	s.metric.Solve(next.v, next.pv)
	promise := floats.Dot(next.v, next.pv) / 2
	for i := range grads {
		s.linear[i] = s.models[i] - floats.Dot(s.bent[i], next.v)
	}
	s.gram.AddProduct(s.linear, u)
	copy(s.u, u)
	s.solver.Minimize(s.u, s.gram, s.linear)
	for i := range grads {
		if change := s.u[i] - u[i]; change != 0 {
			floats.AddScaled(next.v, change, s.solved[i])
			floats.AddScaled(next.pv, change, grads[i])
		}
	}
	return min(promise, floats.Dot(next.v, next.pv)/2-min(0, small.Dot(s.u, s.models)))
}

// extend orthonormalises the vector after the basis and adds it. It reports
// false if the vector is not new or the run is to stop.
func (s *Subspace) extend() bool {
	r := s.small
	k, next := r.k, &s.basis[r.k]
	if k == len(next.v) {
		return false
	}
	original := floats.Dot(next.v, next.pv)
	squared := original
	for range 2 {
		before := squared
		for _, b := range s.basis[:k] {
			overlap := floats.Dot(b.pv, next.v)
			floats.AddScaled(next.v, -overlap, b.v)
			floats.AddScaled(next.pv, -overlap, b.pv)
		}
		if squared = floats.Dot(next.v, next.pv); squared > before/100 {
			break // little cancelled, so once is enough
		}
	}
	if !(squared > 1e-16*original && squared > 1e-300) {
		return false
	}
	floats.Scale(1/math.Sqrt(squared), next.v)
	floats.Scale(1/math.Sqrt(squared), next.pv)
	if s.cut = s.cut || !s.model.Multiply(next.hv, next.v); s.cut {
		return false
	}
	copy(s.earlier, r.y[:k])
	s.earlier[k], r.y[k] = 0, 0
	s.admit()
	return true
}

// admit extends the reduced problem by the vector after the basis.
func (s *Subspace) admit() {
	r := s.small
	k, next := r.k, &s.basis[r.k]
	for i, g := range s.model.Grads {
		r.g[i][k] = floats.Dot(g, next.v)
		for a := range k + 1 {
			v := floats.Dot(s.basis[a].v, next.hv[i])
			r.b[i][a*r.stride+k], r.b[i][k*r.stride+a] = v, v
		}
	}
	r.k++
}

// makeRoom shrinks a full basis to the current step and the one before it.
// Those two are all that conjugate gradients remember, so little is lost.
func (s *Subspace) makeRoom() {
	r := s.small
	if r.k < len(s.basis) {
		return
	}
	y, change := r.y[:r.k], s.earlier[:r.k]
	length := floats.Norm(y, 2)
	kept := 0
	if length > 0 {
		floats.Sub(change, y)
		floats.Scale(1/length, y)
		floats.AddScaled(change, -floats.Dot(change, y), y)
		s.expand(&s.spare[0], y)
		kept = 1
		if size := floats.Norm(change, 2); size > 1e-8*length {
			floats.Scale(1/size, change)
			s.expand(&s.spare[1], change)
			kept = 2
		}
	}
	for r.k = 0; r.k < kept; {
		s.basis[r.k], s.spare[r.k] = s.spare[r.k], s.basis[r.k]
		s.admit()
	}
	r.y[0], r.y[1] = length, 0
}

// expand sets t to the combination of the basis with the given coordinates.
func (s *Subspace) expand(t *vector, coords []float64) {
	clear(t.v)
	clear(t.pv)
	for _, hv := range t.hv {
		clear(hv)
	}
	for a, weight := range coords {
		floats.AddScaled(t.v, weight, s.basis[a].v)
		floats.AddScaled(t.pv, weight, s.basis[a].pv)
		for i, hv := range t.hv {
			floats.AddScaled(hv, weight, s.basis[a].hv[i])
		}
	}
}
