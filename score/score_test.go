package score_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/score"
)

// townModel scores 0.5 + age + 5 in Köln or 10 in Wien − 2·hours.
func townModel() *model.Model {
	return &model.Model{
		Coefficients: []float64{2, 10, 20, -4}, Intercept: 0.5, DivideBy: 2,
		Classes: data.Pair{Positive: "yes", Negative: "no"},
		Schema: &data.Schema{
			Named: true, First: 1, Width: 3, Missing: data.MissingMean, Means: map[string]float64{"age": 30},
			Fields: []data.Field{{Name: "age"}, {Name: "town", Levels: []string{"Köln", "Wien"}}, {Name: "hours"}},
		},
	}
}

// load passes a model through its file.
func load(m *model.Model) *score.Model {
	return check.Must(score.Read(strings.NewReader(string(check.Must(m.MarshalJSON())))))
}

func TestEveryVersionScoresAsTheKernelsDo(t *testing.T) {
	cells := map[data.Kind]string{
		"": "2.5", data.KindNumber: "1 200.5", data.KindBoolean: "TRUE", data.KindTime: "2024-01-03", data.KindDuration: "36:00:00",
	}
	paths := check.Must(filepath.Glob("../model/testdata/v*.json"))
	if len(paths) < 4 {
		t.Fatalf("the models are %q", paths)
	}
	for _, path := range paths {
		whole := check.Must(model.Load(path))
		record := map[string]string{}
		var header, row []string
		for _, field := range whole.Schema.Fields {
			record[field.Name] = cells[field.Kind]
			if field.Levels != nil {
				record[field.Name] = field.Levels[len(field.Levels)-1]
			}
			header, row = append(header, field.Name), append(row, record[field.Name])
		}
		var file strings.Builder
		check.Must(0, csv.NewWriter(&file).WriteAll([][]string{header, row}))
		x := check.Must(data.Read(strings.NewReader(file.String()), path, data.Options{Schema: whole.Schema, Delimiter: ','})).X

		var r score.Result
		check.Must(0, check.Must(score.Load(path)).Record(&r, record))
		if whole.PerClass == nil {
			check.Close(t, path, r.Score, check.Must(whole.Scores(x))[0], 1e-12)
		} else {
			check.Must(0, whole.Probabilities(x, func(_ int, want []float64) { check.AllClose(t, path, r.Probabilities, want, 1e-12) }))
		}
	}
}

func TestTwoClassesAreClassifiedAsManyAre(t *testing.T) {
	two := &model.Model{Coefficients: []float64{math.Log(3)}, Classes: data.Pair{Positive: "b", Negative: "a"}}
	many := &model.Model{PerClass: []model.Class{{Name: "a", Coefficients: []float64{0}}, {Name: "b", Coefficients: []float64{math.Log(3)}}}}
	for _, m := range []*score.Model{load(two), load(many)} {
		var r score.Result
		for x, want := range map[float64]struct {
			class string
			odds  float64
		}{1: {"b", 3}, 0: {"a", 1}, -2: {"a", 1.0 / 9}} {
			check.Must(0, m.Row(&r, []float64{x}))
			check.AllClose(t, "probabilities", r.Probabilities, []float64{1 / (1 + want.odds), want.odds / (1 + want.odds)}, 1e-15)
			if r.Class != want.class || !slices.Equal(m.Classes(), []string{"a", "b"}) {
				t.Errorf("at %v the class is %q of %q", x, r.Class, m.Classes())
			}
		}
		check.Must(0, m.Row(&r, []float64{1}))
		check.AllClose(t, "score and value", []float64{r.Score, r.Value}, []float64{math.Log(3), 0.75}, 1e-15)
	}
}

