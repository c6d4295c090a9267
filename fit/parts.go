package fit

import (
	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// This file has what the package needs to know of a part's rows. data.Split alone decides which
// rows those are, and a part does not record it, so these functions ask Split.

// sourceRows returns the local rows that each part gets, numbered from 0 through all the sets. It
// divides the sets with each row's number in place of its weight.
func sourceRows(sets []*data.Set, opts data.SplitOptions) ([][]int, error) {
	numbered := make([]*data.Set, len(sets))
	number := 0.0 // counts from 1 here, since Split leaves out a row of weight 0
	for k, set := range sets {
		rows, _ := set.X.Dims()
		numbers := make([]float64, rows)
		for row := range numbers {
			number++
			if set.Weights == nil || set.Weights.Values[row] > 0 {
				numbers[row] = number
			}
		}
		numbered[k] = new(*set)
		numbered[k].Weights = &data.Column{Values: numbers}
	}
	parts, err := data.Split(numbered, opts)
	rows := make([][]int, len(parts))
	for i, part := range parts {
		rows[i] = vec.Map(weightsOf(part), func(number float64) int { return int(number) - 1 })
	}
	return rows, err
}

// withMoreRows returns the part with the rows of others after its own. It divides them as sets
// whose rows are all in one group.
func withMoreRows(part data.Part, others []data.Part) (data.Part, error) {
	var sets []*data.Set
	for _, piece := range append([]data.Part{part}, others...) {
		rows, _ := piece.X.Dims()
		oneGroup := &data.Column{Values: make([]float64, rows)}
		sets = append(sets, &data.Set{X: piece.X, Labels: piece.Labels, Weights: piece.Weights, Groups: oneGroup})
	}
	joined, err := data.Split(sets, data.SplitOptions{})
	if err != nil {
		return data.Part{}, err
	}
	part.X = joined[0].X
	part.Labels = joined[0].Labels
	part.Weights = joined[0].Weights
	return part, nil
}

// weightsOf returns the weights of a part's rows, or nil if they are all 1.
func weightsOf(part data.Part) []float64 {
	if part.Weights == nil {
		return nil
	}
	return part.Weights.Values
}

func weightOf(part data.Part, row int) float64 {
	if part.Weights == nil {
		return 1
	}
	return part.Weights.Values[row]
}
