// Package solver minimises the largest of several objectives with ASMOP, the
// stochastic trust-region method of Krklec Jerinkić, Rutešić and Trombini
// (arXiv:2506.10976). It works on samples of the rows while they are enough and
// ends on the full data.
//
// Any [Objective] can be minimised. Those of packages kernels and mpi are linear models, and
// also show the solver their rows, through an internal interface. From those it builds a
// preconditioner, and a duality gap that proves the minimum.
package solver

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// Minimize looks for the x that minimises maxᵢ fᵢ(x).
//
// If the objectives or the settings are invalid it returns a nil result and an
// error. Otherwise there is a result, and its Stop says how the run ended; with
// [Canceled] and [Failed] there is an error too. A Fast run that ends early
// returns the best point that it saw on the full data, if any; every other run
// returns its last point.
//
// After its set-up, Minimize allocates nothing per iteration, unless more objectives
// come to carry weight than it has made room for, or the data needs an exact factor.
func Minimize(ctx context.Context, objectives []Objective, settings Settings) (*Result, error) {
	r, err := newRun(ctx, objectives, settings)
	if err != nil {
		return nil, fmt.Errorf("solver: %w", err)
	}
	end := r.examine()
	for end.Stop == "" {
		accepted := r.method.Iterate(r.iterations)
		r.iterations++
		end = r.examine()
		r.report(accepted)
	}
	result := r.result(end)
	r.goal.release()
	r.problem.Release()
	if err := objectivesErr(objectives); err != nil {
		result.Stop, result.Message, r.problem.Err = Failed, err.Error(), err
	}
	switch result.Stop {
	case Canceled:
		return result, ctx.Err()
	case Failed:
		return result, fmt.Errorf("solver: %w", r.problem.Err)
	default:
		return result, nil
	}
}

// objectivesErr returns the first error that an objective has to report.
func objectivesErr(objectives []Objective) error {
	for _, f := range objectives {
		if fallible, ok := f.(FallibleObjective); ok {
			if err := fallible.Err(); err != nil {
				return err
			}
		}
	}
	return nil
}

// A verdict is a reason to stop, or the zero value.
type verdict struct {
	Stop       Stop
	Message    string
	Unresolved []int
}

func stop(reason Stop, format string, figures ...any) verdict {
	return verdict{Stop: reason, Message: fmt.Sprintf(format, figures...)}
}

// A run is what surrounds the iterations: budgets, the callback and the result.
type run struct {
	problem  *problem.Problem
	settings Settings
	ctx      context.Context
	method   problem.Iterator
	goal     goal
	measure  *problem.Measure

	iterations int
	started    time.Time // moved on by the time spent in the callback
	samples    []int
}

// A goal is what a run is looking for.
type goal interface {
	// reached judges the current point.
	reached() verdict
	// conclude may go back to a better point than the current one.
	conclude(end Stop)
	// weights returns the terms' weights at the current point.
	weights() []float64
	// release gives up pooled memory, once the run is over.
	release()
}

func newRun(ctx context.Context, objectives []Objective, s Settings) (*run, error) {
	started := time.Now()
	vars, err := checkArguments(ctx, objectives)
	if err != nil {
		return nil, err
	}
	if err := s.check(len(objectives), vars); err != nil {
		return nil, err
	}
	other := s.Method.starter()
	if other != nil {
		s.Preset = Paper // for its first point and its budget
	}
	start := s.Start
	if start == nil {
		start = make([]float64, vars)
		if s.Preset == Paper {
			vec.Fill(start, 0.1)
		}
	}
	terms := make([]problem.Objective, len(objectives))
	for i, f := range objectives {
		terms[i] = f
	}
	opts := problem.Options{Weights: s.Preferences, Offsets: s.Offsets, Pooled: s.Pooled, Sizes: s.Sizes, Seed: s.Seed, Threads: s.Threads}
	if s.Preset == Fast {
		opts.Slots = problem.FirstSlots(len(terms), vars)
		if s.Pooled == 1 { // the terms are all the same
			opts.Slots = 1
		}
	}
	r := &run{settings: s, ctx: ctx, started: started, samples: make([]int, len(terms))}
	opts.Interrupted = func() bool { return r.interrupted().Stop != "" }
	p := problem.New(terms, start, opts)
	r.problem = p
	r.measure = problem.NewMeasure(p)
	if s.MaxFEV == 0 && s.MaxIterations == 0 && s.MaxTime == 0 {
		if s.Preset == Fast {
			r.settings.MaxIterations = 10_000
		} else {
			r.settings.MaxFEV = max(1e6, 50*p.TotalRows())
		}
	}
	if other == nil {
		r.method, r.goal, err = newASMOP(r)
	} else {
		r.goal = newCritical(r)
		r.method, err = other(p)
	}
	return r, err
}

