// Package table is what every format hands over: columns of numbers and of text, or
// an array that is still in its file. Text is held as codes, and a missing number as NaN.
package table

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/limit"
	"github.com/asmop-go/asmop/internal/mapped"
)

// Missing marks a missing number.
var Missing = math.NaN()

// What a file without data gives. A shard may be one.
var (
	ErrEmpty  = errors.New("it is empty")
	ErrNoRows = errors.New("it has no rows of data")
)

// A Table is the content of one file.
type Table struct {
	// Store holds every column but those that are Apart.
	Store
	// Fields describes the Store's columns. An array has none, since its columns are
	// known by their position.
	Fields []Field
	// Indexed says that it is an array whose rows list their own columns by number, so
	// that it has no fixed width.
	Indexed bool
	// View is the mapped file that the Store's values lie in, if any.
	View mapped.View

	// Apart are the columns that were asked for on their own.
	Apart []*Column
	// Beside are the columns that an array has next to it.
	Beside []Side
	// Target holds the labels, if the format has a place for them. It is one of Apart.
	Target *Column
	// FirstMissing says where the first missing value is, if the format can tell.
	FirstMissing string
	// FirstNegative is the line of the first number that breaks [Spec.NonNegative], or 0.
	FirstNegative int
	// Binary says that what counts as its lines are its rows.
	Binary bool
	// Mark is the decimal mark of numbers in text columns. Zero means a point.
	Mark byte
	// Faults lists the columns that could not be read, whose values mean nothing.
	Faults []Fault
	faulty map[string]bool
}

// A Field is one column of a Store.
type Field struct {
	Name string
	// Levels are the texts that the codes stand for. They are nil for numbers.
	Levels []string
	// Slot is its place in a row of numbers, or in a row of codes.
	Slot int
}

// A Column is one whole column: numbers, or indices into its sorted Levels.
type Column struct {
	Name   string
	Values []float64
	Levels []string // nil for numbers
}

// Column returns the column of that name among those that are apart, or nil.
func (t *Table) Column(name string) *Column {
	for _, c := range t.Apart {
		if c.Name == name && name != "" {
			return c
		}
	}
	return nil
}

// Reserve appends a batch, whose tally is from [Batch.Compact]. The caller must then fill
// the block that it gets, which other threads need not wait for. expected is the number
// of such batches still to come, or 0 if unknown.
func (t *Table) Reserve(p *Batch, tally Tally, expected float64, limits limit.Limits) (*Block, error) {
	for j, c := range t.Apart {
		if c.Values == nil {
			c.Values = make([]float64, 0, int(min(float64(p.Rows)*(1+1.1*expected), 1<<27)))
		}
		c.Values = append(c.Values, p.Apart[j]...)
	}
	t.FirstMissing = cmp.Or(t.FirstMissing, p.FirstMissing)
	if t.FirstNegative == 0 && p.firstNegative != noLine {
		t.FirstNegative = p.firstNegative
	}
	t.addFaults(p)
	return t.reserve(p, tally, expected, limits)
}

// Append is Reserve for one thread, and fills the block.
func (t *Table) Append(p *Batch, expected float64, limits limit.Limits) error {
	k, err := t.Reserve(p, p.Compact(), expected, limits)
	if err == nil {
		k.Fill(p)
	}
	return err
}

// IsMapped reports whether the values are still in their file.
func (t *Table) IsMapped() bool { return t.View.Files != nil }

// Pick returns the given rows of a column, which may be nil.
func (c *Column) Pick(rows []int) *Column {
	if c == nil {
		return nil
	}
	picked := &Column{Name: c.Name, Levels: c.Levels, Values: make([]float64, len(rows))}
	for i, row := range rows {
		picked.Values[i] = c.Values[row]
	}
	return picked
}

// Relabel returns a text column with every level renamed. Levels that get one name become one.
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

// Without returns a text column in which some levels are missing values.
func (c *Column) Without(isMissing func(level string) bool) *Column {
	if !slices.ContainsFunc(c.Levels, isMissing) {
		return c
	}
	rest, index := &Column{Name: c.Name, Values: slices.Clone(c.Values), Levels: []string{}}, make([]float64, len(c.Levels))
	for n, level := range c.Levels {
		if index[n] = Missing; !isMissing(level) {
			index[n], rest.Levels = float64(len(rest.Levels)), append(rest.Levels, level)
		}
	}
	for i, v := range rest.Values {
		if !math.IsNaN(v) {
			rest.Values[i] = index[int(v)]
		}
	}
	return rest
}
