package kernels

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A chunk is a range of a pass's batch, which one thread works through a block of rows at a time.
type chunk struct {
	pass *pass

	// The results. With a score for each class, sum and squares are laid out as tiling says, and
	// include the intercepts.
	sum          []float64 // of the rows, each times its factor
	squares      []float64 // the same for the squares of their elements
	interceptSum float64   // of the factors
	loss         float64
	watched      float64
	rowsRead     int

	// The current block.
	rows matrix.Block
	// window holds the positions of the block's rows, and of some that follow for prefetching.
	// pattern stands in for it where rows are evenly spaced; see setPattern.
	window, pattern         []int
	scores, labels, weights []float64
	unusedCurvature         []float64 // where the link writes curvature that is not recorded

	// When blocks are fused, the one that will be summed while the next is scored.
	pending        matrix.Block
	pendingFactors []float64

	linker      linker
	compensated compensatedDot
	tiles       tileScratch
	_           [cacheLine]byte // keeps other threads' chunks off this one's cache lines
}

const cacheLine = 64 // bytes

func newChunk(p *pass) *chunk {
	c := &chunk{pass: p}
	c.compensated.visit = c.compensated.add
	return c
}

// reserve makes the scratch that the pass's work needs, unless it is there already.
func (c *chunk) reserve() {
	p := c.pass
	n := p.blockRows
	sums := p.matrix.Cols()
	if p.loss.PerClass() {
		sums = p.outputs * p.stride
		c.reserveTiles()
	}
	if p.does(anySum) {
		vec.Resize(&c.sum, sums)
	}
	if p.does(sumSquares) {
		vec.Resize(&c.squares, sums)
	}
	if p.does(useSingle) && len(c.rows.HeadSum) != len(p.single.v) {
		c.rows.HeadSum = vec.Aligned32(len(p.single.v))
		c.rows.Scratch = vec.Aligned(matrix.MaxDenseBlock)
		c.pending.HeadSum = c.rows.HeadSum
	}
	ahead := max(p.prefetch.all.distance, p.prefetch.listed.distance)
	if len(c.scores) < n || len(c.window) < n+ahead {
		c.window = make([]int, n+max(n, ahead, sortWindow))
		scratch := vec.Table(4, n)
		c.scores = scratch[0]
		c.labels = scratch[1]
		c.weights = scratch[2]
		c.unusedCurvature = scratch[3]
	}
	if p.loss.Func != nil {
		c.linker.reserve(n)
	}
	if p.fusing && len(c.pendingFactors) < n {
		c.pendingFactors = vec.Aligned(n)
		c.pending.Positions = make([]int, 0, n)
	}
	if p.regular {
		c.setPattern()
	}
}

// setPattern sets pattern to the positions of a block's rows relative to its first. In a pass
// over all rows of a regular matrix these are the same for every block.
func (c *chunk) setPattern() {
	m := c.pass.matrix
	rowStep := m.Stride()                 // from a row to the next of its group
	groupStep := block.Group * m.Stride() // from a group to the next
	if c.pass.streaming {
		rowStep = m.Rows() / block.Group * m.Stride()
		groupStep = m.Stride()
	}
	if len(c.pattern) != len(c.window) {
		c.pattern = make([]int, len(c.window))
	} else if c.pattern[1] == rowStep && c.pattern[block.Group] == groupStep {
		return
	}
	for i := range c.pattern {
		c.pattern[i] = i%block.Group*rowStep + i/block.Group*groupStep
	}
}

// run works through the rows of the batch from first up to end.
func (c *chunk) run(first, end int) {
	p := c.pass
	c.reset()
	for ; first < end; first += p.blockRows * p.blockStride {
		n := min(p.blockRows, end-first)
		if p.loss.PerClass() {
			c.runSoftmaxBlock(first, n)
		} else {
			c.runBlock(first, n)
		}
		c.rowsRead += n
	}
	c.sumPending()
	if p.does(useSingle) {
		p.single.finish(c)
	}
}

// reset zeroes the results.
func (c *chunk) reset() {
	p := c.pass
	c.loss = 0
	c.interceptSum = 0
	c.watched = 0
	c.rowsRead = 0
	c.pending.Positions = c.pending.Positions[:0]
	if p.does(anySum) {
		clear(c.sum)
	}
	if p.does(sumSquares) {
		clear(c.squares)
	}
	if p.does(useSingle) {
		clear(c.rows.HeadSum)
	}
}

