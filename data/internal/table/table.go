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
	// DecimalMark is the decimal mark of numbers in text columns. Zero means a point.
	DecimalMark byte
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

// CopiedText returns the text of a column that was [Spec.Copied], or nil.
func (t *Table) CopiedText(name string) *Column {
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
