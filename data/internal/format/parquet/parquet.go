// Package parquet reads Apache Parquet files.
//
// A file is a series of row groups. A row group has one chunk for each column, and a chunk is
// a series of pages, of which the first may be a dictionary. A footer at the end of the file
// holds the schema and says where the chunks are.
//
// The package uses parquet-go for the metadata and the encodings, but walks the pages itself.
// That lets threads share the pages of one column, and lets every size that a file claims be
// checked before memory is allocated for it.
//
// To follow a file through: footer.go and schema.go find its columns, and sample.go looks at
// their first rows. Then rows.go and rowwriter.go build the table, with one cursor (cursor.go) for each column.
// A cursor has its pages decompressed (codec.go), decoded (page.go, encoding.go) and converted
// to numbers or text (types.go). vector.go reads the vectors of Spark ML.
//
// A folder of files is one table too: parts.go lists them, and folder.go joins them.
package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Format is Parquet.
var Format = format.Format{Sniff: sniff, Read: read}

const magic = "PAR1"

// sniff looks for the magic bytes and then a control character, which starts both a page header
// and a footer. That rules out a table whose first column is named PAR1.
func sniff(in *format.Input) bool {
	rest, ok := bytes.CutPrefix(in.Head, []byte(magic))
	return ok && len(rest) > 0 && rest[0] < ' ' && !bytes.ContainsAny(rest[:1], "\t\r\n")
}

func read(in *format.Input) (*table.Table, error) {
	content, err := in.Whole()
	if err != nil {
		return nil, err
	}
	f, err := open(in, content)
	if err != nil {
		return nil, err
	}
	samples, err := f.sample()
	if err != nil {
		return nil, err
	}
	out, err := newOutput(in, f.columns, samples, f.rows)
	if err != nil {
		return nil, err
	}
	if err := f.readRows(out, nil); err != nil {
		return nil, err
	}
	return out.Finish(), nil
}

// An output is the table that one file fills, or all the parts of a folder.
type output struct {
	*table.Builder
	specs []table.Spec
	// unreadable are the selected columns that cannot be read. They are filled with zeros, so that
	// reading can go on and one message names all the columns that are at fault.
	unreadable []*column
	allRows    int
}

// newOutput has the columns selected, and returns an empty table for that many rows.
func newOutput(in *format.Input, columns []*column, samples [][]string, rows int) (*output, error) {
	h, err := header(columns, samples, in.Budget())
	if err != nil {
		return nil, err
	}
	selection, err := in.Select(h)
	if err != nil {
		return nil, err
	}
	out := &output{specs: selection.Specs, allRows: rows}
	anyReadable := false
	vectorCells := 0 // these may all be zeros that take no memory
	for _, c := range columns {
		switch {
		case !out.wants(c):
		case c.unreadable != "":
			out.specs[c.first].Type = table.Number
			out.unreadable = append(out.unreadable, c)
		case c.vector != nil:
			vectorCells += c.width
			anyReadable = true
		default:
			anyReadable = true
		}
	}
	if !anyReadable && out.unreadable != nil {
		return nil, fmt.Errorf("the column %q %s", out.unreadable[0].name, out.unreadable[0].unreadable)
	}
	if !anyReadable {
		return nil, errors.New("none of its columns is left to read")
	}
	out.Builder = format.NewRowBuilder(out.specs)
	for _, c := range out.unreadable {
		out.Faults = append(out.Faults, table.Fault{Kind: table.Unreadable, Column: out.specs[c.first].Name, Text: c.unreadable})
	}
	if err := in.Budget().CheckDecoded(float64(rows) * float64(max(1, out.LeastRowBytes()-vectorCells))); err != nil {
		return nil, fmt.Errorf("it has %d rows: %w", rows, err)
	}
	return out, nil
}

// wants reports whether any part of a column is selected.
func (out *output) wants(c *column) bool {
	return slices.ContainsFunc(out.specs[c.first:][:c.width], func(s table.Spec) bool { return s.Type != table.Skipped })
}

// header describes the columns of the table, in which each position of a list is a column.
// It also sets where each Parquet column starts in the table.
func header(columns []*column, samples [][]string, budget limit.Budget) (h table.Header, err error) {
	nameBytes := 0.0
	for _, c := range columns {
		c.first = h.Width
		h.Width += c.width
		nameBytes += float64(c.width) * float64(len(c.name))
		if err := budget.CheckHeader(h.Width, nameBytes); err != nil {
			return h, err
		}
	}
	h.Names = make([]string, 0, h.Width)
	for n, c := range columns {
		for k := range c.width {
			name := c.name
			if c.isList() && c.unreadable == "" {
				name = name + "[" + strconv.Itoa(k+1) + "]"
			}
			h.Names = append(h.Names, name)
			h.Declared = append(h.Declared, c.declaration())
		}
		for i, text := range samples[n][:min(len(samples[n]), 1+sampleCells/h.Width)] {
			if i == len(h.Sample) {
				h.Sample = append(h.Sample, make([]string, h.Width))
			}
			h.Sample[i][c.first] = text
		}
	}
	return h, nil
}

// cursors returns a cursor for each selected column that can be read.
func (f *file) cursors(out *output) (cursors []*cursor) {
	for _, c := range f.columns {
		specs := out.specs[c.first:][:c.width]
		switch {
		case !out.wants(c) || c.unreadable != "":
		case c.vector != nil:
			cursors = append(cursors, f.vectorCursor(c))
		default:
			c.inDays = c.isTemporal() && slices.ContainsFunc(specs, isInDays)
			asText := slices.ContainsFunc(specs, func(s table.Spec) bool { return !c.givesNumbersFor(s) })
			cursors = append(cursors, &cursor{file: f, column: c, asText: asText})
		}
	}
	return cursors
}

func isInDays(s table.Spec) bool { return s.Kind == cell.Time || s.Kind == cell.Duration }

// givesNumbersFor reports whether the column's values can be written as numbers where the spec
// says. Otherwise they are spelt as text, which the table reads and checks as it does a CSV file's.
func (c *column) givesNumbersFor(s table.Spec) bool {
	switch {
	case s.Type != table.Number:
		return s.Type == table.Skipped
	case s.Copied && (isInDays(s) || s.Kind == cell.Boolean): // the copy is the text, not the number
		return false
	case isInDays(s):
		return c.isTemporal()
	}
	return c.meaning == boolean || c.isNumber() && s.TakesPlainNumbers()
}

// damaged returns the error for a file that breaks the format or contradicts itself.
func damaged(format string, args ...any) error {
	return fmt.Errorf("the Parquet data is damaged: "+format, args...)
}

// recoverAsDamage turns a panic into an error, and must be deferred. parquet-go's decoders can
// panic on malformed input.
func recoverAsDamage(err *error) {
	if r := recover(); r != nil {
		*err = damaged("%v", r)
	}
}
