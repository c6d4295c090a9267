package table

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Column is one whole column: numbers, or indices into its sorted Levels.
type Column struct {
	Name   string
	Values []float64
	Levels []string // nil for numbers
	// IsCopy marks the second column that [Spec.Copied] asks for.
	IsCopy bool
	// Verbatim says that levels such as 01 and 1 are different values; see [Spec.Verbatim].
	Verbatim bool
}

// Pick returns the given rows of a column. For a nil column it returns nil.
func (c *Column) Pick(rows []int) *Column {
	if c == nil {
		return nil
	}
	picked := &Column{Name: c.Name, Levels: c.Levels, Verbatim: c.Verbatim, Values: make([]float64, len(rows))}
	for i, row := range rows {
		picked.Values[i] = c.Values[row]
	}
	return picked
}

// ClassName returns the name of the class that one of the column's levels stands for.
func (c *Column) ClassName(level string) string {
	if c.Verbatim {
		return cell.TextClassName(level)
	}
	return cell.ClassName(level)
}

// Relabel returns a text column with every level renamed. Levels that get the same name
// are merged.
func (c *Column) Relabel(rename func(level string) string) *Column {
	names := make([]string, len(c.Levels))
	for n, level := range c.Levels {
		names[n] = rename(level)
	}
	if slices.Equal(names, c.Levels) {
		return c
	}
	renamed := &Column{Name: c.Name, Values: slices.Clone(c.Values)}
	renamed.SetLevels(names)
	return renamed
}

// Without returns a text column in which the levels that isMissing picks have become
// missing values.
func (c *Column) Without(isMissing func(level string) bool) *Column {
	if !slices.ContainsFunc(c.Levels, isMissing) {
		return c
	}
	rest := &Column{Name: c.Name, Verbatim: c.Verbatim, Values: slices.Clone(c.Values), Levels: []string{}}
	index := make([]float64, len(c.Levels))
	for n, level := range c.Levels {
		index[n] = Missing
		if !isMissing(level) {
			index[n] = float64(len(rest.Levels))
			rest.Levels = append(rest.Levels, level)
		}
	}
	for i, v := range rest.Values {
		if !math.IsNaN(v) {
			rest.Values[i] = index[int(v)]
		}
	}
	return rest
}

// SetLevels takes a column whose values are indices into levels. It gives the column those
// levels sorted and without repeats, and renumbers the values to match, so that the result
// does not depend on the order in which threads met them. With nil it does nothing.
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

// Slice returns the rows in [from, to) of a column, without copying them. For a nil column it
// returns nil.
func (c *Column) Slice(from, to int) *Column {
	if c == nil {
		return nil
	}
	part := *c
	part.Values = c.Values[from:to:to]
	return &part
}
