// Package fit makes a model of data in one call: [Model] minimises the largest of
// several losses, [Tune] first chooses its settings on held-out rows, and [Front] traces
// the trade-off between the losses. It does all that the asmop command computes, and its
// zero settings are the command's defaults.
//
// Each set is one objective, unless the sets have groups or the settings have pairs;
// [data.Split] has the rules. Messages name a setting by its flag in the command, and
// each setting's comment gives that flag.
package fit

import (
	"cmp"
	"context"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/solver"
)

// Model fits the linear model whose largest loss on the sets is least. It changes
// neither the sets nor the settings.
//
// A nil error does not promise a minimum: the result's Stop says how the run ended.
// If ctx ends during the solve, the best model so far comes with the context's error.
// With any other error the result is nil.
func Model(ctx context.Context, sets []*data.Set, s Settings) (*Result, error) {
	began := time.Now()
	if err := cmp.Or(absent.Context(ctx), s.Check()); err != nil {
		return nil, err
	}
	p, err := prepare(sets, s, oneFit)
	if err != nil {
		return nil, err
	}
	if err := p.callReady(); err != nil {
		return nil, err
	}
	return p.solve(ctx, began)
}

// solve minimises a prepared problem. The result's Elapsed counts from began.
func (p *problem) solve(ctx context.Context, began time.Time) (r *Result, err error) {
	if p.settings.Balance == Excess {
		r, err = p.minimizeExcess(ctx)
	} else {
		r, err = p.minimize(ctx, p.solver)
	}
	if r == nil {
		return nil, err
	}
	if r.Stop == solver.Converged {
		if err := p.warnOfTinyGroups(r.Model); err != nil {
			return nil, err
		}
	}
	if err := p.measureEffects(r.Model); err != nil {
		return nil, err
	}
	r.Elapsed = time.Since(began)
	return r, err
}

// minimize runs one solve. An error that comes with a result is the context's.
func (p *problem) minimize(ctx context.Context, s solver.Settings) (*Result, error) {
	solved, err := p.run(ctx, s)
	if solved == nil || solved.Stop == solver.Failed {
		return nil, err
	}
	if err := p.useModelValues(solved); err != nil {
		return nil, err
	}
	return p.resultOf(solved), err
}

// run calls solver.Minimize on the problem's objectives.
func (p *problem) run(ctx context.Context, s solver.Settings) (*solver.Result, error) {
	run, release := p.whole.BeginRun(ctx, &s)
	defer release()
	solved, err := solver.Minimize(run.Context, p.objectives, s)
	if solved != nil && run.OutOfTime(solved.Stop) {
		solved.Stop = solver.TimeLimit
		solved.Message = run.OutOfTimeMessage()
		return solved, nil
	}
	return solved, err
}
