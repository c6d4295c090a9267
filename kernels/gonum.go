package kernels

import (
	"errors"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/asmop-go/asmop/internal/sys/absent"
)

// A Grid is a table of numbers that can be read one at a time. Every matrix of gonum's package mat is one.
type Grid interface {
	Dims() (rows, cols int)
	At(i, j int) float64
}

// FromGonum returns a matrix with m's elements. A *mat.Dense is not copied, and must not change
// while the matrix is in use. Any other kind is copied.
func FromGonum(m Grid) (*Matrix, error) {
	hasDims := func() bool {
		m.Dims()
		return true
	}
	if absent.Is(m, hasDims) {
		return nil, errors.New("kernels: the gonum matrix is nil")
	}
	rows, cols := m.Dims()
	if rows <= 0 || cols <= 0 {
		return NewDense[float64](rows, cols, nil)
	}
	if dense, ok := m.(interface{ RawMatrix() blas64.General }); ok {
		raw := dense.RawMatrix()
		return NewStrided(raw.Rows, raw.Cols, raw.Stride, raw.Data)
	}
	values := make([]float64, 0, rows*cols)
	for i := range rows {
		for j := range cols {
			values = append(values, m.At(i, j))
		}
	}
	return NewDense(rows, cols, values)
}
