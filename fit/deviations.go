package fit

import (
	"cmp"
	"fmt"
	"math"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/metrics"
)

// sparseMoments hold the moments of each feature's non-zero values. Wide sparse data has
// many features without any, and to save memory these all share NonZeros[0], which is empty.
type sparseMoments struct {
	Weight   float64 // of all rows
	Index    []int32 // of each feature in NonZeros
	NonZeros []metrics.Moments
}

// add records a non-zero value of feature j.
func (s *sparseMoments) add(j int, value, weight float64) {
	if s.Index[j] == 0 {
		s.Index[j] = int32(len(s.NonZeros))
		s.NonZeros = append(s.NonZeros, metrics.Moments{})
	}
	s.NonZeros[s.Index[j]].Merge(metrics.Moments{Count: weight, Mean: value})
}

// columnMoments summarise all the values of a feature.
type columnMoments struct {
	metrics.Moments
	NonZero float64 // the weight of the rows in which it is not 0
}

func (c columnMoments) variance() float64 { return c.Squares / c.Count }

// roundingNoise is the deviation, relative to the mean, below which a column's values differ only
// in their last few bits, as 0.3 and 0.1 + 0.2 do. Standardizing would make a feature of the noise.
const roundingNoise = 0x1p-48

// deviation returns the standard deviation, or 0 if the column is constant apart from rounding.
func (c columnMoments) deviation() float64 {
	deviation := math.Sqrt(c.variance())
	if deviation < roundingNoise*math.Abs(c.Mean) {
		return 0
	}
	return deviation
}

// addTo adds all of feature j's values to a summary.
func (s *sparseMoments) addTo(c *columnMoments, j int) {
	values := s.NonZeros[s.Index[j]]
	c.NonZero += values.Count
	values.Merge(metrics.Moments{Count: s.Weight - values.Count})
	c.Merge(values)
}

// momentsOfColumns returns a function that summarises a feature over the rows of all the parts, in the
// whole data. Of a part with more than enoughRows, it reads about so many, at even distances.
func momentsOfColumns(parts []data.Part, whole ranks.Whole, enoughRows int) (func(j int) columnMoments, error) {
	_, cols := parts[0].X.Dims()
	local := sparseMoments{Index: make([]int32, cols), NonZeros: make([]metrics.Moments, 1)}
	for _, part := range parts {
		rows, _ := part.X.Dims()
		stride := max(1, rows/enoughRows)
		for i := 0; i < rows; i += stride {
			weight := weightOf(part, i) * float64(stride)
			local.Weight += weight
			part.X.NonZeros(i, func(j int, v float64) { local.add(j, v, weight) })
		}
	}
	shards, err := ranks.Concatenate(whole, []sparseMoments{local})
	return func(j int) (total columnMoments) {
		for k := range shards {
			shards[k].addTo(&total, j)
		}
		return total
	}, err
}

// deviations returns the features' standard deviations after divideBy, or 1 for a constant
// feature. There is no need to centre: the intercept is not penalised and takes up any shift.
func deviations(parts []data.Part, divideBy float64, whole ranks.Whole) ([]float64, error) {
	columns, err := momentsOfColumns(parts, whole, math.MaxInt)
	if err != nil {
		return nil, err
	}
	_, cols := parts[0].X.Dims()
	each := make([]float64, cols)
	for j := range each {
		each[j] = cmp.Or(columns(j).deviation()/math.Abs(divideBy), 1)
		if !vec.Finite(each[j]) {
			return nil, fmt.Errorf("--standardize cannot take feature %d, whose squares overflow; scale it down in the file", j+1)
		}
	}
	return each, nil
}
