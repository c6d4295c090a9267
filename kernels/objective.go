package kernels

import (
	"cmp"
	"errors"
	"sync/atomic"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
)

// Options adjusts an objective. The zero value is the plain mean loss with an
// intercept and no penalty.
type Options struct {
	// Lambda is λ in the penalty (λ/2)‖w‖².
	Lambda float64
	// Classes is the number of classes of the Softmax loss, at least 2. Not every class
	// needs to occur among the labels. For other losses it must be 0.
	Classes int
	// NoIntercept leaves the intercept out of x.
	NoIntercept bool
	// RowWeights, one per row and none negative, make the loss a weighted
	// mean. Nil weighs all rows alike.
	RowWeights []float64
	// MeanWeight, if positive, is what RowWeights are divided by, in place of their own mean.
	// When one objective is split into shards, pass each the mean over the rows of all
	// shards, so that a weight means the same in every one.
	MeanWeight float64
	// Offsets, one per row, are added to the rows' scores: the logarithm of an exposure, say, or
	// another model's scores. Under Softmax a row has one for each class, side by side. Nil means 0.
	Offsets []float64
	// Scale multiplies every feature, so that bytes can stay bytes: 1.0/255
	// maps pixels to [0, 1]. Zero means 1.
	Scale float64
	// ColumnScales, one per column, multiply the features too. Nil means 1.
	ColumnScales []float64
	// Threads is the most goroutines that a call uses. Zero means GOMAXPROCS. After a call that was
	// large enough to share, its helpers spin for up to half a millisecond in case another follows,
	// and then exit. That counts as CPU time. A program that keeps every core busy should set 1.
	Threads int
	// Tier forces one of [asmop.Tiers]. The zero value is the active tier.
	Tier asmop.Tier
}

// An Objective is the function
//
//	f(x) = (1/N) Σⱼ loss(aⱼ·w + b + oⱼ, yⱼ) + (λ/2)‖w‖²
//
// of x = (w, b), where aⱼ are the N rows of a matrix and oⱼ their offsets, if any.
// The intercept b is the last element of x and is not penalised.
//
// Under [Softmax], x is such a (w, b) for each class, one after another, and every w is
// penalised. Adding one number to all the intercepts changes nothing. Derivatives keep a
// probability for each row and class in memory.
//
// An Objective remembers its latest point and serves one call at a time; overlapping
// calls panic. Use [Objective.Clone] for each further goroutine. The zero value
// is not usable.
//
// A result may overlap x and v in any way.
type Objective struct {
	definition
	carrier
	busy atomic.Bool
	pass *pass // borrowed for the call under way
	record
	// ownsWeights says that no clone shares the memory of the weights, so that SetRowWeights may reuse it.
	ownsWeights bool
}

// definition is the function that an objective computes, and how. Clones share the memory of its slices.
type definition struct {
	// The function.
	matrix  *matrix.Matrix
	labels  perRow
	weights perRow    // their mean is 1; empty if all are 1
	offsets perRow    // empty if all are 0
	scales  []float64 // of the columns; nil if all are 1
	loss    *loss.Descriptor
	lambda  float64
	outputs int // the scores of a row: 1, or the number of classes
	width   int // the variables of one output: the columns, and the intercept if there is one
	vars    int // the length of x

	meanWeight   float64   // Options.MeanWeight
	weightBuffer []float64 // the memory that setWeights gives to the weights

	// How a pass computes it.
	planNumber uint64 // differs between any two plans, so that a pass knows when its scratch still fits
	shared     *shared
	threads    int
	tier       *block.Table
	kernels    matrix.Kernels
	link       block.Link
	unitLink   block.Link // for a block whose weights are all 1
	blockRows  int
	mostChunks int        // those of a pass over all rows
	regular    bool       // whether the rows are evenly spaced in memory
	streaming  bool       // whether a pass over all rows is in the order of streamedRow
	sorted     sortedRows // empty unless a pass over all rows takes them by length
	fusing     bool       // whether a block is summed while the next is scored
	prefetch   struct{ all, listed prefetchPlan }
	tiling
}

// NewObjective returns the objective of a loss on the rows of a. It copies the
// labels and the slices in opts, but not the matrix. Errors count rows and
// columns from 0.
func NewObjective(a *Matrix, labels []float64, loss Loss, opts Options) (*Objective, error) {
	if err := loss.checkKnown(); err != nil {
		return nil, err
	}
	return newObjective(a.internal(), labels, loss.descriptor(), opts)
}

// NewObjectiveFunc is [NewObjective] for a loss of your own.
func NewObjectiveFunc(a *Matrix, labels []float64, loss LossFunc, opts Options) (*Objective, error) {
	if loss == nil {
		return nil, errNilLoss
	}
	return newObjective(a.internal(), labels, loss.descriptor(), opts)
}

