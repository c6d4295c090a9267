package data_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

const cleanTable = "size,città,y\n1.5,Zürich,yes\n-2,New York,no\n1234.25,Zürich,no\n"

var cleanOutcome = outcome{features: "size città=New York città=Zürich", rows: "1.5 0 1; -2 1 0; 1234.25 0 1", labels: "yes no no"}

func edited(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(cleanTable) }

func TestTablesAsPeopleSaveThem(t *testing.T) {
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		return check.Must(unicode.UTF16(order, mark).NewEncoder().String(cleanTable))
	}
	for name, content := range map[string]string{
		"clean":               cleanTable,
		"byte-order mark":     "\ufeff" + cleanTable,
		"UTF-16LE":            utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":            utf16(unicode.BigEndian, unicode.UseBOM),
		"unmarked UTF-16LE":   utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"unmarked UTF-16BE":   utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":        check.Must(charmap.Windows1252.NewEncoder().String(cleanTable)),
		"decomposed accents":  edited("ü", "u\u0308"),
		"tabs":                edited(",", "\t"),
		"bars":                edited(",", "|"),
		"spaces":              edited(",", "   ", "New York", `"New York"`),
		"semicolons":          edited(",", ";"),
		"decimal commas":      edited(",", ";", ".", ","),
		"tabs, commas":        edited(",", "\t", ".", ","),
		"spaces, commas":      edited(",", " ", ".", ",", "New York", `"New York"`),
		"quoted commas":       edited("1.5", `"1,5"`, "1234.25", `"1234,25"`),
		"thousands commas":    edited("1234.25", `"1,234.25"`),
		"thousands points":    edited(",", ";", "1.5", "1,5", "1234.25", "1.234,25"),
		"thousands spaces":    edited("1234", "1\u00a0234"),
		"typographic minus":   edited("-", "−"),
		"exponents":           edited("1.5", "+15E-1", "-2", "-.2e+1"),
		"quotes":              `"` + strings.TrimSuffix(edited(",", `","`, "\n", "\"\n\""), `"`),
		"spaces around cells": edited(",", " , ", "\n", " \n "),
		"blank rows":          "\n" + edited("\n", "\n\n,,\n  \n"),
		"trailing delimiter":  edited("\n", ",\n"),
		"CRLF":                edited("\n", "\r\n"),
		"CR":                  edited("\n", "\r"),
		"CR CR LF":            edited("\n", "\r\r\n"),
		"no final line end":   strings.TrimSpace(cleanTable),
		"DOS end of file":     cleanTable + "\x1a",
		"Excel's sep line":    "sep=;\n" + edited(",", ";"),
		"savetxt's header":    "# " + cleanTable,
		"comments":            edited("yes\n", "yes\n#checked\n# by us, them, and others\n"),
	} {
		expect(t, name, read(content, labelY), cleanOutcome)
	}
	want := cleanOutcome
	want.warnings = "skipped a title"
	for _, title := range []string{"Survey of 2020\n", "Survey,,\n,,\n", "Survey\nby us, in May\n\n"} {
		expect(t, title, read(title+cleanTable, labelY), want)
	}
}

