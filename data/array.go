package data

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
)

// An array is a binary file's numbers. Axes after the first are flattened.
type array struct {
	rows, cols int
	cells      cells
}

// An element describes how a binary file stores a number.
type element struct {
	kind  byte // 'u' unsigned, 'i' signed or 'f' floating point
	size  int
	order binary.ByteOrder
}

// decode converts len(dst) elements.
func (e element) decode(dst []float64, src []byte) {
	little := e.order == binary.LittleEndian
	for i := range dst {
		var bits uint64
		switch b := src[i*e.size:]; {
		case e.size == 1:
			bits = uint64(b[0])
		case e.size == 2:
			bits = uint64(e.order.Uint16(b))
		case e.size == 4 && little:
			bits = uint64(binary.LittleEndian.Uint32(b))
		case e.size == 4:
			bits = uint64(binary.BigEndian.Uint32(b))
		case little:
			bits = binary.LittleEndian.Uint64(b)
		default:
			bits = binary.BigEndian.Uint64(b)
		}
		switch unused := 64 - 8*e.size; {
		case e.kind == 'u':
			dst[i] = float64(bits)
		case e.kind == 'i':
			dst[i] = float64(int64(bits<<unused) >> unused)
		case e.size == 8:
			dst[i] = math.Float64frombits(bits)
		case e.size == 4:
			dst[i] = float64(math.Float32frombits(uint32(bits)))
		default:
			dst[i] = halfToFloat(uint16(bits))
		}
	}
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

// flatten returns the rows and columns of an array with the given axes.
func flatten(shape []uint64, limits Limits) (rows, cols int, err error) {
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
		return 0, 0, fmt.Errorf("%w: its shape is %v", errEmpty, shape)
	}
	if err := limits.checkColumns(uint64(min(columns, math.MaxInt64/2))); err != nil {
		return 0, 0, err
	}
	if err := limits.checkBytes(float64(shape[0]) * columns); err != nil {
		return 0, 0, err
	}
	return int(shape[0]), int(columns), nil
}

// checkSize compares a header's claim with the number of bytes that follow it.
func checkSize(shape []uint64, e element, held int64) error {
	claimed := float64(e.size)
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

// readArray reads the numbers that follow a header, which must be all that r
// holds. available is their size in bytes, or negative if unknown.
func readArray(r io.Reader, shape []uint64, e element, available int64, limits Limits) (*array, error) {
	if err := checkSize(shape, e, available); available >= 0 && err != nil {
		return nil, err
	}
	rows, cols, err := flatten(shape, limits)
	if err != nil {
		return nil, err
	}
	w := cellWriter{total: rows * cols, trusted: available >= 0, limits: limits}
	piece := min(w.total, 1<<13)
	buffer, values := make([]byte, piece*e.size), make([]float64, piece)
	for w.filled < w.total {
		n := min(piece, w.total-w.filled)
		got, err := io.ReadFull(r, buffer[:n*e.size])
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, checkSize(shape, e, int64(w.filled)*int64(e.size)+int64(got))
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
		return nil, checkSize(shape, e, math.MaxInt64)
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return &array{rows: rows, cols: cols, cells: w.cells}, nil
}

// writeElements appends the len(scratch) elements in src.
func (w *cellWriter) writeElements(e element, src []byte, scratch []float64) error {
	if e.kind != 'u' || e.size != 1 {
		e.decode(scratch, src)
		return w.write(scratch)
	}
	if err := w.reserve(byteWide, len(src)); err != nil {
		return err
	}
	typedCells[uint8](src).copyTo(w.cells.slice(w.filled, w.cells.len()))
	w.filled += len(src)
	return nil
}

func (a *array) at(offset int) float64 {
	var v [1]float64
	a.cells.get(v[:], offset)
	return v[0]
}
