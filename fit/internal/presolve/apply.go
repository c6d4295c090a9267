package presolve

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Apply returns copies of sparse matrices with their columns renumbered. It also completes the map,
// by giving each row that needs one a merged column, so it must be called once, before Expand
// or Reduce. The copies are views of one storage, in the widest of the matrices' element types.
func (m *Map) Apply(matrices []*matrix.Matrix, threads int) []*matrix.Matrix {
	var all *matrix.Matrix
	switch matrix.WidestElement(matrices) {
	case 1:
		all = renumber[uint8](m, matrices, threads)
	case 4:
		all = renumber[float32](m, matrices, threads)
	default:
		all = renumber[float64](m, matrices, threads)
	}
	views := make([]*matrix.Matrix, len(matrices))
	first := 0
	for k, a := range matrices {
		views[k] = all.Slice(first, first+a.Rows())
		first += a.Rows()
	}
	return views
}

// A rowRange is some rows of one matrix, which one thread renumbers.
type rowRange struct {
	source   *matrix.Matrix
	from, to int

	// What measure finds.
	entries int // non-zeros after renumbering
	merged  int // rows that get a merged column
	longest int // non-zeros in the longest row, before renumbering

	// Where the range's rows, non-zeros and merged columns start in the result.
	firstRow, firstEntry, firstMerged int
}

// renumber copies the matrices into one, in two passes: the first finds where each range of
// rows goes, and the second writes it there.
func renumber[T matrix.Element](m *Map, matrices []*matrix.Matrix, threads int) *matrix.Matrix {
	const rangeRows = 2048
	var ranges []rowRange
	for _, a := range matrices {
		for from := 0; from < a.Rows(); from += rangeRows {
			ranges = append(ranges, rowRange{source: a, from: from, to: min(from+rangeRows, a.Rows())})
		}
	}
	job := team.Job{Do: func(k int) { ranges[k].measure(m.Target) }}
	job.Run(len(ranges), threads)

	var rows, entries, longest int
	for k := range ranges {
		r := &ranges[k]
		r.firstRow = rows
		r.firstEntry = entries
		r.firstMerged = m.Width
		rows += r.to - r.from
		entries += r.entries
		m.Width += r.merged
		longest = max(longest, r.longest)
	}
	m.Width = max(m.Width, 1) // a matrix needs a column
	if _, holdsNorms := any(T(0)).(float64); !holdsNorms && m.Width > m.Shared {
		m.Scales = slices.Repeat([]float64{1}, m.Width)
	}

	dst := block.CSR[T]{
		Offsets: vec.Large[int](rows + 1),
		Columns: vec.Large[int32](entries),
		Values:  vec.Large[T](entries),
	}
	job.Do = func(k int) { writeRange(&dst, &ranges[k], m) }
	job.Run(len(ranges), threads)
	return matrix.AdoptCSR(dst, m.Width, longest)
}

// measure counts the range's non-zeros and merged columns.
func (r *rowRange) measure(target []int32) {
	store := r.source.SparseRows()
	for i := r.from; i < r.to; i++ {
		columns := store.ColumnsAt(r.source.Position(i))
		shared := 0
		for _, j := range columns {
			shared += int(^uint32(target[j]) >> 31) // 1 if target[j] >= 0, without a branch
		}
		merged := min(1, len(columns)-shared)
		r.entries += shared + merged
		r.merged += merged
		r.longest = max(r.longest, len(columns))
	}
}

// writeRange writes a range's rows to dst. It replaces the marks in m.Target of the columns that it
// merges. No other thread reads those, since each such column is in one row only.
func writeRange[T matrix.Element](dst *block.CSR[T], r *rowRange, m *Map) {
	store := r.source.SparseRows()
	at := r.firstEntry
	merged := int32(r.firstMerged)
	values := make([]float64, r.longest)
	singles := make([]int32, r.longest)
	for i := r.from; i < r.to; i++ {
		// Write the shared columns. Collect the other n in singles, and their values at the
		// front of values.
		position := r.source.Position(i)
		store.ValuesAt(values, position)
		n := 0
		for k, j := range store.ColumnsAt(position) {
			if target := m.Target[j]; target >= 0 {
				dst.Columns[at], dst.Values[at] = target, T(values[k])
				at++
			} else {
				singles[n], values[n] = j, values[k]
				n++
			}
		}
		if n > 0 {
			value := m.merge(merged, singles[:n], values[:n])
			dst.Columns[at], dst.Values[at] = merged, T(value)
			at++
			merged++
		}
		dst.Offsets[r.firstRow+i-r.from+1] = at
	}
}

// merge records that one row's single columns, which hold the given values, become the new
// column merged. It returns the value to store there: their norm, or 1 if Scales holds that.
func (m *Map) merge(merged int32, singles []int32, values []float64) float64 {
	norm := vec.Norm(values)
	for k, j := range singles {
		m.Part[firstSingle-m.Target[j]] = values[k] / cmp.Or(norm, 1)
		m.Target[j] = merged
	}
	if m.Scales == nil {
		return norm
	}
	m.Scales[merged] = norm
	return 1
}
