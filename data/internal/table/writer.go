package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Writer puts one thread's cells into its batch.
type Writer struct {
	*Builder
	Batch *Batch
	Line  int // of the current row, for messages

	row        int // the current row's place in the batch
	missingRow int // the row that the batch's FirstMissing speaks of
	numberRow  []float64
	codeRow    []int32
	known      []cell.Index // each text column's codes by raw text, so that the shared dictionary is seldom locked
	faulty     []bool       // the columns with a fault in this batch
}

// NewWriter returns a writer for one thread.
func (b *Builder) NewWriter() *Writer {
	return &Writer{
		Builder: b,
		known:   make([]cell.Index, 1+b.texts),
		faulty:  make([]bool, len(b.columns)),
	}
}

// Start empties a batch, for rows from that line on.
func (w *Writer) Start(p *Batch, line int) {
	p.Reset(false, w.numbers, len(w.Apart))
	w.Batch = p
	w.Line = line
	w.missingRow = 0
	clear(w.faulty)
}

// Begin adds a row. The caller must then write every column exactly once.
func (w *Writer) Begin() {
	w.row = w.Batch.Rows
	w.numberRow, w.codeRow = w.addRows(1)
}

// BeginSparse adds a row to a sparse batch. Its numbers are written to scratch, which has room for
// [Builder.RowNumbers], and the caller must copy those that are not zero to the batch.
func (w *Writer) BeginSparse(scratch []float64) {
	p := w.Batch
	w.row = p.Rows
	p.Rows++
	p.Codes = extend(p.Codes, w.codes)
	w.numberRow, w.codeRow = scratch, p.Codes[len(p.Codes)-w.codes:]
}

// RowNumbers returns how many numbers a dense row has.
func (b *Builder) RowNumbers() int { return b.numbers }

// addRows adds n rows to the batch, and returns their numbers and their codes.
func (w *Writer) addRows(n int) ([]float64, []int32) {
	p := w.Batch
	numbers, codes := len(p.Values), len(p.Codes)
	p.Values = extend(p.Values, n*w.numbers)
	p.Codes = extend(p.Codes, n*w.codes)
	p.Rows += n
	return p.Values[numbers:], p.Codes[codes:]
}

// extend makes s longer by n elements of any value. If it must move, its room at least doubles,
// which leaves less garbage than append does.
func extend[T float64 | int32](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = slices.Grow(s, len(s)+n)
	}
	return s[:len(s)+n]
}

// Put writes a number to column j, or a code if it is a text column.
func (w *Writer) Put(j int, v float64) {
	w.put(j, v)
	if c := &w.columns[j]; c.Copied {
		w.put(c.copy, w.convert(c.copy, []byte(cell.FormatNumber(v))))
	}
}

// put is Put without the copy.
func (w *Writer) put(j int, v float64) {
	switch c := &w.columns[j]; {
	case c.Apart:
		w.putApart(c, []float64{v}, []int{w.Line})
	case c.Type == Number:
		w.numberRow[c.slot] = v
	case c.Type == Text:
		w.codeRow[c.slot] = int32(v)
	}
}

// putApart appends values from those lines to a column that is kept on its own.
func (w *Writer) putApart(c *column, values []float64, lines []int) {
	column := extend(w.Batch.Apart[c.slot], len(values))
	w.Batch.Apart[c.slot] = column
	column = column[len(column)-len(values):]
	for i, v := range values {
		column[i] = v
		if v < c.Least {
			w.Batch.firstNegative = min(w.Batch.firstNegative, lines[i])
		}
	}
}

// A Lane tells a parser's inner loop where a column lies in [Writer.Row], so that it can
// write there directly and spare a call.
type Lane struct {
	Type  Type
	Plain bool // the column takes any plain number as it is, so that one need not go through Write
	Apart bool // the column is not in the row, and must be written with Put
	Slot  int  // otherwise, its place in the current row's numbers or codes
	// Copied says that the column must be written with Write if the file has its cells as text.
	Copied bool
}

// Lanes returns the lane of each column. All writers share them.
func (b *Builder) Lanes() []Lane { return b.lanes() }

