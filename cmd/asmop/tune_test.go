package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

type candidate struct {
	Lambda, Pooled, Worst, Mean float64
	Chosen                      bool
	Groups                      []struct {
		Name           string
		Rows           int
		Loss, Accuracy float64
		Error          float64 `json:"loss_error"`
	}
}

type tuned struct {
	fitted
	Lambda, Pooled float64
	EqualGroups    bool `json:"equal_groups"`
	Preferences    []float64
	Summary        string
	Candidates     []candidate
}

func runTune(t *testing.T, args ...string) tuned {
	t.Helper()
	return decode[tuned](t, expect(t, exitOK, append([]string{"tune", "--json"}, args...)...).stdout)
}

// The figures are from scikit-learn's StandardScaler and LogisticRegression on the first 200 rows.
func TestValidationAgreesWithScikitLearn(t *testing.T) {
	r := runTune(t, append(strings.Fields("--label y --features a,b --group g --standardize --lambda 0.01 --pooled 1 --validate"), survey(t, 200, 300), survey(t, 0, 200))...)
	c := r.Candidates[0]
	check.AllClose(t, "held out", []float64{float64(len(r.Candidates)), c.Mean, max(c.Groups[1].Loss, c.Groups[2].Loss), c.Groups[0].Loss, c.Groups[0].Error, c.Groups[1].Accuracy},
		[]float64{1, 0.5539338, 0.9446630, 0.5054022, 0.0592015, 0.7666667}, 1e-5)
}

// With a fold for each row, the held-out loss is the mean of what fit and predict give, row by row.
// The last row would move every mean and deviation, and the second would take its mean.
func TestNothingLeaksIntoAFold(t *testing.T) {
	rows := []string{"1,2,1", ",1,3", "2,,2", "4,0,5", "3,3,1", "0,1,0", "900,5,7"}
	flags := strings.Fields("--label y --loss least-squares --missing mean --standardize --lambda 0.5")
	table := func(rows ...string) string { return check.File(t, "t.csv", "a,b,y\n"+strings.Join(rows, "\n")) }
	saved, want := filepath.Join(t.TempDir(), "m.json"), 0.0
	for i, row := range rows {
		runFit(t, append(flags, "--out", saved, table(slices.Delete(slices.Clone(rows), i, i+1)...))...)
		want += decode[struct{ Groups []model.Metrics }](t, expect(t, exitOK, "predict", "--json", "--model", saved, table(row)).stdout).Groups[0].Loss
	}
	want /= float64(len(rows))
	check.Close(t, "held-out loss", runTune(t, append(flags, "--folds", fmt.Sprint(len(rows)), table(rows...))...).Candidates[0].Mean, want, 1e-5*want)
}

func TestTheGridGrowsPastAnEdgeThatWins(t *testing.T) {
	exact, rng := "x,y\n", check.Rand(1)
	for i := range 40 { // so little noise needs a penalty far below the first ones
		exact += fmt.Sprintf("%d,%v\n", i, 3*float64(i)+1e-3*rng.NormFloat64())
	}
	r := runTune(t, "--label", "y", "--loss", "least-squares", check.File(t, "t.csv", exact))
	if last := r.Candidates[len(r.Candidates)-1]; len(r.Candidates) <= 6 || last.Chosen || r.Lambda > 0.01 {
		t.Errorf("chose %v of %+v", r.Lambda, r.Candidates)
	}
}

func TestTuneSavesWhatFitWouldAndShowsItsWork(t *testing.T) {
	defer func(was func(io.Writer) bool) { isTerminal = was }(isTerminal)
	isTerminal = func(io.Writer) bool { return true }
	folder := t.TempDir()
	flags := append(strings.Fields("--label y --features a,b --group g,y"), survey(t, 0, 300))
	r := runTune(t, flags...)
	goal := flagsOfCandidate(&fit.Candidate{Lambda: r.Lambda, Pooled: r.Pooled, EqualGroups: r.EqualGroups}, r.Preferences)
	f := runFit(t, slices.Concat(flags, strings.Fields(goal))...)
	check.AllClose(t, "coefficients", r.Coefficients, f.Coefficients, 0)
	chosen := r.Candidates[slices.IndexFunc(r.Candidates, func(c candidate) bool { return c.Chosen })]
	for i, g := range chosen.Groups {
		if o := f.Objectives[i]; g.Name != o.Name || g.Rows != o.Rows {
			t.Errorf("%+v was held out of %+v", g, o)
		}
	}
	o := expect(t, exitOK, append([]string{"tune", "--out", folder + "/m.json", "--plot", folder + "/p.svg"}, flags...)...)
	check.Contains(t, o.stdout, "held-out accuracy", "balanced", "min-max", " ± ", "Protecting the worst group")
	check.Contains(t, o.stderr, "] 1 of ", " fits")
	check.Contains(t, string(check.Must(os.ReadFile(folder+"/p.svg"))), "worst group", "chosen")
	if m := check.Must(model.Load(folder + "/m.json")); m.Settings.Pooled != r.Pooled || m.Objectives[0].Lambda != r.Lambda {
		t.Errorf("saved %+v", m)
	}
	for _, wrong := range []string{"--folds 1", "--pooled 2", "--preset paper", "--folds 3 --validate x", "--fold-by id --validate x", "--refit", "--refit --validate x --limit 9", "--select luck"} {
		expect(t, exitUsage, slices.Concat([]string{"tune"}, flags, strings.Fields(wrong))...)
	}
}

