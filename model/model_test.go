package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

func TestScoresRefuseWhatTheyCannotScore(t *testing.T) {
	m := &model.Model{Coefficients: []float64{1e10}}
	_, err := m.Scores(check.Must(kernels.NewDense(1, 2, []float64{1, 2})))
	check.Error(t, err, "2 features, but the model has 1")
	_, err = m.Scores(check.Must(kernels.NewDense(2, 1, []float64{1, 1e300})))
	check.Error(t, err, "row 2 overflows")
}

func TestProbabilityIsTheSigmoid(t *testing.T) {
	for score, want := range map[float64]float64{-1e4: 0, 0: 0.5, math.Log(3): 0.75, 1e4: 1} {
		check.Close(t, "probability", model.Probability(score), want, 1e-15)
	}
}

func TestReportPassesOverEmptyGroupsAndAbsentClasses(t *testing.T) {
	m := &model.Model{Coefficients: []float64{1}}
	for _, pair := range []data.Pair{{Positive: "1", Negative: "2"}, {Positive: "3", Negative: "4"}} {
		m.Objectives = append(m.Objectives, model.Objective{Pair: pair, Signed: true})
	}
	read := func(rows string) []*data.Set {
		return []*data.Set{check.Must(data.Read(strings.NewReader("x,g,y\n"+rows), "new", data.Options{Label: "y", Group: "g"}))}
	}
	var got []string
	for _, r := range check.Must(m.Report(read("1,b,3\n1,a,9\n1,a,1\n1,a,2\n1,a,1\n-1,a,3\n"), model.ReportOptions{Limit: 2})) {
		got = append(got, fmt.Sprint(r.Name, " ", r.Rows, *r.Accuracy))
	}
	if want := "a 1:2 2 0.5, a 3:4 1 0, b 3:4 1 1"; strings.Join(got, ", ") != want {
		t.Errorf("got %q; want %s", got, want)
	}
	_, err := m.Report(read("1,a,9\n"), model.ReportOptions{})
	check.Error(t, err, "no label is a class")
}

func TestFilesFindTheirObjectives(t *testing.T) {
	m := &model.Model{Coefficients: []float64{1}, Objectives: []model.Objective{{Name: "in/a-{rank}.npz"}, {Name: "in/b-{rank}.npz"}}}
	for files, want := range map[string]string{"b-12.npz": "b", "b-0.npz a-0.npz": "ba", "one.npz two.npz": "ab", "b-x.npz": "a"} {
		var sets []*data.Set
		for name := range strings.FieldsSeq(files) {
			sets = append(sets, check.Must(data.Read(strings.NewReader("1 1:1\n"), name, data.Options{})))
		}
		got := ""
		for _, r := range check.Must(m.Report(sets, model.ReportOptions{})) {
			got += r.Objective[3:4]
		}
		if got != want {
			t.Errorf("%s are measured by %s; want %s", files, got, want)
		}
	}
}

func TestFeaturesAreThoseOfTheSchema(t *testing.T) {
	for _, s := range []*data.Schema{
		{First: 1, Width: 7, Label: "7", Group: "2", Weight: "3", Drop: []string{"5"}},
		{Width: 5, Label: "0", Groups: []string{"0", "3"}},
		recordModel().Schema,
	} {
		if got := (&model.Model{Schema: s}).Features(); !slices.Equal(got, s.Features()) {
			t.Errorf("got %q; want %q", got, s.Features())
		}
	}
}
