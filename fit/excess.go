package fit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// minimizeExcess solves under [Excess], in two stages. It first searches for each objective's
// own infimum, which becomes its offset, and then minimises the largest excess over the offsets.
// MaxTime covers both stages, and MaxFEV only the second.
func (p *problem) minimizeExcess(ctx context.Context) (*Result, error) {
	began := time.Now()
	budget := p.solver.MaxTime
	searchCtx := ctx
	if budget > 0 {
		var cancel context.CancelFunc
		searchCtx, cancel = context.WithTimeout(ctx, budget)
		defer cancel()
	}
	searchSettings := solver.Settings{Start: p.solver.Start, L1: p.solver.L1, Seed: p.solver.Seed, Threads: p.solver.Threads}
	run, release := p.whole.BeginRun(searchCtx, &searchSettings)
	defer release()
	offsets, searchCost, err := front.Ideal(run.Context, p.objectives, searchSettings)

	var r *Result
	switch cause := context.Cause(run.Context); {
	case err == nil:
		p.solver.Offsets = offsets
		p.template.Settings.Offsets = offsets
		s := p.solver
		if budget > 0 {
			s.MaxTime = max(time.Nanosecond, budget-time.Since(began)) // zero would mean no budget
		}
		r, err = p.minimize(ctx, s)
	case cause == nil: // the search failed
		return nil, p.nameObjectiveIn(err)
	default: // the search was interrupted or ran out of time, so the result is the starting point
		searchSettings.MaxFEV = 1 // the solver then evaluates the start, and takes no step
		var startErr error
		r, startErr = p.minimize(context.WithoutCancel(ctx), searchSettings)
		if r == nil {
			return nil, startErr
		}
		r.Stop = solver.Canceled
		r.Message = cause.Error()
		if budget > 0 && ctx.Err() == nil && errors.Is(cause, context.DeadlineExceeded) {
			r.Stop = solver.TimeLimit
			err = nil
		}
	}
	if r == nil {
		return nil, err
	}
	if r.Stop == solver.TimeLimit {
		r.Message = fmt.Sprintf("%v reached the budget of %v", time.Since(began).Round(time.Microsecond), budget)
	}
	if offsets == nil {
		r.Message += " in the search for each objective's own minimum, so the model is still the first point"
	}
	r.Model.Stop = string(r.Stop)
	addWork(&r.Cost, searchCost)
	return r, err
}
