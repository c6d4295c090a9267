package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// sketched is the cheap approximation of the Hessian. It has layers. Eliminating the intercept
// centres the columns, which removes offsets. The exact diagonal of what is left removes their
// scales. A sketch of rows drawn by curvature then removes correlations, where that pays, and a
// forest those among nested categories.
//
// With several outputs each has its own block of these layers, which act on their differences.
type sketched struct {
	moments
	weights     []float64 // of the objectives, as of the latest build
	penaltyUsed float64   // λ under those weights
	massUsed    float64   // their sum, which multiplies an L1 penalty
	// passing says that the scores were still moving far, so that this build will soon be replaced.
	passing bool
	covered *columns // those that an exact factor takes instead, or nil

	variance []float64 // the columns' curvature once centred, less what may be rounding
	inverse  []float64 // of the diagonal
	forests  []*forest // one for each output, if it has columns that a sketch has no room for
	sketches []*sketch // none if they would not pay
	chosen   bool      // whether those two lists are made
	// deferred says that the sketches were put off, since the first steps are easy without them.
	deferred bool

	finishing, solving team.Job
	dst, r             []float64 // of the solve under way
	shared, apart      []float64 // with several outputs: the mean of their blocks, and a vector less that
}

// saturationFloor is added to every row's curvature, so that saturated rows still
// show the columns' scales.
const saturationFloor = 1e-12

func newSketched(m *Model) *sketched {
	s := &sketched{moments: newMoments(m, true), variance: vec.Aligned(m.Vars), inverse: vec.Aligned(m.Vars)}
	if m.onlyDifferences() {
		s.shared = vec.Aligned(m.width)
		s.apart = vec.Aligned(m.Vars)
	}
	s.finishing.Do = func(i int) { s.sketches[i].finish() }
	s.solving.Do = func(i int) { s.sketches[i].solve(s.dst, s.r) }
	return s
}

// build makes every layer anew at the current point, on the samples. first says that the easy
// first steps are still to come.
func (s *sketched) build(weights []float64, exact *exactFactor, first, passing bool) {
	const promptPasses = 2 // the first sketch is put off if it takes longer
	s.weights = weights
	s.passing = passing
	s.penaltyUsed = s.lambda(weights)
	s.massUsed = vec.Sum(weights)
	if exact != nil {
		s.covered = exact.columns
	}
	s.measure(weights, &subset{}, saturationFloor*s.rowScale, s.enoughForMoments())
	s.scaleColumns()
	if !s.chosen && !s.chooseSketches(false) {
		s.forests = newForests(s)
	}
	for _, f := range s.forests {
		f.build()
	}
	if !s.chosen && s.sketches == nil {
		s.chooseSketches(!s.sparse)
	}
	s.chosen = true
	// After a warm start the first build only serves to find the weights.
	s.deferred = first && exact == nil && (!passing || !s.isModel()) && s.buildCycles() > promptPasses*s.passCycles(nil)
	s.buildSketches()
}

func (s *sketched) buildSketches() {
	for _, sketch := range s.sketches {
		sketch.build()
	}
	s.finishing.Run(len(s.sketches), s.Threads)
}

// followPenalty makes the layers anew for another penalty, from the moments of the latest build.
func (s *sketched) followPenalty() {
	s.scaleColumns()
	for _, f := range s.forests {
		f.build()
	}
	s.buildSketches()
}

// penalty returns the penalties' curvature for a variable.
func (s *sketched) penalty(j int) float64 {
	if s.l1 != nil {
		return s.ridge(s.penaltyUsed, j) + s.massUsed*s.l1.curvature[j]
	}
	return s.ridge(s.penaltyUsed, j)
}

