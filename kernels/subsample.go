package kernels

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// RoughHessVec saves time in up to two ways. It reads fewer rows: every so many blocks if the
// rows are very many, or else a subsample by curvature. And it multiplies in float32.
func (o hints) RoughHessVec(dst, v, x []float64, batch []int) (rows int) {
	o.enterProduct(dst, v, x, batch)
	defer o.leave()
	o.ensureCurvature(x, batch)
	p := o.pass
	w := sumHessVec
	p.blockStride = o.roughBlockStride(o.recordedRows())
	if p.blockStride == 1 && o.outputs == 1 && worthSubsampling(o.matrix) {
		o.subsample.update(o.Objective)
		if o.subsample.usable {
			w |= useSubsample
		}
	}
	inSingle := p.single.load(&o.definition, &p.v)
	if inSingle {
		w |= useSingle
	}
	p.run(w, o.batch)
	if inSingle && !p.sumsAreFinite() { // some element is too large for float32's products
		p.v.load(&o.definition, v)
		p.run(w&^useSingle, o.batch)
	}
	o.storeDerivative(dst, v)
	return p.rowsRead
}

// roughBlockStride returns a k such that every k-th block of so many rows is a large enough
// sample: it has their curvature to within a few percent, in every direction in which the
// penalty does not dominate.
func (o *Objective) roughBlockStride(rows int) int {
	const (
		rowsPerVariable = 800    // that the sample needs
		sampleUnit      = 20_000 // its size is rounded up to a multiple of this
	)
	units := 1 + rowsPerVariable*o.vars/sampleUnit
	return max(1, rows/sampleUnit/units)
}

// worthSubsampling reports whether rows are so wide that choosing among them costs less than a pass.
func worthSubsampling(m *matrix.Matrix) bool {
	const narrowBytes = 256
	return m.RowBytes() > narrowBytes
}

// A subsample is those rows of the recorded batch that carry most of its curvature.
type subsample struct {
	positions []int
	curvature []float64 // of those rows, raised to make up for the rows left out
	current   bool      // whether the rows were chosen for the curvature that is recorded
	usable    bool      // whether there are some, and few enough to save time
}

// largestSubsample returns the most of so many rows that are still faster to read than all of
// them, given that scattered rows are slower.
func largestSubsample(rows int) int { return rows * 3 / 4 }

// update chooses the rows for the objective's record, unless that has been done.
func (s *subsample) update(o *Objective) {
	if s.curvature == nil {
		most := largestSubsample(o.matrix.Rows())
		s.positions = make([]int, 0, most)
		s.curvature = vec.Aligned(vec.Pad(most + 1))
	}
	if !s.current {
		s.usable = s.choose(o)
		s.current = true
	}
}

// choose keeps every row whose curvature reaches a threshold. It keeps each other row with the
// probability curvature/threshold, and then raises its curvature to the threshold, so that the
// estimate is unbiased. It reports whether the result is usable.
func (s *subsample) choose(o *Objective) bool {
	// The threshold is at most these shares of the total curvature per row, and per variable. The
	// second keeps one raised row small beside the curvature of all rows in any direction.
	const perRow, perVariable = 0.5, 0.1
	curvature := o.recordedCurvature()
	total := 0.0
	for _, c := range curvature {
		total += math.Abs(c)
	}
	threshold := total * min(perRow/float64(len(curvature)), perVariable/float64(o.vars))

	most := min(cap(s.positions), largestSubsample(len(curvature)))
	s.positions = s.positions[:0]
	for i, c := range curvature {
		if size := math.Abs(c); size > quasiRandom(i)*threshold {
			if len(s.positions) == most {
				return false
			}
			s.curvature[len(s.positions)] = math.Copysign(max(size, threshold), c)
			s.positions = append(s.positions, o.positionOf(o.batch, i))
		}
	}
	kept := len(s.positions)
	clear(s.curvature[kept:vec.Pad(kept)])
	return kept > 0
}
