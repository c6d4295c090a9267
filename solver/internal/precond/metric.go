// Package precond keeps the metric P of the fast preset: a matrix close to the
// weighted sum of the objectives' Hessians that is cheap to solve with.
//
// P has layers. Eliminating the intercept centres the columns, which removes offsets.
// The exact diagonal of what is left removes their scales. A sketch of rows drawn by
// curvature then removes correlations, where that pays, and a forest those among nested
// categories. On request, an exact factor takes over the stiff columns. Objectives that offer
// no curvature get the Euclidean metric.
//
// With several outputs each has its own block of these layers, and P acts on their differences.
package precond

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

const (
	// saturationFloor is added to every row's curvature, so that saturated rows still
	// show the columns' scales.
	saturationFloor = 1e-12
	// spreadWeight is the share of P that all slots have alike, since a term without
	// weight now may gain some.
	spreadWeight = 0.1
	// varianceNoise is the error of a variance, relative to the square that it came from.
	varianceNoise = 1e-14
	// sparseShare of a sparse column's variance goes on the diagonal. Where columns outnumber
	// rows, most directions have the penalty's curvature alone, and the whole variance would
	// spread their one eigenvalue out.
	sparseShare = 0.25
	// unavoidable is the number of products in a step that no metric could save.
	unavoidable = 2
	// mostProducts ends a step that the metric is no help with.
	mostProducts = 250
)

// A Metric is P.
type Metric struct {
	*Moments // nil for the Euclidean metric
	threads  int

	u, shares     []float64 // the weights in P of the slots, and of the plain objectives
	variance      []float64 // the columns' curvature once centred, less what may be rounding
	inverse       []float64 // of P's diagonal
	sketches                // none if they would not pay
	forests       []*forest // one for each output, if it has columns that a sketch has no room for
	shared, apart []float64 // with several outputs: the mean of their blocks, and a vector less that
	block         *Block    // nil until MakeExact
	exact         bool      // whether the block is in use

	built bool
	// spent counts the passes that a fresh metric might have saved.
	spent float64
}

// New returns the metric of p, to be built by the first Update.
func New(p *problem.Problem, threads int) *Metric {
	m := &Metric{Moments: NewMoments(p), threads: threads}
	if m.Curved() {
		m.shares, m.variance, m.inverse = make([]float64, len(p.Terms)), vec.Aligned(p.Vars), vec.Aligned(p.Vars)
		if len(m.Totals) > 1 {
			m.shared, m.apart = vec.Aligned(m.Width), vec.Aligned(p.Vars)
		}
	}
	return m
}

// Curved reports whether the metric comes from the objectives' curvature.
func (m *Metric) Curved() bool { return m.Moments != nil }

// Spent records the Hessian products of a step and the rows that they read.
func (m *Metric) Spent(products int, rows int64) {
	const perExactStep = 8 // curvature then changes too fast for the products to tell
	if m.Curved() && products > unavoidable {
		m.spent += float64(rows) / m.rows() * float64(products-unavoidable) / float64(products)
	}
	if m.block != nil {
		m.spent += perExactStep
	}
}

// rows returns the number of rows that a product reads.
func (m *Metric) rows() (rows float64) {
	for _, i := range m.problem.Multiplied() {
		rows += float64(m.problem.Terms[i].Rows)
	}
	return rows
}

// SkipDeferral makes the next Update build a sketch that was put off. After a warm start
// there are no easy first steps to wait out.
func (m *Metric) SkipDeferral() {
	if m.isDeferred() {
		m.Invalidate()
	}
}

// Invalidate makes the next Update rebuild the metric.
func (m *Metric) Invalidate() { m.spent = math.Inf(1) }

// MakeExact gives the stiff columns an exact factor from the next Update on. The samples
// must be full, and the objectives our own.
func (m *Metric) MakeExact() {
	m.block = NewBlock(m.Moments, m.threads)
	m.Invalidate()
}

// ExactCost estimates the time that an exact factor would take, in passes.
func (m *Metric) ExactCost() float64 {
	const rowByRow, cyclesPerProduct = 10, 0.7
	stiff := 0.0
	for j, square := range m.Square {
		if square > Stiff*m.Penalty(j) {
			stiff++
		}
	}
	if stiff > mostStiff+1 {
		stiff = largestStiff
	}
	return rowByRow + cyclesPerProduct*stiff*stiff*m.rows()*float64(len(m.Totals))/m.passCycles()
}

// MaxProducts returns how many products a step may take before the metric had
// better be rebuilt.
func (m *Metric) MaxProducts() int {
	if m.isDeferred() {
		return unavoidable + max(2, int(m.buildCost()-min(m.spent, m.buildCost())))
	}
	return mostProducts
}

// Update rebuilds the metric at the current point for the slots' weights u, and
// reports whether it did. It waits until the products since the last build have
// cost as much as a new one, which bounds the time wasted either way.
func (m *Metric) Update(u []float64, interrupted func() bool) bool {
	if !m.Curved() || m.built && m.spent < m.buildCost() && !m.cheapOnSample() {
		return false
	}
	m.spread(u)
	if m.exact = m.block != nil; m.exact {
		m.Measure(m.shares, 0)
		m.block.Choose()
		m.exact = (slices.Max(m.Totals) > saturationFloor*saturationFloor || !m.problem.Terms[0].Intercept) && m.block.Build(m.shares, 1, interrupted)
	}
	if !m.exact {
		m.Measure(m.shares, saturationFloor)
	}
	if m.scaleColumns(); !m.built && !m.choose(m, false) {
		m.forests = newForests(m)
	}
	for _, f := range m.forests {
		f.build()
	}
	if !m.built && len(m.list) == 0 {
		m.choose(m, !m.traits[0].Sparse)
	}
	m.buildSketches(!m.built, interrupted)
	m.built, m.spent = true, 0
	return true
}

