package main

import (
	"archive/zip"
	"context"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/test/check"
)

// An output is what a command line printed and returned.
type output struct {
	code           int
	stdout, stderr string
}

func execute(ctx context.Context, stdin string, args ...string) output {
	var stdout, stderr strings.Builder
	code := run(ctx, args, strings.NewReader(stdin), &stdout, &stderr)
	return output{code, stdout.String(), stderr.String()}
}

// expect runs a command line and checks its exit code.
func expect(t *testing.T, code int, args ...string) output {
	t.Helper()
	o := execute(t.Context(), "", args...)
	if o.code != code {
		t.Fatalf("%v: exit code %d; want %d\n%s%s", args, o.code, code, o.stdout, o.stderr)
	}
	return o
}

// fitted is the JSON of a fit, declared apart from the command's own type so
// that a changed name fails.
type fitted struct {
	Stop, Tier               string
	Omega, Passes, Intercept float64
	Iterations, FEV          int
	Load                     float64 `json:"load_seconds"`
	Solve                    float64 `json:"solve_seconds"`
	Coefficients             []float64
	Objectives               []struct {
		Name          string
		Rows          int
		Value, Weight float64
	}
}

func decode[T any](t *testing.T, text string) (v T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &v); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return v
}

func runFit(t *testing.T, args ...string) fitted {
	t.Helper()
	return decode[fitted](t, expect(t, exitOK, append([]string{"fit", "--json"}, args...)...).stdout)
}

func (f fitted) largest() (value float64) {
	for _, o := range f.Objectives {
		value = max(value, o.Value)
	}
	return value
}

// reaches checks convergence to a known optimum.
func (f fitted) reaches(t *testing.T, optimum float64) {
	t.Helper()
	check.Contains(t, f.Stop, "converged")
	check.Close(t, "largest value", f.largest(), optimum, 1e-7*optimum)
}

func npz(t *testing.T, x, y []float64) string {
	return check.File(t, "set.npz", check.NPZ(zip.Deflate, map[string][]byte{"X": check.NPY(len(y), x...), "y": check.NPY(len(y), y...)}))
}

// twoLines has the exact fits y = 2x + 1 and y = 2x + 3.
func twoLines(t *testing.T) []string {
	return []string{"--loss", "least-squares", "--lambda", "0", npz(t, []float64{-1, 1}, []float64{-1, 3}), npz(t, []float64{-2, 0, 2}, []float64{-1, 3, 7})}
}

func TestFitMeetsTwoFilesHalfway(t *testing.T) {
	f := runFit(t, append(twoLines(t), "--divide-by", "10")...)
	f.reaches(t, 0.5)
	check.AllClose(t, "slope, intercept, weight", []float64{f.Coefficients[0], f.Intercept, f.Objectives[0].Weight}, []float64{20, 2, 0.5}, 1e-4)
	if f.Tier != string(asmop.ActiveTier()) || f.Objectives[1].Rows != 3 || filepath.Base(f.Objectives[1].Name) != "set.npz" ||
		f.Omega > 1e-6 || f.Iterations < 1 || f.FEV < 10 || f.Passes < 2 || f.Load < 0 || f.Solve < 0 {
		t.Errorf("got %+v", f)
	}
}

func mnist(t *testing.T, variable string, args ...string) []string {
	return append(args, "--labels", check.Path(t, variable, "train-labels-idx1-ubyte.gz"), "--limit", "10000", "--divide-by", "255",
		check.Path(t, variable, "train-images-idx3-ubyte.gz"))
}

func TestMNISTReachesItsKnownOptimum(t *testing.T) {
	f := runFit(t, mnist(t, "ASMOP_MNIST", "--pair", "0:8", "--pair", "1:4")...)
	f.reaches(t, 0.112929524040)
	check.Close(t, "ω", f.Omega, 0, 1e-6)
	check.Close(t, "first weight", f.Objectives[0].Weight, 0.60451550, 1e-5)
}

// An independent transcription of the paper gave ω from 2e-3 to 9e-3 after about
// 550 iterations, and values near 0.70 and 0.02.
func TestPaperPresetOnMNIST(t *testing.T) {
	f := runFit(t, mnist(t, "ASMOP_MNIST", "--pair", "0:8", "--pair", "1:4", "--preset", "paper", "--max-fev", "1e6")...)
	check.Contains(t, f.Stop, "max-fev")
	check.Close(t, "log₁₀ ω", math.Log10(f.Omega), -2.4, 0.6)
	check.Close(t, "iterations", float64(f.Iterations), 550, 200)
	check.Close(t, "passes", f.Passes, 75, 3)
}

