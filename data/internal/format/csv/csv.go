// Package csv reads tables of delimited text.
//
// Reading has two steps. A detector looks at a sample from the top of the file and finds the
// layout: the delimiter (delimiter.go), any title above the table (title.go), the header
// (header.go) and the decimal mark (layout.go). Then one parser for each thread turns chunks
// of the file into rows (parser.go).
package csv

import (
	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
)

// Format is CSV and its relatives. It accepts any text, so it must be tried last.
var Format = format.Format{Sniff: func(*format.Input) bool { return true }, Read: read, Text: true}

func read(in *format.Input) (*table.Table, error) {
	d := detector{Dialect: in.Dialect, budget: in.Budget(), threads: in.Threads, warn: in.Warn}
	l, err := d.findLayout(sample{text: in.Head, firstLine: in.Lines.Line})
	if err != nil {
		return nil, err
	}
	selection, err := in.Select(l.Header)
	if err != nil {
		return nil, err
	}
	b := table.NewBuilder(selection.Specs, l.Notation)
	in.Lines.Consume(l.bodyStart)
	in.Lines.Cut = func(text []byte) int {
		// Lines that may turn out to be padding wait for the next chunk.
		return len(l.splitter.withoutPadding(text[:l.splitter.wholeRecords(text)], in.EmptyLines))
	}
	err = in.ParseLines(b.Table, func() format.Parser { return newParser(b.NewWriter(), l.splitter, in.EmptyLines).parse })
	if err != nil {
		return nil, err
	}
	return b.Finish(), nil
}