// scaleColumns sets the diagonal layer.
func (s *sketched) scaleColumns() {
	const (
		noise    = 1e-14 // the error of a variance, relative to the square that it came from
		constant = 1e-12 // the most of that square that rounding makes of a constant column's variance
		// So much of a sparse column's variance goes on the diagonal. Where columns outnumber
		// rows, most directions have the penalty's curvature alone, and the whole variance would
		// spread their one eigenvalue out.
		sparseShare = 0.25
	)
	share := 1.0
	if s.sparse {
		share = sparseShare
	}
	for k, total := range s.totals {
		for j := k * s.width; j < (k+1)*s.width; j++ {
			variance := s.square[j] - total*s.centre[j]*s.centre[j]
			rounding := noise * s.square[j]
			s.variance[j] = max(0, variance-rounding)
			pivot := max(variance, rounding)
			if variance <= constant*s.square[j] && !s.own { // no exact factor will hold this column in place
				s.variance[j] = 0
				pivot = s.square[j]
			}
			s.inverse[j] = inverseOf(share*pivot + s.penalty(j))
		}
		if s.intercept { // it takes no part in a sketch
			s.variance[(k+1)*s.width-1] = 0
		}
		for i := 0; s.covered != nil && i < len(s.covered.list); i++ {
			j := k*s.width + s.covered.list[i]
			s.variance[j], s.inverse[j] = 0, 0
		}
	}
}

// inverseOf returns the inverse of a pivot, or 1 for that of a column of zeros.
func inverseOf(pivot float64) float64 {
	if pivot*vec.Epsilon > vec.Tiny {
		return 1 / pivot
	}
	return 1
}

// chooseSketches makes the sketches, and reports whether they pay.
func (s *sketched) chooseSketches(flat bool) bool {
	const (
		mayMatter   = 0.01    // a column gets room if its variance is this share of its penalty
		allElements = 1 << 26 // about 270 MB; past it, runs of outputs share a sketch
	)
	columns := 0 // the most that may matter to one output
	for k := range s.outputs {
		columns = max(columns, floats.Count(func(v float64) bool { return v > mayMatter*s.penaltyUsed }, s.block(s.variance, k)))
	}
	plan, ok := s.planSketch(columns, flat)
	if !ok {
		return false
	}
	count := min(s.outputs, max(1, allElements/plan.elements()))
	for i := range count {
		s.sketches = append(s.sketches, newSketch(s, plan, s.outputs*i/count, s.outputs*(i+1)/count))
	}
	return true
}

// isModel reports whether the sketch is good enough to be the model's Hessian.
func (s *sketched) isModel() bool { return s.sketches != nil && s.sketches[0].model }

// buildCycles estimates the time of building the sketches.
func (s *sketched) buildCycles() float64 {
	if s.sketches == nil {
		return 0
	}
	return float64(len(s.sketches)) * s.sketches[0].cycles
}

// solve sets dst to the inverse times r.
func (s *sketched) solve(dst, r []float64) {
	if !s.onlyDifferences() {
		s.solveBlocks(dst, r)
		return
	}
	// What all outputs share changes no loss, so it has only the penalty's curvature, and
	// without a penalty it stays as it is.
	s.subtractMean(s.apart, r)
	s.solveBlocks(dst, s.apart)
	own := s.apart[:s.width]
	for j, mean := range s.shared {
		own[j] = 0
		if penalty := s.penalty(j); penalty > 0 {
			own[j] = mean / max(penalty, s.square[j]/stiff)
		}
	}
	s.subtractMean(dst, dst)
	for k := range s.outputs {
		floats.Add(s.block(dst, k), own)
	}
}

// subtractMean sets shared to the mean of v's blocks, and dst to v less that.
func (s *sketched) subtractMean(dst, v []float64) {
	for k := range s.outputs {
		s.Sweep.Add(1/float64(s.outputs), s.block(v, k))
	}
	s.Sweep.Store(s.shared)
	for k := range s.outputs {
		s.Sweep.Add(1, s.block(v, k)).Add(-1, s.shared).Store(s.block(dst, k))
	}
	s.Sweep.Run()
}

func (s *sketched) solveBlocks(dst, r []float64) {
	if s.forests == nil && (s.sketches == nil || s.deferred) { // one sweep does it all
		s.recentre(dst, r).Multiply(dst, dst, s.inverse)
		s.uncentre(dst)
		return
	}
	centred := s.Scratch[0]
	s.recentre(centred, r).Multiply(dst, centred, s.inverse).Run()
	for k, f := range s.forests {
		f.solve(s.block(dst, k), s.block(centred, k))
	}
	s.dst, s.r = dst, centred
	s.solving.Run(len(s.sketches), s.Threads)
	s.uncentre(dst)
}