func TestTables(t *testing.T) {
	numbers := outcome{features: "1 2", rows: "1 2.5; 3 4", labels: "0 1"}
	expectAll(t, []readCase{
		{"no header", "1,2.5,0\n3,4,1\n", data.Options{Label: "3"}, numbers},
		{"no header, tabs", "1\t2.5\t0\n3\t4\t1\n", data.Options{Label: "3"}, numbers},
		{"no header, aligned", "  1  2.5 0\n  3    4 1\n", data.Options{Label: "3"}, numbers},
		{"no header, spaces and decimal commas", "1,5 2,5\n3,5 4,5\n", data.Options{}, outcome{features: "1 2", rows: "1.5 2.5; 3.5 4.5"}},
		{"no header, text", "1,a\n2,b\n3,a\n", data.Options{}, outcome{features: "1 2=a 2=b", rows: "1 1 0; 2 0 1; 3 1 0"}},
		{"numbers as names", "2019,2020\n1,2\n", data.Options{Header: data.HeaderYes}, outcome{features: "2019 2020", rows: "1 2"}},
		{"words as data", "a,b\nc,d\n", data.Options{Header: data.HeaderNo}, outcome{features: "1=a 1=c 2=b 2=d", rows: "1 0 1 0; 0 1 0 1"}},
		{"roles", "a,g,b,Y\n1,m,2,0\n3,f,4,1\n", data.Options{Label: "y", Group: "2", Drop: []string{"a"}}, outcome{features: "b", rows: "2; 4", labels: "0 1", groups: "m f"}},
		{"groups as numbers", "a,g\n1,1.0\n2,1\n", data.Options{Group: "g"}, outcome{features: "a", rows: "1; 2", groups: "1 1"}},
		{"long group codes", "a,g\n1,9007199254740993\n", data.Options{Group: "g"}, outcome{features: "a", rows: "1", groups: "9007199254740993"}},
		{"codes as text", "zip\n10\n9\n", data.Options{Text: []string{"zip"}}, outcome{features: "zip=9 zip=10", rows: "0 1; 1 0"}},
		{"? is a level", "a,b\n1,x\n2,?\n", data.Options{}, outcome{features: "a b=? b=x", rows: "1 0 1; 2 1 0"}},
		{"quoted text", "a,b\n1,\"x,\"\"y\"\"\nz\"\n2,5\" nail\n", data.Options{}, outcome{features: "a b=5\" nail b=x,\"y\"\nz", rows: "1 0 1; 2 1 0"}},
		{"a row that starts with #", "c,d,e\nred,x,u\n#tan,x,\n", data.Options{}, outcome{features: "c=#tan c=red d=x e= e=u", rows: "0 1 1 0 1; 1 0 1 1 0"}},
		{"a lone # on top", "#\n0 1\n", data.Options{}, outcome{features: "1 2", rows: "0 1", warnings: "skipped a title"}},
		{"repeated name", "a,a\n1,2\n", data.Options{}, outcome{features: "a a.2", rows: "1 2", warnings: `column 2 repeats the name "a"`}},
		{"skip", "1,2\n3,4\n5,6\n", data.Options{Skip: 2}, outcome{features: "1 2", rows: "5 6"}},
		{"delimiter", "1:2\n3:4\n", data.Options{Delimiter: ':'}, outcome{features: "1 2", rows: "1 2; 3 4"}},
		{"decimal point", "a;b\n1.234;1,234\n", data.Options{Decimal: '.'}, outcome{features: "a b", rows: "1.234 1234"}},
		{"decimal comma", "a;b\n1.234;1,234\n", data.Options{Decimal: ','}, outcome{features: "a b", rows: "1234 1.234"}},
		{"mixed encodings", "a,b\n1,é\n2,\xe9\n", data.Options{}, outcome{features: "a b=é", rows: "1 1; 2 1", warnings: "line 3 is not UTF-8"}},
	})
}

func TestLabelSpellings(t *testing.T) {
	for _, labels := range [][3]string{{"1", "0", "1.0"}, {"+1", "-1", "1"}, {"2", "1", "2"}, {"yes", "No", "YES"}, {"True", "FALSE", "true"}} {
		set := check.Must(load(t, fmt.Sprintf("a,y\n5,%s\n7,%s\n9,%s\n", labels[0], labels[1], labels[2]), labelY))
		parts := check.Must(data.Split([]*data.Set{set}, data.SplitOptions{}))
		check.AllClose(t, labels[0], check.Must(parts[0].Signs(check.Must(data.Classes(parts, "")))), []float64{1, -1, 1}, 0)
	}
	set := check.Must(load(t, "a,y\n5,yes\n7,no\n9,maybe\n", labelY))
	_, err := data.Classes(check.Must(data.Split([]*data.Set{set}, data.SplitOptions{})), "")
	check.Error(t, err, `3: "maybe", "no", "yes"`, "--pair")
}

