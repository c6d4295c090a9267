package table

import (
	"math"
	"slices"
	"sync"

	"github.com/asmop-go/asmop/internal/cell"
)

// A Builder makes a table of cells that come as text. Each thread writes its rows
// through a [Writer] of its own.
type Builder struct {
	*Table
	cell.Notation
	columns        []column
	numbers, codes int // in a row of the store
}

type column struct {
	Spec
	slot   int         // its place among the numbers, the codes, or the columns apart
	levels *dictionary // nil for numbers
	least  float64     // a number below it is reported
}

// A dictionary numbers a text column's levels. Threads share it.
type dictionary struct {
	sync.Mutex
	codes  map[string]int
	levels []string
}

func (d *dictionary) code(level string) (code, levels int) {
	d.Lock()
	defer d.Unlock()
	code, known := d.codes[level]
	if !known {
		code = len(d.levels)
		d.codes[level], d.levels = code, append(d.levels, level)
	}
	return code, len(d.levels)
}

// NewBuilder returns the builder of a table with those columns.
func NewBuilder(specs []Spec, n cell.Notation) *Builder {
	b := &Builder{Table: &Table{Fields: []Field{}, Mark: n.Decimal}, Notation: n}
	for _, spec := range specs {
		c := column{Spec: spec}
		if !c.NonNegative {
			c.least = math.Inf(-1)
		}
		if c.Type == Text {
			c.levels = &dictionary{codes: map[string]int{}, levels: []string{}}
		}
		switch {
		case c.Type == Skipped:
		case c.Apart:
			c.slot, b.Apart = len(b.Apart), append(b.Apart, &Column{Name: c.Name})
		case c.Type == Text:
			c.slot, b.codes = b.codes, b.codes+1
		default:
			c.slot, b.numbers = b.numbers, b.numbers+1
		}
		b.columns = append(b.columns, c)
	}
	return b
}

// Width returns the number of columns, skipped ones included.
func (b *Builder) Width() int { return len(b.columns) }

// Type returns that of column j.
func (b *Builder) Type(j int) Type { return b.columns[j].Type }

// Finish returns the table, once every row is in.
func (b *Builder) Finish() *Table {
	for _, c := range b.columns {
		var levels []string
		if c.levels != nil {
			levels = c.levels.levels
		}
		switch {
		case c.Type == Skipped:
		case c.Apart:
			b.Apart[c.slot].SetLevels(levels)
		default:
			b.Fields = append(b.Fields, Field{Name: c.Name, Levels: levels, Slot: c.slot})
		}
	}
	return b.Table
}

// SetLevels turns indices into the given levels into indices of the sorted ones, so
// that the order in which threads met them leaves no trace. Nil leaves numbers as they are.
func (c *Column) SetLevels(levels []string) {
	if levels == nil {
		return
	}
	c.Levels = append([]string{}, levels...)
	slices.Sort(c.Levels)
	c.Levels = slices.Compact(c.Levels)
	index := make([]float64, len(levels))
	for n, level := range levels {
		at, _ := slices.BinarySearch(c.Levels, level)
		index[n] = float64(at)
	}
	for i, v := range c.Values {
		if !math.IsNaN(v) {
			c.Values[i] = index[int(v)]
		}
	}
}
