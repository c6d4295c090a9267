package kernels

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/loss"
)

// hints is an objective as a [hint.Source], which documents the methods. Its longer methods have
// files of their own.
type hints struct{ *Objective }

// carrier is the name under which Objective embeds a hint.Carrier, so that the field is not exported.
type carrier = hint.Carrier

func (o hints) Moments(diagonal, intercept, x []float64, batch []int, floor float64, stride int) (rows int) {
	checkLength("intercept", intercept, o.vars)
	w := sumMoments
	if diagonal != nil {
		checkLength("diagonal", diagonal, o.vars)
		w |= sumSquares
	}
	o.enter(x, batch)
	defer o.leave()
	p, cols := o.pass, o.matrix.Cols()
	p.floor = floor + o.floorOfFunc(x, batch)
	if stride > 1 { // the record must still cover every row
		o.ensureCurvature(x, batch)
		p.blockStride = stride
	}
	o.runWithCurvature(w, x, batch)

	for k := range o.outputs {
		out := intercept[k*o.width:][:o.width]
		meanCurvature := p.queueMean(k)
		p.sweep.Store(out[:cols]).Run()
		if o.hasIntercept() {
			out[cols] = meanCurvature
		} else {
			clear(out)
		}
		if diagonal != nil {
			o.storeDiagonal(diagonal[k*o.width:][:o.width], k, meanCurvature)
		}
	}
	return p.rowsRead
}

// storeDiagonal writes one output's part of the diagonal of Moments, from the chunks' sums of squares.
func (o hints) storeDiagonal(diagonal []float64, output int, meanCurvature float64) {
	p, cols := o.pass, o.matrix.Cols()
	squares := diagonal[:cols]
	for _, c := range p.chunks[:p.active] {
		p.sweep.Add(1/float64(p.rowsRead), c.squares[output*o.stride:][:cols])
	}
	p.sweep.Store(squares)
	if o.scales != nil {
		p.sweep.Multiply(squares, squares, o.scales).Multiply(squares, squares, o.scales)
	}
	p.sweep.Run()
	if o.hasIntercept() {
		diagonal[cols] = meanCurvature
	}
}

func (o hints) Traits() hint.Traits {
	t := hint.Traits{
		Form: hint.Form{
			Outputs:         o.outputs,
			Intercept:       o.hasIntercept(),
			Custom:          o.loss.Func != nil,
			Convex:          o.loss.Convex,
			Quadratic:       o.loss.Quadratic,
			Exponential:     o.loss.Response == loss.ExpResponse,
			CurvatureIsMean: o.loss.CurvatureIsMean,
		},
		Lambda:   o.lambda,
		Sparse:   o.matrix.Sparse(),
		RowBytes: float64(o.matrix.RowBytes()),
		Small:    o.mostChunks == 1 && o.loss.Func == nil, // a LossFunc may count on Options.Threads
	}
	if o.loss.PerClass() && t.Intercept {
		t.Unbounded = o.absentIntercepts()
	}
	if o.loss.Magnitude != nil {
		o.describeLabels(&t)
	}
	return t
}

// describeLabels sets the traits of a regression that can fit its labels exactly.
func (o hints) describeLabels(t *hint.Traits) {
	rows := float64(o.matrix.Rows())
	for i, y := range o.labels.byRow {
		if share := o.weightOf(i) / rows; share > 0 {
			t.Baseline += share * o.loss.Magnitude(y)
			t.MeanLabel += share * y
		}
	}
	if o.offsets.byRow == nil {
		t.MeanExposure = 1
	}
	for i, offset := range o.offsets.byRow {
		share := o.weightOf(i) / rows
		if t.Exponential && share > 0 {
			t.MeanExposure += share * math.Exp(offset)
		}
		t.Baseline += share * o.loss.FittedCurvature(o.labels.byRow[i]) * offset * offset / 2 // an offset's rounding is that of the score too
	}
}

func (o hints) Levels() []hint.Level { return o.matrix.Levels() }
