package matrix

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Code is a type that the levels of categorical columns can be numbered in.
type Code interface {
	uint8 | uint16 | int32
}

// NewMixed is kernels.NewMixed.
func NewMixed[C Code](levels []int, numbers *Matrix, codes []C) (*Matrix, error) {
	l, err := newLayout(levels)
	if err != nil {
		return nil, err
	}
	if numbers == nil {
		numbers = &Matrix{rows: len(codes) / len(l.firsts), store: dense[uint8]{}}
	}
	if numbers.rows*len(l.firsts) != len(codes) || numbers.cols != len(l.numeric) {
		return nil, fmt.Errorf("kernels: %d×%d numbers and %d codes do not make rows of %d numeric and %d categorical columns",
			numbers.rows, numbers.cols, len(codes), len(l.numeric), len(l.firsts))
	}
	switch numbers.ElementSize() {
	case 1:
		return newMixed[uint8](l, numbers, codes)
	case 4:
		return newMixed[float32](l, numbers, codes)
	}
	return newMixed[float64](l, numbers, codes)
}

// MarkDisposable lets NewMixed give a dense matrix's memory back to the system as it copies the
// rows, so that the two matrices are never whole in memory together. Afterwards m is worthless.
func (m *Matrix) MarkDisposable() { m.disposable = true }

// A layout says where a table's columns lie among a matrix's. A numeric column of the table is
// one column of the matrix, and a categorical one is an indicator column for each of its levels.
type layout struct {
	cols    int   // of the matrix
	numeric []int // the matrix's column for each numeric column
	firsts  []int // the first indicator of each categorical column
	counts  []int // the number of levels of each categorical column
}

func newLayout(levels []int) (layout, error) {
	var l layout
	for k, count := range levels {
		switch {
		case count < 0 || count >= math.MaxInt32-l.cols:
			return l, fmt.Errorf("kernels: column %d cannot have %d levels", k, count)
		case count == 0:
			l.numeric = append(l.numeric, l.cols)
		default:
			l.firsts = append(l.firsts, l.cols)
			l.counts = append(l.counts, count)
		}
		l.cols += max(1, count)
	}
	if l.firsts == nil {
		return l, errors.New("kernels: no column is categorical; use NewDense")
	}
	return l, nil
}

// codeSize returns the bytes in a stored code. A level is stored as the column of its indicator.
func (l *layout) codeSize() int {
	if l.cols <= 1<<16 {
		return 2
	}
	return 4
}

// mixed stores a row as its numbers and then its codes, so that one cache line may hold it
// all. A position is an offset into numbers.values, which holds the codes too. The codes are a
// private copy that was checked when it was made, so the kernels do not check them.
type mixed[T Element] struct {
	layout
	numbers dense[T]
	codesAt int // the offset of the codes in a row, in bytes
	stride  int // between rows, in elements
	rows    int

	findLevels   sync.Once
	nestedLevels []hint.Level
}

// mixedStorage is a mixed of any element type.
type mixedStorage interface {
	// storedAlike reports whether all the matrices have this storage's type and layout.
	storedAlike(matrices []*Matrix) bool
	// stack copies matrices that are stored alike into one.
	stack(matrices []*Matrix, rows int) (*Matrix, error)
	levels() []hint.Level
	// writeSketch is Matrix.WriteSketch.
	writeSketch(sketch *Sketch, from, to int, scratch []float64)
}

// allocateMixed returns zeroed storage for so many rows.
func allocateMixed[T Element](l layout, rows int) (*mixed[T], error) {
	size, codeSize := sizeOf[T](), l.codeSize()
	s := &mixed[T]{layout: l, rows: rows}
	s.codesAt = divideUp(len(l.numeric)*size, codeSize) * codeSize
	s.stride = divideUp(s.codesAt+len(l.firsts)*codeSize, size)
	if err := checkShape(rows, s.stride, s.stride); err != nil {
		return nil, err
	}
	memory := vec.Aligned(divideUp(rows*s.stride*size, sizeOf[float64]()))
	s.numbers = dense[T]{values: vec.Cast[T](memory), cols: len(l.numeric)}
	return s, nil
}

// divideUp returns a/b, rounded up.
func divideUp(a, b int) int { return (a + b - 1) / b }

func (s *mixed[T]) matrix() *Matrix { return newMatrix(s.rows, s.cols, s.stride, s) }

