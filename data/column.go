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
	b.Values = slices.Grow(b.Values, len(rows))
	if c.Levels != nil && b.index == nil {
		b.index = map[string]int{}
		for i, v := range b.Values {
			b.Values[i] = b.level(cell.FormatNumber(v))
		}
	}
	known := map[float64]float64{}
	for _, i := range rows {
		v := c.Values[i]
		if b.index != nil && !math.IsNaN(v) {
			level, ok := known[v]
			if !ok {
				level = b.level(c.text(v))
				known[v] = level
			}
			v = level
		}
		b.Values = append(b.Values, v)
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
