package format

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// An Array is a binary file's numbers. Axes after the first are flattened.
type Array struct {
	Rows, Cols int
	Values     table.Values
}

// An Element describes how a binary file stores a number.
type Element struct {
	Kind  byte // 'u' unsigned, 'i' signed or 'f' floating point
	Size  int
	Order binary.ByteOrder
}

// Decode converts len(dst) elements.
func (e Element) Decode(dst []float64, src []byte) {
	little := e.Order == binary.LittleEndian
	switch { // nearly all numbers are one of these, and take a loop without branches
	case little && e.Kind == 'f' && e.Size == 4:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(binary.LittleEndian.Uint32(src[4*i : 4*i+4])))
		}
		return
	case little && e.Kind == 'f' && e.Size == 8:
		for i := range dst {
			dst[i] = math.Float64frombits(binary.LittleEndian.Uint64(src[8*i : 8*i+8]))
		}
		return
	}
	for i := range dst {
		var bits uint64
		switch b := src[i*e.Size:]; {
		case e.Size == 1:
			bits = uint64(b[0])
		case e.Size == 2:
			bits = uint64(e.Order.Uint16(b))
		case e.Size == 4 && little:
			bits = uint64(binary.LittleEndian.Uint32(b))
		case e.Size == 4:
			bits = uint64(binary.BigEndian.Uint32(b))
		case little:
			bits = binary.LittleEndian.Uint64(b)
		default:
			bits = binary.BigEndian.Uint64(b)
		}
		switch unused := 64 - 8*e.Size; {
		case e.Kind == 'u':
			dst[i] = float64(bits)
		case e.Kind == 'i':
			dst[i] = float64(int64(bits<<unused) >> unused)
		case e.Size == 8:
			dst[i] = math.Float64frombits(bits)
		case e.Size == 4:
			dst[i] = float64(math.Float32frombits(uint32(bits)))
		default:
			dst[i] = halfToFloat(uint16(bits))
		}
	}
}

// AppendText appends an element as a table would have it. Integers keep all their digits,
// and NaN is empty.
func (e Element) AppendText(text, element []byte) []byte {
	switch {
	case e.Kind == 'i' && e.Size == 8:
		return strconv.AppendInt(text, int64(e.Order.Uint64(element)), 10)
	case e.Kind == 'u' && e.Size == 8:
		return strconv.AppendUint(text, e.Order.Uint64(element), 10)
	}
	var v [1]float64
	switch e.Decode(v[:], element); {
	case math.IsNaN(v[0]):
		return text
	case e.Kind != 'f':
		return strconv.AppendInt(text, int64(v[0]), 10)
	case e.Size == 4: // 0.1, and not 0.10000000149011612
		v[0], _ = strconv.ParseFloat(strconv.FormatFloat(v[0], 'g', -1, 32), 64)
	}
	return append(text, cell.FormatNumber(v[0])...)
}

// halfToFloat converts an IEEE 754 binary16 number.
func halfToFloat(h uint16) float64 {
	exponent, fraction := int(h>>10&31), float64(h&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	return math.Copysign(v, float64(int16(h)))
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
	if err := CheckSize(shape, e, available); available >= 0 && err != nil {
		return nil, err
	}
	rows, cols, err := Flatten(shape, limits)
	if err != nil {
		return nil, err
	}
	w := arrayWriter{total: rows * cols, trusted: available >= 0, limits: limits}
	piece := min(w.total, 1<<13)
	buffer, values := make([]byte, piece*e.Size), make([]float64, piece)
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
	if n, err := io.ReadFull(r, buffer[:1]); n > 0 {
		return nil, CheckSize(shape, e, math.MaxInt64)
	} else if !errors.Is(err, io.EOF) {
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

// An arrayWriter fills values of an announced length, as narrowly as the values
// allow. Unless that length is trusted, memory follows what really arrives.
type arrayWriter struct {
	values  table.Values
	filled  int
	total   int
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
	const firstGuess = 1 << 20
	if w.values != nil && w.values.Width() == wide && w.filled+n <= w.values.Len() {
		return nil
	}
	if err := w.limits.CheckBytes(float64(w.total) * float64(wide)); err != nil {
		return err
	}
	size := w.total
	for !w.trusted && size/4 >= max(w.filled+n, firstGuess) {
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
