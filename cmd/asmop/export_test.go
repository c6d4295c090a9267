package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

const savedFront = "../../model/testdata/v3.json"

// The files' contents are tested in internal/model/export.
func TestExportWritesTheChosenPoint(t *testing.T) {
	second := check.Must(check.Must(model.Load(savedFront)).AtPoint(1))
	for _, name := range []string{"m.onnx", "m.npz"} {
		path := filepath.Join(t.TempDir(), name)
		if err := second.Export(path); err != nil {
			t.Fatal(err)
		}
		want := check.Must(os.ReadFile(path))
		expect(t, exitOK, "export", "--model", savedFront, "--out", path)
		if bytes.Equal(check.Must(os.ReadFile(path)), want) {
			t.Errorf("%s: the default is the second point, which is not the knee", name)
		}
		expect(t, exitOK, "export", "--model", savedFront, "--out", path, "--point", "2")
		if !bytes.Equal(check.Must(os.ReadFile(path)), want) {
			t.Errorf("%s: --point 2 is not the second point", name)
		}
	}
}

func TestExportRefuses(t *testing.T) {
	out := check.File(t, "m.npz", "old")
	check.Contains(t, expect(t, exitUsage, "export", "--model", savedFront).stderr, "needs --model and --out")
	check.Contains(t, expect(t, exitUsage, "export", "--model", savedFront, "--out", "m.pkl").stderr, "m.pkl", ".onnx", ".npz")
	check.Contains(t, expect(t, exitUsage, "export", "--model", savedFront, "--out", out, "--point", "99").stderr, "--point is 99")
	check.Contains(t, expect(t, exitUsage, "export", "--model", out, "--out", out).stderr, "would replace")
	check.Contains(t, expect(t, exitFailure, "export", "--model", check.File(t, "m.json", "{}"), "--out", out).stderr, "not a model")
	if got := string(check.Must(os.ReadFile(out))); got != "old" {
		t.Errorf("the output became %q", got)
	}
}
