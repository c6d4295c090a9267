package encode_test

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/model/schema"
)

var (
	dropRows = encode.Encoder{Missing: schema.MissingDrop}
	useMeans = encode.Encoder{Missing: schema.MissingMean}
)

func TestEachPolicyForMissingValues(t *testing.T) {
	// The mean of a is (1+3+5)/3 = 3, and that of b is (4+8)/2 = 6.
	features := cells("a b y", "1 NA 0; _ 4 1; 3 8 1; 5 ? 0")
	// Only the last row is complete.
	others := cells("a g w y", "1 u 1 _; 2 null 1 0; 3 u _ 0; 4 v 2 1")
	roles := encode.Roles{Label: "y", Group: "g", Weight: "w", Carry: list("a")}
	const lastRow = "a: 4 | labels 1 | groups v | weights 2 | carried 4 | kept [3]"
	runAll(t, []testCase{
		{
			name: "refuse", in: features, roles: labelY,
			err: `f1: 3 values are missing (2 in "b", 1 in "a"), the first being on line 1 in column "b"; ` +
				"--missing drop leaves their rows out, and --missing mean puts in the column's mean",
		},
		{
			name: "drop", encoder: dropRows, in: features, roles: labelY,
			want: "a b: 3 8 | labels 1 | kept [2]", warnings: list(`dropped 3 of 4 rows that lack a value: 2 in "b", 1 in "a"`),
		},
		{
			name: "mean", encoder: useMeans, in: features, roles: labelY,
			want: "a b: 1 6; 3 4; 3 8; 5 6 | labels 0 1 1 0 | filled [{0 1} {1 0} {3 1}]", warnings: list("in place of 3 missing numbers"),
		},

		{name: "refuse other columns", in: others, roles: roles, err: `3 values are missing (1 in "g", 1 in "w", 1 in "y")`},
		{name: "drop other columns", encoder: dropRows, in: others, roles: roles, want: lastRow, warnings: list("dropped 3 of 4")},
		{name: "other columns get no mean", encoder: useMeans, in: others, roles: roles, want: lastRow, warnings: list("dropped 3 of 4")},

		{name: "in a dropped column", in: array(2, 1, nan), roles: encode.Roles{Drop: list("2")}, want: "1: 1"},
		{name: "in an array", in: array(2, 1, 2, nan, 4), err: `1 value is missing (1 in "1"), the first being the NaN in row 2, column 1`},
		{name: "in many columns", in: array(23, slices.Repeat([]float64{nan}, 23)...), err: "3 in 3 more columns"},
		{
			name: "zeros count in a mean", encoder: useMeans, in: indexed(1, 1, 6, 0, nan),
			want: "1: 6; 0; 3 | labels 0 1 2 | filled [{2 0}]", warnings: list("1 missing"),
		},
		{
			name: "a mean is over all files", encoder: useMeans, in: cells("a", "1; _"), second: cells("a", "4; 7"),
			want: "a: 1; 4 | filled [{1 0}] // 4; 7", warnings: list("1 missing"),
		},
		{
			name: "a column without values", encoder: useMeans, in: cells("a b", "1 _"),
			want: "a b: 1 0 | filled [{0 1}]", warnings: list("1 missing"),
		},
		{
			name: "filled cells are places in the matrix", encoder: useMeans, roles: labelY, in: cells("c a y", "u 2 _; v 4 1; u _ 0"),
			want: "c=u c=v a: 0 1 4; 1 0 3 | labels 1 0 | kept [1 2] | filled [{1 2}]", warnings: list("1 missing", "dropped 1 of 3"),
		},
	})
}

func TestAdviceOnMissingValues(t *testing.T) {
	// Column b is mostly empty in both. Dropping rows for a costs one in ten, or two.
	const mostlyEmpty = "1 _; 1 _; 1 _; 1 _; 1 _; 1 _; "
	runAll(t, []testCase{
		{name: "few rows", in: cells("a b", mostlyEmpty+"_ 1; 1 1; 1 1; 1 1"), err: `--drop "b" --missing drop`},
		{name: "many rows", in: cells("a b", mostlyEmpty+"_ 1; _ 1; 1 1; 1 1"), err: `--drop "b" --missing mean`},
		{name: "no row left", encoder: dropRows, in: cells("a b", "1 _; _ 2"), err: "1 in \"b\"\nThese flags get past all of it:\n  --missing mean"},
	})
	const want = `error: f1: all 2 rows lack a value: 2 in "y"`
	if got := run(dropRows, labelY, cells("a y", "1 _; 2 _")).String(); got != want {
		t.Errorf("no flag can bring back a row without a label: got %s; want %s", got, want)
	}
}
