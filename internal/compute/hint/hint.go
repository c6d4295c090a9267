// Package hint is what the solver asks of this module's own objectives beyond their
// derivatives. It is internal so that the preconditioner can change freely.
package hint

import (
	"sync/atomic"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// A Source describes the curvature of a linear model's loss. For x and a batch of N
// rows, let M = (1/N) Σ |cⱼ| aⱼaⱼᵀ, where cⱼ is the curvature of row j's loss and aⱼ
// ends in a 1 for the intercept. The moments of shards add, and their sketches stack.
//
// A model may have several outputs. x is then one block of variables for each, and the loss
// depends only on the differences between their scores. Moments and Sketch describe each
// output's own block of the Hessian.
type Source interface {
	// Moments writes M's diagonal, and M's column for the intercept (zeros without
	// one). floor is added to every |cⱼ|. A nil diagonal is left out. A stride above 1 asks
	// for an estimate from that share of the rows. It returns how many rows it read.
	Moments(diagonal, intercept, x []float64, batch []int, floor float64, stride int) (rows int)

	// Sketch draws up to count rows by their curvature, weighted so that their
	// outer products sum to about M, and returns their share of all curvature.
	// Each row holds (aⱼ − centre)·scale for the columns whose scale is not zero.
	// floor is as for Moments. centre and scale are the output's block.
	Sketch(next Destination, count, output int, centre, scale, x []float64, batch []int, floor float64) (share float64)

	// RoughHessVec is a Hessian product on the rows that carry the curvature, and
	// returns how many it read. A sample stands in for the rows with little curvature, or for
	// all if they are very many, and elements may be multiplied in float32. So it can be off by
	// some percent. For one x and batch it is still the product with one symmetric matrix.
	RoughHessVec(dst, v, x []float64, batch []int) (rows int)

	// Precise is Gradient, or Value if grad is nil, with scores that are summed in
	// twice the precision. It is some ten times slower.
	Precise(grad, x []float64, batch []int) float64

	// Rows writes the rows of an ascending batch to a table, with the state of their losses at x.
	// slots has an element for each feature: its place among the table's cells, or −1. With
	// precise, the scores are those of Precise.
	Rows(dst Table, slots []int32, x []float64, batch []int, precise bool)

	// InterceptProduct is the Hessian product for the intercepts of several outputs alone. dst and
	// v have an element for each output. It reads no features.
	InterceptProduct(dst, v, x []float64, batch []int)

	// Levels lists the indicators of the categorical columns that have many, and of those
	// that they are nested in. Children come before their parents.
	Levels() []Level

	// NewCursor returns nil unless the rows are sparse, have one score and a built-in loss, and are all on this machine.
	NewCursor() Cursor

	// HessVec is the objective's own.
	HessVec(dst, v, x []float64, batch []int)

	Floors() Floors
	Traits() Traits
}

// A Local is a Source whose rows are all in this process. Columns and Curvature take all the rows in
// one order, which need not be their own.
type Local interface {
	// Columns writes each feature of every row, with its scale, to dst[feature·stride:].
	Columns(dst []float64, stride int)
	// Curvature writes each row's |cⱼ| at x, with its weight, to dst. With several outputs it is the
	// curvature between the outputs a and b: the product of their probabilities.
	Curvature(dst, x []float64, a, b int)
	// Release hands the objective's scratch on to objectives that are yet to be made, if it is small.
	// The objective stays usable.
	Release()
}

// A Level is an indicator column, whose rows are all among its parent's. The roots have all
// rows, and are numbered on from the matrix's last column.
type Level struct{ Column, Parent int32 }

// A Form is the traits that the loss and the options decide, whatever the rows.
type Form struct {
	Outputs   int
	Intercept bool // whether the last variable of an output's block is one
	// Custom says that the loss is a user's function. Nothing is then known of it but its derivatives.
	Custom    bool
	Convex    bool
	Quadratic bool // whether the curvature is the same everywhere
	// Exponential says that exp of a row's score estimates its label. One row whose score is far off can
	// then outweigh all others.
	Exponential bool
	// CurvatureIsMean says that this estimate is also the row's curvature.
	CurvatureIsMean bool
}

// Traits are facts about an objective.
type Traits struct {
	Form
	Lambda float64
	Sparse bool // whether most elements of the rows are zeros that are not stored
	// Baseline is what the rounding of a regression's loss is relative to: for a quadratic loss, its
	// value at x = 0. MeanLabel is the weighted mean of its labels. Both are 0 for other losses.
	Baseline, MeanLabel float64
	// MeanExposure is the weighted mean of exp of the offsets, for an Exponential loss.
	MeanExposure float64
	// RowBytes is the mean number of bytes that a pass reads for a row, on one machine.
	RowBytes float64
	// Small says that a call stays on its caller's goroutine, so that others may
	// evaluate other objectives meanwhile.
	Small bool
	// Unbounded lists the intercepts that lower the objective for as long as they fall.
	Unbounded []int
}

// A Destination returns room for the next 1 to n rows of a sketch, which start stride elements
// apart. The room is filled by the time of the following call, or of Sketch's return.
type Destination = func(n int) (dst []float32, rows, stride int)

// Floors are values that an objective can only fall below if it has no minimum: one
// for each way that this can happen, and 0 where it cannot.
type Floors [3]float64

// The indices of Floors.
const (
	Separated   = iota // an unpenalised model classifies every row correctly
	AllPositive        // every label is +1, and there is an intercept
	AllNegative        // the same for −1, or for counts of 0
)

// An Objective is any of the solver's objectives.
type Objective interface {
	Dims() (rows, vars int)
}

// A Carrier gives hints to the objective that embeds it, without an exported method.
type Carrier struct {
	owner  Objective
	source Source
}

// Carry returns the carrier for owner to embed.
func Carry(owner Objective, source Source) Carrier { return Carrier{owner, source} }

func (c *Carrier) carrier() *Carrier { return c }

// Of returns f's hints, or nil. They are not its own if f merely embeds an objective
// that has some. f may then be another function, for which they can only precondition.
func Of(f Objective) (source Source, own bool) {
	holder, ok := f.(interface{ carrier() *Carrier })
	if !ok {
		return nil, false
	}
	c := holder.carrier()
	rows, vars := f.Dims()
	if ownRows, ownVars := c.owner.Dims(); rows != ownRows || vars != ownVars {
		return nil, false
	}
	return c.source, c.owner == f
}

// JobTier is the best tier that every process has in the job that this one has joined, or nil. Each of
// them runs the solver for itself, and they only stay in step if its own arithmetic rounds alike on all.
var JobTier atomic.Pointer[block.Table]

// SolverTier returns the tier for the solver's own arithmetic on some objectives. It is the job's unless
// all are known to be Local: one without hints may wrap an objective of the job.
func SolverTier[F Objective](objectives []F) *block.Table {
	common := JobTier.Load()
	for _, f := range objectives {
		source, _ := Of(f)
		if _, isLocal := source.(Local); !isLocal && common != nil {
			return common
		}
	}
	return block.Active()
}
