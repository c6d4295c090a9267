//go:build unix

package main

import (
	"bufio"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/model"
)

// The test runs itself as the command, on a fit that does not end. The trace comes
// through a pipe, and its first line shows that the solver has started.
func TestARealInterruptSavesTheModel(t *testing.T) {
	const variable = "ASMOP_TEST_ARGUMENTS"
	if args := os.Getenv(variable); args != "" {
		os.Args = strings.Split(args, "\n")
		main()
	}
	path := filepath.Join(t.TempDir(), "model.json")
	args := []string{
		"asmop", "fit", "--label", "y", "--group", "sex", "--preset", "paper", "--tol", "1e-300", "--max-time", "1m",
		"--trace", "/dev/stdout", "--out", path, check.File(t, "people.csv", townsfolk),
	}
	child := exec.CommandContext(t.Context(), check.Must(os.Executable()), "-test.run=^"+t.Name()+"$")
	var stderr strings.Builder
	child.Env, child.Stderr = append(os.Environ(), variable+"="+strings.Join(args, "\n")), &stderr
	trace := bufio.NewReader(check.Must(child.StdoutPipe()))
	if err := child.Start(); err != nil {
		t.Skipf("the test binary cannot run itself, as under an emulator: %v", err)
	}
	check.Contains(t, check.Must(trace.ReadString('\n')), "iteration,")
	check.Must(0, child.Process.Signal(os.Interrupt))
	check.Must(io.Copy(io.Discard, trace))
	check.Error(t, child.Wait(), "exit status 1")
	check.Contains(t, stderr.String(), "interrupted", "--init "+path)
	if m := check.Must(model.Load(path)); m.Stop != "canceled" || min(m.Objectives[0].Value, m.Objectives[1].Value) >= math.Ln2 {
		t.Errorf("got %+v", m)
	}
}

// The command waits for its standard input.
func TestAnInterruptedPredictionLeavesNoFile(t *testing.T) {
	folder := t.TempDir()
	args := []string{"asmop", "predict", "--model", check.File(t, "model.json", handModel), "--out", filepath.Join(folder, "scores.csv"), "-"}
	child := exec.CommandContext(t.Context(), check.Must(os.Executable()), "-test.run=^TestARealInterruptSavesTheModel$")
	child.Env = append(os.Environ(), "ASMOP_TEST_ARGUMENTS="+strings.Join(args, "\n"))
	stdin := check.Must(child.StdinPipe())
	if err := child.Start(); err != nil {
		t.Skipf("the test binary cannot run itself, as under an emulator: %v", err)
	}
	check.Must(io.WriteString(stdin, "age,town\n"+strings.Repeat("1,a\n", 1<<18))) // more than a pipe holds
	if files := check.Must(os.ReadDir(folder)); len(files) != 1 {
		t.Errorf("while it runs, the folder holds %v", files)
	}
	check.Must(0, child.Process.Signal(syscall.SIGTERM))
	check.Error(t, child.Wait(), "terminated")
	if files := check.Must(os.ReadDir(folder)); len(files) != 0 {
		t.Errorf("it left %v", files)
	}
}
