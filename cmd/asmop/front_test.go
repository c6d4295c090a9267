package main

import (
	"context"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// In twoLevels the feature is useless, so the intercept b is the model. The losses
// are ½b² for "low" and ½(b − 4)² + 50 for "high".
const twoLevels = "g,x,y\nlow,1,0\nlow,-1,0\nhigh,1,14\nhigh,1,-6\nhigh,-1,14\nhigh,-1,-6\n"

func levels(t *testing.T, args ...string) []string {
	return append(args, "--label", "y", "--group", "g", "--loss", "least-squares", check.File(t, "levels.csv", twoLevels))
}

type traced struct {
	Stop                string
	Passes, Hypervolume float64
	Solve               float64 `json:"solve_seconds"`
	Reference           []float64
	Points              []struct {
		fitted
		Knee       bool
		Validation []struct {
			Name string
			Loss float64
		}
	}
}

func TestPreferenceAndBalanceMoveTheFit(t *testing.T) {
	o := expect(t, exitOK, levels(t, "fit")...)
	check.Contains(t, o.stderr, `"high" carries all the weight`, "--preference", "--balance excess", "--pooled")
	check.Close(t, "min-max", runFit(t, levels(t)...).Intercept, 4, 1e-4)
	check.Close(t, "equal excess", runFit(t, levels(t, "--balance", "excess")...).Intercept, 2, 1e-4)
	check.Close(t, "a ninth of it for high", runFit(t, levels(t, "--balance", "excess", "--preference", "9,1")...).Intercept, 3, 1e-4)
	check.Close(t, "52 = 26 × 2", runFit(t, levels(t, "--preference", "1,26")...).Intercept, 2, 1e-4)
	if o := expect(t, exitOK, levels(t, "fit", "--balance", "excess")...); o.stderr != "" {
		t.Errorf("a balanced fit says %q", o.stderr)
	}
}

func TestAGroupOfOneClassBlocksNothing(t *testing.T) {
	// x is constant, so with p = σ(b) the losses are −ln(p(1−p))/2 and −ln p. Their
	// excesses over ln 2 and 0 are equal where p = 4(1−p).
	args := []string{"--label", "y", "--group", "g", check.File(t, "t.csv", "g,x,y\na,0,1\na,0,0\nb,0,1\nb,0,1\n")}
	check.Close(t, "intercept", runFit(t, append(args, "--balance", "excess")...).Intercept, math.Log(4), 1e-4)
	f := decode[struct{ Points []fitted }](t, expect(t, exitOK, append([]string{"front", "--json"}, args...)...).stdout)
	end := f.Points[len(f.Points)-1].Objectives
	check.Close(t, "points", float64(len(f.Points)), 20, 0)
	check.Close(t, "the open end", end[1].Value, (end[0].Value-math.Ln2)/100, 1e-5)
}

func TestAFrontIsValidatedSavedAndUsed(t *testing.T) {
	saved, heldOut := filepath.Join(t.TempDir(), "front.json"), check.File(t, "new.csv", "y,x,g\n1,0,low\n")
	f := decode[traced](t, expect(t, exitOK, levels(t, "front", "--json", "--points", "3", "--reference", "60,10", "--out", saved, "--validate", heldOut)...).stdout)
	timed := f.Solve > 0 || f.Solve == 0 && runtime.GOOS == "windows" // whose clock may not have ticked
	if len(f.Points) != 3 || f.Stop != "converged" || f.Passes <= 0 || !timed {
		t.Fatalf("got %+v", f)
	}
	// The points are (50, 8), (52, 2) and (58, 0).
	check.AllClose(t, "hypervolume and reference", append(f.Reference, f.Hypervolume), []float64{60, 10, 2*2 + 6*8 + 2*10}, 1e-3)
	score := func(flags ...string) float64 {
		out := expect(t, exitOK, append([]string{"predict", "--model", saved, heldOut}, flags...)...).stdout
		return check.Must(strconv.ParseFloat(csvColumn(t, out, "score")[0], 64))
	}
	for i, b := range []float64{4, 2, 0} {
		p := f.Points[i]
		check.AllClose(t, "intercept, held-out loss and prediction", []float64{p.Intercept, p.Validation[0].Loss, score("--point", strconv.Itoa(i+1))},
			[]float64{b, (b - 1) * (b - 1) / 2, b}, 1e-3)
		if p.Knee != (i == 1) || p.Omega > 1e-6 || p.Validation[0].Name != "low" {
			t.Errorf("point %d is %+v", i+1, p)
		}
	}
	check.Close(t, "the default point", score(), 2, 1e-3)
	check.Contains(t, expect(t, exitUsage, "predict", "--model", saved, "--point", "4", heldOut).stderr, "a front of 3 points")
	check.Contains(t, expect(t, exitOK, levels(t, "front", "--points", "3", "--validate", heldOut)...).stdout, "2 knee", "held-out low", "hypervolume")
}

// A canceller cancels once it has been shown a phrase.
type canceller struct {
	phrase string
	cancel context.CancelFunc
}

func (c canceller) Write(line []byte) (int, error) {
	if strings.Contains(string(line), c.phrase) {
		c.cancel()
	}
	return len(line), nil
}

func TestAnInterruptedFrontKeepsItsPoints(t *testing.T) {
	defer func(original func(io.Writer) bool) { isTerminal = original }(isTerminal)
	isTerminal = func(io.Writer) bool { return true }
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	saved := filepath.Join(t.TempDir(), "front.json")
	var stdout strings.Builder
	code := run(ctx, levels(t, "front", "--json", "--out", saved), nil, &stdout, canceller{"point 5 ", cancel})
	f := decode[traced](t, stdout.String())
	if kept := decode[struct{ Front []struct{} }](t, string(check.Must(os.ReadFile(saved)))).Front; code != exitFailure || f.Stop != "canceled" ||
		len(f.Points) < 5 || len(f.Points) > 6 || len(kept) != len(f.Points) {
		t.Errorf("exit code %d, %s with %d points, %d saved", code, f.Stop, len(f.Points), len(kept))
	}
	for _, p := range f.Points {
		check.Close(t, "distance from the front", math.Sqrt(2*max(0, p.Objectives[0].Value-50))+math.Sqrt(2*p.Objectives[1].Value), 4, 1e-3)
	}
}

// A remover is a terminal whose user deletes a folder, and then presses Ctrl-C.
type remover struct {
	strings.Builder
	folder string
	cancel context.CancelFunc
}

func (r *remover) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), "point 3 ") {
		check.Must(0, os.Remove(r.folder))
		r.cancel()
	}
	return r.Builder.Write(line)
}

