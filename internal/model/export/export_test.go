package export_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/export"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

var nan = math.NaN()

func exported(t *testing.T, m *model.Model, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := m.Export(path); err != nil {
		t.Fatal(err)
	}
	return check.Must(os.ReadFile(path))
}

func equal(t *testing.T, name string, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: got %q; want %q", name, got, want)
	}
}

// towns scores (10 × x + 20 for the town "a", or 40 for "")/10 − 3. A gap in x is 0.5.
func towns() *model.Model {
	return &model.Model{
		Coefficients: []float64{10, 40, 20},
		Intercept:    -3,
		DivideBy:     10,
		Classes:      data.Pair{Positive: "für", Negative: "no"},
		Schema: &data.Schema{
			Named:   true,
			Fields:  []data.Field{{Name: "x"}, {Name: "town", Levels: []string{"", "a"}}},
			Missing: data.MissingMean,
			Means:   map[string]float64{"x": 0.5},
		},
	}
}

func TestONNXTakesRawColumns(t *testing.T) {
	file := exported(t, towns(), "m.onnx")
	got := run(file, map[string]tensor{"x": numbers(1, nan, 3+math.Log(3), 1), "town": texts("a", "a", "unseen", "")})
	check.AllClose(t, "score", got["score"].numbers(), []float64{0, -0.5, math.Log(3), 2}, 1e-15)
	check.AllClose(t, "probabilities", got["probabilities"].numbers()[4:6], []float64{0.25, 0.75}, 1e-15)
	equal(t, "label", got["label"].texts(), "no", "no", "für", "für")
	entry := parse(file).child(14)
	equal(t, "metadata", []string{entry.text(1), entry.text(2)}, "classes", `["no","für"]`)
}

func TestONNXGivesNoClassToAGapWithoutAMean(t *testing.T) {
	m := towns()
	m.Schema.Missing = data.MissingDrop
	got := run(exported(t, m, "m.onnx"), map[string]tensor{"x": numbers(nan, 0), "town": texts("a", "a")})
	equal(t, "label", got["label"].texts(), "", "no")
}

func TestONNXFindsLevelsInOtherSpellings(t *testing.T) {
	m := &model.Model{
		Coefficients: []float64{1, 2, 3, 4, 5, 6},
		Schema:       &data.Schema{Named: true, Fields: []data.Field{{Name: "c", Levels: []string{"01", "1", "1.0", "2.0", "True", "é"}}}},
	}
	got := run(exported(t, m, "m.onnx"), map[string]tensor{
		"c": texts("01", "1", "1.0", "1.00", "2", "tRUE", "e\u0301", "  1 ", "001", "É", ""),
	})
	check.AllClose(t, "score", got["score"].numbers(), []float64{1, 2, 3, 2, 4, 5, 6, 2, 0, 0, 0}, 0)
}

func TestONNXPicksTheUsedElementsOfAList(t *testing.T) {
	m := &model.Model{
		Coefficients: []float64{1, 10, 100},
		Schema:       &data.Schema{Named: true, Fields: []data.Field{{Name: "v[1]"}, {Name: "w[1]"}, {Name: "v[3]"}}, Vectors: map[string]int{"v": 3}},
	}
	got := run(exported(t, m, "m.onnx"), map[string]tensor{"v": numbers(1, nan, 3).reshaped(1, 3), "w[1]": numbers(2)})
	check.AllClose(t, "score", got["score"].numbers(), []float64{321}, 0)
}

func TestEverySavedVersionScoresAsInGo(t *testing.T) {
	for _, c := range []struct {
		name, csv string
		inputs    map[string]tensor
	}{
		{"v1", "x,town\n3,a\n,b\n5,c\n", map[string]tensor{"x": numbers(3, nan, 5), "town": texts("a", "b", "c")}},
		{"v1-typed", "wait,day,paid\n9,2024-01-02,TRUE\n", map[string]tensor{"wait": numbers(9), "day": texts("2024-01-02"), "paid": texts("TRUE")}},
		{"v2", "x,town\n3,b\n4,\n", map[string]tensor{"x": numbers(3, 4), "town": texts("b", "")}},
		{"v4", "x\n3\n", map[string]tensor{"x": numbers(3)}},
		{"v4-kinds", "price,paid,day,wait,town,v[1],v[2]\n$2,true,1970-01-11,36:00:00,b,5,7\n", map[string]tensor{
			"price": numbers(2), "paid": numbers(1), "day": numbers(10), "wait": numbers(1.5), "town": texts("b"), "v": numbers(5, 7).reshaped(1, 2),
		}},
	} {
		m := check.Must(model.Load("../../../model/testdata/" + c.name + ".json"))
		set := check.Must(data.Read(strings.NewReader(c.csv), "new.csv", data.Options{Schema: m.Schema}))
		got := run(exported(t, m, "m.onnx"), c.inputs)
		check.AllClose(t, c.name, got["score"].numbers(), check.Must(m.Scores(set.X)), 1e-12)
	}
}