func (b *Builder) makeLanes() []Lane {
	lanes := make([]Lane, b.width)
	for j, c := range b.columns[:b.width] {
		plain := c.Type == Number && c.TakesPlainNumbers()
		lanes[j] = Lane{Type: c.Type, Plain: plain, Apart: c.Apart, Slot: c.slot, Copied: c.Copied}
	}
	return lanes
}

// KnownCode returns the code of a text that Write has seen in column j. It knows none for a Copied
// column, whose cells must all go through Write.
func (w *Writer) KnownCode(j int, raw []byte) (code int32, known bool) {
	c := &w.columns[j]
	code, known = w.known[c.cache].FindBytes(raw)
	return code, known && !c.Copied
}

// Row returns the current row.
func (w *Writer) Row() (numbers []float64, codes []int32) { return w.numberRow, w.codeRow }

// Write writes column j from its text. A cell that does not suit its column is recorded in
// [Table.Faults], and is not returned as an error.
func (w *Writer) Write(j int, raw []byte) error {
	c := &w.columns[j]
	if c.Type != Skipped {
		w.put(j, w.convert(j, raw))
	}
	if c.Copied {
		w.put(c.copy, w.convert(c.copy, raw))
	}
	return nil
}

// convert returns the number or the code for a cell of column j in the current row.
func (w *Writer) convert(j int, raw []byte) float64 {
	code, known := w.known[w.columns[j].cache].FindBytes(raw)
	switch {
	case known:
		return float64(code)
	case w.faulty[j]:
		return 0
	case w.columns[j].Type == Number:
		return w.number(j, cell.Decode(raw))
	}
	return w.level(j, raw)
}

// missing notes where the batch's first missing value is, and returns [Missing].
func (w *Writer) missing(c *column) float64 {
	isFirst := w.Batch.FirstMissing == "" || w.row < w.missingRow
	if isFirst && !c.Optional {
		w.missingRow = w.row
		w.Batch.FirstMissing = fmt.Sprintf("on %s in column %q", w.Place(w.Line), c.Name)
	}
	return Missing
}

// fault records a cell that cannot be read, and returns what stands in for it.
func (w *Writer) fault(j int, kind FaultKind, text string) float64 {
	w.faulty[j] = true
	w.Batch.faults = append(w.Batch.faults, Fault{
		Kind:    kind,
		Column:  w.columns[j].Name,
		Text:    text,
		Measure: w.columns[j].Measure,
		Line:    w.Line,
		Row:     w.row,
	})
	return 0
}

// number converts a cell of the numeric column j.
func (w *Writer) number(j int, text string) float64 {
	c := &w.columns[j]
	if cell.IsMissing(text) {
		return w.missing(c)
	}
	if v, ok := c.Read(text, w.Notation); ok {
		return v
	}
	return w.fault(j, faultOf(c.Measure, text), text)
}

// faultOf says what is wrong with a cell that a measure does not read.
func faultOf(m cell.Measure, text string) FaultKind {
	unbounded, _ := strconv.ParseFloat(text, 64) // infinite both for "Inf" and for an overflow
	bare, _ := cell.Bare(text)
	switch unit := cell.UnitOf(text); {
	case math.IsInf(unbounded, 0):
		return NotFinite
	case m.Kind != cell.Number && m.Kind != cell.Unstated, cell.LookOf(text) != cell.Numeric:
		return NotANumber
	case unit != m.Unit && (unit != "" || m.Unit == cell.Percent):
		return OtherUnit
	case strings.Trim(bare, "+-0123456789.,") == "":
		return Ambiguous
	}
	return NotANumber
}

// isNull reports whether a level of a Nullable column is a missing value.
func (w *Writer) isNull(c *column, level string) bool {
	if level == "" || level == w.Null {
		return true
	}
	return !c.Verbatim && (level == "?" || level == "NA" || strings.EqualFold(level, "nan"))
}

// level returns the code for a cell of the text column j that this writer has not seen before.
func (w *Writer) level(j int, raw []byte) float64 {
	c := &w.columns[j]
	level := cell.Decode(raw)
	if c.Nullable && w.isNull(c, level) {
		return w.missing(c)
	}
	code, levels := c.levels.code(level)
	if levels > MostLevels && !c.Fixed {
		return w.fault(j, TooManyLevels, "")
	}
	w.known[c.cache].Add(string(raw), code)
	return float64(code)
}
