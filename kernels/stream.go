package kernels

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
)

// A Batch is some rows for one call of a [Stream], which reads them in place and keeps nothing of
// them. The call's result must not overlap any of these slices.
type Batch[T Element] struct {
	// Values holds dense rows, one after another, or the non-zeros of sparse ones.
	Values []T
	// RowStarts and Columns make the rows sparse: row i has Values[k] in column Columns[k], for k
	// from RowStarts[i] up to RowStarts[i+1]. A row's columns may come in any order. Values in one
	// column add up, as hashed features that collide should.
	RowStarts []int
	Columns   []int32
	// Labels has one element for each row. [Stream.Scores] ignores it.
	Labels []float64
	// Weights and Offsets are as Options.RowWeights and Options.Offsets, and may be empty.
	Weights, Offsets []float64
}

// A Stream computes what an [Objective] does, on rows that come with each call. It is for an
// optimiser of your own, such as SGD or Adam, or for scoring rows as they arrive. Batches may
// differ in size, and be dense or sparse. A call allocates only if its batch needs more scratch than any before.
//
// A bad or empty batch is an error that names the row and the cause, and so is a NaN or an infinity
// in x that reaches a score. A result is then left as it was, except for that of Scores and Losses.
// Features are not checked in advance: a bad one shows in its row's score, and only then is it
// searched for. A wrong length of x or of a result panics.
//
// A result may overlap x and v in any way. A Stream serves one call at a time, so
// give each goroutine its own. The zero value is not usable.
type Stream[T Element] struct {
	window    *matrix.Window[T]
	objective *Objective // on the window
	denseRows int        // the rows of the dense batch that the objective's pass is planned for, or 0

	multiplier matrix.Multiplier // of the window
	summands   []float64         // AddGradient's gradient, or its rows' slopes
	busy       bool              // not atomic, which would add a fifth to the time of the smallest calls
}

// NewStream returns a stream of rows with so many columns. The weights and offsets of opts must
// be empty, since each [Batch] has its own.
func NewStream[T Element](cols int, loss Loss, opts Options) (*Stream[T], error) {
	if err := loss.checkKnown(); err != nil {
		return nil, err
	}
	return newStream[T](cols, loss.descriptor(), opts)
}

// NewStreamFunc is [NewStream] for a loss of your own.
func NewStreamFunc[T Element](cols int, loss LossFunc, opts Options) (*Stream[T], error) {
	if loss == nil {
		return nil, errNilLoss
	}
	return newStream[T](cols, loss.descriptor(), opts)
}

func newStream[T Element](cols int, loss *loss.Descriptor, opts Options) (*Stream[T], error) {
	if len(opts.RowWeights) > 0 || len(opts.Offsets) > 0 {
		return nil, errors.New("kernels: a stream takes weights and offsets from each Batch, not from Options")
	}
	window, err := matrix.NewWindow[T](cols)
	if err != nil {
		return nil, err
	}
	o, err := define(&window.Matrix, loss, opts)
	if err != nil {
		return nil, err
	}
	window.UseTier(o.tier)
	o.pass = o.shared.borrow(o) // for good, since no other objective is on the window
	return &Stream[T]{window: window, objective: o}, nil
}

// Dims returns the number of columns and the length of x.
func (s *Stream[T]) Dims() (cols, vars int) { return s.window.Cols(), s.objective.vars }

// Value returns f(x) on the batch: its mean loss, plus the penalty.
func (s *Stream[T]) Value(x []float64, batch Batch[T]) (float64, error) {
	s.enter(x)
	defer s.leave()
	return s.evaluate(0, x, &batch)
}

// Gradient writes the gradient of f at x to grad and returns f(x).
func (s *Stream[T]) Gradient(grad, x []float64, batch Batch[T]) (float64, error) {
	checkLength("grad", grad, s.objective.vars)
	s.enter(x)
	defer s.leave()
	value, err := s.evaluate(sumGradient, x, &batch)
	if err != nil {
		return 0, err
	}
	s.objective.storeDerivative(grad, x)
	return value, nil
}

// AddGradient adds alpha times the gradient of f at x to dst, and returns f(x). With x as dst and a
// negative alpha, that is a step of SGD. If f(x) or its gradient is not finite, that is an error.
//
// On a sparse batch it takes time in the non-zeros alone, however many columns there are, unless
// Options has a penalty or scales, which apply to every column.
func (s *Stream[T]) AddGradient(dst []float64, alpha float64, x []float64, batch Batch[T]) (float64, error) {
	o := s.objective
	checkLength("dst", dst, o.vars)
	s.enter(x)
	defer s.leave()
	byRows := len(batch.RowStarts) > 0 && o.lambda == 0 && o.scales == nil
	w := sumGradient
	if byRows {
		w = storeSlopes
		o.pass.out = vec.Resize(&s.summands, (len(batch.RowStarts)-1)*o.outputs)
	}
	value, err := s.evaluate(w, x, &batch)
	if err != nil {
		return 0, err
	}
	if !byRows {
		o.storeDerivative(vec.Resize(&s.summands, o.vars), x)
	}
	switch {
	case !vec.Finite(value):
		return 0, fmt.Errorf("kernels: the loss is %v, so its gradient was not added", value)
	case vec.FirstNonFinite(s.summands) >= 0:
		return 0, errors.New("kernels: the gradient is NaN or infinite, so it was not added")
	case byRows:
		s.addRows(dst, alpha/float64(s.window.Rows()))
	default:
		floats.AddScaled(dst, alpha, s.summands)
	}
	return value, nil
}

