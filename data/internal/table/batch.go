package table

import (
	"math"
	"slices"
)

// A Batch is some parsed rows in a parser's own memory, on their way into a table.
type Batch struct {
	Rows, Cols int
	First      int       // the number of its first column
	Values     []float64 // Row after row, or the non-zeros
	// For sparse rows: each non-zero's column, counted from First, and each row's end.
	Sparse  bool
	Columns []int32
	Ends    []int

	Codes []int32     // of the text columns, row after row
	Apart [][]float64 // the values of each of the table's Apart columns

	// FirstMissing says where the first missing value is, if there is one.
	FirstMissing  string
	faults        []Fault
	firstNegative int // a line, or noLine
	spare         []float64
}

// noLine comes after every line.
const noLine = math.MaxInt

// Reset empties the batch, and keeps its memory.
func (p *Batch) Reset(sparse bool, cols, apart int) {
	columns := slices.Grow(p.Apart[:0], apart)[:apart]
	for j := range columns {
		columns[j] = columns[j][:0]
	}
	*p = Batch{
		Sparse: sparse, Cols: cols, Apart: columns, spare: p.spare, firstNegative: noLine,
		Values: p.Values[:0], Columns: p.Columns[:0], Ends: p.Ends[:0], Codes: p.Codes[:0],
	}
}

// PreferSparse reports whether CSR takes under half the memory of dense rows. A
// smaller saving is not worth its slower kernels.
func PreferSparse(rows, cols, nonZeros int, w Width) bool {
	return 2*(float64(nonZeros)*float64(4+w)+8*float64(rows)) < float64(rows)*float64(cols)*float64(w)
}

// A Tally summarises some values.
type Tally struct {
	Width             Width
	NonZeros, Missing int
}

func tallyOf(values []float64) Tally {
	t := Tally{Width: WidthFor(values, ByteWide)}
	for _, v := range values {
		if v != 0 {
			t.NonZeros++
		}
		if math.IsNaN(v) {
			t.Missing++
		}
	}
	return t
}

// Add joins another tally.
func (t *Tally) Add(other Tally) {
	t.Width, t.NonZeros, t.Missing = max(t.Width, other.Width), t.NonZeros+other.NonZeros, t.Missing+other.Missing
}

// Compact turns the batch into whichever of dense and sparse is smaller.
func (p *Batch) Compact() Tally {
	t := tallyOf(p.Values)
	switch sparse := PreferSparse(p.Rows, p.Cols, t.NonZeros, t.Width); {
	case sparse && !p.Sparse:
		kept := 0
		for r := range p.Rows {
			for j, v := range p.Values[r*p.Cols:][:p.Cols] {
				if v != 0 {
					p.Values[kept], p.Columns = v, append(p.Columns, int32(j))
					kept++
				}
			}
			p.Ends = append(p.Ends, kept)
		}
		p.Values, p.Sparse = p.Values[:kept], true
	case !sparse && p.Sparse:
		dense, k := slices.Grow(p.spare[:0], p.Rows*p.Cols)[:p.Rows*p.Cols], 0
		clear(dense)
		for r, end := range p.Ends {
			for ; k < end; k++ {
				dense[r*p.Cols+int(p.Columns[k])] = p.Values[k]
			}
		}
		p.Values, p.spare, p.Sparse = dense, p.Values, false
	}
	return t
}
