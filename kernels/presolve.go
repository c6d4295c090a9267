package kernels

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/presolve"
	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

func init() {
	presolve.IsSparse = func(m presolve.Matrix) bool { return m.(*Matrix).store.sparse() }
	presolve.Count = func(m presolve.Matrix, counts []int32) { m.(*Matrix).store.(sparseStorage).count(m.(*Matrix), counts) }
	presolve.Apply = func(columns *presolve.Map, matrices []presolve.Matrix, threads int) []presolve.Matrix {
		size := 1
		for _, m := range matrices {
			size = max(size, m.(*Matrix).store.elementSize())
		}
		return map[int]func(*presolve.Map, []presolve.Matrix, int) []presolve.Matrix{
			1: renumber[uint8], 4: renumber[float32], 8: renumber[float64],
		}[size](columns, matrices, threads)
	}
}

// sparseStorage is a csr of any type.
type sparseStorage interface {
	// arrange returns the order in which a pass visits all of m's rows, or nil for their own.
	arrange(m *Matrix) (rowAt func(i int) int)
	count(m *Matrix, counts []int32)
	// span returns a row's columns, and where its values start.
	span(position int) (columns []int32, at int)
	// widen converts the values from at on.
	widen(dst []float64, at int)
}

func (s *csr[T]) count(m *Matrix, counts []int32) {
	for i := range m.rows {
		columns, _ := s.row(m.position(i))
		for _, j := range columns {
			counts[j]++
		}
	}
}

func (s *csr[T]) span(position int) (columns []int32, at int) {
	return s.Columns[s.Offsets[position]:s.Offsets[position+1]], s.Offsets[position]
}

func (s *csr[T]) widen(dst []float64, at int) {
	for k, v := range s.Values[at:][:len(dst)] {
		dst[k] = float64(v)
	}
}

// A stretch is some rows of one matrix, which one thread renumbers.
type stretch struct {
	*Matrix
	from, to int
	// Where its rows, its non-zeros and its merged columns start, and its longest row.
	row, entry, merged, longest int
}

// renumber copies the matrices into one, and returns its views that stand for them.
func renumber[T Element](m *presolve.Map, matrices []presolve.Matrix, threads int) []presolve.Matrix {
	const stretchRows = 2048
	var stretches []stretch
	for _, a := range matrices {
		for a, from := a.(*Matrix), 0; from < a.rows; from += stretchRows {
			stretches = append(stretches, stretch{Matrix: a, from: from, to: min(from+stretchRows, a.rows)})
		}
	}
	job := team.Job{Do: func(k int) { stretches[k].measure(m.Target) }}
	job.Run(len(stretches), threads)
	s, rows, entries := &csr[T]{}, 0, 0
	for k, t := range stretches {
		stretches[k].row, stretches[k].entry, stretches[k].merged = rows, entries, m.Width
		rows, entries, m.Width, s.longest = rows+t.to-t.from, entries+t.entry, m.Width+t.merged, max(s.longest, t.longest)
	}
	if m.Width = max(m.Width, 1); sizeOf[T]() < 8 && m.Width > m.Shared {
		m.Scales = slices.Repeat([]float64{1}, m.Width)
	}
	s.cols, s.CSR = m.Width, block.CSR[T]{Offsets: vec.Large[int](rows + 1), Columns: vec.Large[int32](entries), Values: vec.Large[T](entries)}
	job.Do = func(k int) { s.fill(&stretches[k], m) }
	job.Run(len(stretches), threads)

	views, first, scratch := make([]presolve.Matrix, len(matrices)), 0, &shared{}
	for k, a := range matrices {
		rows, _ := a.Dims()
		views[k], first = &Matrix{rows: rows, cols: s.cols, origin: first, stride: 1, store: s, shared: scratch}, first+rows
	}
	return views
}

// measure counts the stretch's non-zeros and merged columns.
func (t *stretch) measure(target []int32) {
	store := t.store.(sparseStorage)
	for i := t.from; i < t.to; i++ {
		columns, _ := store.span(t.position(i))
		shared := 0
		for _, j := range columns {
			shared += int(^uint32(target[j]) >> 31)
		}
		merged := min(1, len(columns)-shared)
		t.entry, t.merged, t.longest = t.entry+shared+merged, t.merged+merged, max(t.longest, len(columns))
	}
}

// fill writes a stretch. No other reads the marks that it replaces, since those columns
// are in one row only.
func (s *csr[T]) fill(t *stretch, m *presolve.Map) {
	store, at, merged := t.store.(sparseStorage), t.entry, int32(t.merged)
	values, singles := make([]float64, t.longest), make([]int32, t.longest)
	for i := t.from; i < t.to; i++ {
		columns, from := store.span(t.position(i))
		store.widen(values[:len(columns)], from)
		n := 0
		for k, j := range columns {
			if target := m.Target[j]; target >= 0 {
				s.Columns[at], s.Values[at] = target, T(values[k])
				at++
			} else {
				singles[n], values[n] = j, values[k]
				n++
			}
		}
		if n > 0 {
			length := vec.Norm(values[:n])
			for k, j := range singles[:n] {
				m.Part[presolve.Single-m.Target[j]] = values[k] / cmp.Or(length, 1)
				m.Target[j] = merged
			}
			if m.Scales != nil {
				m.Scales[merged], length = length, 1
			}
			s.Columns[at], s.Values[at] = merged, T(length)
			at, merged = at+1, merged+1
		}
		s.Offsets[t.row+i-t.from+1] = at
	}
}