// Every intercept from 1 to 3 is Pareto-critical. From 0.1, SMG creeps up to 1, and
// SMOP stops after one step as long as its radius.
func TestBaselinesReachAParetoPoint(t *testing.T) {
	for method, stop := range map[string]string{"smop": "critical", "smg": "max-fev"} {
		f := runFit(t, "--method", method, "--max-fev", "5000", "--loss", "least-squares", "--lambda", "0",
			npz(t, []float64{0, 0}, []float64{1, 1}), npz(t, []float64{0, 0}, []float64{3, 3}))
		check.Contains(t, f.Stop, stop)
		check.Close(t, method+"'s intercept", f.Intercept, map[string]float64{"smg": 1, "smop": 1.1}[method], 1e-6)
	}
	check.Contains(t, expect(t, exitUsage, "fit", "--smg-step", "1", "x").stderr, "goes with --method smg")
}

func TestProgressGoesToATerminalOnly(t *testing.T) {
	args := append([]string{"fit"}, twoLines(t)...)
	o := expect(t, exitOK, args...)
	check.Contains(t, o.stdout, "converged to the minimum in", "overall", "intercept", "0.5")
	if o.stderr != "" {
		t.Errorf("a pipe got %q", o.stderr)
	}
	defer func(original func(io.Writer) bool) { isTerminal = original }(isTerminal)
	isTerminal = func(io.Writer) bool { return true }
	check.Contains(t, expect(t, exitOK, args...).stderr, "2 objectives", "iteration 1 ")
}

func TestTraceAndProfileAreWritten(t *testing.T) {
	trace, profile := filepath.Join(t.TempDir(), "trace.csv"), filepath.Join(t.TempDir(), "cpu.pprof")
	f := runFit(t, append(twoLines(t), "--trace", trace, "--cpuprofile", profile)...)
	text := string(check.Must(os.ReadFile(trace)))
	check.Contains(t, text, "iteration,seconds,fev,passes,omega,radius,accepted,value_1,sample_1,value_2,sample_2\n1,")
	if strings.Count(text, "\n") != f.Iterations+1 || check.Must(os.Stat(profile)).Size() == 0 {
		t.Errorf("%d iterations left the trace %s", f.Iterations, text)
	}
}

func TestInfoNamesTheTier(t *testing.T) {
	check.Contains(t, expect(t, exitOK, "info").stdout, "tier     "+string(asmop.ActiveTier()), "tiers    go", "version")
}

func TestHelpComesInSections(t *testing.T) {
	check.Contains(t, expect(t, exitOK).stdout, "Available Commands", "asmop tune")
	check.Contains(t, expect(t, exitOK, "fit", "--help").stdout, "\nColumns:\n  --label", "\nSolver:\n")
}

func TestWrongUsageExitsWithTwo(t *testing.T) {
	file := npz(t, []float64{1, 2}, []float64{0, 1})
	for phrase, args := range map[string][]string{
		`unknown command "fitt"`:     {"fitt"},
		"which needs --mpi":          {"fit", "a-{rank}.npz"},
		"at least 1 arg":             {"fit"},
		"unknown flag: --nope":       {"fit", "--nope", file},
		`unknown loss "hinge"`:       {"fit", "--loss", "hinge", file},
		"two different classes":      {"fit", "--pair", "3", file},
		"--lambda is -1":             {"fit", "--lambda", "-1", file},
		"--tol is NaN":               {"fit", "--tol", "nan", file},
		"--divide-by is 0":           {"fit", "--divide-by", "0", file},
		"want one of fast, paper":    {"fit", "--preset", "slow", file},
		"want a time such as":        {"fit", "--max-time", "-3", file},
		"2 values for 1 objectives":  {"fit", "--lambda", "1,2", file},
		"--positive and --pair both": {"fit", "--positive", "1", "--pair", "0:1", file},
	} {
		check.Contains(t, expect(t, exitUsage, args...).stderr, phrase, "--help")
	}
}

func TestBadDataExitsWithOne(t *testing.T) {
	good := npz(t, []float64{1, 2}, []float64{0, 1})
	for phrase, files := range map[string][]string{
		"absent.npz":          {"absent.npz"},
		"NaN":                 {npz(t, []float64{1, math.NaN()}, []float64{0, 1})},
		`3: "0", "1", "2"`:    {npz(t, []float64{1, 2, 3}, []float64{0, 1, 2})},
		"has 2 features, but": {good, npz(t, []float64{1, 2, 3, 4}, []float64{0, 1})},
		"has no labels":       {check.File(t, "x.npy", check.NPY(2, 1, 2))},
	} {
		check.Contains(t, expect(t, exitFailure, append([]string{"fit"}, files...)...).stderr, phrase, files[0])
	}
}
