package data_test

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

var nan = math.NaN()

func TestLIBSVM(t *testing.T) {
	var none data.Options
	plain := outcome{features: "1 2 3", rows: "0.5 0 2; 0 -3 0", labels: "1 -1"}
	expectAll(t, []readCase{
		{"plain", "+1 1:0.5 3:2\n-1 2:-3\n", none, plain},
		{"comments", "# a, b\n1 1:.5 3:2 # 4:4\n\n#\n-1 2:-3#x\n", none, plain},
		{"qid", "1 qid:7 1:0.5 3:2\n-1 qid:8 2:-3\n", none, plain},
		{"CRLF and tabs", "\ufeff1\t1:0.5  3:2 \r\n-1 2:-3\r\n", none, plain},
		{"unsorted", "1 3:2 1:0.5\n-1 2:-3", none, plain},
		{"from 0", "1 1:0.5\n-1 0:4\n", none, outcome{features: "0 1", rows: "0 0.5; 4 0", labels: "1 -1"}},
		{"label-only rows", "1\n-1 2:3\n1\n", none, outcome{features: "1 2", rows: "0 0; 0 3; 0 0", labels: "1 -1 1"}},
		{"explicit zero", "1 1:2 3:0\n", none, outcome{features: "1 2 3", rows: "2 0 0", labels: "1"}},
		{"no labels", "1:2 2:3\n2:4\n", none, outcome{features: "1 2", rows: "2 3; 0 4"}},
		{"group", "1 1:5 2:1 3:6\n0 1:7\n", data.Options{Group: "2", Drop: []string{"3"}}, outcome{features: "1", rows: "5; 7", labels: "1 0", groups: "1 0"}},
		{"group by qid", "1 qid:7 1:5\n0 qid:8 1:6\n", data.Options{Group: "qid"}, outcome{features: "1", rows: "5; 6", labels: "1 0", groups: "7 8"}},
	})
	const good = "1 1:1\n0 2:1\n"
	expectRefusals(t, []refusal{
		{"index twice", good + "1 2:1 1:1 2:3\n", none, "line 3: the index 2 appears twice"},
		{"truncated", good + "1 1:1 2:", none, `line 3: "2:" is not index:value`},
		{"negative index", good + "1 -1:1\n", none, `line 3: "-1:1"`},
		{"infinite", good + "1 1:inf\n", none, `line 3: "1:inf"`},
		{"several labels", good + "1,2 1:1\n", none, `line 3: the label "1,2"`},
		{"no qid", good, data.Options{Group: "qid"}, "line 1: it has no qid"},
		{"no such group", good, data.Options{Group: "9"}, "no feature 9; the indices run from 1 to 2"},
		{"label flag", good, data.Options{Label: "1"}, "--label and --text do not apply"},
	})
}

func TestJSONLinesWithBothParsers(t *testing.T) {
	const good = `{"a":1,"y":0}` + "\n"
	many := strings.Repeat(good, 40_000)
	named := outcome{features: "a c=x c=é😀", rows: "1.5 1 0; -200 0 1", labels: "true false"}
	drop := data.Options{Label: "y", Missing: data.MissingDrop}
	test := func() {
		expectAll(t, []readCase{
			{"named", `{"a":1.5,"c":"x","y":true}` + "\n" + `{"y":false,"c":"é😀","a":-2e2}`, labelY, named},
			{"escapes and blanks", "\ufeff" + ` { "\u0061" : "1.5", "c":"x", "y":true }` + "\r\n\r\n" + `{"a":-200,"c":"\u00e9\ud83d\ude00","y":false}`, labelY, named},
			{"array", `{"x":[1, 2],"y":1}` + "\n" + `{"x":[3,18446744073709551616],"y":0}`, labelY, outcome{features: "x[1] x[2]", rows: "1 2; 3 1.8446744073709552e+19", labels: "1 0"}},
			{"null, absent and NaN", good + `{"a":null,"y":1}` + "\n" + `{"y":1}` + "\n" + `{"a":NaN,"y":1}`, drop, outcome{features: "a", rows: "1", labels: "0", warnings: "dropped 3 of 4"}},
			{"NaN in a string", `{"a":NaN,"c":"NaN x","y":1}` + "\n" + `{"a":2,"c":"z","y":1}`, data.Options{Label: "y", Missing: data.MissingMean},
				outcome{features: "a c=NaN x c=z", rows: "2 1 0; 2 0 1", labels: "1 1", warnings: "1 missing"}},
		})
		expectRefusals(t, []refusal{
			{"missing", many + "\n" + `{"a":null,"y":1}`, labelY, `1 value is missing … line 40002 in column "a"`},
			{"stray word", many + `{"a":"x","y":1}`, labelY, `line 40001, column "a": "x"`},
			{"late field", many + `{"b":1}`, labelY, `line 40001: the field "b" is in none of the first`},
			{"late array", many + `{"a":[1,2]}`, labelY, `line 40001: the field "a" holds an array of 2, but a single value in the first rows`},
			{"longer array", strings.Repeat(`{"v":[1,2],"y":0}`+"\n", 40000) + `{"v":[1,2,3,4],"y":1}`, labelY,
				`line 40001: the field "v" holds an array of 4, but an array of 2 in the first rows`},
			{"two on a line", many + `{"a":1,"y":0}{"a":1,"y":0}`, labelY, "line 40001 … one object a line"},
			{"truncated", good + `{"a":1,"y`, labelY, "line 2 … truncated"},
			{"twice", `{"a":1,"a":2,"y":0}`, labelY, `line 1: the field "a" appears twice`},
			{"nested", good + `{"a":{"b":1}}`, labelY, `line 2: field "a" … nested`},
			{"infinite", good + `{"a":-Infinity}`, labelY, `line 2: field "a" … not finite`},
			{"one array", "[" + good + "]", labelY, "line 1 … not an array"},
			{"comment", "// export\n" + good, labelY, `line 1 … "// export" … --skip`},
		})
	}
	test()
	data.WithoutSIMD(test)
}

