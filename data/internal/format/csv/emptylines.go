package csv

import (
	"bytes"

	"github.com/asmop-go/asmop/data/internal/format"
)

// This file deals with the lines that have no content. They may be padding, or rows in which
// every value is missing; see [format.EmptyLines].

// dosEndOfFile is Ctrl-Z, which DOS programs write at the end of a text file.
const dosEndOfFile = 0x1a

// emptyLine reports whether the line at an offset has only empty cells. If so, end is the offset
// of the next line, and cells is their number, or 0 if the line is blank.
func (s *splitter) emptyLine(text []byte, at int) (end, cells int, empty bool) {
	for ; text[at] != '\n'; at++ {
		switch b := text[at]; {
		case b == '"' && text[at+1] == '"':
			cells = max(cells, 1)
			at++
		case s.blank[b], b == dosEndOfFile:
		case b == s.delimiter:
			cells = max(cells, 1) + 1
		default:
			return 0, 0, false
		}
	}
	return at + 1, cells, true
}

// isEmptyRow reports whether a line of so many empty cells is a row. A blank line is one only
// in a table of a single column, where a missing value has no other trace.
func (p *parser) isEmptyRow(cells int) bool {
	return p.emptyLines != format.SkipEmptyLines && max(cells, 1) >= p.Width() && p.delimiter != ' '
}

// withoutPadding returns the text without the lines at its end that would be padding if the file
// ended there.
func (s *splitter) withoutPadding(text []byte, emptyLines format.EmptyLines) []byte {
	for emptyLines != format.SkipEmptyLines && len(text) > 0 {
		start := bytes.LastIndexByte(text[:len(text)-1], '\n') + 1
		_, cells, empty := s.emptyLine(text, start)
		if !empty || cells > 0 && emptyLines == format.KeepEmptyLines {
			break
		}
		text = text[:start]
	}
	return text
}
