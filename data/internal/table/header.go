package table

// A Header is what a format knows of a file's columns before it reads the rows.
type Header struct {
	// Names is nil if the columns are known only by their position.
	Names []string
	Width int
	// Sample holds the first cells of each column, by row. A row may be short.
	Sample [][]string
	// Declared is nil unless the format gives its columns types.
	Declared []Declaration
	// Open says that more columns may turn up further down.
	Open bool
	// Indexed says that the features are an indexed array, and that Names are the
	// file's other columns.
	Indexed bool
}

// A Selector decides how to read a file's columns, given its header.
type Selector func(Header) (Selection, error)

// A Selection says how to read each column of a header.
type Selection struct {
	Specs []Spec
	// IgnoreOthers passes over columns that turn up after the header. Otherwise they
	// are an error.
	IgnoreOthers bool
	// Late names columns that an open header lacks, but the file must have. They are passed over.
	Late []string
}

// A Spec says how to read one column.
type Spec struct {
	Name string
	Type Type
	// Apart makes it one of [Table.Apart].
	Apart bool
	// Fixed says that the type was not guessed from the sample, and so is not in doubt.
	Fixed bool
	// Optional keeps its missing values out of [Table.FirstMissing].
	Optional bool
	// Nullable makes the usual marks in a text column missing values instead of levels.
	Nullable bool
	// NonNegative makes a column that is Apart set [Table.FirstNegative].
	NonNegative bool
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
	for _, row := range rows {
		if j < len(row) {
			cells = append(cells, row[j])
		}
	}
	return cells
}
