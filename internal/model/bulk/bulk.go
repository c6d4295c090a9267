// Package bulk scores a whole matrix on the kernels, a block of rows at a time, so that whoever
// only counts or sums the scores needs no memory for each row.
package bulk

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// An Output is one of a model's scores, as a function of the features that a matrix holds.
type Output struct {
	Coefficients []float64
	Intercept    float64
}

// NewOutput returns the output whose coefficients apply to the features divided by divideBy.
// If that is 0 or 1, it shares the coefficients.
func NewOutput(coefficients []float64, intercept, divideBy float64) Output {
	if divideBy != 0 && divideBy != 1 {
		coefficients = floats.ScaleTo(make([]float64, len(coefficients)), 1/divideBy, coefficients)
	}
	return Output{Coefficients: coefficients, Intercept: intercept}
}

// An OverflowError is a score that is not finite.
type OverflowError struct {
	Row int // from 0
}

func (e OverflowError) Error() string {
	return fmt.Sprintf("the score of row %d overflows: its features are too large", e.Row+1)
}

// Blocks scores the rows of x from one up to another, and calls visit for each block of them in
// turn. scores[k][i] is the k-th output for row first+i. The slices are reused.
func Blocks(x *matrix.Matrix, outputs []Output, from, to int, visit func(first int, scores [][]float64)) error {
	const (
		fewestRows  = 256  // few enough to stay in cache while every output scores them
		blockScores = 2048 // enough to repay the check of a mapped file
	)
	if width := len(outputs[0].Coefficients); x.Cols() != width {
		return fmt.Errorf("the data has %d features, but the model has %d", x.Cols(), width)
	}
	blockRows := min(to-from, max(fewestRows, blockScores/len(outputs)))
	multiplier := x.Multiplier()
	scores := make([][]float64, len(outputs))
	for k := range scores {
		scores[k] = make([]float64, blockRows)
	}
	for first := from; first < to; first += blockRows {
		for k, output := range outputs {
			scores[k] = scores[k][:min(blockRows, to-first)]
			multiplier.MulVec(scores[k], first, output.Coefficients)
			floats.AddConst(output.Intercept, scores[k])
		}
		if err := x.Err(); err != nil {
			return err
		}
		for _, block := range scores {
			if i := vec.FirstNonFinite(block); i >= 0 {
				return OverflowError{Row: first + i}
			}
		}
		visit(first, scores)
	}
	return nil
}

// Rows is [Blocks] for a visit to each row in turn, with its score for each output. The slice is reused.
func Rows(x *matrix.Matrix, outputs []Output, from, to int, visit func(row int, scores []float64)) error {
	scores := make([]float64, len(outputs))
	return Blocks(x, outputs, from, to, func(first int, byOutput [][]float64) {
		for i := range byOutput[0] {
			for k := range scores {
				scores[k] = byOutput[k][i]
			}
			visit(first+i, scores)
		}
	})
}
