// Package source is the first stage of reading: it turns a file into plain bytes, and
// text into whole lines, within the limits. It knows no format.
package source

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/asmop-go/asmop/internal/limit"
)

// SniffBytes is how far ahead a stream can be inspected.
const SniffBytes = 1 << 18

// A Stream is a file's content after decompression.
type Stream struct {
	*bufio.Reader
	File    *os.File // set if the content is that regular file's own bytes
	Size    int64    // of the content; −1 if unknown
	release func()
}

// Open strips every layer of compression from r.
func Open(r io.Reader, limits limit.Limits) (*Stream, error) {
	const maxLayers = 4
	raw := &countingReader{Reader: r}
	s := &Stream{Reader: bufio.NewReaderSize(raw, SniffBytes), Size: -1, release: func() {}}
	if f, ok := r.(*os.File); ok {
		info, err := f.Stat()
		if at, _ := f.Seek(0, io.SeekCurrent); err == nil && info.Mode().IsRegular() && at == 0 {
			s.File, s.Size = f, info.Size()
		}
	}
	for range maxLayers {
		inner, format, err := s.decompressor()
		if err != nil {
			s.release()
			return nil, describeDamage(format, err)
		}
		if inner == nil {
			return s, nil
		}
		s.Reader = bufio.NewReaderSize(&expansionGuard{inner: inner, format: format, raw: raw, limits: limits}, SniffBytes)
		s.File, s.Size = nil, -1
	}
	s.release()
	return nil, fmt.Errorf("it is compressed %d or more times over", maxLayers)
}

// decompressor returns a reader of what the stream holds compressed, or nil.
func (s *Stream) decompressor() (inner io.Reader, format string, err error) {
	head, err := s.Head(10)
	switch {
	case err != nil:
		return nil, "", err
	case bytes.HasPrefix(head, []byte{0x1f, 0x8b}):
		inner, err = gzip.NewReader(s.Reader)
		return inner, "gzip", err
	case len(head) == 10 && string(head[:3]) == "BZh" && (string(head[4:]) == "1AY&SY" || head[4] == 0x17):
		return bzip2.NewReader(s.Reader), "bzip2", nil
	case bytes.HasPrefix(head, []byte{0x28, 0xb5, 0x2f, 0xfd}), len(head) > 4 && head[0]&0xf0 == 0x50 && string(head[1:4]) == "\x2a\x4d\x18":
		decoder, err := zstd.NewReader(s.Reader, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(128<<20))
		if err == nil {
			outer := s.release
			s.release = func() { decoder.Close(); outer() }
		}
		return decoder, "zstd", err
	}
	return nil, "", nil
}

// Close frees the decompressors. It leaves the file open.
func (s *Stream) Close() { s.release() }

// Head returns the next n bytes, or as many as there are, without consuming them.
func (s *Stream) Head(n int) ([]byte, error) {
	head, err := s.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

type countingReader struct {
	io.Reader
	count uint64
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.count += uint64(n)
	if errors.Is(err, io.ErrUnexpectedEOF) { // or it would pass for io.ReadFull's report of a short file
		err = errors.New("it is truncated: unexpected EOF")
	}
	return n, err
}

// An expansionGuard stops a decompression bomb as it unfolds. Its first error
// is final.
type expansionGuard struct {
	inner    io.Reader
	format   string
	raw      *countingReader
	limits   limit.Limits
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
	} else if err := g.limits.CheckExpansion(g.raw.count, g.expanded); err != nil {
		g.err = err
	}
	return n, g.err
}

func describeDamage(format string, err error) error {
	switch {
	case format == "":
		return err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data is truncated", format)
	}
	return fmt.Errorf("cannot read the %s data: %w", format, err)
}
