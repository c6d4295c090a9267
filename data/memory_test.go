package data_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

func TestSetsFromMemory(t *testing.T) {
	labels, groups := data.Numbers([]int{1, 0}), data.Strings([]string{"m", "f"})
	want := outcome{features: "a b", rows: "1 2; 3 4", labels: "1 0", groups: "m f"}
	for name, set := range map[string]*data.Set{
		"rows":  check.Must(data.FromRows([][]float64{{1, 2}, {3, 4}}, labels, groups, "a", "b")),
		"slice": check.Must(data.FromSlice([]float32{1, 2, 3, 4}, 2, labels, groups, "a", "b")),
		"gonum": check.Must(data.FromMatrix(mat.NewDense(2, 2, []float64{1, 3, 2, 4}).T(), labels, groups, "a", "b")),
	} {
		expect(t, name, describe(set), want)
		expect(t, name+", as a schema", read("b,a\n2,1\n", data.Options{Schema: set.Schema}), outcome{features: "a b", rows: "1 2"})
	}
	bare := check.Must(data.FromSlice([]uint8{1, 2}, 1, nil, data.Numbers([]uint64{1<<63 + 1, 1 << 63})))
	expect(t, "bare", describe(bare), outcome{features: "1", rows: "1; 2", groups: "9223372036854775809 9223372036854775808"})
}

func TestMistakesInMemory(t *testing.T) {
	x := [][]float64{{1, 2}, {3, 4}}
	failure := func(_ *data.Set, err error) error { return err }
	for phrase, err := range map[string]error{
		"no rows":                   failure(data.FromRows(nil, nil, nil)),
		"row 1 has 1 values":        failure(data.FromRows([][]float64{{1, 2}, {3}}, nil, nil)),
		"row 0, column 1 is NaN":    failure(data.FromRows([][]float64{{1, nan}}, nil, nil)),
		"do not divide into rows":   failure(data.FromSlice([]float64{1, 2, 3}, 2, nil, nil)),
		"1 labels for 2 rows":       failure(data.FromRows(x, data.Numbers([]int{1}), nil)),
		"the group of row 1 is NaN": failure(data.FromRows(x, nil, data.Numbers([]float64{1, nan}))),
		"none of its 1 levels":      failure(data.FromRows(x, &data.Column{Values: []float64{0, 1}, Levels: []string{"a"}}, nil)),
		"1 names for 2 columns":     failure(data.FromRows(x, nil, nil, "a")),
		`"a", is empty or repeats`:  failure(data.FromRows(x, nil, nil, "a", "a")),
	} {
		check.Error(t, err, phrase)
	}
}
