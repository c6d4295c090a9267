package predict

import (
	"errors"
	"fmt"
	"math"
)

// This file scores a row that has a number for each feature.

// CheckWidth refuses a row of another length than the model's.
func (s *Scorer) CheckWidth(row []float64) error {
	if len(row) != s.names.Len() {
		return fmt.Errorf("the row has %d features, but the model has %d", len(row), s.names.Len())
	}
	return nil
}

// Row writes the scores of a row of the right width. NaN is a missing number: it takes its column's
// mean if the model has one, and otherwise makes the scores NaN.
func (s *Scorer) Row(scores, row []float64) {
	for k := range s.outputs {
		scores[k] = s.ScoreOfProduct(k, dot(row, s.Coefficients(k)), row)
	}
}

// Coefficients returns what output k multiplies a row by. The caller must not change them.
func (s *Scorer) Coefficients(k int) []float64 { return s.outputs[k].Coefficients }

// ScoreOfProduct returns a row's score for output k, given its product with the coefficients. A caller
// that may import assembly can compute that faster than Row does.
func (s *Scorer) ScoreOfProduct(k int, product float64, row []float64) float64 {
	if math.IsNaN(product) && s.means != nil {
		product = 0
		for j, v := range row {
			if math.IsNaN(v) {
				v = s.means[j]
			}
			product += v * s.outputs[k].Coefficients[j]
		}
	}
	return product + s.outputs[k].Intercept
}

// dot keeps four sums, so that an addition need not wait for the one before it.
func dot(a, b []float64) float64 {
	const step = 4
	var s0, s1, s2, s3 float64
	b = b[:len(a)]
	j := 0
	for ; j <= len(a)-step; j += step {
		x, y := (*[step]float64)(a[j:j+step]), (*[step]float64)(b[j:j+step])
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for ; j < len(a); j++ {
		s0 += a[j] * b[j]
	}
	return (s0 + s2) + (s1 + s3)
}

// WhyNotFinite returns the error for a row whose scores are not all finite.
func (s *Scorer) WhyNotFinite(row []float64) error {
	for j, v := range row {
		switch {
		case math.IsInf(v, 0):
			return notFiniteError(s.names.At(j), v)
		case math.IsNaN(v) && !s.hasMean(j):
			return missingError(s.names.At(j))
		}
	}
	return errors.New("the score overflows: the row's numbers are too large")
}

// Finite reports whether no score is NaN or infinite.
func Finite(scores []float64) bool {
	for _, score := range scores {
		if math.IsNaN(score) || math.IsInf(score, 0) {
			return false
		}
	}
	return true
}
