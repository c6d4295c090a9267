package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// survey writes some rows of check.Survey to a file.
func survey(t *testing.T, from, to int) string {
	return check.File(t, "survey.csv", check.SurveyHeader+strings.Join(check.Survey()[from:to], ""))
}

func onSurvey(t *testing.T, flags string) []string {
	return append(strings.Fields("--label y --features a,b --lambda 0.01 "+flags), survey(t, 0, 300))
}

func (f fitted) names() (names []string) {
	for _, o := range f.Objectives {
		names = append(names, o.Name)
	}
	return names
}

// The shares of 1 are from scikit-learn's LogisticRegression, and the others from SciPy's SLSQP.
func TestPooledFitsAgreeWithOtherSolvers(t *testing.T) {
	for flags, want := range map[string][]float64{
		"--group g --pooled 1":                 {0.8899791, 0.6907955, -0.6732627},
		"--group site,y --pooled 1 --weight w": {0.9063481, 0.6441048, -0.7188487},
		"--weight w":                           {0.9063481, 0.6441048, -0.7188487},
		"--group g --pooled 0.5":               {0.3054346, 0.7764534, -0.4797653},
		"--group g --group y --pooled 0.8":     {0.5213822, 0.7304678, -0.0859183},
		"--group g --pooled 0.3 --weight w":    {0.2211918, 0.697246, -0.4610437},
		"--group site --pooled 0.6":            {0.3596265, 0.0844973, -0.2717379},
	} {
		f, weight := runFit(t, onSurvey(t, flags)...), 0.0
		check.AllClose(t, flags, append(f.Coefficients, f.Intercept), want, 2e-5)
		for _, o := range f.Objectives {
			weight += o.Weight
		}
		check.Close(t, "the weights' sum", weight, 1, 1e-12)
	}
	check.Contains(t, expect(t, exitUsage, append([]string{"fit"}, onSurvey(t, "--pooled 1.5")...)...).stderr, "from 0 to 1")
}

func TestCellsAreSortedByEachColumnAndSmallOnesPooled(t *testing.T) {
	table := check.File(t, "t.csv", "x,a,b,y\n"+strings.Repeat("1,10,u,1\n2,9,v/w,0\n3,9,u,1.0\n", 3)+"4,1,u,0\n5,2,u,1\n")
	for flags, want := range map[string]string{
		"--group a,b":                 `1/u 2/u 9/u 9/"v/w" 10/u`,
		"--group y --group a":         "0/1 0/9 1/2 1/9 1/10",
		"--group a,b --min-rows 3":    `9/u 9/"v/w" 10/u (other)`,
		"--group a --features x,a":    "1 2 9 10",
		"--group b --min-rows 100000": "(other)",
	} {
		if got := strings.Join(runFit(t, append(strings.Fields(flags), "--label", "y", table)...).names(), " "); got != want {
			t.Errorf("%s gives %s; want %s", flags, got, want)
		}
	}
	saved := filepath.Join(t.TempDir(), "m.json")
	check.Contains(t, expect(t, exitOK, "fit", "--label", "y", "--group", "a,b", table).stderr, "tiny groups", `"1/u" (1 of 11 rows)`, "--min-rows")
	expect(t, exitOK, "fit", "--label", "y", "--group", "a,b", "--min-rows", "3", "--out", saved, table)
	check.Contains(t, expect(t, exitOK, "predict", "--json", "--model", saved, table).stdout, `"name":"(other)","objective":"(other)","rows":2`)
	if o := expect(t, exitOK, "predict", "--model", saved, check.File(t, "new.csv", "x\n1\n2\n")); strings.Count(o.stdout, "\n") != 3 {
		t.Errorf("without the group columns: %s", o.stdout)
	}
}

func TestLabelsThatAreNoColumnCanBeGroups(t *testing.T) {
	f := runFit(t, "--group", "2,label", "--weight", "3", "--features", "1", check.File(t, "t.svm", "1 1:1 2:5 3:1\n-1 1:2 2:5 3:2\n1 1:3 2:6 3:1\n"))
	if got := strings.Join(f.names()[:3], " "); got != "5/-1 5/1 6/1" || len(f.Coefficients) != 1 {
		t.Errorf("got %s and %v", got, f.Coefficients)
	}
}

func TestBadWeightsAreRefused(t *testing.T) {
	for weight, phrase := range map[string]string{"-1": `line 3, column "w": the weight -1 is negative`, "": `line 3 in column "w"`, "heavy": `line 3, column "w"`} {
		table := check.File(t, "t.csv", "x,w,y\n1,1,0\n2,"+weight+",1\n3,2,1\n")
		check.Contains(t, expect(t, exitFailure, "fit", "--label", "y", "--weight", "w", table).stderr, table, phrase)
	}
}

// The figures are scikit-learn's roc_auc_score, with and without sample_weight.
func TestPredictAuditsAndCarries(t *testing.T) {
	type metrics struct {
		AUC      float64
		Positive float64 `json:"predicted_positive"`
	}
	saved, table := filepath.Join(t.TempDir(), "m.json"), survey(t, 0, 300)
	for flags, want := range map[string][]float64{
		"":           {0.8516175413, 0.8318209316, 0.5926773455, 0.8082438124, 0.3023255814},
		"--weight w": {0.8594206227, 0.8139080700, 0.5952729045, 0.8050354515, 0.3040935673},
	} {
		runFit(t, onSurvey(t, flags+" --out "+saved)...)
		r := decode[struct {
			Groups  []metrics
			Overall metrics
		}](t, expect(t, exitOK, "predict", "--json", "--model", saved, "--group", "g", table).stdout)
		check.AllClose(t, flags, []float64{r.Groups[0].AUC, r.Groups[1].AUC, r.Groups[2].AUC, r.Overall.AUC, r.Groups[0].Positive}, want, 1e-9)
	}
	o := expect(t, exitOK, "predict", "--model", saved, "--carry", "id,a", "--carry", "y", "--group", "a", table)
	check.Contains(t, o.stdout, "id,a,y,score,probability,label\nr000,-2,no,")
	check.Contains(t, o.stderr, "more with", `The positive class is "yes"`)
}
