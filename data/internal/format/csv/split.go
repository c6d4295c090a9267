package csv

import (
	"bytes"
	"errors"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A splitter cuts records into cells. A space as the delimiter stands for any run of blanks.
//
// The text given to its methods must end in "\n". That ends every scan, so they need not
// compare offsets with the length.
type splitter struct {
	delimiter byte
	blank     [256]bool // the bytes that are ignored around a cell
	stop      [256]bool // the bytes that end an unquoted cell
	plain     [256]bool // the first bytes of the cells that are simply all up to a delimiter or a newline
}

func newSplitter(delimiter byte) *splitter {
	s := &splitter{delimiter: delimiter}
	s.blank[' '] = true
	s.blank['\r'] = true
	s.blank['\t'] = delimiter != '\t'
	s.stop['\n'] = true
	s.stop[delimiter] = true
	if delimiter == ' ' {
		s.stop['\t'] = true
		s.stop['\r'] = true
	}
	for b := range s.plain {
		s.plain[b] = delimiter != ' ' && !s.blank[b] && b != '"'
	}
	return s
}

var (
	errOpenQuote  = errors.New("a quote opens here and never closes; is the file truncated?")
	errAfterQuote = errors.New("text follows a closing quote; a quote inside a cell must be doubled")
)

// occursIn reports whether the text has any byte that could be a delimiter.
func (s *splitter) occursIn(text []byte) bool {
	return bytes.IndexByte(text, s.delimiter) >= 0 || s.delimiter == ' ' && bytes.ContainsAny(text, "\t\r")
}

func (s *splitter) skipBlanks(text []byte, at int) int {
	for s.blank[text[at]] {
		at++
	}
	return at
}

// afterCell takes the offset at which a cell's value ends, and returns that of the next cell.
// last says that the cell was the last of its record. ok is false if something other than a
// delimiter or a newline follows the value.
func (s *splitter) afterCell(text []byte, end int) (next int, last, ok bool) {
	switch at := s.skipBlanks(text, end); {
	case text[at] == '\n':
		return at + 1, true, true
	case s.delimiter == ' ':
		return at, false, at > end
	default:
		return at + 1, false, text[at] == s.delimiter
	}
}

// findCell returns the place of the value of the cell at an offset, inside its quotes if it has
// any. next and last are as for afterCell. After an error, next is the start of the next line or
// the end of the text.
func (s *splitter) findCell(text []byte, at int) (value cell.Span, next int, last bool, err error) {
	at = s.skipBlanks(text, at)
	end := at
	if text[at] == '"' {
		end = closingQuote(text, at)
		if end < 0 {
			return cell.Span{}, len(text), true, errOpenQuote
		}
		value = cell.Span{Start: at + 1, End: end - 1}
	} else {
		for !s.stop[text[end]] {
			end++
		}
		value = cell.Span{Start: at, End: end}
	}
	next, last, ok := s.afterCell(text, end)
	if !ok {
		return cell.Span{}, end + bytes.IndexByte(text[end:], '\n') + 1, true, errAfterQuote
	}
	return value, next, last, nil
}

// nextCell is findCell, but returns the value itself.
func (s *splitter) nextCell(text []byte, at int) (value []byte, next int, last bool, err error) {
	place, next, last, err := s.findCell(text, at)
	return valueOf(text, place), next, last, err
}

// isQuoted reports whether a value that findCell has found is in quotes.
func isQuoted(text []byte, value cell.Span) bool {
	return value.Start > 0 && text[value.Start-1] == '"'
}

// valueOf returns a value that findCell has found. Within quotes, a doubled quote stands for one.
func valueOf(text []byte, place cell.Span) []byte {
	value := text[place.Start:place.End]
	if isQuoted(text, place) && bytes.IndexByte(value, '"') >= 0 {
		return bytes.ReplaceAll(value, []byte(`""`), []byte(`"`))
	}
	return value
}

// closingQuote returns the offset after the quote that closes the one at open, or -1.
func closingQuote(text []byte, open int) int {
	for at := open + 1; ; at++ {
		step := bytes.IndexByte(text[at:], '"')
		if step < 0 {
			return -1
		}
		at += step + 1
		if text[at] != '"' { // a doubled quote stands for one, and closes nothing
			return at
		}
	}
}

// wholeRecords returns the length of the complete records in text, so that a chunk never ends
// inside a quoted cell. That is all of text, unless a quote is still open at its end.
func (s *splitter) wholeRecords(text []byte) int {
	recordStart := 0
	for at := 0; ; {
		step := bytes.IndexByte(text[at:], '"')
		if step < 0 {
			return len(text)
		}
		if newline := bytes.LastIndexByte(text[at:at+step], '\n'); newline >= 0 {
			recordStart = at + newline + 1
		}
		at += step
		before := at
		for before > 0 && s.blank[text[before-1]] && !s.stop[text[before-1]] {
			before--
		}
		if before > 0 && !s.stop[text[before-1]] {
			at++ // a quote in the middle of an unquoted cell is an ordinary character
			continue
		}
		at = closingQuote(text, at)
		if at < 0 {
			return recordStart
		}
	}
}
