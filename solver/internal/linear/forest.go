package linear

import (
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A forest is the layer for categorical columns of many levels: the exact, centred Hessian of
// each chain of nested columns, such as country, city and store.
//
// A row's score from one chain is the sum of the coefficients on a path from a leaf to the root,
// so eliminating the leaves first fills nothing in, and a solve is one sweep up and one down.
// A root stands for the intercept, and has no penalty.
type forest struct {
	*sketched
	output int
	levels []hint.Level
	// By column, and then by root: the curvature that is left of a node and those below it, the
	// inverse of its pivot, the inverse of its column's scale, and scratch.
	curvature, inverse, unit, sums []float64
}

// newForests returns nil if there are no such columns.
func newForests(s *sketched) (forests []*forest) {
	if !s.intercept {
		return nil
	}
	levels := s.sources[0].Levels()
	for k := 0; k < s.outputs && len(levels) > 0; k++ {
		t := vec.Table(4, int(levels[len(levels)-1].Parent)+1)
		forests = append(forests, &forest{sketched: s, output: k, levels: levels, curvature: t[0], inverse: t[1], unit: t[2], sums: t[3]})
	}
	return forests
}

// build eliminates the levels, and takes their columns from the sketch.
func (f *forest) build() {
	below := f.sums // the curvature of the rows that a node's children account for
	clear(below)
	clear(f.curvature)
	for _, l := range f.levels {
		j := int(l.Column)
		at := f.output*f.width + j
		unit := 1.0
		if f.square[at] > vec.Tiny {
			unit = f.centre[at] * f.totals[f.output] / f.square[at]
		}
		rows := f.square[at] * unit * unit
		f.curvature[j] += max(0, rows-below[j])
		f.inverse[j] = inverseOf(f.curvature[j] + f.penalty(at)*unit*unit + float32Ridge*rows)
		if f.covered != nil && f.covered.has(j) {
			f.inverse[j] = 0
		}
		f.unit[j] = unit
		f.variance[at] = 0
		below[l.Parent] += rows
		f.curvature[l.Parent] += f.curvature[j] * (1 - f.curvature[j]*f.inverse[j])
	}
}

// solve overwrites the output's block of dst on the levels' columns with their part of the inverse times r.
func (f *forest) solve(dst, r []float64) {
	sums := f.sums
	clear(sums)
	for _, l := range f.levels {
		j := l.Column
		dst[j] = f.inverse[j] * (f.unit[j]*r[j] + sums[j])
		sums[l.Parent] += sums[j] - f.curvature[j]*dst[j]
	}
	for root := f.features(); root < len(sums); root++ {
		sums[root] /= f.curvature[root] + vec.Tiny
	}
	for k := len(f.levels) - 1; k >= 0; k-- { // sums become the scores
		j, above := f.levels[k].Column, sums[f.levels[k].Parent]
		own := dst[j] - f.inverse[j]*f.curvature[j]*above
		dst[j] = f.unit[j] * own
		sums[j] = above + own
	}
}
