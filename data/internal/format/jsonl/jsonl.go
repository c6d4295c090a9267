// Package jsonl reads JSON Lines: one object a line, of values and arrays of values.
package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// jsonStart also matches below a few other lines, so that they get JSON's message.
var jsonStart = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[{]|([#/\x60].*\s+){1,5}\{\s*")`)

// Format is JSON Lines.
var Format = format.Format{
	Sniff: func(in *format.Input) bool { return in.Delimiter == 0 && jsonStart.Match(in.Head) },
	Read:  read, Text: true,
}

// A jsonValue is a number, or else the text that a CSV file would have.
type jsonValue struct {
	text     []byte
	number   float64
	isNumber bool
}

func (v jsonValue) cell() []byte {
	if v.isNumber {
		return []byte(cell.FormatNumber(v.number))
	}
	return v.text
}

// A jsonSink receives the rows of JSON Lines. index is a value's place in its
// array from 1, or 0 if the key holds a single value.
type jsonSink interface {
	beginRow(line int)
	value(key []byte, index int, v jsonValue) error
	endRow() error
}

// A jsonShape is the fields that the first rows have, in order of appearance. As
// a sink, it learns them and keeps those rows.
type jsonShape struct {
	fields []*jsonField
	byKey  map[string]*jsonField
	rows   int
}

type jsonField struct {
	key    string
	place  int // among the fields
	length int // of the longest array; 0 for a single value
	column int // the first
	cells  map[[2]int]string
}

func (s *jsonShape) beginRow(int)  { s.rows++ }
func (s *jsonShape) endRow() error { return nil }

func (s *jsonShape) value(key []byte, index int, v jsonValue) error {
	f := s.byKey[string(key)]
	if f == nil {
		f = &jsonField{key: string(key), place: len(s.fields), cells: map[[2]int]string{}}
		s.fields, s.byKey[f.key] = append(s.fields, f), f
	}
	f.length = max(f.length, index)
	if len(f.cells) < 200*max(1, f.length) {
		f.cells[[2]int{s.rows - 1, max(1, index) - 1}] = cell.Decode(v.cell())
	}
	return nil
}

// find returns the field with a key, or nil. It is usually the one after the last.
func (s *jsonShape) find(key []byte, last *jsonField) *jsonField {
	if last != nil && last.place+1 < len(s.fields) && s.fields[last.place+1].key == string(key) {
		return s.fields[last.place+1]
	}
	return s.byKey[string(key)]
}

// table returns the columns' names, such as age or features[3], and sample rows.
// A sample row is no row of the file: each column just lists its own first values.
func (s *jsonShape) table() (names []string, sample [][]string) {
	var columns [][]string
	for _, f := range s.fields {
		f.column = len(names)
		for k := range max(1, f.length) {
			if names, columns = append(names, f.key), append(columns, nil); f.length > 0 {
				names[f.column+k] = fmt.Sprintf("%s[%d]", f.key, k+1)
			}
		}
		for _, at := range slices.SortedFunc(maps.Keys(f.cells), func(a, b [2]int) int { return slices.Compare(a[:], b[:]) }) {
			columns[f.column+at[1]] = append(columns[f.column+at[1]], f.cells[at])
		}
	}
	for j, cells := range columns {
		for i, cell := range cells[:min(len(cells), 1+1_000_000/len(names))] {
			if i == len(sample) {
				sample = append(sample, make([]string, len(names)))
			}
			sample[i][j] = cell
		}
	}
	return names, sample
}

func read(in *format.Input) (*table.Table, error) {
	shape := &jsonShape{byKey: map[string]*jsonField{}}
	if err := walkJSON(in.Head, in.Lines.Line, shape); err != nil {
		return nil, err
	}
	names, sample := shape.table()
	selection, err := in.Select(table.Header{Names: append([]string{}, names...), Width: len(names), Sample: sample})
	if err != nil {
		return nil, err
	}
	b := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
	if err := in.ParseLines(b.Table, func() format.Parser {
		return (&jsonParser{Writer: b.NewWriter(), shape: shape, ignoreOthers: selection.IgnoreOthers, written: make([]bool, len(names))}).parse
	}); err != nil {
		return nil, err
	}
	return b.Finish(), nil
}

// A jsonParser is the sink that writes rows to a batch.
type jsonParser struct {
	*table.Writer
	ignoreOthers bool
	shape        *jsonShape
	field        *jsonField // the one being written
	written      []bool
	count        int // of the columns written
	room         int // for cells in the batch, since absent fields take no text
	arrays       arrayLifter
	fast         simdParser
}

// parse tries simdjson first. Whatever that declines, errors included, is left to
// encoding/json, which has the last word, on the text as it was written.
func (p *jsonParser) parse(out *table.Batch, text []byte, line int) error {
	p.room = 1<<20 + 4*len(text)
	if bytes.IndexByte(text, '[') >= 0 && p.arrays.lift(text) {
		if p.Start(out, line); p.fast.walk(p.arrays.rest, line, p.arrays.into(p)) {
			return nil
		}
		if p.Start(out, line); walkJSON(p.arrays.rest, line, p.arrays.into(p)) == nil {
			return nil
		}
	} else if p.Start(out, line); p.fast.walk(text, line, p) {
		return nil
	}
	p.Start(out, line)
	return walkJSON(text, line, p)
}

func (p *jsonParser) beginRow(line int) {
	p.Begin()
	clear(p.written)
	p.Line, p.count = line, 0
}

func (p *jsonParser) value(key []byte, index int, v jsonValue) error {
	if index <= 1 {
		p.field = p.shape.find(key, p.field)
	}
	switch f := p.field; {
	case f == nil && p.ignoreOthers:
		return nil
	case f == nil:
		return fmt.Errorf("the field %q is in none of the first %d rows, which decide the columns; give it there, as null if need be", key, p.shape.rows)
	case index == 0 && f.length > 0 && !v.isNumber && len(v.text) == 0:
		return nil // null for a whole array
	case index > f.length || index == 0 && f.length > 0:
		return fmt.Errorf("the field %q does not have the length, %d, that it has in the first rows", key, f.length)
	}
	j := p.field.column + max(1, index) - 1
	if p.written[j] {
		return fmt.Errorf("the field %q appears twice", key)
	}
	p.written[j], p.count = true, p.count+1
	if v.isNumber && p.Type(j) != table.Text {
		p.Put(j, v.number)
		return nil
	}
	return p.Write(j, v.cell())
}

// endRow takes absent fields as missing.
func (p *jsonParser) endRow() error {
	if p.Batch.Rows*len(p.written) > p.room {
		return errors.New("nearly all fields are absent from the rows up to here; write sparse data as LIBSVM")
	}
	for j := 0; p.count < len(p.written) && j < len(p.written); j++ {
		if !p.written[j] {
			if err := p.Write(j, nil); err != nil {
				return err
			}
		}
	}
	return nil
}
