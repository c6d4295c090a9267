package fit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// heaviest returns the first candidate of each goal whose path was followed from the top.
func heaviest(r *fit.TuneResult) (tops []*fit.Candidate) {
	for _, best := range []*fit.Candidate{r.Ordinary, r.Balanced, r.MinMax} {
		hasGoal := func(c *fit.Candidate) bool { return c.Pooled == best.Pooled && c.EqualGroups == best.EqualGroups }
		tops = append(tops, r.Candidates[slices.IndexFunc(r.Candidates, hasGoal)])
	}
	return tops
}

func TestAPathBeginsAtTheLeastPenaltyThatLeavesNothing(t *testing.T) {
	const rows = 400
	tasks := map[string]*task{}
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.LeastSquares, kernels.Softmax} {
		tasks[fmt.Sprint(loss, " in raw units")] = plainTask(loss, 0, rows, 2)
		weighted := plainTask(loss, 1e-3, rows, 2)
		weighted.standardize = true
		weighted.drawWeights(check.Rand(2))
		tasks[fmt.Sprint(loss, ", standardized and weighted")] = weighted
	}
	// Under a constant model all four cells tie, so many weights are optimal.
	cells := plainTask(kernels.Logistic, 0, rows, 4)
	cells.standardize = true
	for i, label := range cells.labels {
		cells.group[i] = 2*(i%2) + int(label)
	}
	tasks["cells"] = cells

	for name, p := range tasks {
		s, sets := p.settings(), p.sets()
		s.Preferences = nil
		r, _ := tune(t, sets, fit.TuneSettings{Settings: s, L1Path: true, Folds: 2})
		for _, top := range heaviest(r) {
			s.Pooled, s.EqualGroups = top.Pooled, top.EqualGroups
			s.L1 = top.L1
			at := check.Must(fit.Model(t.Context(), sets, s)).Model
			s.L1 = 0.97 * top.L1
			below := check.Must(fit.Model(t.Context(), sets, s)).Model
			if top.NonZero != 0 || nonZeros(at) != 0 || nonZeros(below) == 0 {
				t.Errorf("%s, share %g: L1 %g is said to leave %d coefficients; it leaves %d, and a little less leaves %d",
					name, top.Pooled, top.L1, top.NonZero, nonZeros(at), nonZeros(below))
			}
		}
	}
}

// fewMatter returns rows in two groups, whose labels depend on the first three of forty columns.
func fewMatter(seed uint64, rows int) []*data.Set {
	p := population{units: slices.Repeat([]float64{1}, 40), effects: make([]float64, 40), groups: 2}
	copy(p.effects, []float64{2, -1.5, 1})
	return p.draw(check.Rand(seed), rows, 0)
}

func TestAPathFindsTheColumnsThatMatter(t *testing.T) {
	sets := fewMatter(1, 600)
	for name, s := range map[string]fit.TuneSettings{
		"folds":       {L1Path: true},
		"by accuracy": {L1Path: true, Select: fit.ByAccuracy},
		"held out":    {L1Path: true, HeldOut: fewMatter(2, 600)},
	} {
		r, _ := tune(t, sets, s)
		m := r.Model
		if left := nonZeros(m); slices.Contains(m.Coefficients[:3], 0) || left > 20 || left != r.Chosen.NonZero || m.Settings.L1 != r.Chosen.L1 {
			t.Errorf("%s: chose %+v, and got %v", name, r.Chosen, m.Coefficients)
		}
		if slices.ContainsFunc(r.Candidates, func(c *fit.Candidate) bool { return c.Lambda != 0.001 }) {
			t.Errorf("%s: λ did not stay at its default", name)
		}
	}
}

func TestListedL1PenaltiesAreAllTried(t *testing.T) {
	s := fit.TuneSettings{L1Penalties: []float64{0, 5, 0.02}, PooledShares: []float64{1}}
	s.Lambdas = []float64{0.1, 0}
	r, _ := tune(t, fewMatter(1, 600), s)
	var got []string
	for _, c := range r.Candidates {
		got = append(got, fmt.Sprint(c.Lambda, c.L1))
		if want, known := map[float64]int{0: 40, 5: 0}[c.L1]; known && c.NonZero != want {
			t.Errorf("L1 %g leaves %d coefficients; want %d", c.L1, c.NonZero, want)
		}
	}
	check.Contains(t, fmt.Sprintf("%q", got), `["0.1 5" "0.1 0.02" "0.1 0" "0 5" "0 0.02" "0 0"]`)
}

func TestAPathIsNeverWorseThanNotTuning(t *testing.T) {
	const noise = 1.05 // as in TestTuningIsNeverWorseThanNotTuning
	for seed := range check.Size(uint64(15), 2) {
		rng := check.Rand(seed)
		p := newPopulation(rng)
		train, fresh := p.draw(rng, 1500, int(seed%4)), p.draw(rng, 20000, 0)
		r, _ := tune(t, train, fit.TuneSettings{L1Path: true})
		tuned, _ := worstOn(r.Model, fresh)
		untuned, _ := worstOn(check.Must(fit.Model(t.Context(), train, fit.Settings{Pooled: 1})).Model, fresh)
		if tuned > noise*untuned {
			t.Errorf("seed %d: the worst loss is %.4f with L1 %v and the share %v, and %.4f untuned", seed, tuned, r.Chosen.L1, r.Chosen.Pooled, untuned)
		}
		if !slices.ContainsFunc(r.Candidates, func(c *fit.Candidate) bool { return c.L1 == 0 && c.Pooled == 1 && !c.EqualGroups }) {
			t.Errorf("seed %d: the default pooled fit was not tried", seed)
		}
	}
}

func TestAPathOnColumnsThatSayNothingEndsWithAConstant(t *testing.T) {
	labels := slices.Repeat([]float64{0, 1, 1}, 20)
	r, _ := tune(t, []*data.Set{byHand(make([]float64, len(labels)), labels...)}, fit.TuneSettings{L1Path: true})
	check.AllClose(t, "the slope and the log odds", slopeAndIntercept(r.Model), []float64{0, 0.693147}, 1e-4)
}

func TestMistakesInTheL1PenaltiesToTry(t *testing.T) {
	for phrase, s := range map[string]fit.TuneSettings{
		"not from L1":              {Settings: fit.Settings{L1: 1}},
		"either auto or":           {L1Path: true, L1Penalties: []float64{1}},
		"--lambda takes one value": {L1Path: true, Settings: fit.Settings{Lambdas: []float64{1, 2}}},
		"--l1 is -1":               {L1Penalties: []float64{1, -1}},
		"needs a convex loss":      {L1Path: true, Settings: fit.Settings{Losses: []kernels.Loss{kernels.SigmoidSquared}}},
	} {
		check.Error(t, s.Check(), phrase)
	}
}
