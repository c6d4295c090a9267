//go:build mpi

package mpi_test

import (
	"context"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
)

// onRanks runs the calling test again as a job of three ranks, each capped at another
// tier, and there calls body.
func onRanks(t *testing.T, body func(w *mpi.World)) {
	if os.Getenv("OMPI_COMM_WORLD_RANK") != "" {
		w := check.Must(mpi.Init())
		defer w.Close()
		body(w)
		return
	}
	var args []string
	for _, tier := range []string{"avx512", "go", "avx2"} {
		args = append(args, ":", "-n", "1", "env", "ASMOP_TIER="+tier, check.Must(os.Executable()), "-test.run=^"+t.Name()+"$")
	}
	if out, err := check.Mpirun(t, args[1:]...).CombinedOutput(); err != nil || strings.Count(string(out), "PASS") != 3 {
		t.Fatalf("%v\n%s", err, out)
	}
}

const rows, cols = 6000, 70

// shards returns an objective of correlated columns, whole and spread over the ranks:
// a tenth of the rows, none, and the rest.
func shards(w *mpi.World, seed uint64) (whole *kernels.Objective, spread *mpi.Objective) {
	rng := check.Rand(seed)
	values, labels := check.Normal(rng, rows*cols, 1), check.Normal(rng, rows, 3)
	for i := range labels {
		row := values[i*cols:][:cols]
		floats.CumSum(row, row)
		labels[i] = math.Copysign(1, labels[i]+row[seed])
	}
	objective := func(from, to int) *kernels.Objective {
		if from == to {
			return nil
		}
		a := check.Must(kernels.NewDense(to-from, cols, values[from*cols:to*cols]))
		return check.Must(kernels.NewObjective(a, labels[from:to], kernels.Logistic, kernels.Options{Lambda: 0.01, Threads: 1}))
	}
	edges := []int{0, rows / 10, rows / 10, rows}
	return objective(0, rows), check.Must(w.NewObjective(objective(edges[w.Rank()], edges[w.Rank()+1])))
}

func TestShardsAddUpToTheWhole(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		whole, spread := shards(w, 1)
		rng := check.Rand(2)
		x, v := check.Normal(rng, cols+1, 0.02), check.Normal(rng, cols+1, 1)
		results := func(f solver.HessianObjective, batch []int) []float64 {
			out, n := make([]float64, 4*(cols+1)), cols+1
			f.HessVec(out[:n], v, x, batch)
			source, _ := hint.Of(f)
			read := source.Moments(out[n:2*n], out[2*n:3*n], x, batch, 1e-12, 1)
			return append(out, f.Gradient(out[3*n:], x, batch), f.Value(x, batch), float64(read))
		}
		for _, batch := range [][]int{nil, {5999, 0, 599, 600, 0}, {7}} {
			check.AllClose(t, "results", results(spread, batch), results(whole, batch), 1e-10)
		}
		grad, batch, before := make([]float64, cols+1), []int{1, 700}, w.Traffic()
		if n := check.Allocations(func() { spread.Gradient(grad, x, batch); spread.HessVec(grad, v, x, nil) }); n != 0 {
			t.Errorf("%d allocations", n)
		}
		if after := w.Traffic(); after.Reductions-before.Reductions != 16 || after.ReducedBytes-before.ReducedBytes != 16*8*(cols+7) {
			t.Errorf("sixteen calls took the traffic from %+v to %+v", before, after)
		}
	})
}

func TestSketchesOfShardsStack(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		whole, spread := shards(w, 1)
		x, scale, want := make([]float64, cols+1), make([]float64, cols+1), make([]float64, cols+1)
		scale[3], scale[9] = 1, 2
		whole.HessVec(want, scale, x, nil)
		source, _ := hint.Of(spread)
		for count, tol := range []float64{0.1, 1e-5} {
			count = 1000 + 5000*count
			const stride = 5
			buffer := make([]float32, stride*count)
			drawn, sum := 0, 0.0
			source.Sketch(func(n int) ([]float32, int, int) {
				drawn += min(n, 77)
				return buffer[stride*(drawn-min(n, 77)):], min(n, 77), stride
			}, count, 0, x, scale, x, nil, 0)
			for r := range drawn {
				sum += math.Pow(float64(buffer[stride*r]+buffer[stride*r+1]), 2)
			}
			check.Close(t, "relative curvature", sum/(floats.Dot(want, scale)-0.01*5), 1, tol)
		}
	})
}

