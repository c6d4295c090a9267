package kernels

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/team"
)

// This file holds what the solver asks of an objective beyond its derivatives.

// magnitude is |c|, kept above zero so that saturated rows still show the
// columns' scales.
func magnitude(c float64) float64 { return math.Abs(c) + 1e-12 }

// HessianMoments describes M = (1/N) Σ |cⱼ| aⱼaⱼᵀ at x on a batch, in one pass: cⱼ is
// the curvature of row j's loss, and aⱼ ends in a 1 for the intercept. It writes M's
// diagonal, M's column for the intercept (zeros without one), and the diagonal of
// the penalty's Hessian. It returns the mean number of bytes in a stored row.
//
// The solver builds its preconditioner from this; other callers have no need of it.
func (o *Objective) HessianMoments(diagonal, intercept, penalty, x []float64, batch []int) (rowBytes int) {
	checkLength("diagonal", diagonal, o.vars)
	checkLength("intercept", intercept, o.vars)
	checkLength("penalty", penalty, o.vars)
	o.enter(x, batch)
	defer o.busy.Store(false)
	o.runCurved(moments, x, batch)

	cols, p := o.matrix.cols, &o.pass
	mean := 1 / float64(p.rows)
	sum, total := p.sum()
	clear(diagonal)
	for i := range p.active {
		floats.AddScaled(diagonal[:cols], mean, p.chunks[i].squares)
	}
	for j := range cols {
		scale := o.scaleOf(j)
		diagonal[j], intercept[j], penalty[j] = diagonal[j]*scale*scale, mean*sum[j]*scale, o.lambda
	}
	if o.vars > cols {
		diagonal[cols], intercept[cols], penalty[cols] = mean*total, mean*total, 0
	} else {
		clear(intercept)
	}
	_, rowBytes = o.matrix.store.footprint()
	return rowBytes
}

func (d *definition) scaleOf(column int) float64 {
	if d.scales == nil {
		return 1
	}
	return d.scales[column]
}

// HessianSketch draws rows by their curvature and writes them to dst, stride
// apart and as many as fit, weighted so that their outer products sum to about the
// M of [Objective.HessianMoments]. Each row holds (aⱼ − centre)·scale for the
// columns whose scale is not zero, and then zeros. It returns the number of rows
// and their share of all curvature.
//
// The solver builds its preconditioner from this; other callers have no need of it.
func (o *Objective) HessianSketch(dst []float32, stride int, centre, scale, x []float64, batch []int) (rows int, share float64) {
	checkLength("centre", centre, o.vars)
	checkLength("scale", scale, o.vars)
	o.enter(x, batch)
	defer o.busy.Store(false)
	s := &o.sketch
	if s.chooseColumns(centre, scale); stride < max(1, len(s.columns)) {
		panic(fmt.Sprintf("kernels: stride %d is less than the sketch's %d columns", stride, len(s.columns)))
	}
	o.runCurved(0, x, batch)
	share = s.chooseRows(min(len(dst)/stride, cap(s.rows)))
	s.dst, s.stride = dst, stride
	s.job.Run(min(len(o.pass.chunks), 1+len(s.rows)*stride>>15), o.threads)
	s.dst = nil
	return len(s.rows), share
}

// SeparatedBelow returns a value that f can only fall below where it has no
// minimum, or 0 if there is always one. That happens when an unpenalised model
// classifies every row correctly, or when all rows have one class.
func (o *Objective) SeparatedBelow() float64 {
	labels, weights := o.labels.byRow, o.weights.byRow
	switch {
	case o.loss == LeastSquares:
		return 0
	case o.lambda == 0:
		lightest := 1.0
		for _, w := range weights {
			if w > 0 {
				lightest = min(lightest, w)
			}
		}
		return 0.24 * lightest / float64(len(labels)) // a row that is not right costs at least ¼
	case o.vars > o.matrix.cols && !slices.Contains(labels, -labels[0]):
		return 1e-20
	}
	return 0
}

// A sketch is the workspace of HessianSketch.
type sketch struct {
	*Objective
	job team.Job

	columns []sketchColumn
	rows    []sketchRow
	dst     []float32
	stride  int
}

// A sketchColumn turns a stored element a into a·factor − shift.
type sketchColumn struct {
	index         int
	factor, shift float64
}

type sketchRow struct {
	position int
	weight   float64
}

func (s *sketch) init(o *Objective) {
	const mostRows = 1 << 13
	s.Objective, s.job.Do = o, s.fill
	s.columns, s.rows = make([]sketchColumn, 0, o.matrix.cols), make([]sketchRow, 0, min(o.matrix.rows, mostRows))
}

func (s *sketch) chooseColumns(centre, scale []float64) {
	s.columns = s.columns[:0]
	for j, v := range scale[:s.matrix.cols] {
		if v != 0 {
			s.columns = append(s.columns, sketchColumn{j, v * s.scaleOf(j), v * centre[j]})
		}
	}
}

// chooseRows takes each row with a probability in proportion to its curvature,
// capped at 1, and weighs it by the inverse. A golden-ratio sequence stands in
// for random numbers: it spreads the rows evenly and needs no seed.
func (s *sketch) chooseRows(room int) (share float64) {
	batch, rows := s.pass.batch, s.matrix.rows
	if batch != nil {
		rows = len(batch)
	}
	curvature := s.pass.curvature[:rows]
	rate, total := samplingRate(curvature, room)
	s.rows = s.rows[:0]
	var dice uint64
	for i, c := range curvature {
		dice += 0x9e3779b97f4a7c15
		if c = magnitude(c); float64(int64(dice>>11))*0x1p-53 < rate*c && len(s.rows) < room {
			s.rows = append(s.rows, sketchRow{s.positionOf(batch, i), math.Sqrt(max(c, 1/rate) / float64(rows))})
			share += c / total
		}
	}
	return share
}

// samplingRate returns the t for which Σ min(1, t·|c|) is just under room.
func samplingRate(curvature []float64, room int) (rate, total float64) {
	for round, before := 0, -1; round < 8; round++ {
		certain, rest := 0, 0.0
		for _, c := range curvature {
			if c = magnitude(c); rate*c >= 1 {
				certain++
			} else {
				rest += c
			}
		}
		if total = max(total, rest); room >= len(curvature) {
			return math.Inf(1), total
		}
		if certain-before <= room/50 && round > 0 {
			break
		}
		rate, before = max(rate, (0.97*float64(room)-float64(certain))/rest), certain
	}
	return rate, total
}

// fill writes one part of the chosen rows.
func (s *sketch) fill(part int) {
	parts, elements := s.job.Parts(), s.pass.chunks[part].sum
	for r := len(s.rows) * part / parts; r < len(s.rows)*(part+1)/parts; r++ {
		out := s.dst[r*s.stride:][:s.stride]
		s.matrix.store.sketchRow(out[:len(s.columns)], s.columns, s.rows[r], elements)
		clear(out[len(s.columns):])
	}
}

// transform writes the sketch's version of a row.
func transform[T Element](out []float32, columns []sketchColumn, weight float64, row []T) {
	for k := range out {
		c := &columns[k]
		out[k] = float32(weight * (float64(row[c.index])*c.factor - c.shift))
	}
}
