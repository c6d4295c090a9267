package matrix

import (
	"slices"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// A Range is the columns from one up to another.
type Range struct{ From, To int }

// ScanRows is the most rows that a Scanner takes at a time.
const ScanRows = productRows

// A Scanner reads a matrix a block of rows at a time, for statistics of its columns. Each
// goroutine needs its own, and must use it under [Matrix.Guard].
type Scanner struct {
	*Multiplier
	ranges []Range
	// onRanges holds the kernels for each range alone. It is nil unless all are stored side by side.
	onRanges []Kernels
}

// Scanner returns a new Scanner. The ranges are those of [Scanner.DotRanges]; they must
// ascend, and not overlap.
func (m *Matrix) Scanner(ranges []Range) *Scanner {
	s := &Scanner{Multiplier: m.Multiplier(), ranges: ranges}
	store, isRanged := m.store.(rangedStorage)
	if !isRanged {
		return s
	}
	for _, r := range ranges {
		part, ok := store.columnRange(r)
		if !ok {
			s.onRanges = nil
			break
		}
		s.onRanges = append(s.onRanges, part.bind(block.Active()))
	}
	return s
}

// Select makes the block n rows from first on. n is from 1 to ScanRows.
func (s *Scanner) Select(first, n int) { s.selectRows(first, n) }

// AddSums adds weights[r] times the block's r-th row to sums. weights has ScanRows elements, and
// those past the block's rows must be 0.
func (s *Scanner) AddSums(weights, sums []float64) { s.kernels.Axpy(weights, &s.rows, sums) }

// AddSquares is AddSums on the squares of the elements.
func (s *Scanner) AddSquares(weights, squares []float64) {
	s.kernels.Squares(weights, &s.rows, squares)
}

// AddPowers is AddSums and AddSquares together, and faster. It leaves out the squares of
// indicators that are stored as codes, which only repeat their sums.
func (s *Scanner) AddPowers(weights, sums, squares []float64) {
	s.kernels.addPowers(weights, &s.rows, sums, squares)
}

// Coded reports whether the matrix stores categorical columns as codes.
func (m *Matrix) Coded() bool {
	_, isMixed := m.store.(mixedStorage)
	return isMixed
}

// DotRanges sets z[k][r] to the product of x and the block's r-th row, within the k-th range.
func (s *Scanner) DotRanges(z [][ScanRows]float64, x []float64) {
	if s.onRanges != nil {
		for k, r := range s.ranges {
			s.onRanges[k].Dot(z[k][:], &s.rows, x[r.From:r.To])
		}
		return
	}
	clear(z)
	for r, position := range s.rows.Positions {
		s.matrix.NonZeros(position, func(j int, v float64) {
			k, found := slices.BinarySearchFunc(s.ranges, j, Range.compare)
			if found {
				z[k][r] += v * x[j]
			}
		})
	}
}

// compare returns −1 if the range lies before a column, 1 if it lies after it, and 0 if it holds it.
func (r Range) compare(column int) int {
	switch {
	case r.To <= column:
		return -1
	case r.From > column:
		return 1
	}
	return 0
}

// A rangedStorage can present some of its columns as dense rows, at the same positions.
type rangedStorage interface {
	// columnRange fails unless the columns are numbers that are stored side by side.
	columnRange(r Range) (part storage, ok bool)
}

func (d dense[T]) columnRange(r Range) (storage, bool) {
	return dense[T]{values: d.values[r.From:], cols: r.To - r.From}, true
}

func (g gapped[T]) columnRange(r Range) (storage, bool) {
	for _, s := range g.spans {
		if s.from <= r.From && r.To <= s.to {
			stored := s.part(r.From, r.To).stored
			return g.dense.columnRange(Range{From: stored, To: stored + r.To - r.From})
		}
	}
	return nil, false
}

func (s *mixed[T]) columnRange(r Range) (storage, bool) {
	from, _ := slices.BinarySearch(s.numeric, r.From)
	to, _ := slices.BinarySearch(s.numeric, r.To)
	if to-from != r.To-r.From {
		return nil, false
	}
	return s.numbers.columnRange(Range{From: from, To: to})
}
