package data

import (
	"cmp"
	"fmt"
	"math"

	"github.com/asmop-go/asmop/internal/limit"
)

// Limits protect against files that are damaged or built to exhaust memory. A
// zero field takes its default.
type Limits struct {
	// Columns bounds the number of features. The default is 16,777,216.
	Columns int
	// Bytes bounds the size of one file's matrix, unless it is mapped. The default is 16 GiB.
	Bytes int64
	// Line bounds the bytes in a line of text. The default is 32 MiB.
	Line int
	// Expansion bounds how many times larger than its compressed form a file
	// may become, once it is past 32 MiB. The default is 250.
	Expansion int
}

// freeExpansion is how many bytes any compressed file may expand to.
const freeExpansion = 32 << 20

func (l Limits) withDefaults() Limits {
	return Limits{
		Columns: min(cmp.Or(l.Columns, limit.Columns), math.MaxInt32-2), Bytes: cmp.Or(l.Bytes, limit.Bytes),
		Line: min(cmp.Or(l.Line, limit.Line), math.MaxInt/2), Expansion: cmp.Or(l.Expansion, limit.Expansion),
	}
}

func (l Limits) checkColumns(columns uint64) error {
	if columns > uint64(l.Columns) {
		return fmt.Errorf("%d columns are over the limit of %d; --max-columns raises it", columns, l.Columns)
	}
	return nil
}

// checkBytes takes a float64 so that callers' products cannot overflow.
func (l Limits) checkBytes(bytes float64) error {
	const addressable = float64(^uint(0) >> 2)
	if most := min(float64(l.Bytes), addressable); bytes > most {
		return fmt.Errorf("the matrix needs %.0f bytes, over the limit of %.0f; --max-bytes raises it", bytes, most)
	}
	return nil
}

func (l Limits) checkExpansion(compressed, expanded uint64) error {
	if expanded > freeExpansion && expanded/uint64(l.Expansion) > compressed {
		return fmt.Errorf("%d compressed bytes expand to %d, over the limit of %d times; --max-expansion raises it",
			compressed, expanded, l.Expansion)
	}
	return nil
}
