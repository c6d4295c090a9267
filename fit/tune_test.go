package fit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// A population is a source of rows in raw units, whose labels follow a logistic model.
type population struct {
	units, effects []float64 // of each column; an effect is for one deviation
	intercept      float64
	groups         int
}

func newPopulation(rng *rand.Rand) population {
	p := population{intercept: -3 * rng.Float64(), groups: 2 + rng.IntN(3)} // down to a class of one row in ten or so
	for range 3 + rng.IntN(8) {
		p.units = append(p.units, math.Pow(10, float64(rng.IntN(8)-2)))
		p.effects = append(p.effects, rng.NormFloat64())
	}
	return p
}

// draw returns so many rows. The first strays of them each have a group of their own, and a wrong label.
func (p population) draw(rng *rand.Rand, rows, strays int) []*data.Set {
	var x [][]float64
	var labels, groups []float64
	for i := range rows {
		group := min(rng.IntN(p.groups), rng.IntN(p.groups))
		score := p.intercept + 0.5*float64(group)
		var row []float64
		for j, unit := range p.units {
			z := rng.NormFloat64()
			score += z * p.effects[j]
			row = append(row, unit*(z+2))
		}
		isPositive := rng.Float64() < 1/(1+math.Exp(-score))
		if i < strays {
			group = 100 + i
			isPositive = score < 0
		}
		label := 0.0
		if isPositive {
			label = 1
		}
		x = append(x, row)
		labels = append(labels, label)
		groups = append(groups, float64(group))
	}
	return setOf(x, labels, groups)
}

func setOf(x [][]float64, labels, groups []float64) []*data.Set {
	var groupColumn *data.Column
	if groups != nil {
		groupColumn = &data.Column{Values: groups}
	}
	return []*data.Set{check.Must(data.FromRows(x, &data.Column{Values: labels}, groupColumn))}
}

// worstOn returns a model's largest loss and lowest accuracy in the groups of some rows.
func worstOn(m *model.Model, sets []*data.Set) (loss, accuracy float64) {
	accuracy = 1
	for _, group := range check.Must(m.Report(sets, model.ReportOptions{})) {
		loss = max(loss, group.Loss)
		accuracy = min(accuracy, *group.Accuracy)
	}
	return loss, accuracy
}

// tune returns a result, and its warnings as lines.
func tune(t *testing.T, sets []*data.Set, s fit.TuneSettings) (*fit.TuneResult, string) {
	t.Helper()
	var warnings strings.Builder
	s.Warn = func(message string) { fmt.Fprintln(&warnings, message) }
	return check.Must(fit.Tune(t.Context(), sets, s)), warnings.String()
}

func TestTuningIsNeverWorseThanNotTuning(t *testing.T) {
	// Over the 1,500 rows that the choice is made on, the smallest group has about a hundred, whose
	// mean loss has a standard error of 10% or so.
	const noise = 1.05
	seeds := 40
	if testing.Short() {
		seeds = 4
	}
	for seed := range seeds {
		rng := check.Rand(uint64(seed))
		p := newPopulation(rng)
		train, fresh := p.draw(rng, 1500, seed%4), p.draw(rng, 20000, 0)
		r, _ := tune(t, train, fit.TuneSettings{})
		tuned, _ := worstOn(r.Model, fresh)
		untuned, _ := worstOn(check.Must(fit.Model(t.Context(), train, fit.Settings{Pooled: 1})).Model, fresh)
		if tuned > noise*untuned {
			t.Errorf("seed %d: the worst loss is %.4f with λ = %v and the share %v, and %.4f untuned", seed, tuned, r.Chosen.Lambda, r.Chosen.Pooled, untuned)
		}
		if !slices.ContainsFunc(r.Candidates, func(c *fit.Candidate) bool { return c.Lambda == 0.001 && c.Pooled == 1 && !c.EqualGroups }) {
			t.Errorf("seed %d: the default pooled fit was not tried", seed)
		}
	}
}

