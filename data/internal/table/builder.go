package table

import (
	"math"
	"slices"
	"sync"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Builder makes a table of cells that come as text. Each thread writes its rows
// through a [Writer] of its own.
type Builder struct {
	*Table
	cell.Notation
	// Null is the format's own mark for a missing value, if it has one besides the empty cell.
	Null           string
	columns        []column // the file's, and after them the copies
	width          int      // the number of the file's columns
	numbers, codes int      // how many of each a row of the store has
	texts          int      // the number of text columns, those apart included
	lanes          func() []Lane
}

// A column is what a builder knows of one of the file's columns.
type column struct {
	Spec
	slot   int         // its place among the numbers, the codes, or the columns apart
	levels *dictionary // nil for numbers
	cache  int         // its place in a Writer's known; 0, which stays empty, for numbers
	source int         // the file's column that its cells come from, which is itself unless it is a copy
	copy   int         // the column that is its copy, if it is Copied
	bare   bool        // its cells are expected to be plain numbers, without a unit
}

// A dictionary numbers a text column's levels. Threads share it.
type dictionary struct {
	sync.Mutex
	codes  cell.Index
	levels []string
}

// code returns a level's code, adding the level if it is new, and the number of levels so far.
func (d *dictionary) code(level string) (code int32, levels int) {
	d.Lock()
	defer d.Unlock()
	code, known := d.codes.Find(level)
	if !known {
		code = int32(len(d.levels))
		d.codes.Add(level, code)
		d.levels = append(d.levels, level)
	}
	return code, len(d.levels)
}

// NewBuilder returns the builder of a table with those columns.
func NewBuilder(specs []Spec, n cell.Notation) *Builder {
	b := &Builder{Table: &Table{Fields: []Field{}, DecimalMark: n.Decimal}, Notation: n}
	b.builder = b
	b.width = len(specs)
	b.columns = make([]column, len(specs))
	for j, spec := range specs {
		b.columns[j] = column{Spec: spec, source: j, copy: len(b.columns)}
		if spec.Copied {
			b.columns = append(b.columns, column{Spec: Spec{Name: spec.Name, Type: Text, Apart: true, Fixed: true}, source: j})
		}
	}
	for j := range b.columns {
		c := &b.columns[j]
		c.bare = c.TakesPlainNumbers() && c.Unit == ""
		if !c.NonNegative {
			c.Least = math.Inf(-1)
		}
		if c.Type == Text {
			c.levels = &dictionary{levels: []string{}}
			b.texts++
			c.cache = b.texts
		}
		switch {
		case c.Type == Skipped:
		case c.Apart:
			c.slot = len(b.Apart)
			b.Apart = append(b.Apart, &Column{Name: c.Name, Verbatim: c.Verbatim, IsCopy: j >= b.width})
		case c.Type == Text:
			c.slot = b.codes
			b.codes++
		default:
			c.slot = b.numbers
			b.numbers++
		}
	}
	b.RowCells = b.numbers + b.codes + len(b.Apart)
	b.lanes = sync.OnceValue(b.makeLanes)
	return b
}

// LeastRowBytes returns what a dense row takes in the table if each of its numbers fits a byte.
func (b *Builder) LeastRowBytes() int { return b.numbers + indexBytes*b.codes + wordBytes*len(b.Apart) }

// ExpectSparseRows says that the batches will hold only those numbers that are not zero.
func (b *Builder) ExpectSparseRows() { b.RowCells = b.codes + len(b.Apart) }

// Width returns the number of columns, skipped ones included.
func (b *Builder) Width() int { return b.width }

// Type returns the type of column j.
func (b *Builder) Type(j int) Type { return b.columns[j].Type }

// Finish returns the table, once every row is in.
func (b *Builder) Finish() *Table {
	b.Fields = slices.Grow(b.Fields, b.numbers+b.codes)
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
			b.Fields = append(b.Fields, Field{Name: c.Name, Levels: levels, Measure: c.Measure, Slot: c.slot})
		}
	}
	return b.Table
}
