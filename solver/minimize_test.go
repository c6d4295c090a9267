package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

var presets = map[string]solver.Preset{"fast": solver.Fast, "paper": solver.Paper}

func TestLeastSquaresMatchesADirectSolve(t *testing.T) {
	const rows, cols, lambda = 300, 7, 0.05
	tab := randomTable(check.Rand(1), rows, cols, kernels.LeastSquares)
	// Ridge regression is least squares with √(λN)·I appended to the rows.
	a, y := mat.NewDense(rows+cols, cols+1, nil), mat.NewVecDense(rows+cols, append(slices.Clone(tab.labels), make([]float64, cols)...))
	for i := range rows {
		a.SetRow(i, append(slices.Clone(tab.row(i)), 1))
	}
	for j := range cols {
		a.Set(rows+j, j, math.Sqrt(lambda*rows))
	}
	var want mat.VecDense
	if err := want.SolveVec(a, y); err != nil {
		t.Fatal(err)
	}
	objectives := []solver.Objective{tab.objective(kernels.LeastSquares, kernels.Options{Lambda: lambda})}
	for preset, stop := range map[solver.Preset]solver.Stop{solver.Fast: solver.Converged, solver.Paper: solver.Critical} {
		res := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Preset: preset, Tol: 1e-9, MaxFEV: 1e8}))
		if res.Stop != stop || res.Omega > 1e-9 {
			t.Errorf("%s with ω = %v; want %s", res.Stop, res.Omega, stop)
		}
		check.AllClose(t, "x", res.X, want.RawVector().Data, 1e-7)
	}
}

// The largest of round bowls is least at the centre of the smallest ball that
// holds their centres.
func TestBowlsMeetAtTheCentreOfTheirBall(t *testing.T) {
	objectives := []solver.Objective{roundBowl(4, 1), roundBowl(-2, 1), roundBowl(1, 10), roundBowl(1, 3)}
	res := converge(t, objectives, solver.Settings{})
	check.AllClose(t, "x", res.X, []float64{1, 5}, 1e-6)
	check.AllClose(t, "values", res.Values, []float64{12.5, 12.5, 12.5, 2}, 1e-6)
	check.AllClose(t, "weights", res.Weights, []float64{5.0 / 18, 5.0 / 18, 8.0 / 18, 0}, 1e-6)
}

func TestPreferencesAndOffsetsMoveTheBalance(t *testing.T) {
	// 4·½x² = ½(x − 3)² at x = 1, where the plain gradients are 1 and −2.
	raised := roundBowl(3)
	raised.floor = 10
	res := converge(t, []solver.Objective{roundBowl(0), raised}, solver.Settings{Preferences: []float64{4, 1}, Offsets: []float64{0, 10}})
	check.AllClose(t, "x, values and weights", slices.Concat(res.X, res.Values, res.Weights), []float64{1, 0.5, 12, 2.0 / 3, 1.0 / 3}, 1e-6)
}

func TestSamplesOfDifferentSizesGrowToTheFullData(t *testing.T) {
	sizes := []int{70_000, 20_000, 40}
	objectives := groups(2, 5, kernels.Options{Lambda: 1e-3}, sizes...)
	var first, last []int
	res := converge(t, objectives, solver.Settings{Callback: func(it solver.Iteration) {
		if last = slices.Clone(it.Samples); first == nil {
			first = last
		}
	}})
	if first[0] >= sizes[0] || !slices.Equal(last, sizes) {
		t.Errorf("the samples went from %v to %v", first, last)
	}
	sum, grad := make([]float64, 6), make([]float64, 6)
	for i, f := range objectives {
		check.Close(t, "value", res.Values[i], f.Gradient(grad, res.X, nil), 0)
		check.Close(t, "weight × slack", res.Weights[i]*(floats.Max(res.Values)-res.Values[i]), 0, 1e-6)
		floats.AddScaled(sum, res.Weights[i], grad)
	}
	check.Close(t, "weighted gradient", floats.Norm(sum, 2), 0, 1e-6)
}

