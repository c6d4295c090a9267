package qr

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A Symmetric is a Triangle that first holds the upper half of a Gram matrix, and then its factor. That
// is the quick way to R, for a matrix whose condition number may be squared.
type Symmetric struct {
	Triangle
	starts   []int // where each column starts in r; the last repeats to fill a group
	products []float64
}

// Resize makes the matrix one of n columns, in the memory that it has if that is enough. Its elements
// are unspecified.
func (s *Symmetric) Resize(n int) {
	s.n = n
	vec.Resize(&s.r, n*(n+1)/2)
	s.starts = s.starts[:0]
	for j := range n + block.Group - 1 {
		last := min(j, n-1)
		s.starts = append(s.starts, last*(last+1)/2)
	}
	vec.Resize(&s.products, len(s.starts))
}

// Cholesky replaces the matrix by its factor, a row at a time. It reports false if the matrix is not
// positive definite.
func (s *Symmetric) Cholesky(tier *block.Table) bool {
	for i := range s.n {
		column, later := s.Column(i), s.starts[i:s.n]
		if i == 0 {
			clear(s.products)
		} else {
			groups := s.starts[i:][:(len(later)+block.Group-1)&^(block.Group-1)]
			tier.F64.Dot(s.products, s.r, groups, nil, column[:i])
		}
		pivot := column[i] - s.products[0]
		if !(pivot > 0) {
			return false
		}
		inverse := 1 / math.Sqrt(pivot)
		for j, start := range later {
			s.r[start+i] = (s.r[start+i] - s.products[j]) * inverse
		}
	}
	return true
}
