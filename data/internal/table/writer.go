package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/cell"
)

// A Writer puts one thread's cells into its batch.
type Writer struct {
	*Builder
	Batch *Batch
	Line  int // of the current row, for messages

	numberRow []float64
	codeRow   []int32
	known     []cell.Index // each column's codes, by raw text
	faulty    []bool       // the columns with a fault in this batch
}

// NewWriter returns a writer for one thread.
func (b *Builder) NewWriter() *Writer {
	return &Writer{Builder: b, known: make([]cell.Index, len(b.columns)), faulty: make([]bool, len(b.columns))}
}

// Start empties a batch, for rows from that line on.
func (w *Writer) Start(p *Batch, line int) {
	p.Reset(false, w.numbers, len(w.Apart))
	w.Batch, w.Line = p, line
	clear(w.faulty)
}

// Begin adds a row, which every column must then be written to once.
func (w *Writer) Begin() {
	p := w.Batch
	numbers, codes := len(p.Values), len(p.Codes)
	p.Values, p.Codes = slices.Grow(p.Values, w.numbers)[:numbers+w.numbers], slices.Grow(p.Codes, w.codes)[:codes+w.codes]
	w.numberRow, w.codeRow, p.Rows = p.Values[numbers:], p.Codes[codes:], p.Rows+1
}

// Put writes a number to column j, or a code if that is text.
func (w *Writer) Put(j int, v float64) {
	switch c := &w.columns[j]; {
	case c.Apart:
		w.Batch.Apart[c.slot] = append(w.Batch.Apart[c.slot], v)
		if v < c.least {
			w.Batch.firstNegative = min(w.Batch.firstNegative, w.Line)
		}
	case c.Type == Number:
		w.numberRow[c.slot] = v
	case c.Type == Text:
		w.codeRow[c.slot] = int32(v)
	}
}

// A Lane is the short way into a column, for parsers' inner loops.
type Lane struct {
	Type  Type
	Apart bool        // it takes Put
	Slot  int         // else its place in the current row's numbers or codes
	Known *cell.Index // the codes of the texts that Write has seen
}

// Lanes returns the lane of each column.
func (w *Writer) Lanes() []Lane {
	lanes := make([]Lane, len(w.columns))
	for j, c := range w.columns {
		lanes[j] = Lane{c.Type, c.Apart, c.slot, &w.known[j]}
	}
	return lanes
}

// Row returns the current row.
func (w *Writer) Row() (numbers []float64, codes []int32) { return w.numberRow, w.codeRow }

// Write writes column j from its text. A cell that does not suit its column is no error here,
// but one of the table's Faults.
func (w *Writer) Write(j int, raw []byte) error {
	c := &w.columns[j]
	if c.Type == Skipped {
		return nil
	}
	code, ok := w.known[j].FindBytes(raw)
	v := float64(code)
	switch {
	case ok:
	case w.faulty[j]:
		v = 0
	case c.Type == Number:
		v = w.number(j, cell.Decode(raw))
	default:
		v = w.level(j, raw)
	}
	w.Put(j, v)
	return nil
}

func (w *Writer) missing(c *column) float64 {
	if w.Batch.FirstMissing == "" && !c.Optional {
		w.Batch.FirstMissing = fmt.Sprintf("on %s in column %q", w.Place(w.Line), c.Name)
	}
	return Missing
}

// fault records a cell that cannot be read, and returns what stands in for it.
func (w *Writer) fault(j int, kind FaultKind, text string) float64 {
	w.faulty[j] = true
	w.Batch.faults = append(w.Batch.faults, Fault{Kind: kind, Column: w.columns[j].Name, Text: text, Line: w.Line, Row: w.Batch.Rows - 1})
	return 0
}

func (w *Writer) number(j int, text string) float64 {
	if v, ok := cell.ParseNumber([]byte(text), w.Decimal); ok {
		return v
	}
	if cell.IsMissing(text) {
		return w.missing(&w.columns[j])
	}
	if v, ok := w.Parse(text); ok {
		return v
	}
	switch unbounded, _ := strconv.ParseFloat(text, 64); { // infinite also if it overflows
	case math.IsInf(unbounded, 0):
		return w.fault(j, NotFinite, text)
	case cell.KindOf(text) == cell.Numeric && strings.Trim(text, "+-0123456789.,") == "":
		return w.fault(j, Ambiguous, text)
	}
	return w.fault(j, NotANumber, text)
}

func (w *Writer) level(j int, raw []byte) float64 {
	c, level := &w.columns[j], cell.Decode(raw)
	if c.Nullable && (level == "" || level == "?" || level == "NA" || strings.EqualFold(level, "nan")) {
		return w.missing(c)
	}
	code, levels := c.levels.code(level)
	if levels > MostLevels && !c.Fixed {
		return w.fault(j, TooManyLevels, "")
	}
	w.known[j].Add(string(raw), int32(code))
	return float64(code)
}
