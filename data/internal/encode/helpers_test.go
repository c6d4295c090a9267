package encode_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/internal/text/cell"
)

var (
	nan      = math.NaN()
	defaults = limit.Limits{}.WithDefaults()
	labelY   = encode.Roles{Label: "y"}
)

// An input stands in for a format. It builds a table, with at most blockRows rows in a block.
type input func(selector table.Selector, blockRows int) (*table.Table, error)

// oneBlock is more rows than any table in these tests has.
const oneBlock = 1 << 20

// splitCells splits a row at its spaces. An underscore stands for an empty cell.
func splitCells(row string) []string {
	cells := strings.Fields(row)
	for j, text := range cells {
		if text == "_" {
			cells[j] = ""
		}
	}
	return cells
}

// cells is a table with typed columns, such as cells("a b", "1 x; 2 y"). If names is empty,
// it has no header. Its first row is on line 1.
func cells(names, rows string, declared ...table.Declaration) input {
	h := table.Header{Declared: declared}
	for row := range strings.SplitSeq(rows, ";") {
		h.Sample = append(h.Sample, splitCells(row))
	}
	h.Width = len(h.Sample[0])
	if names != "" {
		h.Names = splitCells(names)
	}
	return func(selector table.Selector, blockRows int) (*table.Table, error) {
		selection, err := selector(h)
		if err != nil {
			return nil, err
		}
		builder := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
		w := builder.NewWriter()
		for first := 0; first < len(h.Sample); first += blockRows {
			var batch table.Batch
			w.Start(&batch, first+1)
			for _, row := range h.Sample[first:min(first+blockRows, len(h.Sample))] {
				w.Begin()
				for j, text := range row {
					if err := w.Write(j, []byte(text)); err != nil {
						panic(err)
					}
				}
				w.Line++
			}
			batchesLeft := len(h.Sample) / blockRows
			check.Must(0, builder.Append(&batch, float64(batchesLeft), limit.Budget{Limits: defaults}))
		}
		return builder.Finish(), nil
	}
}

// repeat joins n rows for cells. Each is the format with every # replaced by the row's
// index modulo period.
func repeat(n, period int, format string) string {
	rows := make([]string, n)
	for i := range rows {
		rows[i] = strings.ReplaceAll(format, "#", fmt.Sprint(i%period))
	}
	return strings.Join(rows, "; ")
}

// array is a dense array of float64, like that of a .npy file. It is always one block.
func array(cols int, values ...float64) input {
	return func(table.Selector, int) (*table.Table, error) {
		t := &table.Table{}
		t.Adopt(table.Slice[float64](append([]float64{}, values...)), len(values)/cols, cols)
		return t, nil
	}
}

// with returns the input with a change made to its table.
func (in input) with(change func(*table.Table)) input {
	return func(selector table.Selector, blockRows int) (*table.Table, error) {
		t, err := in(selector, blockRows)
		if err == nil {
			change(t)
		}
		return t, err
	}
}

// indexed is like a LIBSVM file whose rows hold cols values, from the index first on. Row i
// has the label i.
func indexed(first, cols int, values ...float64) input {
	return func(selector table.Selector, _ int) (*table.Table, error) {
		if _, err := selector(table.Header{Indexed: true, Names: []string{encode.OwnLabel, "qid"}, Width: 2}); err != nil {
			return nil, err
		}
		labels := &table.Column{Name: encode.OwnLabel}
		t := &table.Table{Indexed: true, Apart: []*table.Column{labels}, Target: labels}
		var batch table.Batch
		batch.Reset(false, cols, 1)
		batch.Rows = len(values) / cols
		batch.First = first
		batch.Values = append(batch.Values, values...)
		for i := range batch.Rows {
			batch.Apart[0] = append(batch.Apart[0], float64(i))
		}
		return t, t.Append(&batch, 0, limit.Budget{Limits: defaults})
	}
}

// A result is all that encoding some files gives.
type result struct {
	sets     []encode.Set
	schema   *schema.Schema
	warnings []string
	err      error
}

