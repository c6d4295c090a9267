package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// shown is the JSON of show, declared apart from the command's own type so that a changed name fails.
type shown struct {
	Note    string
	Point   int
	Columns []struct {
		Name                       string
		Effect, Coefficient, Ratio *float64
	}
}

// words returns a text with one space wherever it has any white space, so that alignment does not matter.
func words(text string) string { return strings.Join(strings.Fields(text), " ") }

// svgText returns an SVG file with the characters that it escapes restored.
func svgText(path string) string {
	return strings.NewReplacer("&gt;", ">", "&lt;", "<").Replace(string(check.Must(os.ReadFile(path))))
}

const withZeros = `{"format": "asmop-model", "version": 4, "intercept": -1, "divide_by": 2,
"schema": {"named": true, "first": 1, "width": 4, "label": "y",
 "fields": [{"name": "age"}, {"name": "idle"}, {"name": "town", "levels": ["a", "b", "c", "d"]}]},
"classes": {"positive": "yes", "negative": "no"},
"objectives": [{"name": "all", "loss": "logistic", "lambda": 0.5, "rows": 7, "value": 0.25, "weight": 1}],
"effects": [{"name": "town", "effect": 3}, {"name": "age", "effect": 2}, {"name": "idle", "effect": 0}],
"coefficients": [{"name": "age", "value": -2}, {"name": "idle", "value": 0},
 {"name": "town=a", "value": 1}, {"name": "town=b", "value": 0}, {"name": "town=c", "value": -6}, {"name": "town=d", "value": 4}]}`

func TestShowGivesRatiosAndLeavesOutZeros(t *testing.T) {
	path := check.File(t, "m.json", withZeros)
	text := words(expect(t, exitOK, "show", "--levels", "2", path).stdout)
	// With the divisor 2, the ratios are e⁻³, e² and e⁻¹, and e⁻² for a standard deviation.
	check.Contains(t, text, `y: "yes" against "no"`, "--divide-by 2 --loss logistic --lambda 0.5", "all 7 0.25 1.0000", "odds ratio",
		"town 3.00 c -3 0.0498 d +2 7.39 and 1 more level and 1 level at 0 age 2.00 -1 0.368 0.135 (intercept) -1 and 1 column whose coefficients are 0")
	if strings.Contains(text, "idle") {
		t.Errorf("a column at 0 is listed: %s", text)
	}
	age := decode[shown](t, expect(t, exitOK, "show", "--json", path).stdout).Columns[1]
	check.AllClose(t, age.Name, []float64{*age.Effect, *age.Coefficient, *age.Ratio}, []float64{2, -1, 1 / math.E}, 1e-15)

	regression := check.File(t, "m.json", strings.Replace(withZeros, "logistic", "least-squares", 1))
	if text := expect(t, exitOK, "show", regression).stdout; strings.Contains(text, "ratio") {
		t.Errorf("least squares has ratios: %s", text)
	}
}

func TestFitTuneAndShowRankByEffect(t *testing.T) {
	// y is dollars/1000 + step exactly, and their standard deviations are 2000 and ½.
	table := check.File(t, "t.csv", "step,dollars,y\n"+strings.Repeat("0,0,0\n1,0,1\n0,4000,4\n1,4000,5\n", 10))
	saved := filepath.Join(t.TempDir(), "m.json")
	for _, command := range []string{"fit", "tune"} {
		out := expect(t, exitOK, command, "--label", "y", "--loss", "least-squares", "--lambda", "1e-9", "--out", saved, table)
		check.Contains(t, words(out.stdout), "dollars 2.00 +0.001 step 0.500 +1 (intercept)")
		columns := decode[shown](t, expect(t, exitOK, "show", "--json", saved).stdout).Columns
		check.AllClose(t, "effects", []float64{*columns[0].Effect, *columns[1].Effect}, []float64{2, 0.5}, 1e-4)
	}
}

