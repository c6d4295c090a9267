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
	"github.com/asmop-go/asmop/solver/front"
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
	var before solver.Cost
	if s.Balance == Excess {
		if before, err = p.findOffsets(ctx); err != nil {
			return nil, err
		}
	}
	if err := p.announce(); err != nil {
		return nil, err
	}
	r, err := p.minimize(ctx, p.solver)
	if r != nil {
		r.Iterations, r.FEV, r.Passes = r.Iterations+before.Iterations, r.FEV+before.FEV, r.Passes+before.Passes
		r.Elapsed = time.Since(began)
	}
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

// findOffsets makes each objective's own minimum its offset. The budgets are left
// whole for the fit itself, which cannot do without these.
func (p *problem) findOffsets(ctx context.Context) (solver.Cost, error) {
	s := solver.Settings{Start: p.solver.Start, Seed: p.solver.Seed, Threads: p.solver.Threads}
	run, release := p.ranks.begin(ctx, &s)
	defer release()
	minima, cost, err := front.Minima(run.ctx, p.objectives, s)
	for i, end := range minima {
		p.solver.Offsets = append(p.solver.Offsets, end.Values[i])
	}
	p.template.Settings.Offsets = p.solver.Offsets
	return cost, p.explain(err)
}
