package precond

import (
	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/vec"
)

// A forest is P's layer for categorical columns of many levels: the exact, centred Hessian of
// each chain of nested columns, such as country, city and store.
//
// A row's score from one chain is the sum of the coefficients on a path from a leaf to the root,
// so eliminating the leaves first fills nothing in, and a solve is one sweep up and one down.
// A root stands for the intercept, and has no penalty.
type forest struct {
	*Metric
	output int
	levels []hint.Level
	// By column, and then by root: the curvature that is left of a node and those below it, the
	// inverse of its pivot, the inverse of its column's scale, and scratch.
	curvature, inverse, unit, sums []float64
	roots                          int // the first
}

// newForests returns nil if there are no such columns.
func newForests(m *Metric) (forests []*forest) {
	if !m.traits[0].Intercept {
		return nil
	}
	levels := m.sources[0].Levels()
	for k := 0; k < len(m.Totals) && len(levels) > 0; k++ {
		t := vec.Table(4, int(levels[len(levels)-1].Parent)+1)
		forests = append(forests, &forest{m, k, levels, t[0], t[1], t[2], t[3], m.Width - 1})
	}
	return forests
}

// build eliminates the levels, and takes their columns from the sketch.
func (f *forest) build() {
	below := f.sums // the curvature of the rows that a node's children account for
	clear(below)
	clear(f.curvature)
	for _, l := range f.levels {
		j, unit := int(l.Column), 1.0
		at := f.output*f.Width + j
		if f.Square[at] > 1e-280 {
			unit = f.Centre[at] * f.Totals[f.output] / f.Square[at]
		}
		rows := f.Square[at] * unit * unit
		f.curvature[j] += max(0, rows-below[j])
		if f.inverse[j] = 1 / (f.curvature[j] + f.Penalty(j)*unit*unit + ridge*rows); !(f.inverse[j] < 1e280) {
			f.inverse[j] = 1 // a column of zeros
		}
		if f.exact && f.block.Has(at) {
			f.inverse[j] = 0
		}
		f.unit[j], f.variance[at] = unit, 0
		below[l.Parent] += rows
		f.curvature[l.Parent] += f.curvature[j] * (1 - f.curvature[j]*f.inverse[j])
	}
}

// solve overwrites the output's block of dst on the levels' columns with their part of P⁻¹r.
func (f *forest) solve(dst, r []float64) {
	sums := f.sums
	clear(sums)
	for _, l := range f.levels {
		j := l.Column
		dst[j] = f.inverse[j] * (f.unit[j]*r[j] + sums[j])
		sums[l.Parent] += sums[j] - f.curvature[j]*dst[j]
	}
	for root := f.roots; root < len(sums); root++ {
		sums[root] /= f.curvature[root] + 1e-300
	}
	for k := len(f.levels) - 1; k >= 0; k-- { // sums become the scores
		j, above := f.levels[k].Column, sums[f.levels[k].Parent]
		own := dst[j] - f.inverse[j]*f.curvature[j]*above
		dst[j], sums[j] = f.unit[j]*own, above+own
	}
}
