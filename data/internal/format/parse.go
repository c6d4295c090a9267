package format

import (
	"bytes"
	"math"
	"sync"

	"github.com/asmop-go/asmop/data/internal/source"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// A Parser fills a batch from text that starts at the given line. The text ends in
// "\n" and may be overwritten.
type Parser func(p *table.Batch, text []byte, line int) error

// pieceChunks is the number of chunks in a piece of a text file. That is 4 MiB of text, and work
// for as many threads.
const pieceChunks = 16

// ParseLines parses the rest of a text file into a table. newParser is called once by each
// thread. The threads take turns to read a chunk, parse their chunks in parallel, and store
// them in the file's order. So neither the table nor the first error depends on the number
// of threads.
//
// If the caller wants pieces, the threads stop after every pieceChunks chunks while one is emitted.
// newParser is then called again, since each piece has its own codes for text.
func (in *Input) ParseLines(t *table.Table, newParser func() Parser) error {
	p := &pipeline{in: in, table: t, pause: math.MaxInt}
	p.turn.L = &p.storing
	chunks := make([]chunk, team.Threads(in.Threads))
	for p.failure == nil && !p.ended {
		if in.Emit != nil {
			p.pause = p.chunksRead + pieceChunks
		}
		var workers sync.WaitGroup
		for n := 1; n < len(chunks); n++ {
			workers.Go(func() { p.work(&chunks[n], newParser()) })
		}
		p.work(&chunks[0], newParser())
		workers.Wait()
		if p.failure == nil && !p.ended && t.Rows > 0 {
			p.failure = in.Emit(t.Cut())
		}
	}
	if p.failure == nil && p.encodings.UTF8 && p.encodings.OtherLine > 0 {
		in.Warn("line %d is not UTF-8 as the rest is, and was read as Windows-1252; check its text", p.encodings.OtherLine)
	}
	return p.failure
}

// A pipeline is the state that the threads of ParseLines share.
type pipeline struct {
	in *Input

	reading    sync.Mutex // guards in.Lines and the fields below
	chunksRead int
	pause      int    // the number of chunks read at which the current piece is full
	ended      bool   // the file has ended, or could not be read
	rest       []byte // text that has been read, but would have made its chunk's batch too large
	restLine   int    // the number of its first line

	storing      sync.Mutex // guards the fields below
	turn         sync.Cond  // signals that chunksStored has grown
	chunksStored int
	table        *table.Table
	encodings    source.Encodings
	failure      error // the first in the file's order
}

// A chunk is a piece of the file on its way through one thread, which reuses its buffers.
type chunk struct {
	number   int          // its place among the chunks, from 0
	text     []byte       // empty at the end of the file and after a read error
	line     int          // the number of its first line
	expected float64      // how many chunks of its size remain, or 0 if unknown
	budget   limit.Budget // as it was when the chunk was read
	err      error        // from reading or parsing it

	encodings source.Encodings
	batch     table.Batch
	tally     table.Tally
}

// work reads, parses and stores chunks until the file or the piece ends, or any thread fails.
func (p *pipeline) work(c *chunk, parse Parser) {
	for p.read(c) {
		c.encodings = source.SurveyEncodings(c.text, c.line) // before the parser may overwrite the text
		c.batch.Rows = 0
		if len(c.text) > 0 {
			c.err = parse(&c.batch, c.text, c.line)
		}
		if c.hasRows() {
			c.tally = c.batch.Compact()
		}
		block, ok := p.reserve(c)
		if !ok || len(c.text) == 0 {
			return
		}
		if block != nil {
			block.Fill(&c.batch)
		}
	}
}

func (c *chunk) hasRows() bool { return c.err == nil && c.batch.Rows > 0 }

// read fills c with the file's next chunk. It returns false if the file or the piece has no more.
func (p *pipeline) read(c *chunk) bool {
	p.reading.Lock()
	defer p.reading.Unlock()
	if p.ended || p.chunksRead == p.pause {
		return false
	}
	c.number = p.chunksRead
	p.chunksRead++
	if len(p.rest) > 0 {
		end := p.batchEnd(p.rest)
		c.text = append(c.text[:0], p.rest[:end]...)
		c.line = p.restLine
		p.rest = p.rest[end:]
	} else {
		c.text, c.line, c.err = p.in.Lines.Next(c.text)
		p.ended = c.err != nil || len(c.text) == 0
		end := p.batchEnd(c.text)
		p.rest = bytes.Clone(c.text[end:])
		c.text = c.text[:end]
	}
	if len(p.rest) > 0 {
		p.restLine = c.line + bytes.Count(c.text, []byte{'\n'})
	}
	c.budget = p.in.Budget()
	c.expected = max(0, float64(p.in.Lines.Left+int64(len(p.rest)))/float64(len(c.text)+1))
	if p.in.Lines.Left < 0 {
		c.expected = 0
	}
	if p.in.Emit != nil {
		c.expected = min(c.expected, float64(p.pause-c.number))
	}
	return true
}

// maxBatchCells bounds a batch, so that the table can refuse rows before they have taken much
// memory. A chunk has fewer bytes than this, so it matters only where rows leave cells out.
const maxBatchCells = 1 << 21

// batchEnd returns the length of the records at the start of a text that make one batch.
func (p *pipeline) batchEnd(text []byte) int {
	mostLines := 1 + maxBatchCells/max(1, p.table.RowCells)
	if len(text) <= mostLines || bytes.Count(text, []byte{'\n'}) <= mostLines {
		return len(text)
	}
	end := 0
	for range mostLines {
		end += bytes.IndexByte(text[end:], '\n') + 1
	}
	if cut := p.in.Lines.Cut; cut != nil {
		end = cut(text[:end])
	}
	if end == 0 { // one record spans all those lines
		return len(text)
	}
	return end
}

// reserve waits until all earlier chunks are in the table, and then adds c. It returns the
// block to fill, which is nil if c has no rows. ok is false if c or an earlier chunk failed.
func (p *pipeline) reserve(c *chunk) (block *table.Block, ok bool) {
	p.storing.Lock()
	defer p.storing.Unlock()
	for p.chunksStored != c.number {
		p.turn.Wait()
	}
	p.encodings.Add(c.encodings)
	if p.failure == nil {
		p.failure = c.err
	}
	if p.failure == nil && c.hasRows() {
		block, p.failure = p.table.Reserve(&c.batch, c.tally, c.expected, c.budget)
	}
	p.chunksStored++
	p.turn.Broadcast()
	return block, p.failure == nil
}