// addRows adds the batch's rows to dst, each times its stored slopes and a scale.
func (s *Stream[T]) addRows(dst []float64, scale float64) {
	o, cols := s.objective, s.window.Cols()
	for k := range o.outputs {
		out := dst[k*o.width:][:o.width]
		s.multiplier.AddRows(out[:cols], scale, s.summands[k:], o.outputs)
		if o.hasIntercept() {
			sum := 0.0
			for i := k; i < len(s.summands); i += o.outputs {
				sum += s.summands[i]
			}
			out[cols] += scale * sum
		}
	}
}

// HessVec writes the Hessian of f at x, times v, to dst.
func (s *Stream[T]) HessVec(dst, v, x []float64, batch Batch[T]) error {
	o := s.objective
	checkLength("dst", dst, o.vars)
	checkLength("v", v, o.vars)
	s.enter(x)
	defer s.leave()
	if err := s.loadLabelled(&batch); err != nil {
		return err
	}
	o.pass.v.load(&o.definition, v)
	if _, err := s.run(computeLoss|sumHessVec, x); err != nil {
		return err
	}
	o.storeDerivative(dst, v)
	return nil
}

// Scores writes each row's score to dst. Under [Softmax] a row has one for each class, side by side.
func (s *Stream[T]) Scores(dst, x []float64, batch Batch[T]) error {
	s.enter(x)
	defer s.leave()
	if err := s.load(&batch); err != nil {
		return err
	}
	o := s.objective
	x = o.writeTo(dst, s.window.Rows()*o.outputs, x)
	if o.outputs > 1 || o.mostChunks > 1 {
		_, err := s.run(storeScores, x)
		return err
	}
	// One score on one goroutine is a plain product. For a few rows, starting a pass would double its time.
	c := &o.pass.x
	c.load(&o.definition, x)
	s.multiplier.MulVec(dst, 0, c.w)
	if len(batch.Offsets) > 0 {
		floats.Add(dst, batch.Offsets)
	}
	return s.checkScores(vec.Shift(dst, c.bias), x)
}

// Losses writes each row's loss to dst, without its weight or the penalty.
func (s *Stream[T]) Losses(dst, x []float64, batch Batch[T]) error {
	s.enter(x)
	defer s.leave()
	batch.Weights = nil
	if err := s.loadLabelled(&batch); err != nil {
		return err
	}
	_, err := s.run(storeLosses, s.objective.writeTo(dst, s.window.Rows(), x))
	return err
}

func (s *Stream[T]) enter(x []float64) {
	checkLength("x", x, s.objective.vars)
	if s.busy {
		panic("kernels: overlapping calls on one Stream; give each goroutine its own")
	}
	s.busy = true
}

// leave ends a call, and forgets the caller's slices.
func (s *Stream[T]) leave() {
	o := s.objective
	s.window.Forget()
	o.labels.clear()
	o.weights.clear()
	o.offsets.clear()
	o.pass.forget()
	s.busy = false
}

// evaluate loads a batch, makes a pass with some further work, and returns f(x).
func (s *Stream[T]) evaluate(w work, x []float64, batch *Batch[T]) (float64, error) {
	if err := s.loadLabelled(batch); err != nil {
		return 0, err
	}
	value, err := s.run(computeLoss|w, x)
	if err != nil {
		return 0, err
	}
	if s.objective.lambda > 0 {
		value += s.objective.penalty(x)
	}
	return value, nil
}

// load makes a batch's rows and offsets those of the objective.
func (s *Stream[T]) load(batch *Batch[T]) (err error) {
	o := s.objective
	var kernels matrix.Kernels
	denseRows := 0
	switch {
	case len(batch.RowStarts) > 0:
		kernels, err = s.window.ShowSparse(batch.RowStarts, batch.Columns, batch.Values)
	case len(batch.Columns) > 0:
		err = errors.New("kernels: the batch has Columns but no RowStarts")
	default:
		kernels, err = s.window.ShowDense(batch.Values)
		denseRows = s.window.Rows()
	}
	switch {
	case err != nil:
		return err
	case s.window.Rows() == 0:
		return errors.New("kernels: the batch has no rows")
	case denseRows == 0 || denseRows != s.denseRows:
		o.kernels = kernels
		o.plan()
		s.multiplier.Bind(o.matrix, kernels)
		s.denseRows = denseRows
	}
	if len(batch.Offsets) == 0 {
		return nil
	}
	if err := o.checkOffsetCount(batch.Offsets); err != nil {
		return err
	}
	o.offsets.set(&o.definition, batch.Offsets)
	return nil
}

// loadLabelled is load with the labels and the weights.
func (s *Stream[T]) loadLabelled(batch *Batch[T]) error {
	o := s.objective
	if err := s.load(batch); err != nil {
		return err
	}
	if err := o.checkLabels(batch.Labels); err != nil {
		return err
	}
	o.labels.set(&o.definition, batch.Labels)
	if len(batch.Weights) == 0 {
		return nil
	}
	return o.setWeights(batch.Weights)
}

// run makes a pass over the loaded batch at x.
func (s *Stream[T]) run(w work, x []float64) (meanLoss float64, err error) {
	o := s.objective
	o.pass.x.load(&o.definition, x)
	meanLoss = o.pass.run(w|watchScores, nil)
	return meanLoss, s.checkScores(o.pass.watched, x)
}

// checkScores takes a sum that is not finite if some score is not. It then looks for the cause.
func (s *Stream[T]) checkScores(sum float64, x []float64) error {
	if vec.Finite(sum) && !s.window.MetBadColumn() {
		return nil
	}
	if err := cmp.Or(s.window.CheckElements(), s.objective.checkOffsetValues(s.objective.offsets.byRow)); err != nil {
		return err
	}
	if j := vec.FirstNonFinite(x); j >= 0 {
		return fmt.Errorf("kernels: x[%d] is %v; it must be finite", j, x[j])
	}
	return nil // the scores are merely huge
}
