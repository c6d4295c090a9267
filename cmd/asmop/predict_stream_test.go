package main

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// A crowd is a long table for handModel that is made as it is read, with an id for each row. It
// measures the live heap as it goes.
type crowd struct {
	rows, made int
	pending    bytes.Buffer
	mostLive   uint64
}

func (c *crowd) Read(p []byte) (int, error) {
	const rowsAtOnce = 100_000
	if c.pending.Len() == 0 && c.made < c.rows {
		for range rowsAtOnce {
			fmt.Fprintf(&c.pending, "an-inhabitant-whose-number-in-the-register-is-%d,%d,a\n", c.made, c.made%5)
			c.made++
		}
		runtime.GC()
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		c.mostLive = max(c.mostLive, stats.HeapAlloc)
	}
	return c.pending.Read(p)
}

type lineCounter struct{ lines int }

func (c *lineCounter) Write(p []byte) (int, error) {
	c.lines += bytes.Count(p, []byte{'\n'})
	return len(p), nil
}

func TestPredictNeedsNoMemoryForEachRow(t *testing.T) {
	if testing.Short() {
		t.Skip("it reads 100 MB")
	}
	args := []string{"predict", "--model", check.File(t, "model.json", handModel), "--carry", "id", "--threads", "2", "-"}
	mostLive := func(rows int) float64 {
		in := &crowd{rows: rows}
		var out lineCounter
		var stderr strings.Builder
		code := run(t.Context(), args, io.MultiReader(strings.NewReader("id,age,town\n"), in), &out, &stderr)
		if code != exitOK || out.lines != rows+1 {
			t.Fatalf("exit code %d, and %d lines for %d rows: %s", code, out.lines, rows, stderr.String())
		}
		return float64(in.mostLive)
	}
	// A row that was kept would take over 100 bytes. The limit leaves room for one block more or less.
	const few, many = 400_000, 1_600_000
	if perRow := (mostLive(many) - mostLive(few)) / (many - few); perRow > 16 {
		t.Errorf("each further row takes %.0f bytes", perRow)
	}
}

// longTable repeats some rows until they make several blocks.
func longTable(header, rows string) (table string, copies int) {
	copies = 5 << 20 / len(rows)
	return header + strings.Repeat(rows, copies), copies
}

func TestALateErrorLeavesTheOutputAlone(t *testing.T) {
	table, _ := longTable("age,town,note\n", "1,a,"+strings.Repeat("x", 100)+"\n")
	out := check.File(t, "scores.csv", "old")
	for _, last := range []string{"old,a,x\n", "1,a\n", "1e308,b,x\n,a,x\n"} {
		o := predictByHand(t, exitFailure, table+last, "--out", out)
		files := check.Must(os.ReadDir(filepath.Dir(out)))
		if got := string(check.Must(os.ReadFile(out))); got != "old" || len(files) != 1 || strings.Contains(o.stderr, "cannot write") {
			t.Errorf("%q left %.20q among %v, and said %s", last, got, files, o.stderr)
		}
	}
}

func TestMetricsSpanTheBlocks(t *testing.T) {
	header, rows, _ := strings.Cut(townsfolk, "\n")
	padded := strings.ReplaceAll(rows, "\n", ","+strings.Repeat("x", 100)+"\n")
	table, copies := longTable(header+",note\n", padded)
	table += "9,a,a,yes,x\n" // a group that sorts first, and comes last
	type report struct {
		Groups []struct {
			Name          string
			Rows          int
			Accuracy, AUC float64
		}
		Overall struct{ AUC float64 }
		Worst   struct{ Name string }
	}
	r := decode[report](t, predictByHand(t, exitOK, table, "--json").stdout)
	// Of the four pairs in m, the scores −1 and 3 of yes against 0 and 3 of no win one and tie one.
	want := fmt.Sprintf("[{a 1 1 0} {f %d 1 1} {m %d 0.5 0.375}] m", 5*copies, 4*copies)
	if got := fmt.Sprint(r.Groups, " ", r.Worst.Name); got != want {
		t.Errorf("got %s; want %s", got, want)
	}
	check.Close(t, "the overall AUC", r.Overall.AUC, (0.7*5*float64(copies)+1)/(5*float64(copies)+1), 1e-12)

	limit := 5*copies - 1
	r = decode[report](t, predictByHand(t, exitOK, table, "--json", "--limit", fmt.Sprint(limit)).stdout)
	if r.Groups[1].Rows != limit || r.Groups[2].Rows != 4*copies {
		t.Errorf("under --limit %d, got %v", limit, r.Groups)
	}
}

func TestAnUnseenClassCountsAsWrong(t *testing.T) {
	o := predictByHand(t, exitOK, townsfolk+"9,a,f,maybe\n9,a,x,never\n", "--json")
	check.Contains(t, o.stderr, `2 rows have a class that training did not see: "maybe", "never"`, "count as wrong", "is not listed")
	check.Contains(t, o.stdout, `"rows":6,"unseen_rows":1`, `"rows":11,"unseen_rows":2`)
	got := decode[measured](t, o.stdout).Groups
	known := decode[measured](t, predictByHand(t, exitOK, townsfolk, "--json").stdout).Groups
	check.AllClose(t, "f", []float64{float64(len(got)), got[0].Accuracy, got[0].Loss}, []float64{2, 5.0 / 6, known[0].Loss}, 1e-15)

	_, path := fitAndSave(t, "--label", "y", "--loss", "softmax", check.File(t, "train.csv", "x,y\n-5,low\n-4,low\n0,mid\n0.5,mid\n4,high\n5,high\n"))
	o = expect(t, exitOK, "predict", "--model", path, check.File(t, "test.csv", "x,y\n-5,low\n0,mid\n5,high\n9,extreme\n"))
	check.Contains(t, o.stderr, `1 row has a class that training did not see: "extreme"`, "75.00%")
}

