package encode

import (
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/kernels"
)

// buildSet returns the file's set. If isShard is set, it is no error that every row is dropped,
// since other shards may have rows.
func (m *mapping) buildSet(isShard bool) (Set, error) {
	if m.features == 0 {
		return Set{}, errNoFeatures
	}
	if err := m.limits.CheckColumns(uint64(m.features)); err != nil {
		return Set{}, err
	}
	set, err := m.columns()
	if err != nil {
		return Set{}, err
	}
	keep, incomplete := m.completeRows()
	total := m.tallyFeatures(keep, incomplete)
	if err := m.reportMissing(keep, total.Missing, incomplete); err != nil {
		return Set{}, err
	}
	if total.Missing > 0 && m.policy() == schema.MissingMean && m.schema == nil {
		set.Filled = m.missingCells(keep)
	}

	rows := m.Rows
	if slices.Contains(keep, false) {
		var keptRows []int
		for i, kept := range keep {
			if kept {
				keptRows = append(keptRows, i)
			}
		}
		rows = len(keptRows)
		if rows == 0 && isShard {
			m.warn("dropped all %d rows of this shard, which lack a value: %v", m.Rows, m.causesOfDropping())
			return emptySet(m.to, m.outline())
		}
		m.warnAtEnd("dropped", m.Rows-rows, m.causesOfDropping(), m.warnOfDropped)
		if rows == 0 {
			m.past.noRowsLeft = m.noRowsLeft()
			return emptySet(m.to, m.outline())
		}
		set.pick(keptRows)
	}
	m.past.keptRows += rows

	switch {
	case m.IsMapped() && (total.Missing == 0 || m.policy() == schema.MissingDrop): // means cannot be written to the file
		set.X, err = m.mappedMatrix(set.Kept)
	case m.prefersCodes(rows, total):
		set.X, err = m.mixedMatrix(keep, rows, total)
	default:
		sparse := table.PreferSparse(rows, m.features, total.NonZeros, total.Width)
		set.X, err = m.denseOrSparse(keep, rows, total, sparse)
	}
	return set, err
}

// denseOrSparse returns the matrix of the kept rows, of which there are rows. It uses the
// table's own memory if that already has the right layout, and otherwise copies.
func (m *mapping) denseOrSparse(keep []bool, rows int, total table.Tally, sparse bool) (*kernels.Matrix, error) {
	if rows == m.Rows && m.storeIsMatrix(sparse) {
		return m.wrap(sparse)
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

// keepsTallies reports whether every stored non-zero and every code becomes one non-zero
// feature, so that the features need not be counted anew.
func (m *mapping) keepsTallies() bool {
	return !m.Indexed && m.Missing == 0 && m.unseen == nil && !slices.Contains(m.target, -1)
}

// completeRows returns which rows have a value in every required column, and how many such
// values are missing.
func (m *mapping) completeRows() (keep []bool, missing int) {
	keep = slices.Repeat([]bool{true}, m.Rows)
	for _, c := range m.required() {
		for i, v := range c.Values {
			if math.IsNaN(v) {
				keep[i] = false
				missing++
			}
		}
	}
	return keep, missing
}

// tallyFeatures changes each block's tally from one of its stored numbers to one of its
// features, and returns their total. The width and the non-zeros are those of the kept rows,
// while missing numbers are counted in all rows. Under MissingDrop, it clears keep for the
// rows with a missing number. incomplete is the count from completeRows.
func (m *mapping) tallyFeatures(keep []bool, incomplete int) (total table.Tally) {
	// A pass over the rows is avoided where the tallies from reading still hold.
	stillValid := incomplete == 0 && (m.isIdentity() || m.keepsTallies())
	if m.IsMapped() {
		stillValid = m.Missing == 0 // it is then used in place, which needs no width or non-zeros
	}
	if stillValid {
		for _, k := range m.Blocks {
			k.NonZeros += len(k.Codes) // each code becomes an indicator
		}
	} else {
		dropsRows := m.policy() == schema.MissingDrop
		m.EachBlock(m.threads, func(_ int, k *table.Block, first int) {
			k.Tally = table.Tally{Width: table.ByteWide}
			k.Each(func(i int, r *table.Row) {
				missing := m.translate(r, k, i)
				k.Missing += missing
				if missing > 0 && dropsRows {
					keep[first+i] = false
				}
				if keep[first+i] {
					k.Width = table.WidthFor(r.Values, k.Width)
					k.NonZeros += len(r.Values)
				}
			})
		})
	}
	for _, k := range m.Blocks {
		total.Add(k.Tally)
	}
	return total
}

// reportMissing returns an error if the policy cannot deal with that many missing values in
// the features and in the required columns. It warns if means will replace some.
func (m *mapping) reportMissing(keep []bool, inFeatures, inRequired int) error {
	switch policy := m.policy(); {
	case policy == schema.MissingError && inFeatures+inRequired > 0:
		return m.refusal([]problem{m.missingProblem(m.missingByColumn())})
	case policy == schema.MissingMean && inFeatures > 0 && m.to.Means == nil:
		return fmt.Errorf("%d values are missing, and the model holds no means; fit it with --missing mean, or pass --missing drop", inFeatures)
	case policy == schema.MissingMean && inFeatures > 0:
		if filled := m.filledByColumn(keep); filled != nil {
			m.warnAtEnd("means", filled.total(), filled, m.warnOfMeans)
		}
	}
	return nil
}

func (f *File) warnOfDropped(rows int, byColumn missingCounts) {
	f.warn("dropped %d of %d rows that lack a value: %v", rows, f.RowsSoFar(), byColumn)
}

func (f *File) warnOfMeans(numbers int, byColumn missingCounts) {
	f.warn("put their column's mean in place of %d missing numbers: %v", numbers, byColumn)
}

// storeIsMatrix reports whether the table's memory can serve as the matrix without a copy. It
// must be one segment that holds exactly the features, and every block must have the wanted layout.
func (m *mapping) storeIsMatrix(sparse bool) bool {
	whole, _ := m.Whole()
	otherLayout := func(k *table.Block) bool { return k.Sparse != sparse || !sparse && k.Cols != m.features }
	return whole != nil && m.isIdentity() && !slices.ContainsFunc(m.Blocks, otherLayout)
}

// wrap returns the table's memory as a matrix. storeIsMatrix must be true.
func (m *mapping) wrap(sparse bool) (*kernels.Matrix, error) {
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
