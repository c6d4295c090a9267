package main

import (
	"encoding/csv"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

// A column gives a table its name and the cell of each row.
type column struct {
	name string
	cell func(i int) string
}

func cycling(name string, cells ...string) column {
	return column{name, func(i int) string { return cells[i%len(cells)] }}
}

func counting(name, format string, period int) column {
	return column{name, func(i int) string { return fmt.Sprintf(format, i%period) }}
}

// with replaces the cell of one row.
func (c column) with(row int, text string) column {
	return column{c.name, func(i int) string {
		if i == row {
			return text
		}
		return c.cell(i)
	}}
}

// tableOf writes 60 rows of the columns, and of x, g and y unless they are among them.
func tableOf(t *testing.T, columns ...column) string {
	for _, usual := range []column{counting("x", "%d.5", 7), cycling("g", "a", "a", "b", "b", "b"), cycling("y", "no", "yes")} {
		if !slices.ContainsFunc(columns, func(c column) bool { return c.name == usual.name }) {
			columns = append(columns, usual)
		}
	}
	records := make([][]string, 61)
	for _, c := range columns {
		records[0] = append(records[0], c.name)
		for i := range len(records) - 1 {
			records[i+1] = append(records[i+1], c.cell(i))
		}
	}
	var text strings.Builder
	if err := csv.NewWriter(&text).WriteAll(records); err != nil {
		t.Fatal(err)
	}
	return check.File(t, "t.csv", text.String())
}

var suggestedFlag = regexp.MustCompile(`--(drop|text|missing|positive|pair|decimal) ("[^"]*"|\$?'[^']*'(\\''[^']*')*|drop|mean|point|comma)`)

const refitAdvice = "or fit the model with --missing mean"

// suggestions returns a message's line of flags, or else each flag that it offers, as a shell parts them.
func suggestions(t *testing.T, message string) (all [][]string) {
	message, _, _ = strings.Cut(message, refitAdvice) // that is for another command
	texts := suggestedFlag.FindAllString(message, -1)
	if _, line, found := strings.Cut(message, "get past all of it:\n"); found {
		texts = []string{line}
	}
	if texts == nil {
		t.Fatalf("no advice in %q", message)
	}
	for _, text := range texts {
		words := check.Must(exec.CommandContext(t.Context(), "bash", "-c", `printf '%s\0' `+text).Output())
		all = append(all, strings.Split(strings.TrimSuffix(string(words), "\x00"), "\x00"))
	}
	return all
}

// follow checks that each suggestion of a command line makes it succeed, and ends the complaint.
func follow(t *testing.T, complaint string, args ...string) {
	t.Helper()
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip("no shell to paste into")
	}
	message := execute(t.Context(), "", args...).stderr
	check.Contains(t, message, complaint)
	for _, flags := range suggestions(t, message) {
		if o := expect(t, exitOK, slices.Concat(args, flags)...); strings.Contains(o.stderr, complaint) {
			t.Errorf("%q still gives %s", flags, o.stderr)
		}
	}
}

func TestAdviceWorks(t *testing.T) {
	number, rarely := counting("a", "%d", 9), cycling("rare", "1", "", "", "")
	for complaint, columns := range map[string][]column{
		"like an identifier":       {counting("name", "p%d", 60)},
		"looks like an identifier": {counting("row", "%d", 60)},
		"may be a row index":       {counting("", "%d", 30)},
		"is not a number":          {number.with(40, "oops")},
		"is not a plain number":    {counting("a", "(%d)", 9)},
		`dates such as "1.1.2000"`: {counting("a", "1.1.20%02d", 15)},
		"is not in €":              {counting("a", "%d €", 9).with(5, "$3")},
		"order day and month":      {counting("a", "1/1/20%02d", 15)},
		"is not finite":            {number.with(3, "inf")},
		"ambiguous":                {cycling("x", "1", "2", "3"), number.with(3, "1,234")},
		`the unit "kg", which`:     {counting("a", "%d kg", 15)},
		`the unit "kg", and`:       {counting("a", "%d kg", 4)},
		`(1 in "a")`:               {number.with(3, "")},
		`(45 in "rare")`:           {rarely},
		`(1 in "g")`:               {cycling("g", "a", "b", "b").with(3, "")},
		"one group":                {cycling("g", "1.1", "1.10", "1.2")},
		"two label values":         {cycling("y", "a:1", "b c", "it's")},
		"it has 12 problems": {
			counting("id", "p%d", 60), counting("id", "q%d", 60), counting("last, first", "n%d", 60), counting(`5" $HOME's`, "r%d", 60),
			counting("two\nlines", "s%d", 60), counting("3", "t%d", 60), counting("-day", "2020-%d-1", 60), counting("mass", "%d kg", 15),
			counting("price", "(%d)", 9), number.with(50, "oops"), counting("`b`", "%d", 9).with(1, "inf"),
			rarely, cycling("empty", ""), cycling("often", "", "1", "2"), cycling("g", "a", "b", "b").with(3, ""),
		},
	} {
		t.Run(complaint, func(t *testing.T) {
			follow(t, complaint, "fit", "--header", "yes", "--label", "y", "--group", "g", tableOf(t, columns...))
		})
	}
	names := tableOf(t, counting("name", "p%d", 60), counting("code", "c%d", 60))
	follow(t, "2 problems", "fit", "--label", "y", "--features", "x,name,code", names)
	follow(t, "2 problems", "fit", "--label", "y", "--features", "name,code", names)
	follow(t, "all 60 rows", "fit", "--label", "y", "--missing", "drop", tableOf(t, cycling("empty", "")))

	saved := filepath.Join(t.TempDir(), "m.json")
	expect(t, exitOK, "fit", "--label", "y", "--out", saved, tableOf(t, number, cycling("paid", "Yes", "No", "No")))
	follow(t, "knows only", "predict", "--model", saved, tableOf(t, number, cycling("paid", "T", "F")))
	withGap := tableOf(t, number.with(3, ""), cycling("paid", "YES"))
	follow(t, refitAdvice, "predict", "--model", saved, withGap)
	expect(t, exitOK, "fit", "--label", "y", "--missing", "mean", "--out", saved, tableOf(t, number, cycling("paid", "Yes", "No", "No")))
	expect(t, exitOK, "predict", "--model", saved, withGap)
}

func TestOneClassAgainstTheRestIsItsRecodedFit(t *testing.T) {
	x := counting("x", "%d", 6)
	many, two := tableOf(t, x, cycling("y", "0", "1", "2")), tableOf(t, x, cycling("y", "1", "0", "0"))
	got, want := runFit(t, "--label", "y", "--group", "g", "--positive", "0", many), runFit(t, "--label", "y", "--group", "g", two)
	check.AllClose(t, "coefficients", got.Coefficients, want.Coefficients, 1e-9)

	saved := filepath.Join(t.TempDir(), "m.json")
	expect(t, exitOK, "tune", "--label", "y", "--group", "g", "--positive", "0", "--lambda", "0.01", "--out", saved, many)
	o := expect(t, exitOK, "predict", "--model", saved, many)
	check.Contains(t, o.stdout+o.stderr, ",(other)\n", `The positive class is "0"`)
}
