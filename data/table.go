package data

import (
	"fmt"
	"slices"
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
