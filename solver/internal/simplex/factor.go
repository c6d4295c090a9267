package simplex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver/internal/small"
)

// A factor is the Cholesky factor of G in the directions eᵢ − e_pivot, for the indices i
// of the support. It is updated as they come and go.
//
// Dependent gradients make that matrix singular. A ridge at the level of rounding turns
// the step into a long one down the flat direction, which ends where a weight reaches zero.
type factor struct {
	pivot   int
	ridge   float64 // relative to the diagonal
	members []int
	member  []bool
	l       [][]float64 // a row for each member
}

const leastRidge = 1e-15

func (f *factor) reset(pivot int, ridge float64) {
	f.pivot, f.ridge, f.members = pivot, ridge, f.members[:0]
	clear(f.member)
}

// cover makes the members the support of u and the entering index, less the pivot. It
// reports false if there is no room, or no ridge helps.
func (f *factor) cover(u []float64, gram *Gram, entering int, slope []float64) bool {
	const lightest = 0.01 // a pivot far lighter than the heaviest may have a far longer vector
	if heaviest := floats.MaxIdx(u); f.pivot < 0 || u[f.pivot] < lightest*u[heaviest] {
		f.reset(heaviest, leastRidge)
	}
	for a := len(f.members) - 1; a >= 0; a-- {
		if i := f.members[a]; u[i] == 0 && i != entering {
			f.remove(a)
		}
	}
	for i := 0; i < len(u); i++ {
		switch {
		case i == f.pivot || f.member[i] || u[i] == 0 && i != entering:
		case len(f.members)+1 == len(f.l) || f.ridge >= 1:
			return false
		case !f.add(i, u, gram, slope):
			f.reset(f.pivot, 100*f.ridge)
			i = -1
		}
	}
	return true
}

func (f *factor) add(i int, u []float64, gram *Gram, slope []float64) bool {
	pivot, n := gram.row(f.pivot, u), len(f.members)
	own, row, corner := gram.row(i, u), f.l[n], pivot[f.pivot]
	for b, j := range f.members {
		row[b] = (own[j] - pivot[i] - pivot[j] + corner - small.Dot(row[:b], f.l[b])) / f.l[b][b]
	}
	ridge := f.ridge*(own[i]+corner+math.Abs(slope[i]-slope[f.pivot])) + 1e-300
	square := own[i] - 2*pivot[i] + corner + ridge - small.Dot(row[:n], row)
	if !(square > 0) {
		return false
	}
	row[n], f.member[i], f.members = math.Sqrt(square), true, append(f.members, i)
	return true
}

// remove drops the a-th member, and restores the triangle by plane rotations.
func (f *factor) remove(a int) {
	n, spare := len(f.members)-1, f.l[a]
	f.member[f.members[a]] = false
	f.members = slices.Delete(f.members, a, a+1)
	copy(f.l[a:n], f.l[a+1:])
	f.l[n] = spare
	for b := a; b < n; b++ {
		length := math.Hypot(f.l[b][b], f.l[b][b+1])
		cos, sin := f.l[b][b]/length, f.l[b][b+1]/length
		for _, row := range f.l[b:n] {
			row[b], row[b+1] = cos*row[b]+sin*row[b+1], cos*row[b+1]-sin*row[b]
		}
	}
}

// solve replaces d by (LLᵀ)⁻¹d.
func (f *factor) solve(d []float64) {
	for a := range d {
		d[a] = (d[a] - small.Dot(d[:a], f.l[a])) / f.l[a][a]
	}
	for a := len(d) - 1; a >= 0; a-- {
		d[a] /= f.l[a][a]
		floats.AddScaled(d[:a], -d[a], f.l[a][:a])
	}
}