func TestSoftmaxAtEveryPointOfAFront(t *testing.T) {
	front := check.Must(model.Load("../../../model/testdata/v3.json"))
	for i := range front.Front {
		m := check.Must(front.AtPoint(i))
		x := []float64{-3, 8}
		var want []float64
		err := m.Probabilities(check.Must(kernels.NewDense(2, 1, x)), func(_ int, p []float64) { want = append(want, p...) })
		if err != nil {
			t.Fatal(err)
		}
		got := run(exported(t, m, "m.onnx"), map[string]tensor{"x": numbers(x...)})
		check.AllClose(t, "probabilities", got["probabilities"].numbers(), want, 1e-14)
		equal(t, "label", got["label"].texts(), "red", "blue")
	}
}

// A savedArray is a member of a .npz file.
type savedArray struct {
	header string // the type and the shape
	data   []byte
}

var npyHeader = regexp.MustCompile(`^\{'descr': '(.*)', 'fortran_order': False, 'shape': (\(.*\))\} *\n$`)

func readNPZ(t *testing.T, file []byte) map[string]savedArray {
	arrays := map[string]savedArray{}
	for _, member := range check.Must(zip.NewReader(bytes.NewReader(file), int64(len(file)))).File {
		content := check.Must(io.ReadAll(check.Must(member.Open())))
		start := 10 + int(binary.LittleEndian.Uint16(content[8:]))
		match := npyHeader.FindStringSubmatch(string(content[10:start]))
		if string(content[:8]) != "\x93NUMPY\x01\x00" || start%64 != 0 || match == nil {
			t.Fatalf("%s starts with %q", member.Name, content[:start])
		}
		arrays[strings.TrimSuffix(member.Name, ".npy")] = savedArray{match[1] + " " + match[2], content[start:]}
	}
	return arrays
}

// String gives the header and the elements.
func (a savedArray) String() string {
	words := []string{a.header}
	kind, _, _ := strings.Cut(a.header, " ")
	if length, isText := strings.CutPrefix(kind, "<U"); isText {
		runes := make([]rune, len(a.data)/4)
		check.Must(binary.Decode(a.data, binary.LittleEndian, runes))
		for text := range slices.Chunk(runes, check.Must(strconv.Atoi(length))) {
			words = append(words, strings.TrimRight(string(text), "\x00"))
		}
		return strings.Join(words, " ")
	}
	for word := range slices.Chunk(a.data, 8) {
		bits := binary.LittleEndian.Uint64(word)
		value := math.Float64frombits(bits)
		if kind == "<i8" {
			value = float64(int64(bits))
		}
		words = append(words, strconv.FormatFloat(value, 'g', -1, 64))
	}
	return strings.Join(words, " ")
}

func TestOutputsAndEstimatorFollowTheLoss(t *testing.T) {
	plain := func(classes data.Pair, objectives ...model.Objective) *model.Model {
		return &model.Model{Coefficients: []float64{2, 3}, Intercept: 1, Classes: classes, Objectives: objectives}
	}
	squares := model.Objective{Loss: kernels.LeastSquares}
	classes := []model.Class{
		{Name: "1", Intercept: 1, Coefficients: []float64{1, 2}},
		{Name: "2", Intercept: 5, Coefficients: []float64{3, 7}},
		{Name: "03", Intercept: 6, Coefficients: []float64{8, 9}},
	}
	for _, c := range []struct {
		model   *model.Model
		outputs []string
		arrays  map[string]string // "" for one that must be absent
	}{
		{plain(data.Pair{}, squares), []string{"score"}, map[string]string{
			"estimator_name": "<U16 () LinearRegression", "coef_": "<f8 (2,) 2 3", "intercept_": "<f8 () 1",
			"n_features_in_": "<i8 () 2", "classes_": "", "feature_names_in_": "", "fill_values_": "<f8 (2,) NaN NaN",
		}},
		{plain(data.Pair{Positive: "0", Negative: "7"}, squares), []string{"label", "score"}, map[string]string{
			"estimator_name": "<U15 () RidgeClassifier", "coef_": "<f8 (1,2,) 2 3", "intercept_": "<f8 (1,) 1", "classes_": "<i8 (2,) 7 0",
		}},
		{
			plain(data.Pair{},
				model.Objective{Loss: kernels.LeastSquares, Pair: data.Pair{Positive: "a", Negative: "b"}},
				model.Objective{Loss: kernels.Logistic, Pair: data.Pair{Positive: "c", Negative: "d"}}),
			[]string{"label a:b", "label c:d", "probabilities", "score"},
			map[string]string{"estimator_name": "<U18 () LogisticRegression", "classes_": "<i8 (2,) -1 1"},
		},
		{&model.Model{PerClass: classes}, []string{"label", "probabilities", "score"}, map[string]string{
			"coef_": "<f8 (3,2,) 1 2 3 7 8 9", "intercept_": "<f8 (3,) 1 5 6", "classes_": "<U2 (3,) 1 2 03",
		}},
		{&model.Model{PerClass: classes[:2]}, []string{"label", "probabilities", "score"}, map[string]string{
			"coef_": "<f8 (1,2,) 2 5", "intercept_": "<f8 (1,) 4", "classes_": "<i8 (2,) 1 2",
		}},
	} {
		got := run(exported(t, c.model, "m.ONNX"), map[string]tensor{"X": numbers(1, 2).reshaped(1, 2)})
		equal(t, "outputs", slices.Sorted(maps.Keys(got)), c.outputs...)
		checkArrays(t, exported(t, c.model, "m.npz"), c.arrays)
	}
}

