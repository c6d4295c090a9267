package kernels

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

// NewCSR returns a sparse rows×cols matrix in compressed sparse row form: row i
// has values[k] in column columns[k], for k from offsets[i] up to offsets[i+1].
// A row's columns may come in any order, but each only once. The columns and
// values are not copied and must not change while the matrix is in use.
//
// A pass over sparse rows costs time in their non-zeros plus the columns.
func NewCSR[T Element](rows, cols int, offsets []int, columns []int32, values []T) (*Matrix, error) {
	switch {
	case rows < 0 || cols < 1 || cols > math.MaxInt32:
		return nil, fmt.Errorf("kernels: a sparse matrix cannot be %d×%d: it needs 1 to 2³¹−1 columns and no fewer than 0 rows", rows, cols)
	case len(offsets)-1 != rows:
		return nil, fmt.Errorf("kernels: %d offsets for %d rows; want one more than rows", len(offsets), rows)
	case len(columns) != len(values):
		return nil, fmt.Errorf("kernels: %d columns for %d values", len(columns), len(values))
	case offsets[0] != 0 || offsets[rows] != len(values):
		return nil, fmt.Errorf("kernels: the offsets run from %d to %d; want 0 to the %d values", offsets[0], offsets[rows], len(values))
	}
	s := &csr[T]{CSR: block.CSR[T]{Offsets: slices.Clone(offsets), Columns: columns, Values: values}, cols: cols}
	seen := map[int32]bool{}
	for i := range rows {
		if offsets[i+1] < offsets[i] || offsets[i+1] > len(values) {
			return nil, fmt.Errorf("kernels: row %d runs from offset %d to %d, of %d values", i, offsets[i], offsets[i+1], len(values))
		}
		if err := s.checkRow(i, seen); err != nil {
			return nil, err
		}
		s.longest = max(s.longest, offsets[i+1]-offsets[i])
	}
	return &Matrix{rows: rows, cols: cols, stride: 1, store: s, shared: &shared{}}, nil
}

// csr stores the non-zeros; a position is a row number. The offsets are its own
// and the kernels check every column, so not even a caller who changes the
// slices can make them reach foreign memory.
type csr[T Element] struct {
	block.CSR[T]
	cols    int
	longest int // elements in a row
}

func (s *csr[T]) row(i int) (columns []int32, values []T) {
	from, to := s.Offsets[i], s.Offsets[i+1]
	return s.Columns[from:to], s.Values[from:to]
}

func (s *csr[T]) checkRow(i int, seen map[int32]bool) error {
	columns, values := s.row(i)
	ascending := true
	for k, j := range columns {
		if j < 0 || int(j) >= s.cols {
			return fmt.Errorf("kernels: row %d has column %d, outside a matrix of %d columns", i, j, s.cols)
		}
		ascending = ascending && (k == 0 || j > columns[k-1])
	}
	if k := vec.FirstNonFinite(values); k >= 0 {
		return nonFiniteError(i, int(columns[k]), float64(values[k]))
	}
	if ascending {
		return nil
	}
	for _, j := range columns {
		if seen[j] {
			return fmt.Errorf("kernels: row %d has column %d twice", i, j)
		}
		seen[j] = true
	}
	for _, j := range columns {
		delete(seen, j)
	}
	return nil
}

const sortWindow = 64

// arrange sorts short rows by length, a window at a time. Loops then run as often
// as the one before, which the branch predictor follows. Longer rows gain more
// from being read in order.
func (s *csr[T]) arrange(m *Matrix) func(int) int {
	const short, longest = 32, 63
	if elements, _ := s.footprint(); elements > short {
		return nil
	}
	order := make([]int, m.rows)
	length := func(row int) int {
		at := m.position(row)
		return min(s.Offsets[at+1]-s.Offsets[at], longest)
	}
	for first := 0; first < m.rows; first += sortWindow {
		end := min(first+sortWindow, m.rows)
		starts := [longest + 2]int{first}
		for row := first; row < end; row++ {
			starts[length(row)+1]++
		}
		for n := range longest {
			starts[n+1] += starts[n]
		}
		for row := first; row < end; row++ {
			n := length(row)
			order[starts[n]] = row
			starts[n]++
		}
	}
	return func(i int) int { return order[i] }
}

// blockRows keeps a block in cache, unless x and the sum do not fit there side
// by side. Then it is better to read the rows twice, with one vector at a time.
func (s *csr[T]) blockRows() int {
	_, bytes := s.footprint()
	if s.cols >= block.Wide {
		return min(s.cols/16, 1<<16) &^ 63 // enough to repay a vector's return to cache
	}
	return min(max(32<<10/(bytes+1), 64), 256) &^ 63
}

func (*csr[T]) sparse() bool { return true }

func (*csr[T]) elementSize() int { return sizeOf[T]() }

func (s *csr[T]) footprint() (elements, bytes int) {
	elements = len(s.Values) / max(1, len(s.Offsets)-1)
	return elements, elements * (4 + sizeOf[T]())
}

func (s *csr[T]) expand(dst []float64, position int) {
	clear(dst)
	columns, values := s.row(position)
	for k, j := range columns {
		dst[j] = float64(values[k])
	}
}

func (*csr[T]) sketchRows(s *sketch, from, to int, scratch []float64) {
	sketchExpanded(s, from, to, scratch)
}

func (s *csr[T]) nonZeros(position int, visit func(int, float64)) {
	columns, values := s.row(position)
	for k, j := range columns {
		if values[k] != 0 {
			visit(int(j), float64(values[k]))
		}
	}
}

func (s *csr[T]) bind(t *block.Table) rowKernels {
	// Assembly cannot be preempted, so one call covers only so many elements,
	// and longer rows than that are left to Go.
	const perCall = 1 << 15
	if s.longest > perCall {
		t = block.Tables[0]
	}
	return &sparseKernels[T]{Rows: block.RowsOf[T](t), a: &s.CSR, rowsPerCall: max(1, perCall/(s.longest+8))}
}

type sparseKernels[T Element] struct {
	block.Rows[T]
	a           *block.CSR[T]
	rowsPerCall int
}

func (k *sparseKernels[T]) dot(z []float64, rows *rowBlock, x []float64) {
	k.apply(k.SparseDot, z, rows.positions, rows.whileScoring, x)
}

func (k *sparseKernels[T]) axpy(c []float64, rows *rowBlock, g []float64) {
	k.apply(k.SparseAxpy, c, rows.positions, rows.whileSumming, g)
}

func (k *sparseKernels[T]) squares(c []float64, rows *rowBlock, g []float64) {
	for r, i := range rows.positions {
		values := k.a.Values[k.a.Offsets[i]:k.a.Offsets[i+1]]
		for n, j := range k.a.Columns[k.a.Offsets[i]:][:len(values)] {
			g[j] += c[r] * (float64(values[n]) * float64(values[n]))
		}
	}
}

func (k *sparseKernels[T]) apply(kernel block.Sparse[T], perRow []float64, positions, ahead []int, vector []float64) {
	if len(ahead) == 0 {
		ahead = positions
	}
	for first := 0; first < len(positions); first += k.rowsPerCall {
		k.call(kernel, perRow[first:], positions[first:min(first+k.rowsPerCall, len(positions))], ahead[first:], vector)
	}
}

//go:noinline
func (k *sparseKernels[T]) call(kernel block.Sparse[T], perRow []float64, positions, ahead []int, vector []float64) {
	if !kernel(perRow, k.a, positions, ahead, vector) {
		panic("kernels: a column is outside the matrix; its slices changed after NewCSR")
	}
}
