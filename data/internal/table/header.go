package table

import (
	"slices"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// A Header is what a format knows of a file's columns before it reads the rows.
type Header struct {
	// Names is nil if the columns are known only by their position.
	Names []string
	Width int
	// Sample holds the first cells of each column, by row. A row may be short.
	Sample [][]string
	// Declared is nil unless the format gives its columns types.
	Declared []Declaration
	// Open says that rows further down may have columns that the header lacks.
	Open bool
	// Indexed says that the features are given as index:value pairs. Names then lists only
	// the file's other columns.
	Indexed bool
}

// A Selector decides how to read a file's columns, given its header.
type Selector func(Header) (Selection, error)

// A Selection says how to read each column of a header.
type Selection struct {
	Specs []Spec
	// IgnoreOthers skips columns that the header lacks. Otherwise they are an error.
	IgnoreOthers bool
	// Late names columns to skip that an Open header lacks. It is an error if no row of the
	// file has one of them.
	Late []string
}

// A Spec says how to read one column.
type Spec struct {
	Name string
	Type Type
	// Measure says how the cells of a column of the type Number become numbers.
	cell.Measure
	// Apart stores the column on its own, in [Table.Apart], as labels and groups are.
	Apart bool
	// Copied also keeps the cells as text, whatever the Type; see [Table.CopiedText].
	Copied bool
	// Fixed says that the type was not guessed from the sample, and so is not in doubt.
	Fixed bool
	// Optional keeps its missing values out of [Table.FirstMissing].
	Optional bool
	// Nullable reads an empty cell, ?, NA and NaN in a text column as missing values, not levels.
	Nullable bool
	// Verbatim says that the text is meant as it stands. Of those marks, only the empty cell and
	// the format's own are then missing.
	Verbatim bool
	// NonNegative reports a number below Least, which is 0 or just above, in [Table.FirstNegative]. It needs Apart.
	NonNegative bool
	Least       float64
}

// A Type is what a column is read as.
type Type uint8

// The types.
const (
	Skipped Type = iota
	Number
	Text
)

// CellsOf returns column j of a sample.
func CellsOf(rows [][]string, j int) (cells []string) {
	cells = slices.Grow(cells, len(rows))
	for _, row := range rows {
		if j < len(row) {
			cells = append(cells, row[j])
		}
	}
	return cells
}
