package limit

import (
	"cmp"
	"fmt"
)

// A Budget is the limits as they apply to one file: what it may demand grows with its size.
// It keeps no count, so each caller passes the total that it holds or is about to. Sizes are
// float64s, so that products of the numbers in a file cannot overflow.
type Budget struct {
	Limits
	// Stored is the size of the file before any decompression, or of the part read so far.
	Stored uint64
}

const (
	// freeUnpacked is how many bytes a compressed stream may expand to, whatever its size.
	freeUnpacked = 32 << 20
	// numberBytes is how much further than a stream a file's values may expand: each byte may
	// stand for a float64. Constant columns and indicators need that.
	numberBytes = 8
	// freeBuffer is how many bytes a buffer may take even under a lower limit on the table.
	freeBuffer = 16 << 20
	// columnBytes is about what a named column takes on its way to a feature, apart from its cells
	// and the text of its name.
	columnBytes = 512
)

// mostUnpacked returns how many bytes a compressed stream may expand to.
func (b Budget) mostUnpacked() float64 {
	return max(freeUnpacked, float64(b.Expansion)*float64(b.Stored))
}

// MostBytes returns the size of the largest table that CheckTable accepts.
func (b Budget) MostBytes() float64 { return min(b.mostBytes(), numberBytes*b.mostUnpacked()) }

// CheckUnpacked refuses a stream that decompresses to too many bytes.
func (b Budget) CheckUnpacked(bytes float64) error {
	if bytes > b.mostUnpacked() {
		return fmt.Errorf("%d compressed bytes expand to %.0f, over the limit of %d times; --max-expansion raises it",
			b.Stored, bytes, b.Expansion)
	}
	return nil
}

// CheckDecoded refuses values that take too many bytes for the size of their file, whether or not
// they are all in memory at once. It bounds the time that reading takes.
func (b Budget) CheckDecoded(bytes float64) error {
	if most := numberBytes * b.mostUnpacked(); bytes > most {
		return fmt.Errorf("%d stored bytes expand to %.0f or more in memory, over the limit of %.0f; --max-expansion raises it",
			b.Stored, bytes, most)
	}
	return nil
}

// CheckTable refuses too large a table.
func (b Budget) CheckTable(bytes float64) error {
	return cmp.Or(b.CheckDecoded(bytes), b.CheckBytes(bytes))
}

// CheckBuffer refuses too much memory for something on its way to the table.
func (b Budget) CheckBuffer(bytes float64) error {
	if bytes <= freeBuffer {
		return nil
	}
	return b.CheckTable(bytes)
}

// CheckHeader refuses too many columns, or too much memory for them. nameBytes is the length of
// all their names together.
func (b Budget) CheckHeader(columns int, nameBytes float64) error {
	if err := b.CheckColumns(uint64(columns)); err != nil {
		return err
	}
	if err := b.CheckBuffer(columnBytes*float64(columns) + nameBytes); err != nil {
		return fmt.Errorf("with its %d columns and their names, %w", columns, err)
	}
	return nil
}