func cifarRecord(label, first byte) []byte {
	record := []byte{label}
	for j := range 3072 {
		record = append(record, first+byte(j))
	}
	return record
}

func TestCIFAR10(t *testing.T) {
	for _, records := range []int{1, 100} {
		var file []byte
		for i := range records {
			file = append(file, cifarRecord(byte(9-i%10), byte(i))...)
		}
		set := check.Must(load(t, file, data.Options{}))
		check.Contains(t, storage(set), "dense[uint8]")
		rows := rowsOf(set.X)
		if len(rows) != records || len(rows[0]) != 3072 {
			t.Fatalf("got %d×%d; want %d×3072", len(rows), len(rows[0]), records)
		}
		for i, row := range rows {
			check.AllClose(t, "label and pixels", []float64{set.Labels.Values[i], row[0], row[3071]}, []float64{float64(9 - i%10), float64(i), float64((i + 255) % 256)}, 0)
		}
	}
	record := cifarRecord(3, 0)
	expectRefusals(t, []refusal{
		{"truncated", string(record) + string(record[:100]), data.Options{}, "record 2 has 100 of its 3073 bytes"},
		{"label", string(slices.Concat(bytes.Repeat(record, 100), cifarRecord(10, 0))), data.Options{}, "record 101 has the label 10"},
	})
}

func TestFilesThatOtherProgramsWrote(t *testing.T) {
	sample := func(name string) (*data.Set, error) {
		sets, err := data.Load([]string{check.Path(t, "ASMOP_TESTDATA", name)}, data.Options{})
		if err != nil {
			return nil, err
		}
		return sets[0], nil
	}
	for name, want := range map[string]string{
		"int16_2x3_corder": "0 1 2; 3 4 5", "uint8_2x3_corder": "0 1 2; 3 4 5", "float64_2x3_corder": "0 1 2; 3 4 5",
		"float32_2x3_forder": "0 2 4; 1 3 5", "float64_2x3_forder": "0 2 4; 1 3 5", "int64_6x1_corder": "0; 1; 2; 3; 4; 5",
	} {
		if got := describe(check.Must(sample("npy/data_" + name + ".npy"))).rows; got != want {
			t.Errorf("%s: got %s; want %s", name, got, want)
		}
	}
	_, err := sample("npy/nans_inf.npy")
	check.Error(t, err, "row 2, column 1 is -Inf")

	set := check.Must(sample("svmlight_classification.txt"))
	expectRows(t, "svmlight", set.X, []float64{1: 2.5, 9: -5.2, 14: 1.5, 19: 0}, []float64{4: 1, 11: -3, 19: 0}, []float64{19: 27})
	check.AllClose(t, "labels", set.Labels.Values, []float64{1, 2, 3}, 0)
	for name, want := range map[string][2]int{"heart_scale": {270, 13}, "german.numer": {1000, 24}, "a1a": {1605, 119}, "adult.csv.gz": {32561, 110}} {
		if rows, cols := check.Must(sample(name)).X.Dims(); [2]int{rows, cols} != want {
			t.Errorf("%s is %d×%d; want %v", name, rows, cols, want)
		}
	}
}
