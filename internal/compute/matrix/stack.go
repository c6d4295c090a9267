package matrix

import (
	"errors"
	"fmt"
	"slices"
)

// Stack is kernels.Stack.
func Stack(matrices []*Matrix) (*Matrix, error) {
	if len(matrices) == 0 {
		return nil, errors.New("kernels: there is no matrix to stack")
	}
	if i := slices.Index(matrices, nil); i >= 0 {
		return nil, fmt.Errorf("kernels: matrix %d is nil", i)
	}
	rows, cols := 0, matrices[0].cols
	for i, m := range matrices {
		if m.cols != cols {
			return nil, fmt.Errorf("kernels: matrix %d has %d columns, but matrix 0 has %d", i, m.cols, cols)
		}
		rows += m.rows
	}
	if len(matrices) == 1 {
		return matrices[0], nil
	}
	if m := stackMapped(matrices, rows); m != nil {
		return m, nil
	}
	if s, ok := matrices[0].store.(mixedStorage); ok && s.storedAlike(matrices) {
		return s.stack(matrices, rows)
	}
	stackCopies := stackAs[float64]
	switch WidestElement(matrices) {
	case 1:
		stackCopies = stackAs[uint8]
	case 4:
		stackCopies = stackAs[float32]
	}
	stacked, err := stackCopies(matrices, rows, cols)
	for _, m := range matrices { // a file that failed has left rows unread
		if err := m.Err(); err != nil {
			return nil, err
		}
	}
	return stacked, err
}

// WidestElement returns the largest ElementSize of the matrices, or 1 if there are none.
func WidestElement(matrices []*Matrix) int {
	size := 1
	for _, m := range matrices {
		size = max(size, m.ElementSize())
	}
	return size
}

// stackAs copies the matrices into one of element type T.
func stackAs[T Element](matrices []*Matrix, rows, cols int) (*Matrix, error) {
	mostlyZeros := func(m *Matrix) bool {
		_, isMixed := m.store.(mixedStorage)
		return isMixed || m.Sparse()
	}
	if slices.ContainsFunc(matrices, mostlyZeros) {
		return stackSparse[T](matrices, rows, cols)
	}
	return stackDense[T](matrices, rows, cols)
}

func stackDense[T Element](matrices []*Matrix, rows, cols int) (*Matrix, error) {
	if err := checkShape(rows, cols, cols); err != nil {
		return nil, err
	}
	values := make([]T, 0, rows*cols)
	row := make([]float64, cols)
	for _, m := range matrices {
		m.Guard(func() {
			for i := range m.rows {
				m.Expand(row, m.Position(i))
				for _, v := range row {
					values = append(values, T(v))
				}
			}
		})
	}
	return NewDense(rows, cols, values)
}

func stackSparse[T Element](matrices []*Matrix, rows, cols int) (*Matrix, error) {
	var columns []int32
	var values []T
	add := func(j int, v float64) {
		columns = append(columns, int32(j))
		values = append(values, T(v))
	}
	offsets := make([]int, 1, rows+1)
	for _, m := range matrices {
		m.Guard(func() {
			for i := range m.rows {
				m.NonZeros(m.Position(i), add)
				offsets = append(offsets, len(values))
			}
		})
	}
	return NewCSR(rows, cols, offsets, columns, values)
}
