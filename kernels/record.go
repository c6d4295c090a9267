package kernels

import "github.com/asmop-go/asmop/internal/compute/vec"

// A record is the rows' curvature at one point and on one batch, which Hessian products and
// hints reuse. An objective that only gives values never makes one.
type record struct {
	recordValid bool // whether curvature has been computed for point and batch
	point       []float64
	batch       []int // a copy of the caller's; nil for all rows
	batchBuffer []int
	// curvature has an element for each row of the batch, in visiting order. With a score for
	// each class it holds the classes' probabilities instead; see interleaved.
	curvature []float64
	subsample subsample
	ownFloor  float64 // see floorOfFunc; 0 until it is needed
}

// holds reports whether the record is valid, and for x and the batch.
func (r *record) holds(x []float64, batch []int) bool {
	return r.recordValid && vec.Identical(x, r.point) && vec.Identical(batch, r.batch)
}

// runWithCurvature makes a pass that needs the curvature at x on the batch. Unless the record
// holds that, the same pass computes it.
func (o *Objective) runWithCurvature(w work, x []float64, batch []int) {
	if !o.holds(x, batch) {
		o.startRecord(x, batch)
		w |= computeLoss | recordCurvature
	}
	o.pass.run(w, o.batch)
	o.recordValid = true
}

// ensureCurvature makes the record hold the curvature at x on the batch.
func (o *Objective) ensureCurvature(x []float64, batch []int) {
	if o.holds(x, batch) {
		return
	}
	o.startRecord(x, batch)
	o.pass.run(computeLoss|recordCurvature, o.batch)
	o.recordValid = true
}

// floorOfFunc returns a curvature that the hints add to every row's, if the loss is a LossFunc, and
// otherwise 0. Such a loss may be straight at most rows, as Huber's is far from the fit, and a
// preconditioner without curvature would say nothing of how long a step should be. The floor is a
// share of the curvature that a parabola with the rows' mean loss and slope would have.
func (o *Objective) floorOfFunc(x []float64, batch []int) float64 {
	const share = 0.1 // leaves a loss that has curvature nearly its own
	if o.loss.Func == nil || o.holds(x, batch) && o.ownFloor > 0 {
		return o.ownFloor
	}
	o.startRecord(x, batch)
	meanLoss := o.pass.run(computeLoss|recordCurvature|watchSlopes, o.batch)
	o.recordValid = true
	o.ownFloor = vec.Tiny
	if floor := share * o.pass.watched / float64(o.recordedRows()) / (2 * meanLoss); floor > 0 && vec.Finite(floor) {
		o.ownFloor = floor
	}
	return o.ownFloor
}

// startRecord prepares a pass that records the curvature at x on the batch.
func (o *Objective) startRecord(x []float64, batch []int) {
	o.recordValid = false
	o.subsample.current = false
	o.ownFloor = 0
	if o.point == nil {
		o.point = vec.Aligned(o.vars)
	}
	copy(o.point, x)
	o.pass.x.load(&o.definition, o.point)

	rows := vec.Pad(max(o.matrix.Rows(), len(batch)))
	if o.curvature == nil {
		o.curvature, o.pass.spareCurvature = o.pass.spareCurvature, nil
	}
	if len(o.curvature) < rows*o.outputs {
		o.curvature = vec.Aligned(rows * o.outputs)
	}
	if batch == nil {
		o.batch = nil
		return
	}
	if len(o.batchBuffer) < len(batch) {
		o.batchBuffer = make([]int, rows)
	}
	o.batch = o.batchBuffer[:len(batch)]
	const piece = 1 << 16 // a copy cannot be preempted, so a long one is made in pieces
	for at := 0; at < len(batch); at += piece {
		copy(o.batch[at:min(at+piece, len(batch))], batch[at:])
	}
}

// recordedRows returns the number of rows in the recorded batch.
func (o *Objective) recordedRows() int { return o.batchRows(o.batch) }

// recordedCurvature returns the curvature of the recorded batch's rows, for a loss of one score.
func (o *Objective) recordedCurvature() []float64 { return o.curvature[:o.recordedRows()] }
