package kernels

import (
	"math"
	"math/bits"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// work is a set of flags that say what a pass does with each block of rows.
type work uint16

const (
	computeLoss     work = 1 << iota // score the rows at x, and take the scores through the link
	recordCurvature                  // with computeLoss: keep the curvature that the link computes
	sumGradient                      // with computeLoss: sum the rows, weighted by the loss's slope
	sumHessVec                       // sum the rows, weighted by curvature × (row·v)
	sumMoments                       // sum the rows, weighted by |curvature|
	sumSquares                       // with sumMoments: also sum the squares of their elements
	useSubsample                     // read the rows of the objective's subsample instead of the batch
	useCompensated                   // compute the scores in twice the precision
	useSingle                        // multiply in float32, with pass.single
	storeScores                      // score the rows at x, and write the scores to pass.out
	storeLosses                      // the same for the rows' losses, without their weights
	storeSlopes                      // with computeLoss: write the rows' weighted slopes to pass.out
	watchScores                      // add up the squares of the scores, which shows any that is not finite
	watchSlopes                      // with computeLoss, for a loss of one score: add up the squares of the slopes

	anyScores = computeLoss | storeScores | storeLosses
	anySum    = sumGradient | sumHessVec | sumMoments
)

// A pass reads each row of a batch once. It cuts the batch into chunks, which threads take in
// any order, and adds the chunks' sums in a fixed order. The cut depends only on the batch and
// the matrix, so the number of threads never changes a bit of the result.
//
// A pass also holds all the scratch that a call needs. The objectives of one matrix borrow
// their passes from a common pool; see shared.
type pass struct {
	*Objective // the one that has borrowed it

	job      team.Job
	sweep    *sweep.Sweep
	chunks   []*chunk
	ones     []float64 // the weights of a block of unweighted rows
	single   singleKernels
	sketch   sketch
	writer   rowWriter
	scratch  []float64   // for the hints of many classes
	reserved reservation // the latest
	apart    []float64   // a copy of an argument that a result overlaps
	// spareCurvature is the memory of a released objective's record, for the next that makes one.
	spareCurvature []float64

	// What the caller sets before run.
	x, v        coefficients // the point, and the vector of a Hessian product
	out         []float64    // for each row of the batch, in the caller's order, an element for each output
	floor       float64      // is added to each row's |curvature| in sumMoments and in sketches
	blockStride int          // only every blockStride-th block of a chunk is read

	// What run sets.
	work     work
	product  matrix.Product
	fused    matrix.FusedProduct // product, if blocks are fused; otherwise nil
	list     []int               // the batch; nil for all rows
	rows     int                 // in the batch, or in the subsample
	active   int                 // the number of chunks in use
	rowsRead int                 // fewer than rows if blocks were skipped
	watched  float64             // the sum of watchScores or watchSlopes
}

func newPass() *pass {
	p := &pass{sweep: sweep.New(0, 0)}
	// Functions are bound once, here, so that calls do not allocate.
	p.job.Do = func(i int) { p.chunks[i].run(p.chunkStart(i), p.chunkStart(i+1)) }
	p.sketch.pass = p
	p.sketch.job.Do = p.sketch.writePart
	p.writer.visit = p.writer.put
	return p
}

// forget drops the caller's vectors, so that they can be collected.
func (p *pass) forget() { p.x.w, p.v.w, p.out = nil, nil, nil }

// does reports whether the pass's work includes any of the flags in w.
func (p *pass) does(w work) bool { return p.work&w != 0 }

// usesRecord reports whether the pass writes the recorded curvature, or reads it.
func (p *pass) usesRecord() bool { return p.does(recordCurvature) || !p.does(anyScores) }

// A reservation is all that decides what scratch a pass needs.
type reservation struct {
	plan   uint64
	work   work
	chunks int
}

// reserve makes sure that there are n chunks, with the scratch that p.work needs on this objective.
func (p *pass) reserve(n int) {
	const finishingSources = 4 // the vectors that a sweep takes besides the chunks' sums
	request := reservation{plan: p.planNumber, work: p.work, chunks: n}
	if request == p.reserved {
		return
	}
	p.reserved = request
	if len(p.ones) < p.blockRows {
		p.ones = vec.Aligned(p.blockRows)
		vec.Fill(p.ones, 1)
	}
	p.sweep.Reserve(n + finishingSources)
	for len(p.chunks) < n {
		p.chunks = append(p.chunks, newChunk(p))
	}
	for _, c := range p.chunks[:n] {
		c.reserve()
	}
}

// run makes the pass, and leaves its sums in the chunks. It returns the mean loss if w
// includes computeLoss.
func (p *pass) run(w work, batch []int) float64 {
	p.work = w
	p.list = batch
	p.rows = p.batchRows(batch)
	if p.does(useSubsample) {
		p.rows = len(p.subsample.positions)
	}
	p.product = p.kernels
	if p.does(useSingle) {
		p.product = p.single.product
	}
	p.fused = nil
	if p.fusing {
		p.fused = matrix.Fused(p.product)
	}
	p.active = p.mostChunks
	if p.rows < p.matrix.Rows() {
		p.active = p.chunkCount(p.rows)
	}
	p.reserve(p.mostChunks) // for all rows, so that a growing batch allocates nothing

	ok := p.matrix.Guard(func() { p.job.Run(p.active, p.threads) })
	if !ok {
		p.invalidate()
	}

	p.list = nil
	p.product, p.fused = nil, nil // an idle pass must not keep the matrix alive
	p.rowsRead = 0
	p.watched = 0
	loss := 0.0
	for _, c := range p.chunks[:p.active] {
		loss += c.loss
		p.rowsRead += c.rowsRead
		p.watched += c.watched
	}
	return loss / float64(p.rows)
}

// invalidate makes the results NaN, after a mapped file has failed. Moments become zero instead:
// the solver checks values and gradients for NaN, but would compute on with such moments.
func (p *pass) invalidate() {
	sum := math.NaN()
	if p.does(sumMoments) {
		sum = 0
	}
	p.active = 1
	c := p.chunks[0]
	c.loss = math.NaN()
	c.interceptSum = sum
	vec.Fill(c.sum, sum)
	vec.Fill(p.out, sum)
	clear(c.squares)
	c.rowsRead = p.rows
}

// queueMean turns the chunks' sums for one output into a mean over the batch. It adds the
// columns' part, with the feature scales applied, to the sum that the sweep stores next, and
// returns the intercept's part.
func (p *pass) queueMean(output int) (intercept float64) {
	perRow := 1 / float64(p.rowsRead)
	if p.does(useSubsample) { // its rows are weighted to stand for the whole batch
		perRow = 1 / float64(p.recordedRows())
	}
	first, cols := output*p.stride, p.matrix.Cols()
	for _, c := range p.chunks[:p.active] {
		p.sweep.Add(perRow, c.sum[first:][:cols])
		if p.loss.PerClass() {
			intercept += c.sum[first+cols]
		} else {
			intercept += c.interceptSum
		}
	}
	if p.scales != nil {
		mean := p.chunks[0].sum[first:][:cols]
		p.sweep.Store(mean).Multiply(mean, mean, p.scales).Add(1, mean)
	}
	return perRow * intercept
}

func (p *pass) sumsAreFinite() bool {
	return !slices.ContainsFunc(p.chunks[:p.active], func(c *chunk) bool { return vec.FirstNonFinite(c.sum) >= 0 })
}

// chunkStart returns the index in the batch of chunk i's first row. It is a multiple of
// block.Lanes, so that only the last chunk can end inside a vector of scores.
func (p *pass) chunkStart(i int) int {
	vectors := int64(vec.Pad(p.rows) / block.Lanes)
	return min(p.rows, int(vectors*int64(i)>>log2(uint64(p.active)))*block.Lanes)
}

// chunkCount returns the number of chunks for a batch: a power of two that grows with the square
// root of the work. More chunks balance the threads better, but each has a vector of sums to
// clear and to add, which must cost little beside its rows.
func (d *definition) chunkCount(rows int) int {
	// Costs are counted in dense elements.
	const (
		linkCost       = 32      // of a row's link
		nonZeroCost    = 8       // of an element of a sparse row
		parallelCost   = 1 << 18 // the least that is worth a second thread
		costUnit       = 1 << 15 // a batch gets c chunks when it costs c² of these
		chunkPerColumn = 32      // the least that a chunk should cost for each column of its sums
		splitPerColumn = 6       // from this cost of the batch for each column, two chunks beat one
		classChunkRows = 1024    // the fewest rows that repay a chunk's sums for many classes
		maxChunks      = 1024    // more than any machine has cores
	)
	elements := d.matrix.RowElements()
	if d.matrix.Sparse() {
		elements *= nonZeroCost
	}
	cost := uint64(rows) * uint64(elements+linkCost)
	if cost*uint64(d.outputs) < parallelCost {
		return 1
	}
	// Each limit is the logarithm of a number of chunks.
	cols := uint64(d.matrix.Cols())
	byWork := log2(cost/costUnit) / 2
	byWidth := log2(cost / (chunkPerColumn * cols))
	if cost >= splitPerColumn*cols {
		byWidth = max(byWidth, 1)
	}
	if d.outputs > 1 { // the sums are so many that they leave the cache
		byWork = max(1, min(byWork, log2(uint64(rows/classChunkRows))))
	}
	return min(1<<max(0, min(byWork, byWidth)), maxChunks)
}

// log2 returns ⌊log₂ n⌋, or −1 for 0.
func log2(n uint64) int { return bits.Len64(n) - 1 }
