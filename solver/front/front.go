// Package front traces the Pareto front of several objectives: the points where
// none can be lowered without raising another.
//
// Its ends are the objectives' own minima. Every other point minimises
// maxᵢ Wᵢ(fᵢ − rᵢ) for some W and r, which also reaches the parts of a front that are
// not convex, where no weighted sum has its minimum.
package front

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// Settings adjusts [Trace]. The zero value is the right default.
type Settings struct {
	// Points is the number of points, ends included. Zero means 20, or one for
	// each objective if that is more.
	Points int
	// Solver is for every solve. MaxFEV and MaxTime are for all of them together,
	// and Start is where the search for each end begins. Its preset must be Fast,
	// with no preferences or offsets.
	Solver solver.Settings
	// Reference bounds the hypervolume. Nil means each objective's largest value
	// on the front, plus a tenth of its range there.
	Reference []float64
	// Callback, if not nil, sees each point when it is found.
	Callback func(*solver.Result)
}

// A Front is a set of points of which none dominates another.
type Front struct {
	// Points are converged solves, in the order of their values.
	Points []*solver.Result
	// Knee is the index of the best compromise. With the objectives scaled to run
	// from 0 to 1, it has the least sum; if that is an end, as on a front that
	// is not convex, it has the least maximum instead.
	Knee int
	// Hypervolume is that of the points against Reference, or NaN if
	// [Hypervolume] gives up.
	Hypervolume float64
	// Reference is that of the settings, or the one chosen in its place.
	Reference []float64

	// Stop is Converged, or the reason for ending early. Message explains it.
	Stop    solver.Stop
	Message string
	// Cost is that of all the solves together.
	solver.Cost
}

// Trace returns points spread evenly over the front.
//
// If the context ends or a budget runs out, the front holds the points found so
// far, which may be none; with the context comes its error too. An objective that
// has no minimum is an error.
func Trace(ctx context.Context, objectives []solver.Objective, settings Settings) (*Front, error) {
	t, err := newTracer(ctx, objectives, settings)
	if err != nil {
		return nil, err
	}
	if err = t.findEnds(); err == nil {
		err = t.fill()
	}
	var early *earlyStop
	if err != nil && !errors.As(err, &early) {
		return nil, err
	}
	f := t.front()
	if early == nil {
		return f, nil
	}
	f.Stop, f.Message = early.Stop, fmt.Sprintf("%d of %d points found: %s", len(f.Points), t.Points, early.Message)
	return f, early.cause
}

// Minima returns each objective's own minimum, with the values of all objectives
// there, and the cost of finding them. Those minima are the offsets that make
// [solver.Minimize] balance how much each objective gives up. An objective that has
// none, or a budget that runs out, is an error.
func Minima(ctx context.Context, objectives []solver.Objective, settings solver.Settings) ([]*solver.Result, solver.Cost, error) {
	t, err := newTracer(ctx, objectives, Settings{Solver: settings})
	if err != nil {
		return nil, solver.Cost{}, err
	}
	if err := t.findEnds(); err != nil {
		return nil, t.cost, err
	}
	return t.ends, t.cost, nil
}

// A NoMinimumError says that the search for an objective's own minimum showed that
// it has none, or did not converge.
type NoMinimumError struct {
	Objective int    // its index
	Reason    string // the message of its solve
}

func (e *NoMinimumError) Error() string {
	return fmt.Sprintf("front: objective %d has no minimum of its own: %s", e.Objective, e.Reason)
}

// An earlyStop is a budget or a cancellation.
type earlyStop struct {
	Stop    solver.Stop
	Message string
	cause   error
}

func (e *earlyStop) Error() string { return "front: " + e.Message }
func (e *earlyStop) Unwrap() error { return e.cause }

type tracer struct {
	Settings
	ctx        context.Context
	objectives []solver.Objective
	totalRows  float64
	started    time.Time
	cost       solver.Cost

	ends, points []*solver.Result
	// The objectives' own minima, their ranges over the ends, and the differences
	// that are too small to tell.
	ideal, span, slack []float64
}

func newTracer(ctx context.Context, objectives []solver.Objective, s Settings) (*tracer, error) {
	q := len(objectives)
	switch s.Points = cmp.Or(s.Points, max(20, q)); {
	case q == 0 || slices.Contains(objectives, nil):
		return nil, errors.New("front: an objective is missing")
	case s.Points < q:
		return nil, fmt.Errorf("front: %d points are fewer than the ends of %d objectives", s.Points, q)
	case problem.Starter(problem.Method(s.Solver.Method)) != nil || s.Solver.Preset != solver.Fast || s.Solver.Preferences != nil || s.Solver.Offsets != nil:
		return nil, errors.New("front: the solver's settings must have ASMOP with the Fast preset, and no preferences or offsets")
	case s.Reference != nil && (len(s.Reference) != q || vec.FirstNonFinite(s.Reference) >= 0):
		return nil, fmt.Errorf("front: the reference point needs %d finite values, not %v", q, s.Reference)
	}
	t := &tracer{Settings: s, ctx: ctx, objectives: objectives, started: time.Now()}
	_, vars := objectives[0].Dims()
	for i, f := range objectives {
		rows, n := f.Dims()
		if t.totalRows += float64(rows); n != vars {
			return nil, fmt.Errorf("front: objective %d has %d variables, but objective 0 has %d", i, n, vars)
		}
	}
	return t, nil
}

