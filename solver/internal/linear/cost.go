package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/cholesky"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// This file is the cost model. It estimates times in the cycles of one core, from the shapes alone.
// The clock would be more exact, but results must not depend on it, nor on the threads.

// passCycles estimates the time of a pass over the rows of the objectives that have a share, or of
// all if shares is nil.
func (m *Model) passCycles(shares []float64) (cycles float64) {
	const (
		link      = 20   // cycles for one output of a row
		call      = 2000 // for an objective, besides those for its vectors
		step      = 2e4  // for what the solver does between two passes
		perCycle  = 4    // elements that are multiplied
		bandwidth = 10   // bytes that arrive in a cycle
	)
	outputs, vectors := float64(m.outputs), float64(m.Vars)/perCycle
	for i, traits := range m.traits {
		if shares == nil || shares[i] > 0 {
			perRow := outputs*link + min(outputs*traits.RowBytes/perCycle, max(traits.RowBytes/bandwidth, vectors))
			cycles += perRow*float64(m.Terms[i].Rows) + call + 8*vectors
		}
	}
	return cycles + step
}

// exactCycles estimates the time of an exact factor of so many columns.
func (m *Model) exactCycles(columns int) float64 {
	const (
		perRow, perByte, perCell = 60, 6, 10 // cycles to read and weigh
		perCycle                 = 3         // multiplications
	)
	n, k := float64(columns+1), float64(m.outputs)
	pairs := max(1, k*(k-1)/2)
	cycles := float64(m.TotalRows()) * (k*perRow + pairs*n*(perCell+n/perCycle))
	for i, traits := range m.traits {
		cycles += perByte * traits.RowBytes * float64(m.Terms[i].Rows)
	}
	if m.outputs > 2 {
		cycles += pairs * pairs * n * n * n / perCycle // to merge the pairs' factors
	}
	return cycles
}

const (
	// productsPerStep is about what a step takes with a fair preconditioner.
	productsPerStep = 5
	// unavoidableProducts are those of a step that no preconditioner could save.
	unavoidableProducts = 2
	// trivialCycles are too few to be worth saving.
	trivialCycles = 1e6
)

// IsSmall reports whether Newton's steps with an exact factor cost so little that a run had best take them from its start.
func (m *Model) IsSmall() bool { return m.exactCycles(m.features()) <= trivialCycles }

// gramCycles estimates the time of a Gram factor.
func (m *Model) gramCycles() float64 {
	const (
		perRow, perCell = 20, 1.2 // cycles to weigh
		perCycle        = 4       // multiplications in the Gram matrix
		factorPerCycle  = 3       // and in its factorisation
	)
	n, k := float64(m.width), float64(m.outputs)
	pairs, slots := max(1, k*(k-1)/2), n*max(1, k-1)
	return float64(m.TotalRows())*pairs*(perRow+n*(perCell+n/2/perCycle)) + slots*slots*slots/6/factorPerCycle
}

// suitsGram reports whether Newton's steps with a Gram factor are the quickest way to start.
func (m *Model) suitsGram() bool {
	const mostCycles = 3e5 // at which a fit takes about as long as one that starts from samples and sketches
	isRemote := func(source hint.Source) bool {
		_, isLocal := source.(hint.Local)
		return !isLocal
	}
	return m.l1 == nil && m.gramCycles() <= mostCycles && !slices.ContainsFunc(m.sources, isRemote)
}

// exactIsCheap reports whether a factor of so many columns costs no more than a few steps.
func (m *Model) exactIsCheap(columns int) bool {
	const steps = 10
	return m.exactCycles(columns) <= trivialCycles+steps*productsPerStep*m.passCycles(nil)
}

