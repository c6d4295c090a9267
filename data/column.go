package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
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
	return formatNumber(v)
}

// pick returns the given rows of a column, which may be nil.
func (c *Column) pick(rows []int) *Column {
	if c == nil {
		return nil
	}
	picked := &Column{Levels: c.Levels, Values: make([]float64, len(rows))}
	for i, row := range rows {
		picked.Values[i] = c.Values[row]
	}
	return picked
}

// extend appends to a column, which may be nil, with room for as many again as
// expected.
func (c *Column) extend(values []float64, expected float64) {
	if c != nil {
		if c.Values == nil {
			c.Values = make([]float64, 0, int(min(float64(len(values))*(1+1.1*expected), 1<<27)))
		}
		c.Values = append(c.Values, values...)
	}
}

// setLevels turns a dictionary's numbers into indices of the sorted levels, so
// that the order in which threads met them leaves no trace.
func (c *Column) setLevels(levels []string) {
	if levels == nil {
		return
	}
	c.Levels = append([]string{}, levels...)
	slices.Sort(c.Levels)
	index := make([]float64, len(levels))
	for n, level := range levels {
		at, _ := slices.BinarySearch(c.Levels, level)
		index[n] = float64(at)
	}
	for i, v := range c.Values {
		if !math.IsNaN(v) {
			c.Values[i] = index[int(v)-1]
		}
	}
}

// formatNumber gives every number one spelling.
func formatNumber(v float64) string {
	if size := math.Abs(v); size == 0 || size >= 1e-6 && size < 1e21 {
		return strconv.FormatFloat(v+0, 'f', -1, 64) // −0 + 0 is 0
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// asNumber parses a finite decimal number.
func asNumber(text string) (float64, bool) { return wholeNumber([]byte(text), '.') }

// sortValues sorts values as numbers if all are numbers, and else as text.
func sortValues(values []string) {
	numbers := make(map[string]float64, len(values))
	for _, v := range values {
		number, ok := asNumber(v)
		if !ok {
			slices.Sort(values)
			return
		}
		numbers[v] = number
	}
	slices.SortFunc(values, func(a, b string) int { return cmp.Or(cmp.Compare(numbers[a], numbers[b]), cmp.Compare(a, b)) })
}

// list quotes the first few values for a message.
func list(values []string) string {
	const most = 40
	quoted := make([]string, min(len(values), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.60q", values[i])
	}
	if len(values) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(values)-most)
	}
	return cmp.Or(strings.Join(quoted, ", "), "nothing")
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
			b.Values[i] = b.level(formatNumber(v))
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
