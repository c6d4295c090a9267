package step

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// makeRoom shrinks a full basis. It keeps the current step and the one before it, which are
// all that conjugate gradients remember, and what the basis has of the differences between
// the gradients, without which no later step could keep the models level.
func (s *Subspace) makeRoom() {
	r := s.small
	if r.k < len(s.basis) {
		return
	}
	y, heaviest := r.y[:r.k], floats.MaxIdx(r.dual.u)
	length := floats.Norm(y, 2)
	s.kept = s.kept[:0]
	if length > 0 {
		s.keep(y, nil)
		s.keep(s.earlier, y)
	}
	for i, g := range r.g {
		if i != heaviest && (s.Weights[i] > 0 || r.dual.u[i] > 0) && len(s.kept) < r.k-2 {
			s.keep(g, r.g[heaviest])
		}
	}
	for a := range s.kept {
		s.replace(a)
	}
	r.k = 0
	s.admit(len(s.kept))
	clear(y)
	r.y[0] = length
}

// keep adds what is new in the coordinates a − b to those kept, which are orthonormal. A nil b is zero.
func (s *Subspace) keep(a, b []float64) {
	const noise = 1e-8
	coords := s.kept[:len(s.kept)+1][len(s.kept)]
	if copy(coords, a); b != nil {
		floats.Sub(coords, b[:len(coords)])
	}
	for range 2 {
		for _, earlier := range s.kept {
			floats.AddScaled(coords, -floats.Dot(coords, earlier), earlier)
		}
	}
	if size := floats.Norm(coords, 2); size > noise*floats.Norm(a[:len(coords)], 2) {
		floats.Scale(1/size, coords)
		s.kept = s.kept[:len(s.kept)+1]
	}
}

// replace has the sweep make the a-th kept combination the basis' a-th vector, in place of the
// one that has the largest part in it. It rewrites the later coordinates to match.
func (s *Subspace) replace(a int) {
	coords, pivot := s.kept[a], a
	for b := a; b < len(coords); b++ {
		if math.Abs(coords[b]) > math.Abs(coords[pivot]) {
			pivot = b
		}
	}
	for part, dst := range s.basis[pivot].all {
		s.addBasis(1, coords, part).Store(dst)
	}
	s.basis[a], s.basis[pivot] = s.basis[pivot], s.basis[a]
	for _, later := range s.kept[a+1:] {
		share := later[pivot] / coords[pivot]
		floats.AddScaled(later, -share, coords)
		later[pivot] = later[a]
		later[a] = share
	}
}
