// Package hint is what the solver asks of this module's own objectives beyond their
// derivatives. It is internal so that the preconditioner can change freely.
package hint

// A Source describes the curvature of a linear model's loss. For x and a batch of N
// rows, let M = (1/N) Σ |cⱼ| aⱼaⱼᵀ, where cⱼ is the curvature of row j's loss and aⱼ
// ends in a 1 for the intercept. The moments of shards add, and their sketches stack.
type Source interface {
	// Moments writes M's diagonal, M's column for the intercept (zeros without
	// one), and the diagonal of the penalty's Hessian. It returns the mean number
	// of bytes that a pass reads for a row.
	Moments(diagonal, intercept, penalty, x []float64, batch []int) (rowBytes int)

	// Sketch draws up to count rows by their curvature, weighted so that their
	// outer products sum to about M, and returns their share of all curvature.
	// Each row holds (aⱼ − centre)·scale for the columns whose scale is not zero.
	Sketch(next Destination, count int, centre, scale, x []float64, batch []int) (share float64)

	// RoughHessVec is a Hessian product on the rows that carry the curvature, and
	// returns how many it read. A sample stands in for the rows with little, and
	// bytes may be multiplied in float32, so it can be off by some percent. For one
	// x and batch it is still that of one symmetric matrix, to float32's precision.
	RoughHessVec(dst, v, x []float64, batch []int) (rows int)

	Floors() Floors
}

// A Destination returns room for the next 1 to n rows of a sketch, with element k of
// row r at dst[r·rowStride + k·columnStride]. The room is filled by the time of the
// following call, or of Sketch's return.
type Destination = func(n int) (dst []float32, rows, rowStride, columnStride int)

// Floors are values that an objective can only fall below if it has no minimum: one
// for each way that this can happen, and 0 where it cannot.
type Floors [3]float64

// The indices of Floors.
const (
	Separated   = iota // an unpenalised model classifies every row correctly
	AllPositive        // every label is +1, and there is an intercept
	AllNegative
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
