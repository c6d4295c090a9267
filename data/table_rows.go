package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A rowWriter puts one thread's cells into its piece.
type rowWriter struct {
	*table
	piece *piece
	line  int
	row   []float64            // the features of the current row
	known []map[string]float64 // each column's level numbers, by raw text
}

func (t *table) newWriter() *rowWriter {
	return &rowWriter{table: t, known: make([]map[string]float64, len(t.columns))}
}

func (w *rowWriter) start(p *piece, line int) {
	p.reset(false, w.slots)
	w.piece, w.line = p, line
}

// begin adds a row, which every column must then be written to once.
func (w *rowWriter) begin() {
	p := w.piece
	end := len(p.values) + w.slots
	p.values = slices.Grow(p.values, w.slots)[:end]
	w.row, p.rows = p.values[end-w.slots:], p.rows+1
}

func (w *rowWriter) put(c *tableColumn, v float64) {
	switch c.role {
	case asFeature:
		w.row[c.slot] = v
	case asLabel:
		w.piece.labels = append(w.piece.labels, v)
	case asGroup:
		w.piece.groups = append(w.piece.groups, v)
	}
}

// cell writes column j from its text.
func (w *rowWriter) cell(j int, raw []byte) error {
	c := w.columns[j]
	if c.role == ignored {
		return nil
	}
	v, ok := w.known[j][string(raw)]
	if !ok {
		var err error
		if c.text == nil {
			v, err = w.number(c, decodeText(raw))
		} else {
			v, err = w.level(j, raw)
		}
		if err != nil {
			return err
		}
	}
	w.put(c, v)
	return nil
}

func (w *rowWriter) missing(c *tableColumn) float64 {
	if w.piece.firstMissing == "" && (c.role != asLabel || w.Schema == nil) {
		w.piece.firstMissing = fmt.Sprintf("on line %d in column %q", w.line, c.name)
	}
	return missingNumber
}

func (w *rowWriter) number(c *tableColumn, cell string) (float64, error) {
	if v, ok := wholeNumber([]byte(cell), w.decimal); ok {
		return v, nil
	}
	if isMissing(cell) {
		return w.missing(c), nil
	}
	if v, ok := w.parse(cell); ok {
		return v, nil
	}
	where := fmt.Sprintf("line %d, column %q: %.60q", w.line, c.name, cell)
	unbounded, _ := strconv.ParseFloat(cell, 64) // infinite also if it overflows
	switch {
	case math.IsInf(unbounded, 0):
		return 0, fmt.Errorf("%s is not finite", where)
	case kindOf(cell) == numeric && strings.Trim(cell, "+-0123456789.,") == "":
		return 0, fmt.Errorf("%s is not a number, or is ambiguous, with %q as the decimal mark; --decimal point or --decimal comma settles it, or --text %q if the column is text",
			where, w.decimal, c.name)
	case w.Schema != nil && c.role == asFeature:
		return 0, fmt.Errorf("%s is not a number, as the model needs", where)
	}
	return 0, fmt.Errorf("%s is not a number, as the rest of the column is; correct it, or pass --text %q if the column is text, or --drop %q", where, c.name, c.name)
}

// mostLevels bounds a text column that the user has not vouched for.
const mostLevels = 50_000

func (w *rowWriter) level(j int, raw []byte) (float64, error) {
	c, level := w.columns[j], decodeText(raw)
	if c.role == asLabel && (level == "" || level == "?" || level == "NA" || strings.EqualFold(level, "nan")) {
		return w.missing(c), nil
	}
	if v, ok := wholeNumber([]byte(level), w.decimal); ok && c.role == asGroup && !c.chosen && !strings.HasPrefix(level, "00") && math.Abs(v) < 1<<53 {
		level = formatNumber(v)
	}
	number, levels := c.text.number(level)
	if levels > mostLevels && !c.chosen {
		return 0, c.identifierError(fmt.Sprint("over ", mostLevels, " different values"))
	}
	if w.known[j] == nil {
		w.known[j] = map[string]float64{}
	}
	w.known[j][string(raw)] = number
	return number, nil
}

func (c *tableColumn) identifierError(what string) error {
	return fmt.Errorf("the column %q has %s, like an identifier; --drop %q leaves it out, and --text %q keeps every value as a level", c.name, what, c.name, c.name)
}
