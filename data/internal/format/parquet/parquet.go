// Package parquet reads Apache Parquet files.
//
// It takes the metadata and the encodings from parquet-go, but walks the pages itself. That
// lets threads share the pages of one column, and puts a bound on every size that a file
// claims before memory is taken for it.
package parquet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
)

// Format is Parquet.
var Format = format.Format{Sniff: sniff, Read: read}

const magic = "PAR1"

// sniff tells the magic bytes from a table whose first column is PAR1: a page header or a
// footer follows them, and starts with a control character.
func sniff(in *format.Input) bool {
	rest, ok := bytes.CutPrefix(in.Head, []byte(magic))
	return ok && len(rest) > 0 && rest[0] < ' ' && !bytes.ContainsAny(rest[:1], "\t\r\n")
}

func read(in *format.Input) (*table.Table, error) {
	f, err := open(in)
	if err != nil {
		return nil, err
	}
	header, err := f.header()
	if err != nil {
		return nil, err
	}
	selection, err := in.Select(header)
	if err != nil {
		return nil, err
	}
	cursors, unreadable := f.cursors(selection.Specs)
	if cursors == nil && unreadable != nil {
		return nil, fmt.Errorf("the column %q %s", unreadable[0].name, unreadable[0].unreadable)
	} else if cursors == nil {
		return nil, errors.New("none of its columns is left to read")
	}
	t, err := f.readRows(format.NewRowBuilder(selection.Specs), cursors, unreadable)
	if err != nil {
		return nil, err
	}
	for _, c := range unreadable {
		t.Faults = append(t.Faults, table.Fault{Kind: table.Unreadable, Column: selection.Specs[c.first].Name, Text: c.unreadable})
	}
	return t, nil
}

// header names the columns of the table, with one for each place in a list.
func (f *file) header() (h table.Header, err error) {
	samples, err := f.sample()
	if err != nil {
		return h, err
	}
	for _, c := range f.columns {
		c.first, h.Width = h.Width, h.Width+c.width
		if err := f.Limits.CheckColumns(uint64(h.Width)); err != nil {
			return h, err
		}
	}
	for n, c := range f.columns {
		for k := range c.width {
			name := c.name
			if c.isList() && c.unreadable == "" {
				name = fmt.Sprintf("%s[%d]", name, k+1)
			}
			h.Names, h.Declared = append(h.Names, name), append(h.Declared, c.declaration())
		}
		for i, text := range samples[n] {
			if i == len(h.Sample) {
				h.Sample = append(h.Sample, make([]string, h.Width))
			}
			h.Sample[i][c.first] = text
		}
	}
	return h, nil
}

// cursors returns one for each column that is selected and can be read. It makes the
// others numbers, so that zeros can stand in for them while the rest is checked.
func (f *file) cursors(all []table.Spec) (cursors []*cursor, unreadable []*column) {
	for _, c := range f.columns {
		specs := all[c.first:][:c.width]
		switch {
		case !slices.ContainsFunc(specs, func(s table.Spec) bool { return s.Type != table.Skipped }):
		case c.unreadable != "":
			specs[0].Type, unreadable = table.Number, append(unreadable, c)
		default:
			wanted := slices.ContainsFunc(specs, func(s table.Spec) bool { return s.Type == table.Text })
			cursors = append(cursors, &cursor{file: f, column: c, asText: wanted || !c.isNumber() && c.meaning != boolean})
		}
	}
	return cursors, unreadable
}

// damaged describes a file that contradicts itself.
func damaged(format string, args ...any) error {
	return fmt.Errorf("the Parquet data is damaged: "+format, args...)
}

// survive turns a panic of the decoders, which trust their input in places, into an error.
func survive(err *error) {
	if r := recover(); r != nil {
		*err = damaged("%v", r)
	}
}
