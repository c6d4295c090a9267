package table

import (
	"bytes"
	"cmp"
	"slices"
	"unsafe"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Grid holds the places in a text of a few rows' cells, so that they can be converted a column
// at a time.
type Grid struct {
	// Cells has Height elements for each column, one column after another.
	Cells  []cell.Span
	Height int
	// Lines has the line of each row so far.
	Lines []int

	values []float64 // of one column
}

// NewGrid returns an empty grid for a table with that many columns.
func NewGrid(width int) *Grid {
	const (
		// mostRows is enough to repay the start of a column's loop. It is no power of two, which
		// would make the columns compete for the same sets of the cache.
		mostRows = 100
		// mostCells keeps a wide table's grid within the second level of the cache.
		mostCells = 20_000
	)
	height := max(1, min(mostRows, mostCells/max(1, width)))
	return &Grid{Cells: make([]cell.Span, height*width), Height: height, values: make([]float64, height)}
}

// WriteGrid adds the rows of a grid, as Begin and Write would, and empties it.
func (w *Writer) WriteGrid(g *Grid, text []byte) {
	p := w.Batch
	firstRow, rows := p.Rows, len(g.Lines)
	numbers, codes := w.addRows(rows)
	values := g.values[:rows]
	for j := range w.columns {
		c := &w.columns[j]
		if c.Type == Skipped {
			continue
		}
		cells := g.Cells[c.source*g.Height:][:rows]
		for i := w.convertRun(values, j, text, cells); i < rows; {
			w.row, w.Line = firstRow+i, g.Lines[i]
			values[i] = w.convert(j, text[cells[i].Start:cells[i].End])
			i++
			i += w.convertRun(values[i:], j, text, cells[i:])
		}
		switch {
		case c.Apart:
			w.putApart(c, values, g.Lines)
		case c.Type == Number:
			putColumn(numbers, c.slot, w.numbers, values)
		default:
			putColumn(codes, c.slot, w.codes, values)
		}
	}
	// Faults were met column by column, and are reported in the order of the file.
	slices.SortStableFunc(p.faults, func(a, b Fault) int { return cmp.Compare(a.Row, b.Row) })
	g.Lines = g.Lines[:0]
}

// convertRun converts cells of column j to dst for as long as they are plain numbers, or short
// texts that the column has had before. It returns how many it converted.
func (w *Writer) convertRun(dst []float64, j int, text []byte, cells []cell.Span) int {
	if w.columns[j].Type == Text {
		return w.known[w.columns[j].cache].FindShort(dst, text, cells)
	}
	if !w.columns[j].bare {
		return w.readRun(dst, w.columns[j].Measure, text, cells)
	}
	// A column that has one long number tends to have more, so short ones are not tried again.
	for i := cell.ShortNumbers(dst, text, cells, w.Decimal); i < len(cells); i++ {
		v, ok := cell.ParseNumber(trimBlanks(text[cells[i].Start:cells[i].End]), w.Decimal)
		if !ok {
			return i
		}
		dst[i] = v
	}
	return len(cells)
}

// readRun is convertRun for values other than plain numbers, such as dates.
func (w *Writer) readRun(dst []float64, m cell.Measure, text []byte, cells []cell.Span) int {
	for i, c := range cells {
		raw := trimBlanks(text[c.Start:c.End])
		v, ok := m.Read(unsafe.String(unsafe.SliceData(raw), len(raw)), w.Notation) // Read keeps no part of it
		if !ok {
			return i
		}
		dst[i] = v
	}
	return len(cells)
}

// trimBlanks returns a cell without the blanks at its end.
func trimBlanks(text []byte) []byte {
	if len(text) > 0 && text[len(text)-1] > ' ' { // the usual case
		return text
	}
	return bytes.TrimRight(text, " \t\r")
}

// putColumn writes values to one slot of consecutive rows, which have that width.
func putColumn[T float64 | int32](rows []T, slot, width int, values []float64) {
	for _, v := range values {
		rows[slot] = T(v)
		slot += width
	}
}