// The only useful column is twelve decades of penalty below the others.
func TestAPlateauDoesNotEndTheSearch(t *testing.T) {
	rng := check.Rand(1)
	p := population{units: []float64{1e5, 1, 1, 1e-6}, effects: []float64{0, 0, 0, 4}, groups: 2}
	r, _ := tune(t, p.draw(rng, 600, 0), fit.TuneSettings{})
	if _, accuracy := worstOn(r.Model, p.draw(rng, 5000, 0)); accuracy < 0.8 {
		t.Errorf("λ = %v gives the accuracy %v", r.Chosen.Lambda, accuracy)
	}
	check.Contains(t, strings.Join(r.Advice, " "), "very different units", "--standardize")
	if r, _ := tune(t, p.draw(rng, 600, 0), fit.TuneSettings{Settings: fit.Settings{Standardize: true}}); strings.Contains(fmt.Sprint(r.Advice), "units") {
		t.Errorf("standardized columns got the advice %q", r.Advice)
	}
}

func TestAStrayGroupNeitherDecidesNorWrecks(t *testing.T) {
	rng := check.Rand(2)
	p := population{units: []float64{1, 1}, effects: []float64{2, -1}, groups: 2}
	r, warnings := tune(t, p.draw(rng, 600, 1), fit.TuneSettings{})
	check.Contains(t, warnings, `cannot be measured: "100" (1)`)
	if c := r.MinMax; !c.Groups[2].TooSmall || c.Worst == 2 || c.LeastAccurate == 2 || *c.Overall.Accuracy < 0.7 {
		t.Errorf("min-max is %+v", c)
	}
	check.AllClose(t, "preferences", r.Model.Settings.Preferences, []float64{1, 1, 0.0033}, 0) // 1 row, against 599/2
}

func TestAStrayHeldOutRowChangesNoChoice(t *testing.T) {
	rng := check.Rand(2)
	p := population{units: []float64{1, 1}, effects: []float64{2, -1}, groups: 2}
	train, held := p.draw(rng, 600, 0), p.draw(rng, 300, 0)
	outlier := setOf([][]float64{{1e6, 0}}, []float64{0}, []float64{9})
	without, _ := tune(t, train, fit.TuneSettings{HeldOut: held})
	with, _ := tune(t, train, fit.TuneSettings{HeldOut: slices.Concat(held, outlier)})
	check.AllClose(t, "choices", []float64{with.Ordinary.Lambda, with.Chosen.Lambda, with.Chosen.Pooled, with.Gain},
		[]float64{without.Ordinary.Lambda, without.Chosen.Lambda, without.Chosen.Pooled, without.Gain}, 1e-9)
}

func TestTheUnitOfTheWeightsDoesNotMatter(t *testing.T) {
	sets := population{units: []float64{1}, effects: []float64{1}, groups: 2}.draw(check.Rand(2), 200, 0)
	figures := func(weight float64) []float64 {
		sets[0].Weights = &data.Column{Values: slices.Repeat([]float64{weight, 3 * weight}, 100)}
		r, _ := tune(t, sets, fit.TuneSettings{})
		return []float64{r.Chosen.Lambda, r.Chosen.Overall.Loss, r.Chosen.Overall.LossError}
	}
	for _, weight := range []float64{1e-200, 1e200} {
		check.AllClose(t, "λ, loss and error", figures(weight), figures(1), 1e-6)
	}
}

// spurious returns embeddings in which a place is easier to read than the label, with a group for each cell.
func spurious(rng *rand.Rand, cells ...int) []*data.Set {
	var x [][]float64
	var labels, groups []float64
	for cell, rows := range cells {
		label, place := float64(cell/2), float64(cell%2)
		for range rows {
			row := make([]float64, 150)
			for j := range row {
				row[j] = rng.NormFloat64()
				if j < 2 {
					row[j] += 1.5 * (2*place - 1)
				} else if j < 10 {
					row[j] += 0.5 * (2*label - 1)
				}
			}
			x = append(x, row)
			labels = append(labels, label)
			groups = append(groups, float64(cell))
		}
	}
	return setOf(x, labels, groups)
}

