package table

import "github.com/asmop-go/asmop/internal/text/cell"

// A Fault is the first cell of a column that could not be read. Reading goes on past it, so
// that one run reports every column that has one.
type Fault struct {
	Kind   FaultKind
	Column string
	Text   string
	// Measure is what the cell should have been.
	Measure cell.Measure
	// Line is the cell's line in the file. Row is its row in the table, counted from 0.
	Line, Row int
}

// A FaultKind says what is wrong with a cell.
type FaultKind uint8

// The kinds.
const (
	NotANumber FaultKind = iota
	NotFinite
	OtherUnit     // a number whose currency or percent sign is not that of its column
	Ambiguous     // digits with points or commas that make no number with the file's decimal mark
	TooManyLevels // more than MostLevels
	Unreadable    // the whole column has a type that cannot be read; Text names it
)

// MostLevels is the most levels that a text column may have, unless its type is [Spec.Fixed].
const MostLevels = 50_000

// addFaults records a batch's faults, but only the first one for each column of the table.
func (t *Table) addFaults(p *Batch) {
	for _, f := range p.faults {
		if t.faulty == nil {
			t.faulty = map[string]bool{}
		}
		if !t.faulty[f.Column] {
			f.Row += t.Rows
			t.Faults = append(t.Faults, f)
			t.faulty[f.Column] = true
		}
	}
}