// examine brings the current point up to date and says whether to stop there.
func (r *run) examine() verdict {
	if r.problem.Err != nil || !r.problem.Refresh() {
		return verdict{Stop: Failed, Message: r.problem.Err.Error()}
	}
	if end := r.goal.reached(); end.Stop != "" {
		return end
	}
	switch {
	case r.problem.Err != nil:
		return verdict{Stop: Failed, Message: r.problem.Err.Error()}
	case r.settings.MaxFEV > 0 && r.problem.FEV >= r.settings.MaxFEV:
		return stop(FEVLimit, "%d FEV reached the budget of %d", r.problem.FEV, r.settings.MaxFEV)
	case r.settings.MaxIterations > 0 && r.iterations >= r.settings.MaxIterations:
		return stop(IterationLimit, "%d iterations reached the budget of %d", r.iterations, r.settings.MaxIterations)
	}
	return r.interrupted()
}

// interrupted checks what can end a run in the middle of an iteration.
func (r *run) interrupted() verdict {
	if err := r.ctx.Err(); err != nil {
		return stop(Canceled, "%v after %d iterations", context.Cause(r.ctx), r.iterations)
	}
	if r.settings.MaxTime == 0 { // reading the clock costs a small fit a few percent
		return verdict{}
	}
	if elapsed := time.Since(r.started); elapsed >= r.settings.MaxTime {
		return stop(TimeLimit, "%v reached the budget of %v", elapsed.Round(time.Microsecond), r.settings.MaxTime)
	}
	return verdict{}
}

func (r *run) cost() Cost {
	return Cost{
		Iterations: r.iterations, FEV: r.problem.FEV,
		Passes: float64(r.problem.Read) / float64(r.problem.TotalRows()), Elapsed: time.Since(r.started),
	}
}

func (r *run) report(accepted bool) {
	if r.settings.Callback == nil || r.problem.Err != nil {
		return
	}
	cost := r.cost()
	for i := range r.problem.Terms {
		r.samples[i] = r.problem.Terms[i].Sample.Size()
	}
	r.settings.Callback(Iteration{
		X: r.problem.Here.X, Values: r.problem.Here.Plain, Samples: r.samples, Omega: r.measure.PlainOmega(),
		Radius: r.method.Radius(), Accepted: accepted, Cost: cost,
	})
	r.started = time.Now().Add(-cost.Elapsed)
}

// result measures the final point on the full data.
func (r *run) result(end verdict) *Result {
	res := &Result{Stop: end.Stop, Message: end.Message, Unresolved: end.Unresolved, Cost: r.cost(), Omega: math.NaN(), Gap: math.NaN()}
	r.goal.conclude(end.Stop)
	for i := range r.problem.Terms {
		r.problem.Draw(i, r.problem.Terms[i].Rows)
	}
	if cause := r.problem.Err; r.problem.Refresh() {
		residual, gap := r.measure.Balance(r.goal.weights())
		res.Omega, res.Gap = min(residual, r.measure.PlainOmega()), gap
	} else if cause != nil {
		r.problem.Err = cause
	}
	res.X = slices.Clone(r.problem.Here.X)
	res.Values = slices.Clone(r.problem.Here.Plain)
	res.Weights = slices.Clone(r.measure.Shares)
	res.Compensated = r.problem.Stage == problem.Precise
	return res
}
