package front

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver"
)

// fill adds the points between the ends.
func (t *tracer) fill() error {
	switch {
	case t.harmony():
		return nil
	case len(t.objectives) == 2:
		return t.fillCurve()
	}
	return t.fillSurface()
}

// A pair is two points that a new one may go between.
type pair struct{ a, b *solver.Result }

// gaps returns the scaled distances between neighbours. A gap that held no point
// when tried is a break in the front, and counts as zero.
func (t *tracer) gaps(barren map[pair]bool) []float64 {
	gaps := make([]float64, len(t.points)-1)
	for k := range gaps {
		if a, b := t.points[k], t.points[k+1]; !barren[pair{a, b}] {
			gaps[k] = floats.Distance(t.scaled(a), t.scaled(b), 2)
		}
	}
	return gaps
}

// across looks for the front at right angles to the chord from a to b.
func (t *tracer) across(a, b *solver.Result, share float64) (*solver.Result, error) {
	from, to := t.scaled(a), t.scaled(b)
	return t.between(a, b, share, []float64{from[1] - to[1], to[0] - from[0]})
}

// fillCurve places the points of two objectives. Before each solve it shares out
// the points still to come among the gaps, so as to make all gaps alike, and splits
// the gap that gets the most accordingly.
func (t *tracer) fillCurve() error {
	barren := map[pair]bool{}
	for tries := 0; len(t.points) < t.Points && tries < 3*t.Points && !t.harmony(); tries++ {
		gaps := t.gaps(barren)
		if len(gaps) == 0 || floats.Max(gaps) == 0 {
			return nil
		}
		parts, each := slices.Repeat([]float64{1}, len(gaps)), slices.Clone(gaps)
		for range t.Points - len(t.points) {
			k := floats.MaxIdx(each)
			parts[k]++
			each[k] = gaps[k] / parts[k]
		}
		k := floats.MaxIdx(parts)
		a, b := t.points[k], t.points[k+1]
		p, err := t.across(a, b, math.Floor(parts[k]/2)/parts[k])
		if err != nil {
			return err
		}
		barren[pair{a, b}] = p == nil || !t.add(p)
	}
	return t.even(barren)
}

// even moves points while a gap is well above the mean. That happens where the
// front bends more than its first few points showed.
func (t *tracer) even(barren map[pair]bool) error {
	const tolerated = 1.4
	for range 2 * t.Points {
		gaps := t.gaps(barren)
		if len(gaps) < 2 || floats.Max(gaps) <= tolerated*vec.Sum(gaps)/float64(len(gaps)) {
			return nil
		}
		// Move the point between the two gaps that are smallest together into the
		// widest. If that would open as wide a gap, centre a point beside it instead.
		widest, sums := floats.MaxIdx(gaps), floats.AddTo(make([]float64, len(gaps)-1), gaps[1:], gaps[:len(gaps)-1])
		moved, a, b := floats.MinIdx(sums)+1, widest, widest+1
		if floats.Min(sums) > 0.95*gaps[widest] {
			if moved = widest; widest == 0 || widest+1 < len(gaps) && gaps[widest+1] < gaps[widest-1] {
				moved++
			}
			a, b = moved-1, moved+1
		}
		old := t.points[moved]
		p, err := t.across(t.points[a], t.points[b], 0.5)
		if p == nil || !t.add(p) {
			return err
		}
		t.points = slices.DeleteFunc(t.points, func(p *solver.Result) bool { return p == old })
	}
	return nil
}

// between looks for the front on a line through the point at the given share of
// the way from a to b. direction is positive, in scaled values. It returns nil if
// the solve does not converge.
func (t *tracer) between(a, b *solver.Result, share float64, direction []float64) (*solver.Result, error) {
	mix := func(a, b []float64) []float64 {
		return floats.AddScaledTo(make([]float64, len(a)), floats.ScaleTo(make([]float64, len(a)), 1-share, a), share, b)
	}
	s := t.Solver
	s.Start, s.Offsets, s.Preferences = mix(a.X, b.X), mix(a.Values, b.Values), make([]float64, len(direction))
	for i, v := range direction {
		s.Preferences[i] = 1 / (max(v, 1e-6*floats.Max(direction)) * t.span[i])
	}
	floats.Scale(1/floats.Max(s.Preferences), s.Preferences)
	p, err := t.solve(t.objectives, s)
	if err != nil || p.Stop != solver.Converged {
		return nil, err
	}
	return p, nil
}
