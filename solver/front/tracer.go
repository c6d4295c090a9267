package front

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// An earlyStop is a budget or a cancellation.
type earlyStop struct {
	Stop    solver.Stop
	Message string
	cause   error
}

func (e *earlyStop) Error() string { return "front: " + e.Message }
func (e *earlyStop) Unwrap() error { return e.cause }

// A tracer runs the solves, and keeps the points that none dominates.
type tracer struct {
	Settings
	ctx        context.Context
	objectives []solver.Objective
	totalRows  float64
	started    time.Time
	cost       solver.Cost

	ends, points []*solver.Result
	// The objectives' infima, their ranges over the ends, and the differences
	// that are too small to tell.
	ideal, span, slack []float64
}

func newTracer(ctx context.Context, objectives []solver.Objective, s Settings) (*tracer, error) {
	if err := cmp.Or(absent.Context(ctx), absent.Objectives(objectives)); err != nil {
		return nil, fmt.Errorf("front: %w", err)
	}
	q := len(objectives)
	switch s.Points = cmp.Or(s.Points, max(20, q)); {
	case q == 0:
		return nil, errors.New("front: an objective is missing")
	case s.Points < q:
		return nil, fmt.Errorf("front: %d points are fewer than the ends of %d objectives", s.Points, q)
	case problem.Starter(problem.Method(s.Solver.Method)) != nil || s.Solver.Preset != solver.Fast || s.Solver.Preferences != nil || s.Solver.Offsets != nil || s.Solver.Pooled != 0:
		return nil, errors.New("front: the solver's settings must have ASMOP with the Fast preset, and no preferences, offsets or pooled share")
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
	if err := t.interrupted(); err != nil {
		return nil, err
	}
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
		return nil, t.outOfTime()
	}
	return res, nil
}

// interrupted returns an earlyStop once the context has ended or the time is up.
func (t *tracer) interrupted() error {
	if err := t.ctx.Err(); err != nil {
		return &earlyStop{solver.Canceled, context.Cause(t.ctx).Error(), err}
	}
	if t.Solver.MaxTime > 0 && time.Since(t.started) >= t.Solver.MaxTime {
		return t.outOfTime()
	}
	return nil
}

func (t *tracer) outOfTime() error {
	return &earlyStop{solver.TimeLimit, fmt.Sprintf("%v reached the budget of %v", time.Since(t.started).Round(time.Microsecond), t.Solver.MaxTime), nil}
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
