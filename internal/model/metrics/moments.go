package metrics

import (
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
)

// Moments summarise some weighted numbers.
type Moments struct {
	Count   float64 // the sum of the weights
	Mean    float64
	Squares float64 // the weighted sum of squared differences from Mean
}

// MomentsOf summarises the numbers.
func MomentsOf(numbers, weights []float64) (m Moments) {
	if weights != nil {
		for i, v := range numbers {
			m.Merge(Moments{Count: weights[i], Mean: v})
		}
		return m
	}
	m.Count = float64(len(numbers))
	m.Mean = vec.Sum(numbers) / m.Count
	for _, v := range numbers {
		m.Squares += (v - m.Mean) * (v - m.Mean)
	}
	return m
}

// Merge adds other's numbers to m's by Chan, Golub and LeVeque's update, which stays
// accurate when the mean is far larger than the deviation.
func (m *Moments) Merge(other Moments) {
	if other.Count == 0 {
		return
	}
	m.Count += other.Count
	step := other.Mean - m.Mean
	share := other.Count / m.Count
	m.Mean += step * share
	m.Squares += other.Squares + step*(m.Count-other.Count)*step*share
}

// LabelSums are what the loss of a constant score depends on.
type LabelSums struct {
	Moments Moments
	Terms   float64 // the weighted sum of the loss's LabelTerm
}

// LabelSumsOf summarises one label or more for a loss.
func LabelSumsOf(d *loss.Descriptor, labels, weights []float64) LabelSums {
	sums := LabelSums{Moments: MomentsOf(labels, weights)}
	if d.LabelTerm != nil {
		for row, y := range labels {
			sums.Terms += weightAt(weights, row) * d.LabelTerm(y)
		}
	}
	return sums
}

// Merge counts the labels of another.
func (s *LabelSums) Merge(other LabelSums) {
	s.Moments.Merge(other.Moments)
	s.Terms += other.Terms
}

// ConstantLoss returns the weighted sum of the rows' losses under the best constant score.
func (s LabelSums) ConstantLoss(d *loss.Descriptor) float64 {
	return d.ConstantLoss(loss.Moments{Count: s.Moments.Count, Mean: s.Moments.Mean, Squares: s.Moments.Squares, Terms: s.Terms})
}
