package format

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// An Array is a binary file's numbers. Axes after the first are flattened.
type Array struct {
	Rows, Cols int
	Values     table.Values
}

// Flatten returns the rows and columns of an array with the given axes.
func Flatten(shape []uint64, limits limit.Limits) (rows, cols int, err error) {
	if len(shape) == 0 {
		return 0, 0, errors.New("it holds a single number, not rows")
	}
	columns := 1.0
	for _, n := range shape[1:] {
		columns *= float64(n)
	}
	if shape[0] > 0 && !(columns > 0) {
		return 0, 0, fmt.Errorf("it has no columns: its shape is %v", shape)
	}
	if shape[0] == 0 {
		return 0, 0, fmt.Errorf("%w: its shape is %v", table.ErrEmpty, shape)
	}
	if err := limits.CheckColumns(uint64(min(columns, math.MaxInt64/2))); err != nil {
		return 0, 0, err
	}
	if err := limits.CheckBytes(float64(shape[0]) * columns); err != nil {
		return 0, 0, err
	}
	return int(shape[0]), int(columns), nil
}

// CheckSize compares a header's claim with the number of bytes that follow it.
func CheckSize(shape []uint64, e Element, held int64) error {
	claimed := float64(e.Size)
	for _, n := range shape {
		claimed *= float64(n)
	}
	switch {
	case claimed > float64(held):
		return fmt.Errorf("it is truncated: the header's shape %v needs %.0f bytes, but only %d follow", shape, claimed, held)
	case claimed < float64(held):
		return fmt.Errorf("more data follows the %.0f bytes that the header's shape %v needs", claimed, shape)
	}
	return nil
}

// ReadArray reads the numbers that follow a header, which must be all that r
// holds. available is their size in bytes, or negative if unknown.
func ReadArray(r io.Reader, shape []uint64, e Element, available int64, limits limit.Limits) (*Array, error) {
	if available >= 0 {
		if err := CheckSize(shape, e, available); err != nil {
			return nil, err
		}
	}
	rows, cols, err := Flatten(shape, limits)
	if err != nil {
		return nil, err
	}
	w := arrayWriter{total: rows * cols, trusted: available >= 0, limits: limits}
	const maxPiece = 1 << 13 // elements converted at a time, few enough to stay in the cache
	piece := min(w.total, maxPiece)
	buffer := make([]byte, piece*e.Size)
	values := make([]float64, piece)
	for w.filled < w.total {
		n := min(piece, w.total-w.filled)
		got, err := io.ReadFull(r, buffer[:n*e.Size])
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, CheckSize(shape, e, int64(w.filled)*int64(e.Size)+int64(got))
		}
		if err == nil {
			err = w.writeElements(e, buffer[:got], values[:n])
		}
		if err != nil {
			return nil, err
		}
	}
	// Reading on to the end also makes a decompressor verify its checksum.
	extra, err := io.ReadFull(r, buffer[:1])
	if extra > 0 {
		return nil, CheckSize(shape, e, math.MaxInt64)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return &Array{Rows: rows, Cols: cols, Values: w.values}, nil
}

// writeElements appends the len(scratch) elements in src.
func (w *arrayWriter) writeElements(e Element, src []byte, scratch []float64) error {
	if e.Kind != 'u' || e.Size != 1 {
		e.Decode(scratch, src)
		return w.write(scratch)
	}
	if err := w.reserve(table.ByteWide, len(src)); err != nil {
		return err
	}
	table.Slice[uint8](src).CopyTo(w.values.Slice(w.filled, w.values.Len()))
	w.filled += len(src)
	return nil
}

// An arrayWriter collects an array's numbers in the narrowest storage that holds them.
type arrayWriter struct {
	values table.Values
	filled int
	total  int // the length that the header claims
	// trusted says that the file's size confirms total. Otherwise memory grows only as values
	// arrive, so that a false header cannot cause a huge allocation.
	trusted bool
	limits  limit.Limits
}

func (w *arrayWriter) write(values []float64) error {
	least := table.ByteWide
	if w.values != nil {
		least = w.values.Width()
	}
	if err := w.reserve(table.WidthFor(values, least), len(values)); err != nil {
		return err
	}
	w.values.Put(w.filled, values)
	w.filled += len(values)
	return nil
}

// reserve makes room for n more values of the given width.
func (w *arrayWriter) reserve(wide table.Width, n int) error {
	const leastSize = 1 << 20 // smaller allocations are not worth the copying
	if w.values != nil && w.values.Width() == wide && w.filled+n <= w.values.Len() {
		return nil
	}
	if err := w.limits.CheckBytes(float64(w.total) * float64(wide)); err != nil {
		return err
	}
	// An untrusted array grows fourfold at a time, in steps that end exactly at total.
	size := w.total
	for !w.trusted && size/4 >= max(w.filled+n, leastSize) {
		size /= 4
	}
	grown := table.MakeValues(wide, size)
	grown.Populate()
	if w.values != nil {
		w.values.Slice(0, w.filled).CopyTo(grown)
		w.values.Discard()
	}
	w.values = grown
	return nil
}

// Table returns the array as a table.
func (a *Array) Table() *table.Table {
	t := &table.Table{}
	t.Adopt(a.Values, a.Rows, a.Cols)
	return t
}

// Floats returns all of the array's numbers.
func (a *Array) Floats() []float64 {
	values := make([]float64, a.Values.Len())
	a.Values.Get(values, 0)
	return values
}