// The shards have two rows, none and three. The batches cover both that have rows, and each alone.
func TestRowsOfShardsFollowEachOther(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		values := []float64{1, 2, -3, 4, 5, -6, 7, 8, -9, 0.5}
		labels := []float64{1, -1, -1, 1, -1}
		weights := []float64{0.5, 0.25, 1, 1.25, 2}
		x := []float64{0.3, -0.2, 0.1}
		edges := []int{0, 2, 2, 5}
		var shard *kernels.Objective
		if from, to := edges[w.Rank()], edges[w.Rank()+1]; from < to {
			a := check.Must(kernels.NewDense(to-from, 2, values[2*from:2*to]))
			shard = check.Must(kernels.NewObjective(a, labels[from:to], kernels.Logistic, kernels.Options{RowWeights: weights[from:to], MeanWeight: 1}))
		}
		source, _ := hint.Of(check.Must(w.NewObjective(shard)))
		for _, batch := range [][]int{{0, 1, 2, 3, 4}, {1, 4}, {0}, {2, 3}} {
			for _, precise := range []bool{false, true} {
				table := hint.NewTable(6, 1, 1).From(1)
				source.Rows(table, []int32{-1, 0}, x, batch, precise)
				for r, i := range batch {
					y := labels[i]
					z := floats.Dot(values[2*i:][:2], x[:2]) + x[2]
					right := 1 / (1 + math.Exp(-y*z))
					got := []float64{table.Labels()[r], table.Weights()[r], table.Scores(0)[r], table.Slopes(0)[r], table.Curvatures(0)[r], table.Cells(0)[r]}
					check.AllClose(t, "row", got, []float64{y, weights[i], z, y * (right - 1), right * (1 - right), values[2*i+1]}, 1e-12)
				}
			}
		}
	})
}

func TestRanksOnDifferentTiersEndOnTheSameBits(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		a, spreadA := shards(w, 1)
		b, spreadB := shards(w, 30)
		gathers := w.Traffic().Gathers
		got := check.Must(solver.Minimize(t.Context(), []solver.Objective{spreadA, spreadB}, solver.Settings{}))
		if got.Stop != solver.Converged || w.Traffic().Gathers == gathers {
			t.Errorf("it is %s, or drew no sketch", got.Stop)
		}
		want := check.Must(solver.Minimize(t.Context(), []solver.Objective{a, b}, solver.Settings{}))
		check.Close(t, "optimum", floats.Max(got.Values), floats.Max(want.Values), 1e-8)
		for _, x := range check.Must(peers.Gather(w, got.X)) {
			check.AllClose(t, "another rank's x", x, got.X, 0)
		}
	})
}

func TestOneRankCancelsForAll(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		_, spread := shards(w, 1)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		res, err := solver.Minimize(w.Context(ctx), []solver.Objective{spread}, solver.Settings{Preset: solver.Paper, Callback: func(it solver.Iteration) {
			if it.Iterations == 5 && w.Rank() == 1 {
				cancel()
			}
		}})
		if !errors.Is(err, context.Canceled) || res.Iterations != 6 || w.Agree(nil) != nil {
			t.Errorf("%v after %d iterations", err, res.Iterations)
		}
	})
}

