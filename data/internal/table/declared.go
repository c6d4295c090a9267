package table

import "strconv"

// A Declaration is what a file itself says that a column holds.
type Declaration uint8

// The declarations.
const (
	Undeclared Declaration = iota // the sample decides
	Numbers
	Quoted     // strings in the sample, in a format whose writers may quote numbers
	Strings    // text, even if it looks like numbers
	Categories // text whose values are all meant as levels, however many
	RowNames   // an index, which is a feature only if it is listed as one
)

// Declaration returns that of column j.
func (h Header) Declaration(j int) Declaration {
	if j < len(h.Declared) {
		return h.Declared[j]
	}
	return Undeclared
}

// Place names a line of the file, or a row if it has no lines.
func (t *Table) Place(number int) string {
	if t.Binary {
		return "row " + strconv.Itoa(number)
	}
	return "line " + strconv.Itoa(number)
}