func TestARegressionGetsRMSEAndR2(t *testing.T) {
	const identity = `{"format": "asmop-model", "version": 2, "intercept": 0,
	"schema": {"named": true, "first": 1, "width": 4, "label": "y", "group": "g", "weight": "w", "fields": [{"name": "x"}]},
	"objectives": [{"name": "a", "loss": "least-squares", "lambda": 0}], "coefficients": [{"name": "x", "value": 1}]}`
	// In a, the errors are 1, 0 and 0, with the weights 1, 1 and 2. The labels are 0, 2 and 3 above
	// a billion, which has the mean 2 and the squares 6. In b the labels do not vary.
	table := check.File(t, "test.csv", "x,y,g,w\n1000000001,1000000000,a,1\n1000000002,1000000002,a,1\n1000000003,1000000003,a,2\n2,5,b,1\n8,5,b,1\n")
	args := []string{"predict", "--model", check.File(t, "model.json", identity), table}
	type figures struct{ RMSE, R2 *float64 }
	r := decode[struct {
		Groups  []figures
		Overall figures
	}](t, expect(t, exitOK, append(args, "--json")...).stdout)
	got := []float64{*r.Groups[0].RMSE, *r.Groups[0].R2, *r.Groups[1].RMSE, *r.Overall.RMSE}
	check.AllClose(t, "the figures", got, []float64{0.5, 1 - 1.0/6, 3, math.Sqrt(19.0 / 6)}, 1e-12)
	if r.Groups[1].R2 != nil {
		t.Errorf("constant labels have the R² %v", *r.Groups[1].R2)
	}
	text := strings.Join(strings.Fields(expect(t, exitOK, args...).stderr), " ")
	if !strings.HasPrefix(text, "group rows loss with penalty RMSE R² a 3 0.125 0.125 0.5 0.8333") || !strings.HasSuffix(text, "worst: b 2 4.5 4.5 3 -") {
		t.Errorf("the table is %s", text)
	}
}

func TestHeldOutRegressionsGetRMSEAndR2(t *testing.T) {
	table := "x,y,g\n"
	for i := range 200 {
		table += fmt.Sprintf("%d,%d,%d\n", i%7, i%10, i/100)
	}
	file := check.File(t, "set.csv", table)
	flags := []string{"--label", "y", "--group", "g", "--loss", "least-squares", "--validate", file, file}
	type figures struct{ Loss, RMSE, R2 float64 }
	tuned := decode[struct{ Candidates []struct{ Groups []figures } }](t, expect(t, exitOK, append([]string{"tune", "--json"}, flags...)...).stdout)
	front := decode[struct {
		Points []struct{ Validation []figures }
	}](t, expect(t, exitOK, append([]string{"front", "--json"}, flags...)...).stdout)
	for _, got := range []figures{tuned.Candidates[0].Groups[0], front.Points[0].Validation[1]} {
		const variance = 8.25 // of the digits 0 to 9
		check.AllClose(t, "RMSE and R²", []float64{got.RMSE, got.R2}, []float64{math.Sqrt(2 * got.Loss), 1 - 2*got.Loss/variance}, 1e-9)
	}
	for _, command := range []string{"tune", "front"} {
		check.Contains(t, expect(t, exitOK, append([]string{command}, flags...)...).stdout, "RMSE", "R²")
	}
}

func TestCarriedCellsAreAsTheFileHasThem(t *testing.T) {
	const table = "Score,age,town,y,label\n-x,007,a,Yes,p\nk,1.50,b,no,q\n"
	o := predictByHand(t, exitOK, table, "--carry", "Score,age,town,y,label")
	check.Contains(t, o.stdout, "carried Score,age,town,y,carried label,score,probability,label\n'-x,007,a,Yes,p,4,", "\nk,1.50,b,no,q,0.5,")
	check.Contains(t, predictByHand(t, exitOK, table, "--carry", "Score", "--raw").stdout, "\n-x,4,")
}

func TestTextStaysTextWhereverASpreadsheetSplitsIt(t *testing.T) {
	for text, want := range map[string]string{
		"a;=1+1":       `"a;'=1+1",`,
		"a\t@b;c":      "\"a\t'@b;c\",",
		"a\n-b":        "\"a\n'-b\",",
		`a; "+b";;=c`:  `"a;' ""+b"";;'=c",`,
		"\t=a":         "\"'\t'=a\",",
		"a-b;c=d":      `"a-b;c=d",`,
		"-1.5e3":       "-1.5e3,",
		"-1;-2":        `"'-1;'-2",`,
		"-Inf":         "'-Inf,",
		"":             ",",
		"=;":           `"'=;",`,
		"probability ": "probability ,",
	} {
		if got := string(csvStyle{}.appendText(nil, text)); got != want {
			t.Errorf("%q is written %q; want %q", text, got, want)
		}
	}
	file := check.File(t, "set.csv", "x,y\n1,\"a;=b\"\n2,c\n3,d\n")
	_, path := fitAndSave(t, "--label", "y", "--loss", "softmax", "--delimiter", ",", file)
	check.Contains(t, expect(t, exitOK, "predict", "--model", path, "--delimiter", ",", file).stdout, `"probability a;'=b"`)
}
