// Package jsonl reads JSON Lines: one object a line, of values and arrays of values.
package jsonl

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"sync/atomic"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// jsonStart also matches below a few other lines, so that they get JSON's message.
var jsonStart = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[{]|([#/\x60].*\s+){1,5}\{\s*")`)

// Format is JSON Lines.
var Format = format.Format{Sniff: sniff, Read: read, Text: true}

func sniff(in *format.Input) bool {
	const judgedBytes = 1 << 16 // a pattern is slow on a line of megabytes
	head := bytes.TrimSpace(in.Head)
	return in.Delimiter == 0 && jsonStart.Match(head[:min(len(head), judgedBytes)])
}

// A jsonValue is a number, or else the text that a CSV file would have. A whole number
// that a float64 may not hold has its digits as text too.
type jsonValue struct {
	text     []byte
	number   float64
	isNumber bool
}

func (v jsonValue) cell() []byte {
	if v.isNumber && v.text == nil {
		return []byte(cell.FormatNumber(v.number))
	}
	return v.text
}

// mayBeRounded reports whether several whole numbers have this float64.
func mayBeRounded(v float64) bool { return math.Abs(v) >= 1<<53 }

// isLongInteger reports whether a number, as written and as read, is whole and may have lost digits.
func isLongInteger(written []byte, v float64) bool {
	return mayBeRounded(v) && !bytes.ContainsAny(written, ".eE")
}

// A jsonSink receives the rows of JSON Lines. index is a value's place in its
// array from 1, or 0 if the key holds a single value.
type jsonSink interface {
	beginRow(line int)
	value(key []byte, index int, v jsonValue) error
	endRow() error
}

func read(in *format.Input) (*table.Table, error) {
	shape, header, err := learnShape(in.Head, in.Lines.Line, in.Limits)
	if err != nil {
		return nil, err
	}
	selection, err := in.Select(header)
	if err != nil {
		return nil, err
	}
	late := map[string]*atomic.Bool{}
	for _, key := range selection.Late {
		late[key] = new(atomic.Bool)
	}
	b := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
	if err := in.ParseLines(b.Table, func() format.Parser {
		return (&jsonParser{Writer: b.NewWriter(), shape: shape, ignoreOthers: selection.IgnoreOthers, late: late, written: make([]bool, b.Width())}).parse
	}); err != nil {
		return nil, err
	}
	for _, key := range selection.Late {
		if !late[key].Load() {
			return nil, fmt.Errorf("no row has the field %q; the columns are %s", key, cell.List(header.Names))
		}
	}
	return b.Finish(), nil
}

// A jsonParser is the sink that writes rows to a batch.
type jsonParser struct {
	*table.Writer
	ignoreOthers bool
	late         map[string]*atomic.Bool // whether any thread has met each late field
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
	case f == nil && p.late[string(key)] != nil:
		p.late[string(key)].Store(true)
		return nil
	case f == nil && p.ignoreOthers:
		return nil
	case f == nil:
		return fmt.Errorf("the field %q is in none of the first %d rows, which decide the columns; give it there, as null if need be, or pass %s",
			key, p.shape.rows, cell.Flag("--drop", string(key)))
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
