package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/baseline"
	"github.com/asmop-go/asmop/solver/front"
)

// orthogonal returns least squares on orthogonal columns of ±1, whose labels are 1 plus these
// multiples of them. The elastic net then shrinks each multiple by X, and divides it by 1 + λ.
func orthogonal(multiples []float64, lambda float64) solver.Objective {
	rows := 1 << len(multiples)
	var cells []float64
	labels := slices.Repeat([]float64{1}, rows)
	for i := range rows {
		for j, multiple := range multiples {
			cell := float64(i>>j&1)*2 - 1
			cells = append(cells, cell)
			labels[i] += multiple * cell
		}
	}
	a := check.Must(kernels.NewDense(rows, len(multiples), cells))
	return check.Must(kernels.NewObjective(a, labels, kernels.LeastSquares, kernels.Options{Lambda: lambda}))
}

func TestL1ShrinksOrthogonalColumnsAsTheFormulaSays(t *testing.T) {
	for _, lambda := range []float64{0, 1} {
		f := orthogonal([]float64{2, -1, 0.4, -0.1}, lambda)
		r := check.Must(solver.Minimize(t.Context(), []solver.Objective{f}, solver.Settings{L1: 0.5}))
		want := []float64{1.5 / (1 + lambda), -0.5 / (1 + lambda), 0, 0, 1}
		check.AllClose(t, "x", r.X, want, 1e-6)
		check.Close(t, "value", r.Values[0], f.Value(want, nil)+0.5*2/(1+lambda), 1e-9)
		if r.Stop != solver.Converged || r.X[2] != 0 || r.X[3] != 0 {
			t.Errorf("λ = %g: %s at %v", lambda, r.Stop, r.X)
		}
	}
}

// l1Groups returns three groups of correlated rows, in which every other column is in large units.
func l1Groups(loss kernels.Loss, lambda float64, cols int) (objectives []solver.Objective) {
	const rows, unit = 400, 1000
	rng := check.Rand(3)
	opts := kernels.Options{Lambda: lambda}
	if loss == kernels.Softmax {
		opts.Classes = 3
	}
	for group := range 3 {
		cells := check.Normal(rng, rows*cols, 1)
		labels := check.Normal(rng, rows, 1)
		for i := range rows {
			row := cells[i*cols:][:cols]
			labels[i] += row[0] - row[1+group]
			floats.AddConst(row[cols-1], row[:cols-1])
			for j := 1; j < cols; j += 2 {
				row[j] = unit * (row[j] + 2)
			}
			switch loss {
			case kernels.Logistic:
				labels[i] = math.Copysign(1, labels[i])
			case kernels.Softmax:
				labels[i] = min(max(math.Round(labels[i]), -1), 1) + 1
			default:
			}
		}
		a := check.Must(kernels.NewDense(rows, cols, cells))
		objectives = append(objectives, check.Must(kernels.NewObjective(a, labels, loss, opts)))
	}
	return objectives
}

// checkL1Optimal tests the conditions for a minimum on the objectives' own gradients, and
// returns the number of coefficients that are 0.
func checkL1Optimal(t *testing.T, objectives []solver.Objective, r *solver.Result, l1 float64, cols int) (zeros int) {
	t.Helper()
	isCoefficient := func(j int) bool { return j%(cols+1) < cols }
	penalty := 0.0
	for j, w := range r.X {
		if isCoefficient(j) {
			penalty += l1 * math.Abs(w)
		}
	}
	sum, grad := make([]float64, len(r.X)), make([]float64, len(r.X))
	for i, f := range objectives {
		check.Close(t, "value", r.Values[i], f.Gradient(grad, r.X, nil)+penalty, 1e-12)
		floats.AddScaled(sum, r.Weights[i], grad)
	}
	for j, w := range r.X {
		off := math.Abs(sum[j])
		switch {
		case !isCoefficient(j):
		case w == 0:
			off -= l1
			zeros++
		default:
			off = math.Abs(sum[j] + math.Copysign(l1, w))
		}
		if off > 1e-4*l1 {
			t.Errorf("variable %d is %g, with the slope %g", j, w, sum[j])
		}
	}
	return zeros
}

func TestL1MeetsTheConditionsForAMinimum(t *testing.T) {
	const l1 = 0.2
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.LeastSquares, kernels.Softmax} {
		for _, lambda := range []float64{0, 1e-3} {
			for _, cols := range check.Size([]int{8, 200}, []int{8}) {
				t.Run(fmt.Sprint(loss, ",", lambda, ",", cols), func(t *testing.T) {
					objectives := l1Groups(loss, lambda, cols)
					for _, s := range []solver.Settings{{L1: l1}, {L1: l1, Pooled: 0.5, Preferences: []float64{1, 1.1, 0.9}}} {
						r := check.Must(solver.Minimize(t.Context(), objectives, s))
						zeros := checkL1Optimal(t, objectives, r, l1, cols)
						if r.Stop != solver.Converged || zeros == 0 || r.Gap > 1e-6 {
							t.Errorf("%s with %d zeros and the gap %g: %s", r.Stop, zeros, r.Gap, r.Message)
						}
						if s.Pooled == 0 {
							check.Close(t, "the largest value", floats.Max(r.Values), floats.Dot(r.Weights, r.Values), 1e-6)
						}
					}
				})
			}
		}
	}
}

func TestL1KeepsSeparableRowsFromRunningOff(t *testing.T) {
	a := check.Must(kernels.NewDense(2, 1, []float64{-1, 1}))
	f := check.Must(kernels.NewObjective(a, []float64{-1, 1}, kernels.Logistic, kernels.Options{}))
	r := check.Must(solver.Minimize(t.Context(), []solver.Objective{f}, solver.Settings{L1: 0.001}))
	check.Close(t, "w", r.X[0], math.Log(999), 1e-5) // where σ(−w) = X
	if r.Stop != solver.Converged {
		t.Errorf("%s: %s", r.Stop, r.Message)
	}
}

func TestARunThatEndsEarlyReportsItsL1Penalty(t *testing.T) {
	objectives := l1Groups(kernels.Logistic, 0, 8)
	r := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{L1: 0.05, MaxIterations: 1}))
	check.Close(t, "value", r.Values[0], objectives[0].Value(r.X, nil)+0.05*floats.Norm(r.X[:8], 1), 1e-12)
}

func TestEveryPointOfAFrontHasItsL1Penalty(t *testing.T) {
	objectives := l1Groups(kernels.Logistic, 0, 8)[:2]
	f := check.Must(front.Trace(t.Context(), objectives, front.Settings{Points: 5, Solver: solver.Settings{L1: 0.05}}))
	if len(f.Points) != 5 {
		t.Fatalf("%d points: %s", len(f.Points), f.Message)
	}
	for _, point := range f.Points {
		checkL1Optimal(t, objectives, point, 0.05, 8)
	}
}

func TestL1IsRefusedWhereItCannotBeProven(t *testing.T) {
	linear := []solver.Objective{orthogonal([]float64{1}, 0)}
	for _, c := range []struct {
		objectives []solver.Objective
		settings   solver.Settings
		want       string
	}{
		{linear, solver.Settings{L1: -1}, "not negative"},
		{linear, solver.Settings{L1: 1, Preset: solver.Paper}, "Fast preset"},
		{linear, solver.Settings{L1: 1, Method: baseline.SMG(baseline.SMGSettings{})}, "Fast preset"},
		{[]solver.Objective{parabola(1)}, solver.Settings{L1: 1}, "package kernels"},
	} {
		_, err := solver.Minimize(t.Context(), c.objectives, c.settings)
		check.Error(t, err, c.want)
	}
}
