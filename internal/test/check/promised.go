package check

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// Promised compares a part of the API, one fact a line, with its record in a file. A
// line that is gone or changed fails. So does a new one, until a run with ASMOP_RECORD=1
// adds it to the record. No run removes a line from the record.
func Promised(t *testing.T, path string, current []string) {
	t.Helper()
	recorded := strings.FieldsFunc(string(Must(os.ReadFile(path))), func(r rune) bool { return r == '\n' })
	for _, line := range recorded {
		if !slices.Contains(current, line) {
			t.Errorf("incompatible change: the recorded API has this line, but the current one does not:\n%s", line)
		}
	}
	added := slices.DeleteFunc(slices.Clone(current), func(line string) bool {
		return slices.Contains(recorded, line)
	})
	switch {
	case len(added) == 0:
	case os.Getenv("ASMOP_RECORD") == "" || t.Failed():
		t.Errorf("these lines of the API are not recorded; \"make api\" records them, after which they may never change:\n%s", strings.Join(added, "\n"))
	default:
		all := slices.Compact(slices.Sorted(slices.Values(append(recorded, added...))))
		Must(0, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o600))
	}
}
