package step

import (
	"math"
	"slices"
)

// A line is the model along one direction: the upper envelope of parabolas.
type line struct {
	value, slope, curvature []float64
	chosen                  []int // the parabolas that have been on top somewhere
}

func newLine(q int) line {
	return line{value: make([]float64, q), slope: make([]float64, q), curvature: make([]float64, q), chosen: make([]int, 0, q)}
}

func (l *line) at(i int, t float64) float64 { return l.value[i] + t*(l.slope[i]+t*l.curvature[i]/2) }

// top returns the highest parabola at t.
func (l *line) top(t float64) (top int, value float64) {
	value = math.Inf(-1)
	for i := range l.value {
		if v := l.at(i, t); v > value {
			top, value = i, v
		}
	}
	return top, value
}

// minimize returns the envelope's lowest point in [0, limit]. It finds that of a few
// parabolas, and adds the one that is on top there until it is among them.
func (l *line) minimize(limit float64) (best, value float64) {
	top, _ := l.top(0)
	for l.chosen = append(l.chosen[:0], top); ; l.chosen = append(l.chosen, top) {
		best = l.minimizeChosen(limit)
		if top, value = l.top(best); slices.Contains(l.chosen, top) {
			return best, value
		}
	}
}

// minimizeChosen tries the ends, each parabola's vertex, and the crossings of two.
func (l *line) minimizeChosen(limit float64) (best float64) {
	value := math.Inf(1)
	try := func(t float64) {
		if t >= 0 && t <= limit {
			largest := math.Inf(-1)
			for _, i := range l.chosen {
				largest = max(largest, l.at(i, t))
			}
			if largest < value {
				best, value = t, largest
			}
		}
	}
	try(0)
	try(limit)
	for k, i := range l.chosen {
		try(-l.slope[i] / l.curvature[i])
		for _, j := range l.chosen[:k] {
			a, b, c := (l.curvature[i]-l.curvature[j])/2, l.slope[i]-l.slope[j], l.value[i]-l.value[j]
			w := -(b + math.Copysign(math.Sqrt(b*b-4*a*c), b)) / 2 // roots without cancellation
			try(w / a)
			try(c / w)
		}
	}
	return best
}
