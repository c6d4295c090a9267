package csv

import (
	"bytes"
	"errors"
)

// A splitter cuts records into cells. A space as the delimiter stands for any run
// of blanks.
type splitter struct {
	delimiter byte
	blank     [256]bool // what surrounds cells
	stop      [256]bool // what ends an unquoted cell
}

func newSplitter(delimiter byte) *splitter {
	s := &splitter{delimiter: delimiter}
	s.blank[' '], s.blank['\r'], s.blank['\t'] = true, true, delimiter != '\t'
	s.stop['\n'], s.stop[delimiter] = true, true
	if delimiter == ' ' {
		s.stop['\t'], s.stop['\r'] = true, true
	}
	return s
}

var (
	errOpenQuote  = errors.New("a quote opens here and never closes; is the file truncated?")
	errAfterQuote = errors.New("text follows a closing quote; a quote inside a cell must be doubled")
)

// skipBlanks needs text to end in "\n", as all of the splitter's methods do.
func (s *splitter) skipBlanks(text []byte, at int) int {
	for s.blank[text[at]] {
		at++
	}
	return at
}

// after moves from the end of a cell to the start of the next one. It reports
// whether that begins a new record, and ok is false if the cell does not end there.
func (s *splitter) after(text []byte, end int) (next int, last, ok bool) {
	switch at := s.skipBlanks(text, end); {
	case text[at] == '\n':
		return at + 1, true, true
	case s.delimiter == ' ':
		return at, false, at > end
	default:
		return at + 1, false, text[at] == s.delimiter
	}
}

// next returns the cell that starts at an offset.
func (s *splitter) next(text []byte, at int) (value []byte, next int, last bool, err error) {
	at = s.skipBlanks(text, at)
	end := at
	if text[at] == '"' {
		if end = closingQuote(text, at); end < 0 {
			return nil, len(text), true, errOpenQuote
		}
		if value = text[at+1 : end-1]; bytes.IndexByte(value, '"') >= 0 {
			value = bytes.ReplaceAll(value, []byte(`""`), []byte(`"`))
		}
	} else {
		for !s.stop[text[end]] {
			end++
		}
		value = text[at:end]
	}
	next, last, ok := s.after(text, end)
	if !ok {
		return nil, end + bytes.IndexByte(text[end:], '\n') + 1, true, errAfterQuote
	}
	return value, next, last, nil
}

// closingQuote returns the offset after the quote that closes the one at open, or −1.
func closingQuote(text []byte, open int) int {
	for at := open + 1; ; at++ {
		step := bytes.IndexByte(text[at:], '"')
		if step < 0 {
			return -1
		}
		if at += step + 1; text[at] != '"' {
			return at
		}
	}
}

// wholeRecords returns the length of text up to the record with an unclosed quote.
func (s *splitter) wholeRecords(text []byte) int {
	safe := 0 // a record's start
	for at := 0; ; {
		step := bytes.IndexByte(text[at:], '"')
		if step < 0 {
			return len(text)
		}
		if newline := bytes.LastIndexByte(text[at:at+step], '\n'); newline >= 0 {
			safe = at + newline + 1
		}
		at += step
		before := at
		for before > 0 && s.blank[text[before-1]] && !s.stop[text[before-1]] {
			before--
		}
		if before > 0 && !s.stop[text[before-1]] {
			at++ // a quote inside an unquoted cell is a character
		} else if at = closingQuote(text, at); at < 0 {
			return safe
		}
	}
}
