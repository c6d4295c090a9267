package model_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// fixture was saved by asmop fit, and must never be saved again: it stands for
// the files that users hold.
const fixture = "testdata/v1.json"

func versionOne() *model.Model {
	return &model.Model{
		Coefficients: []float64{0.9701245984646426, 6.031912260626651, -6.031912248259351},
		Intercept:    -2.186397693171081,
		DivideBy:     10,
		Deviations:   []float64{0.8660254037844387, 0.05, 0.05},
		Schema: &data.Schema{
			Named: true, First: 1, Width: 5, Label: "y", Group: "g", Drop: []string{"id"},
			Fields:  []data.Field{{Name: "x"}, {Name: "town", Levels: []string{"a", "b"}}},
			Missing: data.MissingMean, Means: map[string]float64{"x": 20},
		},
		Classes: data.Pair{Positive: "yes", Negative: "no"},
		Objectives: []model.Objective{
			{Name: "f", Loss: kernels.Logistic, Lambda: 0.1, Signed: true, Rows: 4, Value: 0.6327108673421638, Weight: 1},
			{Name: "m", Loss: kernels.SigmoidSquared, Lambda: 0.2, Signed: true, Rows: 4, Value: 0.23224890439290347},
		},
		Settings: model.Settings{Preset: "fast", Seed: 7, Tol: 1e-8, MaxFEV: 1e6, MaxSeconds: 60, Limit: 4},
		Stop:     "converged",
	}
}

func same(t *testing.T, got, want *model.Model) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("got %+v, %+v\nwant %+v, %+v", got, got.Schema, want, want.Schema)
	}
}

func TestVersionOneOpensWhole(t *testing.T) {
	m := check.Must(model.Load(fixture))
	same(t, m, versionOne())
	set := check.Must(data.Read(strings.NewReader("town,x\na,\nb,10\nc,30\n"), "new", data.Options{Schema: m.Schema}))
	// 2w₁ + w₂/10 + b, with the mean 20; w₁ + w₃/10 + b; 3w₁ + b.
	check.AllClose(t, "scores", check.Must(m.Scores(set.X)), []float64{0.357042729820869, -1.819464319532374, 0.723976102222847}, 1e-14)
}

func TestVersionTwoOpensWhole(t *testing.T) {
	m := check.Must(model.Load("testdata/v2.json"))
	if s := m.Schema; m.Settings.Pooled != 0.5 || m.Settings.MinRows != 2 || s.Weight != "w" || !slices.Equal(s.Groups, []string{"g", "y"}) || m.Objectives[3].Name != data.Other {
		t.Errorf("got %+v, %+v", m, s)
	}
	set := check.Must(data.Read(strings.NewReader("town,x\nb,2\n"), "new", data.Options{Schema: m.Schema}))
	check.AllClose(t, "2w₁ + w₃ + b", check.Must(m.Scores(set.X)), []float64{1.205123413663867}, 1e-14)
}

func TestVersionFourOpensWhole(t *testing.T) {
	m := check.Must(model.Load("testdata/v4.json"))
	if s := m.Settings; !s.EqualGroups || s.Select != "accuracy" || s.Pooled != 1 {
		t.Errorf("got %+v", s)
	}
	if want := []model.Effect{{Name: "x", Effect: 0.00125}}; !slices.Equal(m.Effects, want) {
		t.Errorf("got the effects %v, want %v", m.Effects, want)
	}
	set := check.Must(data.Read(strings.NewReader("x\n2\n"), "new", data.Options{Schema: m.Schema}))
	check.AllClose(t, "2w + b", check.Must(m.Scores(set.X)), []float64{0.0028507115035512074}, 1e-14)
}

// The model was fitted to the labels 1 and 3 where x is 0, and 4 and 12 where it is 1.
func TestVersionFiveOpensWhole(t *testing.T) {
	m := check.Must(model.Load("testdata/v5.json"))
	if m.Objectives[0].Loss != kernels.Gamma {
		t.Errorf("got %+v", m.Objectives)
	}
	set := check.Must(data.Read(strings.NewReader("x\n0\n1\n"), "new", data.Options{Schema: m.Schema}))
	check.AllClose(t, "the logarithms of the means", check.Must(m.Scores(set.X)), []float64{math.Log(2), math.Log(8)}, 1e-9)
}

func TestAnL1PenaltyOpensAndIsPartOfTheValue(t *testing.T) {
	m := check.Must(model.Load("testdata/v4-l1.json"))
	sets := []*data.Set{check.Must(data.Read(strings.NewReader("a,b,y\n-2,1,-4\n2,1,4\n"), "new", data.Options{Schema: m.Schema}))}
	measured := check.Must(m.Report(sets, model.ReportOptions{}))[0]
	// The slope is 1 and a's deviation 2, so the residuals are ±2 and the penalty is 2 × 2.
	check.AllClose(t, "penalty, loss, value", []float64{m.Settings.L1, measured.Loss, measured.Value}, []float64{2, 2, 6}, 1e-5)

	var text strings.Builder
	bare := &model.Model{Coefficients: []float64{1}, Settings: model.Settings{L1: 1}}
	check.Must(0, bare.Write(&text))
	check.Contains(t, text.String(), `"version": 4`)
	bare.Settings.L1 = -1
	check.Error(t, bare.Write(&text), "l1 is -1")
}

