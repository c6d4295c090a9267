package kernels

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Value returns f(x) on a batch of rows.
//
// A nil batch means all rows. Otherwise the mean runs over the listed rows,
// which may repeat; with row weights it is scaled so that a uniform sample
// estimates f without bias. A wrong length, an empty list or an index out of
// range panics.
func (o *Objective) Value(x []float64, batch []int) float64 { return o.value(0, x, batch) }

// value is Value with extra flags for its pass.
func (o *Objective) value(extra work, x []float64, batch []int) float64 {
	o.enter(x, batch)
	defer o.leave()
	o.pass.x.load(&o.definition, x)
	return o.pass.run(extra|computeLoss, batch) + o.penalty(x)
}

// Gradient writes the gradient of f at x to grad and returns f(x). The batch
// is as for [Objective.Value].
func (o *Objective) Gradient(grad, x []float64, batch []int) float64 {
	return o.gradient(0, grad, x, batch)
}

// gradient is Gradient with extra flags for its pass.
func (o *Objective) gradient(extra work, grad, x []float64, batch []int) float64 {
	checkLength("grad", grad, o.vars)
	o.enter(x, batch)
	defer o.leave()
	o.startRecord(x, batch)
	value := o.pass.run(extra|computeLoss|recordCurvature|sumGradient, o.batch) + o.penalty(x)
	o.recordValid = true
	o.storeDerivative(grad, o.point)
	return value
}

// HessVec writes the Hessian of f at x, times v, to dst. The batch is as for
// [Objective.Value].
//
// If x and the batch equal those of the latest Gradient or HessVec, the rows'
// curvature is reused and no exponential is taken. Otherwise it is computed
// anew in the same pass, with the same result.
func (o *Objective) HessVec(dst, v, x []float64, batch []int) {
	o.enterProduct(dst, v, x, batch)
	defer o.leave()
	o.runWithCurvature(sumHessVec, x, batch)
	o.storeDerivative(dst, v)
}

// Scores writes each row's score aⱼ·w + b + oⱼ to dst, in the order of the batch, which is as for
// [Objective.Value]. Under [Softmax] a row has a score for each class, side by side.
func (o *Objective) Scores(dst, x []float64, batch []int) {
	o.enter(x, batch)
	defer o.leave()
	o.pass.x.load(&o.definition, o.writeTo(dst, o.batchRows(batch)*o.outputs, x))
	o.pass.run(storeScores, batch)
}

// Losses is [Objective.Scores] for each row's loss, without its weight or the penalty.
func (o *Objective) Losses(dst, x []float64, batch []int) {
	o.enter(x, batch)
	defer o.leave()
	o.pass.x.load(&o.definition, o.writeTo(dst, o.batchRows(batch), x))
	o.pass.run(storeLosses, batch)
}

// writeTo makes dst, which must have the given length, the output of the next pass. It returns
// x where that pass will not overwrite it.
func (o *Objective) writeTo(dst []float64, length int, x []float64) []float64 {
	checkLength("dst", dst, length)
	o.pass.out = dst
	return apartFrom(dst, x, &o.pass.apart)
}

// apartFrom returns v, or a copy of it in buffer if writing to dst would change it.
func apartFrom(dst, v []float64, buffer *[]float64) []float64 {
	if !vec.Overlap(dst, v) {
		return v
	}
	copy(vec.Resize(buffer, len(v)), v)
	return *buffer
}

// enter starts a call. It checks the arguments that every call has, and borrows a pass,
// which leave gives back.
func (o *Objective) enter(x []float64, batch []int) {
	checkLength("x", x, o.vars)
	if batch != nil && len(batch) == 0 {
		panic("kernels: the batch is empty; pass nil for all rows")
	}
	rows := o.matrix.Rows()
	for i, row := range batch {
		if uint(row) >= uint(rows) {
			panic(fmt.Sprintf("kernels: batch[%d] is %d, outside a matrix of %d rows", i, row, rows))
		}
	}
	o.claim()
	o.pass = o.shared.borrow(o)
}

// claim marks the objective as busy, and panics if it already is.
func (o *Objective) claim() {
	wasBusy := o.busy.Swap(true)
	if wasBusy {
		panic("kernels: overlapping calls on one Objective; give each goroutine a Clone")
	}
}

// enterProduct is enter for a Hessian product with v.
func (o *Objective) enterProduct(dst, v, x []float64, batch []int) {
	checkLength("dst", dst, o.vars)
	checkLength("v", v, o.vars)
	o.enter(x, batch)
	o.pass.v.load(&o.definition, v)
}

func (o *Objective) leave() {
	o.shared.giveBack(o.pass)
	o.pass = nil
	o.busy.Store(false)
}

// penalty returns (λ/2)‖w‖².
func (o *Objective) penalty(x []float64) float64 {
	squares := 0.0
	for k := range o.outputs {
		w := x[k*o.width:][:o.matrix.Cols()]
		squares += o.pass.sweep.Inner(w, w)
	}
	if o.lambda == 0 && !math.IsNaN(squares) {
		return 0 // even if the squares overflow
	}
	return o.lambda / 2 * squares
}

// storeDerivative writes the mean of the pass's sums to dst, and adds the penalty's part, which
// is λv except at the intercepts. v is x for a gradient, and may overlap dst.
func (o *Objective) storeDerivative(dst, v []float64) {
	if &dst[0] != &v[0] { // the sweep can work in place
		v = apartFrom(dst, v, &o.pass.apart)
	}
	cols := o.matrix.Cols()
	for k := range o.outputs {
		out := dst[k*o.width:]
		intercept := o.pass.queueMean(k)
		o.pass.sweep.Add(o.lambda, v[k*o.width:][:cols]).Store(out[:cols]).Run()
		if o.hasIntercept() {
			out[cols] = intercept
		}
	}
}
