package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A balance looks for the terms' weights at the solution, between one sweep and the next.
type balance struct {
	weights []float64 // of the terms; they sum to 1
	shares  []float64 // of the objectives, under those weights
	// The terms' values less their pooled part, and how much weight lowers each by 1.
	values, responses []float64
	// gain multiplies the responses, which leave out most of how rows act on each other.
	gain float64
	// The changes of the weights in the latest update, and in the one before.
	moves, earlier []float64
}

// newBalance starts from the weights under which every row counts the same.
func newBalance(m *Model) *balance {
	const firstGain = 0.8 // suits text
	vectors := vec.Table(6, len(m.Terms))
	b := &balance{
		weights: vectors[0], shares: vectors[1], values: vectors[2], responses: vectors[3],
		gain: firstGain, moves: vectors[4], earlier: vectors[5],
	}
	for i := range m.Terms {
		b.weights[i] = float64(m.Terms[i].Rows) / float64(m.TotalRows())
	}
	b.setShares(m)
	return b
}

func (b *balance) setShares(m *Model) {
	for i := range m.Terms {
		b.shares[i] = m.Terms[i].Pooled + b.weights[i]*m.Terms[i].Weight
	}
}

// update takes a Newton step on the weights, with a diagonal Hessian. It returns estimates of
// the gap Σ uᵢ(φ − termᵢ) before that step, and of the size of the terms.
func (b *balance) update(d *dual) (gap, size float64) {
	w := d.Here.X[:d.features()]
	squaredLength := d.Sweep.Inner(w, w)
	lambda := d.lambda(b.shares)
	curvature := vec.Tiny // of the intercept
	for i := range d.groups {
		curvature += b.shares[i] * d.groups[i].curvature / float64(d.Terms[i].Rows)
	}
	for i := range d.groups {
		g, t := &d.groups[i], &d.Terms[i]
		rows := float64(t.Rows)
		plain := g.loss/rows + d.traits[i].Lambda/2*squaredLength
		size += b.shares[i] * math.Abs(plain)
		b.values[i] = t.Weight * (plain - t.Offset)
		// More weight lowers a term as each row fits itself, and as all move their scores together.
		fall := (g.sensitivity/lambda + g.slope*g.slope/curvature) / (rows * rows)
		b.responses[i] = b.gain / (t.Weight*t.Weight*fall + vec.Tiny)
	}
	gap = floats.Max(b.values) - floats.Dot(b.weights, b.values)
	if gap > 0 {
		b.moves, b.earlier = b.earlier, b.moves
		copy(b.moves, b.weights)
		b.level()
		floats.SubTo(b.moves, b.weights, b.moves)
		b.adaptGain()
		b.setShares(d.Model)
	}
	return gap, size
}

// adaptGain raises the gain while the weights keep moving one way, and lowers it when they swing back.
func (b *balance) adaptGain() {
	const (
		// The sweeps' own progress moves the weights too, so one update may only change it by so much.
		mostRise, mostFall = 1.2, 0.6
		mostGain           = 1.6
	)
	repeated := floats.Dot(b.moves, b.earlier) / (floats.Dot(b.earlier, b.earlier) + vec.Tiny)
	b.gain = min(mostGain, b.gain*min(max(1+repeated/2, mostFall), mostRise))
}

// level moves each weight by its response times its term's height above a common level. It finds
// the level at which the weights sum to 1 by bisection.
func (b *balance) level() {
	const (
		mostChange = 4 // the factor by which a weight may rise or fall, since its response is local
		bisections = 60
	)
	moved := func(i int, level float64) float64 {
		u := b.weights[i]
		return min(max(u+b.responses[i]*(b.values[i]-level), u/mostChange), u*mostChange)
	}
	low, high := floats.Min(b.values), floats.Max(b.values)
	for range bisections {
		middle, total := (low+high)/2, 0.0
		for i := range b.weights {
			total += moved(i, middle)
		}
		if total > 1 {
			low = middle
		} else {
			high = middle
		}
	}
	for i := range b.weights {
		b.weights[i] = moved(i, low)
	}
	floats.Scale(1/vec.Sum(b.weights), b.weights)
}
