package table

import (
	"bytes"
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/mapped"
)

// A Width is the number of bytes that a stored number takes.
type Width int

// The widths.
const (
	ByteWide   Width = 1
	SingleWide Width = 4
	DoubleWide Width = 8
)

// WidthFor returns the narrowest storage that holds the values exactly and is no narrower than
// least. NaN, which marks a missing number, fits a float32.
func WidthFor(values []float64, least Width) Width {
	if least <= ByteWide {
		for i, v := range values {
			if !(v >= 0 && v <= math.MaxUint8) || float64(uint8(v)) != v {
				return WidthFor(values[i:], SingleWide)
			}
		}
		return ByteWide
	}
	if least == SingleWide {
		for _, v := range values {
			if float64(float32(v)) != v && !math.IsNaN(v) {
				return DoubleWide
			}
		}
	}
	return least
}

// Values is a vector of numbers in one of the three storage types.
type Values interface {
	Width() Width
	Len() int
	// Get copies values out and Put copies them in, starting at an offset. The values given
	// to Put must be exact in this storage.
	Get(dst []float64, at int)
	Put(at int, src []float64)
	Slice(from, to int) Values
	// CopyTo copies the values to the start of dst, whose storage must hold them exactly.
	CopyTo(dst Values)
	// Scatter writes a row's non-zeros to a dense row of zeros that starts at an offset.
	Scatter(at int, r *Row)
	NonZeros() int
	// Finite reports whether no value is NaN or infinite.
	Finite() bool
	// Populate has the system map the memory in one go, ahead of writing to it.
	Populate()
	// Discard returns the memory to the system. The values must not be read again.
	Discard()
}

// MakeValues returns n zeros.
func MakeValues(w Width, n int) Values {
	switch w {
	case ByteWide:
		return make(Slice[uint8], n)
	case SingleWide:
		return make(Slice[float32], n)
	default:
		return make(Slice[float64], n)
	}
}

// CastValues returns a mapped file's bytes as Values without copying them. They must not be
// written to.
func CastValues(w Width, memory []byte) Values {
	switch w {
	case ByteWide:
		return Slice[uint8](memory)
	case SingleWide:
		return Slice[float32](mapped.Cast[float32](memory))
	default:
		return Slice[float64](mapped.Cast[float64](memory))
	}
}

// A Slice is Values of one type.
type Slice[T block.Element] []T

// Len implements Values.
func (c Slice[T]) Len() int { return len(c) }

// Slice implements Values.
func (c Slice[T]) Slice(from, to int) Values { return c[from:to] }

// Get implements Values.
func (c Slice[T]) Get(dst []float64, at int) { convert(dst, c[at:at+len(dst)]) }

// Put implements Values.
func (c Slice[T]) Put(at int, src []float64) { Slice[float64](src).CopyTo(c[at:]) }

// Width implements Values.
func (c Slice[T]) Width() Width {
	switch Values(c).(type) {
	case Slice[uint8]:
		return ByteWide
	case Slice[float32]:
		return SingleWide
	}
	return DoubleWide
}

// CopyTo implements Values.
func (c Slice[T]) CopyTo(dst Values) {
	switch dst := dst.(type) {
	case Slice[T]:
		copy(dst, c)
	case Slice[uint8]:
		convert(dst, c)
	case Slice[float32]:
		convert(dst, c)
	case Slice[float64]:
		convert(dst, c)
	}
}

// Populate implements Values.
func (c Slice[T]) Populate() { vec.Populate(c) }

// Discard implements Values.
func (c Slice[T]) Discard() { vec.Discard(c) }

// Scatter implements Values.
func (c Slice[T]) Scatter(at int, r *Row) {
	for n, j := range r.Columns {
		c[at+int(j)] = T(r.Values[n])
	}
}

// Finite implements Values.
func (c Slice[T]) Finite() bool { return c.Width() == ByteWide || vec.FirstNonFinite(c) < 0 }

// NonZeros implements Values.
func (c Slice[T]) NonZeros() (n int) {
	if b, ok := Values(c).(Slice[uint8]); ok {
		return len(b) - bytes.Count(b, []byte{0})
	}
	for _, v := range c {
		if v != 0 {
			n++
		}
	}
	return n
}

func convert[D, S block.Element](dst []D, src []S) {
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = D(v)
	}
}
