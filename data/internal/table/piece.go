package table

// Cut moves the rows that the table holds to a new table, a piece, and leaves it ready for the
// rows that follow. Every reserved block must have been filled.
//
// A piece has levels of its own, so that a column of identifiers takes memory for one piece
// alone. Its codes mean nothing to the next piece: make new Writers after each cut.
func (t *Table) Cut() *Table {
	if t.builder != nil {
		t.builder.Finish()
	}
	piece := *t
	piece.builder = nil
	piece.Apart = make([]*Column, len(t.Apart))
	for j, c := range t.Apart {
		piece.Apart[j] = new(*c)
		if c == t.Target {
			piece.Target = piece.Apart[j]
		}
		c.Values = nil
		c.Levels = nil
	}

	t.Before += t.Rows
	t.Store = Store{cutBytes: t.cutBytes + t.bytes}
	t.FirstMissing = ""
	t.FirstNegative = 0
	t.Faults = nil
	t.faulty = nil
	if t.builder != nil {
		t.builder.forgetLevels()
	}
	return &piece
}

// forgetLevels undoes Finish, and empties the dictionaries.
func (b *Builder) forgetLevels() {
	b.Fields = []Field{}
	for j, c := range b.columns {
		if c.levels != nil {
			b.columns[j].levels = &dictionary{levels: []string{}}
		}
	}
}

// RowsSoFar counts the rows of the table and of the pieces before it.
func (t *Table) RowsSoFar() int { return t.Before + t.Rows }
