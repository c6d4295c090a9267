package kernels

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
)

// A pass over all rows may visit them in any fixed order. This file chooses the one that is read
// fastest, the visiting order, and plans the prefetches. A batch is visited in its own order.

// planOrder chooses between the rows' own order and that of streamedRow. With a score for each
// class it is always their own, since the hints find a row in the record by its number.
func (d *definition) planOrder() {
	m := d.matrix
	d.regular = m.Consecutive() && !m.Sparse()
	d.streaming = d.regular && !d.loss.PerClass() && gainsFromStreaming(m, d.tier)
}

// sortShortRows makes the visiting order that of sortByLength, where that pays over many passes.
func (d *definition) sortShortRows() {
	if m := d.matrix; m.Sparse() && m.RowElements() <= shortSparseRow && !d.loss.PerClass() {
		d.sorted = sortByLength(m)
	}
}

// reorders reports whether the visiting order differs from the rows' own.
func (d *definition) reorders() bool { return d.streaming || d.sorted.places != nil }

// visitedRow returns the number of the row that is visited i-th.
func (d *definition) visitedRow(i int) int {
	switch {
	case d.streaming:
		return streamedRow(i, d.matrix.Rows())
	case d.sorted.places != nil:
		return i&^(sortWindow-1) + int(d.sorted.places[i])
	}
	return i
}

// streamedRow returns the row that a streaming pass visits i-th. The matrix is cut into as many
// parts as the kernels have rows in flight, and the parts take turns. Each row pointer then moves
// steadily through memory, which the CPU's own prefetcher follows better than any prefetch
// instructions. The rows that are left over come last.
func streamedRow(i, rows int) int {
	part := rows / block.Group
	if i >= part*block.Group {
		return i
	}
	return i%block.Group*part + i/block.Group
}

// gainsFromStreaming reports whether evenly spaced rows are read faster in the order of streamedRow.
// Wide rows always are. Narrow ones are only if they come from memory rather than from cache,
// and on a tier whose own prefetches cannot keep up.
func gainsFromStreaming(m *matrix.Matrix, tier *block.Table) bool {
	bytes := m.RowBytes()
	return bytes > matrix.NarrowRowBytes || tier.Streams && bytes >= cacheLine && outgrowsCache(m)
}

// outgrowsCache reports whether a dense matrix is too large to stay in cache between passes.
func outgrowsCache(m *matrix.Matrix) bool {
	const cacheBytes = 2 << 20
	return m.Rows() > cacheBytes/m.RowBytes()
}

const (
	// shortSparseRow is the most non-zeros in an average row for which sortByLength pays.
	// Longer rows gain more from being read in their stored order.
	shortSparseRow = 32
	// sortWindow is the number of neighbouring rows that are sorted together. They are few, so
	// that memory is still read nearly in order.
	sortWindow = 64
)

// sortedRows is the visiting order of rows that are sorted by length.
type sortedRows struct {
	positions []int
	places    []uint8 // each row's number, counted from the start of its window
}

// sortByLength returns the rows of a sparse matrix, with each window sorted by the number of
// non-zeros. A row's loop then mostly runs as often as the one before, which the branch
// predictor gets right.
func sortByLength(m *matrix.Matrix) sortedRows {
	const longest = 63 // longer rows count as this long
	store := m.SparseRows()
	length := func(row int) int { return min(len(store.ColumnsAt(m.Position(row))), longest) }
	sorted := sortedRows{positions: make([]int, m.Rows()), places: make([]uint8, m.Rows())}
	for first := 0; first < m.Rows(); first += sortWindow {
		end := min(first+sortWindow, m.Rows())
		// A counting sort: next[n] is where the next row of length n goes.
		next := [longest + 2]int{first}
		for row := first; row < end; row++ {
			next[length(row)+1]++
		}
		for n := range longest {
			next[n+1] += next[n]
		}
		for row := first; row < end; row++ {
			n := length(row)
			sorted.positions[next[n]] = m.Position(row)
			sorted.places[next[n]] = uint8(row - first)
			next[n]++
		}
	}
	return sorted
}

// positionOf returns the position of a batch's i-th row. A nil batch is all rows in visiting order.
func (d *definition) positionOf(batch []int, i int) int {
	m := d.matrix
	switch {
	case batch != nil:
		return m.Position(batch[i])
	case d.sorted.positions != nil:
		return d.sorted.positions[i]
	default:
		return m.Position(d.visitedRow(i))
	}
}

// positionsOf fills dst with positionOf for the batch's rows from first on. For a nil batch,
// first must be a multiple of block.Group.
func (d *definition) positionsOf(dst, batch []int, first int) {
	m := d.matrix
	switch {
	case batch != nil:
		for i, row := range batch[first:][:len(dst)] {
			dst[i] = m.Position(row)
		}
	case d.sorted.positions != nil:
		copy(dst, d.sorted.positions[first:])
	case d.streaming: // a group at a time, with a row from each part
		stride := m.Stride()
		part := m.Rows() / block.Group * stride
		at := m.Position(first / block.Group)
		for ; len(dst) >= block.Group; dst = dst[block.Group:] {
			dst[0], dst[1], dst[2], dst[3] = at, at+part, at+2*part, at+3*part
			at += stride
			first += block.Group
		}
		for i := range dst {
			dst[i] = m.Position(streamedRow(first+i, m.Rows()))
		}
	default:
		m.Positions(dst, first)
	}
}

// A prefetchPlan says which rows the kernels prefetch, and in which stage. The zero value
// prefetches nothing.
type prefetchPlan struct {
	distance                   int // in rows ahead; a multiple of block.Group
	whileScoring, whileSumming bool
	inStoredOrder              bool // count the distance in stored order, not in visiting order
}

// planPrefetch sets the plans for a list of rows and for all rows.
func (d *definition) planPrefetch() {
	const (
		distanceBytes = 4 << 10          // enough to cover memory's latency
		narrowBytes   = 8 * block.Narrow // in the widest row of float64 that the narrow kernels take
	)
	m, bytes := d.matrix, d.matrix.RowBytes()
	groupBytes := max(bytes, cacheLine) * block.Group
	d.prefetch.listed = prefetchPlan{
		distance:     (1 + distanceBytes/(groupBytes+1)) * block.Group,
		whileScoring: true,
		whileSumming: m.Sparse() || bytes > cacheLine && bytes <= narrowBytes,
	}
	switch {
	case m.Sparse() && bytes <= matrix.NarrowRowBytes: // fetch the next window of sortByLength
		d.prefetch.all = prefetchPlan{distance: sortWindow, whileScoring: true, whileSumming: true, inStoredOrder: true}
	case m.Sparse() && m.Consecutive(): // given no rows, the kernels fetch what is stored next
		d.prefetch.all = prefetchPlan{}
	case !d.regular:
		d.prefetch.all = d.prefetch.listed
	case d.streaming || m.LikelyCached(): // the CPU's own prefetcher does better
		d.prefetch.all = prefetchPlan{}
	default: // keep memory busy with the next block
		d.prefetch.all = prefetchPlan{distance: d.blockRows, whileScoring: true, whileSumming: true}
	}
}
