package main

import (
	"bytes"
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func twoGroups(t *testing.T, a, b string) string {
	return check.File(t, "t.csv", strings.NewReplacer("A", a, "B", b).Replace("x,g,y\n1,A,A\n2,A,B\n3,A,A\n1,B,B\n2,B,A\n4,B,B\n"))
}

func TestControlCharactersReachNeitherATerminalNorAnSVG(t *testing.T) {
	defer func(was func(io.Writer) bool) { isTerminal = was }(isTerminal)
	isTerminal = func(io.Writer) bool { return true }
	table, folder := twoGroups(t, "red\x1b[31m", "csi\u009b2J¢"), t.TempDir()
	fit := []string{"--label", "y", "--group", "g", "--out", folder + "/m.json", "--plot", folder + "/p.svg", table}
	for _, args := range [][]string{
		append([]string{"fit"}, fit...), append([]string{"front", "--json"}, fit...), append([]string{"tune", "--folds", "2"}, fit...),
		{"predict", "--model", folder + "/m.json", "--carry", "g", table}, {"fit", "absent\x1b[31m¢.csv"},
	} {
		o := execute(t.Context(), "", args...)
		svg := string(check.Must(os.ReadFile(folder + "/p.svg")))
		if text := o.stdout + o.stderr; strings.ContainsAny(text+svg, "\x1b\u009b") || !strings.Contains(text, "¢") {
			t.Errorf("%q printed %q", args, text)
		}
		check.Must(0, xml.Unmarshal([]byte(svg), new(struct{})))
	}
}

func TestAPNGTellsNamesInOtherScriptsApart(t *testing.T) {
	draw := func(second string) []byte {
		path := filepath.Join(t.TempDir(), "p.png")
		expect(t, exitOK, "front", "--points", "2", "--label", "y", "--group", "g", "--plot", path, twoGroups(t, "一", second))
		return check.Must(os.ReadFile(path))
	}
	if bytes.Equal(draw("女"), draw("男")) {
		t.Error("two names give one picture")
	}
}
