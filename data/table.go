package data

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A table turns the cells of CSV and JSON Lines into a frame.
type table struct {
	*frame
	notation
	columns []*tableColumn
	slots   int // features in a row of the body
}

type tableColumn struct {
	name string
	role role
	slot int         // a feature's place in the body's row
	text *dictionary // nil for numbers
	// chosen says that the user or the schema made it text.
	chosen bool
}

// A dictionary numbers a text column's levels from 1. Threads share it.
type dictionary struct {
	sync.Mutex
	numbers map[string]float64
	levels  []string
}

func (d *dictionary) number(level string) (number float64, levels int) {
	d.Lock()
	defer d.Unlock()
	if d.numbers[level] == 0 {
		d.levels = append(d.levels, level)
		d.numbers[level] = float64(len(d.levels))
	}
	return d.numbers[level], len(d.levels)
}

// newTable decides each column's role and type from a sample of the rows. A column
// is text if it has more words than numbers there.
func (f *frame) newTable(names []string, sample [][]string, n notation) (*table, error) {
	roles, err := f.assignRoles(names)
	if err != nil {
		return nil, err
	}
	chosen, err := f.textColumns(names)
	if err != nil {
		return nil, err
	}
	t := &table{frame: f, notation: n}
	f.fields = []field{}
	for j, name := range names {
		c := &tableColumn{name: name, role: roles[j], chosen: chosen[name]}
		cells := cellsOf(sample, j)
		guess := looksLikeText(cells) && (f.Schema == nil || c.role == asLabel)
		if c.chosen || guess || c.role == asGroup {
			c.text = &dictionary{numbers: map[string]float64{}}
		}
		switch c.role {
		case asLabel:
			f.labels = &Column{}
		case asGroup:
			f.groups = &Column{}
		case asFeature:
			c.slot, t.slots = t.slots, t.slots+1
			if f.Schema == nil && c.text == nil && countsRows(name, cells) {
				f.warn("the column %q looks like an identifier; --drop %q leaves it out", name, name)
			}
		}
		t.columns = append(t.columns, c)
	}
	return t, nil
}

// textColumns returns the names of the columns that must be text.
func (f *frame) textColumns(names []string) (map[string]bool, error) {
	chosen := map[string]bool{}
	for _, wanted := range f.Text {
		j, err := findColumn(names, "--text", wanted)
		if err != nil {
			return nil, err
		}
		chosen[names[j]] = true
	}
	if f.Schema != nil {
		for _, field := range f.Schema.Fields {
			chosen[field.Name] = len(field.Levels) > 0
		}
	}
	return chosen, nil
}

func cellsOf(rows [][]string, j int) (cells []string) {
	for _, row := range rows {
		if j < len(row) {
			cells = append(cells, row[j])
		}
	}
	return cells
}

func countKinds(cells []string) (counts [3]int) {
	for _, cell := range cells {
		counts[kindOf(cell)]++
	}
	return counts
}

func looksLikeText(cells []string) bool {
	counts := countKinds(cells)
	return counts[word] > counts[numeric]
}

// countsRows reports whether a numeric column counts up by one, or is named like an
// identifier and never repeats.
func countsRows(name string, cells []string) bool {
	if len(cells) < 10 {
		return false
	}
	if lower := strings.ToLower(name); lower == "id" || strings.HasSuffix(lower, "_id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") {
		return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
	}
	first, _ := asNumber(cells[0])
	for i, cell := range cells {
		if v, ok := asNumber(cell); !ok || v != first+float64(i) {
			return false
		}
	}
	return true
}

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

// finish completes the frame once every row is in.
func (t *table) finish() error {
	for _, c := range t.columns {
		var levels []string
		if c.text != nil {
			levels = append([]string{}, c.text.levels...)
		}
		switch c.role {
		case asLabel:
			t.labels.setLevels(levels)
		case asGroup:
			t.groups.setLevels(levels)
		case asFeature:
			if err := t.checkLevels(c, levels); err != nil {
				return err
			}
			t.fields = append(t.fields, field{name: c.name, levels: levels})
		}
	}
	return nil
}

// checkLevels refuses a text column that is probably numbers or an identifier.
func (t *table) checkLevels(c *tableColumn, levels []string) error {
	if c.chosen {
		return nil
	}
	switch numbers := countKinds(levels)[numeric]; {
	case numbers > 10 && numbers > len(levels)/2:
		words := slices.DeleteFunc(slices.Sorted(slices.Values(levels)), func(level string) bool { return kindOf(level) != word })
		return fmt.Errorf("the column %q mixes %d different numbers with the words %s; correct them, or pass --text %q if the column is text, or --drop %q",
			c.name, numbers, list(words), c.name, c.name)
	case len(levels) >= 10 && len(levels) == t.rows, len(levels) > 20 && len(levels) > t.rows/2:
		return c.identifierError(fmt.Sprintf("%d different values in %d rows", len(levels), t.rows))
	case len(levels) > 200:
		t.warn("the column %q becomes %d indicators; --drop %q leaves it out", c.name, len(levels), c.name)
	}
	return nil
}