func TestSelectingByAccuracyAndRefittingServeTheWorstGroup(t *testing.T) {
	rng := check.Rand(3)
	train, held, fresh := spurious(rng, 800, 40, 25, 300), spurious(rng, 400, 400, 400, 400), spurious(rng, 1500, 1500, 1500, 1500)
	byLoss, _ := tune(t, train, fit.TuneSettings{HeldOut: held})
	byAccuracy, _ := tune(t, train, fit.TuneSettings{HeldOut: held, Select: fit.ByAccuracy})
	refitted, _ := tune(t, train, fit.TuneSettings{HeldOut: held, Select: fit.ByAccuracy, Refit: true})
	_, least := worstOn(byLoss.Model, fresh)
	_, more := worstOn(byAccuracy.Model, fresh)
	_, most := worstOn(refitted.Model, fresh)
	if !(least+0.01 < more && more+0.01 < most) {
		t.Errorf("the worst accuracies are %v by loss, %v by accuracy and %v refitted", least, more, most)
	}
	check.Contains(t, fmt.Sprint(byLoss.Advice), "--select accuracy would raise")
	if byAccuracy.Advice != nil || byAccuracy.Model.Settings.Select != "accuracy" {
		t.Errorf("got the advice %q and the settings %+v", byAccuracy.Advice, byAccuracy.Model.Settings)
	}

	c := refitted.Chosen
	both := check.Must(fit.Model(t.Context(), slices.Concat(train, held), fit.Settings{Lambdas: []float64{c.Lambda}, Pooled: c.Pooled, EqualGroups: c.EqualGroups}))
	check.AllClose(t, "refitted coefficients", refitted.Model.Coefficients, both.Model.Coefficients, 1e-6)
}

// A constant model fits the mean of the labels: 1 in one group of three rows, and 5 in another of one.
func TestEqualGroupsWeighTheSame(t *testing.T) {
	sets := setOf([][]float64{{0}, {0}, {0}, {0}}, []float64{1, 1, 1, 5}, []float64{0, 0, 0, 1})
	for want, s := range map[float64]fit.Settings{
		2: {Pooled: 1},
		3: {Pooled: 1, EqualGroups: true},
		4: {Pooled: 1, EqualGroups: true, Preferences: []float64{1, 3}},
	} {
		r := check.Must(fit.Model(t.Context(), sets, leastSquares(s)))
		check.Close(t, "intercept", r.Model.Intercept, want, 1e-6)
		check.AllClose(t, "shares of the rows", r.Shares(), []float64{0.75, 0.25}, 1e-15)
	}
}

func TestFoldByKeepsAPersonTogether(t *testing.T) {
	rng := check.Rand(4)
	var x [][]float64
	var labels, people []float64
	for person := range 100 { // the labels are coin flips, but enough columns can learn them by heart
		row := make([]float64, 80)
		for j := range row {
			row[j] = rng.NormFloat64()
		}
		x = append(x, slices.Repeat([][]float64{row}, 5)...)
		labels = append(labels, slices.Repeat([]float64{float64(rng.IntN(2))}, 5)...)
		people = append(people, slices.Repeat([]float64{float64(person)}, 5)...)
	}
	sets := setOf(x, labels, nil)
	leaking, warnings := tune(t, sets, fit.TuneSettings{})
	check.Contains(t, warnings, "400 of 500 rows repeat", "--fold-by")
	apart, warnings := tune(t, sets, fit.TuneSettings{FoldBy: []*data.Column{{Values: people}}})
	if a, b := *leaking.Chosen.Overall.Accuracy, *apart.Chosen.Overall.Accuracy; a < 0.9 || b > 0.65 || warnings != "" {
		t.Errorf("the accuracy is %v by rows and %v by people, with the warnings %q", a, b, warnings)
	}

	people[7] = math.NaN()
	_, err := fit.Tune(t.Context(), sets, fit.TuneSettings{FoldBy: []*data.Column{{Values: people}}})
	check.Contains(t, fmt.Sprint(err), "row 8 has no value")
}

func TestFoldsDoNotDependOnAFilesName(t *testing.T) {
	sets := population{units: []float64{1}, effects: []float64{1}, groups: 1}.draw(check.Rand(5), 100, 0)
	sets[0].Groups = nil
	lossOf := func(name string, seed uint64) float64 {
		sets[0].Name = name
		r, _ := tune(t, sets, fit.TuneSettings{Settings: fit.Settings{Seed: seed, Lambdas: []float64{0.01}}})
		return r.Chosen.Overall.Loss
	}
	if a, b, c := lossOf("d.csv", 0), lossOf("./d.csv", 0), lossOf("d.csv", 1); a != b || a == c {
		t.Errorf("the loss is %v, %v under another name, and %v under another seed", a, b, c)
	}
}

