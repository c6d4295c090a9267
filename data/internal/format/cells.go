package format

import (
	"math"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// NewRowBuilder returns a builder for a binary file, whose messages count rows and not lines.
func NewRowBuilder(specs []table.Spec) *table.Builder {
	b := table.NewBuilder(specs, cell.Notation{Decimal: '.'})
	b.Binary = true
	return b
}

// PutNumber writes a binary file's number to a column of numbers. NaN is a missing value,
// and an infinity is refused.
func PutNumber(w *table.Writer, j int, v float64) error {
	switch {
	case math.IsNaN(v):
		return w.Write(j, nil)
	case math.IsInf(v, 0):
		return w.Write(j, strconv.AppendFloat(nil, v, 'g', -1, 64))
	}
	w.Put(j, v)
	return nil
}
