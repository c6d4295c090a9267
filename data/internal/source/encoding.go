package source

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const byteOrderMark = "\xef\xbb\xbf"

// IsUTF16 reports whether a file starts like text in UTF-16.
func IsUTF16(head []byte) bool { return utf16Order(head) != nil }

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

// Encodings records how some text goes beyond ASCII.
type Encodings struct {
	UTF8      bool
	OtherLine int // the first that is not UTF-8, or 0
}

// Add joins those of later text.
func (e *Encodings) Add(later Encodings) {
	e.UTF8, e.OtherLine = e.UTF8 || later.UTF8, cmp.Or(e.OtherLine, later.OtherLine)
}

// SurveyEncodings looks through text that starts at the given line.
func SurveyEncodings(text []byte, line int) (e Encodings) {
	for at := 0; at < len(text); {
		if at+8 <= len(text) && binary.LittleEndian.Uint64(text[at:])&0x8080808080808080 == 0 {
			at += 8
			continue
		}
		r, size := utf8.DecodeRune(text[at:])
		if size > 1 {
			e.UTF8 = true
		} else if r == utf8.RuneError && e.OtherLine == 0 {
			e.OtherLine = line + bytes.Count(text[:at], []byte{'\n'})
		}
		at += size
	}
	return e
}
