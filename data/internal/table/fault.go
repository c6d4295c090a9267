package table

// A Fault is the first cell of a column that could not be read. Reading goes on past it, so
// that one run finds every such column.
type Fault struct {
	Kind   FaultKind
	Column string
	Text   string
	// Line is the cell's place in the file, and Row among the rows, from 0.
	Line, Row int
}

// A FaultKind says what is wrong with a cell.
type FaultKind uint8

// The kinds.
const (
	NotANumber FaultKind = iota
	NotFinite
	Ambiguous // a number under another decimal mark, or under none
	TooManyLevels
	Unreadable // the whole column is; Text says what it holds
)

// MostLevels bounds a text column that the user has not vouched for.
const MostLevels = 50_000

// addFaults keeps those of a batch whose columns had none so far.
func (t *Table) addFaults(p *Batch) {
	for _, f := range p.faults {
		if t.faulty == nil {
			t.faulty = map[string]bool{}
		}
		if !t.faulty[f.Column] {
			f.Row += t.Rows
			t.Faults, t.faulty[f.Column] = append(t.Faults, f), true
		}
	}
}