func TestTheSeedAloneDecidesTheBits(t *testing.T) {
	check.Procs(t, 7)
	for name, preset := range presets {
		solve := func(threads int, seed uint64, callback func(solver.Iteration)) []float64 {
			objectives := groups(3, 20, kernels.Options{Lambda: 1e-3, Threads: threads}, 45_000, 20_000)
			res := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Preset: preset, Seed: seed, MaxFEV: 4e5, Callback: callback}))
			return slices.Concat(res.X, res.Values, res.Weights, []float64{res.Omega, res.Passes})
		}
		want := solve(1, 5, nil)
		for _, threads := range []int{2, 7} {
			check.AllClose(t, fmt.Sprint(name, " on ", threads, " threads"), solve(threads, 5, func(solver.Iteration) {}), want, 0)
		}
		if slices.Equal(solve(1, 6, nil), want) {
			t.Errorf("%s: another seed gives the same bits", name)
		}
	}
}

func TestIterationsDoNotAllocate(t *testing.T) {
	check.Procs(t, 2)
	objectives := groups(4, 40, kernels.Options{Lambda: 1e-3}, 20_000, 3000, 500)
	for name, c := range map[string]struct {
		settings   solver.Settings
		objectives []solver.Objective
	}{
		"fast":         {solver.Settings{}, objectives},
		"paper":        {solver.Settings{Preset: solver.Paper, MaxIterations: 50}, objectives},
		"quasi-Newton": {solver.Settings{MaxIterations: 20}, []solver.Objective{firstOrder{objectives[1]}, objectives[2]}},
	} {
		least := uint64(math.MaxUint64) // of a few runs: the runtime allocates for a new thread now and then
		for range 5 {
			var stats runtime.MemStats
			counts := make([]uint64, 0, 1000)
			c.settings.Callback = func(solver.Iteration) {
				runtime.ReadMemStats(&stats)
				counts = append(counts, stats.Mallocs)
			}
			check.Must(solver.Minimize(t.Context(), c.objectives, c.settings))
			if len(counts) < 4 {
				t.Fatalf("%s: only %d iterations", name, len(counts))
			}
			if least = min(least, counts[len(counts)-2]-counts[0]); least == 0 { // the last one writes the message
				break
			}
		}
		if least != 0 {
			t.Errorf("%s: %d allocations after the first iteration", name, least)
		}
	}
}

func TestBudgetsStopTheRunAndAreQuoted(t *testing.T) {
	objectives := groups(5, 10, kernels.Options{Lambda: 1e-3}, 400, 300)
	for _, c := range []struct {
		settings solver.Settings
		stop     solver.Stop
		phrase   string
	}{
		{solver.Settings{MaxFEV: 1000}, solver.FEVLimit, "1400 FEV reached the budget of 1000"},
		{solver.Settings{MaxIterations: 2}, solver.IterationLimit, "2 iterations reached the budget of 2"},
		{solver.Settings{Preset: solver.Paper, Tol: 1e-30}, solver.FEVLimit, "the budget of 1000000"},
		{solver.Settings{Tol: 1e-30}, solver.Stalled, "the tolerance 1e-30"},
	} {
		res := check.Must(solver.Minimize(t.Context(), objectives, c.settings))
		check.Contains(t, string(res.Stop)+": "+res.Message, string(c.stop)+": ", c.phrase)
		check.Close(t, "value on the full data", res.Values[1], objectives[1].Value(res.X, nil), 0)
	}
}

func TestNearStopsEarlyAndClaimsNoProof(t *testing.T) {
	objectives := groups(4, 40, kernels.Options{Lambda: 1e-3}, 20_000, 3000, 500)
	exact := converge(t, objectives, solver.Settings{})
	near := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Near: 1e-4}))
	if near.Stop != solver.Near || near.Passes >= exact.Passes {
		t.Errorf("%s after %v passes, of the %v to the minimum", near.Stop, near.Passes, exact.Passes)
	}
	check.Close(t, "largest value", floats.Max(near.Values), floats.Max(exact.Values), 1e-3)
}

// The objective outlasts a tick of the coarsest clock.
func TestTheTimeBudgetStopsTheRun(t *testing.T) {
	slow := function{1, func(grad, x []float64) float64 {
		time.Sleep(20 * time.Millisecond)
		return roundBowl(1).Gradient(grad, x, nil)
	}}
	res := check.Must(solver.Minimize(t.Context(), []solver.Objective{slow}, solver.Settings{MaxTime: time.Millisecond}))
	check.Contains(t, fmt.Sprintln(res.Stop, res.Values, res.Message), "max-time [0.5]", "the budget of 1ms")
}

