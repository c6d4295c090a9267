package data

import (
	"bytes"
	"math"

	"github.com/asmop-go/asmop/internal/mapped"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

// A width is the number of bytes that a stored number takes.
type width int

const (
	byteWide   width = 1
	singleWide width = 4
	doubleWide width = 8
)

// widthFor returns the narrowest storage, from least up, that holds the values
// exactly. NaN, which marks a missing number, fits a float32.
func widthFor(values []float64, least width) width {
	if least <= byteWide {
		for i, v := range values {
			if !(v >= 0 && v <= math.MaxUint8) || float64(uint8(v)) != v {
				return widthFor(values[i:], singleWide)
			}
		}
		return byteWide
	}
	if least == singleWide {
		for _, v := range values {
			if float64(float32(v)) != v && !math.IsNaN(v) {
				return doubleWide
			}
		}
	}
	return least
}

// cells is a vector of numbers in one of the three storage types.
type cells interface {
	width() width
	len() int
	// get and put move the values from offset at on. put needs them to fit.
	get(dst []float64, at int)
	put(at int, src []float64)
	slice(from, to int) cells
	// copyTo copies the values to the start of cells at least as wide.
	copyTo(dst cells)
	// scatter puts a row's non-zeros into the zeros from offset at on.
	scatter(at int, r *row)
	nonZeros() int
	finite() bool
	populate()
	discard()
	matrix(rows, cols int) (*kernels.Matrix, error)
	sparseMatrix(rows, cols int, offsets []int, columns []int32) (*kernels.Matrix, error)
}

func makeCells(w width, n int) cells {
	switch w {
	case byteWide:
		return make(typedCells[uint8], n)
	case singleWide:
		return make(typedCells[float32], n)
	default:
		return make(typedCells[float64], n)
	}
}

// castCells returns a mapped file's numbers as cells, which must not be written to.
func castCells(w width, memory []byte) cells {
	switch w {
	case byteWide:
		return typedCells[uint8](memory)
	case singleWide:
		return typedCells[float32](mapped.Cast[float32](memory))
	default:
		return typedCells[float64](mapped.Cast[float64](memory))
	}
}

type typedCells[T kernels.Element] []T

func (c typedCells[T]) len() int                  { return len(c) }
func (c typedCells[T]) slice(from, to int) cells  { return c[from:to] }
func (c typedCells[T]) get(dst []float64, at int) { convert(dst, c[at:at+len(dst)]) }
func (c typedCells[T]) put(at int, src []float64) { convert(c[at:], src) }

func (c typedCells[T]) width() width {
	switch cells(c).(type) {
	case typedCells[uint8]:
		return byteWide
	case typedCells[float32]:
		return singleWide
	}
	return doubleWide
}

func (c typedCells[T]) copyTo(dst cells) {
	switch dst := dst.(type) {
	case typedCells[T]:
		copy(dst, c)
	case typedCells[float32]:
		convert(dst, c)
	case typedCells[float64]:
		convert(dst, c)
	}
}

func (c typedCells[T]) matrix(rows, cols int) (*kernels.Matrix, error) {
	return kernels.NewDense(rows, cols, []T(c))
}

func (c typedCells[T]) sparseMatrix(rows, cols int, offsets []int, columns []int32) (*kernels.Matrix, error) {
	return kernels.NewCSR(rows, cols, offsets, columns, []T(c))
}

func (c typedCells[T]) populate() { vec.Populate(c) }
func (c typedCells[T]) discard()  { vec.Discard(c) }

func (c typedCells[T]) scatter(at int, r *row) {
	for n, j := range r.columns {
		c[at+int(j)] = T(r.values[n])
	}
}

func (c typedCells[T]) finite() bool { return c.width() == byteWide || vec.FirstNonFinite(c) < 0 }

func (c typedCells[T]) nonZeros() (n int) {
	if b, ok := cells(c).(typedCells[uint8]); ok {
		return len(b) - bytes.Count(b, []byte{0})
	}
	for _, v := range c {
		if v != 0 {
			n++
		}
	}
	return n
}

func convert[D, S kernels.Element](dst []D, src []S) {
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = D(v)
	}
}

// A cellWriter fills cells of an announced length, as narrowly as the values
// allow. Unless that length is trusted, memory follows what really arrives.
type cellWriter struct {
	cells   cells
	filled  int
	total   int
	trusted bool
	limits  Limits
}

func (w *cellWriter) write(values []float64) error {
	least := byteWide
	if w.cells != nil {
		least = w.cells.width()
	}
	if err := w.reserve(widthFor(values, least), len(values)); err != nil {
		return err
	}
	w.cells.put(w.filled, values)
	w.filled += len(values)
	return nil
}

// reserve makes room for n more values of the given width.
func (w *cellWriter) reserve(wide width, n int) error {
	const firstGuess = 1 << 20
	if w.cells != nil && w.cells.width() == wide && w.filled+n <= w.cells.len() {
		return nil
	}
	if err := w.limits.checkBytes(float64(w.total) * float64(wide)); err != nil {
		return err
	}
	size := w.total
	for !w.trusted && size/4 >= max(w.filled+n, firstGuess) {
		size /= 4
	}
	grown := makeCells(wide, size)
	grown.populate()
	if w.cells != nil {
		w.cells.slice(0, w.filled).copyTo(grown)
		w.cells.discard()
	}
	w.cells = grown
	return nil
}