func TestAShardOfOneClassIsNotSeparable(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		for _, c := range []struct {
			labels []float64
			want   solver.Stop
		}{{[]float64{1, 1, -1}, solver.Converged}, {[]float64{1, 1, 1}, solver.Separable}} {
			shard := check.Must(kernels.NewObjective(check.Must(kernels.NewDense(1, 1, []float64{0})), c.labels[w.Rank():][:1], kernels.Logistic, kernels.Options{Lambda: 1}))
			res := check.Must(solver.Minimize(t.Context(), []solver.Objective{check.Must(w.NewObjective(shard))}, solver.Settings{Tol: 1e-30, MaxIterations: 200}))
			if (res.Stop == solver.Separable) != (c.want == solver.Separable) {
				t.Errorf("labels %v: %s", c.labels, res.Stop)
			}
		}
	})
}

// fails runs the solver after a mistake, and expects the same error on every rank.
func fails(t *testing.T, phrase string, mistake func(w *mpi.World, s *solver.Settings)) {
	onRanks(t, func(w *mpi.World) {
		_, spread := shards(w, 1)
		var s solver.Settings
		if w.Rank() == 2 {
			mistake(w, &s)
		}
		_, err := solver.Minimize(t.Context(), []solver.Objective{spread}, s)
		check.Error(t, errors.Join(err, w.Agree(nil)), phrase)
	})
}

func TestAnotherSeedFailsTheJob(t *testing.T) {
	fails(t, "reached Gradient with different points or samples", func(_ *mpi.World, s *solver.Settings) { s.Seed = 1 })
}

func TestARanksOwnClockFailsTheJob(t *testing.T) {
	fails(t, "out of step", func(_ *mpi.World, s *solver.Settings) { s.MaxTime = 1 })
}

func TestARankThatLeavesFailsTheJob(t *testing.T) {
	fails(t, "rank 0 is in Gradient, and rank 2 in Close", func(w *mpi.World, _ *solver.Settings) { w.Close() })
}

func TestARanksErrorReachesTheOthersMidRun(t *testing.T) {
	fails(t, "rank 2: the disk is full", func(w *mpi.World, s *solver.Settings) {
		s.Callback = func(solver.Iteration) { check.Error(t, w.Agree(errors.New("the disk is full"))) }
	})
}

func TestShardsMustHaveTheSameVariables(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		a := check.Must(kernels.NewDense(1, 1, []float64{1}))
		_, err := w.NewObjective(check.Must(kernels.NewObjective(a, []float64{1}, kernels.Logistic, kernels.Options{NoIntercept: w.Rank() == 1})))
		check.Error(t, err, "rank 1 has 1 variables")
		_, err = w.NewObjective(nil)
		check.Error(t, err, "no rank has a row")
	})
}

// With one indicator column, a Poisson fit gives each level its counts over its exposure.
func TestShardsTakeOffsets(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		counts := [][]float64{{3, 10}, {1, 0}, {2, 14}}[w.Rank()]
		exposures := [][]float64{{100, 50}, {400, 20}, {100, 10}}[w.Rank()]
		opts := kernels.Options{Offsets: []float64{math.Log(exposures[0]), math.Log(exposures[1])}}
		shard := check.Must(kernels.NewObjective(check.Must(kernels.NewDense(2, 1, []float64{0, 1})), counts, kernels.Poisson, opts))
		res := check.Must(solver.Minimize(t.Context(), []solver.Objective{check.Must(w.NewObjective(shard))}, solver.Settings{}))
		check.Contains(t, res.Message, "provably")
		check.AllClose(t, "x", res.X, []float64{math.Log(0.3 / 0.01), math.Log(0.01)}, 1e-9)
	})
}

// hidden shows the solver nothing of an objective but its value and gradient.
type hidden struct{ solver.Objective }

func TestRanksOnDifferentTiersStayInStepBehindAWrapper(t *testing.T) {
	onRanks(t, func(w *mpi.World) {
		_, spread := shards(w, 1)
		got := check.Must(solver.Minimize(t.Context(), []solver.Objective{hidden{spread}}, solver.Settings{MaxIterations: 40}))
		for _, x := range check.Must(peers.Gather(w, got.X)) {
			check.AllClose(t, "another rank's x", x, got.X, 0)
		}
	})
}
