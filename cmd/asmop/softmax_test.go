package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

type classified struct {
	fitted
	Overall      float64 `json:"overall_loss"`
	Classes      []string
	Intercepts   []float64   `json:"class_intercepts"`
	Coefficients [][]float64 `json:"class_coefficients"`
}

func (c classified) flat() (all []float64) {
	for k, w := range c.Coefficients {
		all = append(append(all, w...), c.Intercepts[k])
	}
	return all
}

func ofKinds(t *testing.T, command, flags string) []string {
	return append(strings.Fields(command+" --json --loss softmax --label kind --features a,b "+flags), survey(t, 0, 300))
}

func fitKinds(t *testing.T, flags string) classified {
	t.Helper()
	c := decode[classified](t, expect(t, exitOK, ofKinds(t, "fit", flags)...).stdout)
	if c.Stop != "converged" || !slices.Equal(c.Classes, []string{"p", "q", "r", "s"}) {
		t.Fatalf("%s gives %+v", flags, c)
	}
	return c
}

// The figures are from scikit-learn's multinomial LogisticRegression.
func TestSoftmaxAgreesWithScikitLearn(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "m.json")
	check.AllClose(t, "weighted", fitKinds(t, "--lambda 0.01 --weight w --out "+saved).flat(), []float64{
		1.2902464, -0.2138663, -0.7588898, -0.2919239, 0.8990888, -0.4521536, -0.7067151, -0.2059024, 0.7039852, -0.2916074, -0.4793201, 0.5070582}, 2e-5)
	check.AllClose(t, "pooled", fitKinds(t, "--lambda 0.01 --group g,kind --pooled 1 --init "+saved+" --out "+saved).flat(), []float64{
		1.2521062, -0.2346116, -0.7259322, -0.2780903, 0.9783493, -0.4813662, -0.6888577, -0.248287, 0.7183536, -0.2851583, -0.4954506, 0.4889449}, 2e-5)

	table := survey(t, 0, 300)
	o := expect(t, exitOK, "predict", "--model", saved, "--carry", "id", "--group", "g", table)
	check.Contains(t, o.stdout, "id,label,probability p,probability q,probability r,probability s\nr000,r,0.00296", ",0.00713", ",0.6260", ",0.363")
	check.Contains(t, o.stderr, "lowest recall", "20.00% of s", "77.97%")
	recall := *decode[struct{ Overall model.Metrics }](t, expect(t, exitOK, "predict", "--json", "--model", saved, table).stdout).Overall.Recall
	check.AllClose(t, "recall", []float64{recall["p"], recall["q"], recall["r"], recall["s"]}, []float64{0.7796610, 0.5370370, 0.6074766, 0.2}, 1e-6)
}

// The optima are from SciPy's SLSQP.
func TestTheWorstClassIsServedExactly(t *testing.T) {
	check.Close(t, "by class", fitKinds(t, "--lambda 0.01 --group kind").largest(), 1.05455208, 1e-6)
	check.Close(t, "groups that lack a class", fitKinds(t, "--lambda 0.01 --group g").largest(), 1.07536818, 1e-6)
	check.Close(t, "no penalty", fitKinds(t, "--lambda 0 --group kind").largest(), 1.03503652, 1e-6)
	check.Close(t, "huge units", fitKinds(t, "--lambda 0.01 --group kind --divide-by 1e-7").largest(), 1.03503652, 1e-6)
	c := fitKinds(t, "--lambda 0.01 --group kind --pooled 0.9")
	check.Close(t, "pooled", 0.9*c.Overall+0.1*c.largest(), 1.05351787, 1e-6)
}

