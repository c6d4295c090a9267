package kernels

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/mapped"
	"github.com/asmop-go/asmop/internal/vec"
)

// Element is a type that a matrix can be stored in. Arithmetic is in float64
// whatever the storage; fewer stored bytes make every pass faster.
type Element interface {
	float64 | float32 | uint8
}

// A Matrix is an immutable table of features, one row per example. Any number
// of objectives and goroutines may share it. Make one with [NewDense],
// [NewCSR] or [NewMixed], or read one with package data; the zero value is not usable.
type Matrix struct {
	rows, cols int
	origin     int // stored row i is at position origin + i·stride
	stride     int
	index      []int // the stored row behind each row; nil if they coincide
	store      storage
	shared     *shared
	view       mapped.View // where store's values lie, if in files
	given      bool        // see package handover
}

// storage is one way of holding rows. It knows a row by its position.
type storage interface {
	// bind returns the row kernels of a tier.
	bind(t *block.Table) rowKernels
	// expand writes one row to dst, which is as long as a row.
	expand(dst []float64, position int)
	nonZeros(position int, visit func(col int, value float64))
	// sketchRows writes some rows of a sketch's panel. scratch is as long as a row.
	sketchRows(s *sketch, from, to int, scratch []float64)
	sparse() bool
	// elementSize returns the bytes in a stored value.
	elementSize() int
	// blockRows returns how many rows are scored before they are summed.
	blockRows() int
	// footprint returns the elements and the bytes in an average row.
	footprint() (elements, bytes int)
}

// rowKernels is block.Rows bound to a matrix.
type rowKernels interface {
	product
	squares(c []float64, rows *rowBlock, g []float64)
}

// A product is the two stages that read a block of rows.
type product interface {
	dot(z []float64, rows *rowBlock, x []float64)
	axpy(c []float64, rows *rowBlock, g []float64)
}

// A fusedProduct can also run dot on one block and axpy on an earlier one of the same size at once.
type fusedProduct interface {
	product
	dotAndAxpy(z []float64, rows *rowBlock, x, c []float64, earlier *rowBlock, g []float64)
	// fuses reports whether it has that kernel, and gains from it.
	fuses() bool
}

// fusedOf returns nil unless a product is better fused.
func fusedOf(p product) fusedProduct {
	if f, ok := p.(fusedProduct); ok && f.fuses() {
		return f
	}
	return nil
}

// A rowBlock is some rows for the kernels, a multiple of block.Group of them.
type rowBlock struct {
	base      int // is added to every position; always 0 for sparse rows
	positions []int
	// The rows to prefetch while these are scored, and while they are summed, or nil.
	whileScoring, whileSumming []int
	scratch                    []float64 // for the kernels to grow
	head                       []float32 // the part of the sum that is kept in float32, if any
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.rows, m.cols }

// Row writes row i to dst. It panics if i is out of range or dst is not as
// long as a row.
func (m *Matrix) Row(dst []float64, i int) {
	checkLength("dst", dst, m.cols)
	if !m.guard(func() { m.store.expand(dst, m.checkedPosition(i)) }) {
		vec.Fill(dst, math.NaN())
	}
}

// NonZeros calls visit for each element of row i that is not zero. It panics if
// i is out of range.
func (m *Matrix) NonZeros(i int, visit func(col int, value float64)) {
	m.guard(func() { m.store.nonZeros(m.checkedPosition(i), visit) })
}

func (m *Matrix) checkedPosition(i int) int {
	if i < 0 || i >= m.rows {
		panic(fmt.Sprintf("kernels: row %d is outside a matrix of %d rows", i, m.rows))
	}
	return m.position(i)
}

// Select returns the matrix made of the given rows, in that order. It shares
// m's values; only the list is copied.
func (m *Matrix) Select(rows []int) (*Matrix, error) {
	view := *m
	view.rows, view.index = len(rows), vec.Large[int](len(rows))
	for i, row := range rows {
		if row < 0 || row >= m.rows {
			return nil, fmt.Errorf("kernels: rows[%d] is %d, outside a matrix of %d rows", i, row, m.rows)
		}
		if view.index[i] = row; m.index != nil {
			view.index[i] = m.index[row]
		}
	}
	if consecutive(view.index) {
		view.origin, view.index = m.origin+view.index[0]*m.stride, nil
	}
	return &view, nil
}

func consecutive(rows []int) bool {
	for i, row := range rows {
		if row != rows[0]+i {
			return false
		}
	}
	return len(rows) > 0
}

// MulVec sets dst[i] to the product of row i and w, on the active tier. It
// panics if a length is wrong.
func (m *Matrix) MulVec(dst, w []float64) {
	checkLength("dst", dst, m.rows)
	checkLength("w", w, m.cols)
	kernels := m.store.bind(block.Active())
	const size = 32
	rows, scores := &rowBlock{positions: make([]int, size)}, make([]float64, size)
	positions := rows.positions
	w = slices.Clone(w) // dst may overlap it
	for first := 0; first < m.rows; first += size {
		for i := range positions {
			positions[i] = m.position(min(first+i, m.rows-1))
		}
		if !m.guard(func() { kernels.dot(scores, rows, w) }) {
			vec.Fill(scores, math.NaN())
		}
		copy(dst[first:], scores)
	}
}

func (m *Matrix) position(row int) int {
	if m.index != nil {
		row = m.index[row]
	}
	return m.origin + row*m.stride
}

func checkLength(name string, s []float64, want int) {
	if len(s) != want {
		panic(fmt.Sprintf("kernels: %s has length %d; want %d", name, len(s), want))
	}
}
