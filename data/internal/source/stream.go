// Package source is the first stage of reading: it turns a file into plain bytes, and
// text into whole lines, within the limits. It knows no format.
package source

import (
	"archive/zip"
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/internal/sys/limit"
)

// SniffBytes is how far ahead a stream can be inspected.
const SniffBytes = 1 << 18

// maxLayers bounds the layers of compression and archives around a file, because an archive
// can be made to contain itself.
const maxLayers = 3

// A Stream is a file's content after decompression.
type Stream struct {
	*bufio.Reader
	File *os.File // set if the content is that regular file's own bytes
	Size int64    // of the content; −1 if unknown
	// Folder is the path of a folder that was opened in place of a file. The content is then empty.
	Folder string

	limits     limit.Limits
	raw        *countingReader   // the file as it is stored
	layers     int               // stripped so far
	whole      *io.SectionReader // the result of Whole
	archive    *zip.Reader       // the result of Archive
	archiveErr error
	closers    []func()
}

// Open strips every layer of compression from r.
func Open(r io.Reader, limits limit.Limits) (*Stream, error) {
	raw := &countingReader{Reader: r}
	s := &Stream{Reader: bufio.NewReaderSize(raw, SniffBytes), Size: -1, limits: limits, raw: raw}
	if f, ok := r.(*os.File); ok {
		info, err := f.Stat()
		if err == nil && info.IsDir() {
			s.Folder = f.Name()
			raw.Reader = strings.NewReader("")
		}
		at, _ := f.Seek(0, io.SeekCurrent)
		if err == nil && info.Mode().IsRegular() && at == 0 {
			s.File, s.Size = f, info.Size()
		}
	}
	if err := s.decompress(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// decompress strips layers until plain content is left.
func (s *Stream) decompress() error {
	for {
		inner, format, err := s.decompressor()
		if err != nil || inner == nil {
			return describeDamage(format, err)
		}
		if err := s.descend(inner, format); err != nil {
			return err
		}
	}
}

// descend makes the stream read from inner, which unpacks one layer of its present content.
func (s *Stream) descend(inner io.Reader, format string) error {
	s.layers++
	if s.layers > maxLayers {
		return fmt.Errorf("it is compressed %d or more times over", s.layers)
	}
	guard := &expansionGuard{inner: inner, format: format, stream: s}
	s.Reader = bufio.NewReaderSize(guard, SniffBytes)
	s.File = nil
	s.Size = -1
	s.whole = nil
	s.archive = nil
	return nil
}

// Budget returns what the file may demand. For a pipe or a compressed file that grows as it is read.
func (s *Stream) Budget() limit.Budget {
	return limit.Budget{Limits: s.limits, Stored: max(s.raw.count, uint64(max(0, s.Size)))}
}

// Close frees the decompressors. It leaves the file open.
func (s *Stream) Close() {
	for _, release := range slices.Backward(s.closers) {
		release()
	}
}

// Head returns the next n bytes, or as many as there are, without consuming them.
func (s *Stream) Head(n int) ([]byte, error) {
	head, err := s.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// A countingReader counts the bytes read through it.
type countingReader struct {
	io.Reader
	count uint64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += uint64(n)
	// Callers take io.ErrUnexpectedEOF from io.ReadFull for the normal end of a file, so the same
	// error from the underlying reader must become another.
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it is truncated: unexpected EOF")
	}
	return n, err
}

// An expansionGuard stops reading as soon as the content has expanded beyond the limit, as
// a decompression bomb does. After an error, every read returns that error.
type expansionGuard struct {
	inner    io.Reader
	format   string
	stream   *Stream
	expanded uint64
	err      error
}

func (g *expansionGuard) Read(p []byte) (n int, err error) {
	if g.err != nil {
		return 0, g.err
	}
	n, g.err = g.inner.Read(p)
	g.expanded += uint64(n)
	if g.err != nil && !errors.Is(g.err, io.EOF) {
		g.err = describeDamage(g.format, g.err)
	} else if err := g.stream.Budget().CheckUnpacked(float64(g.expanded)); err != nil {
		g.err = err
	}
	return n, g.err
}

// describeDamage names the format in an error from its decompressor.
func describeDamage(format string, err error) error {
	switch {
	case format == "" || err == nil:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data is truncated", format)
	}
	return fmt.Errorf("cannot read the %s data: %w", format, err)
}
