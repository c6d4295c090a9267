package features_test

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/model/features"
)

func TestNumbersWithGapsActAsTheirList(t *testing.T) {
	want := []string{"1", "4", "5", "7"}
	for _, names := range []features.Names{features.Listed(want), features.Numbered(0, 9, "8", "2", "qid", "0", "3", "6", "2", "9", "")} {
		if got := names.Strings(); !slices.Equal(got, want) || names.Len() != len(want) || string(names.AppendJSON(nil, 3)) != `"7"` {
			t.Errorf("got %q", got)
		}
		for _, name := range []string{"", "-1", "0", "1", "+1", "01", "2", "4", "5", "6", "7", "8", "9", "x"} {
			if j, ok := names.Finder()(name); ok != slices.Contains(want, name) || ok && want[j] != name {
				t.Errorf("%q is at %d, %v", name, j, ok)
			}
		}
	}
}
