package api

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// moduleRoot returns the module's folder. It skips the test in a short run, since an emulator's
// guest has only this package's files.
func moduleRoot(t *testing.T) string {
	if testing.Short() {
		t.Skip("it reads the whole module")
	}
	return "../../.."
}

func TestTheTopLevelHasTheNamesOfTheBrief(t *testing.T) {
	var names []string
	for _, entry := range check.Must(os.ReadDir(moduleRoot(t))) {
		if entry.IsDir() {
			names = append(names, entry.Name()+"/")
		} else {
			names = append(names, entry.Name())
		}
	}
	for _, name := range []string{
		"go.mod", "go.sum", "kernels/", "kernels_amd64.s", "kernels_arm64.s",
		"solver/", "data/", "score/", "bench/", "Makefile", "README.md",
	} {
		if !slices.Contains(names, name) {
			t.Errorf("the top level lacks %s", name)
		}
	}
	for _, name := range names {
		assembly := filepath.Ext(name) == ".s" || filepath.Ext(name) == ".h"
		if assembly && name != "kernels_amd64.s" && name != "kernels_arm64.s" {
			t.Errorf("the top level has %s; its code belongs in kernels_amd64.s or kernels_arm64.s", name)
		}
	}
}
