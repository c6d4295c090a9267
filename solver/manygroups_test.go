package solver_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// manyGroups cuts one table into groups, so that they share a rule that is worth learning.
func manyGroups(loss kernels.Loss, sizes []int) *study {
	const cols = 6
	total := 0
	for _, rows := range sizes {
		total += rows
	}
	s := newStudy(7, loss, cols, total)
	rest := s.tables[0]
	s.tables = nil
	for _, rows := range sizes {
		s.tables = append(s.tables, table{cols, rest.a[:rows*cols], rest.labels[:rows]})
		rest.a, rest.labels = rest.a[rows*cols:], rest.labels[rows:]
	}
	return s
}

var mixedSizes = append(slices.Repeat([]int{20, 30, 75, 200}, 100), 9000, 3000, 1, 2)

func TestManyGroupsConverge(t *testing.T) {
	for name, sizes := range map[string][]int{
		"1,000 of 50": slices.Repeat([]int{50}, 1000), "10,000 of 5": slices.Repeat([]int{5}, 10_000), "mixed": mixedSizes,
	} {
		for _, loss := range convexLosses {
			if testing.Short() && name != "mixed" {
				continue
			}
			t.Run(fmt.Sprint(name, "/", loss), func(t *testing.T) {
				s := manyGroups(loss, sizes)
				s.certify(t, converge(t, s.objectives(), solver.Settings{}))
			})
		}
	}
}

func TestManyGroupsGiveTheSameBitsOnAnyThreads(t *testing.T) {
	check.Procs(t, 3)
	s := manyGroups(kernels.Logistic, mixedSizes)
	solve := func(threads int) []float64 {
		s.threads = threads
		res := converge(t, s.objectives(), solver.Settings{Threads: threads})
		return slices.Concat(res.X, res.Values, res.Weights, []float64{res.Omega, res.Passes})
	}
	check.AllClose(t, "on 3 threads", solve(3), solve(1), 0)
}

// A watch notices calls that overlap.
type watch struct {
	busy       atomic.Int32
	overlapped atomic.Bool
}

func (w *watch) enter() {
	if w.busy.Add(1) > 1 {
		w.overlapped.Store(true)
	}
	runtime.Gosched()
}

// A watched objective is a user's own, though it has every method of one of ours.
type watched struct {
	*kernels.Objective
	*watch
}

func (f watched) Value(x []float64, batch []int) float64 {
	f.enter()
	defer f.busy.Add(-1)
	return f.Objective.Value(x, batch)
}

func (f watched) Gradient(grad, x []float64, batch []int) float64 {
	f.enter()
	defer f.busy.Add(-1)
	return f.Objective.Gradient(grad, x, batch)
}

func (f watched) HessVec(dst, v, x []float64, batch []int) {
	f.enter()
	defer f.busy.Add(-1)
	f.Objective.HessVec(dst, v, x, batch)
}

func TestUsersObjectivesAreNeverCalledConcurrently(t *testing.T) {
	check.Procs(t, 3)
	s := manyGroups(kernels.Logistic, slices.Repeat([]int{50}, 300))
	for name, wrap := range map[string]func(i int, f watched) solver.Objective{
		"embedding ours": func(_ int, f watched) solver.Objective { return f },
		"hiding ours":    func(_ int, f watched) solver.Objective { return plainHessian{f} },
		"among ours":     func(i int, f watched) solver.Objective { return []solver.Objective{f, f.Objective}[i%2] },
	} {
		t.Run(name, func(t *testing.T) {
			var w watch
			objectives := s.objectives()
			for i, f := range objectives {
				objectives[i] = wrap(i, watched{f.(*kernels.Objective), &w})
			}
			s.certify(t, converge(t, objectives, solver.Settings{Threads: 3}))
			if w.overlapped.Load() {
				t.Error("two calls overlapped")
			}
		})
	}
}

func TestAnObjectiveMayAppearTwice(t *testing.T) {
	check.Procs(t, 3)
	s := manyGroups(kernels.Logistic, slices.Repeat([]int{50}, 300))
	twice := slices.Repeat(s.objectives(), 2)
	s.tables = slices.Repeat(s.tables, 2)
	res := converge(t, twice, solver.Settings{Threads: 3})
	s.certify(t, res)
	check.AllClose(t, "the second listing's values", res.Values[300:], res.Values[:300], 0)
}

func TestThePaperPresetRunsOnManyGroups(t *testing.T) {
	// The start is far from every group's best, so that a common descent direction exists.
	s, start := manyGroups(kernels.LeastSquares, slices.Repeat([]int{30}, 2000)), slices.Repeat([]float64{20}, 7)
	res := check.Must(solver.Minimize(t.Context(), s.objectives(), solver.Settings{Preset: solver.Paper, Start: start, MaxIterations: 5}))
	if largest := s.checkValues(t, res); res.Stop != solver.IterationLimit || largest >= slices.Max(s.values(start)) {
		t.Errorf("%s at %v, from %v", res.Stop, largest, slices.Max(s.values(start)))
	}
}

func TestInterruptedRunsOnManyGroupsReturnTheBestPoint(t *testing.T) {
	s, start := manyGroups(kernels.Logistic, slices.Repeat([]int{50}, 1000)), slices.Repeat([]float64{1}, 7)
	first := slices.Max(s.values(start))
	usable := func(res *solver.Result, stop solver.Stop, best float64) {
		t.Helper()
		if largest := s.checkValues(t, res); res.Stop != stop || largest > best*(1+1e-12) {
			t.Errorf("%s at %v; want %s at no more than %v", res.Stop, largest, stop, best)
		}
	}
	for _, after := range []int{0, 3} {
		ctx, cancel := context.WithCancel(t.Context())
		if after == 0 {
			cancel()
		}
		best := first
		res, err := solver.Minimize(ctx, s.objectives(), solver.Settings{Start: start, Callback: func(it solver.Iteration) {
			if best = min(best, slices.Max(it.Values)); it.Iterations >= after {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) || after > 0 && best >= first {
			t.Fatalf("error %v, and the value went from %v to %v", err, first, best)
		}
		usable(res, solver.Canceled, best)
	}
	outlastATick := func(solver.Iteration) { time.Sleep(20 * time.Millisecond) }
	settings := solver.Settings{Start: start, MaxTime: time.Nanosecond, Callback: outlastATick}
	usable(check.Must(solver.Minimize(t.Context(), s.objectives(), settings)), solver.TimeLimit, first)
}
