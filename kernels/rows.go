package kernels

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

func (o hints) Rows(dst hint.Table, slots []int32, x []float64, batch []int, precise bool) {
	o.enter(x, batch)
	defer o.leave()
	p := o.pass
	p.x.load(&o.definition, x)
	p.work = 0
	p.reserve(1)
	for r, row := range batch {
		dst.Labels()[r] = o.labels.byRow[row]
		dst.Weights()[r] = o.weightOf(row)
	}
	o.matrix.Guard(func() {
		p.writer.writeCells(o.Objective, dst, slots, batch)
		for first := 0; first < len(batch); first += block.Lanes {
			o.writeScores(dst.From(first), batch[first:min(first+block.Lanes, len(batch))], precise)
		}
	})
	if o.loss.PerClass() {
		writeProbabilities(dst, len(batch), o.outputs)
		return
	}
	for first := 0; first < len(batch); first += block.Lanes {
		o.writeDerivatives(dst.From(first), min(block.Lanes, len(batch)-first))
	}
	labels := dst.Labels()[:len(batch)]
	if o.loss.Direction == nil {
		clear(labels)
		return
	}
	for r, y := range labels {
		labels[r] = o.loss.Direction(y)
	}
}

// A rowWriter puts the non-zeros of one row after another into a table.
type rowWriter struct {
	*definition
	dst   hint.Table
	slots []int32
	row   int
	visit func(col int, value float64) // put, bound once so that a call does not allocate
}

func (w *rowWriter) writeCells(o *Objective, dst hint.Table, slots []int32, batch []int) {
	for c := range dst.CellCount() {
		clear(dst.Cells(c)[:len(batch)])
	}
	*w = rowWriter{definition: &o.definition, dst: dst, slots: slots, visit: w.visit}
	for w.row = 0; w.row < len(batch) && dst.CellCount() > 0; w.row++ {
		o.matrix.NonZeros(o.matrix.Position(batch[w.row]), w.visit)
	}
	*w = rowWriter{visit: w.visit} // so that the idle pass does not keep the caller's slices alive
}

func (w *rowWriter) put(col int, value float64) {
	if slot := w.slots[col]; slot >= 0 {
		w.dst.Cells(int(slot))[w.row] = value * w.scaleOf(col)
	}
}

// writeScores scores up to block.Lanes rows.
func (o *Objective) writeScores(dst hint.Table, rows []int, precise bool) {
	c := o.pass.chunks[0]
	c.rows.Base = 0
	c.rows.Positions = c.window[:block.Lanes]
	c.rows.WhileScoring = nil
	for r := range c.rows.Positions {
		c.rows.Positions[r] = o.matrix.Position(rows[min(r, len(rows)-1)]) // the last row repeats to fill the vector
	}
	for k := range o.outputs {
		x := o.pass.x
		if o.loss.PerClass() {
			x = x.class(&o.definition, k)
		}
		o.kernels.Dot(c.scores, &c.rows, x.w)
		for r, row := range rows {
			score := c.scores[r] + x.bias
			if precise {
				score = c.compensated.score(o.matrix, c.rows.Positions[r], &x)
			}
			dst.Scores(k)[r] = score + o.offsetOf(row, k)
		}
	}
}

// writeDerivatives takes the scores of up to block.Lanes rows through the link.
func (o *Objective) writeDerivatives(dst hint.Table, rows int) {
	c := o.pass.chunks[0]
	z := c.scores[:block.Lanes]
	clear(z)
	vec.Fill(c.labels[:block.Lanes], 1)
	copy(z, dst.Scores(0)[:rows])
	copy(c.labels, dst.Labels()[:rows])
	c.linker.apply(&o.definition, z, c.labels, o.pass.ones, c.unusedCurvature, rows, 0)
	copy(dst.Slopes(0)[:rows], z)
	copy(dst.Curvatures(0)[:rows], c.unusedCurvature)
}

// writeProbabilities is the link of several outputs.
func writeProbabilities(dst hint.Table, rows, outputs int) {
	for r, label := range dst.Labels()[:rows] {
		largest, total := math.Inf(-1), 0.0
		for k := range outputs {
			largest = max(largest, dst.Scores(k)[r])
		}
		for k := range outputs {
			dst.Curvatures(k)[r] = math.Exp(dst.Scores(k)[r] - largest)
			total += dst.Curvatures(k)[r]
		}
		for k := range outputs {
			dst.Curvatures(k)[r] /= total
			dst.Slopes(k)[r] = dst.Curvatures(k)[r]
		}
		dst.Slopes(int(label))[r]--
	}
}
