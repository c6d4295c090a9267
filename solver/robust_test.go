package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// hardships are edits that the defaults must cope with, alone and together.
var hardships = []struct {
	name string
	edit func(s *study, rng *rand.Rand)
}{
	{"as drawn", func(*study, *rand.Rand) {}},
	{"a duplicate column", func(s *study, _ *rand.Rand) { s.eachRow(func(row []float64) { row[1] = row[0] }) }},
	{"a constant and a zero column", func(s *study, _ *rand.Rand) { s.eachRow(func(row []float64) { row[2], row[3] = 1, 0 }) }},
	{"sparse", func(s *study, rng *rand.Rand) {
		s.sparse = true
		s.eachRow(func(row []float64) {
			for j := 4; j < len(row); j++ {
				row[j] *= float64(rng.IntN(6) / 5)
			}
		})
	}},
	{"all columns near 1e6", func(s *study, _ *rand.Rand) { floats.Scale(1e6, s.scale) }},
	{"all columns near 1e-6", func(s *study, _ *rand.Rand) { s.scale = slices.Repeat([]float64{1e-6}, len(s.scale)) }},
	{"columns from 1e-6 to 1e6", func(s *study, rng *rand.Rand) {
		for j := range s.scale {
			s.scale[j] = math.Pow(10, 12*rng.Float64()-6)
		}
	}},
	{"columns offset by 1e6", func(s *study, _ *rand.Rand) { floats.AddConst(1e6, s.offset) }},
	{"targets near 1e6", func(s *study, _ *rand.Rand) { s.targets(1e6) }},
	{"targets near 1e-6", func(s *study, _ *rand.Rand) { s.targets(1e-6) }},
	{"identical objectives", func(s *study, _ *rand.Rand) { s.tables = append(s.tables, s.tables[0], s.tables[0]) }},
	{"one always the largest", func(s *study, rng *rand.Rand) {
		noisy := randomTable(rng, 300, len(s.scale), s.loss)
		noisy.labels = check.Signs(rng, 300)
		if s.loss == kernels.LeastSquares {
			floats.Scale(30, noisy.labels)
		}
		s.tables = append(s.tables, noisy)
	}},
	{"a group of two rows", func(s *study, rng *rand.Rand) { s.tables = append(s.tables, randomTable(rng, 2, len(s.scale), s.loss)) }},
	{"a group of one class", func(s *study, rng *rand.Rand) {
		t := randomTable(rng, 60, len(s.scale), s.loss)
		t.labels = slices.Repeat([]float64{1}, 60)
		s.tables = append(s.tables, t)
	}},
}

func (s *study) targets(unit float64) {
	if s.loss == kernels.LeastSquares {
		s.unit = unit
	}
}

var convexLosses = []kernels.Loss{kernels.Logistic, kernels.LeastSquares}

func TestDefaultsConvergeOnHardData(t *testing.T) {
	shapes := map[string][]int{ // columns, then each objective's rows
		"one objective": {12, 400}, "two": {12, 4000, 150}, "five": {25, 300, 200, 100, 400, 80},
		"wide enough for rough products": {40, 1500, 1200},
		"fifty":                          append([]int{20}, slices.Repeat([]int{40}, 50)...),
	}
	for name, shape := range shapes {
		for _, loss := range convexLosses {
			for i, h := range hardships {
				if testing.Short() && name != "five" {
					continue
				}
				t.Run(fmt.Sprintf("%s/%v/%s", name, loss, h.name), func(t *testing.T) {
					s := newStudy(uint64(i), loss, shape[0], shape[1:]...)
					h.edit(s, check.Rand(1))
					s.certify(t, converge(t, s.objectives(), solver.Settings{}))
				})
			}
		}
	}
}