func TestAModelIsWrittenInTheOldestVersionThatHoldsIt(t *testing.T) {
	paths := check.Must(filepath.Glob("testdata/v*.json"))
	for _, path := range paths {
		var saved strings.Builder
		check.Must(0, check.Must(model.Load(path)).Write(&saved))
		if saved.String() != string(check.Must(os.ReadFile(path))) {
			t.Errorf("%s is written back as %s", path, &saved)
		}
	}
}

func TestModelsRoundTripExactly(t *testing.T) {
	odd := versionOne()
	odd.Schema.Fields[1].Levels = []string{"", "<\"é\n>"}
	odd.Objectives[0].Pair = data.Pair{Positive: "3", Negative: "8"}
	odd.Settings.Seed = math.MaxUint64
	odd.Settings.Preferences = []float64{1, 2}
	odd.Settings.Offsets = []float64{0.1, 0}
	for _, m := range []*model.Model{
		versionOne(), odd,
		{Coefficients: []float64{0, 1.0 / 3, math.MaxFloat64, math.SmallestNonzeroFloat64}},
		{Coefficients: []float64{1, 2}, Schema: &data.Schema{Width: 3, LIBSVM: true, Group: "1"}},
	} {
		path := filepath.Join(t.TempDir(), "model.json")
		if err := m.Save(path); err != nil {
			t.Fatal(err)
		}
		same(t, check.Must(model.Load(path)), m)
	}
}

func TestByteOrderMarksAreAccepted(t *testing.T) {
	text := string(check.Must(os.ReadFile(fixture)))
	for _, saved := range []string{"\ufeff" + text, check.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text))} {
		same(t, check.Must(model.Read(strings.NewReader(saved))), versionOne())
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	text := strings.Join(strings.Fields(string(check.Must(os.ReadFile(fixture)))), "")
	edit := func(from, to string) string { return strings.Replace(text, from, to, 1) }
	for phrase, content := range map[string]string{
		"it is empty":                   "",
		"not a model: invalid":          "x,y\n1,2\n",
		"lacks the format":              `{"coefficients":[1]}`,
		"or a version":                  edit(`"version":1`, `"version":0`),
		"version 99, and this release":  edit(`"version":1`, `"version":99,"new":true`),
		"something follows":             text + text,
		`unknown field "divide_bx"`:     edit("divide_by", "divide_bx"),
		"no intercept":                  edit(`"intercept":-2.186397693171081,`, ""),
		`"x" has no value`:              edit("0.9701245984646426", "null"),
		"1e999":                         edit("0.9701245984646426", "1e999"),
		"names are not those":           edit("town=a", "town=c"),
		"3 coefficients do not fit":     edit(`["a","b"]`, `["a"]`),
		"3 positive deviations":         edit("0.05,", "0,"),
		"cannot divide":                 edit(`"divide_by":10`, `"divide_by":1e-320`),
		`"x" has the effect -1`:         edit(`"stop"`, `"effects":[{"name":"x","effect":-1}],"stop"`),
		"negative lambda":               edit(`"lambda":0.1`, `"lambda":-1`),
		`unknown loss "hinge"`:          edit("logistic", "hinge"),
		"the model has no coefficients": `{"format":"asmop-model","version":1,"intercept":0}`,
		"1 coefficients do not fit":     `{"format":"asmop-model","version":1,"intercept":0,"schema":{"width":1099511627776},"coefficients":[{"value":1}]}`,
	} {
		path := check.File(t, "model.json", content)
		_, err := model.Load(path)
		check.Error(t, err, path, phrase)
	}
	for end := 1; end < len(text); end++ {
		_, err := model.Read(strings.NewReader(text[:end]))
		check.Error(t, err, "truncated")
	}
}

func TestAFailedSaveKeepsTheOldFile(t *testing.T) {
	path := check.File(t, "model.json", "old")
	check.Error(t, (&model.Model{Coefficients: []float64{math.NaN()}}).Save(path), "not finite")
	if text, files := check.Must(os.ReadFile(path)), check.Must(os.ReadDir(filepath.Dir(path))); string(text) != "old" || len(files) != 1 {
		t.Errorf("the file holds %q, among %v", text, files)
	}
}

func TestAModelSurvivesInsideOtherJSON(t *testing.T) {
	type release struct{ Model model.Model }
	var got release
	check.Must(0, json.Unmarshal(check.Must(json.Marshal(release{model.Model{Coefficients: []float64{1, 2}, Intercept: 3}})), &got))
	check.AllClose(t, "model", append(got.Model.Coefficients, got.Model.Intercept), []float64{1, 2, 3}, 0)
	check.Error(t, json.Unmarshal([]byte(`{"Model": {"intercept": 3}}`), &got), "not a model")
}
