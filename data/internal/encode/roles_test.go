package encode_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/internal/text/cell"
)

func TestRoles(t *testing.T) {
	people := cells("a b g w y", "1 2 m 0.5 no; 3 4 f 2 yes")
	pair := cells("a y", "1 0; 2 1")
	runAll(t, []testCase{
		{name: "none", in: pair, want: "a y: 1 0; 2 1"},
		{
			name: "each", in: people, roles: encode.Roles{Label: "y", Group: "g", Weight: "w", Drop: list("a"), Carry: list("a", "b")},
			want: "b: 2; 4 | labels no yes | groups m f | weights 0.5 2 | carried 1 3 | carried 2 4",
		},
		{
			name: "by position and in another case", in: people, roles: encode.Roles{Label: "5", Group: " G ", Drop: list("1,W", "a")},
			want: "b: 2; 4 | labels no yes | groups m f",
		},
		{name: "a name before a position", in: cells("2 1", "5 6"), roles: encode.Roles{Label: "1"}, want: "2: 5 | labels 6"},
		{name: "features in the file's order", in: people, roles: encode.Roles{Features: list("w,a")}, want: "a w: 1 0.5; 3 2"},
		{name: "drop wins over features", in: people, roles: encode.Roles{Features: list("a,b"), Drop: list("a")}, want: "b: 2; 4"},
		{
			name: "a group that is a feature too", in: people, roles: encode.Roles{Group: "g", Features: list("a,g")},
			want: "a g=f g=m: 1 0 1; 3 1 0 | groups m f",
		},
		{
			name: "the label among the groups", in: people, roles: encode.Roles{Label: "y", Group: "g,y", Features: list("a")},
			want: "a: 1; 3 | labels no yes | groups m f | groups no yes",
		},
		{name: "no header", in: cells("", "1 2 3"), roles: encode.Roles{Label: "2"}, want: "1 3: 1 3 | labels 2"},
		{name: "a comma in a name", in: cells("a a,b b", "1 2 3"), roles: encode.Roles{Drop: list("a,b")}, want: "a b: 1 3"},
		{name: "quoted names", in: cells("a a,b b", "1 2 3"), roles: encode.Roles{Drop: list(`"a","b"`)}, want: "a,b: 2"},
		{name: "a list", in: cells("x[1] x[2] z", "1 2 3"), roles: encode.Roles{Drop: list("x")}, want: "z: 3"},
		{
			name: "repeated and empty names", in: cells("a _ a", "1 2 3"),
			want: "a column 2 a.3: 1 2 3", warnings: list(`column 3 repeats the name "a", and is called "a.3"`),
		},

		{name: "unknown name", in: pair, roles: encode.Roles{Weight: "z"}, err: `--weight names the column "z", but the columns are "a", "y"`},
		{name: "unknown text column", in: pair, roles: encode.Roles{Text: list("z")}, err: `--text names the column "z"`},
		{name: "a name without a header", in: cells("", "1 2"), roles: labelY, err: "numbered 1 to 2; if the first row holds names"},
		{name: "label and weight", in: pair, roles: encode.Roles{Label: "y", Weight: "2"}, err: `--label and --weight both name the column "y"`},
		{name: "label and feature", in: pair, roles: encode.Roles{Label: "y", Features: list("y")}, err: "--label and --features both"},
		{name: "group and dropped", in: pair, roles: encode.Roles{Group: "y", Drop: list("y")}, err: "--group and --drop both"},
		{name: "no features", in: pair, roles: encode.Roles{Label: "y", Drop: list("a")}, err: "f1: it has no feature columns"},
		{name: "grouping by absent labels", in: pair, roles: encode.Roles{Group: "label"}, err: "--group names the labels, and there are none"},
		{name: "negative weight", in: cells("a w", "1 1; 2 -3"), roles: encode.Roles{Weight: "w"}, err: `line 2, column "w": the weight -3 is negative`},
	})
}

func TestRolesInArrays(t *testing.T) {
	x := array(3, 1, 2, 3, 4, -5, 6)
	// Like a .npz file with the arrays X, y, site and broken.
	npz := x.with(func(t *table.Table) {
		t.Target = &table.Column{Values: []float64{7, 8}}
		t.Apart = append(t.Apart, t.Target)
		t.Beside = []table.Side{
			{Name: "site", Read: func(spec table.Spec) (*table.Column, error) {
				return &table.Column{Name: spec.Name, Values: []float64{1, 0}, Levels: list("p", "q")}, nil
			}},
			{Name: "broken", Read: func(table.Spec) (*table.Column, error) { return nil, errors.New("it is damaged") }},
		}
	})
	runAll(t, []testCase{
		{name: "columns", in: x, roles: encode.Roles{Label: "1", Group: "3"}, want: "2: 2; -5 | labels 1 4 | groups 3 6"},
		{name: "own labels", in: npz, roles: encode.Roles{Label: "y", Group: "y"}, want: "1 2 3: 1 2 3; 4 -5 6 | labels 7 8 | groups 7 8"},
		{
			name: "a side column", in: npz, roles: encode.Roles{Group: "SITE", Carry: list("site")},
			want: "1 2 3: 1 2 3; 4 -5 6 | labels 7 8 | groups q p | carried q p",
		},

		{name: "unknown side column", in: npz, roles: encode.Roles{Group: "z"}, err: `--weight or --carry, are "broken", "site"`},
		{name: "unreadable side column", in: npz, roles: encode.Roles{Group: "broken"}, err: "it is damaged"},
		{name: "text as weights", in: npz, roles: encode.Roles{Weight: "site"}, err: `"site", which is text`},
		{name: "negative weight", in: x, roles: encode.Roles{Weight: "2"}, err: `row 2, column "2": the weight -5 is negative`},
		{name: "text", in: x, roles: encode.Roles{Text: list("1")}, err: "--text applies to tables"},
		{name: "infinity", in: array(2, 1, 2, math.Inf(-1), 4), err: "row 2, column 1 is -Inf"},
	})
}

