package main

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestEveryCommandTakesGroupsFromAFile(t *testing.T) {
	var x, y []float64
	for i := range 120 {
		x = append(x, float64(i%7), float64(i%5))
		y = append(y, float64(i%2))
	}
	features := check.File(t, "X.npy", check.NPY(120, x...))
	labels := check.File(t, "y.npy", check.NPY(120, y...))
	groups := check.File(t, "groups.txt", []byte(strings.Repeat("north\nnorth\nsouth\n", 40)))
	saved := filepath.Join(t.TempDir(), "model.json")
	training := []string{"--labels", labels, "--groups", groups, features}
	heldOut := []string{"--validate", features, "--validate-labels", labels}

	objectives := runFit(t, append(training, "--out", saved)...).Objectives
	if len(objectives) != 2 || objectives[0].Rows != 80 || objectives[1].Name != "south" {
		t.Errorf("got the objectives %v; want north with 80 rows, and south", objectives)
	}
	check.Contains(t, expect(t, exitOK, append([]string{"predict", "--model", saved}, training...)...).stderr, "north", "south")
	for _, command := range []string{"tune", "front"} {
		args := slices.Concat([]string{command}, training, heldOut)
		check.Contains(t, expect(t, exitUsage, args...).stderr, "--validate-groups")
		check.Contains(t, expect(t, exitOK, append(args, "--validate-groups", groups)...).stdout, "north", "south")
	}
	check.Contains(t, expect(t, exitUsage, append([]string{"fit", "--out", groups}, training...)...).stderr, "would replace")
}

func TestNoOutputGoesIntoAFolderThatIsRead(t *testing.T) {
	folder := t.TempDir()
	check.Contains(t, expect(t, exitUsage, "fit", "--out", filepath.Join(folder, "model.json"), folder).stderr, "would lie in the folder")
}