func TestCapitalGainLeadsAdultAndPlotsAreExplained(t *testing.T) {
	adult := check.Path(t, "ASMOP_TESTDATA", "adult.csv.gz")
	saved, plot := filepath.Join(t.TempDir(), "m.json"), filepath.Join(t.TempDir(), "p.svg")
	common := []string{"--label", "classification", "--group", "sex", "--plot", plot, "--out", saved, adult}
	for _, c := range []struct{ args, phrases []string }{
		{slices.Concat([]string{"front", "--points", "3"}, common), []string{"Pareto front", "loss, sex = Male"}},
		{slices.Concat([]string{"tune", "--lambda", "0,0.01", "--folds", "2", "--limit", "3000", "--standardize"}, common), []string{"penalty λ", "chosen, λ = "}},
		{slices.Concat([]string{"fit"}, common), []string{"sex = Female", "passes over the data"}},
		{[]string{"show", "--plot", plot, saved}, []string{"capital-gain", "more favours >50K", "effect: standard deviation"}},
	} {
		expect(t, exitOK, c.args...)
		check.Contains(t, svgText(plot), c.phrases...)
	}
	if first := decode[shown](t, expect(t, exitOK, "show", "--json", saved).stdout).Columns[0]; first.Name != "capital-gain" {
		t.Errorf("%s comes first", first.Name)
	}
}

func TestShowTakesAFrontsPoints(t *testing.T) {
	// The groups have the slopes 1 and 3, and x has the standard deviation 1.
	table := check.File(t, "t.csv", "x,g,y\n-1,a,-1\n1,a,1\n-1,b,-3\n1,b,3\n")
	saved := filepath.Join(t.TempDir(), "m.json")
	expect(t, exitOK, "front", "--label", "y", "--group", "g", "--loss", "least-squares", "--lambda", "0", "--points", "3", "--out", saved, table)
	for point, want := range []float64{1, 2, 3} {
		got := decode[shown](t, expect(t, exitOK, "show", "--json", "--point", fmt.Sprint(point+1), saved).stdout)
		check.Close(t, fmt.Sprint("the effect at point ", got.Point), *got.Columns[0].Effect, want, 1e-2)
	}
	check.Contains(t, expect(t, exitOK, "show", saved).stdout, "point 2 of 3")
	check.Contains(t, expect(t, exitUsage, "show", "--point", "4", saved).stderr, "a front of 3 points")
}

func TestShowTakesManyClasses(t *testing.T) {
	var table strings.Builder
	for i := range 80 {
		fmt.Fprintf(&table, "%d,t%d,c%d\n", i%8+i%3, i%8/2, i%8)
	}
	saved := filepath.Join(t.TempDir(), "m.json")
	expect(t, exitOK, "fit", "--label", "y", "--loss", "softmax", "--out", saved, check.File(t, "t.csv", "x,town,y\n"+table.String()))
	check.Contains(t, expect(t, exitOK, "show", saved).stdout, "one of 8 classes", "largest coefficients", " for c7")
}

func TestModelsWithoutEffectsAreShown(t *testing.T) {
	for _, name := range []string{"v1.json", "v1-typed.json", "v2.json", "v3.json"} {
		path := filepath.Join("../../model/testdata", name)
		check.Contains(t, expect(t, exitOK, "show", path).stdout, "saved without effects", "(intercept)")
		if got := decode[shown](t, expect(t, exitOK, "show", "--json", path).stdout); got.Note == "" || got.Columns[0].Effect != nil {
			t.Errorf("%s gives %+v", name, got)
		}
		check.Contains(t, expect(t, exitFailure, "show", "--plot", filepath.Join(t.TempDir(), "p.png"), path).stderr, "holds no effects")
	}
	numbered := check.File(t, "m.json", `{"format": "asmop-model", "version": 1, "intercept": 0,
		"coefficients": [{"name": "1", "value": 1}, {"name": "2", "value": 0}, {"name": "3", "value": -2}]}`)
	check.Contains(t, words(expect(t, exitOK, "show", numbered).stdout), "3 - -2 0.135 1 - +1 2.72", "by their coefficients")
}

func TestShowRefusesWhatItCannotShow(t *testing.T) {
	path := check.File(t, "m.json", strings.Replace(withZeros, `"age", "effect"`, `"size", "effect"`, 1))
	check.Contains(t, expect(t, exitFailure, "show", path).stderr, path, `"size", which is none of its columns`)
	check.Contains(t, expect(t, exitUsage, "show", "--top", "-1", path).stderr, "must not be negative")
	check.Contains(t, expect(t, exitUsage, "show", "--plot", "p.gif", path).stderr, ".png or .svg")
}
