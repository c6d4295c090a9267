package matrix

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// NewDense is kernels.NewDense.
func NewDense[T Element](rows, cols int, values []T) (*Matrix, error) {
	if err := checkShape(rows, cols, cols); err != nil {
		return nil, err
	}
	if len(values) != rows*cols {
		return nil, fmt.Errorf("kernels: a %d×%d matrix needs %d values, got %d", rows, cols, rows*cols, len(values))
	}
	return NewStrided(rows, cols, cols, values)
}

// NewStrided is kernels.NewStrided.
func NewStrided[T Element](rows, cols, stride int, values []T) (*Matrix, error) {
	if err := checkShape(rows, cols, stride); err != nil {
		return nil, err
	}
	if need := (rows-1)*stride + cols; rows > 0 && len(values) < need {
		return nil, fmt.Errorf("kernels: a %d×%d matrix with stride %d needs %d values, got %d",
			rows, cols, stride, need, len(values))
	}
	d := dense[T]{values: values, cols: cols}
	if err := d.checkElements(rows, stride); err != nil {
		return nil, err
	}
	return newMatrix(rows, cols, stride, d), nil
}

func checkShape(rows, cols, stride int) error {
	switch {
	case rows < 0 || cols < 1:
		return fmt.Errorf("kernels: a matrix cannot be %d×%d: it needs 0 or more rows and 1 or more columns", rows, cols)
	case stride < cols:
		return fmt.Errorf("kernels: stride %d is less than the %d columns", stride, cols)
	case max(rows, 1) > math.MaxInt/stride:
		return fmt.Errorf("kernels: the size of %d rows of %d elements overflows", rows, stride)
	}
	return nil
}

func nonFiniteError(row, col int, v float64) error {
	return fmt.Errorf("kernels: row %d, column %d is %v; features must be finite", row, col, v)
}

// dense stores every element. A position is an offset into values.
type dense[T Element] struct {
	values []T
	cols   int
}

// checkElements checks that the rows are finite.
func (d dense[T]) checkElements(rows, stride int) error {
	if sizeOf[T]() == 1 { // bytes always are
		return nil
	}
	if stride == d.cols { // one search is quicker than one for each of many short rows
		if k := vec.FirstNonFinite(d.values[:rows*stride]); k >= 0 {
			return nonFiniteError(k/stride, k%stride, float64(d.values[k]))
		}
		return nil
	}
	for i := range rows {
		if j := vec.FirstNonFinite(d.values[i*stride:][:d.cols]); j >= 0 {
			return nonFiniteError(i, j, float64(d.values[i*stride+j]))
		}
	}
	return nil
}

func (dense[T]) sparse() bool { return false }

func (dense[T]) elementSize() int { return sizeOf[T]() }

func (d dense[T]) footprint() (elements, bytes int) { return d.cols, d.cols * sizeOf[T]() }

func (d dense[T]) expand(dst []float64, position int) {
	for j, v := range d.values[position:][:len(dst)] {
		dst[j] = float64(v)
	}
}

func (d dense[T]) nonZeros(position int, visit func(int, float64)) {
	for j, v := range d.values[position:][:d.cols] {
		if v != 0 {
			visit(j, float64(v))
		}
	}
}

func (d dense[T]) transpose(dst []float64, stride int, positions []int) {
	for j := range d.cols {
		column, values := dst[j*stride:][:len(positions)], d.values[j:]
		for r, position := range positions {
			column[r] = float64(values[position])
		}
	}
}

// MaxDenseBlock is the most rows in a block of dense rows.
const MaxDenseBlock = 256

// blockRows is few enough rows to be still in cache when they are summed, and enough to hide
// the link's latency.
func (d dense[T]) blockRows() int {
	const (
		level1Bytes = 16 << 10  // a block of this size stays in the first cache
		enoughRows  = 32        // to hide the link's latency
		level2Bytes = 256 << 10 // a block may grow to this size to reach enoughRows
	)
	_, bytes := d.footprint()
	rows := max(level1Bytes/bytes, min(enoughRows, level2Bytes/bytes))
	return max(block.Lanes, min(MaxDenseBlock, rows)&^(block.Lanes-1))
}

func (d dense[T]) bind(t *block.Table) Kernels {
	return newDenseKernels(t, d.values, []span{{to: d.cols}})
}
