// Package qr keeps the triangular factor R of a tall matrix whose rows arrive a block at
// a time. RᵀR is the rows' Gram matrix, but is never formed: that would square the
// condition number.
package qr

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/small"
)

const (
	// BlockRows keeps a panel of reflectors in L1, and still outweighs a kernel call.
	BlockRows = 192
	// stride is the distance between a block's columns: an odd number of cache lines.
	stride = BlockRows + 8
	// panel reflectors are applied together, in the compact form I − VTVᵀ.
	panel = 8
	// mostParts bounds the threads that share a panel's later columns.
	mostParts = 16
)

// A Triangle is R.
type Triangle struct {
	n int
	r []float64 // by columns, each down to the diagonal
}

// NewTriangle returns the zero matrix of n columns.
func NewTriangle(n int) *Triangle { return &Triangle{n: n, r: make([]float64, n*(n+1)/2)} }

// Reset makes R zero.
func (t *Triangle) Reset() { clear(t.r) }

// Column returns column j of R, down to the diagonal.
func (t *Triangle) Column(j int) []float64 { return t.r[j*(j+1)/2:][:j+1] }

// Backward replaces b by R⁻¹b, for the leading part of R that is as large as b. What is
// left of an element when its turn comes counts as 0 if it is below noise.
func (t *Triangle) Backward(b []float64, noise float64) {
	for j := len(b) - 1; j >= 0; j-- {
		column := t.Column(j)
		if math.Abs(b[j]) < noise {
			b[j] = 0
		}
		b[j] /= column[j]
		floats.AddScaled(b[:j], -b[j], column[:j])
	}
}

// Solve replaces b by (RᵀR)⁻¹b.
func (t *Triangle) Solve(b []float64) {
	for j := range b {
		column := t.Column(j)
		b[j] = (b[j] - floats.Dot(column[:j], b[:j])) / column[j]
	}
	t.Backward(b, 0)
}

// An Updater adds blocks of rows to triangles.
type Updater struct {
	block   []float64
	tier    *block.Table
	threads int
	job     team.Job
	scratch [][]float64 // for each part of the job

	// The update under way, and its panel: the first column, the columns' places in block, and T.
	target      *Triangle
	rows, first int
	places      [panel]int
	t           [panel][panel]float64
}

// NewUpdater returns an updater for triangles of up to n columns.
func NewUpdater(tier *block.Table, n, threads int) *Updater {
	u := &Updater{block: vec.Aligned(n * stride), tier: tier, threads: threads, scratch: vec.Table(mostParts, panel)}
	u.job.Do = u.applyPanel
	return u
}

// Column returns column j of the block, for the caller to fill.
func (u *Updater) Column(j int) []float64 { return u.block[j*stride:][:BlockRows] }

// Clear zeroes the block.
func (u *Updater) Clear() { clear(u.block) }

func (u *Updater) filled(j int) []float64 { return u.block[j*stride:][:u.rows] }

// Add takes the first rows of the block into a triangle by Householder reflections, and destroys
// them. Their columns before first count as zero.
func (u *Updater) Add(t *Triangle, rows, first int) {
	const perPart = 32 // columns that are worth a thread
	u.target, u.rows = t, rows
	for u.first = first; u.first < t.n && rows > 0; u.first += panel {
		end := min(u.first+panel, t.n)
		for j := u.first; j < end; j++ {
			u.reflect(j, end)
		}
		if end < t.n {
			u.job.Run(min(mostParts, 1+(t.n-end)/perPart), u.threads)
		}
	}
}

// reflect zeroes the block's column j, keeps the reflector in its place, and applies that
// to the columns up to end.
func (u *Updater) reflect(j, end int) {
	kernels := &u.tier.Vectors
	v, pivot := u.filled(j), &u.target.Column(j)[j]
	tau := 0.0
	if length := vec.NormGiven(v, kernels.Inner(v, v)); length > vec.Tiny {
		beta := -math.Copysign(math.Hypot(*pivot, length), *pivot)
		floats.Scale(1/(*pivot-beta), v)
		tau = (beta - *pivot) / beta
		*pivot = beta
	}
	for k := j + 1; k < end; k++ {
		top := &u.target.Column(k)[j]
		w := tau * (*top + kernels.Inner(v, u.filled(k)))
		*top -= w
		floats.AddScaled(u.filled(k), -w, v)
	}
	if end == u.target.n { // no later column needs T
		return
	}
	a := j - u.first
	var overlaps [panel]float64
	for b := range a {
		overlaps[b] = kernels.Inner(u.filled(u.first+b), v)
	}
	for b := range a {
		u.t[b][a] = -tau * small.Dot(overlaps[b:a], u.t[b][b:])
	}
	u.t[a][a] = tau
	u.places[a] = j * stride
}

func (u *Updater) applyPanel(part int) {
	from, parts := u.first+panel, u.job.Parts()
	count := u.target.n - from
	for k := from + count*part/parts; k < from+count*(part+1)/parts; k++ {
		u.applyTo(k, u.scratch[part])
	}
}

// applyTo is not inlined, so that the goroutine can be stopped between kernel calls.
//
//go:noinline
func (u *Updater) applyTo(k int, w []float64) {
	column, top := u.filled(k), u.target.Column(k)[u.first:][:panel]
	u.tier.F64.Dot(w, u.block, u.places[:], nil, column)
	for a := range top {
		w[a] += top[a]
	}
	for a := panel - 1; a >= 0; a-- {
		sum := 0.0
		for b := range a + 1 {
			sum += u.t[b][a] * w[b]
		}
		w[a] = -sum
		top[a] -= sum
	}
	u.tier.F64.Axpy(w, u.block, u.places[:], nil, column)
}

// AddUnit takes into a triangle the row that is zero but for size in column j, by plane
// rotations. It destroys the block.
func (u *Updater) AddUnit(t *Triangle, j int, size float64) {
	cos, sin := u.block[:t.n], u.block[t.n:2*t.n]
	for k := j; k < t.n; k++ {
		column, carried := t.Column(k), 0.0
		if k == j {
			carried = size
		}
		for i := j; i < k; i++ {
			column[i], carried = cos[i]*column[i]+sin[i]*carried, cos[i]*carried-sin[i]*column[i]
		}
		cos[k], sin[k] = 1, 0
		if length := math.Hypot(column[k], carried); length > 0 {
			cos[k], sin[k] = column[k]/length, carried/length
			column[k] = length
		}
	}
}