func newObjective(m *matrix.Matrix, labels []float64, loss *loss.Descriptor, opts Options) (*Objective, error) {
	if m == nil || m.Rows() == 0 {
		return nil, errors.New("kernels: the objective is empty: its matrix has no rows")
	}
	o, err := define(m, loss, opts)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(o.checkLabels(labels), o.checkOffsetCount(opts.Offsets), o.checkOffsetValues(opts.Offsets)); err != nil {
		return nil, err
	}
	o.kernels = m.Bind(o.tier)
	o.plan()
	o.sortShortRows()
	o.labels = o.copyPerRow(labels)
	o.offsets = o.copyPerRow(opts.Offsets)
	if err := o.setWeights(opts.RowWeights); err != nil {
		return nil, err
	}
	return o, nil
}

// define returns an objective with all that does not depend on the matrix's rows.
func define(m *matrix.Matrix, loss *loss.Descriptor, opts Options) (*Objective, error) {
	if err := checkOptions(m, loss, opts); err != nil {
		return nil, err
	}
	scales, err := combineScales(opts.Scale, opts.ColumnScales, m.Cols())
	if err != nil {
		return nil, err
	}
	tier, err := findTier(opts.Tier)
	if err != nil {
		return nil, err
	}
	common := matrix.Shared[shared](m)
	d := definition{
		matrix:     m,
		scales:     common.intern(scales),
		loss:       loss,
		lambda:     opts.Lambda,
		outputs:    max(1, opts.Classes),
		width:      m.Cols() + 1,
		meanWeight: opts.MeanWeight,
		shared:     common,
		threads:    opts.Threads,
		tier:       tier,
	}
	if opts.NoIntercept {
		d.width--
	}
	d.vars = d.outputs * d.width
	if loss.Func == nil && !loss.PerClass() {
		d.link, d.unitLink = tier.LinksOf(loss.ID())
	}
	return d.instantiate(), nil
}

// Clone returns an objective of the same function for another goroutine.
func (o *Objective) Clone() *Objective {
	clone := o.instantiate()
	if o.ownsWeights {
		clone.weights = o.copyPerRow(o.weights.byRow)
	}
	return clone
}

// Dims returns the number of rows and the length of x.
func (o *Objective) Dims() (rows, vars int) { return o.matrix.Rows(), o.vars }

// Err returns the [Matrix.Err] of the objective's matrix. The solver checks it.
func (o *Objective) Err() error { return o.matrix.Err() }

// instantiate returns a new objective of the definition, with an empty record.
func (d *definition) instantiate() *Objective {
	o := &Objective{definition: *d}
	o.carrier = hint.Carry(o, hints{o})
	return o
}

// plans counts the calls of plan.
var plans atomic.Uint64

// plan decides how a pass goes through the rows. d.kernels must be set.
func (d *definition) plan() {
	d.planNumber = plans.Add(1)
	d.planOrder()
	d.planBlocks()
	d.planPrefetch()
	d.mostChunks = d.chunkCount(d.matrix.Rows())
}

// planBlocks chooses how many rows the kernels take at a time.
func (d *definition) planBlocks() {
	const fusedBlockBytes = 32 << 10 // two blocks are in use at once, and both should stay in cache
	m := d.matrix
	d.fusing = false
	d.blockRows = min(m.BlockRows(), vec.Pad(m.Rows()))
	switch {
	case d.loss.PerClass():
		d.planTiles()
	case matrix.Fused(d.kernels) != nil && outgrowsCache(m):
		d.fusing = true
		d.blockRows = min(d.blockRows, wholeVectors(fusedBlockBytes/m.RowBytes()))
	}
}

// wholeVectors rounds a number of rows down to whole vectors of scores, but to at least one.
func wholeVectors(rows int) int { return max(block.Lanes, rows&^(block.Lanes-1)) }

func (d *definition) hasIntercept() bool { return d.width > d.matrix.Cols() }

// batchRows returns the number of rows in a batch, which is nil for all rows.
func (d *definition) batchRows(batch []int) int {
	if batch == nil {
		return d.matrix.Rows()
	}
	return len(batch)
}

// rowOf returns the number of a batch's i-th row.
func rowOf(batch []int, i int) int {
	if batch == nil {
		return i
	}
	return batch[i]
}

func (d *definition) offsetOf(row, output int) float64 {
	if d.offsets.byRow == nil {
		return 0
	}
	return d.offsets.byRow[row*d.outputs+output]
}

func (d *definition) scaleOf(column int) float64 {
	if d.scales == nil {
		return 1
	}
	return d.scales[column]
}
