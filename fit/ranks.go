package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
)

// This file is all that package fit knows of MPI. The other files compute on the local rows,
// those in this process's memory, and call the operations below for any figure that is about
// the whole data. With one process the local rows are the whole data, and each operation
// returns what it was given.
//
// With several, every rank must call the same operations in the same order. Values are
// combined in the order of the ranks, so that all get the same bits. They travel by
// encoding/gob, which is why the fields of their types are exported.

// wholeData stands for all the rows of a fit, in whichever processes they are. The zero
// value is for one process.
type wholeData struct {
	ranks data.Peers // nil for one process
	world *mpi.World // the same ranks; tests that need only ranks leave it nil
}

func wholeDataOf(s Settings) wholeData {
	if s.World == nil {
		return wholeData{}
	}
	return wholeData{ranks: s.World, world: s.World}
}

// isLocal reports whether no other process can hold rows.
func (w wholeData) isLocal() bool { return w.world == nil || w.world.Size() == 1 }

// ownsSettings reports whether this call's initial model and held-out sets are the ones that
// count. It is true for one process, and for rank 0 of several.
func (w wholeData) ownsSettings() bool { return peers.Rank(w.ranks) == 0 }

// agreeOn returns the value that was given where ownsSettings is true.
func agreeOn[T any](w wholeData, value T) (agreed T, err error) {
	all, err := peers.Gather(w.ranks, value)
	if err != nil {
		return agreed, err
	}
	return all[0], nil
}

// holdsThroughout reports whether something that was tested on the local rows is true of all rows.
func (w wholeData) holdsThroughout(local bool) (bool, error) {
	all, err := peers.Gather(w.ranks, local)
	return err == nil && !slices.Contains(all, false), err
}

// sumEach returns the totals over the whole data of a list of local sums. add adds a term to a total.
func sumEach[T any](w wholeData, local []T, add func(total *T, term T)) ([]T, error) {
	all, err := peers.Gather(w.ranks, local)
	totals := make([]T, len(local))
	for _, terms := range all {
		for i, term := range terms {
			add(&totals[i], term)
		}
	}
	return totals, err
}

// sumCounts is sumEach for counts, which stop at the largest int32. The list may be very long,
// so one process gets its own list back rather than a copy.
func (w wholeData) sumCounts(local []int32) ([]int32, error) {
	all, err := peers.Gather(w.ranks, local)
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

// sumVectors is sumEach for numbers. As with sumCounts, one process gets its own list back.
func (w wholeData) sumVectors(local []float64) ([]float64, error) {
	all, err := peers.Gather(w.ranks, local)
	if err != nil {
		return nil, err
	}
	for _, terms := range all[1:] {
		floats.Add(all[0], terms)
	}
	return all[0], nil
}

// sumByName is sumEach for counts that go by a name.
func (w wholeData) sumByName(local map[string]int) (map[string]int, error) {
	all, err := peers.Gather(w.ranks, local)
	totals := map[string]int{}
	for _, counts := range all {
		for name, count := range counts {
			totals[name] += count
		}
	}
	return totals, err
}

// concatenate returns a list for the whole data: the lists for its pieces, one after another.
func concatenate[T any](w wholeData, local []T) ([]T, error) {
	all, err := peers.Gather(w.ranks, local)
	return slices.Concat(all...), err
}

// featureMoments returns a function that gives the moments of feature j over the whole data.
func (w wholeData) featureMoments(local sparseMoments) (func(j int) columnMoments, error) {
	all, err := peers.Gather(w.ranks, local)
	return func(j int) (total columnMoments) {
		for rank := range all {
			all[rank].addTo(&total, j)
		}
		return total
	}, err
}

// rowsBefore takes the number of local rows in each part and stratum, and returns how many
// rows of the same part and stratum come before them in the whole data.
func (w wholeData) rowsBefore(local []map[string]int) ([]map[string]int, error) {
	all, err := peers.Gather(w.ranks, local)
	if err != nil {
		return nil, err
	}
	before := make([]map[string]int, len(local))
	for i := range local {
		before[i] = map[string]int{}
		for _, earlier := range all[:peers.Rank(w.ranks)] {
			for stratum, rows := range earlier[i] {
				before[i][stratum] += rows
			}
		}
	}
	return before, nil
}

// objective extends a loss on the local rows to the whole data. local is nil if there are no such rows.
func (w wholeData) objective(local *kernels.Objective) (solver.Objective, error) {
	switch {
	case w.world != nil:
		return w.world.NewObjective(local)
	case local == nil:
		return nil, errors.New("an objective's rows are all in other shards, which needs Settings.World")
	}
	return local, nil
}

// An opening is what each rank tells the others before the first solve.
type opening struct {
	Start  []float64
	Digest uint64 // of the rank's template
}

// agreeOnStart is agreeOn for the solver's first point, which may be empty. It also refuses
// shards that were each encoded or divided on their own, since the point would then mean
// something else to each rank. divided says that the objectives are groups or pairs, whose
// names must then agree too.
func (w wholeData) agreeOnStart(start []float64, template *model.Model, divided bool) ([]float64, error) {
	if w.ranks == nil {
		return start, nil
	}
	all, err := peers.Gather(w.ranks, opening{Start: start, Digest: digestOf(template, divided)})
	if err != nil {
		return nil, err
	}
	for rank, other := range all {
		if other.Digest != all[0].Digest {
			return nil, fmt.Errorf("ranks 0 and %d differ in their features, classes or groups; load the shards with data.Options.Peers", rank)
		}
	}
	return all[0].Start, nil
}

// digestOf hashes the names of a model's classes and features, and if divided those of its objectives.
func digestOf(m *model.Model, divided bool) uint64 {
	digest := fnv.New64()
	fmt.Fprintf(digest, "%q%q", m.Classes, m.ClassNames())
	if isNamed(m.Schema) {
		fmt.Fprintf(digest, "%q", m.Features())
	}
	if divided {
		for _, o := range m.Objectives {
			fmt.Fprintf(digest, "%q", o.Name)
		}
	}
	return digest.Sum64()
}

// A run is one call of the solver on the whole data.
type run struct {
	ctx    context.Context // to pass to the solver
	budget time.Duration   // the time budget if ctx enforces it in the solver's place, or else 0
}

// beginRun returns the run to solve in, and a function to call when it is over.
//
// Ranks must all stop at the same step, but their clocks differ. So with several, the time
// budget moves from s to a context that ends on all ranks together.
func (w wholeData) beginRun(ctx context.Context, s *solver.Settings) (run, context.CancelFunc) {
	if w.world == nil {
		return run{ctx: ctx}, func() {}
	}
	const never = 1 << 62
	budget := s.MaxTime
	if budget > 0 {
		s.MaxTime = never // zero would bring back the solver's default budgets
	}
	ctx, release := context.WithTimeout(ctx, cmp.Or(budget, never))
	return run{ctx: w.world.Context(ctx), budget: budget}, release
}

// outOfTime reports whether a run that the solver calls canceled in fact used up its time budget.
func (r run) outOfTime(stop solver.Stop) bool {
	return r.budget > 0 && stop == solver.Canceled && errors.Is(context.Cause(r.ctx), context.DeadlineExceeded)
}

// outOfTimeMessage replaces the solver's message when outOfTime is true.
func (r run) outOfTimeMessage() string {
	return fmt.Sprintf("a rank reached the budget of %s", r.budget)
}
