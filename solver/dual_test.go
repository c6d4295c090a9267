package solver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// A corpus says how to make up documents, whose rows are wide, sparse and of length 1.
type corpus struct {
	groups   int
	loss     kernels.Loss
	options  kernels.Options
	weighted bool
	copies   int // of each document, side by side
}

const corpusRows, corpusColumns = 20000, 30000

func (c corpus) objectives() (objectives []solver.Objective) {
	const words = 24
	rng := check.Rand(7)
	truth := make([]float64, corpusColumns)
	for j := range truth {
		truth[j] = 2 * rng.NormFloat64()
	}
	for group := range c.groups {
		offsets := []int{0}
		var columns []int32
		var values, labels, weights []float64
		for len(labels) < corpusRows/c.groups+group {
			var row []int32
			var rowValues []float64
			for len(row) < words {
				word := int32(math.Pow(corpusColumns+1, rng.Float64())) - 1
				if !slices.Contains(row, word) {
					row = append(row, word)
					rowValues = append(rowValues, math.Log(float64(word)+2)) // as an inverse document frequency
				}
			}
			floats.Scale(1/floats.Norm(rowValues, 2), rowValues)
			score := 0.3*float64(group%3) + rng.NormFloat64()
			for k, word := range row {
				score += truth[word] * rowValues[k]
			}
			if c.loss == kernels.Logistic {
				score = math.Copysign(1, score)
			}
			for range max(1, c.copies) {
				columns = append(columns, row...)
				values = append(values, rowValues...)
				offsets = append(offsets, len(columns))
				labels = append(labels, score)
				weights = append(weights, float64(rng.IntN(4)))
			}
		}
		options := c.options
		if c.weighted {
			options.RowWeights = weights
		}
		a := check.Must(kernels.NewCSR(len(labels), corpusColumns, offsets, columns, values))
		objectives = append(objectives, check.Must(kernels.NewObjective(a, labels, c.loss, options)))
	}
	return objectives
}

// A run that is given a start makes no sweeps, so one from zeros is the reference.
func TestDualSweepsLeadToTheSameMinimum(t *testing.T) {
	scales := make([]float64, corpusColumns)
	for j := range scales {
		scales[j] = 0.5 * float64(j%4)
	}
	plain := kernels.Options{Lambda: 5e-5}
	for name, c := range map[string]struct {
		corpus
		settings solver.Settings
		hard     bool // the sweeps may leave more than one step to do
	}{
		"one group":     {corpus: corpus{groups: 1, options: plain}},
		"three groups":  {corpus: corpus{groups: 3, options: plain}},
		"row weights":   {corpus: corpus{groups: 2, options: plain, weighted: true}},
		"least squares": {corpus: corpus{groups: 2, loss: kernels.LeastSquares, options: kernels.Options{Lambda: 2e-4}}},
		"no intercept":  {corpus: corpus{groups: 2, options: kernels.Options{Lambda: 5e-5, NoIntercept: true}}},
		"scales":        {corpus: corpus{groups: 2, options: kernels.Options{Lambda: 5e-5, ColumnScales: scales}}},
		"pooled":        {corpus: corpus{groups: 3, options: plain}, settings: solver.Settings{Pooled: 1}},
		"preferences": {
			corpus:   corpus{groups: 2, options: plain},
			settings: solver.Settings{Pooled: 0.3, Preferences: []float64{1, 1.2}, Offsets: []float64{0, 0.08}},
		},
		"many groups":   {corpus: corpus{groups: 16, options: plain}, hard: true},
		"equal rows":    {corpus: corpus{groups: 2, options: kernels.Options{Lambda: 3e-6}, copies: 500}, hard: true},
		"heavy penalty": {corpus: corpus{groups: 3, options: kernels.Options{Lambda: 2e-3}}, hard: true},
	} {
		t.Run(name, func(t *testing.T) {
			objectives := c.objectives()
			got := check.Must(solver.Minimize(t.Context(), objectives, c.settings))
			c.settings.Start = make([]float64, len(got.X))
			want := check.Must(solver.Minimize(t.Context(), objectives, c.settings))
			t.Logf("%.0f passes and %d iterations, against %.0f and %d", got.Passes, got.Iterations, want.Passes, want.Iterations)
			if got.Stop != solver.Converged {
				t.Fatalf("stopped as %s: %s", got.Stop, got.Message)
			}
			check.AllClose(t, "weighted values", []float64{floats.Dot(got.Weights, got.Values)}, []float64{floats.Dot(want.Weights, want.Values)}, 1e-4)
			if distance := floats.Distance(got.X, want.X, 2); distance > 1e-2*floats.Norm(want.X, 2) {
				t.Errorf("the solutions are %g apart", distance)
			}
			if got.Passes > 1.5*want.Passes || !c.hard && got.Iterations > 1 {
				t.Errorf("%.0f passes and %d iterations, against %.0f passes from zeros", got.Passes, got.Iterations, want.Passes)
			}
		})
	}
}

func TestDualSweepsDoNotDependOnTheThreads(t *testing.T) {
	objectives := corpus{groups: 3, options: kernels.Options{Lambda: 5e-5}}.objectives()
	one := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Threads: 1}))
	all := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{}))
	if !slices.Equal(one.X, all.X) {
		t.Error("the solutions differ")
	}
}

func TestDualSweepsKeepToTheBudget(t *testing.T) {
	const budget = 4 * corpusRows
	objectives := corpus{groups: 1, options: kernels.Options{Lambda: 5e-5}}.objectives()
	got := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{MaxFEV: budget}))
	if got.Stop != solver.FEVLimit || got.FEV != budget || got.Values[0] > 0.95*math.Ln2 {
		t.Errorf("stopped as %s after %d FEV, at %g", got.Stop, got.FEV, got.Values[0])
	}
}
