package kernels

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// This file makes hints a [hint.Local], which documents the methods. Rows come in visiting order.

func (o hints) Columns(dst []float64, stride int) {
	o.claim()
	o.pass = o.shared.borrow(o.Objective)
	defer o.leave()
	o.pass.work = 0
	o.pass.reserve(1)
	rows, window := o.matrix.Rows(), o.pass.chunks[0].window
	o.matrix.Guard(func() {
		for first := 0; first < rows; first += o.blockRows {
			positions := window[:min(o.blockRows, rows-first)]
			o.positionsOf(positions, nil, first)
			o.matrix.Transpose(dst[first:], stride, positions)
		}
	})
	for j, scale := range o.scales {
		floats.Scale(scale, dst[j*stride:][:rows])
	}
}

func (o hints) Curvature(dst, x []float64, a, b int) {
	o.enter(x, nil)
	defer o.leave()
	o.ensureCurvature(x, nil)
	dst = dst[:o.matrix.Rows()]
	switch {
	case o.loss.PerClass():
		for i := range dst {
			dst[i] = o.weightOf(i) * o.curvature[o.interleaved(i, a)] * o.curvature[o.interleaved(i, b)]
		}
	case o.loss.Convex:
		copy(dst, o.curvature)
	default:
		for i, c := range o.recordedCurvature() {
			dst[i] = math.Abs(c)
		}
	}
}

func (o hints) Release() {
	// mostElements bounds a record and a vector of sums that are worth keeping for another objective.
	const mostElements = 1 << 15
	if o.mostChunks > 1 || max(len(o.curvature), o.vars) > mostElements {
		return
	}
	p := o.shared.passes.take()
	if p == nil {
		return
	}
	p.spareCurvature = o.curvature
	p.single = singleKernels{} // they are bound to this matrix
	o.record = record{}
	sparePasses.Put(p)
}
