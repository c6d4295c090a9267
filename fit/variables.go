package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/kernels"
)

// variables maps between a model's coefficients and the solver's x, which is the
// coefficients times their deviations and then the intercept. Nothing else in the
// package knows how x is laid out.
type variables struct {
	divideBy   float64
	deviations []float64 // nil means all 1
}

// objective returns a loss on the rows of a, as a function of x.
func (v variables) objective(a *kernels.Matrix, labels []float64, loss kernels.Loss, opts kernels.Options) (*kernels.Objective, error) {
	opts.Scale = 1 / v.divideBy
	for _, deviation := range v.deviations {
		opts.ColumnScales = append(opts.ColumnScales, 1/deviation)
	}
	return kernels.NewObjective(a, labels, loss, opts)
}

// toModel returns the coefficients and the intercept at x.
func (v variables) toModel(x []float64) (coefficients []float64, intercept float64) {
	last := len(x) - 1
	coefficients = slices.Clone(x[:last])
	floats.Div(coefficients[:len(v.deviations)], v.deviations)
	return coefficients, x[last]
}

// fromModel is the inverse of toModel.
func (v variables) fromModel(coefficients []float64, intercept float64) (x []float64) {
	x = slices.Concat(coefficients, []float64{intercept})
	floats.Mul(x[:len(v.deviations)], v.deviations)
	return x
}

// feature returns which of a model's n features x[i] belongs to, or false for the intercept.
func (v variables) feature(i, n int) (int, bool) { return i, i < n }