func TestDoubtfulTablesAreRefused(t *testing.T) {
	var none data.Options
	measurements := func(n int) string { return lines(n, func(i int) string { return fmt.Sprintf("%d.5,%d", i, i%2) }) }
	expectRefusals(t, []refusal{
		{"header or data", "a,2020\n1,2\n3,4\n", none, `line 1 … "a" and "2020" … --header yes or --header no`},
		{"counting header", "0,1,2\n5,6,7\n", none, "line 1 … --header"},
		{"1,234", "a,b\n1,\"1,234\"\n", none, `line 2, column "b": "1,234" … ambiguous … --decimal`},
		{"1.234 between semicolons", "a;b\n1;980\n2;1.234\n", none, `line 3, column "b": "1.234" … ambiguous … --decimal`},
		{"two decimal marks", "a;b\n1,5;2,5\n2.5;1\n", none, `line 3, column "a": "2.5" … --decimal`},
		{"stray word", "a,y\n" + measurements(5) + "oops,1\n", labelY, `line 7, column "a": "oops" is not a number … --text "a" … --drop "a"`},
		{"stray word first", "a,y\noops,1\n" + measurements(50), labelY, `line 2, column "a": "oops"`},
		{"stray word far down", "a,y\n" + measurements(150_000) + "oops,1\n", labelY, `line 150002, column "a": "oops"`},
		{"stray label", "a,y\n" + measurements(5) + "1,oops\n", labelY, `line 7, column "y": "oops"`},
		{"words, then numbers", "a,y\n" + strings.Repeat("low,1\n", 100) + measurements(40), labelY, `"a" mixes 40 different numbers with the words "low" … --text`},
		{"percent", "a,b\n5%,1\n0.06,2\n", none, `line 3, column "a": "0.06" is not in %`},
		{"identifier", "name,a\n" + lines(30, func(i int) string { return fmt.Sprintf("p%d,1", i) }), none, `30 different values in 30 rows … --drop "name"`},
		{"long identifier", "name,a\n" + lines(60_000, func(i int) string { return fmt.Sprintf("p%d,1", i) }), none, `over 50000 different values … --drop "name"`},
		{"infinity", "a,b\n1,2\n-inf,3\n", none, `line 3, column "a": "-inf" is not finite`},
		{"overflow", "a,b\n1,2\n1e999,3\n", none, `line 3, column "a": "1e999" is not finite`},
		{"short row", "a,b,c\n1,2,3\n4,5,6\n7,8", none, "line 4 has 2 cells, but the table has 3 columns … truncated"},
		{"long row", "a,b\n1,2\n3,4\n5,6,7\n", none, "line 4 has 3 cells … needs quotes"},
		{"open quote", "a,b\n1,x\n2,y\n3,\"z\n", none, "line 4, column 2 … never closes"},
		{"text after a quote", "a,b\n1,x\n2,y\n3,\"z\"z\n", none, "line 4, column 2 … must be doubled"},
		{"blank lines between CRs", "a,b\r\r\r1,2\r3,4\rx,5\r", none, "line 6,"},
		{"wrong name", cleanTable, data.Options{Label: "z"}, `--label names the column "z" … "size", "città", "y"`},
		{"name without a header", "1,2\n3,4\n", labelY, "numbered 1 to 2 … --header yes"},
		{"one column in two roles", cleanTable, data.Options{Label: "y", Weight: "3"}, `--label and --weight both name the column "y"`},
		{"only labels", "y\n1\n0\n", labelY, "no feature columns … --delimiter"},
		{"only a header", "a,y\n", labelY, "no rows of data"},
		{"empty", " \n", none, "it is empty"},
		{"NUL", "a,b\n1,x\x00\n", none, "line 2 holds a NUL byte"},
	})
}

func TestANumberedIdentifierGetsAWarning(t *testing.T) {
	got := read("row,a\n"+lines(12, func(i int) string { return fmt.Sprint(i+1, ",7") }), data.Options{})
	check.Contains(t, got.warnings, `"row" looks like an identifier; --drop "row"`)
}

func TestMissingNumbers(t *testing.T) {
	const table = "a,b,y\n1,NA,0\n,4,1\n3,8,1\n5,?,0\n"
	drop, mean := data.Options{Label: "y", Missing: data.MissingDrop}, data.Options{Label: "y", Missing: data.MissingMean}
	expectRefusals(t, []refusal{
		{"table", table, labelY, `3 values are missing … line 2 in column "b" … --missing drop … --missing mean`},
		{"label", "a,y\n1,yes\n2,\n", labelY, `1 value is missing … line 3 in column "y"`},
		{"LIBSVM", "1 1:2\n0 1:nan\n", data.Options{}, "1 value is missing … line 2"},
		{"array", string(check.NPY(2, 1, 2, nan, 4)), data.Options{}, "1 value is missing … row 2, column 1"},
		{"every row", "a,b,y\n1,,0\n,2,1\n", drop, `all 2 rows lack a value: 1 in "a", 1 in "b" … --missing mean`},
	})
	expectAll(t, []readCase{
		{"drop", table, drop, outcome{features: "a b", rows: "3 8", labels: "1", warnings: "dropped 3 of 4 rows"}},
		{"mean", table, mean, outcome{features: "a b", rows: "1 6; 3 4; 3 8; 5 6", labels: "0 1 1 0", warnings: "3 missing numbers"}},
		{"mean, no label", "a,y\n1,0\n2,\n", mean, outcome{features: "a", rows: "1", labels: "0", warnings: "dropped 1 of 2 rows"}},
	})
	if got := check.Must(load(t, table, drop)).Kept; len(got) != 1 || got[0] != 2 {
		t.Errorf("kept the rows %v; want [2]", got)
	}
}

