package fit

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// minimizeExcess makes each objective's infimum its offset, and then minimises. The
// time budget is for both; that of FEV is left whole for the second.
func (p *problem) minimizeExcess(ctx context.Context) (*Result, error) {
	began, budget := time.Now(), p.solver.MaxTime
	search, cancel := ctx, context.CancelFunc(func() {})
	if budget > 0 {
		search, cancel = context.WithTimeout(ctx, budget)
	}
	defer cancel()
	s := solver.Settings{Start: p.solver.Start, Seed: p.solver.Seed, Threads: p.solver.Threads}
	run, release := p.ranks.begin(search, &s)
	defer release()
	offsets, before, err := front.Ideal(run.ctx, p.objectives, s)

	var r *Result
	switch cause := context.Cause(run.ctx); {
	case err == nil:
		p.solver.Offsets, p.template.Settings.Offsets = offsets, offsets
		if s = p.solver; budget > 0 {
			s.MaxTime = max(1, budget-time.Since(began))
		}
		r, err = p.minimize(ctx, s)
	case cause == nil:
		return nil, p.explain(err)
	default:
		var startErr error
		s.MaxFEV = 1 // which only measures the start
		if r, startErr = p.minimize(context.WithoutCancel(ctx), s); r == nil {
			return nil, startErr
		}
		r.Stop, r.Message = solver.Canceled, cause.Error()
		if budget > 0 && ctx.Err() == nil && errors.Is(cause, context.DeadlineExceeded) {
			r.Stop, err = solver.TimeLimit, nil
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
	r.Iterations, r.FEV, r.Passes = r.Iterations+before.Iterations, r.FEV+before.FEV, r.Passes+before.Passes
	return r, err
}
