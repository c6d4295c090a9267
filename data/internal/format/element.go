package format

import (
	"encoding/binary"
	"math"
	"strconv"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// An Element describes how a binary file stores a number.
type Element struct {
	Kind  byte // 'u' unsigned, 'i' signed or 'f' floating point
	Size  int
	Order binary.ByteOrder
}

// Decode converts the first len(dst) elements of src.
func (e Element) Decode(dst []float64, src []byte) {
	little := e.Order == binary.LittleEndian
	// Nearly all files hold one of these two types, so each has a loop without branches.
	switch {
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
		unused := 64 - 8*e.Size // high bits, which a signed integer fills with its sign
		switch {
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

// AppendText appends an element as a CSV file would have it. Integers keep all their digits,
// and NaN is empty.
func (e Element) AppendText(text, element []byte) []byte {
	switch {
	case e.Kind == 'i' && e.Size == 8:
		return strconv.AppendInt(text, int64(e.Order.Uint64(element)), 10)
	case e.Kind == 'u' && e.Size == 8:
		return strconv.AppendUint(text, e.Order.Uint64(element), 10)
	}
	var v [1]float64
	e.Decode(v[:], element)
	switch {
	case math.IsNaN(v[0]):
		return text
	case e.Kind != 'f':
		return strconv.AppendInt(text, int64(v[0]), 10)
	case e.Size == 4: // the shortest digits for a float32: 0.1, not 0.10000000149011612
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