func TestTheLossAndThePairsDecideTheResult(t *testing.T) {
	squares := model.Objective{Loss: kernels.LeastSquares}
	first, second := model.Objective{Pair: data.Pair{Positive: "3", Negative: "8"}}, model.Objective{Pair: data.Pair{Positive: "4", Negative: "9"}}
	for want, m := range map[string]*model.Model{
		`2.00 "" [] []`:                   {Objectives: []model.Objective{squares}},
		`2.00 "y" [] ["n" "y"]`:           {Objectives: []model.Objective{squares}, Classes: data.Pair{Positive: "y", Negative: "n"}},
		`0.88 "y" [0.12 0.88] ["n" "y"]`:  {Objectives: []model.Objective{squares, {}}, Classes: data.Pair{Positive: "y", Negative: "n"}},
		`0.88 "3" [0.12 0.88] ["8" "3"]`:  {Objectives: []model.Objective{first, first}},
		`0.88 "1" [0.12 0.88] ["-1" "1"]`: {Objectives: []model.Objective{first, second}},
	} {
		m.Coefficients = []float64{2}
		var r score.Result
		check.Must(0, load(m).Row(&r, []float64{1}))
		if got := fmt.Sprintf("%.2f %q %.2f %q", r.Value, r.Class, r.Probabilities, load(m).Classes()); got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}

func TestUnseenLevelsAreNamed(t *testing.T) {
	m := load(townModel())
	var r score.Result
	for _, c := range []struct {
		town   string
		score  float64
		unseen []string
	}{{"Graz", -0.5, []string{"town"}}, {" Ko\u0308ln", 4.5, nil}, {"", -0.5, []string{"town"}}, {"Wien", 9.5, nil}} {
		check.Must(0, m.Record(&r, map[string]string{"age": "1", "TOWN": c.town, "hours": "1"}))
		if r.Score != c.score || !slices.Equal(r.Unseen, c.unseen) {
			t.Errorf("%q gives %+v", c.town, r)
		}
	}
}

func TestABatchHasTheScoresOfItsRows(t *testing.T) {
	scores := make([]float64, 2)
	check.Must(0, load(townModel()).Batch(scores, []float64{40, 0, 1, 1, math.NaN(), 1, 0, 2.5}))
	check.AllClose(t, "one score", scores, []float64{48.5, 30.5}, 0)

	many := load(&model.Model{PerClass: []model.Class{
		{Name: "a", Coefficients: []float64{1, 2, 3, 4, 5}, Intercept: 100},
		{Name: "b", Coefficients: []float64{0, 0, 0, 0, -1}},
	}})
	scores = make([]float64, 4)
	check.Must(0, many.Batch(scores, []float64{1, 1, 1, 1, 1, 5, 4, 3, 2, 10}))
	check.AllClose(t, "softmax", scores, []float64{115, -1, 180, -10}, 0)
}

func TestRowsThatCannotBeScored(t *testing.T) {
	m := load(townModel())
	for phrase, row := range map[string][]float64{
		"1 features, but the model has 4": {1},
		`column "hours" is missing`:       {math.NaN(), 0, 1, math.NaN()},
		`"age" is +Inf`:                   {math.Inf(1), 0, 1, 1},
		"overflows":                       {1, 0, 1, 1e308},
	} {
		r := score.Result{Score: 1, Class: "stale"}
		check.Error(t, m.Row(&r, row), phrase)
		if r.Score != 0 || r.Class != "" || len(r.Probabilities) > 0 {
			t.Errorf("an error leaves %+v", r)
		}
	}
	check.Error(t, m.Batch(make([]float64, 2), []float64{1, 0, 1, 1, 1, 0, 1, math.NaN()}), "row 1", "missing")
	check.Error(t, m.Batch(make([]float64, 1), make([]float64, 5)), "do not divide")
	check.Error(t, m.Batch(make([]float64, 1), make([]float64, 8)), "room for 1")
	_, err := score.Load(check.File(t, "model.json", "x,y"))
	check.Error(t, err, "model.json", "not a model")
}

func TestIndicesTakeTheirMeans(t *testing.T) {
	schema := &data.Schema{First: 1, Width: 4, LIBSVM: true, Drop: []string{"2"}, Missing: data.MissingMean, Means: map[string]float64{"4": 7}}
	var r score.Result
	check.Must(0, load(&model.Model{Coefficients: []float64{1, 10, 100}, Schema: schema}).Record(&r, map[string]string{"2": "5", "3": "2", "4": "NaN", "qid": "1"}))
	check.Close(t, "score", r.Score, 720, 0)
}

func TestALIBSVMRecordIsSummedInTheOrderOfItsColumns(t *testing.T) {
	const spacing = 7 // of the record's indices
	for _, count := range []int{3, 64, 65, 2048, 2049, 6001} {
		// Doubles near 2⁶⁰ are 256 apart, so it absorbs each 1 that is added while it is in the sum. The
		// values are 2⁶⁰, ones, −2⁶⁰ and ones again, and in that order only the last ones count.
		record := map[string]string{}
		for k := range count {
			record[strconv.Itoa(1+k*spacing)] = "1"
		}
		lastOnes := count / 2
		record["1"] = "1152921504606846976"
		record[strconv.Itoa(1+(count-1-lastOnes)*spacing)] = "-1152921504606846976"

		width := count * spacing
		m := load(&model.Model{Coefficients: slices.Repeat([]float64{1}, width), Schema: &data.Schema{First: 1, Width: width, LIBSVM: true}})
		var r score.Result
		allocations := testing.AllocsPerRun(20, func() {
			check.Must(0, m.Record(&r, record))
			if r.Score != float64(lastOnes) {
				t.Fatalf("%d entries have the score %v; want %d", count, r.Score, lastOnes)
			}
		})
		if allocations > 0 {
			t.Errorf("%d entries take %v allocations", count, allocations)
		}
	}
}

func TestBothOrdersOfUTF16AreRead(t *testing.T) {
	text := string(check.Must(os.ReadFile("../model/testdata/v1.json")))
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		saved := check.Must(unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text))
		if got := check.Must(score.Read(strings.NewReader(saved))).Features(); !slices.Equal(got, []string{"x", "town=a", "town=b"}) {
			t.Errorf("the features are %q", got)
		}
	}
}

func TestScoringDoesNotAllocate(t *testing.T) {
	town, kinds := load(townModel()), check.Must(score.Load(kindsModel))
	softmax := check.Must(score.Load("../model/testdata/v3.json"))
	indexed := load(&model.Model{Coefficients: []float64{1}, Schema: &data.Schema{First: 1, Width: 1, LIBSVM: true}})
	zeros, scores := make([]float64, len(softmax.Features())), make([]float64, 1)
	var r score.Result
	run := func() {
		check.Must(0, town.Row(&r, []float64{math.NaN(), 0, 1, 1}))
		check.Must(0, town.Batch(scores, []float64{1, 0, 1, 1}))
		check.Must(0, softmax.Row(&r, zeros))
		check.Must(0, indexed.Record(&r, map[string]string{"1": "2", "qid": "3"}))
		check.Must(0, town.Record(&r, map[string]string{"AGE": "NA", "town": "Ko\u0308ln", "hours": " 1.5"}))
		if testing.Short() {
			return // under the race detector, regular expressions allocate
		}
		check.Must(0, kinds.Record(&r, map[string]string{
			"price": "$1,200.50", "paid": "yes", "day": "2024-05-31T18:30:00+02:00", "wait": "P1DT12H", "town": "Graz", "v[1]": "−1 000", "v[2]": "true",
		}))
	}
	if n := testing.AllocsPerRun(100, run); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
