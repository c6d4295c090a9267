package kernels

import (
	"github.com/asmop-go/asmop/internal/block"
)

// A pass over all rows may visit them in any fixed order, and takes the one
// that is read fastest.

// streamed returns the dense row that is visited i-th. The matrix is cut into as
// many parts as the kernels have rows in flight, and the parts take turns. Each
// row pointer then moves steadily through memory, which the CPU's own prefetcher
// follows better than anything a program can ask for.
func streamed(i, rows int) int {
	part := rows / block.Group
	if i >= part*block.Group {
		return i
	}
	return i%block.Group*part + i/block.Group
}

// narrowRow is the bytes in a row whose link and sum take as long as its read. Unless
// they are streamed, such rows are read in their own order, a block ahead.
const narrowRow = 512

// streams reports whether a pass over all of m is in the order of streamed. Narrow rows gain from
// it only where they come from memory, and on a tier whose own prefetches cannot keep up.
func streams(m *Matrix, tier *block.Table) bool {
	const cacheLine = 64
	_, bytes := m.store.footprint()
	return m.index == nil && !m.store.sparse() && (bytes > narrowRow || tier.Streams && bytes >= cacheLine && m.rows > cachedBytes/bytes)
}

// perRow is one number for each row, in both orders that passes use.
type perRow struct{ byRow, byVisit []float64 }

func (v *perRow) arrange(rowAt func(int) int) {
	if v.byVisit = v.byRow; rowAt == nil {
		return
	}
	v.byVisit = make([]float64, len(v.byRow))
	for i := range v.byVisit {
		v.byVisit[i] = v.byRow[rowAt(i)]
	}
}

// planOrder fixes the visiting order.
func (d *definition) planOrder() {
	m := d.matrix
	var rowAt func(i int) int
	switch s, sparse := m.store.(sparseStorage); {
	case d.loss == Softmax: // its hints look rows up in the record
	case streams(m, d.tier):
		d.streaming, rowAt = true, func(i int) int { return streamed(i, m.rows) }
	case sparse:
		rowAt = s.arrange(m)
	}
	d.labels.arrange(rowAt)
	d.weights.arrange(rowAt)
	if rowAt != nil && !d.streaming {
		d.order = make([]int, m.rows)
		for i := range d.order {
			d.order[i] = m.position(rowAt(i))
		}
	}
}

// positionOf returns the position of a batch's i-th row.
func (d *definition) positionOf(batch []int, i int) int {
	switch m := d.matrix; {
	case batch != nil:
		return m.position(batch[i])
	case d.order != nil:
		return d.order[i]
	case d.streaming:
		return m.position(streamed(i, m.rows))
	default:
		return m.position(i)
	}
}

// locate sets positions to those of the batch's rows from first on. A nil batch
// is all rows in visiting order, and first is then a multiple of block.Group.
func (d *definition) locate(positions, batch []int, first int) {
	m := d.matrix
	switch {
	case batch != nil:
		for i, row := range batch[first:][:len(positions)] {
			positions[i] = m.position(row)
		}
	case d.order != nil:
		copy(positions, d.order[first:])
	case m.index != nil:
		origin, stride := m.origin, m.stride
		for i, row := range m.index[first:][:len(positions)] {
			positions[i] = origin + row*stride
		}
	case !d.streaming:
		for i := range positions {
			positions[i] = m.origin + (first+i)*m.stride
		}
	default: // a group at a time
		stride := m.stride
		at, part := m.origin+first/block.Group*stride, m.rows/block.Group*stride
		for ; len(positions) >= block.Group; positions = positions[block.Group:] {
			positions[0], positions[1], positions[2], positions[3] = at, at+part, at+2*part, at+3*part
			at += stride
			first += block.Group
		}
		for i := range positions {
			positions[i] = m.position(streamed(first+i, m.rows))
		}
	}
}

// A prefetchPlan says which rows the kernels prefetch, and in which stage.
type prefetchPlan struct {
	distance         int // rows ahead; a multiple of block.Group
	scoring, summing bool
	stored           bool // count the distance in stored order, not in visiting order
}

// planPrefetch returns the plans for all rows and for a list of rows.
func planPrefetch(m *Matrix, blockRows int, streaming bool) (all, listed prefetchPlan) {
	const distance = 4 << 10 // bytes
	_, bytes := m.store.footprint()
	listed = prefetchPlan{distance: (1 + distance/(max(bytes, 64)*block.Group+1)) * block.Group, scoring: true, summing: m.store.sparse() || bytes > 64 && bytes <= 8*block.Narrow}
	switch {
	case m.store.sparse() && bytes <= narrowRow:
		return prefetchPlan{distance: sortWindow, scoring: true, summing: true, stored: true}, listed
	case m.store.sparse() || m.index != nil:
		return listed, listed
	case !streaming: // keep memory busy with the next block
		return prefetchPlan{distance: blockRows, scoring: true, summing: true}, listed
	}
	return prefetchPlan{}, listed
}