// runBlock does the pass's work on the batch's n rows from first on, for a loss of one score.
func (c *chunk) runBlock(first, n int) {
	p := c.pass
	c.selectRows(first, n)
	// z holds the rows' scores, and then the factors that they are summed with. It is padded to
	// whole vectors, and the padding's factors must come out as 0.
	z := c.scores[:vec.Pad(n)]
	curvature := c.unusedCurvature
	if p.does(useSubsample) {
		curvature = p.subsample.curvature[first:][:len(z)]
	} else if p.usesRecord() {
		curvature = p.curvature[first:][:len(z)]
	}

	var bias, slopeSum float64
	if p.does(anyScores) {
		bias = c.score(z, first, n)
	}
	switch {
	case p.does(computeLoss):
		labels := c.gather(c.labels, &p.labels, first, n)
		weights := c.gather(c.weights, &p.weights, first, n)
		var loss float64
		loss, slopeSum = c.linker.apply(&p.definition, z, labels, weights, curvature, n, bias)
		c.loss += loss
		if p.does(watchSlopes) {
			c.watched += p.tier.Vectors.Inner(z, z)
		}
	case p.does(storeLosses):
		c.linker.losses(&p.definition, z[:n], c.gather(c.labels, &p.labels, first, n), bias)
	}

	switch {
	case p.does(storeScores):
		c.store(z[:n], first, bias)
	case p.does(storeLosses | storeSlopes):
		c.store(z[:n], first, 0)
	case p.does(sumHessVec):
		c.dot(z, p.v.w)
		vec.Fill(z[n:], -p.v.bias)
		c.interceptSum += p.tier.HessianLink(z, curvature, p.v.bias)
		c.axpy(z)
	case p.does(sumGradient):
		c.interceptSum += slopeSum
		c.axpy(z)
	case p.does(sumMoments):
		clear(z[n:])
		for r, v := range curvature[:n] {
			z[r] = math.Abs(v) + p.floor
		}
		c.interceptSum += vec.Sum(z)
		p.kernels.Axpy(z, &c.rows, c.sum)
		if p.does(sumSquares) {
			p.kernels.Squares(z, &c.rows, c.squares)
		}
	}
}

// score sets z to the scores of the block's n rows at x, less a bias that it returns. The padding
// scores 0.
func (c *chunk) score(z []float64, first, n int) (bias float64) {
	p := c.pass
	if p.does(useCompensated) {
		for r, position := range c.rows.Positions[:n] {
			z[r] = c.compensated.score(p.matrix, c.rows.Base+position, &p.x)
		}
		c.sumPending()
	} else {
		c.dot(z, p.x.w)
		bias = p.x.bias
	}
	if p.offsets.byRow != nil {
		floats.Add(z[:n], c.gather(c.labels, &p.offsets, first, n)[:n])
	}
	vec.Fill(z[n:], -bias)
	if p.does(watchScores) {
		c.watched += p.tier.Vectors.Inner(z, z) + bias*bias
	}
	return bias
}

// dot sets z to the products of the block's rows and x. It also sums the pending block, in the
// same kernel if the two are of one size.
func (c *chunk) dot(z, x []float64) {
	p := c.pass
	if len(c.pending.Positions) == len(c.rows.Positions) {
		p.fused.DotAndAxpy(z, &c.rows, x, c.pendingFactors, &c.pending, c.sum)
		c.pending.Positions = c.pending.Positions[:0]
		return
	}
	c.sumPending()
	p.product.Dot(z, &c.rows, x)
}

// axpy adds the block's rows, times their factors, to the sum. When blocks are fused it only
// makes the block pending, for the next dot to add.
func (c *chunk) axpy(factors []float64) {
	if c.pass.fused == nil {
		c.pass.product.Axpy(factors, &c.rows, c.sum)
		return
	}
	c.pending.Base = c.rows.Base
	c.pending.Positions = append(c.pending.Positions, c.rows.Positions...)
	copy(c.pendingFactors, factors)
}

// sumPending adds the pending block, if there is one, to the sum.
func (c *chunk) sumPending() {
	if len(c.pending.Positions) > 0 {
		c.pass.product.Axpy(c.pendingFactors, &c.pending, c.sum)
		c.pending.Positions = c.pending.Positions[:0]
	}
}

// selectRows sets c.rows to the batch's n rows from first on, with the rows to prefetch. Past
// the batch's end its last row repeats, so that kernels always get whole groups of real rows.
func (c *chunk) selectRows(first, n int) {
	p, b := c.pass, &c.rows
	n = (n + block.Group - 1) &^ (block.Group - 1)
	allRows := p.list == nil && !p.does(useSubsample)
	plan := &p.prefetch.listed
	if allRows {
		plan = &p.prefetch.all
	}

	var window []int
	if allRows && p.regular && first+n <= p.rows {
		b.Base = p.positionOf(nil, first)
		window = c.pattern // it may reach past the last row, but only for prefetches, which cannot fault
	} else {
		b.Base = 0
		window = c.window[:n+plan.distance]
		known := min(len(window), p.rows-first)
		if p.does(useSubsample) {
			copy(window, p.subsample.positions[first:])
		} else {
			p.positionsOf(window[:known], p.list, first)
		}
		for i := known; i < len(window); i++ {
			window[i] = window[known-1]
		}
	}
	b.Positions = window[:n]

	ahead := window[plan.distance:]
	if plan.inStoredOrder {
		m := p.matrix
		ahead = c.window[n : 2*n]
		for i := range ahead {
			ahead[i] = m.Position(min(first+plan.distance+i, p.rows-1))
		}
	}
	b.WhileScoring, b.WhileSumming = nil, nil
	if plan.whileScoring {
		b.WhileScoring = ahead
	}
	if plan.whileSumming {
		b.WhileSumming = ahead
	}
}
