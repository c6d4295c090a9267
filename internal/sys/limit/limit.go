// Package limit bounds the memory that reading a file may take, so that a damaged or hostile
// file gives an error and does not exhaust the machine.
package limit

import (
	"cmp"
	"fmt"
	"math"
)

// The defaults of the fields of [Limits]. The command's help shows them too.
const (
	Columns   = 1 << 24
	Bytes     = 16 << 30
	Line      = 32 << 20
	Expansion = 250
)

// Limits has the same fields as data.Limits, where they are documented.
type Limits struct {
	Columns         int
	Bytes           int64
	Line, Expansion int
}

// WithDefaults gives the zero fields their defaults. It also caps Columns so that a column's
// index fits in an int32, and Line so that doubling it cannot overflow.
func (l Limits) WithDefaults() Limits {
	return Limits{
		Columns:   min(cmp.Or(l.Columns, Columns), math.MaxInt32-2),
		Bytes:     cmp.Or(l.Bytes, Bytes),
		Line:      min(cmp.Or(l.Line, Line), math.MaxInt/2),
		Expansion: cmp.Or(l.Expansion, Expansion),
	}
}

// CheckColumns refuses too many features.
func (l Limits) CheckColumns(columns uint64) error {
	if columns > uint64(l.Columns) {
		return fmt.Errorf("%d columns are over the limit of %d; --max-columns raises it", columns, l.Columns)
	}
	return nil
}

// CheckBytes refuses too large a matrix. It takes a float64 so that callers' products cannot overflow.
func (l Limits) CheckBytes(bytes float64) error {
	if most := l.mostBytes(); bytes > most {
		return fmt.Errorf("the matrix needs %.0f bytes, over the limit of %.0f; --max-bytes raises it", bytes, most)
	}
	return nil
}

func (l Limits) mostBytes() float64 {
	const addressable = float64(^uint(0) >> 2) // a quarter of the address space: 1 GiB on a 32-bit system
	return min(float64(l.Bytes), addressable)
}
