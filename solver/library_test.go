package solver_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// This file tests the solver on what a program brings itself: offsets, losses, wrappers and many small fits.

// Offsets that are the scores of some intercept and coefficients only move the minimum by those.
func TestOffsetsAreFittedLikeAnyOtherModel(t *testing.T) {
	const cols = 12
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.LeastSquares, kernels.Poisson, kernels.Softmax} {
		for _, rows := range []int{300, check.Size(30_000, 3000)} {
			for _, l1 := range []float64{0, 0.02} {
				t.Run(fmt.Sprint(loss, rows, l1), func(t *testing.T) {
					rng := check.Rand(3)
					tab, opts := randomTable(rng, rows, cols, loss), kernels.Options{}
					if loss == kernels.Poisson || loss == kernels.Softmax {
						tab.labels = vec.Map(tab.labels, func(y float64) float64 { return max(0, y) + float64(rng.IntN(2)) })
					}
					if loss == kernels.Softmax {
						opts.Classes = 3
					}
					plain := converge(t, []solver.Objective{tab.objective(loss, opts)}, solver.Settings{L1: l1})

					shift := check.Normal(rng, len(plain.X), 0.2)
					for j := range shift {
						if l1 > 0 && (j+1)%(cols+1) != 0 { // the penalty would notice a shift of the coefficients
							shift[j] = 0
						}
					}
					for i := range rows {
						for own := range slices.Chunk(shift, cols+1) {
							opts.Offsets = append(opts.Offsets, floats.Dot(tab.row(i), own[:cols])+own[cols])
						}
					}
					res := converge(t, []solver.Objective{tab.objective(loss, opts)}, solver.Settings{L1: l1})
					check.Contains(t, res.Message, "provably")
					check.Close(t, "minimum", res.Values[0], plain.Values[0], 1e-6*plain.Values[0])
					if loss != kernels.Softmax { // whose classes share an arbitrary part
						check.AllClose(t, "x", floats.AddTo(shift, shift, res.X), plain.X, 1e-3)
					}
					if res.Passes > 2*plain.Passes+5 {
						t.Errorf("%.0f passes, and %.0f without offsets", res.Passes, plain.Passes)
					}
				})
			}
		}
	}
}

func TestOffsetsThatClassifyEveryRowAreNotSeparation(t *testing.T) {
	tab := table{cols: 1, a: []float64{1, 1, -1, -1}, labels: []float64{1, -1, 1, -1}}
	f := tab.objective(kernels.Logistic, kernels.Options{Offsets: []float64{9, -7, 7, -9}})
	res := converge(t, []solver.Objective{f}, solver.Settings{})
	check.AllClose(t, "x", res.X, []float64{-1, 0}, 1e-6) // which makes every margin 8
}

func TestAPoissonFitStartsAtTheRateOfItsExposure(t *testing.T) {
	for _, exposure := range []float64{1e-30, 1e30} {
		tab := table{cols: 1, a: []float64{0, 0, 1}, labels: []float64{1, 3, 8}}
		f := tab.objective(kernels.Poisson, kernels.Options{Offsets: slices.Repeat([]float64{math.Log(exposure)}, 3)})
		res := converge(t, []solver.Objective{f}, solver.Settings{MaxIterations: 15})
		check.AllClose(t, "x", res.X, []float64{math.Log(4), math.Log(2 / exposure)}, 1e-6)
	}
}

func logisticFunc(loss, slope, curvature, z, y []float64) {
	for i := range z {
		loss[i], slope[i], curvature[i] = rowLoss(kernels.Logistic, z[i], y[i])
	}
}

func (t table) objectiveFunc(loss kernels.LossFunc, opts kernels.Options) solver.Objective {
	return check.Must(kernels.NewObjectiveFunc(check.Must(kernels.NewDense(len(t.labels), t.cols, t.a)), t.labels, loss, opts))
}

// badlyScaled spreads the columns' scales from 1e-3 to 1e3, and moves them off 0.
func (s *study) badlyScaled() {
	for j := range s.scale {
		s.scale[j] = math.Pow(10, float64(j%7-3))
		s.offset[j] = 3 * s.scale[j]
	}
}

