// Package jsonl reads JSON Lines: one object a line, of values and arrays of values.
//
// Two parsers feed the same sink. simdjson-go (simd.go) is used wherever the CPU allows.
// The fallback (fallback.go) runs on other CPUs, reads the first lines to learn the
// columns, and takes over any chunk that simdjson declines, so every message about a
// bad line is the same on all CPUs.
package jsonl

import (
	"bytes"
	"fmt"
	"regexp"
	"sync/atomic"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// jsonStart matches a text that starts with an object. It also matches a JSON array of
// rows, and an object below up to five lines of comments. Those are not JSON Lines, but
// this package has the most helpful message for them.
var jsonStart = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[{]|([#/\x60].*\s+){1,5}\{\s*")`)

// Format is JSON Lines.
var Format = format.Format{Sniff: sniff, Read: read, Text: true}

func sniff(in *format.Input) bool {
	const judgedBytes = 1 << 16 // a regular expression is slow on a line of megabytes
	head := bytes.TrimSpace(in.Head)
	return in.Delimiter == 0 && jsonStart.Match(head[:min(len(head), judgedBytes)])
}

func read(in *format.Input) (*table.Table, error) {
	shape, header, err := learnShape(in.Head, in.Lines.Line, in.Budget())
	if err != nil {
		return nil, err
	}
	selection, err := in.Select(header)
	if err != nil {
		return nil, err
	}
	lateSeen := map[string]*atomic.Bool{}
	for _, key := range selection.Late {
		lateSeen[key] = new(atomic.Bool)
	}
	builder := table.NewBuilder(selection.Specs, cell.Notation{Decimal: '.'})
	newParser := func() format.Parser {
		p := &chunkParser{rows: newRowWriter(builder, shape, selection.IgnoreOthers, lateSeen)}
		return p.parse
	}
	if err := in.ParseLines(builder.Table, newParser); err != nil {
		return nil, err
	}
	for _, key := range selection.Late {
		if !lateSeen[key].Load() {
			return nil, fmt.Errorf("no row has the field %q; the columns are %s", key, cell.List(header.Names))
		}
	}
	return builder.Finish(), nil
}

// A chunkParser turns one thread's chunks of text into batches, and reuses its buffers
// from chunk to chunk.
type chunkParser struct {
	rows   *rowWriter
	arrays cutArrays
	simd   simdParser
}

// fallbackChunks counts the chunks that simdjson did not parse. Both parsers give the same
// table, so this is the only way for a test to tell which one ran.
var fallbackChunks atomic.Int64

// parse is a [format.Parser]. Each attempt starts the batch afresh.
func (p *chunkParser) parse(out *table.Batch, text []byte, line int) error {
	short := p.arrays.cut(text)
	p.rows.startChunk(out, line, len(text))
	if p.simd.walk(short, line, &p.arrays, p.rows) {
		return nil
	}
	fallbackChunks.Add(1)
	if len(short) < len(text) {
		p.arrays.rewind()
		p.rows.startChunk(out, line, len(text))
		if walkFallback(short, line, &p.arrays, p.rows) == nil {
			return nil
		}
	}
	// Errors are reported from the text as it was written, with its arrays in place.
	p.rows.startChunk(out, line, len(text))
	return walkFallback(text, line, nil, p.rows)
}
