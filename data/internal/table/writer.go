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
}

// NewWriter returns a writer for one thread.
func (b *Builder) NewWriter() *Writer {
	return &Writer{Builder: b, known: make([]cell.Index, len(b.columns))}
}

// Start empties a batch, for rows from that line on.
func (w *Writer) Start(p *Batch, line int) {
	p.Reset(false, w.numbers, len(w.Apart))
	w.Batch, w.Line = p, line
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

// Write writes column j from its text.
func (w *Writer) Write(j int, raw []byte) error {
	c := &w.columns[j]
	if c.Type == Skipped {
		return nil
	}
	code, ok := w.known[j].FindBytes(raw)
	v := float64(code)
	if !ok {
		var err error
		if c.Type == Number {
			v, err = w.number(c, cell.Decode(raw))
		} else {
			v, err = w.level(j, raw)
		}
		if err != nil {
			return err
		}
	}
	w.Put(j, v)
	return nil
}

func (w *Writer) missing(c *column) float64 {
	if w.Batch.FirstMissing == "" && !c.Optional {
		w.Batch.FirstMissing = fmt.Sprintf("on line %d in column %q", w.Line, c.Name)
	}
	return Missing
}

func (w *Writer) number(c *column, text string) (float64, error) {
	if v, ok := cell.ParseNumber([]byte(text), w.Decimal); ok {
		return v, nil
	}
	if cell.IsMissing(text) {
		return w.missing(c), nil
	}
	if v, ok := w.Parse(text); ok {
		return v, nil
	}
	where := fmt.Sprintf("line %d, column %q: %.60q", w.Line, c.Name, text)
	unbounded, _ := strconv.ParseFloat(text, 64) // infinite also if it overflows
	switch {
	case math.IsInf(unbounded, 0):
		return 0, fmt.Errorf("%s is not finite", where)
	case cell.KindOf(text) == cell.Numeric && strings.Trim(text, "+-0123456789.,") == "":
		return 0, fmt.Errorf("%s is not a number, or is ambiguous, with %q as the decimal mark; --decimal point or --decimal comma settles it, or --text %q if the column is text",
			where, w.Decimal, c.Name)
	case c.Fixed:
		return 0, fmt.Errorf("%s is not a number, as the model needs", where)
	}
	return 0, fmt.Errorf("%s is not a number, as the rest of the column is; correct it, or pass --text %q if the column is text, or --drop %q", where, c.Name, c.Name)
}

// mostLevels bounds a text column that the user has not vouched for.
const mostLevels = 50_000

func (w *Writer) level(j int, raw []byte) (float64, error) {
	c, level := &w.columns[j], cell.Decode(raw)
	if c.Nullable && (level == "" || level == "?" || level == "NA" || strings.EqualFold(level, "nan")) {
		return w.missing(c), nil
	}
	code, levels := c.levels.code(level)
	if levels > mostLevels && !c.Fixed {
		return 0, IdentifierError(c.Name, fmt.Sprint("over ", mostLevels, " different values"))
	}
	w.known[j].Add(string(raw), int32(code))
	return float64(code), nil
}

// IdentifierError refuses a text column that has too many levels to learn from.
func IdentifierError(name, what string) error {
	return fmt.Errorf("the column %q has %s, like an identifier; --drop %q leaves it out, and --text %q keeps every value as a level", name, what, name, name)
}
