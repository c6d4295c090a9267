package kernels

import (
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
)

func (o hints) Sketch(next hint.Destination, count, output int, centre, scale, x []float64, batch []int, floor float64) (share float64) {
	const (
		mostRows     = 1 << 16 // the workspace is allocated for so many, so that a larger count allocates nothing
		leastFloor   = 1e-300  // rows are drawn by their curvature, so it must not be 0 for all
		partElements = 1 << 15 // enough to be worth another thread
	)
	checkLength("centre", centre, o.width)
	checkLength("scale", scale, o.width)
	o.enter(x, batch)
	defer o.leave()
	floor += o.floorOfFunc(x, batch)
	o.ensureCurvature(x, batch)

	s := &o.pass.sketch
	s.rows = slices.Grow(s.rows[:0], min(o.matrix.Rows(), mostRows))
	s.panel.Columns = slices.Grow(s.panel.Columns[:0], o.matrix.Cols())
	o.pass.work = anySum // each part uses a chunk's sum as scratch
	o.pass.reserve(o.mostChunks)
	s.floor = max(floor, leastFloor)
	s.chooseColumns(centre, scale)
	share = s.chooseRows(o.outputCurvature(output), min(count, o.matrix.Rows(), mostRows))

	panel := &s.panel
	for left := s.rows; len(left) > 0; left = left[len(panel.Rows):] {
		var rows int
		panel.Dst, rows, panel.Stride = next(len(left))
		if rows < 1 || rows > len(left) {
			panic("kernels: next must return room for 1 to n rows")
		}
		panel.Rows = left[:rows]
		parts := min(o.mostChunks, 1+rows*len(panel.Columns)/partElements)
		o.matrix.Guard(func() { s.job.Run(parts, o.threads) })
	}
	panel.Dst = nil
	return share
}

// A sketch is the workspace of Sketch.
type sketch struct {
	*pass
	job   team.Job
	rows  []matrix.SketchRow // all that were drawn
	panel matrix.Sketch      // the columns, and those of the rows that are being written
}

// chooseColumns takes the columns whose scale is not 0, and folds the feature scales in.
func (s *sketch) chooseColumns(centre, scale []float64) {
	columns := s.panel.Columns[:0]
	for j, v := range scale[:s.matrix.Cols()] {
		if v != 0 {
			columns = append(columns, matrix.SketchColumn{Index: j, Factor: v * s.scaleOf(j), Shift: v * centre[j]})
		}
	}
	s.panel.Columns = columns
}

// chooseRows draws at most room rows, and returns their share of all curvature. A row's
// probability is in proportion to its curvature, but at most 1. Its weight is the square
// root of its curvature over that probability and the number of rows, so that the outer products
// of the weighted rows add up to an unbiased estimate.
func (s *sketch) chooseRows(curvature []float64, room int) (share float64) {
	rate, total := s.samplingRate(curvature, room)
	s.rows = s.rows[:0]
	for i, signed := range curvature {
		c := math.Abs(signed) + s.floor
		if quasiRandom(i) < rate*c && len(s.rows) < room {
			s.rows = append(s.rows, matrix.SketchRow{
				Position: s.positionOf(s.batch, i),
				Weight:   math.Sqrt(max(c, 1/rate) / float64(len(curvature))),
			})
			share += c / total
		}
	}
	return share
}

// quasiRandom returns the i-th number of the golden-ratio sequence in [0, 1). It stands in for
// random numbers, since it spreads the chosen rows evenly and needs no seed.
func quasiRandom(i int) float64 {
	const goldenRatio = 0x9e3779b97f4a7c15 // its fractional part, times 2⁶⁴
	return float64(int64(uint64(i+1)*goldenRatio>>11)) * 0x1p-53
}

// samplingRate returns the rate at which the expected number of rows drawn, Σ min(1, rate·c), is
// just under room, and also Σ c. Here c is a row's |curvature| plus the floor.
//
// Each round finds the rows that are certain to be drawn at the rate so far, and raises the rate
// to share the remaining room among the others.
func (s *sketch) samplingRate(curvature []float64, room int) (rate, total float64) {
	const (
		mostRounds = 8
		fill       = 0.97 // the share of room to aim for, so that the draw seldom overflows it
		tolerance  = 50   // stop when a round makes no more than room/tolerance further rows certain
	)
	wereCertain := 0
	for round := range mostRounds {
		certain := 0
		others := 0.0 // the sum of c over the other rows
		for _, signed := range curvature {
			if c := math.Abs(signed) + s.floor; rate*c >= 1 {
				certain++
			} else {
				others += c
			}
		}
		total = max(total, others) // in the first round no row is certain
		if room >= len(curvature) {
			return math.Inf(1), total
		}
		if round > 0 && certain-wereCertain <= room/tolerance {
			break
		}
		rate = max(rate, (fill*float64(room)-float64(certain))/others)
		wereCertain = certain
	}
	return rate, total
}

// writePart writes one thread's share of the panel's rows.
func (s *sketch) writePart(part int) {
	scratch := s.chunks[part].sum[:s.matrix.Cols()]
	s.matrix.WriteSketch(&s.panel, s.partStart(part), s.partStart(part+1), scratch)
}

// partStart returns a part's first row.
func (s *sketch) partStart(part int) int { return len(s.panel.Rows) * part / s.job.Parts() }
