package model

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/features"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

// Features returns the coefficients' names: the schema's, or else numbers from 1.
func (m *Model) Features() []string { return m.names().Strings() }

func (m *Model) names() features.Names { return features.Of(m.Schema, len(m.Coefficients)) }

// Scores returns the score of every row of x.
func (m *Model) Scores(x *kernels.Matrix) ([]float64, error) { return m.scores(x, m.weights()) }

func (m *Model) scores(x *kernels.Matrix, weights []float64) ([]float64, error) {
	// MulVec copies the weights, which costs more than a few sparse rows do.
	const mostColumnsPerRow = 64
	rows, cols := x.Dims()
	if cols != len(m.Coefficients) {
		return nil, fmt.Errorf("the data has %d features, but the model has %d", cols, len(m.Coefficients))
	}
	scores := make([]float64, rows)
	if cols/mostColumnsPerRow <= rows {
		x.MulVec(scores, weights)
	} else {
		for i := range scores {
			x.NonZeros(i, func(j int, v float64) { scores[i] += v * weights[j] })
		}
	}
	if err := x.Err(); err != nil {
		return nil, err
	}
	floats.AddConst(m.Intercept, scores)
	if i := vec.FirstNonFinite(scores); i >= 0 {
		return nil, fmt.Errorf("the score of row %d overflows: its features are too large", i+1)
	}
	return scores, nil
}

// weights returns the coefficients of the features as they are stored. They may be the
// model's own.
func (m *Model) weights() []float64 {
	if cmp.Or(m.DivideBy, 1) == 1 {
		return m.Coefficients
	}
	return floats.ScaleTo(make([]float64, len(m.Coefficients)), 1/cmp.Or(m.DivideBy, 1), m.Coefficients)
}

// Probability returns the probability of the class +1 that a score stands for.
func Probability(score float64) float64 { return 1 / (1 + math.Exp(-score)) }
