package hint

import "github.com/asmop-go/asmop/internal/compute/block"

// A Cursor works on a few sparse rows at a time, for a loss of one score. Several cursors of one
// objective may work at once, each on a goroutine of its own.
//
// Its vectors w hold each coefficient times its feature's scale, so that the rows can be read as
// they are stored.
type Cursor interface {
	// Scales returns the features' scales, or nil if all are 1. The caller must not change them.
	Scales() []float64
	// SquaredNorm returns the squared length of a row, with the scales.
	SquaredNorm(row int) float64
	// Evaluate returns the losses of the first block.Lanes of some rows, or of all if they are
	// fewer. The other rows are those that will be taken next, and are prefetched. A nil w is all zeros.
	Evaluate(rows []int, w []float64, intercept float64) *Lanes
	// Add adds multiples of the rows of the latest Evaluate to the coefficients that w stands for.
	Add(w []float64, factors *[block.Lanes]float64)
}

// Lanes are the losses of up to block.Lanes rows and their derivatives, times the rows' weights.
type Lanes struct {
	Count              int
	Loss               float64 // the sum over the rows
	Slopes, Curvatures [block.Lanes]float64
}