func newMixed[T Element, C Code](l layout, numbers *Matrix, codes []C) (*Matrix, error) {
	const partRows = 1 << 14 // that a thread copies at a time
	s, err := allocateMixed[T](l, numbers.rows)
	if err != nil {
		return nil, err
	}
	errs := make([]error, divideUp(s.rows, partRows))
	job := team.Job{Do: func(part int) {
		from, to := part*partRows, min((part+1)*partRows, s.rows)
		s.copyNumbers(numbers, from, to)
		if l.codeSize() == 2 {
			errs[part] = copyCodes[uint16](s, codes, from, to)
		} else {
			errs[part] = copyCodes[int32](s, codes, from, to)
		}
	}}
	numbers.Guard(func() { job.Run(len(errs), 0) })
	if err := cmp.Or(numbers.Err(), cmp.Or(errs...)); err != nil {
		return nil, err
	}
	return s.matrix(), nil
}

// copyNumbers copies the rows of numbers from one up to another.
func (s *mixed[T]) copyNumbers(numbers *Matrix, from, to int) {
	if numbers.cols == 0 {
		return
	}
	source, isDense := numbers.store.(dense[T])
	for i := from; i < to; i++ {
		row := s.numbers.values[i*s.stride:][:numbers.cols]
		if isDense {
			copy(row, source.values[numbers.Position(i):])
		} else {
			numbers.NonZeros(numbers.Position(i), func(j int, v float64) { row[j] = T(v) })
		}
	}
	if isDense && numbers.disposable && numbers.Consecutive() {
		vec.Discard(source.values[numbers.Position(from) : numbers.Position(to-1)+numbers.cols])
	}
}

// copyCodes checks the codes of the rows from one up to another, and stores them as type S.
func copyCodes[S uint16 | int32, T Element, C Code](s *mixed[T], codes []C, from, to int) error {
	count := len(s.firsts)
	for i := from; i < to; i++ {
		stored := vec.Cast[S](s.codes(i * s.stride))[:count]
		for k, code := range codes[i*count:][:count] {
			if uint(code) >= uint(s.counts[k]) {
				return fmt.Errorf("kernels: row %d has the code %d in categorical column %d, of %d levels", i, code, k, s.counts[k])
			}
			stored[k] = S(s.firsts[k] + int(code))
		}
	}
	return nil
}

// codes returns the memory from a row's codes on.
func (s *mixed[T]) codes(position int) []byte {
	return vec.Cast[byte](s.numbers.values[position:])[s.codesAt:]
}

// indicator returns the column of a row's k-th code.
func (s *mixed[T]) indicator(position, k int) int {
	if s.codeSize() == 2 {
		return int(vec.Cast[uint16](s.codes(position))[k])
	}
	return int(vec.Cast[int32](s.codes(position))[k])
}

// nonZeros merges the numbers and the indicators, so that the columns ascend.
func (s *mixed[T]) nonZeros(position int, visit func(int, float64)) {
	k := 0
	for n, v := range s.numbers.values[position:][:len(s.numeric)] {
		for ; k < len(s.firsts) && s.firsts[k] < s.numeric[n]; k++ {
			visit(s.indicator(position, k), 1)
		}
		if v != 0 {
			visit(s.numeric[n], float64(v))
		}
	}
	for ; k < len(s.firsts); k++ {
		visit(s.indicator(position, k), 1)
	}
}

func (s *mixed[T]) expand(dst []float64, position int) {
	clear(dst)
	for n, j := range s.numeric {
		dst[j] = float64(s.numbers.values[position+n])
	}
	for k := range s.firsts {
		dst[s.indicator(position, k)] = 1
	}
}

func (*mixed[T]) sparse() bool { return false }

func (*mixed[T]) elementSize() int { return sizeOf[T]() }

func (s *mixed[T]) footprint() (elements, bytes int) {
	const codeCost = 4 // a code takes as long as so many dense elements
	return len(s.numeric) + codeCost*len(s.firsts), s.stride * sizeOf[T]()
}

func (s *mixed[T]) blockRows() int { return dense[T]{cols: s.stride}.blockRows() }

func (s *mixed[T]) storedAlike(matrices []*Matrix) bool {
	for _, m := range matrices {
		other, ok := m.store.(*mixed[T])
		if !ok || !slices.Equal(other.firsts, s.firsts) || !slices.Equal(other.counts, s.counts) {
			return false
		}
	}
	return true
}

func (s *mixed[T]) stack(matrices []*Matrix, rows int) (*Matrix, error) {
	stacked, err := allocateMixed[T](s.layout, rows)
	if err != nil {
		return nil, err
	}
	at := 0
	for _, m := range matrices {
		values := m.store.(*mixed[T]).numbers.values
		for i := range m.rows {
			at += copy(stacked.numbers.values[at:], values[m.Position(i):][:s.stride])
		}
	}
	return stacked.matrix(), nil
}
