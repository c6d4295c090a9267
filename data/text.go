package data

import (
	"bytes"
	"errors"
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

// decodeText returns a cell's text, trimmed and with its accents composed.
func decodeText(cell []byte) string {
	return norm.NFC.String(strings.Trim(string(toUTF8(cell)), " \t\r\n\u00a0\u202f\u200b\ufeff"))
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
		return errors.New("its format is unknown: it is not text, .npy, .npz, IDX or CIFAR-10")
	case len(bytes.TrimSpace(sample)) == 0:
		return errors.New("it is empty")
	case f.Delimiter != 0:
		return f.readTable(c, sample)
	case isJSON(sample):
		return f.readJSONLines(c, sample)
	case isLIBSVM(sample, f.Schema != nil && f.Schema.LIBSVM):
		return f.readLIBSVM(c)
	}
	return f.readTable(c, sample)
}
