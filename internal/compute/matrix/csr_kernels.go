package matrix

import (
	"sync/atomic"

	"github.com/asmop-go/asmop/internal/compute/block"
)

func (s *csr[T]) bind(t *block.Table) Kernels {
	k := &sparseKernels[T]{}
	k.bind(s, t)
	return k
}

// sparseKernels are the Kernels of compressed sparse rows.
type sparseKernels[T Element] struct {
	dot, axpy   block.Sparse[T]
	a           *block.CSR[T]
	rowsPerCall int
	// badColumn is set when a kernel meets a column outside the matrix. It is nil if the columns
	// have been checked, and the kernel then panics.
	badColumn *atomic.Bool
}

func (k *sparseKernels[T]) bind(s *csr[T], t *block.Table) {
	// Assembly cannot be preempted, so one call covers only so many elements, and
	// a matrix with a longer row than that is left to the Go tier.
	const (
		elementsPerCall = 1 << 15
		rowOverhead     = 8 // what starting a row costs, in elements
	)
	if s.longest > elementsPerCall {
		t = block.Tables[0]
	}
	rows := block.RowsOf[T](t)
	k.dot, k.axpy = rows.SparseDot, rows.SparseAxpy
	k.a = &s.CSR
	k.rowsPerCall = max(1, elementsPerCall/(s.longest+rowOverhead))
}

func (k *sparseKernels[T]) Dot(z []float64, rows *Block, x []float64) {
	k.apply(k.dot, z, rows.Positions, rows.WhileScoring, x)
}

func (k *sparseKernels[T]) Axpy(c []float64, rows *Block, g []float64) {
	k.apply(k.axpy, c, rows.Positions, rows.WhileSumming, g)
}

func (k *sparseKernels[T]) Squares(c []float64, rows *Block, g []float64) {
	for r, i := range rows.Positions {
		values := k.a.Values[k.a.Offsets[i]:k.a.Offsets[i+1]]
		for n, j := range k.a.Columns[k.a.Offsets[i]:][:len(values)] {
			g[j] += c[r] * (float64(values[n]) * float64(values[n]))
		}
	}
}

func (k *sparseKernels[T]) addPowers(c []float64, rows *Block, sums, squares []float64) {
	k.apply(k.axpy, c, rows.Positions, rows.WhileScoring, sums)
	k.Squares(c, rows, squares)
}

// apply runs a kernel on a block, rowsPerCall rows at a time.
func (k *sparseKernels[T]) apply(kernel block.Sparse[T], perRow []float64, positions, ahead []int, vector []float64) {
	for first := 0; first < len(positions); first += k.rowsPerCall {
		end := min(first+k.rowsPerCall, len(positions))
		k.call(kernel, perRow[first:], positions[first:end], ahead[min(first, len(ahead)):], vector)
	}
}

// call is not inlined, so that the goroutine can be preempted between kernel calls.
//
//go:noinline
func (k *sparseKernels[T]) call(kernel block.Sparse[T], perRow []float64, positions, ahead []int, vector []float64) {
	if kernel(perRow, k.a, positions, ahead, vector) {
		return
	}
	if k.badColumn == nil {
		panic("kernels: a column is outside the matrix; its slices changed after NewCSR")
	}
	k.badColumn.Store(true)
}
