package front

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver"
)

// A candidate is the midpoint of two known points. Its distances are squared.
type candidate struct {
	a, b    int
	radius  float64 // from either of the two
	nearest float64 // from the nearest place
}

// near takes in a place, given its squared distances from the known points, by
// Apollonius's theorem. So a candidate's cost does not grow with the objectives.
func (c *candidate) near(squares []float64) {
	c.nearest = min(c.nearest, (squares[c.a]+squares[c.b])/2-c.radius)
}

// A surface is a front of three or more objectives, as seen along the diagonal.
type surface struct {
	*tracer
	known      []*solver.Result
	flat       [][]float64 // where each known point lies
	places     [][]float64 // those, and where solves have aimed
	squares    [][]float64 // from each place to each known point
	candidates []candidate
}

func squaredDistance(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += (v - b[i]) * (v - b[i])
	}
	return sum
}

// occupy adds a place, and returns its squared distances from the known points.
func (s *surface) occupy(at []float64) []float64 {
	squares := make([]float64, len(s.flat))
	for k, other := range s.flat {
		squares[k] = squaredDistance(at, other)
	}
	for k := range s.candidates {
		s.candidates[k].near(squares)
	}
	s.places, s.squares = append(s.places, at), append(s.squares, squares)
	return squares
}

// admit adds a point, and its midpoint with every known one.
func (s *surface) admit(p *solver.Result) {
	at := s.scaled(p)
	floats.AddConst(-vec.Sum(at)/float64(len(at)), at)
	s.known, s.flat = append(s.known, p), append(s.flat, at)
	for k, place := range s.places {
		s.squares[k] = append(s.squares[k], squaredDistance(place, at))
	}
	last, first := len(s.known)-1, len(s.candidates)
	for k, square := range s.occupy(at)[:last] {
		s.candidates = append(s.candidates, candidate{k, last, square / 4, math.Inf(1)})
	}
	for _, squares := range s.squares {
		for k := first; k < len(s.candidates); k++ {
			s.candidates[k].near(squares)
		}
	}
}

// fillSurface places the points of three or more objectives. Each solve starts at
// the midpoint of two points that is farthest from all.
func (t *tracer) fillSurface() error {
	const coincident = 1e-14 // a squared distance that is only rounding
	if len(t.points) >= t.Points {
		return nil
	}
	s, diagonal := surface{tracer: t}, slices.Repeat([]float64{1}, len(t.objectives))
	for _, p := range t.points {
		if err := t.interrupted(); err != nil {
			return err
		}
		s.admit(p)
	}
	for tries := 0; len(t.points) < t.Points && tries < 3*t.Points && len(s.candidates) > 0 && !t.harmony(); tries++ {
		c := slices.MaxFunc(s.candidates, func(a, b candidate) int { return cmp.Compare(a.nearest, b.nearest) })
		if c.nearest < coincident {
			return nil
		}
		p, err := t.between(s.known[c.a], s.known[c.b], 0.5, diagonal)
		if err != nil {
			return err
		}
		// A line that misses the front ends on its edge, perhaps beside a known point.
		fresh := p != nil && !slices.ContainsFunc(s.known, func(k *solver.Result) bool {
			return squaredDistance(t.scaled(k), t.scaled(p)) < c.nearest/16
		})
		middle := floats.AddTo(make([]float64, len(diagonal)), s.flat[c.a], s.flat[c.b])
		floats.Scale(0.5, middle)
		s.occupy(middle)
		if fresh && t.add(p) {
			s.admit(p)
		}
	}
	return nil
}
