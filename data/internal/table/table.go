// Package table is what every format hands over: columns of numbers and of text, or
// an array that is still in its file. Text is held as codes, and a missing number as NaN.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/sys/mapped"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Missing marks a missing number.
var Missing = math.NaN()

// The errors for a file without data. Callers test for them, because one shard of a data set
// may be empty.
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
	// Indexed says that it is an array whose rows are index:value pairs, so that it has no
	// fixed width.
	Indexed bool
	// RowCells is how many cells a row takes in a batch, however short its text. It is 0 if rows
	// take only what they list.
	RowCells int
	// View is the mapped file that the Store's values lie in, if any.
	View mapped.View

	// A file may be read in pieces, each a table of its own. Before is the number of rows in
	// earlier pieces, and More says that another piece follows.
	Before  int
	More    bool
	builder *Builder // the one that fills it, if any

	// Apart are the columns that were asked for on their own.
	Apart []*Column
	// Arrays names the arrays of an archive that the Store was made of, unless it is the usual one.
	Arrays []string
	// Beside are the columns that an array has next to it.
	Beside []Side
	// Target holds the labels, if the format has a place for them. It is one of Apart.
	Target *Column
	// FirstMissing says where the first missing value is, if the format can tell.
	FirstMissing string
	// FirstNegative is the line of the first number that breaks [Spec.NonNegative], or 0.
	FirstNegative int
	// Binary says that the file has no lines, so that messages count rows instead.
	Binary bool
	// Parts lists the files whose rows it has, if it was read from a folder.
	Parts []Part
	// Mark is the decimal mark of numbers in text columns. Zero means a point.
	Mark byte
	// Faults lists the columns that could not be read, whose values mean nothing.
	Faults []Fault
	faulty map[string]bool // the names of the columns in Faults
}

// A Part is one of the files that make up a table.
type Part struct {
	Name   string
	Before int // the rows of the parts before it
}

// A Field is one column of a Store.
type Field struct {
	Name string
	// Levels are the texts that the codes stand for. They are nil for numbers.
	Levels []string
	// Measure is how its cells became numbers.
	cell.Measure
	// Slot is its place in a row of numbers, or in a row of codes.
	Slot int
}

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

// Place returns "line N" for a message, or "row N" if the file has no lines. In a folder it
// names the part, and counts the rows of that.
func (t *Table) Place(number int) string {
	for _, part := range slices.Backward(t.Parts) {
		if number > part.Before {
			return fmt.Sprintf("row %d of %q", number-part.Before, part.Name)
		}
	}
	if t.Binary {
		return "row " + strconv.Itoa(number)
	}
	return "line " + strconv.Itoa(number)
}

// Column returns the column with that name from Apart, or nil.
func (t *Table) Column(name string) *Column {
	for _, c := range t.Apart {
		if c.Name == name && name != "" && !c.IsCopy {
			return c
		}
	}
	return nil
}

// Copy returns the text of a column that was [Spec.Copied], or nil.
func (t *Table) Copy(name string) *Column {
	for _, c := range t.Apart {
		if c.Name == name && c.IsCopy {
			return c
		}
	}
	return nil
}

// Reserve appends a batch to the table, but leaves its block empty. The caller must call
// [Block.Fill], and may do so while other threads reserve their blocks. tally comes from
// [Batch.Compact]. expected is the number of such batches still to come, or 0 if unknown.
func (t *Table) Reserve(p *Batch, tally Tally, expected float64, budget limit.Budget) (*Block, error) {
	expected, err := t.admit(p, tally, len(t.Apart), expected, budget)
	if err != nil {
		return nil, err
	}
	const maxRowsAhead = 1 << 27 // a wrong estimate then wastes at most 1 GiB a column
	for j, c := range t.Apart {
		if c.Values == nil {
			c.Values = make([]float64, 0, int(min(float64(p.Rows)*(1+headroom*expected), maxRowsAhead)))
		}
		c.Values = append(c.Values, p.Apart[j]...)
	}
	t.FirstMissing = cmp.Or(t.FirstMissing, p.FirstMissing)
	if t.FirstNegative == 0 && p.firstNegative != noLine {
		t.FirstNegative = p.firstNegative
	}
	t.addFaults(p)
	return t.reserve(p, tally, expected), nil
}

// Append compacts a batch and stores it. It is for readers that use one thread.
func (t *Table) Append(p *Batch, expected float64, budget limit.Budget) error {
	k, err := t.Reserve(p, p.Compact(), expected, budget)
	if err == nil {
		k.Fill(p)
	}
	return err
}

// Check refuses a finished table that is over the budget. A mapped one takes no memory.
func (t *Table) Check(budget limit.Budget) error {
	widest := 0
	for _, k := range t.Blocks {
		widest = max(widest, k.Cols)
	}
	if t.Indexed { // the limit is on the highest index, and the lowest may be 0
		widest = max(0, widest-1)
	}
	err := budget.CheckColumns(uint64(widest))
	if err != nil || t.IsMapped() {
		return err
	}
	nameBytes := 0.0 // each indicator's name will repeat that of its column
	for _, field := range t.Fields {
		nameBytes += float64(len(field.Name)) * float64(len(field.Levels))
	}
	if err := budget.CheckBuffer(nameBytes); err != nil {
		return fmt.Errorf("with the names of its indicators, %w", err)
	}
	return budget.CheckTable(t.bytes)
}

// IsMapped reports whether the values are still in their file.
func (t *Table) IsMapped() bool { return t.View.Files != nil }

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
