package fit

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/internal/vec"
)

// A size is how much data an objective has. Weight is the sum of its rows' weights.
type size struct {
	Rows   int
	Weight float64
}

// sizesOf adds up each part's shards.
func sizesOf(parts []data.Part, r ranks) ([]size, error) {
	mine := make([]size, len(parts))
	for i, part := range parts {
		mine[i].Rows, _ = part.X.Dims()
		if mine[i].Weight = float64(mine[i].Rows); part.Weights != nil {
			mine[i].Weight = vec.Sum(part.Weights.Values)
		}
	}
	all, err := peers.Gather(r.peers(), mine)
	sizes := make([]size, len(parts))
	for _, shard := range all {
		for i, s := range shard {
			sizes[i] = size{sizes[i].Rows + s.Rows, sizes[i].Weight + s.Weight}
		}
	}
	return sizes, err
}

func rowsIn(sizes []size) (rows int) {
	for _, s := range sizes {
		rows += s.Rows
	}
	return rows
}

// weightsOf returns nil if all rows count alike.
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

// pooledClassWeights adds up classWeights over the ranks.
func (p *problem) pooledClassWeights() ([]float64, error) {
	all, err := peers.Gather(p.ranks.peers(), p.classWeights)
	weights := make([]float64, len(p.classWeights))
	for _, shard := range all {
		floats.Add(weights, shard)
	}
	return weights, err
}