func TestCancellationReturnsTheBestPoint(t *testing.T) {
	// Both are 1 at the start. After the step one is far lower and one a little
	// higher, which the slack accepts.
	jumping := func(after float64) solver.Objective {
		return function{1, func(grad, x []float64) float64 {
			if grad[0] = 1; x[0] != 0 {
				return after
			}
			return 1
		}}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last float64
	res, err := solver.Minimize(ctx, []solver.Objective{jumping(-9), jumping(1.01)}, solver.Settings{
		Callback: func(it solver.Iteration) { last = floats.Max(it.Values); cancel() },
	})
	if !errors.Is(err, context.Canceled) || res.Stop != solver.Canceled || last != 1.01 {
		t.Errorf("error %v, stop %s, last value %v", err, res.Stop, last)
	}
	check.AllClose(t, "x and values", append(res.X, res.Values...), []float64{0, 1, 1}, 0)
}

func TestInvalidInputIsNamed(t *testing.T) {
	two, nan := []solver.Objective{roundBowl(1, 2), roundBowl(3, 4)}, math.NaN()
	fails := func(objectives []solver.Objective, s solver.Settings) error {
		res, err := solver.Minimize(t.Context(), objectives, s)
		if res != nil {
			t.Errorf("a result came with %v", err)
		}
		return err
	}
	constants := func(c solver.Constants) error { return fails(two, solver.Settings{Constants: c}) }
	for phrase, err := range map[string]error{
		"there is no objective":                   fails(nil, solver.Settings{}),
		"objective 1 is nil":                      fails([]solver.Objective{two[0], nil}, solver.Settings{}),
		"objective 0 is empty: it has 0 rows":     fails([]solver.Objective{&scripted{}}, solver.Settings{}),
		"1 has 1 variables, but objective 0 has ": fails([]solver.Objective{two[0], roundBowl(1)}, solver.Settings{}),
		"unknown Preset 9":                        fails(two, solver.Settings{Preset: 9}),
		"Start has length 1, but there are 2":     fails(two, solver.Settings{Start: []float64{1}}),
		"Start[1] is NaN":                         fails(two, solver.Settings{Start: []float64{1, nan}}),
		"preference of objective 0 is 0":          fails(two, solver.Settings{Preferences: []float64{0, 1}}),
		"Offsets has length 3":                    fails(two, solver.Settings{Offsets: make([]float64, 3)}),
		"Tol is -1":                               fails(two, solver.Settings{Tol: -1}),
		"MaxFEV -5":                               fails(two, solver.Settings{MaxFEV: -5}),
		"Eta is 0.8":                              constants(solver.Constants{Eta: 0.8}),
		"Shrink is 1":                             constants(solver.Constants{Shrink: 1}),
		"Grow is NaN":                             constants(solver.Constants{Grow: nan}),
		"FirstSample is 2":                        constants(solver.Constants{FirstSample: 2}),
		"CheckRows is -1":                         constants(solver.Constants{CheckRows: -1}),
		"must be below MaxRadius":                 constants(solver.Constants{Radius: 9, MaxRadius: 8}),
	} {
		check.Error(t, err, phrase)
	}
}

// A tethered objective adds ‖x‖²/2000 to the one that it embeds.
type tethered struct{ *kernels.Objective }

func (f tethered) Value(x []float64, batch []int) float64 {
	return f.Objective.Value(x, batch) + 1e-3*floats.Dot(x, x)/2
}

func (f tethered) Gradient(grad, x []float64, batch []int) float64 {
	value := f.Objective.Gradient(grad, x, batch)
	floats.AddScaled(grad, 1e-3, x)
	return value + 1e-3*floats.Dot(x, x)/2
}

func (f tethered) HessVec(dst, v, x []float64, batch []int) {
	f.Objective.HessVec(dst, v, x, batch)
	floats.AddScaled(dst, 1e-3, v)
}

// The embedded loss is separable and has no minimum, but the whole has one, where
// σ(−w) = w/1000.
func TestAWrapperIsNotMistakenForWhatItEmbeds(t *testing.T) {
	f := table{cols: 1, a: []float64{1, -1}, labels: []float64{1, -1}}.objective(kernels.Logistic, kernels.Options{})
	w := converge(t, []solver.Objective{tethered{f.(*kernels.Objective)}}, solver.Settings{}).X[0]
	check.Close(t, "σ(−w)", 1/(1+math.Exp(w)), w/1000, 1e-6)
}
