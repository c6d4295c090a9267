package kernels

import (
	"errors"
	"fmt"
	"slices"
)

// Stack returns the matrices' rows, one matrix after another. A single matrix is
// returned as it is, and ones mapped from files of one type stay in place. Others
// are copied, into the widest of their storage types, and sparse if any is
// sparse or mixed, unless all are mixed alike.
func Stack(matrices ...*Matrix) (*Matrix, error) {
	if len(matrices) == 0 {
		return nil, errors.New("kernels: there is no matrix to stack")
	}
	rows, cols, size := 0, matrices[0].cols, 0
	for i, m := range matrices {
		if m.cols != cols {
			return nil, fmt.Errorf("kernels: matrix %d has %d columns, but matrix 0 has %d", i, m.cols, cols)
		}
		rows, size = rows+m.rows, max(size, m.store.elementSize())
	}
	if len(matrices) == 1 {
		return matrices[0], nil
	}
	if m := stackMapped(matrices, rows); m != nil {
		return m, nil
	}
	if s, ok := matrices[0].store.(stackable); ok {
		if m, err := s.stack(matrices, rows); m != nil || err != nil {
			return m, err
		}
	}
	copyAs := map[int]func([]*Matrix, int, int) (*Matrix, error){1: stack[uint8], 4: stack[float32], 8: stack[float64]}
	stacked, err := copyAs[size](matrices, rows, cols)
	for _, m := range matrices {
		if err := m.Err(); err != nil {
			return nil, err
		}
	}
	return stacked, err
}

func stack[T Element](matrices []*Matrix, rows, cols int) (*Matrix, error) {
	if slices.ContainsFunc(matrices, func(m *Matrix) bool {
		_, hasCodes := m.store.(stackable)
		return m.store.sparse() || hasCodes
	}) {
		return stackSparse[T](matrices, rows, cols)
	}
	if err := checkShape(rows, cols, cols); err != nil {
		return nil, err
	}
	values, row := make([]T, 0, rows*cols), make([]float64, cols)
	for _, m := range matrices {
		for i := range m.rows {
			m.Row(row, i)
			for _, v := range row {
				values = append(values, T(v))
			}
		}
	}
	return NewDense(rows, cols, values)
}

func stackSparse[T Element](matrices []*Matrix, rows, cols int) (*Matrix, error) {
	var columns []int32
	var values []T
	offsets := make([]int, 1, rows+1)
	for _, m := range matrices {
		for i := range m.rows {
			m.NonZeros(i, func(j int, v float64) { columns, values = append(columns, int32(j)), append(values, T(v)) })
			offsets = append(offsets, len(values))
		}
	}
	return NewCSR(rows, cols, offsets, columns, values)
}
