package api

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

// stages lists the stages of reading that each may import. A single format is "format/*".
var stages = map[string][]string{
	"source":   {},
	"table":    {},
	"format":   {"source", "table"},
	"format/*": {"source", "table", "format"},
	"encode":   {"table"},
}

func TestReadingRunsOneWay(t *testing.T) {
	const prefix = module + "/data/internal/"
	seen := map[string]bool{}
	for name, dependencies := range list(t, `{{join .Deps " "}}`, prefix+"...") {
		stage := strings.TrimPrefix(name, prefix)
		if strings.HasPrefix(stage, "format/") {
			stage = "format/*"
		}
		seen[stage] = true
		for other := range strings.FieldsSeq(dependencies) {
			if rest, ok := strings.CutPrefix(other, prefix); ok && !slices.Contains(stages[stage], rest) {
				t.Errorf("%s imports %s", name, other)
			}
			if stage != "encode" && (other == module+"/kernels" || other == module+"/internal/sys/peers") {
				t.Errorf("%s imports %s, which is for the encoder", name, other)
			}
		}
	}
	if got, want := slices.Sorted(maps.Keys(seen)), slices.Sorted(maps.Keys(stages)); !slices.Equal(got, want) {
		t.Errorf("the stages are %q; want %q", got, want)
	}
}