// A class has one row in each of two groups, which one seed in five deals to the same fold.
func TestNoSeedRefusesARareClass(t *testing.T) {
	sets := population{units: []float64{1}, effects: []float64{1}, groups: 2}.draw(check.Rand(6), 120, 0)
	copy(sets[0].Labels.Values, []float64{2, 2})
	copy(sets[0].Groups.Values, []float64{0, 1})
	keptIn := 0
	for seed := range uint64(25) {
		s := fit.Settings{Seed: seed, Losses: []kernels.Loss{kernels.Softmax}, Lambdas: []float64{0.1}}
		r, warnings := tune(t, sets, fit.TuneSettings{Settings: s, PooledShares: []float64{1}})
		want := 120
		if strings.Contains(warnings, "fitted but not measured") {
			keptIn++
			want = 118
		}
		if got := r.Chosen.Overall; got.Rows != want || got.Loss > 1 {
			t.Errorf("seed %d: %+v", seed, got)
		}
	}
	if keptIn == 0 || keptIn == 25 {
		t.Errorf("%d of 25 seeds kept the class in every fit", keptIn)
	}
}

func TestManyRowsTakeFewerFoldsUnlessTheyAreGiven(t *testing.T) {
	sets := population{units: []float64{1}, effects: []float64{1}, groups: 1}.draw(check.Rand(7), 12000, 0)
	for folds, want := range map[int]float64{0: 2400, 5: 12000} {
		r, _ := tune(t, sets, fit.TuneSettings{Folds: folds, Settings: fit.Settings{Lambdas: []float64{0.01}}})
		if got := float64(r.Chosen.Overall.Rows); math.Abs(got-want) > 2 {
			t.Errorf("with Folds = %d, %v rows were held out", folds, got)
		}
	}
}

func TestGivenPenaltiesAndSharesAreAllTried(t *testing.T) {
	sets := population{units: []float64{1}, effects: []float64{1}, groups: 2}.draw(check.Rand(8), 200, 0)
	r, _ := tune(t, sets, fit.TuneSettings{Settings: fit.Settings{Lambdas: []float64{0, 7}}, PooledShares: []float64{0.1, 1}})
	var got []float64
	for _, c := range r.Candidates {
		got = append(got, c.Lambda, c.Pooled)
	}
	check.AllClose(t, "candidates", got, []float64{7, 1, 7, 0.1, 0, 1, 0, 0.1}, 0)
	if !r.Balanced.EqualGroups || r.MinMax.Pooled != 0 {
		t.Errorf("the report has %+v and %+v", r.Balanced, r.MinMax)
	}
}

func TestValidationRowsThatLackSomethingGetAWarning(t *testing.T) {
	rng := check.Rand(9)
	p := population{units: []float64{1}, effects: []float64{1}, groups: 3}
	train := p.draw(rng, 400, 0)
	train[0].Weights = &data.Column{Values: slices.Repeat([]float64{2}, 400)}
	p.groups = 2
	r, warnings := tune(t, train, fit.TuneSettings{HeldOut: p.draw(rng, 200, 1), Refit: true})
	check.Contains(t, warnings, "lacks the weights", `has no rows of "2"`, `only --validate has rows of "100"`)
	if o := r.Model.Objectives; len(o) != 3 || o[0].Rows+o[1].Rows+o[2].Rows != 599 {
		t.Errorf("the last fit has the objectives %+v", o)
	}
}

func TestAHugeLabelGivesAResultOrNamesItself(t *testing.T) {
	sets := population{units: []float64{1}, effects: []float64{1}, groups: 2}.draw(check.Rand(10), 100, 0)
	sets[0].Labels.Values[3] = 1e25
	r, _ := tune(t, sets, fit.TuneSettings{Settings: leastSquares(fit.Settings{})})
	if loss := r.Chosen.Overall.Loss; !(loss > 4e47 && loss < 7e47) { // about ½ × 1e50 over 100 rows
		t.Errorf("the held-out loss is %v", loss)
	}
	sets[0].Labels.Values[3] = 1e100
	_, err := fit.Tune(t.Context(), sets, fit.TuneSettings{Settings: leastSquares(fit.Settings{})})
	check.Contains(t, fmt.Sprint(err), "the label 1e+100")
}
