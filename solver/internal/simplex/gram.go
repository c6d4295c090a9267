package simplex

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A Gram is the symmetric matrix of the products aᵢ·bⱼ. It computes a row when that is
// first needed, and keeps only about as many as can carry weight, so that neither time
// nor memory grows with the square of the number of vectors.
type Gram struct {
	// Provide, if not nil, is called before bᵢ is read, and may fill it in.
	Provide func(i int)

	a, b   [][]float64
	length int
	scale  []float64 // of each vector; nil for 1

	sweep *sweep.Sweep // for long vectors, or nil
	rows  [][]float64  // nil where unknown
	free  [][]float64
}

// most returns the most weights that a solver lets be positive, among q for vectors of
// length n. A minimum needs only n+1; the rest is room for ties and for the one that enters.
func most(q, n int) int { return min(q, n+8) }

// NewGram returns the matrix for q vectors of at most n elements.
func NewGram(q, n int, s *sweep.Sweep) *Gram {
	if n < sweep.Long {
		s = nil
	}
	return &Gram{sweep: s, rows: make([][]float64, q), free: vec.Table(min(q, most(q, n)+1), q)}
}

// Reset takes the first length elements of new vectors, each times its scale unless that is nil.
func (g *Gram) Reset(a, b [][]float64, length int, scale []float64) {
	g.a, g.b, g.length, g.scale = a, b, length, scale
	for i, row := range g.rows {
		if row != nil {
			g.free, g.rows[i] = append(g.free, row), nil
		}
	}
}

// row returns row i. It may forget one whose weight in u is zero.
func (g *Gram) row(i int, u []float64) []float64 {
	if g.rows[i] != nil {
		return g.rows[i]
	}
	for j := 0; len(g.free) == 0; j++ {
		if g.rows[j%len(u)] != nil && (j >= len(u) || u[j] == 0) {
			g.free, g.rows[j%len(u)] = append(g.free, g.rows[j%len(u)]), nil
		}
	}
	if g.Provide != nil {
		g.Provide(i)
	}
	row := g.free[len(g.free)-1]
	for j, other := range g.rows {
		switch a, b := g.a[j][:g.length], g.b[i][:g.length]; {
		case other != nil:
			row[j] = other[i]
		case g.sweep != nil:
			g.sweep.Dot(&row[j], a, b)
		default:
			row[j] = floats.Dot(a, b)
		}
	}
	if g.sweep != nil {
		g.sweep.Run()
	}
	for j, scale := range g.scale {
		if g.rows[j] == nil {
			row[j] *= g.scale[i] * scale
		}
	}
	g.free, g.rows[i] = g.free[:len(g.free)-1], row
	return row
}

// AddProduct adds Gu to dst.
func (g *Gram) AddProduct(dst, u []float64) {
	for i, weight := range u {
		if weight != 0 {
			floats.AddScaled(dst, weight, g.row(i, u))
		}
	}
}