func TestManyLevelsStayCodes(t *testing.T) {
	set := check.Must(load(t, "a,c\n"+lines(900, func(i int) string { return fmt.Sprint("7,level", i%300) }), data.Options{}))
	check.Contains(t, storage(set), "mixed[uint8]")
}

func TestTheStorageIsTheSmallestThatLosesNothing(t *testing.T) {
	zeros := strings.Repeat(",0", 99)
	for content, want := range map[string]string{
		"3,255\n1,2\n":             "dense[uint8]",
		"3,256\n1,2\n":             "dense[float32]",
		"3,-1\n1,0.25\n":           "dense[float32]",
		"3,0.1\n1,2\n":             "dense[float64]",
		"3,16777217\n1,2\n":        "dense[float64]",
		"a,b\n1,x\n2,y\n":          "dense[uint8]",
		"1 1:1 2:3\n0 1:2 2:4\n":   "dense[uint8]",
		"1 900:1\n0 1:2\n":         "csr[uint8]",
		"1 900:0.5\n0 1:2\n":       "csr[float32]",
		"0.1" + zeros + "\n":       "csr[float64]",
		string(check.NPY(1, 7, 9)): "dense[uint8]",
	} {
		if got := storage(check.Must(load(t, content, data.Options{}))); !strings.HasSuffix(got, want) {
			t.Errorf("%.30q is stored as %s; want %s", content, got, want)
		}
	}
}

func TestAValueMayEqualAColumnsName(t *testing.T) {
	expectAll(t, []readCase{
		{"beside numbers", "x,y\n1,y\n2,n\n", labelY, outcome{features: "x", rows: "1; 2", labels: "y n"}},
		{"among words", "c,y\nred,y\nred,y\nblue,n\n", labelY, outcome{features: "c=blue c=red", rows: "0 1; 0 1; 1 0", labels: "y y n"}},
		{"in another case", "x,Y\n1,y\n2,n\n", labelY, outcome{features: "x", rows: "1; 2", labels: "y n"}},
		{"in a title", "Target,y\n\nx,y\n1,0\n2,1\n", labelY, outcome{features: "x", rows: "1; 2", labels: "0 1", warnings: "skipped a title"}},
		{"after an unnamed index", ",c,y\n7,red,y\n3,red,n\n", labelY, outcome{features: "c=red", rows: "1; 1", labels: "y n", warnings: "row index"}},
	})
}

func TestOneDecimalCommaAmongTextIsNoDelimiter(t *testing.T) {
	body := strings.Repeat("2,5;a;a;n\n", 40)
	want := outcome{features: "x c=a d=a", rows: "2.5 1 1" + strings.Repeat("; 2.5 1 1", 39), labels: "n" + strings.Repeat(" n", 39)}
	expect(t, "with a header", read("x;c;d;y\n"+body, labelY), want)
	want.features = "1 2=a 3=a"
	expect(t, "without", read(body, data.Options{Label: "4"}), want)
	check.Contains(t, read("x,y\n"+body, labelY).labels, "5;a;a;n 5;a;a;n")
}

func TestAnExtraCellIsEmptyAsAnyOtherIs(t *testing.T) {
	const table = "a,b\n1,2\n3,4\n5,6,"
	expect(t, "invisible", read(table+"\u200b\n", data.Options{}), outcome{features: "a b", rows: "1 2; 3 4; 5 6"})
	check.Contains(t, read(table+"\v\n", data.Options{}).err, "line 4")
}
