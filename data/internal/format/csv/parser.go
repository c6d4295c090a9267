package csv

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A parser turns chunks of text into rows. It finds the cells of a few rows, and then has its
// writer convert them a column at a time. Each thread has its own.
type parser struct {
	*table.Writer
	*splitter
	grid       *table.Grid
	emptyLines format.EmptyLines

	// delimiters has a bit for each delimiter in the window of the text that starts at the
	// offset window.
	delimiters uint64
	window     int
	// lineEnd is the offset of the newline that was found last.
	lineEnd int
}

func newParser(w *table.Writer, s *splitter, emptyLines format.EmptyLines) *parser {
	return &parser{Writer: w, splitter: s, grid: table.NewGrid(w.Width()), emptyLines: emptyLines}
}

// parse is a [format.Parser].
func (p *parser) parse(out *table.Batch, text []byte, line int) error {
	text = p.withoutPadding(text, p.emptyLines) // only the last chunk has any
	p.Start(out, line)
	p.window, p.lineEnd = -windowBytes, -1
	for at := 0; at < len(text); line++ {
		if end, skip := p.ignorableLine(text, at); skip {
			at = end
			continue
		}
		next, quoted, err := p.splitRow(text, at)
		if err != nil {
			return p.explain(text, at, line, err)
		}
		p.grid.Lines = append(p.grid.Lines, line)
		if quoted {
			line += bytes.Count(text[at:next], []byte{'\n'}) - 1
			p.undoubleQuotes(text)
		}
		if len(p.grid.Lines) == p.grid.Height {
			p.WriteGrid(p.grid, text)
		}
		at = next
	}
	p.WriteGrid(p.grid, text)
	return nil
}

// ignorableLine reports whether the line at an offset is a comment or padding.
// If so, end is the offset of the next line.
func (p *parser) ignorableLine(text []byte, at int) (end int, skip bool) {
	first := text[at]
	if '0' <= first && first <= '9' { // the usual case
		return 0, false
	}
	if first == '#' {
		return at + bytes.IndexByte(text[at:], '\n') + 1, p.isComment(text, at)
	}
	end, cells, empty := p.emptyLine(text, at)
	return end, empty && !p.isEmptyRow(cells)
}

// isComment reports whether a line that starts with '#' cannot be a row: it has "# " where a
// number belongs, or it has too few cells and fewer than half of them are numbers.
func (p *parser) isComment(text []byte, at int) bool {
	if p.Type(0) == table.Number && text[at+1] == ' ' {
		return true
	}
	r, _ := p.measure(text, at)
	if r.width >= p.Width() {
		return false
	}
	numbers := cell.CountLooks(p.decode(text, r, r.width, len(text)))[cell.Numeric]
	return 2*numbers < r.width
}

var errRagged = errors.New("wrong number of cells")

// splitRow enters the cells of the record at an offset in the grid's next row, and returns the
// offset of the next record. quoted says whether any cell is in quotes.
func (p *parser) splitRow(text []byte, at int) (next int, quoted bool, err error) {
	cells, height := p.grid.Cells, p.grid.Height
	k := len(p.grid.Lines) // the place in cells of the next one
	for ended := false; !ended; {
		k, at, ended = p.splitPlainCells(text, k, at)
		if ended {
			break
		}
		var value cell.Span
		value, at, ended, err = p.findCell(text, at)
		switch {
		case err != nil:
			return 0, false, err
		case k < len(cells):
			cells[k] = value
			k += height
		case !isEmpty(text[value.Start:value.End]): // empty cells may follow the last column
			return 0, false, errRagged
		}
		quoted = quoted || isQuoted(text, value)
	}
	if k < len(cells) {
		return 0, false, errRagged
	}
	if last := &cells[k-height]; last.End > last.Start && text[last.End-1] == '\r' {
		last.End--
	}
	return at, quoted, nil
}

// splitPlainCells enters a record's cells in the grid, from place k and an offset on, for as long
// as they start with neither a quote nor a blank. It returns the place and the offset of the first
// cell that it did not enter, and whether the record has ended.
func (p *parser) splitPlainCells(text []byte, k, at int) (place, next int, ended bool) {
	cells, height := p.grid.Cells, p.grid.Height
	plain := &p.plain
	if !plain[text[at]] {
		return k, at, false
	}
	if p.lineEnd < at {
		p.lineEnd = at + bytes.IndexByte(text[at:], '\n')
	}
	for from := at; k < len(cells); from = p.window + windowBytes {
		if from >= p.window+windowBytes {
			p.window = from
			p.delimiters = delimitersIn(text[from:], p.delimiter)
		}
		// The delimiters from the offset from on, up to the end of the line or of the window.
		window := p.window
		stops := p.delimiters & (^uint64(0) << (from - window)) &^ (^uint64(0) << (p.lineEnd - window))
		for ; stops != 0 && uint(k) < uint(len(cells)); stops &= stops - 1 {
			end := window + bits.TrailingZeros64(stops)
			cells[k] = cell.Span{Start: at, End: end}
			k += height
			at = end + 1
			if !plain[text[at]] {
				return k, at, false
			}
		}
		if k < len(cells) && p.lineEnd <= window+windowBytes {
			cells[k] = cell.Span{Start: at, End: p.lineEnd}
			return k + height, p.lineEnd + 1, true
		}
	}
	return k, at, false
}

// undoubleQuotes replaces each doubled quote in the quoted cells of the grid's last row by a single
// one, within the text.
func (p *parser) undoubleQuotes(text []byte) {
	for k := len(p.grid.Lines) - 1; k < len(p.grid.Cells); k += p.grid.Height {
		if c := &p.grid.Cells[k]; isQuoted(text, *c) {
			c.End = c.Start + copy(text[c.Start:], valueOf(text, *c))
		}
	}
}

// explain returns the error to report for the record at start, on which splitRow failed with
// err. A bad quote or a wrong number of cells goes before err, as it is then the likely cause.
func (p *parser) explain(text []byte, start, line int, err error) error {
	const wrongWidth = "line %d has %d cells, but the table has %d columns; "
	r, quoteErr := p.measure(text, start)
	switch want := p.Width(); {
	case quoteErr != nil:
		return fmt.Errorf("line %d, column %d: %w", line, r.width+1, quoteErr)
	case r.width < want:
		content := strings.Join(p.decode(text, r, inspectedCells, inspectedBytes), string(p.delimiter))
		return fmt.Errorf(wrongWidth+"is the file truncated, or is %.40q not part of the table?",
			line, r.width, want, content)
	case r.trimmedWidth > want:
		return fmt.Errorf(wrongWidth+"its width changes there, or a cell that holds %q needs quotes",
			line, r.trimmedWidth, want, p.delimiter)
	}
	return err
}
