package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestManyGroupsAreSummedUp(t *testing.T) {
	// Site i has the label i, so the intercept is 24.5 and sites 0 and 49 share the weight.
	text := "g,x,y\n"
	for i := range 50 {
		text += fmt.Sprintf("site%d,0,%d\n", i, i)
	}
	file, saved, plot := check.File(t, "t.csv", text), filepath.Join(t.TempDir(), "m.json"), filepath.Join(t.TempDir(), "p.svg")
	args := []string{"--label", "y", "--group", "g", "--loss", "least-squares", file}
	const rest = "and 40 more with 40 rows: loss 0.125 to 190.1"
	report := expect(t, exitOK, append([]string{"fit", "--out", saved, "--plot", plot}, args...)...).stdout
	check.Contains(t, report, "site0 ", "site49 ", rest)
	check.Close(t, "lines of sites", float64(strings.Count(report, "site")), 10, 0)
	check.Contains(t, string(check.Must(os.ReadFile(plot))), "largest of 50")
	check.Contains(t, expect(t, exitOK, "predict", "--model", saved, file).stderr, "site0 ", rest)
	check.Close(t, "objectives in JSON", float64(len(runFit(t, args...).Objectives)), 50, 0)
	check.Contains(t, expect(t, exitOK, append([]string{"front"}, args...)...).stdout, "largest loss", " knee", "more points")
}

func TestAShortlistKeepsASmallLossThatCarriesWeight(t *testing.T) {
	lines := make([]groupLine, 100)
	for i := range lines {
		lines[i].loss = float64(i)
	}
	lines[3].weight = 1
	shown, _ := shortlist(lines)
	check.Contains(t, fmt.Sprint(shown), "[99 98 97 96 95 94 93 92 91 90 3]")
}
