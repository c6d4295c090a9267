package cell

import (
	"slices"
	"testing"
)

func TestAListOfColumnsIsReadBackAsItWasWritten(t *testing.T) {
	header := []string{"a", "b", "a,b", "c,d", `e"`}
	for want, columns := range map[string][]string{
		`b,a`:       {"b", "a"},
		`"a","b"`:   {"a", "b"},
		`a,b`:       {"a,b"},
		`c,d,a`:     {"c,d", "a"},
		`e"`:        {`e"`},
		`"x,""y"""`: {`x,"y"`},
	} {
		list := JoinColumns(header, columns...)
		if got := SplitColumns(header, list); list != want || !slices.Equal(got, columns) {
			t.Errorf("%q is written as %s, and read as %q; want %s", columns, list, got, want)
		}
	}
}

func TestALongListCountsWhatItLeavesOut(t *testing.T) {
	values := []string{"a", "b", "c"}
	for want, got := range map[string]string{
		"a and 2 more":  ListFirst(1, "%s", values),
		"a, b, c":       ListFirst(3, "%s", values),
		`"a", "b", "c"`: List(values),
		"nothing":       List(nil),
	} {
		if got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}
