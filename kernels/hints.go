package kernels

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/hint"
)

// hints is an objective as a [hint.Source], which documents the methods.
type hints struct{ *Objective }

// carrier names the embedded field, so that it is not exported.
type carrier = hint.Carrier

func (o hints) Moments(diagonal, intercept, x []float64, batch []int, floor float64) (rowBytes int) {
	w := moments
	if checkLength("intercept", intercept, o.vars); diagonal != nil {
		checkLength("diagonal", diagonal, o.vars)
		w |= squaring
	}
	o.enter(x, batch)
	defer o.leave()
	cols, p := o.matrix.cols, o.pass
	p.floor = floor
	o.runCurved(w, x, batch)

	total := p.addSums()
	if p.sweep.Store(intercept[:cols]).Run(); o.vars > cols {
		intercept[cols] = total
	} else {
		clear(intercept)
	}
	if diagonal != nil {
		o.finishDiagonal(diagonal, total)
	}
	_, rowBytes = o.matrix.store.footprint()
	return rowBytes
}

func (o hints) finishDiagonal(diagonal []float64, total float64) {
	p, squares := o.pass, diagonal[:o.matrix.cols]
	for _, c := range p.chunks[:p.active] {
		p.sweep.Add(1/float64(p.read), c.squares)
	}
	if p.sweep.Store(squares); o.scales != nil {
		p.sweep.Multiply(squares, squares, o.scales).Multiply(squares, squares, o.scales)
	}
	if p.sweep.Run(); o.vars > len(squares) {
		diagonal[len(squares)] = total
	}
}

func (o hints) Traits() hint.Traits {
	t := hint.Traits{
		Lambda: o.lambda, Intercept: o.vars > o.matrix.cols, Quadratic: o.loss == LeastSquares,
		Sparse: o.matrix.store.sparse(), Small: chunkCount(o.matrix, o.matrix.rows) == 1,
	}
	if t.Quadratic {
		for i, y := range o.labels.byRow {
			if o.weights.byRow != nil {
				y *= math.Sqrt(o.weights.byRow[i])
			}
			t.Baseline += y * y / 2 / float64(o.matrix.rows)
		}
	}
	return t
}

func (d *definition) scaleOf(column int) float64 {
	if d.scales == nil {
		return 1
	}
	return d.scales[column]
}

func (o hints) Floors() (floors hint.Floors) {
	if o.loss == LeastSquares {
		return floors
	}
	labels := o.labels.byRow
	if o.lambda == 0 {
		lightest := 1.0
		for _, w := range o.weights.byRow {
			if w > 0 {
				lightest = min(lightest, w)
			}
		}
		floors[hint.Separated] = 0.24 * lightest / float64(len(labels)) // a row that is not right costs at least ¼
	}
	switch {
	case o.vars == o.matrix.cols:
	case !slices.Contains(labels, -1):
		floors[hint.AllPositive] = 1e-20
	case !slices.Contains(labels, 1):
		floors[hint.AllNegative] = 1e-20
	}
	return floors
}