func TestRolesInIndexedRows(t *testing.T) {
	x := indexed(1, 3, 1, 0, 2, 0, 3, 4)
	runAll(t, []testCase{
		{name: "plain", in: x, want: "1 2 3: 1 0 2; 0 3 4 | labels 0 1"},
		{name: "group and weight", in: x, roles: encode.Roles{Group: "1,y", Weight: "3"}, want: "2: 0; 3 | labels 0 1 | groups 1 0 | groups 0 1 | weights 2 4"},
		{name: "features, sorted", in: x, roles: encode.Roles{Features: list("3,1,3")}, want: "1 3: 1 2; 0 4 | labels 0 1"},
		{name: "ranges are joined", in: indexed(1, 2, 5, 6), second: indexed(0, 1, 7), want: "0 1 2: 0 5 6 | labels 0 // 7 0 0 | labels 0"},

		{name: "label", in: x, roles: encode.Roles{Label: "1"}, err: "--label and --text do not apply"},
		{name: "no index", in: x, roles: encode.Roles{Drop: list("01")}, err: `"01" is not a feature index`},
		{name: "out of range", in: x, roles: encode.Roles{Drop: list("4")}, err: "f1: there is no feature 4; the indices run from 1 to 3"},
	})
}

func TestGroupSpellings(t *testing.T) {
	group := encode.Roles{Group: "g"}
	runAll(t, []testCase{
		{name: "one number", roles: group, in: cells("a g", "1 1.0; 2 1; 3 007"), want: "a: 1; 2; 3 | groups 1 1 007"},
		{
			name: "versions", roles: encode.Roles{Group: "g", Carry: list("g")}, in: cells("a g", "1 1.1; 2 1.10"),
			want: "a: 1; 2 | groups 1.1 1.1 | carried 1.1 1.10", warnings: list(`"1.1" and "1.10" in column "g" are one number`),
		},
		{name: "as text", roles: encode.Roles{Group: "g", Text: list("g")}, in: cells("a g", "1 1.10; 2 null"), want: "a: 1; 2 | groups 1.10 null"},
		{name: "true in two files", roles: group, in: cells("a g", "1 True"), second: cells("a g", "2 TRUE"), want: "a: 1 | groups TRUE // 2 | groups TRUE"},
		{name: "letter case", roles: group, in: cells("a g", "1 u; 2 U"), want: "a: 1; 2 | groups u U", warnings: list("differ only in letter case")},
		{name: "full stop", roles: group, in: cells("a g", "1 u; 2 u."), want: "a: 1; 2 | groups u u.", warnings: list("a full stop")},
		{name: "NA and ?", roles: group, in: cells("a g", "1 NA; 2 ?"), want: "a: 1; 2 | groups NA ?", warnings: list(`"NA" in column "g" is a group`)},
		{name: "rounded numbers", roles: encode.Roles{Group: "2"}, in: array(2, 1, 1<<53), warnings: list("above 2⁵³")},
	})
}

func TestSelectTellsTheFormatHowToReadEachColumn(t *testing.T) {
	e := encode.Encoder{Limits: defaults}
	roles := encode.Roles{Label: "y", Group: "g", Weight: "w", Text: list("zip"), Drop: list("d,late")}
	selection := check.Must(e.NewFile("f", roles, t.Errorf).Select(table.Header{
		Names:  splitCells("a c zip d g w y"),
		Sample: [][]string{splitCells("1 red 10 1 1 1 1")},
		Width:  7,
		Open:   true,
	}))
	number, text := cell.Measure{Kind: cell.Number}, cell.Measure{Kind: cell.Text}
	want := []table.Spec{
		{Name: "a", Type: table.Number, Measure: number},
		{Name: "c", Type: table.Text, Measure: text},
		{Name: "zip", Type: table.Text, Measure: text, Fixed: true},
		{Name: "d", Type: table.Skipped},
		{Name: "g", Type: table.Text, Measure: text, Apart: true},
		{Name: "w", Type: table.Number, Measure: number, Apart: true, NonNegative: true},
		{Name: "y", Type: table.Number, Measure: number, Apart: true, Nullable: true},
	}
	if !slices.Equal(selection.Specs, want) || !slices.Equal(selection.Late, list("late")) || selection.IgnoreOthers {
		t.Errorf("got %+v; want %+v, and one late column", selection, want)
	}
}
