package kernels

import "github.com/asmop-go/asmop/internal/block"

// A pass over all rows may visit them in any fixed order, and each storage picks
// the one that it reads fastest.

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

// perRow is one number for each row, in both orders that passes use.
type perRow struct{ byRow, byVisit []float64 }

func (v *perRow) arrange(rowAt func(int) int) {
	v.byVisit = make([]float64, len(v.byRow))
	for i := range v.byVisit {
		v.byVisit[i] = v.byRow[rowAt(i)]
	}
}

// planOrder fixes the visiting order.
func (d *definition) planOrder() {
	m := d.matrix
	rowAt := m.store.arrange(m)
	d.labels.arrange(rowAt)
	d.weights.arrange(rowAt)
	if m.index != nil || m.store.sparse() {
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
	default:
		return m.position(streamed(i, m.rows))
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
	default: // streamed, a group at a time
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
func planPrefetch(m *Matrix, blockRows int) (all, listed prefetchPlan) {
	const (
		distance = 4 << 10 // bytes
		narrow   = 512     // bytes in a row whose link and sum take as long as its read
	)
	_, bytes := m.store.footprint()
	listed = prefetchPlan{distance: (1 + distance/(max(bytes, 64)*block.Group+1)) * block.Group, scoring: true, summing: m.store.sparse()}
	switch {
	case m.store.sparse() && bytes <= narrow:
		return prefetchPlan{distance: sortWindow, scoring: true, summing: true, stored: true}, listed
	case m.store.sparse() || m.index != nil:
		return listed, listed
	case bytes <= narrow: // keep memory busy with the next block
		return prefetchPlan{distance: blockRows, summing: true}, listed
	}
	return prefetchPlan{}, listed
}
