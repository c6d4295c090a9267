package data

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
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
func (s *splitter) next(text []byte, at int) (cell []byte, next int, last bool, err error) {
	at = s.skipBlanks(text, at)
	end := at
	if text[at] == '"' {
		if end = closingQuote(text, at); end < 0 {
			return nil, len(text), true, errOpenQuote
		}
		if cell = text[at+1 : end-1]; bytes.IndexByte(cell, '"') >= 0 {
			cell = bytes.ReplaceAll(cell, []byte(`""`), []byte(`"`))
		}
	} else {
		for !s.stop[text[end]] {
			end++
		}
		cell = text[at:end]
	}
	next, last, ok := s.after(text, end)
	if !ok {
		return nil, end + bytes.IndexByte(text[end:], '\n') + 1, true, errAfterQuote
	}
	return cell, next, last, nil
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

// A record is a row of the sample, as text.
type record struct {
	cells      []string
	start, end int
}

// record returns the record at an offset, with the cells before any error.
func (s *splitter) record(text []byte, at int) (r record, err error) {
	r.start = at
	for last := false; !last; {
		var cell []byte
		if cell, at, last, err = s.next(text, at); err == nil {
			r.cells = append(r.cells, decodeText(cell))
		}
	}
	r.end = at
	return r, err
}

// filled returns the number of cells up to the last that is not empty.
func (r record) filled() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// readTable reads CSV and its relatives.
func (f *frame) readTable(c *chunker, sample []byte) error {
	l, err := f.findLayout(sample, c.line)
	if err != nil {
		return err
	}
	t, err := f.newTable(l.names, l.rows, l.notation)
	if err != nil {
		return err
	}
	c.consume(l.bodyStart)
	c.cut = l.splitter.wholeRecords
	if err := f.parseAll(c, func() parser { return (&csvParser{t.newWriter(), l.splitter}).parse }); err != nil {
		return err
	}
	return t.finish()
}

type csvParser struct {
	*rowWriter
	*splitter
}

func (p *csvParser) parse(out *piece, text []byte, line int) (err error) {
	p.start(out, line)
	for at := 0; at < len(text); p.line++ {
		start := at
		if end, skip := p.nothingAt(text, at); skip {
			at = end
		} else if at, err = p.parseRow(text, at); err != nil {
			return p.explain(text, start, err)
		}
	}
	return nil
}

// nothingAt recognises a line without values, or a comment, and returns its end.
func (p *csvParser) nothingAt(text []byte, at int) (end int, skip bool) {
	if first := text[at]; first-'0' < 10 {
		return 0, false
	} else if first == '#' {
		return at + bytes.IndexByte(text[at:], '\n') + 1, p.isComment(text, at)
	}
	for ; text[at] != '\n'; at++ {
		if text[at] == '"' && text[at+1] == '"' {
			at++
		} else if !p.blank[text[at]] && text[at] != p.delimiter && text[at] != 0x1a { // DOS ends a file with that
			return 0, false
		}
	}
	return at + 1, true
}

// isComment reports whether a line that starts with '#' cannot be a row.
func (p *csvParser) isComment(text []byte, at int) bool {
	if first := p.columns[0]; first.text == nil && first.role != ignored && text[at+1] == ' ' {
		return true
	}
	r, _ := p.record(text, at)
	return len(r.cells) < len(p.columns) && 2*countKinds(r.cells)[numeric] < len(r.cells)
}

var errRagged = errors.New("wrong number of cells")

func (p *csvParser) parseRow(text []byte, at int) (next int, err error) {
	p.begin()
	last, lines := false, 0
	for j, c := range p.columns {
		if last {
			return 0, errRagged
		}
		if c.text == nil { // most cells are plain numbers, read here in one scan
			start := p.skipBlanks(text, at)
			if v, n := scanNumber(text[start:], p.bareDecimal()); n > 0 {
				var ok bool
				if next, last, ok = p.after(text, start+n); ok {
					p.put(c, v)
					at = next
					continue
				}
			}
		}
		var cell []byte
		if cell, at, last, err = p.next(text, at); err == nil {
			lines += bytes.Count(cell, []byte{'\n'})
			err = p.cell(j, cell)
		}
		if err != nil {
			return 0, err
		}
	}
	for !last { // empty cells may trail
		var cell []byte
		if cell, at, last, err = p.next(text, at); err != nil || len(bytes.TrimSpace(cell)) > 0 {
			return 0, errRagged
		}
	}
	p.line += lines
	return at, nil
}

// bareDecimal is the decimal mark outside quotes, where it cannot be the delimiter.
func (p *csvParser) bareDecimal() byte {
	if p.decimal == p.delimiter {
		return '0' // no digit is left to match this
	}
	return p.decimal
}

// explain prefers a fault in the record's shape to one in a cell, which it causes.
func (p *csvParser) explain(text []byte, start int, err error) error {
	r, quoteErr := p.record(text, start)
	switch want := len(p.columns); {
	case quoteErr != nil:
		return fmt.Errorf("line %d, column %d: %w", p.line, len(r.cells)+1, quoteErr)
	case len(r.cells) < want:
		return fmt.Errorf("line %d has %d cells, but the table has %d columns; is the file truncated, or is %.40q not part of the table?",
			p.line, len(r.cells), want, strings.Join(r.cells, string(p.delimiter)))
	case r.filled() > want:
		return fmt.Errorf("line %d has %d cells, but the table has %d columns; a cell that holds %q needs quotes", p.line, r.filled(), want, p.delimiter)
	}
	return err
}
