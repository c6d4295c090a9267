package front_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// A radial objective is shape(‖x − centre‖²). shape returns its slope too.
type radial struct {
	centre []float64
	shape  func(s float64) (value, slope float64)
}

func (r radial) Dims() (int, int) { return 1, len(r.centre) }

func (r radial) Value(x []float64, _ []int) float64 {
	return r.Gradient(make([]float64, len(x)), x, nil)
}

func (r radial) Gradient(grad, x []float64, _ []int) float64 {
	floats.SubTo(grad, x, r.centre)
	value, slope := r.shape(floats.Dot(grad, grad))
	floats.Scale(2*slope, grad)
	return value
}

func quadratic(scale float64, centre ...float64) solver.Objective {
	return radial{centre, func(s float64) (float64, float64) { return scale * s, scale }}
}

// trace checks what holds of every front.
func trace(t *testing.T, points int, objectives ...solver.Objective) *front.Front {
	t.Helper()
	f := check.Must(front.Trace(t.Context(), objectives, front.Settings{Points: points}))
	if len(f.Points) != points || f.Stop != solver.Converged {
		t.Fatalf("%s: %s; want %d points", f.Stop, f.Message, points)
	}
	for _, p := range f.Points {
		if p.Stop != solver.Converged || p.Omega > 1e-5 {
			t.Fatalf("%v is %s with ω = %v", p.Values, p.Stop, p.Omega)
		}
		for _, other := range f.Points {
			if other != p && floats.Max(floats.SubTo(make([]float64, len(p.Values)), other.Values, p.Values)) <= 0 {
				t.Fatalf("%v dominates %v", other.Values, p.Values)
			}
		}
	}
	if len(objectives) == 2 {
		first, last := f.Points[0].Values, f.Points[points-1].Values
		var gaps []float64
		for k, p := range f.Points[1:] {
			before := f.Points[k].Values
			gaps = append(gaps, math.Hypot((p.Values[0]-before[0])/(last[0]-first[0]), (p.Values[1]-before[1])/(first[1]-last[1])))
		}
		if ratio := floats.Max(gaps) / floats.Sum(gaps) * float64(len(gaps)); ratio > 1.5 {
			t.Fatalf("of %d points, the largest gap is %.2f times the mean", points, ratio)
		}
	}
	return f
}

// With centres 5 apart, √f₁ + √(f₂/100) = 5 on the front.
func TestTwoQuadratics(t *testing.T) {
	for points := 2; points <= 33; points++ {
		f := trace(t, points, quadratic(1, 0, 0), quadratic(100, 3, 4))
		for _, p := range f.Points {
			check.Close(t, "distance from the front", math.Sqrt(p.Values[0])+math.Sqrt(p.Values[1]/100), 5, 1e-5)
		}
		check.AllClose(t, "ends", slices.Concat(f.Points[0].X, f.Points[points-1].X), []float64{0, 0, 3, 4}, 1e-5)
		check.AllClose(t, "reference", f.Reference, []float64{27.5, 2750}, 1e-2)
		if points == 33 { // the whole curve covers 1.1² − 1/6 of the scaled square
			check.AllClose(t, "knee", f.Points[f.Knee].X, []float64{1.5, 2}, 1e-3)
			check.Close(t, "hypervolume", f.Hypervolume/62500, 1.21-1.0/6-0.01, 0.005)
		}
	}
}

// On Fonseca and Fleming's front, √−ln(1−f₁) + √−ln(1−f₂) = 2. Its middle lies above
// the chord between its ends, where no weighted sum has a minimum.
func TestFonsecaFleming(t *testing.T) {
	well := func(s float64) (float64, float64) { return -math.Expm1(-s), math.Exp(-s) }
	for _, n := range []int{1, 2, 5} {
		for _, points := range []int{4, 15, 20} {
			c := 1 / math.Sqrt(float64(n))
			f := trace(t, points, radial{slices.Repeat([]float64{c}, n), well}, radial{slices.Repeat([]float64{-c}, n), well})
			for _, p := range f.Points {
				check.Close(t, "distance from the front", math.Sqrt(-math.Log1p(-p.Values[0]))+math.Sqrt(-math.Log1p(-p.Values[1])), 2, 1e-4)
			}
			if points == 15 {
				check.AllClose(t, "knee", f.Points[f.Knee].Values, []float64{1 - 1/math.E, 1 - 1/math.E}, 1e-4)
			}
		}
	}
}

func TestASharplyBentFrontIsSpreadEvenly(t *testing.T) {
	steep := func(s float64) (float64, float64) { return s + 200*s*s*s*s, 1 + 800*s*s*s }
	for points := 3; points <= 24; points++ {
		trace(t, points, radial{[]float64{0}, steep}, radial{[]float64{1}, steep})
		trace(t, points, radial{[]float64{0}, steep}, quadratic(1, 1))
	}
}

// The Pareto points of three round bowls fill the triangle of their centres.
func TestThreeObjectivesCoverTheirTriangle(t *testing.T) {
	f := trace(t, 30, quadratic(1, 0, 0), quadratic(5, 1, 0), quadratic(1, 0, 1))
	for _, p := range f.Points {
		if min(p.X[0], p.X[1], 1-p.X[0]-p.X[1]) < -1e-5 {
			t.Errorf("%v is outside", p.X)
		}
	}
	for _, probe := range [][]float64{{0.33, 0.33}, {0.5, 0}, {0, 0.5}, {0.5, 0.5}, {0.15, 0.15}, {0.7, 0.15}, {0.15, 0.7}} {
		if !slices.ContainsFunc(f.Points, func(p *solver.Result) bool { return floats.Distance(p.X, probe, 2) < 0.16 }) {
			t.Errorf("no point is near %v", probe)
		}
	}
}

