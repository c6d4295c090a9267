package encode_test

import (
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestLevels(t *testing.T) {
	runAll(t, []testCase{
		{name: "sorted, in the column's place", in: cells("a c b", "1 z 2; 3 x 4"), want: "a c=x c=z b: 1 0 1 2; 3 1 0 4"},
		{name: "marks are levels", in: cells("c", "x; ?; _"), want: "c= c=? c=x: 0 0 1; 0 1 0; 1 0 0"},
		{name: "numbers sort as numbers", in: cells("c", "10; 9"), roles: encode.Roles{Text: list("c")}, want: "c=9 c=10: 0 1; 1 0"},
		{name: "one spelling of yes", in: cells("c", "yes; YES; no"), want: "c=YES c=no: 1 0; 1 0; 0 1"},
		{name: "other words keep their case", in: cells("c", "red; RED"), want: "c=RED c=red: 0 1; 1 0"},
		{name: "declared categories", in: cells("c", "1; 2", table.Categories), want: "c=1 c=2: 1 0; 0 1"},
		{name: "quoted codes", in: cells("c", "01; 20", table.Quoted), want: "c=01 c=20: 1 0; 0 1"},
		{name: "quoted digits", in: cells("c", "1; 20", table.Quoted), want: "c: 1; 20", warnings: list("read as numbers")},
		{name: "quoted fractions", in: cells("c", "0.5; 20", table.Quoted), want: "c: 0.5; 20"},
		{name: "long labels", in: cells("a y", "1 9007199254740993"), roles: labelY, want: "a: 1 | labels 9007199254740993"},
	})
}

// Each threshold has a case on both of its sides.
func TestDoubtfulTextColumns(t *testing.T) {
	text := func(rows, levels int, format string) input {
		return cells("c", repeat(rows, levels, format), table.Strings)
	}
	runAll(t, []testCase{
		{name: "9 levels in 9 rows", in: text(9, 9, "p#")},
		{name: "10 in 10", in: text(10, 10, "p#"), err: `10 different values in 10 rows, like an identifier; --drop "c" leaves it out`},
		{name: "10 in 10, as text", in: text(10, 10, "p#"), roles: encode.Roles{Text: list("c")}},
		{name: "20 in 21", in: text(21, 20, "p#")},
		{name: "21 in 41", in: text(41, 21, "p#"), err: "21 different values in 41 rows"},
		{name: "21 in 42", in: text(42, 21, "p#")},
		{name: "200 levels", in: text(500, 200, "p#")},
		{name: "201 levels", in: text(500, 201, "p#"), warnings: list("becomes 201 indicators")},
		{name: "10 numbers", in: text(30, 10, "#")},
		{name: "11 numbers", in: text(30, 11, "#"), err: "11 different values that look like numbers"},
		{name: "11 numbers and a word", in: cells("c", repeat(11, 11, "#")+"; low", table.Strings), err: `mixes 11 different numbers with the words "low"`},
		{name: "2 masses", in: text(30, 2, "#kg")},
		{name: "3 masses", in: text(30, 3, "#kg"), warnings: list(`the unit "kg", and becomes 3 indicators`)},
		{name: "11 masses", in: text(30, 11, "#kg"), err: `11 different numbers with the unit "kg"`},
	})
}

func TestUnreadableCells(t *testing.T) {
	fault := func(kind table.FaultKind, column string) input {
		return cells("a b y", "1 2 0").with(func(t *table.Table) {
			t.Faults = []table.Fault{{Kind: kind, Column: column, Text: "holds maps", Line: 1}}
		})
	}
	runAll(t, []testCase{
		{
			name: "word", in: cells("a", "1; 2; x"),
			err: `line 3, column "a": "x" is not a number, as the rest of the column is; correct it, or pass --text "a" if the column is text, or --drop "a"`,
		},
		{name: "percent", in: cells("a", "1; 5%"), err: `"1" is not in %`},
		{name: "infinity", in: cells("a", "1; inf"), err: `"inf" is not finite; correct it, or pass --drop "a"`},
		{name: "infinite label", in: cells("a y", "1 1; 2 1; 3 inf"), roles: labelY, err: `column "y": "inf" is not finite`},
		{name: "decimal comma", in: cells("a", "1; 2,5"), err: `--decimal comma settles it, or --text "a"`},
		{name: "weight", in: cells("a w", "1 x"), roles: encode.Roles{Weight: "w"}, err: "as a weight must be"},
		{name: "whole column", in: fault(table.Unreadable, "b"), err: `the column "b" holds maps; --drop "b" leaves it out`},
		{name: "whole label", in: fault(table.Unreadable, "y"), roles: labelY, err: `the column "y" holds maps`},
		{name: "too many levels", in: fault(table.TooManyLevels, "b"), err: "over 50000 different values"},
	})
}

func TestOneErrorListsEveryProblem(t *testing.T) {
	in := cells("a b c y", "1 _ _ 0; 2 _ 5 1; x 3 6 z")
	want := `error: it has 3 problems:
  line 3, column "a": "x" is not a number, as the rest of the column is
  line 3, column "y": "z" is not a number, as the rest of the column is
  3 values are missing (2 in "b", 1 in "c"), the first being on line 1 in column "b"
These flags get past all of it:
  --drop "a,b" --text "y" --missing mean`
	if got := run(encode.Encoder{}, labelY, in).String(); got != want {
		t.Errorf("got %s\nwant %s", got, want)
	}
	advised := encode.Roles{Label: "y", Drop: list("a,b"), Text: list("y")}
	check.Contains(t, run(encode.Encoder{Missing: schema.MissingMean}, advised, in).String(), "c: 5.5; 5; 6 | labels 0 1 z")

	runAll(t, []testCase{
		{name: "no feature would be left", in: cells("a b", "1 1; 2 2; x x"), err: "all of it:\n  --text \"a,b\""},
		{name: "one has no flag", in: cells("a b", "1 1; 2 2; x 2,5"), err: "settles it, or --text \"b\" if the column is text\nThese flags get past the rest:\n  --drop \"a\""},
		{name: "too many to list", in: cells("", strings.Repeat("1 ", 42)+";"+strings.Repeat("x ", 42)), err: "\n  and 2 more\n"},
	})
}

func TestRowIndices(t *testing.T) {
	numbered := encode.Encoder{Schema: learn(schema.MissingError, encode.Roles{}, array(2, 1, 2))}
	withIndex := encode.Encoder{Schema: learn(schema.MissingError, encode.Roles{Features: list("1,a")}, cells("_ a", "0 5"))}
	runAll(t, []testCase{
		{name: "unnamed", in: cells("_ a", "7 5; 3 6"), want: "a: 5; 6", warnings: list("is a row index")},
		{name: "R's", in: cells("a rownames", "5 p; 6 q"), want: "a: 5; 6", warnings: list("column 2, headed \"rownames\", is a row index")},
		{name: "declared", in: cells("k a", "7 5; 7 6", table.RowNames), want: "a: 5; 6", warnings: list("the table's index")},
		{name: "repeats", in: cells("_ a", "7 5; 7 6"), want: "column 1 a: 7 5; 7 6", warnings: list("may be a row index")},
		{name: "listed", in: cells("_ a", "7 5; 3 6"), roles: encode.Roles{Features: list("1")}, want: "column 1: 7; 3"},
		{name: "the model's feature", encoder: withIndex, in: cells("_ a", "7 5"), want: "column 1 a: 7 5", warnings: list("fit the model again")},
		{
			name: "before numbered columns", encoder: numbered, in: cells("_ a b", "0 5 6; 1 7 8"),
			want: "1 2: 5 6; 7 8", warnings: list("is not counted", "matched by position"),
		},
		{name: "counting 10 rows", in: cells("n", repeat(10, 10, "#")), warnings: list("looks like an identifier")},
		{name: "counting 9 rows", in: cells("n", repeat(9, 9, "#"))},
		{name: "named like one", in: cells("user_id X n", repeat(10, 10, "#00 #00 #00")), warnings: list(`"user_id" looks like`, `"X" looks like`)},
	})
}

func TestARowOfTotals(t *testing.T) {
	leftOut := list("holds the totals")
	runAll(t, []testCase{
		{name: "in a text column", in: cells("c a", "u 1; v 2; u 4; Total 7"), want: "c=u c=v a: 1 0 1; 0 1 2; 1 0 4", warnings: leftOut},
		{name: "in a numeric column", in: cells("n a", "5 1; 3 2; 9 4; Sum 7"), want: "n a: 5 1; 3 2; 9 4", warnings: leftOut},
		{name: "as the label", in: cells("a y", "1 u; 2 v; 4 u; 7 TOTAL"), roles: labelY, want: "a: 1; 2; 4 | labels u v u", warnings: leftOut},
		{name: "only the label adds up", in: cells("c y", "u 1; u 2; u 4; Total 7"), roles: labelY, want: "c=u: 1; 1; 1 | labels 1 2 4", warnings: leftOut},
		{name: "10 terms need no word", in: cells("a", repeat(10, 1, "2")+"; 20"), want: "a: " + repeat(10, 1, "2"), warnings: leftOut},
		{name: "9 terms may be chance", in: cells("a", repeat(9, 1, "2")+"; 18"), want: "a: " + repeat(9, 1, "2") + "; 18"},
		{name: "no sum", in: cells("a y", "1 u; 2 v; 4 u; 5 Total"), roles: labelY, want: "a: 1; 2; 4; 5 | labels u v u Total", warnings: list("was kept")},
		{name: "the word is a class", in: cells("a y", "1 Sum; 2 v; 4 v; 7 Sum"), roles: labelY, want: "a: 1; 2; 4; 7 | labels Sum v v Sum"},
	})
}
