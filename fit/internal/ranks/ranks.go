// Package ranks is all that package fit knows of MPI. The rest of fit computes on the local rows,
// those in this process's memory, and calls these operations for any figure that is about
// the whole data. With one process the local rows are the whole data, and each operation
// returns what it was given.
//
// With several, every rank must call the same operations in the same order. Values are
// combined in the order of the ranks, so that all get the same bits. They travel by
// encoding/gob, so the fields of their types must be exported.
package ranks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
)

// Whole stands for all the rows of a fit, in whichever processes they are. The zero
// value is for one process.
type Whole struct {
	Peers data.Peers // nil for one process
	World *mpi.World // the same ranks; tests that need only Peers leave it nil
}

// Of returns the rows of a world's ranks. A nil world is one process.
func Of(world *mpi.World) Whole {
	if world == nil {
		return Whole{}
	}
	return Whole{Peers: world, World: world}
}

// IsLocal reports whether no other process can hold rows.
func (w Whole) IsLocal() bool { return w.World == nil || w.World.Size() == 1 }

// IsRankZero reports whether this is the only process, or the first of several. Its initial model
// and held-out sets are the ones that count.
func (w Whole) IsRankZero() bool { return peers.Rank(w.Peers) == 0 }

// AgreeOn returns the value that was given where IsRankZero is true.
func AgreeOn[T any](w Whole, value T) (agreed T, err error) {
	all, err := peers.Gather(w.Peers, value)
	if err != nil {
		return agreed, err
	}
	return all[0], nil
}

// HoldsThroughout reports whether something that was tested on the local rows is true of all rows.
func (w Whole) HoldsThroughout(local bool) (bool, error) {
	all, err := peers.Gather(w.Peers, local)
	return err == nil && !slices.Contains(all, false), err
}

// SumEach returns the totals over the whole data of a list of local sums. add adds a term to a total.
func SumEach[T any](w Whole, local []T, add func(total *T, term T)) ([]T, error) {
	all, err := peers.Gather(w.Peers, local)
	totals := make([]T, len(local))
	for _, terms := range all {
		for i, term := range terms {
			add(&totals[i], term)
		}
	}
	return totals, err
}

// AddCount is the add of [SumEach] for counts.
func AddCount(total *int, count int) { *total += count }

// SumCounts is SumEach for counts, which stop at the largest int32. The list may be very long,
// so one process gets its own list back rather than a copy.
func (w Whole) SumCounts(local []int32) ([]int32, error) {
	all, err := peers.Gather(w.Peers, local)
	if err != nil {
		return nil, err
	}
	totals := all[0]
	for _, counts := range all[1:] {
		for j, count := range counts {
			totals[j] = min(totals[j], math.MaxInt32-count) + count
		}
	}
	return totals, nil
}

// SumVectors is SumEach for numbers. As with SumCounts, one process gets its own list back.
func (w Whole) SumVectors(local []float64) ([]float64, error) {
	all, err := peers.Gather(w.Peers, local)
	if err != nil {
		return nil, err
	}
	for _, terms := range all[1:] {
		floats.Add(all[0], terms)
	}
	return all[0], nil
}

// SumByName is SumEach for counts that go by a name.
func (w Whole) SumByName(local map[string]int) (map[string]int, error) {
	all, err := peers.Gather(w.Peers, local)
	totals := map[string]int{}
	for _, counts := range all {
		for name, count := range counts {
			totals[name] += count
		}
	}
	return totals, err
}

// Concatenate returns a list for the whole data: the lists for its pieces, one after another.
func Concatenate[T any](w Whole, local []T) ([]T, error) {
	all, err := peers.Gather(w.Peers, local)
	return slices.Concat(all...), err
}

// RowsBefore takes the number of local rows in each part and stratum, and returns how many
// rows of the same part and stratum come before them in the whole data.
func (w Whole) RowsBefore(local []map[string]int) ([]map[string]int, error) {
	all, err := peers.Gather(w.Peers, local)
	if err != nil {
		return nil, err
	}
	before := make([]map[string]int, len(local))
	for i := range local {
		before[i] = map[string]int{}
		for _, earlier := range all[:peers.Rank(w.Peers)] {
			for stratum, rows := range earlier[i] {
				before[i][stratum] += rows
			}
		}
	}
	return before, nil
}

// Objective extends a loss on the local rows to the whole data. local is nil if there are no such rows.
func (w Whole) Objective(local *kernels.Objective) (solver.Objective, error) {
	switch {
	case w.World != nil:
		return w.World.NewObjective(local)
	case local == nil:
		return nil, errors.New("an objective's rows are all in other shards, which needs Settings.World")
	}
	return local, nil
}

// A Run is one call of the solver on the whole data.
type Run struct {
	Context context.Context // to pass to the solver
	budget  time.Duration   // the time budget if Context enforces it in the solver's place, or else 0
}

// BeginRun returns the run to solve in, and a function to call when it is over.
//
// Ranks must all stop at the same step, but their clocks differ. So with several, the time
// budget moves from s to a context that ends on all ranks together.
func (w Whole) BeginRun(ctx context.Context, s *solver.Settings) (Run, context.CancelFunc) {
	if w.World == nil {
		return Run{Context: ctx}, func() {}
	}
	const never = 1 << 62
	budget := s.MaxTime
	if budget > 0 {
		s.MaxTime = never // zero would bring back the solver's default budgets
	}
	ctx, release := context.WithTimeout(ctx, cmp.Or(budget, never))
	return Run{Context: w.World.Context(ctx), budget: budget}, release
}

// OutOfTime reports whether a run that the solver calls canceled in fact used up its time budget.
func (r Run) OutOfTime(stop solver.Stop) bool {
	return r.budget > 0 && stop == solver.Canceled && errors.Is(context.Cause(r.Context), context.DeadlineExceeded)
}

// OutOfTimeMessage replaces the solver's message when OutOfTime is true.
func (r Run) OutOfTimeMessage() string {
	return fmt.Sprintf("a rank reached the budget of %s", r.budget)
}
