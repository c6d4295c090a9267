// Package fit makes a model of data in one call: [Model] minimises the largest of
// several losses, and [Front] traces the trade-off between them. It does all that the
// asmop command computes, and its zero settings are the command's defaults.
//
// Each set is one objective, unless the sets have groups or the settings have pairs;
// [data.Split] has the rules. Messages give a setting by its flag in the command, which
// each setting's comment names.
package fit

import (
	"context"
	"time"

	"github.com/asmop-go/asmop/data"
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
	if err := s.Check(); err != nil {
		return nil, err
	}
	p, err := prepare(sets, s)
	if err != nil {
		return nil, err
	}
	if err := p.announce(); err != nil {
		return nil, err
	}
	var r *Result
	if s.Balance == Excess {
		r, err = p.minimizeExcess(ctx)
	} else {
		r, err = p.minimize(ctx, p.solver)
	}
	if r == nil {
		return nil, err
	}
	if r.Stop == solver.Converged {
		if err := p.warnOfNullModel(r.Model); err != nil {
			return nil, err
		}
	}
	r.Elapsed = time.Since(began)
	return r, err
}

// minimize runs one solve. An error that comes with a result is the context's.
func (p *problem) minimize(ctx context.Context, s solver.Settings) (*Result, error) {
	run, release := p.ranks.begin(ctx, &s)
	defer release()
	solved, err := solver.Minimize(run.ctx, p.objectives, s)
	if solved == nil || solved.Stop == solver.Failed {
		return nil, err
	}
	if run.outOfTime(solved.Stop) {
		solved.Stop, solved.Message, err = solver.TimeLimit, run.timeIsUp(), nil
	}
	return p.resultOf(solved), err
}
