package data_test

import (
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestMeansCountEachRowByItsWeight(t *testing.T) {
	// The mean of x is (3·2 + 1·0 + 4·8)/8. In the first four rows it is (3·2 + 1·0)/4.
	const table = "x,c,w,y\n2,0.1,3,0\n0,0.1,1,1\n1e6,7,0,0\n,,2,1\n8,0.1,4,0\n"
	set := check.Must(data.Read(strings.NewReader(table), "input", data.Options{Label: "y", Weight: "w", Missing: data.MissingMean}))
	if means := set.Schema.Means; means["x"] != 4.75 || means["c"] != 0.1 {
		t.Errorf("got the means %v; want x 4.75 and c 0.1", means)
	}
	parts := check.Must(data.Split([]*data.Set{set}, data.SplitOptions{}))
	rows, _ := parts[0].X.Dims()
	train, _, err := data.HoldOut(parts, func(_, row int) bool { return row == rows-1 })
	if got := rowsOf(check.Must(train, err)[0].X)[rows-2]; got[0] != 1.5 || got[1] != 0.1 {
		t.Errorf("the fold's gaps hold %v; want 1.5 and 0.1", got)
	}
}

func TestEachWarningCountsItsOwnMissingValues(t *testing.T) {
	got := read("p,x,g,y\n1,,a,0\n,,a,1\n,2,,0\n3,4,b,\n5,6,b,1\n", data.Options{Label: "y", Group: "g", Missing: data.MissingMean})
	const want = `input: put their column's mean in place of 3 missing numbers: 2 in "x", 1 in "p"` + "\n" +
		`input: dropped 2 of 5 rows that lack a value: 1 in "g", 1 in "y"`
	if got.warnings != want {
		t.Errorf("got %q; want %q", got.warnings, want)
	}
}

func TestNamesWithBlanksAboveRowNames(t *testing.T) {
	want := outcome{features: "body mass", rows: "0.5; 1.5; 2.5", labels: "1 0 1", warnings: "is a row index"}
	expectAll(t, []readCase{{"tabs", "y\tbody mass\n1\t1\t0.5\n2\t0\t1.5\n3\t1\t2.5\n", labelY, want}})
}
