package kernels

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Element is a type that a matrix can be stored in. Arithmetic is in float64
// whatever the storage; fewer stored bytes make every pass faster.
type Element interface {
	float64 | float32 | uint8
}

// Code is a type that the levels of categorical columns can be numbered in.
type Code interface {
	uint8 | uint16 | int32
}

// A Matrix is an immutable table of features, one row per example. Any number
// of objectives and goroutines may share it. Make one with [NewDense],
// [NewCSR], [NewMixed] or [FromGonum], or read one with package data; the zero value is not usable.
type Matrix matrix.Matrix

// internal returns the same matrix as the type that has access to its storage.
func (m *Matrix) internal() *matrix.Matrix { return (*matrix.Matrix)(m) }

// public converts the results of one of package matrix's constructors.
func public(m *matrix.Matrix, err error) (*Matrix, error) { return (*Matrix)(m), err }

// NewDense returns the rows×cols matrix stored row after row in values. The
// slice is not copied and must not change while the matrix is in use. NaN and
// infinite values are an error.
func NewDense[T Element](rows, cols int, values []T) (*Matrix, error) {
	return public(matrix.NewDense(rows, cols, values))
}

// NewStrided is [NewDense] for rows that start stride elements apart. What
// lies between two rows is never used.
func NewStrided[T Element](rows, cols, stride int, values []T) (*Matrix, error) {
	return public(matrix.NewStrided(rows, cols, stride, values))
}

// NewCSR returns a sparse rows×cols matrix in compressed sparse row form: row i
// has values[k] in column columns[k], for k from offsets[i] up to offsets[i+1].
// A row's columns may come in any order, but each only once. The columns and
// values are not copied and must not change while the matrix is in use.
//
// The time of a pass grows with the number of non-zeros plus the number of columns.
func NewCSR[T Element](rows, cols int, offsets []int, columns []int32, values []T) (*Matrix, error) {
	return public(matrix.NewCSR(rows, cols, offsets, columns, values))
}

// NewMixed returns the matrix of a table of numeric and categorical columns. A categorical
// column becomes one indicator for each of its levels, but is stored as one code a row, so
// the time of a pass does not grow with the number of levels.
//
// levels has an entry for each of the table's columns, in order: the number of levels of a
// categorical column, or 0 for a numeric one. numbers holds the numeric columns, and is nil
// if there are none. codes holds the categorical ones, row after row, with levels numbered
// from 0. Everything is copied.
func NewMixed[C Code](levels []int, numbers *Matrix, codes []C) (*Matrix, error) {
	return public(matrix.NewMixed(levels, numbers.internal(), codes))
}

// Stack returns the matrices' rows, one matrix after another.
//
// A single matrix is returned as it is, and matrices that are mapped from files of one type
// stay in place. Others are copied. Mixed matrices with the same columns and element type give
// a mixed one. Otherwise the copy has the widest of their element types, and is sparse if any
// of them is sparse or mixed.
func Stack(matrices ...*Matrix) (*Matrix, error) {
	internal := make([]*matrix.Matrix, len(matrices))
	for k, m := range matrices {
		internal[k] = m.internal()
	}
	return public(matrix.Stack(internal))
}

// Dims returns the numbers of rows and columns.
func (m *Matrix) Dims() (rows, cols int) { return m.internal().Rows(), m.internal().Cols() }

// Row writes row i to dst. It panics if i is out of range or dst is not as
// long as a row.
func (m *Matrix) Row(dst []float64, i int) {
	a := m.internal()
	checkLength("dst", dst, a.Cols())
	ok := a.Guard(func() { a.Expand(dst, checkedPosition(a, i)) })
	if !ok {
		vec.Fill(dst, math.NaN())
	}
}

// NonZeros calls visit for each element of row i that is not zero. It panics if
// i is out of range.
func (m *Matrix) NonZeros(i int, visit func(col int, value float64)) {
	a := m.internal()
	a.Guard(func() { a.NonZeros(checkedPosition(a, i), visit) })
}

// Select returns the matrix made of the given rows, in that order. It shares
// m's values; only the list is copied.
func (m *Matrix) Select(rows []int) (*Matrix, error) { return public(m.internal().Select(rows)) }

// MulVec sets dst[i] to the product of row i and w, on the active tier and the caller's goroutine.
// dst may overlap w. It panics if a length is wrong.
func (m *Matrix) MulVec(dst, w []float64) {
	a := m.internal()
	checkLength("dst", dst, a.Rows())
	checkLength("w", w, a.Cols())
	common := matrix.Shared[shared](a)
	p := common.borrowProduct(a)
	p.MulVec(dst, 0, apartFrom(dst, w, &p.apart))
	common.products.put(p)
}

// MulTransVec is [Matrix.MulVec] for the transposed matrix: it sets dst to the sum of
// factors[i] times row i.
func (m *Matrix) MulTransVec(dst, factors []float64) {
	a := m.internal()
	checkLength("dst", dst, a.Cols())
	checkLength("factors", factors, a.Rows())
	common := matrix.Shared[shared](a)
	p := common.borrowProduct(a)
	factors = apartFrom(dst, factors, &p.apart)
	clear(dst)
	p.AddRows(dst, 1, factors, 1)
	common.products.put(p)
}

// Err returns an error if package data mapped the matrix from a file, and that file has since
// been cut short or modified. No result can then be trusted: any that needed a missing part
// of the file is NaN, and NonZeros visits nothing more.
func (m *Matrix) Err() error { return m.internal().Err() }

func checkedPosition(m *matrix.Matrix, row int) int {
	if row < 0 || row >= m.Rows() {
		panic(fmt.Sprintf("kernels: row %d is outside a matrix of %d rows", row, m.Rows()))
	}
	return m.Position(row)
}

func checkLength(name string, s []float64, want int) {
	if len(s) != want {
		panic(fmt.Sprintf("kernels: %s has length %d; want %d", name, len(s), want))
	}
}
