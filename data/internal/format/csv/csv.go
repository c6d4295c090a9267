// Package csv reads tables of delimited text, and detects their layout.
package csv

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// Format is CSV and its relatives. It takes any text.
var Format = format.Format{Sniff: func(*format.Input) bool { return true }, Read: read, Text: true}

func read(in *format.Input) (*table.Table, error) {
	l, err := detector{in.Dialect, in.Limits, in.Warn}.findLayout(sample{in.Head, in.Lines.Line})
	if err != nil {
		return nil, err
	}
	selection, err := in.Select(l.Header)
	if err != nil {
		return nil, err
	}
	b := table.NewBuilder(selection.Specs, l.Notation)
	in.Lines.Consume(l.bodyStart)
	in.Lines.Cut = l.splitter.wholeRecords
	if err := in.ParseLines(b.Table, func() format.Parser { return newParser(b.NewWriter(), l.splitter).parse }); err != nil {
		return nil, err
	}
	return b.Finish(), nil
}

type parser struct {
	*table.Writer
	*splitter
	lanes []table.Lane
	// irregular marks the columns that had a cell in this chunk that was not plain.
	irregular []bool
}

func newParser(w *table.Writer, s *splitter) *parser {
	return &parser{w, s, w.Lanes(), make([]bool, w.Width())}
}

func (p *parser) parse(out *table.Batch, text []byte, line int) (err error) {
	p.Start(out, line)
	for j := range p.irregular {
		p.irregular[j] = p.delimiter == ' ' || p.lanes[j].Type == table.Skipped
	}
	for at := 0; at < len(text); p.Line++ {
		start := at
		if end, skip := p.nothingAt(text, at); skip {
			at = end
		} else if at, err = p.parseRow(text, at); err != nil {
			return p.explain(text, start, err)
		}
	}
	return nil
}

// nothingAt recognises a line without values, or a comment, and returns its end.
func (p *parser) nothingAt(text []byte, at int) (end int, skip bool) {
	if first := text[at]; first-'0' < 10 {
		return 0, false
	} else if first == '#' {
		return at + bytes.IndexByte(text[at:], '\n') + 1, p.isComment(text, at)
	}
	for ; text[at] != '\n'; at++ {
		if text[at] == '"' && text[at+1] == '"' {
			at++
		} else if !p.blank[text[at]] && text[at] != p.delimiter && text[at] != 0x1a { // DOS ends a file with that
			return 0, false
		}
	}
	return at + 1, true
}

// isComment reports whether a line that starts with '#' cannot be a row.
func (p *parser) isComment(text []byte, at int) bool {
	if p.Type(0) == table.Number && text[at+1] == ' ' {
		return true
	}
	r, _ := p.measure(text, at)
	return r.width < p.Width() && 2*cell.CountKinds(p.decode(text, r, r.width, len(text)))[cell.Numeric] < r.width
}

var errRagged = errors.New("wrong number of cells")

func (p *parser) parseRow(text []byte, at int) (next int, err error) {
	p.Begin()
	last, lines := false, 0
	for j := 0; j < len(p.lanes); j++ {
		if !last && !p.irregular[j] {
			if j, at, last = p.plainCells(text, j, at); j == len(p.lanes) {
				break
			}
		}
		if last {
			return 0, errRagged
		}
		if p.lanes[j].Type != table.Text { // most cells are plain numbers, read here in one scan
			start := p.skipBlanks(text, at)
			if v, n := cell.ScanNumber(text[start:], p.bareDecimal()); n > 0 {
				var ok bool
				if next, last, ok = p.after(text, start+n); ok {
					p.Put(j, v)
					at = next
					continue
				}
			}
		}
		var value []byte
		if value, at, last, err = p.next(text, at); err == nil {
			lines += bytes.Count(value, []byte{'\n'})
			err = p.Write(j, value)
		}
		if err != nil {
			return 0, err
		}
	}
	for !last { // empty cells may trail
		var value []byte
		if value, at, last, err = p.next(text, at); err != nil || len(bytes.TrimSpace(value)) > 0 {
			return 0, errRagged
		}
	}
	p.Line += lines
	return at, nil
}

// bareDecimal is the decimal mark outside quotes, where it cannot be the delimiter.
func (p *parser) bareDecimal() byte {
	if p.Decimal == p.delimiter {
		return '0' // no digit is left to match this
	}
	return p.Decimal
}

// explain prefers a fault in the record's shape to one in a cell, which it causes.
func (p *parser) explain(text []byte, start int, err error) error {
	r, quoteErr := p.measure(text, start)
	switch want := p.Width(); {
	case quoteErr != nil:
		return fmt.Errorf("line %d, column %d: %w", p.Line, r.width+1, quoteErr)
	case r.width < want:
		return fmt.Errorf("line %d has %d cells, but the table has %d columns; is the file truncated, or is %.40q not part of the table?",
			p.Line, r.width, want, strings.Join(p.decode(text, r, judgedCells, judgedBytes), string(p.delimiter)))
	case r.filled > want:
		return fmt.Errorf("line %d has %d cells, but the table has %d columns; its width changes there, or a cell that holds %q needs quotes", p.Line, r.filled, want, p.delimiter)
	}
	return err
}
