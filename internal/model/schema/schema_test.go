package schema_test

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
)

func TestNamesAndColumnsDescribeTheSameFeatures(t *testing.T) {
	s := &schema.Schema{
		Named:   true,
		Fields:  []schema.Field{{Name: "a"}, {Name: "c", Levels: []string{"x", "z"}}, {Name: "v[1]"}, {Name: "v[2]"}, {Name: "w[1]"}},
		Vectors: map[string]int{"v": 2},
	}
	if got := s.Names().Strings(); !slices.Equal(got, []string{"a", "c=x", "c=z", "v[1]", "v[2]", "w[1]"}) {
		t.Errorf("the names are %q", got)
	}
	names := []string{"a", "c", "v", "w[1]"}
	want := []features.Column{
		{Shape: features.Number, From: 0, To: 1},
		{Shape: features.Text, From: 1, To: 3},
		{Shape: features.Vector, From: 3, To: 5},
		{Shape: features.Number, From: 5, To: 6},
	}
	columns := s.Columns()
	if columns.Len() != len(want) {
		t.Fatalf("there are %d columns", columns.Len())
	}
	for i := range want {
		if columns.At(i) != want[i] || columns.Name(i) != names[i] {
			t.Errorf("column %d is %q, %+v", i, columns.Name(i), columns.At(i))
		}
	}
}

func TestNumberedFeaturesLeaveOutTheColumnsOfOtherRoles(t *testing.T) {
	s := &schema.Schema{First: 1, Width: 7, Label: "1", Group: "3", Weight: "4", Drop: []string{"7"}}
	if got := s.OrNumbered(3).Names().Strings(); !slices.Equal(got, []string{"2", "5", "6"}) {
		t.Errorf("the names are %q", got)
	}
	if got := slices.Collect(s.FieldNumbers()); !slices.Equal(got, []int{2, 5, 6}) {
		t.Errorf("the numbers are %v", got)
	}
	var none *schema.Schema
	if got := none.OrNumbered(2).Names().Strings(); !slices.Equal(got, []string{"1", "2"}) {
		t.Errorf("without a schema the names are %q", got)
	}
}