// solve runs the solver on what is left of the budgets, and adds up the cost.
func (t *tracer) solve(objectives []solver.Objective, s solver.Settings) (*solver.Result, error) {
	if s.MaxFEV > 0 {
		s.MaxFEV = max(1, s.MaxFEV-t.cost.FEV)
	}
	if s.MaxTime > 0 {
		s.MaxTime = max(1, s.MaxTime-time.Since(t.started))
	}
	res, err := solver.Minimize(t.ctx, objectives, s)
	if res == nil || res.Stop == solver.Failed {
		return nil, err
	}
	rows := 0
	for _, f := range objectives {
		n, _ := f.Dims()
		rows += n
	}
	res.Passes *= float64(rows) / t.totalRows
	t.cost = solver.Cost{
		Iterations: t.cost.Iterations + res.Iterations, FEV: t.cost.FEV + res.FEV,
		Passes: t.cost.Passes + res.Passes, Elapsed: time.Since(t.started),
	}
	switch res.Stop {
	case solver.Canceled:
		return nil, &earlyStop{res.Stop, res.Message, err}
	case solver.FEVLimit:
		return nil, &earlyStop{res.Stop, fmt.Sprintf("%d FEV reached the budget of %d", t.cost.FEV, t.Solver.MaxFEV), nil}
	case solver.TimeLimit:
		return nil, &earlyStop{res.Stop, fmt.Sprintf("%v reached the budget of %v", t.cost.Elapsed.Round(time.Microsecond), t.Solver.MaxTime), nil}
	}
	return res, nil
}

func (t *tracer) findEnds() error {
	q := len(t.objectives)
	t.ideal, t.span, t.slack = make([]float64, q), make([]float64, q), make([]float64, q)
	for i := range t.objectives {
		end, err := t.solve(t.objectives[i:i+1], t.Solver)
		if err != nil {
			return err
		}
		if end.Stop != solver.Converged {
			return &NoMinimumError{i, end.Message}
		}
		t.ideal[i], end.Values, end.Weights = end.Values[0], make([]float64, q), make([]float64, q)
		for j, f := range t.objectives {
			rows, _ := f.Dims()
			end.Values[j], t.cost.FEV = f.Value(end.X, nil), t.cost.FEV+int64(rows)
		}
		if j := vec.FirstNonFinite(end.Values); j >= 0 {
			return fmt.Errorf("front: objective %d is %v at the minimum of objective %d", j, end.Values[j], i)
		}
		end.Weights[i], t.cost.Passes, t.ends = 1, t.cost.Passes+1, append(t.ends, end)
		t.add(end)
	}
	for i, least := range t.ideal {
		for _, end := range t.ends {
			t.span[i] = max(t.span[i], end.Values[i]-least)
		}
		t.slack[i] = 1e-8*math.Abs(least) + 1e-10*t.span[i] + 1e-300
		t.span[i] = max(t.span[i], t.slack[i])
	}
	return nil
}

// covers reports whether a is nowhere worse than b, to within the slack.
func (t *tracer) covers(a, b []float64) bool {
	for i := range a {
		if a[i] > b[i]+t.slack[i] {
			return false
		}
	}
	return true
}

// add keeps a point unless another covers it, and drops those that it covers.
func (t *tracer) add(p *solver.Result) bool {
	if slices.ContainsFunc(t.points, func(other *solver.Result) bool { return t.covers(other.Values, p.Values) }) {
		return false
	}
	t.points = slices.DeleteFunc(t.points, func(other *solver.Result) bool { return t.covers(p.Values, other.Values) })
	t.points = append(t.points, p)
	slices.SortFunc(t.points, func(a, b *solver.Result) int { return slices.Compare(a.Values, b.Values) })
	if t.Callback != nil {
		t.Callback(p)
	}
	return true
}

// harmony reports whether one point is at every objective's minimum, and if so
// keeps only that one.
func (t *tracer) harmony() bool {
	for _, p := range t.points {
		ideal := true
		for i, least := range t.ideal {
			ideal = ideal && p.Values[i]-least <= 100*t.slack[i]
		}
		if ideal {
			t.points = []*solver.Result{p}
			return true
		}
	}
	return false
}

// scaled returns a point's values with each objective running from 0 to 1.
func (t *tracer) scaled(p *solver.Result) []float64 {
	v := floats.SubTo(make([]float64, len(t.ideal)), p.Values, t.ideal)
	floats.Div(v, t.span)
	return v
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
	f.Hypervolume, f.Knee = Hypervolume(values, f.Reference), knee(values, low, high)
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
