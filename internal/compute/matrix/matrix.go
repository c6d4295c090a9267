// Package matrix stores the rows behind a kernels.Matrix (dense, sparse, mixed or mapped from a
// file), and binds the block kernels to each kind of storage.
//
// kernels.Matrix is defined as this package's [Matrix], so a pointer to one converts to a pointer
// to the other. Users meet this package only through kernels, so its messages start with that name.
//
// A row has a number, counted from 0, and a position, which says where its storage keeps it.
// [Matrix.Position] converts the first to the second.
package matrix

import (
	"fmt"
	"sync"
	"unsafe"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/mapped"
)

// Element is a type that a matrix can be stored in.
type Element interface {
	float64 | float32 | uint8
}

func sizeOf[T Element]() int { return int(unsafe.Sizeof(T(0))) }

// A Matrix is an immutable view of some stored rows. Its fields must stay unexported, or they
// would become part of kernels' API.
type Matrix struct {
	rows, cols int
	origin     int // stored row i is at position origin + i·stride
	stride     int
	index      []int // the stored row behind each row; nil if row i is stored row i
	store      storage
	shared     *sharedSlot
	view       mapped.View // where store's values lie, if they are in files
	disposable bool        // see MarkDisposable
}

// storage is one way of holding rows. The methods of Matrix that call these document them.
type storage interface {
	bind(t *block.Table) Kernels
	expand(dst []float64, position int)
	nonZeros(position int, visit func(col int, value float64))
	sparse() bool
	elementSize() int
	blockRows() int
	// footprint returns the elements and the bytes in an average row.
	footprint() (elements, bytes int)
}

// newMatrix returns the matrix of all the rows of a new storage.
func newMatrix(rows, cols, stride int, store storage) *Matrix {
	return &Matrix{rows: rows, cols: cols, stride: stride, store: store, shared: &sharedSlot{}}
}

// Rows returns the number of rows.
func (m *Matrix) Rows() int { return m.rows }

// Cols returns the number of columns.
func (m *Matrix) Cols() int { return m.cols }

// Sparse reports whether the matrix is stored in compressed sparse rows.
func (m *Matrix) Sparse() bool { return m.store.sparse() }

// ElementSize returns the bytes in a stored value: 1, 4 or 8.
func (m *Matrix) ElementSize() int { return m.store.elementSize() }

// RowElements returns the number of elements that the kernels handle in an average row.
func (m *Matrix) RowElements() int {
	elements, _ := m.store.footprint()
	return elements
}

// RowBytes returns the number of bytes that the kernels read for an average row.
func (m *Matrix) RowBytes() int {
	_, bytes := m.store.footprint()
	return bytes
}

// LikelyCached reports whether the rows are so few that the second cache of any recent CPU holds
// them. Prefetching them is then a waste.
func (m *Matrix) LikelyCached() bool {
	const level2Bytes = 512 << 10
	return m.Consecutive() && m.rows <= level2Bytes/max(1, m.RowBytes())
}

// Position returns where the storage keeps a row. It does not check the row's number.
func (m *Matrix) Position(row int) int {
	if m.index != nil {
		row = m.index[row]
	}
	return m.origin + row*m.stride
}

// Positions writes the positions of the rows from first on to dst.
func (m *Matrix) Positions(dst []int, first int) {
	origin, stride := m.origin, m.stride
	if m.index == nil {
		for i := range dst {
			dst[i] = origin + (first+i)*stride
		}
		return
	}
	for i, row := range m.index[first:][:len(dst)] {
		dst[i] = origin + row*stride
	}
}

// Consecutive reports whether each row's position is Stride more than that of the row before.
func (m *Matrix) Consecutive() bool { return m.index == nil }

// Stride returns the distance between the positions of two neighbouring stored rows.
func (m *Matrix) Stride() int { return m.stride }

// Expand writes the row at a position to dst, which is as long as a row.
func (m *Matrix) Expand(dst []float64, position int) { m.store.expand(dst, position) }

// NonZeros calls visit for each element that is not zero of the row at a position.
func (m *Matrix) NonZeros(position int, visit func(col int, value float64)) {
	m.store.nonZeros(position, visit)
}

// Transpose writes column j of the rows at some positions to dst[j·stride:], for every j.
func (m *Matrix) Transpose(dst []float64, stride int, positions []int) {
	if store, ok := m.store.(transposer); ok {
		store.transpose(dst, stride, positions)
		return
	}
	for j := range m.cols {
		clear(dst[j*stride:][:len(positions)])
	}
	for r, position := range positions {
		m.NonZeros(position, func(j int, v float64) { dst[j*stride+r] = v })
	}
}

// A transposer is a storage with a quicker way to do [Matrix.Transpose].
type transposer interface {
	transpose(dst []float64, stride int, positions []int)
}

// Guard calls read, and reports whether it ran to its end. It does not if the matrix is mapped
// from a file that has failed. Whatever reads a matrix's values must do so under Guard.
func (m *Matrix) Guard(read func()) bool { return m.view.Files.Guard(read) }

// Err returns an error if the matrix is mapped from a file that has since changed or failed.
func (m *Matrix) Err() error { return m.view.Files.Err() }

// Select returns the view of the given rows, in that order.
func (m *Matrix) Select(rows []int) (*Matrix, error) {
	index := vec.Large[int](len(rows))
	copy(index, rows)
	return m.Adopt(index)
}

// Adopt is Select without a copy: the view may keep rows, which must never change afterwards.
func (m *Matrix) Adopt(rows []int) (*Matrix, error) {
	for i, row := range rows {
		if uint(row) >= uint(m.rows) {
			return nil, fmt.Errorf("kernels: rows[%d] is %d, outside a matrix of %d rows", i, row, m.rows)
		}
	}
	index := rows
	if m.index != nil {
		index = vec.Large[int](len(rows))
		for i, row := range rows {
			index[i] = m.index[row]
		}
	}
	view := *m
	view.rows = len(rows)
	view.index = index
	if isRange(index) {
		view.origin += index[0] * m.stride
		view.index = nil
	}
	return &view, nil
}

// isRange reports whether there are some rows, and each is one more than the one before.
func isRange(rows []int) bool {
	for i, row := range rows {
		if row != rows[0]+i {
			return false
		}
	}
	return len(rows) > 0
}

// Slice returns the view of the rows from one up to another.
func (m *Matrix) Slice(from, to int) *Matrix {
	view := *m
	view.rows = to - from
	if m.index != nil {
		view.index = m.index[from:to]
	} else {
		view.origin += from * m.stride
	}
	return &view
}

// A sharedSlot holds the value of Shared.
type sharedSlot struct {
	once  sync.Once
	value any
}

// Shared returns the one T that belongs to m's storage, and so to every view of it. The first
// call makes a zero T, and later ones must name the same type. kernels keeps its scratch there.
func Shared[T any](m *Matrix) *T {
	m.shared.once.Do(func() { m.shared.value = new(T) })
	return m.shared.value.(*T)
}
