package kernels

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
)

// runSoftmaxBlock is runBlock for a loss with a score for each class.
func (c *chunk) runSoftmaxBlock(first, n int) {
	p, padded := c.pass, vec.Pad(n)
	if p.tiledClasses == 0 {
		c.selectRows(first, n)
	} else {
		c.selectRows(first, padded) // the tile kernels read that many rows, and an earlier block's might hold NaN
		p.kernels.(matrix.Widener).Widen(c.tiles.wide, p.stride, p.headColumns(), &c.rows)
	}
	z := c.tiles.scores[:padded*p.outputs] // the scores, and then the factors
	probabilities := c.tiles.unusedProbabilities
	if p.usesRecord() {
		probabilities = p.curvature[first*p.outputs:][:len(z)]
	}
	weights := c.gather(c.weights, &p.weights, first, n)[:padded]
	if p.does(anyScores) {
		c.scoreClasses(z, &p.x, p.does(useCompensated))
		c.addClassOffsets(z, first, n)
	}
	if p.does(watchScores) {
		c.watched += p.tier.Vectors.Inner(z, z)
	}
	if p.does(computeLoss) {
		labels := c.gather(c.labels, &p.labels, first, n)[:padded]
		c.loss += p.tier.Tiles.Softmax(z, probabilities, labels, weights, p.outputs)
	}
	switch {
	case p.does(storeScores | storeSlopes):
		for r := range n {
			p.deinterleave(p.out[(first+r)*p.outputs:], z, r)
		}
	case p.does(storeLosses):
		scores := c.tiles.unusedProbabilities[:p.outputs]
		for r, label := range c.gather(c.labels, &p.labels, first, n)[:n] {
			p.deinterleave(scores, z, r)
			p.out[first+r] = loss.MulticlassRow(scores, int(label))
		}
	case p.does(sumHessVec):
		c.scoreClasses(z, &p.v, false)
		p.tier.Tiles.HessianLink(z, probabilities, weights, p.outputs)
	case p.does(sumMoments):
		clear(z) // for the padding
		for r, weight := range weights[:n] {
			at := p.interleaved(r, 0)
			for range p.outputs {
				z[at] = weight*probabilities[at]*(1-probabilities[at]) + p.floor
				at += block.Lanes
			}
		}
	}
	if p.does(anySum) {
		c.sumClasses(c.sum, z, false)
	}
	if p.does(sumSquares) {
		c.sumClasses(c.squares, z, true)
	}
}

// addClassOffsets adds the offsets of the batch's n rows from first on to their interleaved scores.
func (c *chunk) addClassOffsets(z []float64, first, n int) {
	p := c.pass
	if p.offsets.byRow == nil {
		return
	}
	for r := range n {
		row := rowOf(p.list, first+r)
		for k, offset := range p.offsets.byRow[row*p.outputs:][:p.outputs] {
			z[p.interleaved(r, k)] += offset
		}
	}
}

// outputCurvature returns the recorded rows' second derivatives in one output's score. The
// result may be the pass's scratch.
func (o *Objective) outputCurvature(output int) []float64 {
	if !o.loss.PerClass() {
		return o.recordedCurvature()
	}
	// Sized for the largest batch, so that a growing one allocates nothing.
	curvature := vec.Resize(&o.pass.scratch, len(o.curvature)/o.outputs)[:o.recordedRows()]
	for i := range curvature {
		p := o.curvature[o.interleaved(i, output)]
		curvature[i] = o.weightOf(rowOf(o.batch, i)) * p * (1 - p)
	}
	return curvature
}

// absentIntercepts returns the intercepts of the classes that have no row.
func (o *Objective) absentIntercepts() (absent []int) {
	hasRows := make([]bool, o.outputs)
	for row, y := range o.labels.byRow {
		if o.weightOf(row) > 0 {
			hasRows[int(y)] = true
		}
	}
	for k := range o.outputs {
		if !hasRows[k] {
			absent = append(absent, (k+1)*o.width-1)
		}
	}
	return absent
}

// InterceptProduct sets dst[k] to the weighted mean over the rows of pₖ(vₖ − p·v), where p is
// a row's probabilities.
func (o hints) InterceptProduct(dst, v, x []float64, batch []int) {
	type lanes = [block.Lanes]float64 // an element for each of a vector of rows
	o.enter(x, batch)
	defer o.leave()
	o.ensureCurvature(x, batch)
	clear(dst)
	rows := o.recordedRows()
	for first := 0; first < rows; first += block.Lanes {
		var means, weights lanes
		for r := range min(block.Lanes, rows-first) {
			weights[r] = o.weightOf(rowOf(batch, first+r)) / float64(rows)
		}
		probabilities := o.curvature[first*o.outputs:]
		for k, change := range v {
			for r, p := range (*lanes)(probabilities[k*block.Lanes:]) {
				means[r] += p * change
			}
		}
		for k, change := range v {
			sum := 0.0
			for r, p := range (*lanes)(probabilities[k*block.Lanes:]) {
				sum += weights[r] * p * (change - means[r])
			}
			dst[k] += sum
		}
	}
}
