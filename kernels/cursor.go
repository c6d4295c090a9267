package kernels

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/matrix"
)

// cursor is a [hint.Cursor], which documents the methods.
type cursor struct {
	*definition
	store matrix.SparseRows
	rows  matrix.Block
	// positions are those of the rows in hand, and then of the rows to prefetch.
	positions       [2 * block.Lanes]int
	labels, weights [block.Lanes]float64
	lanes           hint.Lanes
	linker          linker // needs no scratch, since the loss is built in
}

func (o hints) NewCursor() hint.Cursor {
	if !o.matrix.Sparse() || o.loss.PerClass() || o.loss.Func != nil {
		return nil
	}
	return &cursor{definition: &o.definition, store: o.matrix.SparseRows()}
}

func (c *cursor) Scales() []float64 { return c.scales }

func (c *cursor) SquaredNorm(row int) float64 {
	return c.store.SquaredNormAt(c.matrix.Position(row), c.scales)
}

func (c *cursor) Evaluate(rows []int, w []float64, intercept float64) *hint.Lanes {
	count := min(len(rows), block.Lanes)
	for r := range c.positions {
		c.positions[r] = c.matrix.Position(rows[min(r, len(rows)-1)])
	}
	for r, row := range rows[:count] {
		c.labels[r] = c.definition.labels.byRow[row]
		c.weights[r] = c.weightOf(row)
	}
	c.rows.Positions = c.positions[:count]
	c.rows.WhileScoring = c.positions[block.Lanes:]
	c.rows.WhileSumming = c.positions[block.Lanes:]

	scores := c.lanes.Slopes[:] // the link turns them into slopes
	clear(scores)
	if w != nil {
		c.kernels.Dot(scores, &c.rows, w)
	}
	if offsets := c.offsets.byRow; offsets != nil {
		for r, row := range rows[:count] {
			scores[r] += offsets[row]
		}
	}
	clear(c.weights[count:])
	c.lanes.Count = count
	c.lanes.Loss, _ = c.linker.apply(c.definition, scores, c.labels[:], c.weights[:], c.lanes.Curvatures[:], count, intercept)
	return &c.lanes
}

func (c *cursor) Add(w []float64, factors *[block.Lanes]float64) {
	if c.scales == nil {
		c.kernels.Axpy(factors[:], &c.rows, w)
		return
	}
	for r, position := range c.rows.Positions {
		c.store.AddScaledAt(w, position, factors[r], c.scales)
	}
}
