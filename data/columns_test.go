package data_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestRowIndicesAreNoFeatures(t *testing.T) {
	without := outcome{features: "a", rows: "5; 6; 5", labels: "0 1 1", warnings: "is a row index"}
	named := check.Must(load(t, "a,y\n1,0\n", labelY)).Schema
	numbered := check.Must(load(t, "1,2,0\n", data.Options{Label: "3"})).Schema
	expectAll(t, []readCase{
		{"shuffled, with gaps", ",a,y\n85,5,0\n2,6,1\n40,5,1\n", labelY, without},
		{"row names", ",a,y\nMazda,5,0\nFiat,6,1\nVolvo,5,1\n", labelY, without},
		{"saved twice", "Unnamed: 0,a,y\n0,5,0\n1,6,1\n2,5,1\n", labelY, without},
		{"positions count it", ",a,y\n0,5,0\n1,6,1\n2,5,1\n", data.Options{Label: "3"}, without},
		{"under a schema", ",a,y\n0,5,0\n1,6,1\n2,5,1\n", data.Options{Schema: named}, without},
		{"asked for", ",a\n3,5\n4,6\n", data.Options{Features: []string{"1"}}, outcome{features: "column 1", rows: "3; 4"}},
		{"repeats", ",a\n0,5\n0,6\n", data.Options{}, outcome{features: "column 1 a", rows: "0 5; 0 6", warnings: `--drop "column 1"`}},
	})
	got := read(",0,1\n0,5,6\n1,7,8\n", data.Options{Schema: numbered, Header: data.HeaderYes})
	if got.rows != "5 6; 7 8" || got.labels != "" {
		t.Errorf("an index shifted the numbered columns: %q", got)
	}
	got = read("X,a\n"+lines(12, func(i int) string { return fmt.Sprint(i*i, ",7") }), data.Options{})
	check.Contains(t, got.warnings, `--drop "X"`)
}

func TestGroupsAreWhatTheFileMeans(t *testing.T) {
	group, drop := data.Options{Group: "g"}, data.Options{Group: "g", Missing: data.MissingDrop}
	const gaps = "a,g\n1,u\n2,\n3,NaN\n4,?\n5,null\n"
	later := data.Options{Schema: check.Must(load(t, "a,g\n1,u\n", group)).Schema}
	expectRefusals(t, []refusal{
		{"table", gaps, group, `3 values are missing (3 in "g") … row 2 … --missing drop`},
		{"JSON", `{"a":1,"g":"u"}` + "\n" + `{"a":2,"g":null}`, group, `1 in "g"`},
		{"array", string(check.NPY(2, 1, 2, 3, nan)), data.Options{Group: "2"}, `1 in "2"`},
	})
	expectAll(t, []readCase{
		{"dropped", gaps, drop, outcome{features: "a", rows: "1; 4", groups: "u ?", warnings: `3 in "g"`}},
		{"still scored", gaps, later, outcome{features: "a", rows: "1; 2; 3; 4; 5", groups: "u NaN NaN ? NaN", warnings: "3 of 5 rows lack a group"}},
		{"case", "a,g\n1,U\n2,u\n", group, outcome{features: "a", rows: "1; 2", groups: "U u", warnings: "only in letter case"}},
		{"full stop", "a,g\n1,u.\n2,u\n", group, outcome{features: "a", rows: "1; 2", groups: "u. u", warnings: "a full stop"}},
		{"truth", "a,g\n1,True\n2,TRUE\n3,False\n", group, outcome{features: "a", rows: "1; 2; 3", groups: "TRUE TRUE False"}},
		{"versions", "a,g\n1,1.1\n2,1.10\n", group, outcome{features: "a", rows: "1; 2", groups: "1.1 1.1", warnings: `--text "g"`}},
	})
}

func TestLongLabelsStayApart(t *testing.T) {
	set := check.Must(load(t, "a,y\n1,9007199254740992\n2,9007199254740993\n", labelY))
	got := check.Must(data.Classes(check.Must(data.Split([]*data.Set{set}, data.SplitOptions{})), ""))
	if want := (data.Pair{Positive: "9007199254740993", Negative: "9007199254740992"}); got != want {
		t.Errorf("got %v; want %v", got, want)
	}
}

func TestATotalRowIsLeftOut(t *testing.T) {
	zeros := strings.Repeat(",0", 60)
	for name, c := range map[string]struct{ body, total string }{
		"in a text column":   {"c,a,y\nu,1,0\nv,2.5,1\nu,4,1\n", "Total,7.5,2\n"},
		"in a number column": {"n,a,y\n7,1,0\n3,2.5,1\n5,4,1\n", "TOTAL,7.5,\n"},
		"as the label":       {"a,y\n1,no\n2,yes\n4,no\n", "7,Sum\n"},
		"without a word":     {"a,y\n" + strings.Repeat("3,1\n2,0\n", 6), "30,6\n"},
		"sparse":             {"y" + numberedHeader(61) + "\n" + strings.Repeat("1,2"+zeros+"\n", 12), "12,24" + zeros + "\n"},
		"many blocks":        {"c,a,y\n" + strings.Repeat("u,3,1\nv,2,0\n", 200_000), "Total,1000000,200000\n"},
	} {
		want := read(c.body, labelY)
		want.warnings = "holds the totals"
		expect(t, name, read(c.body+c.total, labelY), want)
	}
	expectAll(t, []readCase{
		{"by chance", "a\n1\n1\n1\n3\n", data.Options{}, outcome{features: "a", rows: "1; 1; 1; 3"}},
		{"by chance in one of many columns", "a,b,c\n" + strings.Repeat("1,1,1\n", 10) + "10,1,1\n", data.Options{}, outcome{features: "a b c", rows: strings.Repeat("1 1 1; ", 10) + "10 1 1"}},
		{"no sum", "a,y\n1,u\n2,v\n4,u\n5,Total\n", labelY, outcome{features: "a", rows: "1; 2; 4; 5", labels: "u v u Total", warnings: "was kept"}},
	})
}

func numberedHeader(n int) string {
	return strings.ReplaceAll(lines(n, func(j int) string { return fmt.Sprint(",c", j) }), "\n", "")
}

func TestALabelFileMayComeFromPandas(t *testing.T) {
	for name, labels := range map[string]string{"a header": "0\n1\n0\n", "none": "1\n0\n", "an index too": ",0\n0,1\n1,0\n"} {
		opts := data.Options{Header: data.HeaderYes, LabelFiles: []string{check.File(t, "y.csv", labels)}}
		if got := read("0,1\n5,6\n7,8\n", opts); got.labels != "1 0" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
