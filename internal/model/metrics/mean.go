package metrics

import "math"

// A Mean holds the sums from which a weighted mean and its standard error follow.
type Mean struct {
	Rows, Weight, Sum float64
	// The sums of the squared weights, times 1, the number and its square.
	Squared [3]float64
}

// Add counts one number.
func (m *Mean) Add(v, weight float64) {
	square := weight * weight
	m.Rows++
	m.Weight += weight
	m.Sum += weight * v
	m.Squared[0] += square
	m.Squared[1] += square * v
	m.Squared[2] += square * v * v
}

// Merge counts the numbers of another.
func (m *Mean) Merge(other Mean) {
	m.Rows += other.Rows
	m.Weight += other.Weight
	m.Sum += other.Sum
	for k, v := range other.Squared {
		m.Squared[k] += v
	}
}

// Value is NaN if there are no numbers.
func (m Mean) Value() float64 { return m.Sum / m.Weight }

// StandardError is 0 for a single row.
func (m Mean) StandardError() float64 {
	v := m.Value()
	return math.Sqrt(max(0, m.Squared[2]-2*v*m.Squared[1]+v*v*m.Squared[0])*m.Rows/max(1, m.Rows-1)) / m.Weight
}