// exactWouldBeQuicker reports whether the Rough stage has taken more steps than Newton's method
// mostly needs, and as many cycles as the factors that it would build.
func (m *Model) exactWouldBeQuicker(steps int, cycles float64) bool {
	const newtonSteps, smoothFactors = 12, 4
	const l1Factors = 30 // each change in which coefficients are free takes one
	factors := float64(smoothFactors)
	if m.l1 != nil {
		factors = l1Factors
	}
	if steps < newtonSteps || cycles < factors*m.exactCycles(0) { // choosing the columns takes a pass
		return false
	}
	return cycles >= factors*m.exactCycles(len(m.exactColumns().features))
}

// proofStride returns the stride of the rows that are tried first for a proof.
func (m *Model) proofStride() int {
	const (
		rowsPerColumn, spareRows = 8, 200 // enough for a factor within a small multiple of the whole
		widestStride             = 64     // a bound is looser by its stride
	)
	columns := len(m.exactColumns().features)
	if m.exactCycles(columns) <= trivialCycles {
		return 1
	}
	return max(1, min(widestStride, int(m.TotalRows())/(rowsPerColumn*columns+spareRows)))
}

// sketchCycles estimates the time to draw rows of so many columns, and to factorise the size × size
// Gram matrix of vectors that are depth long.
func sketchCycles(rows, columns, size, depth int) float64 {
	const (
		copying  = 3  // cycles to write an element
		perCycle = 26 // terms of size² × depth
	)
	square := float64(size) * float64(size)
	return copying*(float64(rows)*float64(columns)+square) + square*(float64(depth)+float64(size)/2)/perCycle
}

// A sketchPlan is the kind and the size of a sketch.
type sketchPlan struct {
	columns, room int // that it may have, and the rows that it draws
	tall          bool
	// model says that it draws so many rows that it can be the model's Hessian.
	model  bool
	cycles float64 // of a build
}

// size returns the order of the matrix that is factorised.
func (p sketchPlan) size() int {
	if p.tall {
		return p.columns
	}
	return p.room
}

// heldRows returns the number of rows that are in memory at once.
func (p sketchPlan) heldRows() int {
	if p.tall {
		return min(p.room, cholesky.Slab)
	}
	return p.room
}

// elements returns the size of the workspace.
func (p sketchPlan) elements() int { return p.heldRows()*p.columns + cholesky.Elements(p.size()) }

// planSketch chooses the sketch of so many columns, or reports false if none pays. flat says whether that kind may be used.
func (m *Model) planSketch(columns int, flat bool) (p sketchPlan, ok bool) {
	const (
		mostColumns, mostElements = 2048, 1 << 24 // cap the workspace at about 70 MB
		// A preconditioner draws at least so many rows for each column, and in all, and more
		// if they take less than a pass.
		rowsPerColumn, fewestRows, mostRows = 3, 1024, 1 << 16
		tallPasses, tallCycles              = 25, 2e7 // it may take so long
		// A model draws more rows, and may take about as long as the products that it replaces.
		modelRowsPerColumn, modelPasses = 8, 16
		drawnShare                      = 4 // rows far outnumber columns if it draws at most one in so many
		fewestFlat, mostFlat            = 32, 1024
	)
	pass, total := m.passCycles(nil)/float64(m.outputs), int(min(m.TotalRows(), mostElements))
	perRow := sketchCycles(1, columns, columns, 1) - sketchCycles(0, columns, columns, 0) + 1
	tall := func(perColumn int) sketchPlan {
		room := min(total, max(perColumn*columns, fewestRows, int(min(mostRows, pass/perRow, float64(total/drawnShare)))))
		return sketchPlan{columns: columns, room: room, tall: true, cycles: sketchCycles(room, columns, columns, room)}
	}
	if columns < 2 {
		return p, false
	}
	if columns <= mostColumns {
		p = tall(modelRowsPerColumn)
		// Under an exponential loss a sample can miss too much of the curvature to be the model.
		p.model = m.outputs == 1 && m.convex && !m.exponential && m.Own() && p.room <= total/drawnShare && p.cycles < modelPasses*pass
		if p.model {
			return p, true
		}
		p = tall(rowsPerColumn)
		if p.cycles < tallPasses*pass+tallCycles {
			return p, true
		}
	}
	// Solving reads a flat sketch twice, which must cost far less than a pass.
	room := min(total, mostFlat, int(pass/float64(columns)), mostElements/strideFor(columns)) &^ (block.Group - 1)
	return sketchPlan{columns: columns, room: room, cycles: sketchCycles(room, columns, room, columns)}, flat && room >= fewestFlat
}

