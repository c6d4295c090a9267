package fit

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/fit/internal/folds"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/bulk"
)

// warnOfRepeatedRows warns if many rows have the features and the label of another in their part.
// Where those are visits of one person, a fit has seen what it is tested on.
//
// Rows are compared by a score with random coefficients, which takes one quick pass.
func (p *problem) warnOfRepeatedRows() error {
	const (
		manyRepeats  = 0.2 // of all rows
		roundingBits = 4   // of a score, which may depend on a row's place in its block
	)
	_, cols := p.parts[0].X.Dims()
	rng := folds.Random(p.settings.Seed, "repeats")
	coefficients := vec.Large[float64](cols)
	for j := range coefficients {
		coefficients[j] = rng.Float64() - 0.5
	}
	outputs := []bulk.Output{bulk.NewOutput(coefficients, 0, 1)}
	repeats := 0
	for i, part := range p.parts {
		rows, _ := part.X.Dims()
		fingerprints := make([]uint64, 0, rows)
		err := bulk.Blocks((*matrix.Matrix)(part.X), outputs, 0, rows, func(first int, scores [][]float64) {
			for k, v := range scores[0] {
				fingerprints = append(fingerprints, math.Float64bits(v)>>roundingBits^math.Float64bits(p.labels[i][first+k]))
			}
		})
		if err != nil {
			continue // a score overflowed, and the fits will say why
		}
		slices.Sort(fingerprints)
		repeats += rows - len(slices.Compact(fingerprints))
	}
	total, err := ranks.SumEach(p.whole, []int{repeats}, ranks.AddCount)
	if rows := rowsIn(p.sizes); err == nil && float64(total[0]) >= manyRepeats*float64(rows) {
		p.settings.warnf("%d of %d rows repeat another exactly. If one person or thing has several rows, the held-out figures "+
			"are too good; --fold-by COLUMN keeps such rows in one fold", total[0], rows)
	}
	return err
}
