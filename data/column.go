package data

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// A Column holds one value for each row: numbers, or text. The zero value is
// numbers for no rows.
type Column struct {
	// Values are the numbers or, for text, indices into Levels.
	Values []float64
	// Levels are the distinct texts. It is nil for numbers.
	Levels []string

	crossed map[string][]string // the values that each level combines, if it comes from Cross
}

// Text returns row i's value as text.
func (c *Column) Text(i int) string { return c.text(c.Values[i]) }

func (c *Column) text(v float64) string {
	if c.Levels != nil && !math.IsNaN(v) {
		return c.Levels[int(v)]
	}
	return cell.FormatNumber(v)
}

// A columnBuilder joins rows of several columns. The result is text if any is.
type columnBuilder struct {
	Column
	index map[string]int
}

func (b *columnBuilder) add(c *Column, rows []int) {
	if c.Levels != nil && b.index == nil {
		b.index = map[string]int{}
		for i, v := range b.Values {
			b.Values[i] = b.level(cell.FormatNumber(v))
		}
	}
	before := len(b.Values)
	b.Values = slices.Grow(b.Values, len(rows))[:before+len(rows)]
	added := b.Values[before:]
	for n, i := range rows {
		added[n] = c.Values[i]
	}
	if b.index == nil {
		return
	}
	var seen table.ValueIndex
	var levels []float64
	for n, v := range added {
		if !math.IsNaN(v) {
			code := seen.Code(v)
			if code == len(levels) {
				levels = append(levels, b.level(c.text(v)))
			}
			added[n] = levels[code]
		}
	}
}

func (b *columnBuilder) level(text string) float64 {
	i, known := b.index[text]
	if !known {
		i, b.index[text], b.Levels = len(b.Levels), len(b.Levels), append(b.Levels, text)
	}
	return float64(i)
}

// columnOf keeps nil as it is.
func columnOf(c *table.Column) *Column {
	if c == nil {
		return nil
	}
	return &Column{Values: c.Values, Levels: c.Levels}
}
