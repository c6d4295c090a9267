package matrix

import (
	"fmt"
	"sync/atomic"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// A Window is a matrix that shows one batch of the caller's rows after another. Showing a batch
// neither copies nor reads its elements, so they may be bad: see [Window.MetBadColumn] and
// [Window.CheckElements].
type Window[T Element] struct {
	Matrix
	tier          *block.Table
	dense         dense[T]
	denseKernels  *denseKernels[T]
	sparse        csr[T]
	sparseKernels sparseKernels[T]
	starts        []int // a copy of a sparse batch's, since memory safety rests on them
	badColumn     atomic.Bool
	isSparse      bool
}

// NewWindow returns a window that shows no rows. It needs [Window.UseTier].
func NewWindow[T Element](cols int) (*Window[T], error) {
	if err := checkShape(0, cols, cols); err != nil {
		return nil, err
	}
	w := &Window[T]{dense: dense[T]{cols: cols}, sparse: csr[T]{cols: cols}}
	w.Matrix = *newMatrix(0, cols, cols, &w.dense)
	w.sparseKernels.badColumn = &w.badColumn
	return w, nil
}

// UseTier chooses the tier of the kernels that ShowDense and ShowSparse return.
func (w *Window[T]) UseTier(t *block.Table) {
	w.tier = t
	w.denseKernels = newDenseKernels[T](t, nil, []span{{to: w.cols}})
}

// Sparse is [Matrix.Sparse], but quicker.
func (w *Window[T]) Sparse() bool { return w.isSparse }

// ShowDense shows rows that are stored one after another, and returns their kernels.
func (w *Window[T]) ShowDense(values []T) (Kernels, error) {
	if w.Sparse() || len(values) != w.rows*w.cols { // the division is spared while batches keep their size
		if len(values)%w.cols != 0 {
			return nil, fmt.Errorf("kernels: %d values are not whole rows of %d columns", len(values), w.cols)
		}
		w.rows = len(values) / w.cols
	}
	w.stride = w.cols
	w.store = &w.dense
	w.isSparse = false
	w.dense.values = values
	w.denseKernels.values = values
	return w.denseKernels, nil
}

// ShowSparse shows compressed sparse rows, and returns their kernels. There is at least one start.
func (w *Window[T]) ShowSparse(starts []int, columns []int32, values []T) (Kernels, error) {
	w.starts = append(w.starts[:0], starts...)
	if err := w.sparse.hold(block.CSR[T]{Offsets: w.starts, Columns: columns, Values: values}); err != nil {
		return nil, err
	}
	w.rows = len(starts) - 1
	w.stride = 1
	w.store = &w.sparse
	w.isSparse = true
	w.sparseKernels.bind(&w.sparse, w.tier)
	w.badColumn.Store(false)
	return &w.sparseKernels, nil
}

// Forget drops the caller's slices, so that they can be collected.
func (w *Window[T]) Forget() {
	w.dense.values = nil
	w.denseKernels.values = nil
	w.sparse.Columns = nil
	w.sparse.Values = nil
}

// MetBadColumn reports whether the kernels have met a column outside the matrix in the rows that
// are shown. Their results then mean nothing.
func (w *Window[T]) MetBadColumn() bool { return w.badColumn.Load() && w.Sparse() }

// CheckElements returns an error that names a column outside the matrix, or a value that is not
// finite, if the rows that are shown have one.
func (w *Window[T]) CheckElements() error {
	if !w.Sparse() {
		return w.dense.checkElements(w.rows, w.stride)
	}
	for i := range w.rows {
		if err := w.sparse.checkElements(i); err != nil {
			return err
		}
	}
	return nil
}
