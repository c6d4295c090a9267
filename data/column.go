package data

import (
	"math"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Column holds one value for each row: numbers, or text. The zero value is
// numbers for no rows.
type Column struct {
	// Values are the numbers or, for text, indices into Levels.
	Values []float64
	// Levels are the distinct texts. It is nil for numbers.
	Levels []string

	// verbatim says that the file typed the values as text, so that 01 and 1 are two classes.
	verbatim bool
	// crossed maps each level to the values that it combines. Only Cross sets it.
	crossed map[string][]string
}

// Text returns row i's value as text.
func (c *Column) Text(i int) string { return c.text(c.Values[i]) }

// text returns an element of c.Values as text.
func (c *Column) text(v float64) string {
	if c.Levels != nil && !math.IsNaN(v) {
		return c.Levels[int(v)]
	}
	return cell.FormatNumber(v)
}

// className returns the name of the class that a label of the column stands for.
func (c *Column) className(label string) string {
	if c.verbatim {
		return cell.TextClassName(label)
	}
	return cell.ClassName(label)
}

// A columnBuilder concatenates rows of several columns. The result is text if any of the
// columns is text.
type columnBuilder struct {
	Column
	index map[string]int // of each text in Levels; nil while the result is numbers
}

// add appends the given rows of c.
func (b *columnBuilder) add(c *Column, rows []int, threads int) {
	if c.Levels != nil && b.index == nil {
		// This is the first text column, so the numbers added so far become text.
		b.index = map[string]int{}
		for i, v := range b.Values {
			b.Values[i] = b.level(cell.FormatNumber(v))
		}
	}
	b.verbatim = b.verbatim || c.verbatim
	added := b.extend(len(rows))
	team.EachSpan(len(rows), threads, func(_, from, to int) {
		dst, values := added[from:to], c.Values
		for n, i := range rows[from:to] {
			dst[n] = values[i]
		}
	})
	if b.index == nil {
		return
	}
	// Replace c's values by the builder's own level indices.
	levels := map[float64]float64{}
	for _, v := range table.Distinct(added, threads) {
		if !math.IsNaN(v) {
			levels[v] = b.level(c.text(v))
		}
	}
	_ = table.Recode(added, added, threads, func(v float64) (float64, error) { // it never fails
		if math.IsNaN(v) {
			return v, nil
		}
		return levels[v], nil
	})
}

// extend appends n values for the caller to set, and returns them.
func (b *columnBuilder) extend(n int) []float64 {
	before := len(b.Values)
	if before+n > cap(b.Values) {
		grown := vec.Large[float64](before + max(n, before)) // doubling keeps many small sets cheap
		copy(grown, b.Values)
		b.Values = grown
	}
	b.Values = b.Values[:before+n]
	return b.Values[before:]
}

// level returns the index of text in b.Levels, and appends it if it is new.
func (b *columnBuilder) level(text string) float64 {
	i, known := b.index[text]
	if !known {
		i = len(b.Levels)
		b.index[text] = i
		b.Levels = append(b.Levels, text)
	}
	return float64(i)
}

// columnOf returns the public form of a table's column, without copying. Nil gives nil.
func columnOf(c *table.Column) *Column {
	if c == nil {
		return nil
	}
	return &Column{Values: c.Values, Levels: c.Levels, verbatim: c.Verbatim}
}

func namedColumnOf(c *table.Column) NamedColumn {
	return NamedColumn{Name: c.Name, Column: columnOf(c)}
}
