package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
)

// ranks are the processes that hold a problem's rows.
type ranks struct {
	world *mpi.World // nil for this process alone
}

func (r ranks) peers() data.Peers {
	if r.world == nil {
		return nil
	}
	return r.world
}

// join returns the objective of all ranks. shard is nil if this one has no rows.
func (r ranks) join(shard *kernels.Objective) (solver.Objective, error) {
	switch {
	case r.world != nil:
		return r.world.NewObjective(shard)
	case shard == nil:
		return nil, errors.New("an objective's rows are all in other shards, which needs Settings.World")
	}
	return shard, nil
}

// A run is one call of the solver on every rank.
type run struct {
	ctx    context.Context
	budget time.Duration // the time that ctx keeps in the solver's place, or 0
}

// begin returns the run to solve in. With several ranks its context takes over the time
// budget from s, so that they all stop at the same step.
func (r ranks) begin(ctx context.Context, s *solver.Settings) (run, context.CancelFunc) {
	if r.world == nil {
		return run{ctx: ctx}, func() {}
	}
	const never = 1 << 62
	budget := s.MaxTime
	if budget > 0 {
		s.MaxTime = never // zero would bring back the default budgets
	}
	ctx, release := context.WithTimeout(ctx, cmp.Or(budget, never))
	return run{r.world.Context(ctx), budget}, release
}

// outOfTime reports whether the solver took the end of the budget for a cancellation.
func (r run) outOfTime(stop solver.Stop) bool {
	return r.budget > 0 && stop == solver.Canceled && errors.Is(context.Cause(r.ctx), context.DeadlineExceeded)
}

func (r run) timeIsUp() string { return fmt.Sprintf("a rank reached the budget of %s", r.budget) }
