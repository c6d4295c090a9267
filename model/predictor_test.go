package model_test

import (
	"math"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

func recordModel() *model.Model {
	return &model.Model{
		Coefficients: []float64{2, 10, 20, -4}, Intercept: 0.5, DivideBy: 2,
		Schema: &data.Schema{
			Named: true, First: 1, Width: 3, Missing: data.MissingMean, Means: map[string]float64{"age": 30, "hours": 5},
			Fields: []data.Field{{Name: "age"}, {Name: "town", Levels: []string{"Köln", "Wien"}}, {Name: "hours"}},
		},
	}
}

func TestRecordsScoreAsTheirFileDoes(t *testing.T) {
	m := recordModel()
	p := check.Must(m.Predictor())
	file := "hours;town;age\n"
	var scores []float64
	for _, cells := range [][]string{{"1", "Wien", "40"}, {" 2.5", " Ko\u0308ln", "NA"}, {"", "Graz", "1 000"}} {
		record := map[string]string{"hours": cells[0], "town": cells[1], "age": cells[2], "other": "x"}
		scores = append(scores, check.Must(p.ScoreRecord(record)))
		file += strings.Join(cells, ";") + "\n"
	}
	check.AllClose(t, "records", scores, []float64{48.5, 30.5, 990.5}, 0)
	set := check.Must(data.Read(strings.NewReader(file), "new", data.Options{Schema: m.Schema}))
	check.AllClose(t, "the file", check.Must(m.Scores(set.X)), scores, 0)
	check.AllClose(t, "rows", []float64{p.Score([]float64{40, 0, 1, 1}), p.Score([]float64{math.NaN(), 1, 0, 2.5})}, scores[:2], 0)
}

func TestARecordOfIndicesLeavesOutItsZeros(t *testing.T) {
	m := &model.Model{Coefficients: []float64{1, 10, 100}, Schema: &data.Schema{First: 1, Width: 3, LIBSVM: true}}
	check.Close(t, "score", check.Must(check.Must(m.Predictor()).ScoreRecord(map[string]string{"3": "2", "1": "4", "9": "1"})), 204, 0)
}

func TestRecordsThatCannotBeScored(t *testing.T) {
	m := recordModel()
	m.Schema.Missing = data.MissingError
	p := check.Must(m.Predictor())
	for phrase, record := range map[string]map[string]string{
		`lacks the model's column "town"`: {"age": "1", "hours": "1"},
		`column "age" is missing`:         {"age": "?", "town": "Wien", "hours": "1"},
		`"hours": "many" is not a number`: {"age": "1", "town": "Wien", "hours": "many"},
		"overflows":                       {"age": "1", "town": "Wien", "hours": "1e308"},
	} {
		_, err := p.ScoreRecord(record)
		check.Error(t, err, phrase)
	}
	check.Panics(t, func() { p.Score([]float64{1}) }, "1 features", "has 4")
	_, err := (&model.Model{}).Predictor()
	check.Error(t, err, "no coefficients")
}

func TestPredictorsDoNotAllocate(t *testing.T) {
	p, row := check.Must(recordModel().Predictor()), []float64{math.NaN(), 0, 1, 1}
	record := map[string]string{"age": "NA", "town": "Graz", "hours": " 1.5"}
	score := func() {
		p.Score(row)
		check.Must(p.ScoreRecord(record))
	}
	if n := testing.AllocsPerRun(10, score); n > 0 {
		t.Errorf("%v allocations", n)
	}
}
