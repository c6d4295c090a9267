package front

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver"
)

// The preferences of the other objectives, beside 1 for the one whose end is sought.
const (
	// tieBreak is small enough to stay beside an objective's minimisers, and large
	// enough for the solver to see the others.
	tieBreak = 1e-6
	// openEnd is for a loss that only tends to 0. Past this end the others grow
	// without bound for next to nothing, and would flatten the rest of the front.
	openEnd = 1e-2
)

// traitsOf returns the traits and floors of one of this module's own losses, or else zeros.
func traitsOf(f solver.Objective) (hint.Traits, hint.Floors) {
	if source, own := hint.Of(f); own {
		return source.Traits(), source.Floors()
	}
	return hint.Traits{}, hint.Floors{}
}

// infimum returns objective i's infimum, and the solve that attains it. That is nil
// for a loss that only tends to it: one that lacks a class, or of separable rows.
func (t *tracer) infimum(i int) (float64, *solver.Result, error) {
	traits, floors := traitsOf(t.objectives[i])
	if floors[hint.AllPositive] > 0 || floors[hint.AllNegative] > 0 || traits.Outputs > 1 && len(traits.Unbounded) == traits.Outputs-1 {
		return 0, nil, nil
	}
	end, err := t.solve(t.objectives[i:i+1], t.Solver)
	switch {
	case err != nil:
		return 0, nil, err
	case t.Solver.L1 == 0 && floors[hint.Separated] > 0 && end.Values[0] < floors[hint.Separated]:
		return 0, nil, nil
	case end.Stop == solver.Separable, end.Stop == solver.Converged && len(traits.Unbounded) > 0:
		return end.Values[0], nil, nil // such a run ends only once it is provably at the infimum
	case end.Stop != solver.Converged:
		return 0, nil, &NoMinimumError{i, end.Message}
	}
	return end.Values[0], end, nil
}

// l1Penalty returns what Settings.L1 adds to every objective at x.
func (t *tracer) l1Penalty(x []float64) (sum float64) {
	if t.Solver.L1 == 0 {
		return 0
	}
	traits, _ := traitsOf(t.objectives[0])
	if traits.Outputs == 0 { // the solver refuses the penalty on other objectives
		return 0
	}
	for block := range slices.Chunk(x, len(x)/traits.Outputs) {
		if traits.Intercept {
			block = block[:len(block)-1]
		}
		sum += floats.Norm(block, 1)
	}
	return t.Solver.L1 * sum
}

// valuesAt returns every objective at x.
func (t *tracer) valuesAt(x []float64, where string) ([]float64, error) {
	values := make([]float64, len(t.objectives))
	penalty := t.l1Penalty(x)
	for j, f := range t.objectives {
		rows, _ := f.Dims()
		values[j] = f.Value(x, nil) + penalty
		t.cost.FEV += int64(rows)
		if vec.Finite(values[j]) {
			continue
		}
		if f, ok := f.(solver.FallibleObjective); ok {
			if err := f.Err(); err != nil {
				return nil, fmt.Errorf("front: %w", err)
			}
		}
		return nil, fmt.Errorf("front: objective %d is %v at %s", j, values[j], where)
	}
	t.cost.Passes++
	return values, nil
}

// widen makes a solve of objective i alone into a point of all the objectives.
func (t *tracer) widen(i int, end *solver.Result) (err error) {
	end.Weights = make([]float64, len(t.objectives))
	end.Weights[i] = 1
	end.Values, err = t.valuesAt(end.X, fmt.Sprint("the minimum of objective ", i))
	return err
}

