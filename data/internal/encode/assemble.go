package encode

import (
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/kernels"
)

// This file builds dense, sparse and mapped matrices; mixed.go builds the others.

// denseOrSparse returns the matrix of the kept rows, of which there are rows. It uses the
// table's own memory if that already has the right layout, and otherwise copies.
func (m *mapping) denseOrSparse(keep []bool, rows int, total table.Tally, sparse bool) (*kernels.Matrix, error) {
	if rows == m.Rows && m.storeIsMatrix(sparse) {
		return m.storeAsMatrix(sparse)
	}
	return m.assemble(keep, rows, total, sparse)
}

// isIdentity reports whether the stored columns are exactly the features, in the same order,
// with no text and no missing number.
func (m *mapping) isIdentity() bool {
	first := m.Blocks[0].First
	for j := range m.features {
		if first+j >= len(m.target) || m.target[first+j] != int32(j) {
			return false
		}
	}
	return m.Missing == 0 && len(m.levels) == 0 &&
		!slices.ContainsFunc(m.Blocks, func(k *table.Block) bool { return k.First != first || k.Cols > m.features })
}

// storeIsMatrix reports whether the table's memory can serve as the matrix without a copy. It
// must be one segment that holds exactly the features, and every block must have the wanted layout.
func (m *mapping) storeIsMatrix(sparse bool) bool {
	whole, _ := m.Whole()
	otherLayout := func(k *table.Block) bool { return k.Sparse != sparse || !sparse && k.Cols != m.features }
	return whole != nil && m.isIdentity() && !slices.ContainsFunc(m.Blocks, otherLayout)
}

// storeAsMatrix returns the table's memory as a matrix. storeIsMatrix must be true.
func (m *mapping) storeAsMatrix(sparse bool) (*kernels.Matrix, error) {
	values, columns := m.Whole()
	if !sparse {
		return denseOf(values, m.Rows, m.features)
	}
	offsets := make([]int, 1, m.Rows+1)
	for _, k := range m.Blocks {
		start := offsets[len(offsets)-1]
		for _, end := range k.Ends {
			offsets = append(offsets, start+end)
		}
	}
	return sparseOf(values, m.Rows, m.features, offsets, columns)
}

// assemble copies the kept rows to a new matrix. It releases each block's memory once that
// block is copied, so that the table and the matrix are not both in memory in full.
func (m *mapping) assemble(keep []bool, rows int, total table.Tally, sparse bool) (*kernels.Matrix, error) {
	const columnIndexBytes = 4
	size := float64(rows) * float64(m.features) // a float64 cannot overflow
	bytesEach := total.Width
	if sparse {
		size = float64(total.NonZeros)
		bytesEach += columnIndexBytes
	}
	if err := m.limits.CheckBytes(size * float64(bytesEach)); err != nil {
		return nil, err
	}
	values := table.MakeValues(total.Width, int(size))
	var offsets []int
	var columns []int32
	if sparse {
		offsets = make([]int, rows+1)
		columns = make([]int32, total.NonZeros)
	}

	// Knowing where each block's rows and values start lets the blocks be copied in parallel.
	rowAt := m.firstRows(keep)
	valueAt := make([]int, len(m.Blocks)+1)
	for b, k := range m.Blocks {
		if sparse {
			valueAt[b+1] = valueAt[b] + k.NonZeros
		} else {
			valueAt[b+1] = rowAt[b+1] * m.features
		}
	}
	identity := m.isIdentity()
	m.EachBlock(m.threads, func(b int, k *table.Block, first int) {
		defer k.Values.Discard()
		defer vec.Discard(k.Columns)
		defer vec.Discard(k.Codes)
		out := values.Slice(valueAt[b], valueAt[b+1])
		out.Populate()
		sameLayout := identity && !sparse && !k.Sparse && k.Cols == m.features
		keepsEveryRow := k.Values.Len() == out.Len()
		if sameLayout && keepsEveryRow && k.Values.Width() <= total.Width {
			k.Values.CopyTo(out)
			return
		}
		next, at := rowAt[b], valueAt[b] // the next row and the next value to write
		k.Each(func(i int, r *table.Row) {
			if !keep[first+i] {
				return
			}
			m.translate(r, k, i)
			if sparse {
				values.Put(at, r.Values)
				at += copy(columns[at:], r.Columns)
				offsets[next+1] = at
			} else {
				values.Scatter(next*m.features, r)
			}
			next++
		})
	})
	if sparse {
		return sparseOf(values, rows, m.features, offsets, columns)
	}
	return denseOf(values, rows, m.features)
}

// firstRows returns, for each block, the row of the matrix where its kept rows start. One more
// element holds the number of all kept rows.
func (m *mapping) firstRows(keep []bool) []int {
	rowAt := make([]int, len(m.Blocks)+1)
	for b, k := range m.Blocks {
		rowAt[b+1] = rowAt[b]
		for _, kept := range keep[:k.Rows] {
			if kept {
				rowAt[b+1]++
			}
		}
		keep = keep[k.Rows:]
	}
	return rowAt
}

// mappedMatrix returns a matrix that reads the features from the mapped file. It has the given
// rows, or all if rows is nil.
func (m *mapping) mappedMatrix(rows []int) (*kernels.Matrix, error) {
	v := m.View
	v.Columns = make([]int, m.features)
	for stored, feature := range m.target {
		if feature >= 0 {
			v.Columns[feature] = stored
		}
	}
	x := (*kernels.Matrix)(matrix.NewMapped(v, m.Rows, m.width))
	if rows == nil {
		return x, nil
	}
	return x.Select(rows)
}

func denseOf(values table.Values, rows, cols int) (*kernels.Matrix, error) {
	switch v := values.(type) {
	case table.Slice[uint8]:
		return kernels.NewDense(rows, cols, []uint8(v))
	case table.Slice[float32]:
		return kernels.NewDense(rows, cols, []float32(v))
	}
	return kernels.NewDense(rows, cols, []float64(values.(table.Slice[float64])))
}

func sparseOf(values table.Values, rows, cols int, offsets []int, columns []int32) (*kernels.Matrix, error) {
	switch v := values.(type) {
	case table.Slice[uint8]:
		return kernels.NewCSR(rows, cols, offsets, columns, []uint8(v))
	case table.Slice[float32]:
		return kernels.NewCSR(rows, cols, offsets, columns, []float32(v))
	}
	return kernels.NewCSR(rows, cols, offsets, columns, []float64(values.(table.Slice[float64])))
}
