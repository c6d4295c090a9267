package model_test

import (
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

func TestKindsOpenWhole(t *testing.T) {
	m := check.Must(model.Load("testdata/v4-kinds.json"))
	if s := m.Schema; !s.TextLabels || s.Vectors["v"] != 2 || s.Fields[0].Unit != "$" || s.Fields[3].Kind != data.KindDuration {
		t.Errorf("got %+v", s)
	}
	set := check.Must(readFor(m, "price,paid,day,wait,town,v[1],v[2],y\n$5,true,2024-01-01,12:00:00,a,1,2,01\n"))[0]
	want := m.Intercept
	for j, feature := range []float64{5, 1, 19723, 0.5, 1, 0, 1, 2} {
		want += feature * m.Coefficients[j]
	}
	check.AllClose(t, "score", check.Must(m.Scores(set.X)), []float64{want}, 1e-11)
	check.Close(t, "accuracy", *check.Must(m.Report([]*data.Set{set}, model.ReportOptions{}))[0].Accuracy, 1, 0)
}

// pyarrow wrote typed.parquet, with durations in seconds, dates, booleans and the strings 01 and 2
// as labels. Release 1949898 fitted v1-typed.json to it, and gave these scores.
func TestAModelWithoutKindsReadsAsItDid(t *testing.T) {
	m := check.Must(model.Load("testdata/v1-typed.json"))
	want := []float64{-1.4591656239631847, 0.3206676413463858, 1.0251165576664178, -0.4682478601054862, -1.4443349476110496, 2.4429464956534153}
	sets := check.Must(data.Load([]string{"testdata/typed.parquet"}, data.Options{Schema: m.Schema}))
	check.AllClose(t, "scores", check.Must(m.Scores(sets[0].X)), want, 1e-14)
	check.Close(t, "accuracy", *check.Must(m.Report(sets, model.ReportOptions{}))[0].Accuracy, 1, 0)

	p, record := check.Must(m.Predictor()), map[string]string{"wait": "60", "day": "2024-01-01", "paid": "TRUE"}
	check.Close(t, "record", check.Must(p.ScoreRecord(record)), want[0], 1e-14)
	for _, wait := range []string{"00:01:00", "$60", "true"} {
		record["wait"] = wait
		_, err := p.ScoreRecord(record)
		check.Error(t, err, `column "wait"`)
	}
}

func TestARecordIsTakenOrRefusedAsAFileIs(t *testing.T) {
	m := check.Must(model.Load("testdata/v4-kinds.json"))
	p := check.Must(m.Predictor())
	taken := 0
	for _, column := range []string{"price", "paid", "day", "wait", "town", "v[1]", "v[3]"} {
		for text := range strings.SplitSeq("1|2.5|$1,200|€3|46%|True|yes|2024-02-29 12:00| 2024-03-01 |P1D|b|B|NA|1 000", "|") {
			record := map[string]string{"price": "1", "paid": "0", "day": "2024-01-01", "wait": "10:00", "town": "a", "v[1]": "1", "v[2]": "1"}
			record[column] = text
			var names, cells []string
			for name, value := range record {
				names, cells = append(names, name), append(cells, value)
			}
			sets, fileErr := readFor(m, strings.Join(names, "\t")+"\n"+strings.Join(cells, "\t")+"\n")
			score, err := p.ScoreRecord(record)
			if (err == nil) != (fileErr == nil) {
				t.Errorf("%s=%q: the record gives %v, and the file %v", column, text, err, fileErr)
			} else if err == nil {
				check.Close(t, column+"="+text, score, check.Must(m.Scores(sets[0].X))[0], 1e-11)
				taken++
			}
		}
	}
	// By column: 5 prices, 3 booleans, 2 times, 1 duration, 14 levels and 7 numbers.
	if taken != 32 {
		t.Errorf("%d cells were taken", taken)
	}
	record := map[string]string{"price": "$5.50", "paid": "True", "day": "2024-01-01T10:00Z", "wait": "P1D", "town": "a", "v[1]": "1", "v[2]": "1"}
	if n := testing.AllocsPerRun(10, func() { check.Must(p.ScoreRecord(record)) }); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestImpossibleKindsAreRefused(t *testing.T) {
	m := check.Must(model.Load("testdata/v4-kinds.json"))
	for kind, phrase := range map[data.Kind]string{"colour": `unknown kind "colour"`, data.KindText: "has levels if it is text"} {
		m.Schema.Fields[1].Kind = kind
		_, err := m.Predictor()
		check.Error(t, err, `"paid"`, phrase)
		_, err = readFor(m, "paid\n1\n")
		check.Error(t, err, `"paid"`, phrase)
	}
}
