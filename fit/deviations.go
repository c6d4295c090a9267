package fit

import (
	"cmp"
	"fmt"
	"math"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/internal/vec"
)

// A spread summarises some numbers: Squares adds up their squared distances from Mean.
type spread struct{ Count, Mean, Squares float64 }

// spreadOf takes nil weights for all 1.
func spreadOf(numbers, weights []float64) (s spread) {
	if weights != nil {
		for i, v := range numbers {
			s.merge(spread{Count: weights[i], Mean: v})
		}
		return s
	}
	s = spread{Count: float64(len(numbers)), Mean: vec.Sum(numbers) / float64(len(numbers))}
	for _, v := range numbers {
		s.Squares += (v - s.Mean) * (v - s.Mean)
	}
	return s
}

// merge is Chan, Golub and LeVeque's update, which no large mean can upset.
func (s *spread) merge(other spread) {
	if other.Count == 0 {
		return
	}
	s.Count += other.Count
	step, share := other.Mean-s.Mean, other.Count/s.Count
	s.Mean += step * share
	s.Squares += other.Squares + step*(s.Count-other.Count)*step*share
}

// A survey is the spread of each feature's non-zeros on one rank. Features that have none
// share the first spread, which is empty.
type survey struct {
	Total   float64 // the weight of all rows
	Places  []int32 // of each feature in Spreads
	Spreads []spread
}

func (s *survey) add(j int, one spread) {
	if s.Places[j] == 0 {
		s.Places[j], s.Spreads = int32(len(s.Spreads)), append(s.Spreads, spread{})
	}
	s.Spreads[s.Places[j]].merge(one)
}

// withZeros returns the spread of all of a feature's values.
func (s *survey) withZeros(j int) spread {
	all := s.Spreads[s.Places[j]]
	all.merge(spread{Count: s.Total - all.Count})
	return all
}

// variances returns each feature's variance over all the parts' rows on all peers.
func variances(parts []data.Part, group data.Peers) ([]float64, error) {
	_, cols := parts[0].X.Dims()
	mine := survey{Places: make([]int32, cols), Spreads: make([]spread, 1)}
	for _, part := range parts {
		rows, _ := part.X.Dims()
		for i := range rows {
			weight := weightOf(part, i)
			mine.Total += weight
			part.X.NonZeros(i, func(j int, v float64) { mine.add(j, spread{Count: weight, Mean: v}) })
		}
	}
	all, err := peers.Gather(group, mine)
	pooled := make([]float64, cols)
	for j := range pooled {
		var whole spread
		for rank := range all {
			whole.merge(all[rank].withZeros(j))
		}
		pooled[j] = whole.Squares / whole.Count
	}
	return pooled, err
}

// deviations returns the features' standard deviations after divideBy, or 1 for a constant
// feature. There is no need to centre: the intercept is not penalised and takes up any shift.
func deviations(parts []data.Part, divideBy float64, group data.Peers) ([]float64, error) {
	pooled, err := variances(parts, group)
	for j := 0; j < len(pooled) && err == nil; j++ {
		if pooled[j] = cmp.Or(math.Sqrt(pooled[j])/math.Abs(divideBy), 1); !vec.Finite(pooled[j]) {
			err = fmt.Errorf("--standardize cannot take feature %d, whose squares overflow; scale it down in the file", j+1)
		}
	}
	return pooled, err
}
