package data_test

import (
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// numbered returns a set whose one feature counts up from first.
func numbered(name string, first float64, labels, groups *data.Column) *data.Set {
	values := make([]float64, len(labels.Values))
	for i := range values {
		values[i] = first + float64(i)
	}
	return &data.Set{Name: name, X: check.Must(kernels.NewDense(len(values), 1, values)), Labels: labels, Groups: groups}
}

func numbers(values ...float64) *data.Column { return &data.Column{Values: values} }

func words(texts ...string) *data.Column {
	c := &data.Column{Levels: texts}
	for i := range texts {
		c.Values = append(c.Values, float64(i))
	}
	return c
}

func TestPairsPoolTheFilesUpToTheLimit(t *testing.T) {
	sets := []*data.Set{numbered("a", 0, numbers(8, 1, 0), nil), numbered("b", 10, numbers(4, 0, 8), nil)}
	parts := check.Must(data.Split(sets, data.SplitOptions{Pairs: []data.Pair{{Positive: "0", Negative: "8.0"}, {Positive: "4", Negative: "1"}}, Limit: 3}))
	expectRows(t, parts[0].Name, parts[0].X, []float64{0}, []float64{2}, []float64{11})
	check.AllClose(t, "signs", check.Must(parts[0].Signs(data.Pair{})), []float64{-1, 1, 1}, 0)
	expectRows(t, parts[1].Name, parts[1].X, []float64{1}, []float64{10})

	_, err := data.Split(sets, data.SplitOptions{Pairs: []data.Pair{{Positive: "0", Negative: "9"}}})
	check.Error(t, err, `the class "9"`, `"0", "1", "4", "8"`)
}

func TestGroupsAreSortedAsNumbersOrElseAsText(t *testing.T) {
	for want, groups := range map[string]*data.Column{"-1 9 10 ": numbers(10, 9, -1), "10 9 a ": words("a", "9", "10")} {
		got := ""
		for _, part := range check.Must(data.Split([]*data.Set{numbered("a", 0, numbers(1, 1, 1), groups)}, data.SplitOptions{})) {
			got += part.Name + " "
		}
		if got != want {
			t.Errorf("got %q; want %q", got, want)
		}
	}
}

func TestTheLargerLabelIsPositive(t *testing.T) {
	for _, c := range []struct {
		labels   *data.Column
		positive string
		want     []float64
	}{
		{numbers(0, 1), "", []float64{-1, 1}},
		{numbers(10, 9), "", []float64{1, -1}},
		{numbers(1, 2), "+1", []float64{1, -1}},
		{numbers(0, 0), "", []float64{-1, -1}},
		{words("YES", "no", "Yes"), "", []float64{1, -1, 1}},
		{words("True", "false"), "FALSE", []float64{-1, 1}},
		{words(">50K", "<=50K"), "", []float64{1, -1}},
	} {
		parts := []data.Part{{Labels: c.labels}}
		check.AllClose(t, c.labels.Text(0), check.Must(parts[0].Signs(check.Must(data.Classes(parts, c.positive)))), c.want, 0)
	}
	_, err := data.Classes([]data.Part{{Labels: numbers(1, 2)}, {Labels: numbers(2, 3)}}, "")
	check.Error(t, err, `there are 3: "1", "2", "3"`, "--pair")
	_, err = data.Classes([]data.Part{{Labels: numbers(1, 2)}}, "yes")
	check.Error(t, err, `--positive is "yes"`, `"1", "2"`)
}