func checkArrays(t *testing.T, file []byte, want map[string]string) {
	t.Helper()
	arrays := readNPZ(t, file)
	for name, text := range want {
		equal(t, name, []string{arrays[name].String()}, text)
	}
}

func TestNPZOfATable(t *testing.T) {
	checkArrays(t, exported(t, towns(), "m.npz"), map[string]string{
		"coef_":             "<f8 (1,3,) 1 4 2",
		"classes_":          "<U3 (2,) no für",
		"feature_names_in_": "<U6 (3,) x town= town=a",
		"fill_values_":      "<f8 (3,) 0.5 NaN NaN",
	})
}

func TestAnExponentialResponseGivesAMean(t *testing.T) {
	poisson := *loss.Of(loss.PoissonID)
	m := &export.Model{Coefficients: [][]float64{{math.Ln2}}, Intercepts: []float64{0}, Head: &head.Head{Loss: &poisson}}
	write := func(name string) ([]byte, error) {
		var file bytes.Buffer
		err := check.Must(export.FormatOf(name))(m, &file)
		return file.Bytes(), err
	}
	got := run(check.Must(write("m.onnx")), map[string]tensor{"X": numbers(3).reshaped(1, 1)})
	check.AllClose(t, "mean", got["mean"].numbers(), []float64{8}, 1e-14)
	checkArrays(t, check.Must(write("m.npz")), map[string]string{"estimator_name": "<U16 () PoissonRegressor"})

	poisson.Response = "probit"
	_, err := write("m.onnx")
	check.Error(t, err, `"probit"`)
}

func TestEveryLossHasTheResponseOfItsMean(t *testing.T) {
	atOne := map[loss.Response]float64{loss.IdentityResponse: 1, loss.ExpResponse: math.E, loss.SigmoidResponse: math.E / (1 + math.E)}
	for i := range loss.Names() {
		d := loss.Of(i)
		if d.PerClass() != (d.Response == loss.SoftmaxResponse) {
			t.Errorf("%s has the response %q", d.Name, d.Response)
		}
		if !d.PerClass() {
			check.Close(t, d.Name, d.Mean(1), atOne[d.Response], 1e-15)
		}
	}
}

func TestAColumnKeepsTheNameOfAnOutput(t *testing.T) {
	m := &model.Model{Coefficients: []float64{2}, Schema: &data.Schema{Named: true, Fields: []data.Field{{Name: "score"}}}}
	got := run(exported(t, m, "m.onnx"), map[string]tensor{"score": numbers(3)})
	check.AllClose(t, "score_", got["score_"].numbers(), []float64{6}, 0)
}

func TestRefusalsNameTheirCauseAndKeepTheFile(t *testing.T) {
	twice := towns()
	twice.Schema.Fields[0].Name = "town"
	huge := towns()
	huge.DivideBy = 1e-307
	for _, c := range []struct {
		model      *model.Model
		name, want string
	}{
		{towns(), "m.pmml", "must end in .onnx"},
		{twice, "m.onnx", `"town" is empty or repeated`},
		{huge, "m.npz", `"town=" overflows`},
		{&model.Model{}, "m.onnx", "no coefficients"},
	} {
		path := check.File(t, c.name, "old")
		check.Error(t, c.model.Export(path), c.name, c.want)
		equal(t, c.name, []string{string(check.Must(os.ReadFile(path)))}, "old")
	}
}
