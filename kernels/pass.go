package kernels

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

// work says which stages a pass applies to each block of rows.
type work uint8

const (
	score      work = 1 << iota // take the scores at x through the link
	record                      // keep the curvature that the link computes
	descend                     // sum the rows, weighted by the loss's slope
	multiply                    // sum the rows, weighted by curvature × (row·v)
	moments                     // sum the rows and their squares, weighted by the curvature's size
	subsampled                  // read the rows of pass.subsample instead of the batch
	single                      // multiply with pass.single

	summing = descend | multiply | moments

	evaluateValue     = score
	evaluateCurvature = score | record
	evaluateGradient  = score | record | descend
)

// coefficients is a vector of variables as the kernels see it: feature scales
// folded in, the intercept apart.
type coefficients struct {
	w    []float64
	bias float64
}

func (c *coefficients) load(d *definition, x []float64) {
	if d.scales == nil {
		copy(c.w, x)
	} else {
		floats.MulTo(c.w, x[:len(c.w)], d.scales)
	}
	if d.vars > len(c.w) {
		c.bias = x[len(c.w)]
	}
}

// A pass reads each row of a batch once. It cuts the batch into chunks, which
// threads take in any order, and adds the chunks' sums in a fixed order. The
// cut depends on the batch and the matrix alone, so threads never change a bit.
type pass struct {
	*definition
	kernels   rowKernels
	single    *singleKernels
	link      block.Link
	blockRows int
	prefetch  struct{ all, listed prefetchPlan }
	ones      []float64
	job       team.Job
	chunks    []chunk

	x, v      coefficients
	curvature []float64 // of each row of batch
	batch     []int     // a copy of the recorded batch; nil for all rows
	subsample subsample
	spare     []int // memory for batch

	// The pass under way.
	work   work
	list   []int
	rows   int
	active int // chunks in use
}

func (p *pass) init(d *definition) {
	m := d.matrix
	p.definition = d
	p.kernels, p.link = m.store.bind(d.tier), d.loss.link(d.tier)
	p.blockRows = min(m.store.blockRows(), vec.Pad(m.rows))
	p.prefetch.all, p.prefetch.listed = planPrefetch(m, p.blockRows)
	p.ones = vec.Aligned(p.blockRows)
	vec.Fill(p.ones, 1)
	p.x.w, p.v.w = vec.Aligned(m.cols), vec.Aligned(m.cols)
	p.curvature, p.spare = vec.Aligned(vec.Pad(m.rows)), make([]int, m.rows)
	p.subsample.init(m)
	p.single = newSingleKernels(m, d.tier)
	p.chunks = make([]chunk, chunkCount(m, m.rows))
	for i := range p.chunks {
		p.chunks[i].init(p)
	}
	p.job.Do = func(i int) { p.chunks[i].run(p.boundary(i), p.boundary(i+1)) }
}

// keep copies the batch whose curvature the next pass records.
func (p *pass) keep(batch []int) {
	p.batch, p.subsample.current = nil, false
	if batch == nil {
		return
	}
	if len(batch) > len(p.spare) {
		p.curvature, p.spare = vec.Aligned(vec.Pad(len(batch))), make([]int, len(batch))
	}
	p.batch = p.spare[:len(batch)]
	for i, row := range batch { //nolint:staticcheck // a long copy could not be preempted
		p.batch[i] = row
	}
}

// recorded returns the curvature of the recorded batch.
func (p *pass) recorded() []float64 {
	if p.batch == nil {
		return p.curvature[:p.matrix.rows]
	}
	return p.curvature[:len(p.batch)]
}

// run makes the pass and returns the mean loss, if work includes score.
func (p *pass) run(w work, batch []int) float64 {
	p.work, p.list, p.rows = w, batch, len(batch)
	if batch == nil {
		p.rows = p.matrix.rows
	}
	if w&subsampled != 0 {
		p.rows = len(p.subsample.positions)
	}
	p.active = min(chunkCount(p.matrix, p.rows), len(p.chunks))
	if !p.matrix.guard(func() { p.job.Run(p.active, p.threads) }) {
		p.spoil()
	}
	p.list = nil
	loss := 0.0
	for i := range p.active {
		loss += p.chunks[i].loss
	}
	return loss / float64(p.rows)
}

// spoil makes the pass's results NaN. Moments become zero instead, which keeps the
// solver's arithmetic sound until it meets a NaN that it checks for.
func (p *pass) spoil() {
	c := &p.chunks[0]
	if p.active, c.loss, c.slope = 1, math.NaN(), math.NaN(); p.work&moments != 0 {
		c.slope = 0
	}
	vec.Fill(c.sum, c.slope)
	clear(c.squares)
}

// sum returns the weighted sum of the rows, and of their weights.
func (p *pass) sum() (sum []float64, slope float64) {
	sum, slope = p.chunks[0].sum, p.chunks[0].slope
	for i := 1; i < p.active; i++ {
		floats.Add(sum, p.chunks[i].sum)
		slope += p.chunks[i].slope
	}
	return sum, slope
}

// boundary returns where chunk i starts. Only the last chunk may end inside a
// vector of scores.
func (p *pass) boundary(i int) int {
	vectors := int64(vec.Pad(p.rows) / block.Lanes)
	return min(p.rows, int(vectors*int64(i)/int64(p.active))*block.Lanes)
}

// chunkCount returns the number of chunks for a batch: a power of two that
// grows with the square root of the work. More chunks balance better, but each
// costs a vector to clear and add, which its rows must outweigh.
func chunkCount(m *Matrix, rows int) int {
	const (
		rowCost    = 32      // of a row's link, in dense elements
		sparseCost = 8       // of a non-zero
		handOff    = 1 << 18 // the least cost that is worth a second thread
		unit       = 1 << 15 // the cost of c chunks is c² units
		outweigh   = 32      // a chunk's least cost per column
		maxChunks  = 64
	)
	elements, _ := m.store.footprint()
	if m.store.sparse() {
		elements *= sparseCost
	}
	cost := uint64(rows) * uint64(elements+rowCost)
	if cost < handOff {
		return 1
	}
	byWork := (bits.Len64(cost/unit) - 1) / 2
	byWidth := bits.Len64(cost/(outweigh*uint64(m.cols))) - 1
	return min(1<<max(0, min(byWork, byWidth)), maxChunks)
}