func TestOnAdultCellsGainAndRacesDoNot(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some hundred fits")
	}
	adult := check.Path(t, "ASMOP_TESTDATA", "adult.csv.gz")
	check.Contains(t, runTune(t, "--label", "classification", "--group", "sex,classification", adult).Summary, "accuracy from 52.", "to 79.")
	check.Contains(t, runTune(t, "--label", "classification", "--group", "race", adult).Summary, "nothing beyond noise")
}

func TestTheColumnOfFoldByIsNoFeature(t *testing.T) {
	table := "person,x,y\n"
	for i := range 60 {
		table += fmt.Sprintf("%d,%d,%d\n", i/3, i%7, i/3%2)
	}
	path, saved := check.File(t, "t.csv", table), filepath.Join(t.TempDir(), "m.json")
	runTune(t, "--label", "y", "--fold-by", "person", "--out", saved, path)
	if features := check.Must(model.Load(saved)).Features(); !slices.Equal(features, []string{"x"}) {
		t.Errorf("the features are %q", features)
	}
	runTune(t, "--label", "y", "--fold-by", "person", "--group", "person", "--lambda", "1", path)
	o := execute(t.Context(), "", "tune", "--label", "y", "--fold-by", "person", "--folds", "21", path)
	check.Contains(t, o.stderr, "20 different values, too few for 21 folds")
}

func TestTheSummaryFollowsTheTable(t *testing.T) {
	candidate := func(pooled, loss float64) *fit.Candidate {
		return &fit.Candidate{Pooled: pooled, Groups: []fit.Score{{Loss: loss}, {Loss: 9, TooSmall: true}}}
	}
	for phrase, chosen := range map[string]*fit.Candidate{
		"Protecting the worst group lowers its held-out loss from 0.5 to 0.4":               candidate(0, 0.4),
		"Choosing the penalty for the worst group lowers its held-out loss from 0.5 to 0.4": candidate(1, 0.4),
		"gains nothing beyond noise": candidate(0, 0.49),
		"does better in the pooled model: its held-out loss is 0.5 in the pooled model, and 0.6": candidate(0, 0.6),
	} {
		r := &fit.Result{Model: &model.Model{Objectives: make([]model.Objective, 2)}}
		result := fit.TuneResult{Result: r, Ordinary: candidate(1, 0.5), Chosen: chosen, Gain: 0.5 - chosen.WorstLoss(), GainError: 0.01}
		check.Contains(t, summarise(&result), phrase)
	}
}

// The scores are −1, 0.5 and 2, whose probabilities are 0.27, 0.62 and 0.88.
func TestAThresholdMovesTheDecisionsAlone(t *testing.T) {
	saved := check.File(t, "m.json", `{"format":"asmop-model","version":1,"intercept":0,"coefficients":[{"name":"x","value":1}],
		"classes":{"positive":"1","negative":"0"},"schema":{"named":true,"first":1,"width":2,"label":"y","fields":[{"name":"x"}]}}`)
	rows := check.File(t, "t.csv", "x,y\n-1,0\n0.5,0\n2,1\n")
	metrics := func(threshold string) model.Metrics {
		return decode[predictReport](t, expect(t, exitOK, "predict", "--json", "--model", saved, "--threshold", threshold, rows).stdout).Groups[0]
	}
	low, high := metrics("0.2"), metrics("0.7")
	check.AllClose(t, "accuracy, false positives", []float64{*low.Accuracy, *low.FalsePositiveRate, *high.Accuracy, *high.FalsePositiveRate}, []float64{1.0 / 3, 1, 1, 0}, 1e-15)
	check.AllClose(t, "losses", []float64{low.Loss, high.Loss}, []float64{0.471422, 0.471422}, 1e-5)
	o := expect(t, exitOK, "predict", "--model", saved, "--threshold", "0.7", rows)
	check.Contains(t, o.stdout, "0.5,0.6224593312018546,0\n")
	expect(t, exitUsage, "predict", "--model", saved, "--threshold", "1", rows)
	expect(t, exitUsage, "predict", "--model", "../../model/testdata/v3.json", "--threshold", "0.7", rows)
}

func TestPredictSaysWhenProbabilitiesAreNotFrequencies(t *testing.T) {
	table, saved := survey(t, 0, 300), filepath.Join(t.TempDir(), "m.json")
	for command, want := range map[string]bool{
		"fit --group g":                              false,
		"fit --group g,y":                            true,
		"fit --group g,y --pooled 1":                 false,
		"fit --group y --pooled 1 --equal-groups":    true,
		"tune --group g --select accuracy --folds 2": true,
	} {
		expect(t, exitOK, append(strings.Fields(command), "--label", "y", "--features", "a,b", "--out", saved, table)...)
		if said := expect(t, exitOK, "predict", "--model", saved, table).stderr; strings.Contains(said, "not the frequencies") != want {
			t.Errorf("after %s, predict said %q", command, said)
		}
	}
}
