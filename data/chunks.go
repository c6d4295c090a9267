package data

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/asmop-go/asmop/internal/team"
)

// chunkBytes is how much text a thread parses at a time, and how much the format
// and the columns' types are judged from.
const chunkBytes = 1 << 18

// A chunker cuts text into whole lines, and turns every line end into "\n" or "\r\n".
type chunker struct {
	io.Reader
	left    int64 // bytes still to read; negative if unknown
	limit   int   // on a line's length
	line    int   // the number of pending's first line
	pending []byte
	ended   bool
	// cut returns the length of the whole records in some text, if a record can
	// span lines.
	cut func(text []byte) int
}

// more appends to buffer what follows it in the file.
func (c *chunker) more(buffer []byte) ([]byte, error) {
	from := len(buffer)
	size := chunkBytes
	if from > 2*chunkBytes { // a long record: triple the buffer, up to the limit
		size = max(size, 2*min(from, (c.limit-from)/2+1))
	}
	buffer = slices.Grow(buffer, size)
	n, err := io.ReadFull(c, buffer[from:from+size])
	buffer, c.left = buffer[:from+n], c.left-int64(n)
	if c.ended = errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF); c.ended {
		buffer, err = append(buffer, '\n'), nil
	}
	for at := max(0, from-1); ; at++ { // a final '\r' waits for the byte after it
		step := bytes.IndexByte(buffer[at:], '\r')
		if at += step; step < 0 || at == len(buffer)-1 {
			return buffer, err
		}
		if next := buffer[at+1]; next != '\n' && next != '\r' {
			for end := at; end >= 0 && buffer[end] == '\r'; end-- {
				buffer[end] = '\n'
			}
		}
	}
}

func (c *chunker) tooLong() error {
	return fmt.Errorf("line %d is longer than the limit of %d bytes, or opens a quote that never closes; --max-line raises it", c.line, c.limit)
}

// checkLengths applies the limit to whole lines that begin at the current one.
func (c *chunker) checkLengths(text []byte) error {
	for line := c.line; len(text) > c.limit; line++ {
		length := bytes.IndexByte(text, '\n')
		if length > c.limit {
			c.line = line
			return c.tooLong()
		}
		text = text[length+1:]
	}
	return nil
}

// start skips some lines and returns a sample of those that follow, without
// consuming it.
func (c *chunker) start(skip int) (sample []byte, err error) {
	const enoughLines = 30
	for {
		if c.line == 1 {
			c.pending = bytes.TrimPrefix(c.pending, []byte(byteOrderMark))
		}
		if end := bytes.IndexByte(c.pending, '\n'); end >= 0 && c.line <= skip {
			c.consume(end + 1)
			continue
		}
		sample = c.pending[:bytes.LastIndexByte(c.pending, '\n')+1]
		switch {
		case c.ended, bytes.Count(sample, []byte{'\n'}) >= enoughLines, len(sample) > 16*chunkBytes:
			return sample, nil
		case bytes.IndexByte(c.pending, 0) >= 0:
			return c.pending, nil // not text
		case len(c.pending)-len(sample) > c.limit:
			c.consume(len(sample))
			return nil, c.tooLong()
		}
		if c.pending, err = c.more(c.pending); err != nil {
			return nil, err
		}
	}
}

func (c *chunker) consume(n int) {
	c.line += bytes.Count(c.pending[:n], []byte{'\n'})
	c.pending = c.pending[n:]
}

// next fills buffer with the next records, and returns it with the number of its
// first line. It is empty at the end.
func (c *chunker) next(buffer []byte) (text []byte, line int, err error) {
	text, line = buffer[:0], c.line
	text = append(text, c.pending...)
	end := 0
	for end == 0 && !c.ended {
		if len(text) > c.limit && bytes.IndexByte(text, '\n') < 0 || len(text) > c.limit+17*chunkBytes {
			return nil, line, c.tooLong()
		}
		if text, err = c.more(text); err != nil {
			return nil, line, err
		}
		if end = bytes.LastIndexByte(text, '\n') + 1; c.cut != nil {
			end = c.cut(text[:end])
		}
	}
	if c.ended {
		end = len(text)
	}
	if err := c.checkLengths(text[:end]); err != nil {
		return nil, line, err
	}
	c.pending = append(c.pending[:0], text[end:]...)
	c.line += bytes.Count(text[:end], []byte{'\n'})
	return text[:end], line, nil
}

// A parser fills a piece from text that starts at the given line. The text ends in
// "\n" and may be overwritten.
type parser func(p *piece, text []byte, line int) error

// parseAll parses the rest of the file into the frame. Threads take turns to read
// a chunk, parse it on their own, and claim its place in the file's order, so the
// result and the first error do not depend on how many there are.
func (f *frame) parseAll(c *chunker, newParser func() parser) error {
	var (
		reading, storing sync.Mutex
		turn             = sync.NewCond(&storing)
		issued, stored   int
		stopped          bool // under reading
		failure          error
		seen             encodings
	)
	work := func() {
		parse := newParser()
		var p piece
		var text []byte
		for {
			reading.Lock()
			ticket, line, err := issued, 0, error(nil)
			if issued++; stopped {
				text = nil
			} else {
				text, line, err = c.next(text)
				stopped = err != nil
			}
			expected := max(0, float64(c.left)/float64(len(text)+1))
			reading.Unlock()

			var t tally
			found := surveyEncodings(text, line)
			if p.rows = 0; len(text) > 0 {
				err = parse(&p, text, line)
			}
			if err == nil && p.rows > 0 {
				t = p.compact()
			}

			storing.Lock()
			for stored != ticket {
				turn.Wait()
			}
			var place *block
			seen.add(found)
			if failure == nil && err == nil && p.rows > 0 {
				place, err = f.store(&p, t, expected)
			}
			if stored++; failure == nil {
				failure = err
			}
			failed := failure != nil
			turn.Broadcast()
			storing.Unlock()

			if failed || len(text) == 0 {
				return
			}
			if place != nil {
				place.fill(&p)
			}
		}
	}
	var helpers sync.WaitGroup
	for range team.Threads(f.Threads) - 1 {
		helpers.Go(work)
	}
	work()
	helpers.Wait()
	if failure == nil && seen.utf8 && seen.otherLine > 0 {
		f.warn("line %d is not UTF-8 as the rest is, and was read as Windows-1252; check its text", seen.otherLine)
	}
	return failure
}

// store claims a piece's place, and takes its labels and groups.
func (f *frame) store(p *piece, t tally, expected float64) (*block, error) {
	f.labels.extend(p.labels, expected)
	f.groups.extend(p.groups, expected)
	if f.firstMissing == "" {
		f.firstMissing = p.firstMissing
	}
	return f.reserve(p, t, expected, f.Limits)
}