// findEnds finds each objective's end. If it stops early, the points hold those so far.
func (t *tracer) findEnds() (err error) {
	q := len(t.objectives)
	t.ends, t.ideal, t.span, t.slack = make([]*solver.Result, q), make([]float64, q), make([]float64, q), make([]float64, q)
	var open, tied []int // the objectives with no minimiser, and perhaps with many
	defer func() {
		for _, i := range tied {
			t.add(t.ends[i])
		}
	}()
	for i, f := range t.objectives {
		if t.ideal[i], t.ends[i], err = t.infimum(i); err != nil {
			return err
		}
		if t.ends[i] == nil {
			open = append(open, i)
			continue
		}
		if err := t.widen(i, t.ends[i]); err != nil {
			return err
		}
		if traits, _ := traitsOf(f); q > 1 && traits.Lambda == 0 { // a penalty leaves one minimiser
			tied = append(tied, i)
		} else {
			t.add(t.ends[i])
		}
	}
	for _, i := range open {
		if t.ends[i], err = t.approach(i); err != nil {
			return err
		}
		t.add(t.ends[i])
	}
	t.measureEnds()
	for _, i := range tied {
		if err := t.breakTie(i); err != nil {
			return err
		}
	}
	t.measureEnds()
	return nil
}

// measureEnds sets the spans, and the slack. That never shrinks, or ends that have
// come together would be told apart by their rounding errors.
func (t *tracer) measureEnds() {
	clear(t.span)
	for _, end := range t.ends {
		for i, least := range t.ideal {
			t.span[i] = max(t.span[i], end.Values[i]-least)
		}
	}
	for i, least := range t.ideal {
		t.slack[i] = max(t.slack[i], 1e-8*math.Abs(least)+1e-10*t.span[i]+1e-300)
		t.span[i] = max(t.span[i], t.slack[i])
	}
}

// favour minimises the largest excess over the ideal, in the given units, with all
// objectives but i counting for only a share.
func (t *tracer) favour(i int, share float64, units, start []float64) (*solver.Result, error) {
	s := t.Solver
	s.Start, s.Offsets, s.Preferences = start, t.ideal, make([]float64, len(units))
	for j, unit := range units {
		s.Preferences[j] = share * min(max(units[i]/unit, 1e-100), 1e100) // a span can be next to 0
	}
	s.Preferences[i] = 1
	return t.solve(t.objectives, s)
}

// approach returns the end of a loss that only tends to 0.
func (t *tracer) approach(i int) (*solver.Result, error) {
	_, n := t.objectives[i].Dims()
	units, err := t.valuesAt(make([]float64, n), "the origin")
	if err != nil {
		return nil, err
	}
	for j, v := range units {
		units[j] = cmp.Or(max(math.Abs(v), math.Abs(t.ideal[j])), 1)
	}
	end, err := t.favour(i, openEnd, units, t.Solver.Start)
	if err == nil && end.Stop != solver.Converged {
		return nil, &NoMinimumError{i, end.Message}
	}
	return end, err
}

// breakTie moves objective i's end to the one of its minimisers that is best for the
// others. It lets them pull the point a little way off, and then minimises i again.
func (t *tracer) breakTie(i int) error {
	const clearGain = 1e-4 // of a span; less is within the error of a single minimiser
	old := t.ends[i]
	worst := slices.Max(t.scaled(old))
	if worst <= clearGain || t.span[i] <= t.slack[i] && len(t.ends) == 2 { // one end is ideal
		return nil
	}
	pulled, err := t.favour(i, tieBreak, t.span, old.X)
	if pulled == nil {
		return err
	}
	s := t.Solver
	s.Start = pulled.X
	end, err := t.solve(t.objectives[i:i+1], s)
	if err != nil || end.Stop != solver.Converged || end.Values[0] > t.ideal[i]+t.slack[i] {
		return err
	}
	if err := t.widen(i, end); err != nil {
		return err
	}
	if slices.Max(t.scaled(end)) < worst-clearGain || t.covers(end.Values, old.Values) && slices.Min(t.change(old, end)) < -clearGain {
		t.ends[i] = end
	}
	return nil
}

// change returns how far each scaled value moves from a to b.
func (t *tracer) change(a, b *solver.Result) []float64 {
	v := t.scaled(b)
	for i, from := range t.scaled(a) {
		v[i] -= from
	}
	return v
}
