package fit

import (
	"math"

	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/model"
)

// A mean gathers a weighted mean and its standard error. Those of shards add.
type mean struct {
	Rows, Weight, Sum float64
	// The sums of the squared weights, times 1, the number and its square.
	Squared [3]float64
}

func (m *mean) add(v, weight float64) {
	square := weight * weight
	m.join(mean{1, weight, weight * v, [3]float64{square, square * v, square * v * v}})
}

func (m *mean) join(other mean) {
	m.Rows, m.Weight, m.Sum = m.Rows+other.Rows, m.Weight+other.Weight, m.Sum+other.Sum
	for k, v := range other.Squared {
		m.Squared[k] += v
	}
}

func (m mean) value() float64 { return m.Sum / m.Weight }

// standardError is 0 for a single row.
func (m mean) standardError() float64 {
	v := m.value()
	return math.Sqrt(max(0, m.Squared[2]-2*v*m.Squared[1]+v*v*m.Squared[0])*m.Rows/max(1, m.Rows-1)) / m.Weight
}

// A tally sums up some rows' outcomes.
type tally struct{ Loss, Right mean }

// add takes nil weights for all 1.
func (t *tally) add(rows []model.Outcome, weights []float64) {
	for i, weight := 0, 1.0; i < len(rows); i++ {
		if weights != nil {
			weight = weights[i]
		}
		t.Loss.add(rows[i].Loss, weight)
		t.Right.add(rows[i].Right, weight)
	}
}

func (t *tally) join(other tally) {
	t.Loss.join(other.Loss)
	t.Right.join(other.Right)
}

// accuracy returns nil if the labels are not classes.
func (t tally) accuracy() *float64 {
	if v := t.Right.value(); !math.IsNaN(v) {
		return &v
	}
	return nil
}

func total(tallies []tally) (sum tally) {
	for _, t := range tallies {
		sum.join(t)
	}
	return sum
}

// pool adds up each tally over the ranks.
func pool(r ranks, mine []tally) ([]tally, error) {
	all, err := peers.Gather(r.peers(), mine)
	pooled := make([]tally, len(mine))
	for _, shard := range all {
		for i, t := range shard {
			pooled[i].join(t)
		}
	}
	return pooled, err
}