// enoughForMoments returns how many of an objective's rows give its moments well enough.
func (s *sketched) enoughForMoments() float64 {
	if !s.isModel() {
		return math.Inf(1) // the diagonal must not miss a rare column
	}
	return float64(s.sketches[0].room) / 2
}

// rebuildCycles estimates the time of a new sketched Hessian. A sketch counts half, since the steps
// still to come are harder than those so far.
func (s *sketched) rebuildCycles() float64 {
	const moments, diagonalOnly = 1.5, 4 // passes; a new diagonal alone seldom saves much
	if s.sketches == nil {
		return diagonalOnly * s.passCycles(s.weights)
	}
	cycles := moments*s.passCycles(s.weights) + s.buildCycles()/2
	if s.deferred && s.outputs == 1 {
		// The first sketch saves several times as many products as a later one. Those of softmax
		// save less, since they leave out the curvature between the classes.
		const firstShare = 0.3
		cycles *= firstShare
	}
	return cycles
}

// shortMove is a change of the scores that leaves most of their curvature as it was.
const shortMove = 0.3

// isStale is Hessian.isStale in the Rough stage.
func (s *sketched) isStale(h *Hessian) bool {
	const (
		longPath     = 2.5 // a change of the scores that secant pairs cannot make up for
		rowsPerDrawn = 8   // in the samples, for a good preconditioner
	)
	sampled := 0
	for i := range s.Terms {
		sampled += s.Terms[i].Sample.Size()
	}
	switch {
	case s.sketches == nil:
	case s.deferred && h.warm: // there are no easy first steps to wait out
		return true
	case s.isModel() && (s.Full() || sampled >= s.sketches[0].room):
		// A model is rebuilt now and then on the way, and in full once the steps are short.
		moved := h.path + floats.Distance(h.weights, h.built, 1)/vec.Sum(h.weights)
		if moved > longPath || s.passing && h.lastMove <= shortMove {
			return true
		}
	case !s.Full() && sampled >= rowsPerDrawn*s.sketches[0].room && s.buildCycles() < s.passCycles(nil)/2:
		return true // it costs little beside the full passes to come
	}
	return h.wasted >= s.rebuildCycles()
}

// maxProducts is Hessian.MaxProducts in the Rough stage. While the sketches are put off, a step
// ends when it has wasted as much time as they would take.
func (s *sketched) maxProducts(h *Hessian) int {
	switch {
	case s.isModel():
		return 0
	case s.deferred:
		return unavoidableProducts + max(2, int((s.rebuildCycles()-h.wasted)/s.passCycles(s.weights)))
	}
	return step.MostProducts
}

// dualShards returns the number of shards for dual sweeps on rows of some coupling.
func (m *Model) dualShards(coupling float64) (shards int) {
	const (
		// Shards multiply the coupling, which does little harm up to this.
		mostCoupling = 1
		// Each has a copy of x to merge, which must cost little beside its rows.
		bytesPerVariable = 32
		fewest, most     = 2, 16
	)
	bytes := 0.0
	for i, traits := range m.traits {
		bytes += traits.RowBytes * float64(m.Terms[i].Rows)
	}
	room := min(most, mostCoupling/coupling, bytes/(bytesPerVariable*float64(m.Vars)))
	shards = fewest
	for float64(2*shards) <= room {
		shards *= 2
	}
	return shards
}
