package fit_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// addRareLevels adds a text column with two common levels, and a rare one for each list of labels.
// Those are given to the rows from the 20th on.
func (p *task) addRareLevels(labels ...[]float64) {
	rng := check.Rand(2)
	codes := make([]int, len(p.labels))
	for i := range codes {
		codes[i] = rng.IntN(2)
	}
	row := 20
	for level, own := range labels {
		for _, y := range own {
			codes[row] = 2 + level
			p.labels[row] = y
			row++
		}
	}
	p.addText("t", codes)
}

func expectStop(t *testing.T, r *fit.Result, want solver.Stop) {
	t.Helper()
	if r.Stop != want {
		t.Fatalf("%s: %s; want %s", r.Stop, r.Message, want)
	}
}

// Not every row can be right, so finish also checks that the value is the infimum.
func TestLevelsThatLackAClassAreSeparable(t *testing.T) {
	for loss, levels := range map[kernels.Loss][][]float64{
		kernels.Logistic: {{1, 1, 1}, {0}, {0, 0}, {0, 1}},
		kernels.Softmax:  {{0, 1, 2, 0, 1}, {3}, {1, 2}, {0, 1, 2, 3}},
	} {
		for _, shape := range check.Size([][2]int{{80, 3}, {1500, 1}, {1500, 4}}, [][2]int{{80, 3}}) { // rows and groups
			t.Run(fmt.Sprint(loss, shape), func(t *testing.T) {
				p := plainTask(loss, 0, shape[0], shape[1])
				p.addRareLevels(levels...)
				p.drawWeights(check.Rand(3))
				r := p.finish(t)
				expectStop(t, r, solver.Separable)
				for _, output := range r.Model.Outputs() {
					if largest := max(floats.Norm(output.Coefficients, math.Inf(1)), math.Abs(output.Intercept)); !(largest < 1e4) {
						t.Errorf("a coefficient is %g", largest)
					}
				}
			})
		}
	}
}

func TestManySmallGroupsFinish(t *testing.T) {
	rows := check.Size(1000, 150)
	p := plainTask(kernels.Logistic, 1e-3, rows, rows/5)
	rng := check.Rand(4)
	for j := range 3 {
		p.addText(fmt.Sprint("t", j), uneven(rng, rows, rows/22))
	}
	p.drawLabels(rng, 2)
	expectStop(t, p.finish(t), solver.Converged)
}

// finishExcess fits under excess, compares the offsets with the groups' infima, and returns the first.
func (p *task) finishExcess(t *testing.T) float64 {
	t.Helper()
	p.excess = true
	r := p.finish(t)
	expectStop(t, r, solver.Converged)
	for g, want := range p.offsets() {
		check.Close(t, fmt.Sprint("offset ", g), r.Model.Settings.Offsets[g], want, certified*want+p.floor())
	}
	return r.Model.Settings.Offsets[0]
}

func TestExcessWhereAGroupLacksAClass(t *testing.T) {
	p := plainTask(kernels.Softmax, 1e-3, 120, 3)
	for i, g := range p.group {
		if g == 0 && p.labels[i] == 2 {
			p.labels[i] = 0
		}
	}
	p.finishExcess(t)
}

func TestExcessWhereAGroupIsFittedExactly(t *testing.T) {
	p := plainTask(kernels.LeastSquares, 0, 120, 2)
	for i := range p.group {
		p.group[i] = min(i/3, 1) // three rows for four variables
	}
	check.Close(t, "the small group's offset", p.finishExcess(t), 0, p.floor())
}

// The first group has the odds 1:3 and 3:1 in two levels, and one class in the third, so its infimum
// is ⁸⁄₁₀ of the entropy of ¼. The second has both classes in every level.
func TestExcessWhereAGroupIsQuasiSeparated(t *testing.T) {
	p := newTask(kernels.Logistic, 2, 0, slices.Concat(make([]int, 10), slices.Repeat([]int{1}, 8)))
	p.addText("t", []int{0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 0, 0, 1, 1, 1, 2, 2, 2})
	p.labels = []float64{0, 0, 0, 1, 0, 1, 1, 1, 1, 1, 0, 1, 0, 0, 1, 0, 0, 1}
	check.Close(t, "the first offset", p.finishExcess(t), 0.8*(math.Log(4)-0.75*math.Log(3)), 1e-6)
}

