package fit

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/internal/vec"
)

// A spread summarises some numbers: Squares adds up their squared distances from Mean.
type spread struct{ Count, Mean, Squares float64 }

func spreadOf(numbers []float64) spread {
	s := spread{Count: float64(len(numbers)), Mean: floats.Sum(numbers) / float64(len(numbers))}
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

// deviations returns each feature's standard deviation over all the parts' rows on all
// peers, after divideBy, or 1 for a constant feature. There is no need to centre: the
// intercept is not penalised and takes up any shift.
func deviations(parts []data.Part, divideBy float64, group data.Peers) ([]float64, error) {
	_, cols := parts[0].X.Dims()
	mine, rows := make([]spread, cols), 0.0
	for _, part := range parts {
		n, _ := part.X.Dims()
		rows += float64(n)
		for i := range n {
			part.X.NonZeros(i, func(j int, v float64) { mine[j].merge(spread{Count: 1, Mean: v}) })
		}
	}
	for j := range mine {
		mine[j].merge(spread{Count: rows - mine[j].Count}) // the zeros
	}
	all, err := peers.Gather(group, mine)
	if err != nil {
		return nil, err
	}
	pooled := make([]float64, cols)
	for j := range pooled {
		var whole spread
		for _, shard := range all {
			whole.merge(shard[j])
		}
		if pooled[j] = cmp.Or(math.Sqrt(whole.Squares/whole.Count)/math.Abs(divideBy), 1); !vec.Finite(pooled[j]) {
			return nil, fmt.Errorf("--standardize cannot take feature %d, whose squares overflow; scale it down in the file", j+1)
		}
	}
	return pooled, nil
}
