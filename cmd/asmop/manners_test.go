package main

import (
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// A tripwire is a terminal whose user presses Ctrl-C on seeing the first iteration.
type tripwire struct {
	strings.Builder
	cancel context.CancelFunc
}

func (w *tripwire) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), "iteration") {
		w.cancel()
	}
	return w.Builder.Write(line)
}

func TestInterruptSavesAndInitResumes(t *testing.T) {
	defer func(original func(io.Writer) bool) { isTerminal = original }(isTerminal)
	isTerminal = func(io.Writer) bool { return true }
	args := []string{"--label", "y", "--group", "sex", "--standardize", "--divide-by", "3", check.File(t, "people.csv", townsfolk)}
	path := filepath.Join(t.TempDir(), "model.json")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stderr := &tripwire{cancel: cancel}
	code := run(ctx, append([]string{"fit", "--out", path}, args...), nil, io.Discard, stderr)
	check.Contains(t, stderr.String(), "interrupted", "--init "+path)
	saved, whole := check.Must(model.Load(path)), runFit(t, args...)
	best := max(saved.Objectives[0].Value, saved.Objectives[1].Value)
	if code != exitFailure || saved.Stop != "canceled" || best >= math.Ln2 || best <= whole.largest() {
		t.Fatalf("exit code %d, with %+v", code, saved)
	}

	// A run that is cancelled from the start shows where it began.
	began := decode[fitted](t, execute(ctx, "", append([]string{"fit", "--json", "--init", path}, args...)...).stdout)
	check.AllClose(t, "start", append(began.Coefficients, began.Intercept, began.largest()), append(saved.Coefficients, saved.Intercept, best), 1e-12)
	runFit(t, append(args, "--init", path, "--out", path)...).reaches(t, whole.largest())
	check.Contains(t, check.Must(model.Load(path)).Stop, "converged")
}

func TestInitMatchesFeaturesByName(t *testing.T) {
	args := []string{"fit", "--label", "y", "--init", check.File(t, "model.json", handModel)}
	check.Contains(t, expect(t, exitOK, append(args, check.File(t, "a.csv", "z,age,y\n1,2,0\n3,1,1\n"))...).stderr, "1 of its 3 features")
	check.Contains(t, expect(t, exitFailure, append(args, check.File(t, "b.csv", "z,y\n1,0\n3,1\n"))...).stderr, "no feature in common")
}

func TestOutputsNeverReplaceInputs(t *testing.T) {
	table, saved := check.File(t, "people.csv", townsfolk), check.File(t, "model.json", handModel)
	folder := filepath.Dir(table)
	t.Chdir(folder)
	redirected := check.Must(os.Open(table))
	defer redirected.Close()
	defer func(original *os.File) { os.Stdin = original }(os.Stdin)
	os.Stdin = redirected
	for _, args := range [][]string{
		{"fit", "--out", "people.csv", table},
		{"fit", "--trace", table, table},
		{"fit", "--cpuprofile", table, table},
		{"fit", "--out", table, "-"},
		{"fit", "--labels", saved, "--out", saved, table},
		{"fit", "--init", saved, "--trace", saved, table},
		{"fit", "--out", "new", "--trace", filepath.Join(folder, "new"), table},
		{"predict", "--model", saved, "--out", table, table},
		{"predict", "--model", saved, "--out", table, "-"},
		{"predict", "--model", saved, "--out", saved, table},
	} {
		check.Contains(t, expect(t, exitUsage, args...).stderr, "would replace")
	}
	check.Contains(t, expect(t, exitUsage, "fit", "--out", "-", table).stderr, "cannot be -")
	check.Contains(t, expect(t, exitFailure, "fit", "--out", filepath.Join("absent", "model.json"), table).stderr, "cannot write")
	check.Contains(t, expect(t, exitFailure, "fit", "--label", "nope", "--out", saved, table).stderr, "nope")
	if string(check.Must(os.ReadFile(table))) != townsfolk || string(check.Must(os.ReadFile(saved))) != handModel || len(check.Must(os.ReadDir(folder))) != 1 {
		t.Error("a refused command changed a file")
	}
}

func TestAWrongColumnNameListsTheRightOnes(t *testing.T) {
	table := check.File(t, "people.csv", townsfolk)
	for _, flag := range []string{"--label", "--group", "--drop", "--text"} {
		check.Contains(t, expect(t, exitFailure, "fit", "--label", "y", flag, "gender", table).stderr, flag, `"gender"`, `"age", "town", "sex", "y"`)
		check.Contains(t, predictByHand(t, exitFailure, townsfolk, flag, "gender").stderr, flag, `"age", "town", "sex", "y"`)
	}
	check.Contains(t, expect(t, exitFailure, "fit", table).stderr, "--label", `"town"`)
}

func TestEveryHelpHasExamples(t *testing.T) {
	help := expect(t, exitOK, "--help").stdout
	check.Contains(t, help, "Examples:", "\n  fit ", "\n  predict ")
	_, commands, _ := strings.Cut(help, "Available Commands:")
	for _, match := range regexp.MustCompile(`(?m)^  ([a-z]+) `).FindAllStringSubmatch(commands, -1) {
		if name := match[1]; name != "help" && name != "completion" { // cobra's own
			check.Contains(t, expect(t, exitOK, name, "--help").stdout, "Examples:", "  asmop "+name)
		}
	}
}