// withTimes returns a task with a start and an end in microseconds. The starts are months apart, and each
// end comes about gap after its start, by an amount that tells of the label.
func withTimes(loss kernels.Loss, gap float64) *task {
	p := plainTask(loss, 1e-3, 120, 2)
	rng := check.Rand(5)
	starts, ends := make([]float64, len(p.labels)), make([]float64, len(p.labels))
	mean := floats.Sum(p.labels) / float64(len(p.labels))
	for i, y := range p.labels {
		starts[i] = math.Round(1.7e15 + 1e13*rng.NormFloat64())
		ends[i] = starts[i] + math.Round(gap*(1+(math.Copysign(1, y-mean)+rng.NormFloat64())/4))
	}
	p.addNumbers("start", starts)
	p.addNumbers("end", ends)
	return p
}

func TestASavedModelGivesTheReportedValues(t *testing.T) {
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.LeastSquares} {
		for gap, warns := range map[float64]bool{50: true, 1e12: false} {
			p := withTimes(loss, gap)
			sets := p.sets()
			var heard string
			s := p.settings()
			s.Warn = func(message string) { heard += message }
			r := check.Must(fit.Model(t.Context(), sets, s))
			path := filepath.Join(t.TempDir(), "model.json")
			if err := r.Model.Save(path); err != nil {
				t.Fatal(err)
			}
			metrics := check.Must(check.Must(model.Load(path)).Report(sets, model.ReportOptions{}))
			for g, o := range r.Model.Objectives {
				check.Close(t, fmt.Sprintf("%v, gap %g: the value of %s", loss, gap, o.Name), metrics[g].Value, o.Value, 1e-6*o.Value)
			}
			if strings.Contains(heard, "rounding changes its losses") != warns {
				t.Errorf("%v, gap %g: the warnings are %q", loss, gap, heard)
			}
		}
	}
}

func TestAStallsAdviceIsAboutItsCause(t *testing.T) {
	crowded := plainTask(kernels.LeastSquares, 1e-3, 120, 2)
	rng := check.Rand(6)
	for j, huge := range []float64{3e30, -7e29} {
		values := check.Normal(rng, len(crowded.labels), 1)
		values[31] = huge
		crowded.addNumbers([]string{"left", "right"}[j], values)
	}
	for name, c := range map[string]struct {
		task           *task
		want, unwanted []string
	}{
		"huge cells in one row": {crowded, []string{"cells are so large", `"left"`, `"right"`}, []string{"differences", `"x`}},
		"nearly equal columns":  {withTimes(kernels.LeastSquares, 5), []string{"by their differences", `"start"`, `"end"`}, []string{"cells", `"x`}},
	} {
		t.Run(name, func(t *testing.T) {
			r := check.Must(fit.Model(t.Context(), c.task.sets(), c.task.settings()))
			expectStop(t, r, solver.Stalled)
			check.Contains(t, r.Message, c.want...)
			for _, phrase := range c.unwanted {
				if strings.Contains(r.Message, phrase) {
					t.Errorf("%q is beside the point in: %s", phrase, r.Message)
				}
			}
		})
	}
}

func TestOnlyAConvexMinimumIsCalledProven(t *testing.T) {
	for _, rows := range check.Size([]int{120, 20000}, []int{120}) {
		for _, lambda := range []float64{0, 1e-3} {
			for loss, convex := range map[kernels.Loss]bool{kernels.Logistic: true, kernels.SigmoidSquared: false} {
				p := plainTask(loss, lambda, rows, 2)
				r := check.Must(fit.Model(t.Context(), p.sets(), p.settings()))
				expectStop(t, r, solver.Converged)
				if strings.Contains(r.Message, "provably") != convex || strings.Contains(r.Message, "local") == convex {
					t.Errorf("%v: %s", p, r.Message)
				}
			}
		}
	}
}

// Some of Adult's countries have a few rows, of one or two races, that a capital gain all but separates.
func TestExcessOverAdultsCountries(t *testing.T) {
	adult := check.Path(t, "ASMOP_TESTDATA", "adult.csv.gz")
	if testing.Short() {
		t.Skip("it fits five classes to each of 42 groups, and then to all")
	}
	sets := check.Must(data.Load([]string{adult}, data.Options{Label: "race", Group: "native-country"}))
	r := check.Must(fit.Model(t.Context(), sets, fit.Settings{Losses: []kernels.Loss{kernels.Softmax}, Balance: fit.Excess}))
	expectStop(t, r, solver.Converged)
	largest := 0.0
	for i, o := range r.Model.Objectives {
		largest = max(largest, o.Value-r.Model.Settings.Offsets[i])
	}
	check.Close(t, "largest excess", largest, 1.08462006, 2e-6) // from a barrier method in NumPy
}
