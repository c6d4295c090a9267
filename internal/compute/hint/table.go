package hint

// A Table holds some rows by column: each row's label and weight, the state of its loss at a
// point, and some of its cells. Its methods return a column from the table's first row on.
type Table struct {
	values          []float64
	stride, outputs int
	columns         int
}

// NewTable returns a table with room for so many rows, of so many outputs and cells.
func NewTable(rows, outputs, cells int) Table {
	const line = 8 // a column is one cache line longer than its rows, so that columns do not collide in the caches
	t := Table{stride: rows + line, outputs: outputs, columns: 2 + 3*outputs + cells}
	t.values = make([]float64, t.stride*t.columns)
	return t
}

// From returns the part of the table that starts at a row.
func (t Table) From(row int) Table {
	t.values = t.values[row:]
	return t
}

// Columns returns the number of all columns.
func (t Table) Columns() int { return t.columns }

// Column returns any column.
func (t Table) Column(c int) []float64 { return t.values[c*t.stride:] }

// Labels are the rows' classes, if there are several outputs. With one, a label is the direction,
// +1 or −1, in which the score lowers the row's loss for ever, or 0 if there is none.
func (t Table) Labels() []float64 { return t.Column(0) }

// Weights have a mean of 1 over an objective's rows.
func (t Table) Weights() []float64 { return t.Column(1) }

// Scores are those of an output.
func (t Table) Scores(output int) []float64 { return t.Column(2 + output) }

// Slopes are the derivatives of the rows' losses in an output's score, without the weights.
func (t Table) Slopes(output int) []float64 { return t.Column(2 + t.outputs + output) }

// Curvatures are the second derivatives, if there is one output. With several they are the
// probabilities, and the curvature between two classes is the product of theirs.
func (t Table) Curvatures(output int) []float64 { return t.Column(2 + 2*t.outputs + output) }

// Cells are those of the c-th column that was asked for, with the feature scales.
func (t Table) Cells(c int) []float64 { return t.Column(2 + 3*t.outputs + c) }

// CellCount returns the number of columns of cells.
func (t Table) CellCount() int { return t.columns - 2 - 3*t.outputs }
