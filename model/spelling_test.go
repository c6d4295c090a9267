package model_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

func spelledModel() *model.Model {
	return &model.Model{
		Coefficients: []float64{1, 10, 20, 100, 200}, Classes: data.Pair{Positive: "high", Negative: "low"},
		Schema: &data.Schema{Named: true, First: 1, Width: 5, Label: "y", Group: "g", Fields: []data.Field{
			{Name: "age"}, {Name: "paid", Levels: []string{"False", "True"}}, {Name: "plan", Levels: []string{"1", "2.0"}},
		}},
		Objectives: []model.Objective{{Name: "False", Loss: kernels.Logistic, Signed: true}, {Name: "True", Loss: kernels.Logistic, Signed: true}},
	}
}

func readFor(m *model.Model, file string) ([]*data.Set, error) {
	set, err := data.Read(strings.NewReader(file), "new", data.Options{Schema: m.Schema})
	return []*data.Set{set}, err
}

func TestOtherProgramsSpellingsScoreAlike(t *testing.T) {
	m := spelledModel()
	sets := check.Must(readFor(m, "AGE,Paid,plan,G,Y\n3,TRUE,1.0,TRUE,high.\n4,false,2,FALSE,low.\n"))
	check.AllClose(t, "the file", check.Must(m.Scores(sets[0].X)), []float64{123, 214}, 0)
	if r := check.Must(m.Report(sets, model.ReportOptions{})); len(r) != 2 || r[1].Objective != "True" || *r[0].Accuracy != 0 || *r[1].Accuracy != 1 {
		t.Errorf("got %+v", r)
	}
	check.Contains(t, strings.Join(m.LabelWarnings(sets), ""), `"high." as "high"`)

	p, record := check.Must(m.Predictor()), map[string]string{"AGE": "3", "Paid": "TRUE", "plan": "1.0"}
	check.Close(t, "the record", check.Must(p.ScoreRecord(record)), 123, 0)
	if n := testing.AllocsPerRun(10, func() { check.Must(p.ScoreRecord(record)) }); n > 0 {
		t.Errorf("%v allocations", n)
	}

	record["Age"] = "5"
	_, err := p.ScoreRecord(record)
	check.Error(t, err, `lacks the model's column "age"`)
	_, err = readFor(m, "AGE,Age,paid,plan\n3,5,True,1\n")
	check.Error(t, err, `lacks the model's columns "age"`)
}

func TestOneAgainstTheRestIsOfVersion2(t *testing.T) {
	m := spelledModel()
	m.Classes.Negative = data.Other
	var file bytes.Buffer
	if err := m.Write(&file); err != nil {
		t.Fatal(err)
	}
	check.Contains(t, file.String(), `"version": 2`)
	sets := check.Must(readFor(m, "age,paid,plan,y\n0,True,1,high\n-500,True,1,low\n-500,True,1,new\n0,True,1,middle\n"))
	check.Close(t, "accuracy", *check.Must(check.Must(model.Read(&file)).Report(sets, model.ReportOptions{}))[0].Accuracy, 0.75, 0)
}
