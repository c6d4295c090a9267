package score_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/score"
)

// kindsModel has a column of every kind.
const kindsModel = "../model/testdata/v4-kinds.json"

type place struct{ Town string }

type order struct {
	*place
	Cost  float32 `asmop:"price"`
	Paid  bool
	Day   time.Time
	Wait  *time.Duration
	V     []int16
	Other map[string]int `asmop:"-"`
}

func scoreOne[T any](m *score.Model, row T) (score.Result, error) {
	var r score.Result
	binding, err := score.Bind[T](m)
	if err == nil {
		err = binding.Score(&r, &row)
	}
	return r, err
}

func TestAStructScoresEveryKindWithoutAllocating(t *testing.T) {
	binding := check.Must(score.Bind[order](check.Must(score.Load(kindsModel))))
	day := time.Date(2024, 1, 2, 14, 0, 0, 0, time.FixedZone("", 2*60*60))
	town, wait, v := &place{"b"}, new(36*time.Hour), []int16{-3, 4}
	var r score.Result
	run := func() {
		check.Must(0, binding.Score(&r, &order{place: town, Cost: 2.5, Paid: true, Day: day, Wait: wait, V: v}))
	}
	if n := testing.AllocsPerRun(10, run); n > 0 {
		t.Errorf("%v allocations", n)
	}
	m := check.Must(model.Load(kindsModel))
	want := m.Intercept
	for j, feature := range []float64{2.5, 1, 19724.5, 1.5, 0, 1, -3, 4} {
		want += feature * m.Coefficients[j]
	}
	check.Close(t, "score", r.Score, want, 1e-12)
}

func TestStructsFitAndScoreAsTheirCSVDoes(t *testing.T) {
	type loan struct {
		Income *float64
		Term   int    `asmop:"term,text"`
		Job    string `asmop:"job"`
		Sex    string `asmop:"sex,group"`
		Repaid string `asmop:"repaid,label"`
	}
	rng := check.Rand(1)
	loans := make([]loan, 300)
	file := "Income,term,job,sex,repaid\n"
	for i := range loans {
		l := loan{Term: 12 << rng.IntN(3), Job: []string{"cook", "nurse"}[rng.IntN(2)], Sex: []string{"f", "m"}[rng.IntN(2)], Repaid: "No"}
		income := ""
		if i%7 > 0 {
			l.Income = new(rng.NormFloat64())
			income = fmt.Sprint(*l.Income)
		}
		if l.Income != nil && *l.Income > rng.NormFloat64() {
			l.Repaid = "Yes"
		}
		loans[i] = l
		file += fmt.Sprintf("%s,%d,%s,%s,%s\n", income, l.Term, l.Job, l.Sex, l.Repaid)
	}
	fromStructs := check.Must(data.FromStructs(loans, data.Options{Missing: data.MissingMean}))
	fromFile := check.Must(data.Read(strings.NewReader(file), "data",
		data.Options{Missing: data.MissingMean, Label: "repaid", Group: "sex", Text: []string{"term"}}))
	got := check.Must(fit.Model(t.Context(), []*data.Set{fromStructs}, fit.Settings{})).Model
	want := check.Must(fit.Model(t.Context(), []*data.Set{fromFile}, fit.Settings{})).Model
	if a, b := check.Must(got.MarshalJSON()), check.Must(want.MarshalJSON()); string(a) != string(b) {
		t.Fatalf("got %s\nwant %s", a, b)
	}
	m := check.Must(got.Scorer())
	for i, wantScore := range check.Must(want.Scores(fromFile.X)) {
		check.Close(t, "score", check.Must(scoreOne(m, loans[i])).Score, wantScore, 1e-12)
	}
}

func TestGapsTakeMeansOrAreUnseen(t *testing.T) {
	type person struct {
		Age   *uint8
		Town  *string
		Hours string
	}
	r := check.Must(scoreOne(load(townModel()), person{Hours: "1.5"}))
	if r.Score != 27.5 || !slices.Equal(r.Unseen, []string{"town"}) {
		t.Errorf("got %+v", r)
	}
}

func TestNumbersBoolsAndDatesFindTheirLevels(t *testing.T) {
	m := load(&model.Model{Coefficients: []float64{1, 2, 10, 20, 100, 200}, Schema: &data.Schema{Named: true, First: 1, Width: 3, Fields: []data.Field{
		{Name: "zip", Levels: []string{"1010.0", "9007199254740993"}},
		{Name: "paid", Levels: []string{"False", "True"}},
		{Name: "day", Levels: []string{"2024-05-30", "2024-05-31"}},
	}}})
	type row struct {
		Zip  int64
		Paid bool
		Day  time.Time
	}
	binding := check.Must(score.Bind[row](m))
	var r score.Result
	for zip, want := range map[int64]float64{1010: 221, 9007199254740993: 222, 9007199254740992: 220} {
		run := func() {
			check.Must(0, binding.Score(&r, &row{zip, true, time.Date(2024, 5, 31, 0, 0, 0, 0, time.UTC)}))
		}
		if n := testing.AllocsPerRun(10, run); n > 0 || r.Score != want {
			t.Errorf("%d gives %v, with %v allocations", zip, r.Score, n)
		}
	}
}

func TestAModelWithoutNamesTakesAVector(t *testing.T) {
	m := load(&model.Model{Coefficients: []float64{1, 10}})
	check.Close(t, "score", check.Must(scoreOne(m, struct{ Pixels [2]byte }{[2]byte{3, 200}})).Score, 2003, 0)
	_, err := scoreOne(m, struct{ Pixels [3]byte }{})
	check.Error(t, err, "Pixels has 3 values", "lists of 2")
}

func TestStructsThatCannotBeScored(t *testing.T) {
	town, kinds := load(townModel()), check.Must(score.Load(kindsModel))
	refused := func(_ score.Result, err error) error { return err }
	check.Error(t, refused(scoreOne(town, 3)), "int is not a struct")
	check.Error(t, refused(scoreOne(town, struct{ Age, Hours int }{})), `lacks the model's column "town"`, `"Age", "Hours"`)
	check.Error(t, refused(scoreOne(town, struct{ Age, Town, Hours int }{})), "Town holds numbers", "fitted on text")
	check.Error(t, refused(scoreOne(town, struct{ Age time.Time }{})), "Age holds dates", "fitted on numbers")
	type person struct {
		Age, Hours float64
		Town       string
	}
	check.Error(t, refused(scoreOne(town, person{Hours: math.NaN()})), `"hours" is missing`)
	check.Error(t, refused(scoreOne(town, person{Age: math.Inf(-1)})), `"age" is -Inf`)
	check.Error(t, refused(scoreOne(town, person{Hours: 1e308})), "overflows")
	check.Error(t, refused(scoreOne(kinds, order{V: []int16{1}})), "V has 1 values", "lists of 2")
	check.Error(t, refused(scoreOne(kinds, order{V: []int16{1, 2}})), `"day" is missing`)
	type counted struct {
		order
		Paid int
	}
	check.Error(t, refused(scoreOne(kinds, counted{Paid: 2})), `"2" is not true, false, 1 or 0`)
	check.Error(t, check.Must(score.Bind[person](town)).Score(new(score.Result), nil), "nil")
}
