package data

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/unicode/norm"
)

const byteOrderMark = "\xef\xbb\xbf"

// utf16Order returns the UTF-16 that the text is in, or nil. Without a byte-order
// mark, it goes by the zeros beside ASCII characters.
func utf16Order(head []byte) encoding.Encoding {
	var zeros [2]int
	head = head[:min(len(head), 400)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		} else if b < '\t' && head[0] < 0xfe {
			zeros[1-i%2] -= 20
		}
	}
	switch pairs := len(head) / 2; {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}), zeros[1] > pairs*3/4 && zeros[0] <= 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}), zeros[0] > pairs*3/4 && zeros[1] <= 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// toUTF8 takes text that is not UTF-8 as Windows-1252.
func toUTF8(text []byte) []byte {
	if !utf8.Valid(text) {
		text, _ = charmap.Windows1252.NewDecoder().Bytes(text) // every byte has a meaning
	}
	return text
}

// encodings records how some text goes beyond ASCII.
type encodings struct {
	utf8      bool
	otherLine int // the first that is not UTF-8, or 0
}

func (e *encodings) add(later encodings) {
	e.utf8, e.otherLine = e.utf8 || later.utf8, cmp.Or(e.otherLine, later.otherLine)
}

func surveyEncodings(text []byte, line int) (e encodings) {
	for at := 0; at < len(text); {
		if at+8 <= len(text) && binary.LittleEndian.Uint64(text[at:])&0x8080808080808080 == 0 {
			at += 8
			continue
		}
		r, size := utf8.DecodeRune(text[at:])
		if size > 1 {
			e.utf8 = true
		} else if r == utf8.RuneError && e.otherLine == 0 {
			e.otherLine = line + bytes.Count(text[:at], []byte{'\n'})
		}
		at += size
	}
	return e
}

// decodeText returns a cell's text, trimmed and with its accents composed.
func decodeText(cell []byte) string {
	return norm.NFC.String(strings.Trim(string(toUTF8(cell)), " \t\r\n\x00\u00a0\u202f\u200b\ufeff"))
}

// readText reads any of the text formats.
func (f *frame) readText(s *stream, head []byte) error {
	c := &chunker{Reader: s, left: s.size, line: 1, limit: f.Limits.Line}
	if order := utf16Order(head); order != nil {
		c.Reader, c.left = order.NewDecoder().Reader(s), s.size/2
	}
	sample, err := c.start(f.Skip)
	switch {
	case err != nil:
		return err
	case bytes.IndexByte(sample, 0) >= 0:
		before, _, _ := bytes.Cut(sample, []byte{0})
		return fmt.Errorf("its format is unknown: it is not .npy, .npz, IDX or CIFAR-10, and not text, as line %d holds a NUL byte",
			c.line+bytes.Count(before, []byte{'\n'}))
	case len(bytes.TrimSpace(sample)) == 0:
		return errEmpty
	case f.Delimiter != 0:
		return f.readTable(c, sample)
	case isJSON(sample):
		return f.readJSONLines(c, sample)
	case isLIBSVM(sample, f.Schema != nil && f.Schema.LIBSVM):
		return f.readLIBSVM(c)
	}
	return f.readTable(c, sample)
}