func TestDefaultsConvergeOnMixturesOfHardships(t *testing.T) {
	trials := uint64(200)
	if testing.Short() {
		trials = 10
	}
	for seed := range trials {
		rng := check.Rand(seed)
		s := newStudy(seed, convexLosses[seed%2], 5+rng.IntN(50), slices.Repeat([]int{200 + rng.IntN(300)}, 1+rng.IntN(4))...)
		name := fmt.Sprint(seed, " ", s.loss)
		for _, h := range hardships {
			if rng.IntN(4) == 0 {
				h.edit(s, rng)
				name += ", " + h.name
			}
		}
		t.Run(name, func(t *testing.T) { s.certify(t, converge(t, s.objectives(), solver.Settings{})) })
	}
}

func TestMoreColumnsThanRows(t *testing.T) {
	for _, loss := range convexLosses {
		for _, h := range hardships {
			if testing.Short() && h.name != "sparse" {
				continue
			}
			t.Run(fmt.Sprintf("%v/%s", loss, h.name), func(t *testing.T) {
				s := newStudy(1, loss, 120, 40, 30)
				h.edit(s, check.Rand(1))
				s.certify(t, converge(t, s.objectives(), solver.Settings{}))
			})
		}
	}
}

func TestNoPenaltyWithRedundantColumns(t *testing.T) {
	for _, loss := range convexLosses {
		s := newStudy(2, loss, 10, 500, 400)
		s.lambda = 0
		s.eachRow(func(row []float64) { row[1], row[2], row[3] = row[0], 7, 0 })
		s.certify(t, converge(t, s.objectives(), solver.Settings{}))
	}
}

func TestWarmStartsMove(t *testing.T) {
	for _, loss := range convexLosses {
		s := newStudy(3, loss, 10, 300, 200)
		objectives := s.objectives()
		for _, start := range [][]float64{
			converge(t, objectives[:1], solver.Settings{}).X,
			converge(t, objectives, solver.Settings{Preferences: []float64{1, 1.2}}).X,
			converge(t, objectives, solver.Settings{}).X,
			slices.Repeat([]float64{1e4}, 11),
		} {
			s.certify(t, converge(t, objectives, solver.Settings{Start: start}))
		}
	}
}

// plainHessian hides every optional method but HessVec.
type plainHessian struct{ solver.HessianObjective }

func TestUsersOwnObjectives(t *testing.T) {
	for name, wrap := range map[string]func(solver.Objective) solver.Objective{
		"with products":    func(f solver.Objective) solver.Objective { return plainHessian{f.(solver.HessianObjective)} },
		"without products": func(f solver.Objective) solver.Objective { return firstOrder{f} },
	} {
		for _, loss := range convexLosses {
			for _, unit := range []float64{1e-6, 1, 1e6} {
				t.Run(fmt.Sprint(name, "/", loss, "/", unit), func(t *testing.T) {
					s := newStudy(4, loss, 15, check.Size(5000, 500), 200, 300)
					s.targets(unit)
					objectives := s.objectives()
					for i, f := range objectives {
						objectives[i] = wrap(f)
					}
					s.certify(t, converge(t, objectives, solver.Settings{}))
				})
			}
		}
	}
}

