package data_test

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
)

// An outcome is all that a user sees of reading a file. Rows are written as
// "1 2; 3 4", and lists with spaces between.
type outcome struct {
	features, rows, labels, groups, warnings, err string
}

func textsOf(c *data.Column) string {
	if c == nil {
		return ""
	}
	texts := make([]string, len(c.Values))
	for i := range texts {
		texts[i] = c.Text(i)
	}
	return strings.Join(texts, " ")
}

func describe(set *data.Set) outcome {
	var rows []string
	for _, row := range rowsOf(set.X) {
		for j := range row {
			row[j] += 0 // −0 + 0 is 0
		}
		rows = append(rows, strings.Trim(fmt.Sprint(row), "[]"))
	}
	return outcome{
		features: strings.Join(set.Schema.Features(), " "), rows: strings.Join(rows, "; "),
		labels: textsOf(set.Labels), groups: textsOf(set.Groups),
	}
}

func read(content string, opts data.Options) (o outcome) {
	var warnings []string
	opts.Warn = func(message string) { warnings = append(warnings, message) }
	set, err := data.Read(strings.NewReader(content), "input", opts)
	if err != nil {
		return outcome{err: err.Error()}
	}
	o = describe(set)
	o.warnings = strings.Join(warnings, "\n")
	return o
}

// expect compares outcomes. want.warnings is a phrase of the only warning.
func expect(t *testing.T, name string, got, want outcome) {
	t.Helper()
	if want.warnings != "" && strings.Contains(got.warnings, want.warnings) && !strings.Contains(got.warnings, "\n") {
		got.warnings = want.warnings
	}
	if got != want {
		t.Errorf("%s:\n got %.300q\nwant %.300q", name, got, want)
	}
}

type readCase struct {
	name, content string
	opts          data.Options
	want          outcome
}

func expectAll(t *testing.T, cases []readCase) {
	t.Helper()
	for _, c := range cases {
		expect(t, c.name, read(c.content, c.opts), c.want)
	}
}

// A refusal's phrases are separated by " … ".
type refusal struct {
	name, content string
	opts          data.Options
	phrases       string
}

func expectRefusals(t *testing.T, cases []refusal) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			_, err := data.Read(strings.NewReader(c.content), "input", c.opts)
			check.Error(t, err, strings.Split(c.phrases, " … ")...)
		})
	}
}

// lines joins n generated lines.
func lines(n int, line func(i int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(line(i) + "\n")
	}
	return b.String()
}

// storage names a matrix's private storage type, such as csr[uint8].
func storage(set *data.Set) string {
	return reflect.ValueOf(set.X).Elem().FieldByName("store").Elem().Type().String()
}

func bytesAllocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

var labelY = data.Options{Label: "y"}
