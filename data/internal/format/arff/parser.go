package arff

import (
	"bytes"
	"fmt"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A parser turns chunks of text into rows. Each thread has its own.
//
// Its batches are sparse, so that a sparse row takes time in proportion to the values that it
// lists, and not to the number of attributes. The Writer's dense row is only scratch memory:
// each non-zero is copied out of it as soon as it is written.
type parser struct {
	*table.Writer
	attributes []attribute
	lanes      []table.Lane
	// mustWrite lists the columns that have to be written even if a sparse row omits them:
	// all that are used, except numeric features, for which an omitted value is a zero.
	mustWrite []int
	// omittedCodes has, for each text feature, the code of its omitted value plus one, or 0 until a
	// row has omitted it.
	omittedCodes []int32

	// The state of the current row.
	pending  []int // the columns of mustWrite that it has not reached yet
	nonZeros []float64
	writeErr error // the Writer's first error, kept apart because it already names the line
}

func newParser(w *table.Writer, attributes []attribute) *parser {
	p := &parser{Writer: w, attributes: attributes, lanes: w.Lanes(), omittedCodes: make([]int32, len(attributes))}
	for j, lane := range p.lanes {
		textReadAsNumber := lane.Type == table.Number && attributes[j].kind != table.Numbers
		if lane.Apart || lane.Copied || lane.Type == table.Text || textReadAsNumber {
			p.mustWrite = append(p.mustWrite, j)
		}
	}
	return p
}

// parse is a [format.Parser].
func (p *parser) parse(out *table.Batch, text []byte, line int) error {
	p.Start(out, line)
	out.Sparse = true
	var s scanner
	for ; len(text) > 0; p.Line++ {
		s.rest, text, _ = bytes.Cut(text, []byte{'\n'})
		if s.done() {
			continue
		}
		rowStart := len(out.Values)
		p.Begin()
		p.pending = p.mustWrite
		p.nonZeros = p.nonZeros[:0]
		p.writeErr = nil
		if err := s.row(len(p.lanes), p.visit); err != nil {
			return fmt.Errorf("line %d: %w", p.Line, err)
		}
		p.writeOmittedBefore(len(p.lanes))
		if p.writeErr != nil {
			return p.writeErr
		}
		out.Values = append(out.Values[:rowStart], p.nonZeros...) // replaces the dense row
		out.Ends = append(out.Ends, len(out.Values))
	}
	return nil
}

// visit checks and writes a value that the row lists.
func (p *parser) visit(j int, value []byte) error {
	p.writeOmittedBefore(j)
	a := &p.attributes[j]
	if p.lanes[j].Type != table.Skipped && len(value) > 0 && !a.allows(value) {
		return fmt.Errorf("%.60q is not among the values that the header declares for %q", value, a.name)
	}
	p.write(j, value)
	return nil
}

// writeOmittedBefore writes the pending columns before column j, which the row has omitted.
// Column j itself is no longer pending either, since the caller writes it.
func (p *parser) writeOmittedBefore(j int) {
	for len(p.pending) > 0 && p.pending[0] <= j {
		if k := p.pending[0]; k < j {
			p.writeOmitted(k)
		}
		p.pending = p.pending[1:]
	}
}

// writeOmitted writes the value that column j has in a row that does not list it.
func (p *parser) writeOmitted(j int) {
	lane := &p.lanes[j]
	if code := p.omittedCodes[j]; code > 0 {
		_, codes := p.Row()
		codes[lane.Slot] = code - 1
		return
	}
	value := p.attributes[j].omitted
	p.write(j, value)
	if code, known := p.KnownCode(j, value); known && lane.Type == table.Text && !lane.Apart {
		p.omittedCodes[j] = code + 1
	}
}

// write writes column j, and adds it to the sparse row if it is a non-zero feature.
func (p *parser) write(j int, value []byte) {
	if p.writeErr != nil {
		return
	}
	lane := p.lanes[j]
	if v, ok := cell.ParseNumber(value, '.'); ok && lane.Plain && !lane.Copied {
		p.Put(j, v)
	} else {
		p.writeErr = p.Write(j, value)
	}
	numbers, _ := p.Row()
	if lane.Type == table.Number && !lane.Apart && numbers[lane.Slot] != 0 {
		p.Batch.Columns = append(p.Batch.Columns, int32(lane.Slot))
		p.nonZeros = append(p.nonZeros, numbers[lane.Slot])
	}
}
