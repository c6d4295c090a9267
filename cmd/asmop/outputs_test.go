package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// The data file is absent, so an error about the output shows that it was checked first.
func TestAnUnwritableOutputIsFoundFirst(t *testing.T) {
	file := check.File(t, "file", "")
	folder := filepath.Dir(file)
	solving := []string{"--out", "--trace", "--plot", "--cpuprofile"}
	for command, flags := range map[string][]string{"fit": solving, "tune": solving, "front": solving, "predict --model absent": {"--out"}} {
		for _, flag := range flags {
			for _, name := range []string{"absent/x.png", "file/x.png", strings.Repeat("x", 300) + ".png"} {
				args := append(strings.Fields(command), flag, filepath.Join(folder, name), "absent.csv")
				check.Contains(t, expect(t, exitFailure, args...).stderr, "cannot write")
			}
		}
	}
}

func TestAnOutputNamedLikeAnotherFormatGetsAWarning(t *testing.T) {
	table := check.File(t, "people.csv", townsfolk)
	t.Chdir(t.TempDir())
	check.Contains(t, expect(t, exitOK, "fit", "--label", "y", "--out", "w.NPZ", table).stderr, "w.NPZ will not be a .npz file", "JSON", "asmop export")
	check.Contains(t, expect(t, exitOK, "predict", "--model", "w.NPZ", "--out", "p.parquet", table).stderr, "will not be a .parquet file", "CSV")
	for _, name := range []string{"model.json", "model", "model.v2"} {
		if o := expect(t, exitOK, "fit", "--label", "y", "--out", name, table); o.stderr != "" {
			t.Errorf("--out %s printed %s", name, o.stderr)
		}
	}
}