func TestAnInterruptionDoesNotHideAFailedTrace(t *testing.T) {
	defer func(original func(io.Writer) bool) { isTerminal = original }(isTerminal)
	isTerminal = func(io.Writer) bool { return true }
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	stderr := &remover{folder: t.TempDir(), cancel: cancel}
	run(ctx, levels(t, "front", "--trace", filepath.Join(stderr.folder, "trace.csv")), nil, io.Discard, stderr)
	check.Contains(t, stderr.String(), "cannot write", "trace.csv", "canceled")
}

func TestPlotsAreDrawn(t *testing.T) {
	three := []string{"--label", "y", "--group", "g", "--loss", "least-squares", check.File(t, "t.csv", twoLevels+"mid,1,5\nmid,-1,-1\n")}
	for _, c := range []struct{ args, texts []string }{
		{levels(t, "front"), []string{"loss, g = low", "knee", "min-max"}},
		{append([]string{"front"}, three...), []string{"loss, g = high", "loss, g = mid", "knee"}},
		{levels(t, "fit"), []string{"g = high", "ω", "rows in the sample"}},
		{levels(t, "fit", "--max-fev", "1"), []string{"passes over the data"}},
	} {
		path := filepath.Join(t.TempDir(), "plot")
		expect(t, exitOK, append(c.args, "--plot", path+".svg")...)
		check.Contains(t, string(check.Must(os.ReadFile(path+".svg"))), c.texts...)
		expect(t, exitOK, append(c.args, "--plot", path+".png")...)
		if size := check.Must(png.DecodeConfig(strings.NewReader(string(check.Must(os.ReadFile(path + ".png")))))); size.Width < 1000 {
			t.Errorf("the picture is %d wide", size.Width)
		}
	}
}

func TestWrongUsageOfFronts(t *testing.T) {
	for phrase, args := range map[string][]string{
		"fewer than the ends":       {"front", "--points", "1"},
		"needs --preset fast":       {"front", "--preset", "paper"},
		"--reference has 1 values":  {"front", "--reference", "3"},
		"must end in .png or .svg":  {"fit", "--plot", "x.jpg"},
		"--preference has 0":        {"fit", "--preference", "1,0"},
		"3 values for 2 objectives": {"fit", "--preference", "1,2,3"},
	} {
		check.Contains(t, expect(t, exitUsage, levels(t, args...)...).stderr, phrase)
	}
}
