package api

import (
	"path"
	"slices"
	"strings"
	"testing"
)

// below lists the public packages that each may import, directly or not. "." is the root.
var below = map[string][]string{
	".":               {},
	"kernels":         {"."},
	"data":            {".", "kernels"},
	"mpi":             {".", "kernels"},
	"score":           {},
	"model":           {".", "kernels", "data", "score"},
	"fit":             {".", "kernels", "data", "mpi", "score", "model", "solver", "solver/front", "solver/baseline"},
	"solver":          {"."},
	"solver/front":    {".", "solver"},
	"solver/baseline": {".", "solver"},
}

func TestImportsRunOneWay(t *testing.T) {
	dependencies := list(t, `{{join .Deps " "}}`, module+"/...")
	for name, allowed := range below {
		all := strings.Fields(dependencies[path.Join(module, name)])
		if len(all) == 0 {
			t.Errorf("there is no package %s", name)
		}
		for other := range below {
			if slices.Contains(all, path.Join(module, other)) && !slices.Contains(allowed, other) {
				t.Errorf("%s imports %s", name, other)
			}
		}
	}
}

func TestScoreNeedsOnlyTheStandardLibrary(t *testing.T) {
	dependencies := list(t, "{{.Standard}}", "-deps", module+"/score")
	if dependencies["encoding/json"] != "true" {
		t.Fatalf("the dependencies are %v", dependencies)
	}
	for name, standard := range dependencies {
		if standard != "true" && name != module+"/score" && !strings.HasPrefix(name, module+"/internal/") {
			t.Errorf("score imports %s", name)
		}
	}
}

func TestInternalHoldsOnlyLeaves(t *testing.T) {
	dependencies := list(t, `{{join .Deps " "}}`, module+"/internal/...")
	if len(dependencies) == 0 {
		t.Error("internal/ has no packages")
	}
	for name, all := range dependencies {
		for other := range strings.FieldsSeq(all) {
			if ours := other == module || strings.HasPrefix(other, module+"/"); ours && !strings.HasPrefix(other, module+"/internal/") {
				t.Errorf("%s imports %s", name, other)
			}
		}
	}
}