func TestFunctionsWithKnownMinima(t *testing.T) {
	rosenbrock := function{2, func(g, x []float64) float64 {
		valley := x[1] - x[0]*x[0]
		g[0], g[1] = -400*x[0]*valley-2*(1-x[0]), 200*valley
		return 100*valley*valley + (1-x[0])*(1-x[0])
	}}
	line := func(slope float64) solver.Objective {
		return function{1, func(g, x []float64) float64 { g[0] = slope; return slope * (x[0] - 3) }}
	}
	faint := bowl{centre: []float64{1e7}, curvature: []float64{1e-14}, floor: 1}
	for name, c := range map[string]struct {
		objectives  []solver.Objective
		start, want []float64
	}{
		"Rosenbrock":         {[]solver.Objective{rosenbrock}, []float64{-1.2, 1}, []float64{1, 1}},
		"two lines":          {[]solver.Objective{line(2), line(-1)}, nil, []float64{3}},
		"a start at the end": {[]solver.Objective{roundBowl(0, 0)}, nil, []float64{0, 0}},
		"a faint slope":      {[]solver.Objective{faint}, nil, []float64{1e7}},
		"that, without Hv":   {[]solver.Objective{firstOrder{faint}}, nil, []float64{1e7}},
		"unequal curvatures": {[]solver.Objective{bowl{[]float64{1, 2, 3}, []float64{1e-4, 1, 1e4}, 1e-3}}, nil, []float64{1, 2, 3}},
		"those, without Hv":  {[]solver.Objective{firstOrder{bowl{[]float64{1, 2, 3}, []float64{1e-4, 1, 1e4}, 1e-3}}}, nil, []float64{1, 2, 3}},
	} {
		res := converge(t, c.objectives, solver.Settings{Start: c.start})
		check.AllClose(t, name, res.X, c.want, 1e-3*max(1, c.want[0]))
	}
}

func TestNaNShrinksTheStepAndThenFails(t *testing.T) {
	// x − log x is least at 1 and NaN below 0, where the first steps land.
	logarithm := function{1, func(g, x []float64) float64 { g[0] = 1 - 1/x[0]; return x[0] - math.Log(x[0]) }}
	res := converge(t, []solver.Objective{logarithm}, solver.Settings{Start: []float64{50}, Constants: solver.Constants{Radius: 100}})
	check.Close(t, "x", res.X[0], 1, 1e-4)

	walled := func(wall float64) solver.Objective {
		return function{1, func(g, x []float64) float64 { g[0] = x[0] - 5; return g[0]*g[0]/2 + 0*math.Sqrt(wall-x[0]) }}
	}
	for wall, phrase := range map[float64]string{-1: "not finite at the current point", 0: "NaN or infinite", 2: "NaN or infinite"} {
		res, err := solver.Minimize(t.Context(), []solver.Objective{roundBowl(1), walled(wall)}, solver.Settings{})
		check.Error(t, err, "objective 1", phrase)
		check.Contains(t, string(res.Stop), "failed")
		check.Close(t, "the last good point", res.X[0], max(0, wall), 1e-6)
	}
	_, err := solver.Minimize(t.Context(), []solver.Objective{nanHessian{roundBowl(1)}}, solver.Settings{})
	check.Error(t, err, "Hessian product of objective 0")
}

type nanHessian struct{ bowl }

func (nanHessian) HessVec(dst, _, _ []float64, _ []int) { dst[0] = math.NaN() }

func TestAWrongGradientIsNotConvergence(t *testing.T) {
	wrong := function{1, func(g, x []float64) float64 { g[0] = 1; return 1 + x[0]*x[0] }}
	res := check.Must(solver.Minimize(t.Context(), []solver.Objective{wrong}, solver.Settings{}))
	check.Contains(t, string(res.Stop)+": "+res.Message, "stalled: ", "ω ≤ 1 ", "tolerance 1e-06")
}

func TestDataWithoutAMinimumSaysSo(t *testing.T) {
	separable := table{cols: 1, a: []float64{-2, -1, 1, 3}, labels: []float64{-1, -1, 1, 1}}
	oneClass := table{cols: 1, a: []float64{-2, -1, 1}, labels: []float64{1, 1, 1}}
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.SigmoidSquared} {
		for _, objectives := range [][]solver.Objective{
			{separable.objective(loss, kernels.Options{}), separable.objective(loss, kernels.Options{Scale: 5})},
			{oneClass.objective(loss, kernels.Options{Lambda: 1e-3})},
		} {
			res := check.Must(solver.Minimize(t.Context(), objectives, solver.Settings{}))
			check.Contains(t, string(res.Stop)+": "+res.Message, "separable: ", "no minimum", " is below ")
		}
		converge(t, []solver.Objective{separable.objective(loss, kernels.Options{Lambda: 1e-3})}, solver.Settings{})
	}
}
