package kernels

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/asmop-go/asmop/internal/handover"
	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

func init() { handover.Give = func(m handover.Matrix) { m.(*Matrix).given = true } }

// Code is a type that the levels of categorical columns can be numbered in.
type Code interface {
	uint8 | uint16 | int32
}

// NewMixed returns the matrix of a table of numeric and categorical columns. A categorical
// column becomes one indicator for each of its levels, but is stored as one code a row, so
// that a pass costs the table's columns and not the matrix's.
//
// levels has an entry for each of the table's columns, in order: 0 for the next column of
// numbers, or else the number of levels. numbers is nil if there are none. codes holds the
// rows' levels, from 0, row after row. Everything is copied.
func NewMixed[C Code](levels []int, numbers *Matrix, codes []C) (*Matrix, error) {
	l, err := newLayout(levels)
	if err != nil {
		return nil, err
	}
	rows := len(codes) / len(l.firsts)
	if numbers == nil {
		numbers = &Matrix{rows: rows, store: dense[uint8]{}}
	}
	if numbers.rows*len(l.firsts) != len(codes) || numbers.cols != len(l.places) {
		return nil, fmt.Errorf("kernels: %d×%d numbers and %d codes do not make rows of %d numeric and %d categorical columns",
			numbers.rows, numbers.cols, len(codes), len(l.places), len(l.firsts))
	}
	return map[int]func(layout, *Matrix, []C) (*Matrix, error){
		1: newMixed[uint8, C], 4: newMixed[float32, C], 8: newMixed[float64, C],
	}[numbers.store.elementSize()](l, numbers, codes)
}

// A layout says where a table's columns lie among a matrix's.
type layout struct {
	cols           int
	places         []int // of the numbers
	firsts, counts []int // of each categorical column's indicators
}

func newLayout(levels []int) (l layout, err error) {
	for k, count := range levels {
		switch {
		case count < 0 || count >= math.MaxInt32-l.cols:
			return l, fmt.Errorf("kernels: column %d cannot have %d levels", k, count)
		case count == 0:
			l.places = append(l.places, l.cols)
		default:
			l.firsts, l.counts = append(l.firsts, l.cols), append(l.counts, count)
		}
		l.cols += max(1, count)
	}
	if l.firsts == nil {
		err = errors.New("kernels: no column is categorical; use NewDense")
	}
	return l, err
}

// codeSize returns the bytes in a stored code, which is the number of its indicator.
func (l *layout) codeSize() int {
	if l.cols <= 1<<16 {
		return 2
	}
	return 4
}

// mixed stores a row as its numbers and then its codes, so that one cache line may hold it
// all. A position is an offset into values. The codes are its own, and so need no checks.
type mixed[T Element] struct {
	layout
	numbers dense[T]
	codesAt int // in a row, in bytes
	stride  int
	rows    int
	nesting struct {
		sync.Once
		levels []hint.Level
	}
}

// allocateMixed returns storage for so many rows, and its matrix.
func allocateMixed[T Element](l layout, rows int) (*mixed[T], *Matrix, error) {
	size, code := sizeOf[T](), l.codeSize()
	s := &mixed[T]{layout: l, rows: rows, codesAt: (len(l.places)*size + code - 1) / code * code}
	s.stride = (s.codesAt + len(l.firsts)*code + size - 1) / size
	if err := checkShape(rows, s.stride, s.stride); err != nil {
		return nil, nil, err
	}
	s.numbers = dense[T]{values: vec.Cast[T](vec.Aligned((rows*s.stride*size + 7) / 8)), cols: len(l.places)}
	return s, &Matrix{rows: rows, cols: l.cols, stride: s.stride, store: s, shared: &shared{}}, nil
}

func newMixed[T Element, C Code](l layout, numbers *Matrix, codes []C) (*Matrix, error) {
	const partRows = 1 << 14
	s, m, err := allocateMixed[T](l, numbers.rows)
	if err != nil {
		return nil, err
	}
	faults := make([]error, (m.rows+partRows-1)/partRows)
	job := team.Job{Do: func(part int) {
		from, to := part*partRows, min((part+1)*partRows, m.rows)
		if s.copyNumbers(numbers, from, to); l.codeSize() == 2 {
			faults[part] = copyCodes[uint16](s, codes, from, to)
		} else {
			faults[part] = copyCodes[int32](s, codes, from, to)
		}
	}}
	numbers.guard(func() { job.Run(len(faults), 0) })
	if err := cmp.Or(numbers.Err(), cmp.Or(faults...)); err != nil {
		return nil, err
	}
	return m, nil
}

func (s *mixed[T]) copyNumbers(numbers *Matrix, from, to int) {
	same, plain := numbers.store.(dense[T])
	for i := from; i < to && numbers.cols > 0; i++ {
		if row := s.numbers.values[i*s.stride:][:numbers.cols]; plain {
			copy(row, same.values[numbers.position(i):])
		} else {
			numbers.store.nonZeros(numbers.position(i), func(j int, v float64) { row[j] = T(v) })
		}
	}
	if plain && numbers.given && numbers.index == nil {
		vec.Discard(same.values[numbers.position(from) : numbers.position(to-1)+numbers.cols])
	}
}

func copyCodes[S uint16 | int32, T Element, C Code](s *mixed[T], codes []C, from, to int) error {
	for i, count := from, len(s.firsts); i < to; i++ {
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

func (s *mixed[T]) nonZeros(position int, visit func(int, float64)) {
	k := 0
	for n, v := range s.numbers.values[position:][:len(s.places)] {
		for ; k < len(s.firsts) && s.firsts[k] < s.places[n]; k++ {
			visit(s.indicator(position, k), 1)
		}
		if v != 0 {
			visit(s.places[n], float64(v))
		}
	}
	for ; k < len(s.firsts); k++ {
		visit(s.indicator(position, k), 1)
	}
}

func (s *mixed[T]) expand(dst []float64, position int) {
	clear(dst)
	for n, j := range s.places {
		dst[j] = float64(s.numbers.values[position+n])
	}
	for k := range s.firsts {
		dst[s.indicator(position, k)] = 1
	}
}

func (*mixed[T]) sketchRows(s *sketch, from, to int, scratch []float64) {
	sketchExpanded(s, from, to, scratch)
}

func (*mixed[T]) sparse() bool     { return false }
func (*mixed[T]) elementSize() int { return sizeOf[T]() }

func (s *mixed[T]) footprint() (elements, bytes int) {
	const codeCost = 4 // in dense elements
	return len(s.places) + codeCost*len(s.firsts), s.stride * sizeOf[T]()
}

func (s *mixed[T]) blockRows() int { return dense[T]{cols: s.stride}.blockRows() }

// stackable is a storage that Stack can keep.
type stackable interface {
	// stack returns nil unless all the matrices are stored alike.
	stack(matrices []*Matrix, rows int) (*Matrix, error)
}

func (s *mixed[T]) stack(matrices []*Matrix, rows int) (*Matrix, error) {
	for _, m := range matrices {
		if other, ok := m.store.(*mixed[T]); !ok || !slices.Equal(other.firsts, s.firsts) || !slices.Equal(other.counts, s.counts) {
			return nil, nil
		}
	}
	stacked, all, err := allocateMixed[T](s.layout, rows)
	at := 0
	for _, m := range matrices {
		for i := 0; i < m.rows && err == nil; i++ {
			at += copy(stacked.numbers.values[at:], m.store.(*mixed[T]).numbers.values[m.position(i):][:s.stride])
		}
	}
	return all, err
}
