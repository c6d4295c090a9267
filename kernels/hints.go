package kernels

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// This file holds what the solver asks of an objective beyond its derivatives.

// magnitude is |c|, kept above zero so that saturated rows still show the
// columns' scales.
func magnitude(c float64) float64 { return math.Abs(c) + 1e-12 }

// HessianMoments describes M = (1/N) Σ |cⱼ| aⱼaⱼᵀ at x on a batch, in one pass: cⱼ is
// the curvature of row j's loss, and aⱼ ends in a 1 for the intercept. It writes M's
// diagonal, M's column for the intercept (zeros without one), and the diagonal of
// the penalty's Hessian. It returns the mean number of bytes in a stored row.
//
// The solver builds its preconditioner from this; other callers have no need of it.
func (o *Objective) HessianMoments(diagonal, intercept, penalty, x []float64, batch []int) (rowBytes int) {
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

// SeparatedBelow returns a value that f can only fall below where it has no
// minimum, or 0 if there is always one. That happens when an unpenalised model
// classifies every row correctly, or when all rows have one class.
func (o *Objective) SeparatedBelow() float64 {
	labels, weights := o.labels.byRow, o.weights.byRow
	switch {
	case o.loss == LeastSquares:
		return 0
	case o.lambda == 0:
		lightest := 1.0
		for _, w := range weights {
			if w > 0 {
				lightest = min(lightest, w)
			}
		}
		return 0.24 * lightest / float64(len(labels)) // a row that is not right costs at least ¼
	case o.vars > o.matrix.cols && !slices.Contains(labels, -labels[0]):
		return 1e-20
	}
	return 0
}
