package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/qr"
)

// outlying is how many times its column's typical size a cell may be before its row is an outlier.
const outlying = 1e3

// A rowReader reads the exact factor's columns of the objectives' rows, a block at a time, with
// the state of their losses at the current point.
type rowReader struct {
	*Model
	*columns
	table hint.Table
	ones  []float64
	// count is the number of rows in the block, and terms says whose each is.
	count int
	terms []int
	// excess is 1 for an ordinary row. For an outlier it is the factor that would make it ordinary.
	excess []float64

	// The pass under way: the terms that it reads, or nil for all, and its place.
	shares            []float64
	stride, term, row int
	batch             []int
}

func newRowReader(m *Model) *rowReader {
	c := m.exactColumns()
	r := &rowReader{
		Model:   m,
		columns: c,
		table:   hint.NewTable(qr.BlockRows, m.outputs, len(c.features)),
		ones:    make([]float64, qr.BlockRows),
		terms:   make([]int, qr.BlockRows),
		excess:  make([]float64, qr.BlockRows),
		batch:   make([]int, 0, qr.BlockRows),
	}
	vec.Fill(r.ones, 1)
	if c.centre == nil {
		r.start(nil, 1+int(m.TotalRows()/qr.BlockRows))
		r.fill()
		c.survey(r)
	}
	return r
}

// start begins a pass over every stride-th row of the terms that have a share.
func (r *rowReader) start(shares []float64, stride int) {
	r.shares, r.stride = shares, stride
	r.term, r.row = 0, 0
}

// fill reads the next block as it is stored.
func (r *rowReader) fill() {
	r.count = 0
	for r.term < len(r.Terms) && r.count < qr.BlockRows {
		rows := r.Terms[r.term].Rows
		if r.row >= rows || r.shares != nil && r.shares[r.term] == 0 {
			r.term++
			r.row = 0
			continue
		}
		r.batch = r.batch[:0]
		for ; r.row < rows && r.count+len(r.batch) < qr.BlockRows; r.row += r.stride {
			r.terms[r.count+len(r.batch)] = r.term
			r.batch = append(r.batch, r.row)
		}
		r.sources[r.term].Rows(r.table.From(r.count), r.slots, r.Here.X, r.batch, r.Stage == problem.Precise)
		r.count += len(r.batch)
	}
	r.Read += int64(r.count)
}

// next reads the next block and centres it. It reports false at the end, or once the run is interrupted.
func (r *rowReader) next() bool {
	r.fill()
	excess := r.excess[:r.count]
	vec.Fill(excess, 1)
	for k := range r.list {
		if r.isIntercept(k) {
			continue
		}
		cells, centre := r.cells(k), r.centre[k]
		limit := outlying * r.typical[k]
		for row, cell := range cells {
			cells[row] = cell - centre
			if size := math.Abs(cell - centre); size > limit {
				excess[row] = max(excess[row], size/limit)
			}
		}
	}
	return r.count > 0 && !r.Interrupted()
}

func (r *rowReader) isIntercept(k int) bool { return k == 0 && r.intercept }

// cells returns the block's cells in the k-th of the columns.
func (r *rowReader) cells(k int) []float64 {
	if r.isIntercept(k) {
		return r.ones[:r.count]
	}
	return r.table.Cells(k - len(r.list) + len(r.columns.features))[:r.count]
}

// mass returns a row's factor in the sum of the objectives under some shares.
func (r *rowReader) mass(shares []float64, row int) float64 {
	i := r.terms[row]
	return shares[i] * r.table.Weights()[row] / float64(r.Terms[i].Rows)
}

// saturates reports whether a row's loss falls to 0 as its margins grow.
func (r *rowReader) saturates(row int) bool { return r.outputs > 1 || r.table.Labels()[row] != 0 }

// side returns the direction, +1 or −1, in which an output's score lowers a row's loss for ever, or
// 0 if there is none.
func (r *rowReader) side(row, output int) float64 {
	switch label := r.table.Labels()[row]; {
	case r.outputs == 1:
		return label
	case output == int(label):
		return 1
	}
	return -1
}

// slopeSize returns the largest of a row's slopes.
func (r *rowReader) slopeSize(row int) (size float64) {
	for k := range r.outputs {
		size = max(size, math.Abs(r.table.Slopes(k)[row]))
	}
	return size
}

// dropSaturated zeroes the curvature of the block's rows that are classified so surely that their
// slope, times their mass and excess, is below a cutoff. With several classes it zeroes the probabilities of
// the rival classes that are so unlikely. It returns how many it dropped that were not zero.
func (r *rowReader) dropSaturated(shares []float64, cutoff float64) (dropped int) {
	for row, label := range r.table.Labels()[:r.count] {
		mass := r.mass(shares, row) * r.excess[row]
		for k := range r.outputs {
			slope, curvature := r.table.Slopes(k)[row], &r.table.Curvatures(k)[row]
			isLabel := r.outputs > 1 && k == int(label)
			if r.saturates(row) && !isLabel && *curvature != 0 && mass*math.Abs(slope) < cutoff {
				*curvature = 0
				dropped++
			}
		}
	}
	return dropped
}

// scoreChanges sets dst[k] to what a step d does to output k's scores in the block, through the
// factor's columns alone.
func (r *rowReader) scoreChanges(dst [][]float64, d []float64) {
	for output, changes := range dst {
		changes = changes[:r.count]
		own, shift := r.block(d, output), 0.0
		clear(changes)
		for k, j := range r.list {
			floats.AddScaled(changes, own[j], r.cells(k))
			shift += own[j] * r.centre[k]
		}
		floats.AddConst(shift, changes)
	}
}

// move returns the size of a row's score change, or 0 if the row has no curvature. With several
// outputs it is the largest difference between the changes of the classes that have a probability.
func (r *rowReader) move(changes [][]float64, row int) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	if r.outputs == 1 {
		low, high = 0, 0
	}
	for k, change := range changes {
		if r.table.Curvatures(k)[row] != 0 {
			low = min(low, change[row])
			high = max(high, change[row])
		}
	}
	return max(0, high-low)
}

// margin returns a row's margin against output k under some scores: how far its label is ahead.
// It is 0 for the label itself, and for a loss that no score lowers for ever.
func (r *rowReader) margin(scores [][]float64, row, k int) float64 {
	label := r.table.Labels()[row]
	if r.outputs == 1 {
		return label * scores[0][row]
	}
	return scores[int(label)][row] - scores[k][row]
}