// spread sets the shares. No term's part of spreadWeight may outweigh the terms that have
// weight, however large its preference.
func (m *Metric) spread(u []float64) {
	p, size := m.problem, 0.0
	for slot, i := range p.Working {
		size += u[slot] * p.Size(i)
	}
	m.u = m.u[:0]
	for slot, i := range p.Working {
		part := spreadWeight / float64(len(u))
		if p.Size(i) > size && size > 0 {
			part *= size / p.Size(i)
		}
		m.u = append(m.u, (1-spreadWeight)*u[slot]+part)
	}
	p.Shares(m.shares, m.u)
}

// cheapOnSample reports whether the samples are large enough for a good sketch and still
// small enough that building it costs little beside the full passes to come.
func (m *Metric) cheapOnSample() bool {
	const rowsPerDrawn = 8
	rows := 0
	for _, i := range m.problem.Multiplied() {
		rows += m.problem.Terms[i].Sample.Size()
	}
	return len(m.list) > 0 && !m.problem.Full() && rows >= rowsPerDrawn*m.list[0].room && m.sketchCycles() < m.passCycles()/2
}

// passCycles estimates the time of a pass. The clock would be more exact, but
// results must not depend on it.
func (m *Metric) passCycles() float64 {
	const (
		link, call          = 20, 2e4 // cycles for a row, and for a pass
		elements, bandwidth = 4, 10   // that are multiplied, and bytes that arrive, in a cycle
	)
	outputs := float64(len(m.Totals))
	return (outputs*link+min(outputs*m.rowBytes/elements, max(m.rowBytes/bandwidth, float64(m.problem.Vars)/elements)))*m.rows() + call
}

// buildCost returns the time of a build, in passes. A sketch counts half, since
// the steps still to come are harder than those so far.
func (m *Metric) buildCost() float64 {
	const moments, diagonalOnly = 1.5, 4 // a new diagonal alone seldom saves much
	switch {
	case m.block != nil:
		return m.ExactCost() / 2
	case len(m.list) == 0:
		return diagonalOnly
	}
	return moments + m.sketchCycles()/m.passCycles()/2
}

// scaleColumns sets the diagonal layer.
func (m *Metric) scaleColumns() {
	share := 1.0
	if m.traits[0].Sparse {
		share = sparseShare
	}
	for k, total := range m.Totals {
		for j := k * m.Width; j < (k+1)*m.Width; j++ {
			variance, rounding := m.Square[j]-total*m.Centre[j]*m.Centre[j], varianceNoise*m.Square[j]
			m.variance[j] = max(0, variance-rounding)
			if m.inverse[j] = 1 / (share*max(variance, rounding) + m.Penalty(j)); !(m.inverse[j] < 1e280) {
				m.inverse[j] = 1 // a column of zeros
			}
		}
		// The intercept and the block take no part in the sketch.
		if total > 0 {
			m.variance[(k+1)*m.Width-1] = 0
		}
	}
	for k := 0; m.exact && k < len(m.block.Columns); k++ {
		m.variance[m.block.Columns[k]] = 0
	}
}

// Solve sets dst to P⁻¹r.
func (m *Metric) Solve(dst, r []float64) {
	switch {
	case !m.built:
		copy(dst, r)
	case m.shared == nil:
		m.solveBlocks(dst, r)
	default:
		m.solveDifferences(dst, r)
	}
}

// solveDifferences keeps the blocks from what all outputs share. That changes no loss, so it
// has only the penalty's curvature, and without a penalty it stays as it is.
func (m *Metric) solveDifferences(dst, r []float64) {
	m.subtractMean(m.apart, r)
	m.solveBlocks(dst, m.apart)
	own := m.apart[:m.Width]
	for j, mean := range m.shared {
		if own[j] = 0; m.Penalty(j) > 0 {
			own[j] = mean / max(m.Penalty(j), m.Square[j]/Stiff)
		}
	}
	m.subtractMean(dst, dst)
	for k := range m.Totals {
		floats.Add(m.Of(k, dst), own)
	}
}

// subtractMean sets shared to the mean of v's blocks, and dst to v less that.
func (m *Metric) subtractMean(dst, v []float64) {
	w := m.problem.Sweep
	for k := range m.Totals {
		w.Add(1/float64(len(m.Totals)), m.Of(k, v))
	}
	w.Store(m.shared)
	for k := range m.Totals {
		w.Add(1, m.Of(k, v)).Add(-1, m.shared).Store(m.Of(k, dst))
	}
	w.Run()
}

func (m *Metric) solveBlocks(dst, r []float64) {
	if !m.exact && m.forests == nil && (len(m.list) == 0 || m.isDeferred()) {
		m.recentre(dst, r).Multiply(dst, dst, m.inverse)
		m.Uncentre(dst)
		return
	}
	centred := m.problem.Scratch[0]
	m.recentre(centred, r).Multiply(dst, centred, m.inverse).Run()
	for k, f := range m.forests {
		f.solve(m.Of(k, dst), m.Of(k, centred))
	}
	if m.solveSketches(dst, centred); m.exact {
		m.block.Solve(dst, centred)
	}
	m.Uncentre(dst)
}
