package data

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/vec"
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
	var seen valueIndex
	var levels []float64
	for n, v := range added {
		if !math.IsNaN(v) {
			code := seen.code(v)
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

// A valueIndex numbers a column's values in the order that they first appear.
type valueIndex struct {
	values []float64
	small  []int32 // by a small whole number plus 1, its code plus 1
	others map[uint64]int
}

func (x *valueIndex) code(v float64) int {
	if n := uint(int(v) + 1); n < uint(len(x.small)) && x.small[n] > 0 && float64(int(v)) == v {
		return int(x.small[n]) - 1
	}
	return x.lookUp(v)
}

func (x *valueIndex) lookUp(v float64) int {
	const mostSmall = 1 << 16
	code := len(x.values)
	if n := int(v) + 1; v >= -1 && v < mostSmall && float64(n-1) == v {
		x.small = append(x.small, make([]int32, max(0, n+1-len(x.small)))...)
		x.small[n], x.values = int32(code+1), append(x.values, v)
		return code
	}
	if known, ok := x.others[math.Float64bits(v)]; ok {
		return known
	}
	if x.others == nil {
		x.others = map[uint64]int{}
	}
	x.others[math.Float64bits(v)], x.values = code, append(x.values, v)
	return code
}

// rowsByValue returns the column's distinct values, and the rows of each.
func (c *Column) rowsByValue() (values []float64, rows [][]int) {
	var seen valueIndex
	var counts []int
	for _, v := range c.Values {
		code := seen.code(v)
		if code == len(counts) {
			counts = append(counts, 0)
		}
		counts[code]++
	}
	all, next, end := vec.Large[int](len(c.Values)), make([]int, len(counts)), 0
	for code, count := range counts {
		rows, next[code], end = append(rows, all[end:end+count:end+count]), end, end+count
	}
	for i, v := range c.Values {
		code := seen.code(v)
		all[next[code]] = i
		next[code]++
	}
	return seen.values, rows
}
