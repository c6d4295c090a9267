package model_test

import (
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// The probabilities are exp(2w + b) of each class in the file, over their sum.
func TestVersionThreeOpensWholeAndClassifies(t *testing.T) {
	m := check.Must(model.Load("testdata/v3.json"))
	want := []float64{0.28296180012804106, 0.4340763997439179, 0.28296180012804106}
	if names := strings.Join(check.Must(m.AtPoint(1)).ClassNames(), " "); names != "blue green red" {
		t.Errorf("the classes are %s", names)
	}
	set := check.Must(data.Read(strings.NewReader("x\n2\n"), "new", data.Options{Schema: m.Schema}))
	got := make([]float64, 3)
	check.Must(0, m.Probabilities(set.X, func(_ int, p []float64) { copy(got, p) }))
	check.AllClose(t, "of a matrix", got, want, 1e-15)
	p := check.Must(m.Predictor())
	row := []float64{2}
	record := map[string]string{"x": "2"}
	for name, classify := range map[string]func() int{
		"a row":    func() int { return p.Classify(got, row) },
		"a record": func() int { return check.Must(p.ClassifyRecord(got, record)) },
	} {
		clear(got)
		if classify() != 1 || testing.AllocsPerRun(10, func() { classify() }) > 0 {
			t.Errorf("%s gets the wrong class, or allocates", name)
		}
		check.AllClose(t, name, got, want, 1e-15)
	}
	_, err := m.Scores(set.X)
	check.Error(t, err, "no single score")
	check.Panics(t, func() { p.Score(row) }, "no single score")
	for _, v := range []float64{math.NaN(), math.MaxFloat64} {
		if class := p.Classify(got, []float64{v}); class != -1 || !math.IsNaN(got[1]) {
			t.Errorf("%v gives class %d and %v", v, class, got)
		}
	}
	check.Panics(t, func() { p.Classify(got[:2], row) }, "room for 2")
}

func TestADamagedSoftmaxModelIsRefused(t *testing.T) {
	for phrase, damage := range map[string]func(m *model.Model){
		"name of its own":      func(m *model.Model) { m.PerClass[1].Name = "blue" },
		"as many coefficients": func(m *model.Model) { m.PerClass[1].Coefficients = nil },
		"and only then":        func(m *model.Model) { m.Objectives[0].Loss = 0 },
		"point 1":              func(m *model.Model) { m.Front[0].PerClass = nil },
	} {
		m := check.Must(model.Load("testdata/v3.json"))
		damage(m)
		check.Error(t, m.Write(&strings.Builder{}), phrase)
	}
}

func TestAnAbsentNumberIsNotReadAsZero(t *testing.T) {
	text := string(check.Must(os.ReadFile("testdata/v3.json")))
	places := regexp.MustCompile(`"intercept": \S+,|("coefficients": \[\s*)[-\d.e]+`).FindAllStringSubmatchIndex(text, -1)
	if len(places) != 21 { // two for each of three classes in the model and two points, and three intercepts of 0
		t.Fatalf("the sample has %d numbers", len(places))
	}
	for _, at := range places {
		damaged := text[:at[0]] + text[at[1]:]
		if at[3] >= 0 {
			damaged = text[:at[3]] + "null" + text[at[1]:]
		}
		_, err := model.Read(strings.NewReader(damaged))
		check.Error(t, err, "intercept")
	}
}
