package kernels

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/hint"
)

// hints is an objective as a [hint.Source], which documents the methods.
type hints struct{ *Objective }

// carrier names the embedded field, so that it is not exported.
type carrier = hint.Carrier

// magnitude is |c|, kept above zero so that saturated rows still show the
// columns' scales.
func magnitude(c float64) float64 { return math.Abs(c) + 1e-12 }

func (o hints) Moments(diagonal, intercept, penalty, x []float64, batch []int) (rowBytes int) {
	checkLength("diagonal", diagonal, o.vars)
	checkLength("intercept", intercept, o.vars)
	checkLength("penalty", penalty, o.vars)
	o.enter(x, batch)
	defer o.busy.Store(false)
	o.runCurved(moments, x, batch)

	cols, p := o.matrix.cols, &o.pass
	mean := 1 / float64(p.rows)
	sum, total := p.sum()
	clear(diagonal)
	for i := range p.active {
		floats.AddScaled(diagonal[:cols], mean, p.chunks[i].squares)
	}
	for j := range cols {
		scale := o.scaleOf(j)
		diagonal[j], intercept[j], penalty[j] = diagonal[j]*scale*scale, mean*sum[j]*scale, o.lambda
	}
	if o.vars > cols {
		diagonal[cols], intercept[cols], penalty[cols] = mean*total, mean*total, 0
	} else {
		clear(intercept)
	}
	_, rowBytes = o.matrix.store.footprint()
	return rowBytes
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
