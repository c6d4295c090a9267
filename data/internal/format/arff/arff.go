// Package arff reads ARFF, Weka's format, with dense or sparse rows.
package arff

import (
	"bytes"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Format is ARFF.
var Format = format.Format{Sniff: sniff, Read: read, Text: true}

// sniff reports whether the first line that is not a comment starts with @relation or
// @attribute. If a comma follows that word, it is the name of a table's first column instead.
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
		h.Names = append(h.Names, a.name)
		h.Declared = append(h.Declared, a.kind)
	}
	selection, err := in.Select(h)
	if err != nil {
		return nil, err
	}
	b := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
	b.Null = missing
	b.ExpectSparseRows()
	err = in.ParseLines(b.Table, func() format.Parser { return newParser(b.NewWriter(), attributes).parse })
	if err != nil {
		return nil, err
	}
	if b.RowsSoFar() == 0 {
		return nil, table.ErrNoRows
	}
	return b.Finish(), nil
}

// sample returns the cells of the first rows. It stops at a malformed row, which the parser
// reports later, with its line number.
func sample(attributes []attribute, text []byte) (rows [][]string) {
	const maxCells = 1 << 16 // bounds the memory, since sparse rows are expanded here
	for line := range bytes.Lines(text) {
		s := scanner{rest: line}
		if s.done() {
			continue
		}
		row := make([]string, len(attributes))
		for j, a := range attributes {
			row[j] = string(a.omitted)
		}
		err := s.row(len(row), func(j int, value []byte) error {
			row[j] = cell.Decode(value)
			return nil
		})
		if err != nil || len(rows)*len(row) > maxCells {
			break
		}
		rows = append(rows, row)
	}
	return rows
}
