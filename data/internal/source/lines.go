package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
)

// chunkBytes is how much text a thread parses at a time, and how much the format
// and the columns' types are judged from.
const chunkBytes = 1 << 18

// Lines cuts text into whole lines, and turns every line end into "\n" or "\r\n".
type Lines struct {
	io.Reader
	Left    int64 // bytes still to read; negative if unknown
	limit   int   // on a line's length
	Line    int   // the number of pending's first line
	pending []byte
	ended   bool
	// Cut returns the length of the whole records in some text, if a record can
	// span lines.
	Cut func(text []byte) int
}

// Lines decodes the stream as text, and skips some lines. It returns the others with a
// sample of their start, which holds a NUL byte if the stream is not text after all.
func (s *Stream) Lines(skip, longest int) (lines *Lines, sample []byte, err error) {
	head, err := s.Head(SniffBytes)
	if err != nil {
		return nil, nil, err
	}
	lines = &Lines{Reader: s, Left: s.Size, Line: 1, limit: longest}
	if order := utf16Order(head); order != nil {
		lines.Reader, lines.Left = order.NewDecoder().Reader(s), s.Size/2
	}
	sample, err = lines.start(skip)
	return lines, sample, err
}

// more appends to buffer what follows it in the file.
func (c *Lines) more(buffer []byte) ([]byte, error) {
	from := len(buffer)
	size := chunkBytes
	if from > 2*chunkBytes { // a long record: triple the buffer, up to the limit
		size = max(size, 2*min(from, (c.limit-from)/2+1))
	}
	buffer = slices.Grow(buffer, size)
	n, err := io.ReadFull(c, buffer[from:from+size])
	buffer, c.Left = buffer[:from+n], c.Left-int64(n)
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

func (c *Lines) tooLong() error {
	return fmt.Errorf("line %d is longer than the limit of %d bytes, or opens a quote that never closes; --max-line raises it", c.Line, c.limit)
}

// checkLengths applies the limit to whole lines that begin at the current one.
func (c *Lines) checkLengths(text []byte) error {
	for line := c.Line; len(text) > c.limit; line++ {
		length := bytes.IndexByte(text, '\n')
		if length > c.limit {
			c.Line = line
			return c.tooLong()
		}
		text = text[length+1:]
	}
	return nil
}

// start skips some lines and returns a sample of those that follow, without
// consuming it.
func (c *Lines) start(skip int) (sample []byte, err error) {
	const enoughLines = 30
	for {
		if c.Line == 1 {
			c.pending = bytes.TrimPrefix(c.pending, []byte(byteOrderMark))
		}
		if end := bytes.IndexByte(c.pending, '\n'); end >= 0 && c.Line <= skip {
			c.Consume(end + 1)
			continue
		}
		sample = c.pending[:bytes.LastIndexByte(c.pending, '\n')+1]
		switch {
		case c.ended, bytes.Count(sample, []byte{'\n'}) >= enoughLines, len(sample) > 16*chunkBytes:
			return sample, nil
		case bytes.IndexByte(c.pending, 0) >= 0:
			return c.pending, nil // not text
		case len(c.pending)-len(sample) > c.limit:
			c.Consume(len(sample))
			return nil, c.tooLong()
		}
		if c.pending, err = c.more(c.pending); err != nil {
			return nil, err
		}
	}
}

// Consume drops the first n bytes of the sample.
func (c *Lines) Consume(n int) {
	c.Line += bytes.Count(c.pending[:n], []byte{'\n'})
	c.pending = c.pending[n:]
}

// Next fills buffer with the next records, and returns it with the number of its
// first line. It is empty at the end.
func (c *Lines) Next(buffer []byte) (text []byte, line int, err error) {
	text, line = buffer[:0], c.Line
	text = append(text, c.pending...)
	end := 0
	for end == 0 && !c.ended {
		if len(text) > c.limit && bytes.IndexByte(text, '\n') < 0 || len(text) > c.limit+17*chunkBytes {
			return nil, line, c.tooLong()
		}
		if text, err = c.more(text); err != nil {
			return nil, line, err
		}
		if end = bytes.LastIndexByte(text, '\n') + 1; c.Cut != nil {
			end = c.Cut(text[:end])
		}
	}
	if c.ended {
		end = len(text)
	}
	if err := c.checkLengths(text[:end]); err != nil {
		return nil, line, err
	}
	c.pending = append(c.pending[:0], text[end:]...)
	c.Line += bytes.Count(text[:end], []byte{'\n'})
	return text[:end], line, nil
}
