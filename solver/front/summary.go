package front

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver"
)

func (t *tracer) front() *Front {
	f := &Front{Points: t.points, Reference: slices.Clone(t.Reference), Stop: solver.Converged, Cost: t.cost}
	switch n := len(f.Points); {
	case n == 0:
		return f
	case n == 1:
		f.Message = "the objectives do not conflict: one point is the minimum of them all"
	case n < t.Points:
		f.Message = fmt.Sprintf("%d points, not %d: further solves found no new one", n, t.Points)
	default:
		f.Message = fmt.Sprintf("%d points", n)
	}
	values := make([][]float64, len(f.Points))
	low, high := slices.Clone(f.Points[0].Values), slices.Clone(f.Points[0].Values)
	for k, p := range f.Points {
		values[k] = p.Values
		for i, v := range p.Values {
			low[i], high[i] = min(low[i], v), max(high[i], v)
		}
	}
	for i := len(f.Reference); i < len(high); i++ {
		f.Reference = append(f.Reference, high[i]+cmp.Or(high[i]-low[i], math.Abs(high[i]), 1)/10)
	}
	f.Hypervolume, f.Knee = hypervolume(values, f.Reference, t.interrupted), knee(values, low, high)
	return f
}

func knee(values [][]float64, low, high []float64) int {
	sums, maxima := make([]float64, len(values)), make([]float64, len(values))
	for k, point := range values {
		for i, v := range point {
			scaled := (v - low[i]) / cmp.Or(high[i]-low[i], 1)
			sums[k], maxima[k] = sums[k]+scaled, max(maxima[k], scaled)
		}
	}
	if best := floats.MinIdx(sums); maxima[best] < 1-1e-9 {
		return best
	}
	return floats.MinIdx(maxima)
}
