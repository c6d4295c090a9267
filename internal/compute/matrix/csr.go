package matrix

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// NewCSR is kernels.NewCSR.
func NewCSR[T Element](rows, cols int, offsets []int, columns []int32, values []T) (*Matrix, error) {
	switch {
	case rows < 0 || cols < 1 || cols > math.MaxInt32:
		return nil, fmt.Errorf("kernels: a sparse matrix cannot be %d×%d: it needs 0 or more rows and 1 to 2³¹−1 columns", rows, cols)
	case len(offsets)-1 != rows:
		return nil, fmt.Errorf("kernels: %d offsets for %d rows; want one more than rows", len(offsets), rows)
	}
	s := &csr[T]{cols: cols}
	if err := s.hold(block.CSR[T]{Offsets: slices.Clone(offsets), Columns: columns, Values: values}); err != nil {
		return nil, err
	}
	seen := map[int32]bool{}
	for i := range rows {
		if err := s.checkElements(i); err != nil {
			return nil, err
		}
		if err := s.checkDistinct(i, seen); err != nil {
			return nil, err
		}
	}
	return newMatrix(rows, cols, 1, s), nil
}

// AdoptCSR returns the matrix of sparse rows that are known to be valid, and that nothing else
// will change. It neither checks nor copies them. No row may have more than longest elements.
func AdoptCSR[T Element](a block.CSR[T], cols, longest int) *Matrix {
	return newMatrix(len(a.Offsets)-1, cols, 1, &csr[T]{CSR: a, cols: cols, longest: longest})
}

// csr stores compressed sparse rows. A position is a stored row's number.
//
// The offsets are a private copy and the kernels check every column, so even a caller who
// changes the slices after NewCSR cannot make the kernels read or write outside them.
type csr[T Element] struct {
	block.CSR[T]
	cols    int
	longest int // the most elements in a row
}

func (s *csr[T]) row(position int) (columns []int32, values []T) {
	from, to := s.Offsets[position], s.Offsets[position+1]
	return s.Columns[from:to], s.Values[from:to]
}

// hold makes s the given rows, once it has checked where each starts and ends. There is at least one offset.
func (s *csr[T]) hold(a block.CSR[T]) error {
	rows, count := len(a.Offsets)-1, len(a.Values)
	switch {
	case len(a.Columns) != count:
		return fmt.Errorf("kernels: %d columns for %d values", len(a.Columns), count)
	case a.Offsets[0] != 0 || a.Offsets[rows] != count:
		return fmt.Errorf("kernels: the offsets run from %d to %d; want 0 to the %d values", a.Offsets[0], a.Offsets[rows], count)
	}
	start, longest := 0, 0
	for i, end := range a.Offsets[1:] {
		if end < start || end > count {
			return fmt.Errorf("kernels: row %d runs from offset %d to %d, of %d values", i, start, end, count)
		}
		longest = max(longest, end-start)
		start = end
	}
	s.CSR = a
	s.longest = longest
	return nil
}

// checkElements checks that a row's columns are in range, and its values finite.
func (s *csr[T]) checkElements(i int) error {
	columns, values := s.row(i)
	for _, j := range columns {
		if j < 0 || int(j) >= s.cols {
			return fmt.Errorf("kernels: row %d has column %d, outside a matrix of %d columns", i, j, s.cols)
		}
	}
	if k := vec.FirstNonFinite(values); k >= 0 {
		return nonFiniteError(i, int(columns[k]), float64(values[k]))
	}
	return nil
}

// checkDistinct checks that a row has no column twice. seen is scratch, which is empty before and after.
func (s *csr[T]) checkDistinct(i int, seen map[int32]bool) error {
	columns, _ := s.row(i)
	ascending := true
	for k := 1; k < len(columns); k++ {
		ascending = ascending && columns[k] > columns[k-1]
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

func (*csr[T]) sparse() bool { return true }

func (*csr[T]) elementSize() int { return sizeOf[T]() }

func (s *csr[T]) footprint() (elements, bytes int) {
	const columnBytes = 4
	elements = len(s.Values) / max(1, len(s.Offsets)-1)
	return elements, elements * (columnBytes + sizeOf[T]())
}

// blockRows keeps a block in cache between scoring and summing. Where the matrix is so wide that
// x and the sum do not fit there together, it is better to read the rows twice and keep one of
// those vectors in cache at a time. A block must then be long enough to repay reloading it.
func (s *csr[T]) blockRows() int {
	const (
		multiple      = 64
		blockBytes    = 32 << 10
		mostRows      = 256
		columnsPerRow = 16 // a wide matrix's block has a row for so many columns
		mostWideRows  = 1 << 16
	)
	if s.cols >= block.Wide {
		return min(s.cols/columnsPerRow, mostWideRows) &^ (multiple - 1)
	}
	_, bytes := s.footprint()
	return min(max(blockBytes/(bytes+1), multiple), mostRows) &^ (multiple - 1)
}

func (s *csr[T]) expand(dst []float64, position int) {
	clear(dst)
	columns, values := s.row(position)
	for k, j := range columns {
		dst[j] = float64(values[k])
	}
}

func (s *csr[T]) nonZeros(position int, visit func(int, float64)) {
	columns, values := s.row(position)
	for k, j := range columns {
		if values[k] != 0 {
			visit(int(j), float64(values[k]))
		}
	}
}

// SparseRows reads compressed sparse rows of any element type.
type SparseRows interface {
	// ColumnsAt returns the columns of the row at a position. The caller must not change them.
	ColumnsAt(position int) []int32
	// ValuesAt writes that row's values to the start of dst.
	ValuesAt(dst []float64, position int)
	// SquaredNormAt returns that row's squared length, once its columns are multiplied by scales,
	// which may be nil.
	SquaredNormAt(position int, scales []float64) float64
	// AddScaledAt adds a multiple of that row to dst, each column times the square of its scale.
	AddScaledAt(dst []float64, position int, factor float64, scales []float64)
}

// SparseRows returns the storage of a matrix that is Sparse.
func (m *Matrix) SparseRows() SparseRows { return m.store.(SparseRows) }

func (s *csr[T]) ColumnsAt(position int) []int32 {
	return s.Columns[s.Offsets[position]:s.Offsets[position+1]]
}

func (s *csr[T]) ValuesAt(dst []float64, position int) {
	_, values := s.row(position)
	dst = dst[:len(values)]
	for k, v := range values {
		dst[k] = float64(v)
	}
}

func (s *csr[T]) SquaredNormAt(position int, scales []float64) (sum float64) {
	columns, values := s.row(position)
	if scales == nil {
		for _, v := range values {
			sum += float64(v) * float64(v)
		}
		return sum
	}
	for k, j := range columns {
		v := float64(values[k]) * scales[j]
		sum += v * v
	}
	return sum
}

func (s *csr[T]) AddScaledAt(dst []float64, position int, factor float64, scales []float64) {
	columns, values := s.row(position)
	for k, j := range columns {
		dst[j] += factor * float64(values[k]) * scales[j] * scales[j]
	}
}

// CountColumns adds to counts[j] the number of rows that store column j. The matrix must be Sparse.
func (m *Matrix) CountColumns(counts []int32) {
	store := m.SparseRows()
	for i := range m.rows {
		for _, j := range store.ColumnsAt(m.Position(i)) {
			counts[j]++
		}
	}
}