// The first group lacks the class s. Its infimum is scikit-learn's minimum on the other three.
func TestSoftmaxHasOffsetsFrontsAndTuning(t *testing.T) {
	saved := filepath.Join(t.TempDir(), "m.json")
	fitKinds(t, "--lambda 0.01 --group g --balance excess --out "+saved)
	check.Close(t, "offset", check.Must(model.Load(saved)).Settings.Offsets[0], 0.53261756, 1e-6)
	for _, group := range []string{"g", "kind"} {
		points := decode[struct{ Points []classified }](t, expect(t, exitOK, ofKinds(t, "front", "--points 5 --group "+group+" --out "+saved)...).stdout).Points
		check.AllClose(t, "the last point", classified{
			Coefficients: [][]float64{check.Must(model.Load(saved)).Front[4].PerClass[3].Coefficients}, Intercepts: points[4].Intercepts[3:],
		}.flat(), points[4].flat()[9:], 0)
	}
	r := decode[tuned](t, expect(t, exitOK, ofKinds(t, "tune", "--group kind --folds 3 --lambda 0.01")...).stdout)
	check.Contains(t, r.Summary, "lowers its held-out loss")
}

func TestSoftmaxIsSuggestedAndItsMisuseRefused(t *testing.T) {
	table := survey(t, 0, 300)
	for flags, phrase := range map[string]string{
		"fit --label kind":                                                    "--loss softmax fits them all",
		"fit --label id --loss softmax":                                       "300 different values in 300 rows",
		"fit --label kind --loss softmax --positive p":                        "goes with no other loss",
		"fit --label kind --loss softmax --limit 1":                           "two classes or more",
		"tune --label kind --loss softmax --limit 6 --fold-by kind --folds 2": "too few rows to hold any out",
		"fit --label kind --loss softmax,least-squares":                       "goes with no other loss",
	} {
		o := execute(t.Context(), "", append(strings.Fields(flags), "--features", "a,b", table)...)
		check.Contains(t, o.stderr, phrase)
		if o.code == exitOK {
			t.Errorf("%s succeeds", flags)
		}
	}
	separable := check.File(t, "t.csv", "x,y\n1,a\n2,a\n3,b\n4,b\n5,c\n6,c\n")
	check.Contains(t, expect(t, exitFailure, "fit", "--label", "y", "--loss", "softmax", "--lambda", "0", separable).stderr, "separable")
}

func TestDoubtfulClassesAndPoolsGetAWarning(t *testing.T) {
	var codes, scarce strings.Builder
	for i := range 90 {
		fmt.Fprintf(&codes, "%d,%s\n", i%7, []string{"1.1", "1.10", "1.2"}[i%3])
		fmt.Fprintf(&scarce, "%d,%d\n", i%7, i%30)
	}
	for phrase, text := range map[string]string{"1.1 and 1.10 are one class": codes.String(), "30 classes in only 90 rows": scarce.String()} {
		check.Contains(t, expect(t, exitOK, "fit", "--label", "y", "--loss", "softmax", check.File(t, "t.csv", "x,y\n"+text)).stderr, phrase)
	}
	check.Contains(t, expect(t, exitOK, ofKinds(t, "fit", "--group kind --min-rows 300")...).stderr, "this is the pooled fit")
}

func TestAHeldOutClassThatTrainingLacksIsLeftOutWithAWarning(t *testing.T) {
	rows := "x,y\n1,a\n2,b\n3,a\n4,b\n"
	training, other := check.File(t, "t.csv", rows), check.File(t, "other.csv", rows+"5,c\n")
	unrelated := check.File(t, "unrelated.csv", "x,y\n5,c\n")
	for _, command := range [][]string{{"tune"}, {"tune", "--refit"}, {"front"}} {
		for _, loss := range []string{"softmax", "logistic"} {
			args := slices.Concat(command, []string{"--label", "y", "--group", "y", "--loss", loss, training, "--validate"})
			check.Contains(t, expect(t, exitOK, append(args, other)...).stderr, "other.csv: left out 1 of 5 rows", `did not see: "c"`)
			check.Contains(t, expect(t, exitFailure, append(args, unrelated)...).stderr, `unrelated.csv: the label "c" is none of "a", "b"`)
		}
	}
}
