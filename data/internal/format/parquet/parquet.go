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
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// Format is Parquet.
var Format = format.Format{Sniff: sniff, Read: read}

const magic = "PAR1"

// sniff tells the magic bytes from a table whose first column is PAR1: a page header or a
// footer follows them, and starts with a control character.
func sniff(in *format.Input) bool {
	rest, ok := bytes.CutPrefix(in.Head, []byte(magic))
	return ok && len(rest) > 0 && rest[0] < ' ' && !strings.Contains("\t\r\n", string(rest[:1]))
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
	cursors, err := f.cursors(selection)
	if err != nil {
		return nil, err
	}
	return f.readRows(format.NewRowBuilder(selection.Specs), cursors)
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
		kind := table.Text
		if c.isNumber() {
			kind = table.Number
		}
		for k := range c.width {
			name := c.name
			if c.isList() && c.unreadable == "" {
				name = fmt.Sprintf("%s[%d]", name, k+1)
			}
			h.Names, h.Types, h.Aside = append(h.Names, name), append(h.Types, kind), append(h.Aside, c.index)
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

// cursors returns one for each column that is selected.
func (f *file) cursors(selection table.Selection) (cursors []*cursor, err error) {
	var reasons, names []string
	for _, c := range f.columns {
		specs := selection.Specs[c.first:][:c.width]
		switch {
		case !slices.ContainsFunc(specs, func(s table.Spec) bool { return s.Type != table.Skipped }):
			if c.index && !selection.IgnoreOthers {
				f.Warn("the column %q is pandas' index, and so no feature; write the file after reset_index() to make it one", c.name)
			}
		case c.unreadable != "":
			reasons, names = append(reasons, fmt.Sprintf("the column %q %s", specs[0].Name, c.unreadable)), append(names, specs[0].Name)
		default:
			wanted := slices.ContainsFunc(specs, func(s table.Spec) bool { return s.Type == table.Text })
			cursors = append(cursors, &cursor{file: f, column: c, asText: wanted || !c.isNumber() && c.meaning != boolean})
		}
	}
	if names != nil {
		return nil, fmt.Errorf("%s; pass %s", strings.Join(reasons, ", and "), cell.Flag("--drop", names...))
	}
	if cursors == nil {
		return nil, errors.New("none of its columns is left to read")
	}
	return cursors, nil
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