func rowsOf(values []float64, labels []float64, loss kernels.Loss, opts kernels.Options) solver.Objective {
	return check.Must(kernels.NewObjective(check.Must(kernels.NewDense(len(labels), len(values)/len(labels), values)), labels, loss, opts))
}

func TestObjectivesWithoutConflictGiveOnePoint(t *testing.T) {
	plain := kernels.Options{NoIntercept: true}
	for name, objectives := range map[string][]solver.Objective{
		"one objective":    {quadratic(1, 1, 2)},
		"the same minimum": {quadratic(1, 1, 2), quadratic(7, 1, 2), quadratic(2, 1, 2)},
		"a variable each": {
			rowsOf([]float64{1, 0, 1, 0}, []float64{0, 2}, kernels.LeastSquares, plain),
			rowsOf([]float64{0, 1, 0, 1}, []float64{1, 3}, kernels.LeastSquares, plain),
		},
	} {
		f := check.Must(front.Trace(t.Context(), objectives, front.Settings{}))
		check.Contains(t, fmt.Sprint(name, ": ", len(f.Points), " point, ", f.Message), ": 1 point", "do not conflict")
		check.AllClose(t, name, f.Points[0].X, []float64{1, 2}, 1e-3) // which is 1e-6 in the values
	}
}

func TestAnObjectiveWithoutAMinimumIsNamed(t *testing.T) {
	separable := rowsOf([]float64{-1, 1}, []float64{-1, 1}, kernels.Logistic, kernels.Options{})
	_, _, err := front.Minima(t.Context(), []solver.Objective{quadratic(1, 0, 0), separable}, solver.Settings{})
	if cause, ok := errors.AsType[*front.NoMinimumError](err); !ok || cause.Objective != 1 {
		t.Fatal(err)
	}
	check.Error(t, err, "objective 1 has no minimum", "separable")
}

func TestAnEarlyEndKeepsThePointsFound(t *testing.T) {
	objectives := []solver.Objective{quadratic(1, 0, 0), quadratic(2, 3, 4)}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	found := 0
	f, err := front.Trace(ctx, objectives, front.Settings{Callback: func(*solver.Result) {
		found++
		if found == 5 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || f.Stop != solver.Canceled || len(f.Points) != 5 || !(f.Hypervolume > 0) {
		t.Errorf("%v, %+v", err, f)
	}
	f = check.Must(front.Trace(t.Context(), objectives, front.Settings{Solver: solver.Settings{MaxFEV: 60}}))
	check.Contains(t, string(f.Stop)+": "+f.Message, "max-fev: ", " of 20 points", "the budget of 60")
}

func TestInvalidSettingsAreNamed(t *testing.T) {
	for phrase, s := range map[string]front.Settings{
		"1 points are fewer": {Points: 1}, "the Fast preset": {Solver: solver.Settings{Preset: solver.Paper}},
		"needs 2 finite values": {Reference: []float64{1}}, "Tol is -1": {Solver: solver.Settings{Tol: -1}},
	} {
		_, err := front.Trace(t.Context(), []solver.Objective{quadratic(1, 0), quadratic(1, 1)}, s)
		check.Error(t, err, phrase)
	}
}

func TestKnownHypervolumes(t *testing.T) {
	check.Close(t, "three objectives", front.Hypervolume([][]float64{{1, 0, 1}, {0, 1, 0}}, []float64{2, 2, 2}), 5, 0)
	check.Close(t, "two", front.Hypervolume([][]float64{{6, 6.5}, {5, 7}, {4, 6.5}, {3, 7.5}, {2, 7.5}}, []float64{7, 8.5}), 8, 0)
	check.Close(t, "beyond the reference", front.Hypervolume([][]float64{{3, 0}}, []float64{2, 2}), 0, 0)
}

func TestHypervolumeMatchesACountOfCells(t *testing.T) {
	rng := check.Rand(1)
	for q := 1; q <= 5; q++ {
		points := make([][]float64, 12)
		for k := range points {
			for range q {
				points[k] = append(points[k], float64(rng.IntN(7)))
			}
		}
		cells := 0.0
		for cell := range int(math.Pow(6, float64(q))) {
			if slices.ContainsFunc(points, func(p []float64) bool {
				rest := cell
				return !slices.ContainsFunc(p, func(v float64) bool { digit := rest % 6; rest /= 6; return v > float64(digit) })
			}) {
				cells++
			}
		}
		check.Close(t, fmt.Sprint(q, " objectives"), front.Hypervolume(points, slices.Repeat([]float64{6}, q)), cells, 0)
	}
}

// A lost objective has no file to read any more.
type lost struct{ solver.Objective }

func (lost) Value([]float64, []int) float64 { return math.NaN() }
func (lost) Err() error                     { return errors.New("the file is gone") }

func TestAnObjectivesOwnErrorExplainsItsNaN(t *testing.T) {
	f := check.Must(kernels.NewObjective(check.Must(kernels.NewDense(2, 1, []float64{0, 1})), []float64{1, 2}, kernels.LeastSquares, kernels.Options{}))
	_, err := front.Trace(t.Context(), []solver.Objective{f, lost{f}}, front.Settings{})
	check.Error(t, err, "the file is gone")
}