func TestAUsersLossGetsTheModelHessian(t *testing.T) {
	for _, sizes := range [][]int{{200}, {300, 500}, {check.Size(20_000, 2000)}} {
		s := newStudy(4, kernels.Logistic, 20, sizes...)
		s.badlyScaled()
		s.crawl = 25
		objectives := vec.Map(s.seen(), func(tab table) solver.Objective {
			return tab.objectiveFunc(logisticFunc, kernels.Options{Lambda: s.lambda})
		})
		res := converge(t, objectives, solver.Settings{})
		s.certify(t, res)
		check.Contains(t, res.Message, "promises") // nothing can be proven of an unknown loss

		_, err := solver.Minimize(t.Context(), objectives, solver.Settings{L1: 0.1})
		check.Error(t, err, "L1", "built-in losses")
	}
}

// Far from the fit no row has any curvature. At the minimum the gradient is 0, which is checked here by plain loops.
func TestHuberRegressionFromFarAway(t *testing.T) {
	for _, rows := range []int{60, 2000, check.Size(30_000, 3000)} {
		for _, unit := range []float64{0.1, 10, 1e4} {
			s := newStudy(5, kernels.LeastSquares, 10, rows)
			s.badlyScaled()
			s.unit = unit
			tab := s.seen()[0]
			floats.AddConst(20*unit, tab.labels)
			res := converge(t, []solver.Objective{tab.objectiveFunc(huber, kernels.Options{})}, solver.Settings{})
			grad := make([]float64, len(res.X))
			for i, y := range tab.labels {
				row := append(slices.Clone(tab.row(i)), 1)
				slope := max(-1, min(1, floats.Dot(row, res.X)-y))
				floats.AddScaled(grad, slope/float64(rows), row)
			}
			floats.Div(grad[:tab.cols], s.scale)
			t.Log(rows, unit, res.Iterations, res.Passes)
			if slope := vec.Norm(grad); slope > 1e-4 || res.Iterations > 200 {
				t.Errorf("%d rows in units of %g: a slope of %.2g after %d iterations", rows, unit, slope, res.Iterations)
			}
		}
	}
}

// ridged adds a ridge to the value and the gradient of the objective that it embeds, but not to its products.
type ridged struct {
	*kernels.Objective
	lambda float64
}

func (r ridged) Value(x []float64, batch []int) float64 {
	w := x[:len(x)-1]
	return r.Objective.Value(x, batch) + r.lambda/2*floats.Dot(w, w)
}

func (r ridged) Gradient(grad, x []float64, batch []int) float64 {
	w := x[:len(x)-1]
	value := r.Objective.Gradient(grad, x, batch)
	floats.AddScaled(grad[:len(w)], r.lambda, w)
	return value + r.lambda/2*floats.Dot(w, w)
}

// fullyRidged has products of its own, and counts them.
type fullyRidged struct {
	ridged
	products *int
}

func (r fullyRidged) HessVec(dst, v, x []float64, batch []int) {
	*r.products++
	r.Objective.HessVec(dst, v, x, batch)
	floats.AddScaled(dst[:len(v)-1], r.lambda, v[:len(v)-1])
}

func TestAnEmbeddedObjectivesProductsAreNotTrusted(t *testing.T) {
	for _, shape := range [][]int{{10, 300}, {50, 30}, {50, 30, 40}, {30, 5000}} {
		for _, lambda := range []float64{1, 1e-2, 1e-4} {
			t.Run(fmt.Sprint(shape, lambda), func(t *testing.T) {
				s := newStudy(6, kernels.Logistic, shape[0], shape[1:]...)
				s.lambda = 0
				var inheriting, overriding []solver.Objective
				products := 0
				for _, f := range s.objectives() {
					wrapper := ridged{f.(*kernels.Objective), lambda}
					inheriting = append(inheriting, wrapper)
					overriding = append(overriding, fullyRidged{wrapper, &products})
				}
				s.lambda = lambda
				s.certify(t, converge(t, inheriting, solver.Settings{}))
				s.certify(t, converge(t, overriding, solver.Settings{}))
				if products <= len(overriding) {
					t.Error("the wrapper's own products were not used")
				}
			})
		}
	}
}

