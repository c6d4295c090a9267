package kernels

import (
	"slices"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// This file moves numbers that belong to rows, such as labels and scores, between the
// caller's order, the visiting order and a block.

// perRow is one number for each row, both by the row's number and in visiting order. The two are
// one slice unless the pass reorders the rows. Offsets for several classes have several numbers
// for each row, which is possible because such a pass never reorders them.
type perRow struct {
	byRow, byVisit []float64
	buffer         []float64 // the memory that set gives to byVisit
}

// set makes v the given values, without copying them unless the pass reorders the rows.
func (v *perRow) set(d *definition, values []float64) {
	if len(values) == 0 {
		v.clear()
		return
	}
	v.byRow, v.byVisit = values, values
	if d.reorders() {
		v.byVisit = vec.Resize(&v.buffer, len(values))
		d.reorder(v.byVisit, values, 0, len(values))
	}
}

func (v *perRow) clear() { v.byRow, v.byVisit = nil, nil }

// copyPerRow returns a copy of the values. Most of the time goes to the faults of fresh pages,
// which threads take side by side.
func (d *definition) copyPerRow(values []float64) (v perRow) {
	if len(values) == 0 {
		return v
	}
	if team.Spans(len(values)) == 1 {
		v.set(d, slices.Clone(values))
		return v
	}
	byRow := vec.Large[float64](len(values))
	byVisit := byRow
	if d.reorders() {
		byVisit = vec.Large[float64](len(values))
	}
	team.EachSpan(len(values), d.threads, func(_, from, to int) {
		copy(byRow[from:to], values[from:to])
		if d.reorders() {
			d.reorder(byVisit, values, from, to)
		}
	})
	return perRow{byRow: byRow, byVisit: byVisit}
}

// reorder sets a range of byVisit from byRow.
func (d *definition) reorder(byVisit, byRow []float64, from, to int) {
	for i := from; i < to; i++ {
		byVisit[i] = byRow[d.visitedRow(i)]
	}
}

// gather returns the block's elements of a per-row vector, padded with zeros to whole vectors.
// An empty v stands for all ones. It copies to scratch only if it must.
func (c *chunk) gather(scratch []float64, v *perRow, first, n int) []float64 {
	list, byRow := c.pass.list, v.byRow
	padded := vec.Pad(n)
	switch {
	case byRow == nil && n == padded:
		return c.pass.ones
	case byRow == nil:
		copy(scratch[:n], c.pass.ones)
	case list == nil && n == padded:
		return v.byVisit[first : first+n]
	case list == nil:
		copy(scratch, v.byVisit[first:first+n])
	default:
		for i, row := range list[first : first+n] {
			scratch[i] = byRow[row]
		}
	}
	clear(scratch[n:padded])
	return scratch
}

// store writes a value for each of the batch's rows from first on, plus a shift, to the pass's output.
func (c *chunk) store(values []float64, first int, shift float64) {
	p := c.pass
	if p.list == nil && p.reorders() {
		for r, v := range values {
			p.out[p.visitedRow(first+r)] = v + shift
		}
		return
	}
	out := p.out[first:][:len(values)]
	for r, v := range values {
		out[r] = v + shift
	}
}
