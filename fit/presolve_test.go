package fit_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// words returns sparse rows in three groups, whose columns are mostly unused or used once.
func words[T kernels.Element](value func(k int) T) *data.Set {
	const rows, cols = 90, 6000
	rng, offsets := check.Rand(1), []int{0}
	var columns []int32
	var values []T
	groups := make([]int, rows)
	for i := range rows {
		columns = append(columns, int32(rng.IntN(5)), int32(5+rng.IntN(60)))
		for k := range i % 4 {
			columns = append(columns, int32(100+60*i+k))
		}
		offsets, groups[i] = append(offsets, len(columns)), i%3
	}
	for k := range columns {
		values = append(values, value(k))
	}
	x := check.Must(kernels.NewCSR(rows, cols, offsets, columns, values))
	return check.Must(data.NewSet(x, data.Numbers(check.Signs(rng, rows)), data.Numbers(groups)))
}

// The solver on the columns as they are is the reference.
func TestRenumberingChangesNoCoefficient(t *testing.T) {
	for name, set := range map[string]*data.Set{
		"float64": words(func(k int) float64 { return 0.1 * float64(k%7-3) }),
		"bytes":   words(func(k int) uint8 { return uint8(1 + k%3) }),
	} {
		for _, standardize := range []bool{false, true} {
			sets, s := []*data.Set{set}, fit.Settings{Standardize: standardize, DivideBy: 2, Lambdas: []float64{0.1}, Tol: 1e-9}
			width := 0
			s.Callback = func(it solver.Iteration) { width = len(it.X) }
			res := check.Must(fit.Model(t.Context(), sets, s))
			opts := kernels.Options{Lambda: 0.1, Scale: 0.5}
			for _, deviation := range res.Model.Deviations {
				opts.ColumnScales = append(opts.ColumnScales, 1/deviation)
			}
			var objectives []solver.Objective
			for _, part := range check.Must(data.Split(sets, data.SplitOptions{})) {
				objectives = append(objectives, check.Must(kernels.NewObjective(part.X, part.Labels.Values, kernels.Logistic, opts)))
			}
			want := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{Tol: 1e-9})).X
			floats.Mul(want[:len(opts.ColumnScales)], opts.ColumnScales)
			check.AllClose(t, name, append(res.Model.Coefficients, res.Model.Intercept), want, 1e-6)
			s.Init = res.Model
			if again := check.Must(fit.Model(t.Context(), sets, s)); width > 200 || again.Iterations > 1 {
				t.Errorf("%s: %d variables, and %d iterations from the optimum", name, width, again.Iterations)
			}
		}
	}
}

// Every column but the last is in use, so renumbering shows as one variable less.
func TestOnlyAFitThatSuitsDualSweepsIsNotRenumbered(t *testing.T) {
	const rows, cols, perRow = 10_000, 20_001, 20
	rng, offsets := check.Rand(1), []int{0}
	var columns []int32
	for i := range rows {
		for k := range perRow {
			columns = append(columns, int32((i*perRow+k)%(cols-1)))
		}
		offsets = append(offsets, len(columns))
	}
	x := check.Must(kernels.NewCSR(rows, cols, offsets, columns, slices.Repeat([]uint8{1}, len(columns))))
	sets := []*data.Set{check.Must(data.NewSet(x, data.Numbers(check.Signs(rng, rows)), nil))}
	for lambda, want := range map[float64]int{1e-3: cols + 1, 1e-7: cols} {
		width := 0
		s := fit.Settings{Lambdas: []float64{lambda}, Tol: 1e-20, MaxFEV: 1000 * rows} // no start meets it, so there is a step
		s.Callback = func(it solver.Iteration) { width = len(it.X) }
		check.Must(fit.Model(t.Context(), sets, s))
		if width != want {
			t.Errorf("λ = %g: %d variables; want %d", lambda, width, want)
		}
	}
}
