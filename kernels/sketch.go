package kernels

import (
	"math"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/team"
)

func (o hints) Sketch(next hint.Destination, count, output int, centre, scale, x []float64, batch []int, floor float64) (share float64) {
	checkLength("centre", centre, o.width)
	checkLength("scale", scale, o.width)
	o.enter(x, batch)
	defer o.leave()
	o.runCurved(0, x, batch)
	const mostRows = 1 << 13
	s, parts := &o.pass.sketch, o.chunkCount(o.matrix.rows)
	if s.columns == nil {
		s.columns, s.rows = make([]sketchColumn, 0, o.matrix.cols), make([]sketchRow, 0, mostRows)
	}
	o.pass.work = summing // for its scratch
	o.pass.provide(parts)
	s.floor = max(floor, 1e-300) // the rows must have some curvature to share
	s.chooseColumns(centre, scale)
	share = s.chooseRows(o.curvatureOf(output), min(count, o.matrix.rows, mostRows))
	for left := s.rows; len(left) > 0; left = left[len(s.panel):] {
		var rows int
		if s.dst, rows, s.rowStride, s.columnStride = next(len(left)); rows < 1 || rows > len(left) {
			panic("kernels: next must return room for 1 to n rows")
		}
		s.panel = left[:rows]
		o.matrix.guard(func() { s.job.Run(min(parts, 1+rows*len(s.columns)>>15), o.threads) })
	}
	s.dst = nil
	return share
}

// A sketch is the workspace of Sketch.
type sketch struct {
	*pass
	job team.Job

	ofOutput                []float64 // the rows' curvature, if the record holds other things
	columns                 []sketchColumn
	rows                    []sketchRow
	panel                   []sketchRow // the rows that go to dst
	dst                     []float32
	rowStride, columnStride int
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

func (s *sketch) chooseColumns(centre, scale []float64) {
	s.columns = s.columns[:0]
	for j, v := range scale[:s.matrix.cols] {
		if v != 0 {
			s.columns = append(s.columns, sketchColumn{j, v * s.scaleOf(j), v * centre[j]})
		}
	}
}

// chooseRows takes each row with a probability in proportion to its curvature,
// capped at 1, and weighs it by the inverse.
func (s *sketch) chooseRows(curvature []float64, room int) (share float64) {
	rate, total := s.samplingRate(curvature, room)
	s.rows = s.rows[:0]
	for i, c := range curvature {
		if c = math.Abs(c) + s.floor; uniform(i) < rate*c && len(s.rows) < room {
			s.rows = append(s.rows, sketchRow{s.positionOf(s.batch, i), math.Sqrt(max(c, 1/rate) / float64(len(curvature)))})
			share += c / total
		}
	}
	return share
}

// uniform returns row i's number in [0, 1). The golden-ratio sequence stands in for
// random numbers: it spreads the chosen rows evenly and needs no seed.
func uniform(i int) float64 { return float64(int64(uint64(i+1)*0x9e3779b97f4a7c15>>11)) * 0x1p-53 }

// samplingRate returns the t for which Σ min(1, t·|c|) is just under room.
func (s *sketch) samplingRate(curvature []float64, room int) (rate, total float64) {
	for round, before := 0, -1; round < 8; round++ {
		certain, rest := 0, 0.0
		for _, c := range curvature {
			if c = math.Abs(c) + s.floor; rate*c >= 1 {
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

// fill writes one part of the panel. Parts meet at multiples of a cache line.
func (s *sketch) fill(part int) {
	edge := func(part int) int { return min(len(s.panel), (len(s.panel)*part/s.job.Parts()+15)&^15) }
	s.matrix.store.sketchRows(s, edge(part), edge(part+1), s.chunks[part].sum[:s.matrix.cols])
}

// sketchGroup writes the panel's rows from r on, four at a time so that each
// column's factor is loaded once.
func sketchGroup[T Element](s *sketch, r int, values []T) {
	rows := (*[block.Group]sketchRow)(s.panel[r:])
	a0, a1, a2, a3 := values[rows[0].position:], values[rows[1].position:], values[rows[2].position:], values[rows[3].position:]
	w0, w1, w2, w3 := rows[0].weight, rows[1].weight, rows[2].weight, rows[3].weight
	dst, at, step := s.dst, r*s.rowStride, s.rowStride
	for _, c := range s.columns {
		dst[at] = float32(w0 * (float64(a0[c.index])*c.factor - c.shift))
		dst[at+step] = float32(w1 * (float64(a1[c.index])*c.factor - c.shift))
		dst[at+2*step] = float32(w2 * (float64(a2[c.index])*c.factor - c.shift))
		dst[at+3*step] = float32(w3 * (float64(a3[c.index])*c.factor - c.shift))
		at += s.columnStride
	}
}

// sketchExpanded writes some of the panel's rows from any storage.
func sketchExpanded(s *sketch, from, to int, scratch []float64) {
	for r := from; r < to; r++ {
		s.matrix.store.expand(scratch, s.panel[r].position)
		sketchOne(s, r, scratch)
	}
}

// sketchOne writes the panel's row r, given its elements.
func sketchOne[T Element](s *sketch, r int, row []T) {
	for k, c := range s.columns {
		s.dst[r*s.rowStride+k*s.columnStride] = float32(s.panel[r].weight * (float64(row[c.index])*c.factor - c.shift))
	}
}
