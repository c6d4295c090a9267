package data_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestAHeaderThatAgreesWithItsRowsSettlesTheDelimiter(t *testing.T) {
	for _, delimiter := range []string{",", ";", "\t", "|"} {
		for _, name := range []string{"term", "loan term"} {
			for _, value := range []string{"3 big", "1 2 x", "2024-01-01 0:00", "10:30"} {
				content := "y" + delimiter + name + "\n" + strings.Repeat("1"+delimiter+value+"\n", 60)
				for _, opts := range []data.Options{{Label: "y", Text: []string{"2"}}, {Label: "1", Text: []string{"2"}}} {
					if got := read(content, opts); got.features != name+"="+value || got.warnings != "" {
						t.Errorf("%.40q with the label %s: %.100q", content, opts.Label, got)
					}
				}
			}
		}
	}
}

func TestWhatIsAboveTheRows(t *testing.T) {
	third := data.Options{Label: "3"}
	expectAll(t, []readCase{
		{"lists in cells", "tags,y\n" + strings.Repeat("1|2|x,0\n", 2), data.Options{Label: "2"}, outcome{features: "tags=1|2|x", rows: "1; 1", labels: "0 0"}},
		{"times, no header", "1,0,2024-01-01 0:00\n2,1,2024-01-02 1:01\n", data.Options{Label: "2", Drop: []string{"3"}}, outcome{features: "1", rows: "1; 2", labels: "0 1"}},
		{"blanks and a tab", "18.5  8\t\"a b\"\n15.5  6\t\"c d\"\n", third, outcome{features: "1 2", rows: "18.5 8; 15.5 6", labels: "a b c d"}},
		{"a C4.5 comment", "|1x3 Cross validator\n25, Private, no\n38, State, yes\n\n", third,
			outcome{features: "1 2=Private 2=State", rows: "25 1 0; 38 0 1", labels: "no yes", warnings: "skipped a title"}},
		{"a title one word short", "Our data\n1 5 0\n2 6 1\n", third, outcome{features: "1 2", rows: "1 5; 2 6", labels: "0 1", warnings: "skipped a title"}},
		{"settings above a header", "year,2020\nc,x,y\na,5,0\na,6,1\n", third, outcome{features: "c=a x", rows: "1 5; 1 6", labels: "0 1", warnings: "skipped a title"}},
		{"a delimiter after rows only", "x,y\n1,0,\n2,1,\n", labelY, outcome{features: "x", rows: "1; 2", labels: "0 1"}},
	})
	expectRefusals(t, []refusal{
		{"narrow rows first", strings.Repeat("5.5,a,no\n", 2) + strings.Repeat("6.5,b,yes,1\n", 9), third, "line 3 has 4 cells … width changes"},
		{"wide rows first", "a,no,5,1\n" + strings.Repeat("b,yes,6\n", 9), third, "line 2 has 3 cells"},
		{"a header short of a name", "x,y\n1,5,0\n1,6,1\n", labelY, "line 2 has 3 cells"},
	})
}

func TestAHeaderOneNameShortMeansRowNames(t *testing.T) {
	for _, content := range []string{"\"x\" \"y\"\n\"1\" 5.5 \"no\"\n\"2\" 7 \"yes\"\n", "x\ty\nFiat 128\t5.5\tno\nVolvo\t7\tyes\n", "x,y\n9,5.5,no\n4,7,yes\n"} {
		for _, label := range []string{"y", "3"} {
			expect(t, content, read(content, data.Options{Label: label, Drop: []string{"1"}}), outcome{features: "x", rows: "5.5; 7", labels: "no yes"})
		}
	}
}

func TestLongJSONIntegersKeepTheirDigits(t *testing.T) {
	for _, id := range []string{"9007199254740993", "-9007199254740993", "18446744073709551615", "123456789012345678901234567"} {
		for field, value := range map[string]string{"id": id, "id[1]": "[" + id + "]"} {
			got := read(`{"x":1,"id":`+value+"}\n", data.Options{Text: []string{field}})
			expect(t, value, got, outcome{features: "x " + field + "=" + id, rows: "1 1"})
		}
	}
}

func TestTooManyColumnsAreRefusedBeforeTheyAreStored(t *testing.T) {
	const n = 1 << 20
	for name, content := range map[string]string{
		"commas": strings.Repeat(",", n),
		"cells":  strings.Repeat("1,", n),
		"blanks": strings.Repeat("1 ", n),
		"array":  `{"x":[` + strings.Repeat("1,", n) + "1]}",
		"object": "{" + strings.ReplaceAll(lines(n/8, func(i int) string { return fmt.Sprintf(`"%d":1,`, i) }), "\n", "") + `"y":1}`,
		"LIBSVM": "1" + strings.ReplaceAll(lines(n/8, func(i int) string { return fmt.Sprintf(" %d:1", i+1) }), "\n", ""),
	} {
		var err error
		allocated := bytesAllocated(func() {
			_, err = data.Read(strings.NewReader(content), name, data.Options{Threads: 1, Limits: data.Limits{Columns: 1000}})
		})
		check.Error(t, err, "line 1", "--max-columns")
		if allocated > 12*uint64(len(content)) {
			t.Errorf("%s: %d bytes of text took %d", name, len(content), allocated)
		}
	}
}

func TestJSONStringsOfDigits(t *testing.T) {
	zips := func(a, b string) string { return fmt.Sprintf("{\"zip\":%s}\n{\"zip\":%s}\n", a, b) }
	var none data.Options
	expectAll(t, []readCase{
		{"codes", zips(`"01003"`, `"10001"`), none, outcome{features: "zip=01003 zip=10001", rows: "1 0; 0 1"}},
		{"codes or counts", zips(`"7"`, `"12"`), none, outcome{features: "zip", rows: "7; 12", warnings: "--text"}},
		{"measurements", zips(`"0.5"`, `"12"`), none, outcome{features: "zip", rows: "0.5; 12"}},
		{"numbers", zips("7", `"12"`), none, outcome{features: "zip", rows: "7; 12"}},
	})
	many := read(lines(90, func(i int) string { return fmt.Sprintf(`{"zip":"%05d"}`, i%30) }), none)
	check.Contains(t, many.features+many.err, "zip=00000 zip=00001")
}

func TestALateJSONFieldCanBeLeftOut(t *testing.T) {
	content := strings.Repeat(`{"x":1,"y":0}`+"\n", 30_000) + `{"x":2,"y":1,"note":[1,"a"]}` + "\n"
	for _, opts := range []data.Options{{Label: "y", Drop: []string{"note"}}, {Label: "y", Features: []string{"x"}}} {
		if got := read(content, opts); got.features != "x" || !strings.HasSuffix(got.rows, "1; 2") {
			t.Errorf("%+v: %.100q", opts, got)
		}
	}
	expectRefusals(t, []refusal{
		{"kept", content, labelY, `line 30001 … "note" … --drop`},
		{"misspelt", content, data.Options{Label: "y", Drop: []string{"note,nose"}}, `no row has the field "nose"`},
	})
}