func TestAnObjectiveWithoutAMinimumNeverSeesNaN(t *testing.T) {
	slope := function{vars: 2, f: func(grad, x []float64) float64 {
		if vec.FirstNonFinite(x) >= 0 {
			t.Fatalf("x is %v", x)
		}
		grad[0], grad[1] = -1, 2
		return 2*x[1] - x[0]
	}}
	res, err := solver.Minimize(t.Context(), []solver.Objective{slope}, solver.Settings{})
	if res.Stop == solver.Converged || vec.FirstNonFinite(res.X) >= 0 {
		t.Errorf("%s at %v", res.Stop, res.X)
	}
	check.Error(t, err, "no minimum")
}

// Small fits hand their scratch on to each other, whatever their shapes.
func TestSmallFitsSideBySide(t *testing.T) {
	check.Procs(t, 4)
	fit := func(seed int) []float64 {
		loss, opts := kernels.Loss(seed%2*2), kernels.Options{Lambda: 1e-3, NoIntercept: seed%5 == 0}
		tab := randomTable(check.Rand(uint64(seed)), 20+seed*7%90, 1+seed*3%40, loss)
		if seed%3 == 0 {
			loss, opts.Classes = kernels.Softmax, 3+seed%2
			tab.labels = vec.Map(vec.Range(len(tab.labels)), func(i int) float64 { return float64(i % opts.Classes) })
		}
		return check.Must(solver.Minimize(t.Context(), []solver.Objective{tab.objective(loss, opts)}, solver.Settings{})).X
	}
	var alone [][]float64
	for seed := range check.Size(40, 6) {
		runtime.GC() // two collections empty the pools
		runtime.GC()
		alone = append(alone, fit(seed))
	}
	var group sync.WaitGroup
	for worker := range 4 {
		group.Go(func() {
			for _, seed := range check.Rand(uint64(worker)).Perm(len(alone)) {
				if x := fit(seed); !slices.Equal(x, alone[seed]) {
					t.Errorf("seed %d: %v, but alone %v", seed, x, alone[seed])
				}
			}
		})
	}
	group.Wait()
}

func TestASmallFitAllocatesAFewKilobytes(t *testing.T) {
	tab := randomTable(check.Rand(7), 100, 5, kernels.Logistic)
	least := uint64(math.MaxUint64)
	for range 30 { // a pool may drop its scratch now and then
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		converge(t, []solver.Objective{tab.objective(kernels.Logistic, kernels.Options{Lambda: 1e-3})}, solver.Settings{})
		runtime.ReadMemStats(&after)
		least = min(least, after.TotalAlloc-before.TotalAlloc)
	}
	if least > 12<<10 {
		t.Errorf("%d bytes", least)
	}
}

// pulled adds ½‖x − 1‖² to the objective that it embeds.
type pulled struct{ *kernels.Objective }

func (p pulled) Value(x []float64, batch []int) float64 {
	return p.Gradient(make([]float64, len(x)), x, batch)
}

func (p pulled) Gradient(grad, x []float64, batch []int) float64 {
	value := p.Objective.Gradient(grad, x, batch)
	for j, v := range x {
		grad[j] += v - 1
		value += (v - 1) * (v - 1) / 2
	}
	return value
}

// The loss ignores what the classes share, so the added term alone decides it: each column's mean is 1.
func TestATermAddedToSoftmaxMovesWhatTheClassesShare(t *testing.T) {
	tab := table{cols: 1, a: []float64{-1, 0, 1, 2}, labels: []float64{0, 1, 0, 1}}
	f := tab.objective(kernels.Softmax, kernels.Options{Classes: 2}).(*kernels.Objective)
	x := converge(t, []solver.Objective{pulled{f}}, solver.Settings{}).X
	check.AllClose(t, "the sums over the classes", []float64{x[0] + x[2], x[1] + x[3]}, []float64{2, 2}, 1e-5)
}

func TestAUsersLossDoesNotDriftAlongAConstantColumn(t *testing.T) {
	for seed := range uint64(30) {
		tab := randomTable(check.Rand(seed), 200, 4, kernels.LeastSquares)
		for i, y := range tab.labels {
			tab.row(i)[0] = 1
			tab.labels[i] = 10 * math.Exp(y)
		}
		res := converge(t, []solver.Objective{tab.objectiveFunc(huber, kernels.Options{})}, solver.Settings{})
		if vec.Norm(res.X) > 1e3 {
			t.Errorf("seed %d: x is %.3g", seed, res.X)
		}
	}
}
