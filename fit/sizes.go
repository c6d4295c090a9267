package fit

import (
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A size is how much data an objective has. Weight is the sum of its rows' weights.
type size struct {
	Rows   int
	Weight float64
}

func (s *size) add(other size) {
	s.Rows += other.Rows
	s.Weight += other.Weight
}

// sizesOf returns each part's size in the whole data.
func sizesOf(parts []data.Part, whole ranks.Whole) ([]size, error) {
	local := make([]size, len(parts))
	for i, part := range parts {
		rows, _ := part.X.Dims()
		local[i] = size{Rows: rows, Weight: float64(rows)}
		if part.Weights != nil {
			local[i].Weight = vec.Sum(part.Weights.Values)
		}
	}
	return ranks.SumEach(whole, local, (*size).add)
}

// weights returns the sum of the rows' weights in each part.
func (p *problem) weights() []float64 {
	weights := make([]float64, len(p.sizes))
	for i, s := range p.sizes {
		weights[i] = s.Weight
	}
	return weights
}

// pooledWeights returns how much each objective counts in the pooled loss.
func (p *problem) pooledWeights() []float64 {
	switch {
	case !p.settings.EqualGroups:
		return p.weights()
	case p.solver.Preferences != nil:
		return p.solver.Preferences
	}
	return slices.Repeat([]float64{1}, len(p.sizes))
}

func rowsIn(sizes []size) (rows int) {
	for _, s := range sizes {
		rows += s.Rows
	}
	return rows
}

// totalClassWeights returns the weight of each class's rows in the whole data.
func (p *problem) totalClassWeights() ([]float64, error) {
	return ranks.SumEach(p.whole, p.classWeights, func(total *float64, weight float64) { *total += weight })
}
