// Package arff reads Weka's format, with dense or sparse rows.
package arff

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// Format is ARFF.
var Format = format.Format{Sniff: sniff, Read: read, Text: true}

const missing = "?"

// sniff looks for a declaration after the comments.
func sniff(in *format.Input) bool {
	for line := range bytes.Lines(in.Head) {
		if s := (scanner{rest: line}); !s.done() {
			keyword := s.keyword()
			return (keyword == "@relation" || keyword == "@attribute") && !s.accept(',')
		}
	}
	return false
}

func read(in *format.Input) (*table.Table, error) {
	attributes, rows, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	h := table.Header{Width: len(attributes), Sample: sample(attributes, rows)}
	for _, a := range attributes {
		h.Names, h.Declared = append(h.Names, a.name), append(h.Declared, a.kind)
	}
	selection, err := in.Select(h)
	if err != nil {
		return nil, err
	}
	b := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
	if err := in.ParseLines(b.Table, func() format.Parser { return newParser(b.NewWriter(), attributes).parse }); err != nil {
		return nil, err
	}
	if b.Rows == 0 {
		return nil, table.ErrNoRows
	}
	return b.Finish(), nil
}

// sample returns the cells of the first rows. Their faults are left for the parser to report.
func sample(attributes []attribute, text []byte) (rows [][]string) {
	const mostCells = 1 << 16
	for line := range bytes.Lines(text) {
		s := scanner{rest: line}
		if s.done() {
			continue
		}
		row := make([]string, len(attributes))
		for j, a := range attributes {
			row[j] = string(a.zero)
		}
		err := s.row(len(row), func(j int, value []byte) error {
			row[j] = cell.Decode(value)
			return nil
		})
		if err != nil || len(rows)*len(row) > mostCells {
			break
		}
		rows = append(rows, row)
	}
	return rows
}

// row visits the values that a line gives, in the order of their columns.
func (s *scanner) row(width int, visit func(j int, value []byte) error) error {
	read := s.denseRow
	if s.accept('{') {
		read = s.sparseRow
	}
	if err := read(width, visit); err != nil {
		return err
	}
	switch s.accept(','); {
	case s.done():
		return nil
	case s.rest[0] == '{':
		return errors.New("it ends in a weight in braces; make that an attribute, and name it with --weight")
	}
	return fmt.Errorf("it has more values than the %d attributes; a value that holds a comma needs quotes", width)
}

func (s *scanner) denseRow(width int, visit func(j int, value []byte) error) error {
	ends := valueEnds
	if bytes.IndexByte(s.rest, ',') < 0 && width > 1 {
		ends = wordEnds
	}
	for j := range width {
		if separated := j > 0 && s.accept(','); s.done() && !separated {
			return fmt.Errorf("it has %d values, but there are %d attributes; is the file truncated?", j, width)
		}
		value, err := s.text(ends)
		if err == nil {
			err = visit(j, value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *scanner) sparseRow(width int, visit func(j int, value []byte) error) error {
	for last := -1; !s.accept('}'); s.accept(',') {
		if s.done() {
			return errors.New("its brace does not close; is the file truncated?")
		}
		index, _ := s.text(wordEnds)
		j, err := strconv.Atoi(string(index))
		if err != nil || j <= last || j >= width {
			return fmt.Errorf("%.40q is not an index from %d to %d; those of a sparse row must rise", index, last+1, width-1)
		}
		value, err := s.text(valueEnds)
		if err == nil {
			err = visit(j, value)
		}
		if last = j; err != nil {
			return err
		}
	}
	return nil
}

// A parser makes sparse batches, so that its work follows the values that rows give.
type parser struct {
	*table.Writer
	attributes []attribute
	lanes      []table.Lane
	always     []int // the columns that need writing even where a row leaves them out
	left       []int // those of them that the current row has not reached
	nonZeros   []float64
	fault      error // of a cell; it names its own line
}

func newParser(w *table.Writer, attributes []attribute) *parser {
	p := &parser{Writer: w, attributes: attributes, lanes: w.Lanes()}
	for j, lane := range p.lanes {
		if lane.Apart || lane.Type == table.Text || lane.Type == table.Number && attributes[j].kind != table.Numbers {
			p.always = append(p.always, j)
		}
	}
	return p
}

func (p *parser) parse(out *table.Batch, text []byte, line int) error {
	p.Start(out, line)
	out.Sparse = true
	var s scanner
	for ; len(text) > 0; p.Line++ {
		if s.rest, text, _ = bytes.Cut(text, []byte{'\n'}); s.done() {
			continue
		}
		stored := len(out.Values)
		p.Begin()
		p.left, p.nonZeros, p.fault = p.always, p.nonZeros[:0], nil
		if err := s.row(len(p.lanes), p.value); err != nil {
			return fmt.Errorf("line %d: %w", p.Line, err)
		}
		if p.zerosBefore(len(p.lanes)); p.fault != nil {
			return p.fault
		}
		out.Values = append(out.Values[:stored], p.nonZeros...)
		out.Ends = append(out.Ends, len(out.Values))
	}
	return nil
}

func (p *parser) value(j int, value []byte) error {
	p.zerosBefore(j)
	if a := &p.attributes[j]; p.lanes[j].Type != table.Skipped && len(value) > 0 && !a.allows(value) {
		return fmt.Errorf("%.60q is not among the values that the header declares for %q", value, a.name)
	}
	p.write(j, value)
	return nil
}

// zerosBefore writes the columns that the row has left out on its way to column j.
func (p *parser) zerosBefore(j int) {
	for ; len(p.left) > 0 && p.left[0] <= j; p.left = p.left[1:] {
		if k := p.left[0]; k < j {
			p.write(k, p.attributes[k].zero)
		}
	}
}

func (p *parser) write(j int, value []byte) {
	if p.fault != nil {
		return
	}
	lane := p.lanes[j]
	if v, ok := cell.ParseNumber(value, '.'); ok && lane.Type == table.Number {
		p.Put(j, v)
	} else {
		p.fault = p.Write(j, value)
	}
	if numbers, _ := p.Row(); lane.Type == table.Number && !lane.Apart && numbers[lane.Slot] != 0 {
		p.Batch.Columns, p.nonZeros = append(p.Batch.Columns, int32(lane.Slot)), append(p.nonZeros, numbers[lane.Slot])
	}
}
