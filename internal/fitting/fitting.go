// Package fitting is the command's bridge between a model and the solver, whose
// variables are the coefficients times their deviations, and then the intercept.
package fitting

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// NewObjective returns the model's i-th loss on a part's rows, under its scaling.
func NewObjective(m *model.Model, i int, part data.Part, threads int) (*kernels.Objective, error) {
	o, read := m.Objectives[i], part.Numbers
	if o.Signed {
		read = func() ([]float64, error) { return part.Signs(m.Classes) }
	}
	labels, err := read()
	if err != nil {
		return nil, err
	}
	opts := kernels.Options{Lambda: o.Lambda, Scale: 1 / cmp.Or(m.DivideBy, 1), Threads: threads}
	for _, deviation := range m.Deviations {
		opts.ColumnScales = append(opts.ColumnScales, 1/deviation)
	}
	f, err := kernels.NewObjective(part.X, labels, o.Loss, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", part.Name, err)
	}
	return f, nil
}

// At returns a copy of the model at the solver's x.
func At(m *model.Model, x []float64) *model.Model {
	moved, last := *m, len(x)-1
	moved.Coefficients, moved.Intercept = append([]float64{}, x[:last]...), x[last]
	floats.Div(moved.Coefficients[:len(m.Deviations)], m.Deviations)
	return &moved
}

// Start returns the x at which m has another model's scores, as far as their features'
// names agree, and how many do. Its other coefficients are zero.
func Start(m, other *model.Model) (x []float64, shared int) {
	known := make(map[string]float64, len(other.Coefficients))
	for j, name := range other.Features() {
		known[name] = other.Coefficients[j] * (cmp.Or(m.DivideBy, 1) / cmp.Or(other.DivideBy, 1))
	}
	for _, name := range m.Features() {
		c, ok := known[name]
		if x = append(x, c); ok {
			shared++
		}
	}
	floats.Mul(x[:len(m.Deviations)], m.Deviations)
	return append(x, other.Intercept), shared
}
