// Package model holds a fitted linear model and measures it on data.
package model

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/kernels"
)

// A Model scores a row a as (a/DivideBy)·Coefficients + Intercept.
type Model struct {
	Coefficients []float64
	Intercept    float64
	// DivideBy divides every feature. Zero means 1.
	DivideBy float64
}

// Scores returns the score of every row of x.
func (m *Model) Scores(x *kernels.Matrix) ([]float64, error) {
	rows, cols := x.Dims()
	if cols != len(m.Coefficients) {
		return nil, fmt.Errorf("the data has %d features, but the model has %d", cols, len(m.Coefficients))
	}
	scores := make([]float64, rows)
	x.MulVec(scores, floats.ScaleTo(make([]float64, cols), 1/cmp.Or(m.DivideBy, 1), m.Coefficients))
	floats.AddConst(m.Intercept, scores)
	return scores, nil
}