// runInBlocks encodes the inputs as the files f1, f2 and so on. A nil input has no rows.
func runInBlocks(blockRows int, e encode.Encoder, roles encode.Roles, inputs ...input) (r result) {
	e.Limits = e.Limits.WithDefaults()
	var files []*encode.File
	for i, in := range inputs {
		f := e.NewFile(fmt.Sprint("f", i+1), roles, func(format string, args ...any) {
			r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
		})
		files = append(files, f)
		if in == nil {
			continue
		}
		t, err := in(f.Select, blockRows)
		if err == nil {
			err = f.Take(t)
		}
		if err != nil {
			return result{err: err}
		}
	}
	r.sets, r.schema, r.err = e.Encode(files)
	return r
}

func run(e encode.Encoder, roles encode.Roles, inputs ...input) result {
	return runInBlocks(oneBlock, e, roles, inputs...)
}

// learn returns the schema of an input that must be valid.
func learn(missing schema.Missing, roles encode.Roles, in input) *schema.Schema {
	r := run(encode.Encoder{Missing: missing}, roles, in)
	return check.Must(r.schema, r.err)
}

// describe writes a set as its rows, "1 2; 3 4", and then each of its other columns that exists.
func describe(set encode.Set) string {
	count, cols := set.X.Dims()
	rows := make([]string, count)
	for i := range rows {
		row := make([]float64, cols)
		set.X.Row(row, i)
		rows[i] = strings.Trim(fmt.Sprint(row), "[]")
	}
	text := strings.Join(rows, "; ")
	add := func(role string, columns ...*table.Column) {
		for _, c := range columns {
			if c == nil {
				continue
			}
			text += " | " + role
			for _, v := range c.Values {
				if c.Levels != nil && !math.IsNaN(v) {
					text += " " + c.Levels[int(v)]
				} else {
					text += fmt.Sprint(" ", v)
				}
			}
		}
	}
	add("labels", set.Labels)
	add("groups", set.Groups...)
	add("weights", set.Weights)
	add("carried", set.Carried...)
	if set.Kept != nil {
		text += fmt.Sprint(" | kept ", set.Kept)
	}
	if set.Filled != nil {
		text += fmt.Sprint(" | filled ", set.Filled)
	}
	return text
}

// String gives the features' names, a colon, and the sets with " // " between them.
func (r result) String() string {
	if r.err != nil {
		return "error: " + r.err.Error()
	}
	var sets []string
	for _, set := range r.sets {
		sets = append(sets, describe(set))
	}
	return strings.Join(r.schema.Names().Strings(), " ") + ": " + strings.Join(sets, " // ")
}

// A testCase encodes in, and then second if that is not nil.
type testCase struct {
	name       string
	encoder    encode.Encoder
	roles      encode.Roles
	in, second input

	want     string   // the result, as result.String writes it; not checked if empty
	warnings []string // a phrase of each warning, in order
	err      string   // a phrase of the error, if there must be one
}

// runAll runs each case with blocks of several sizes, which must make no difference.
func runAll(t *testing.T, cases []testCase) {
	for _, c := range cases {
		for _, blockRows := range []int{1, 2, oneBlock} {
			t.Run(fmt.Sprint(c.name, "/blocks of ", blockRows), func(t *testing.T) {
				inputs := []input{c.in}
				if c.second != nil {
					inputs = append(inputs, c.second)
				}
				got := runInBlocks(blockRows, c.encoder, c.roles, inputs...)
				if c.err != "" {
					check.Error(t, got.err, c.err)
					return
				}
				if got.err != nil || c.want != "" && got.String() != c.want {
					t.Errorf("\n got %s\nwant %s", got, c.want)
				}
				if len(got.warnings) != len(c.warnings) {
					t.Fatalf("got the warnings %q; want %q", got.warnings, c.warnings)
				}
				for i, warning := range got.warnings {
					check.Contains(t, warning, c.warnings[i])
				}
			})
		}
	}
}

func list(items ...string) []string { return items }
