package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/check"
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
	check.AllClose(t, "held out", []float64{float64(len(r.Candidates)), c.Mean, c.Worst, c.Groups[0].Loss, c.Groups[0].Error, c.Groups[1].Accuracy},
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
	f := runFit(t, append(flags, "--lambda", fmt.Sprint(r.Lambda), "--pooled", fmt.Sprint(r.Pooled))...)
	check.AllClose(t, "coefficients", r.Coefficients, f.Coefficients, 0)
	chosen := r.Candidates[slices.IndexFunc(r.Candidates, func(c candidate) bool { return c.Chosen })]
	for i, g := range chosen.Groups {
		if o := f.Objectives[i]; g.Name != o.Name || g.Rows != o.Rows {
			t.Errorf("%+v was held out of %+v", g, o)
		}
	}
	o := expect(t, exitOK, append([]string{"tune", "--out", folder + "/m.json", "--plot", folder + "/p.svg"}, flags...)...)
	check.Contains(t, o.stdout, "held-out accuracy", "min-max", " ± ", "Protecting the worst group")
	check.Contains(t, o.stderr, "] 1 of 150 fits")
	check.Contains(t, string(check.Must(os.ReadFile(folder+"/p.svg"))), "worst group", "chosen")
	if m := check.Must(model.Load(folder + "/m.json")); m.Settings.Pooled != r.Pooled || m.Objectives[0].Lambda != r.Lambda {
		t.Errorf("saved %+v", m)
	}
	for _, wrong := range []string{"--folds 1", "--pooled 2", "--preset paper", "--folds 3 --validate x"} {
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
