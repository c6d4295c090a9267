package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// A Hessian is a matrix P, close to the weighted sum of the objectives' Hessians, that is cheap to
// solve with. It is the trust region's norm. It either preconditions products with the true
// Hessian, or is the model's Hessian itself.
type Hessian struct {
	*Model
	warm bool
	// presumed says that the first point is probably the solution, so that no P is worth building
	// to judge it. Until the second Update, P is the penalty's part alone.
	presumed bool
	sketched *sketched    // for all columns, or for those that exact lacks; nil if there are none
	gram     *gramFactor  // stands in for the other two for as long as it serves; otherwise nil
	exact    *exactFactor // nil in the Rough stage, unless a small problem's gram has failed
	// The objectives' factors at the latest Update, and at the latest build if there has been one.
	weights, built []float64

	// Since the latest build: the steps, the cycles that a new one might have saved, and about how
	// far the scores have moved. lastMove is how far the latest step moved them.
	steps                  int
	wasted, path, lastMove float64
	// cycles are those of all steps on the full data.
	cycles float64

	changes     [][]float64 // of a block's scores, by output
	scores      [][]float64
	outlierMove float64 // the most that the latest step moved the score of an outlier or a saturated row
	// ceiling is the most that a step on samples may let an exponential loss reach, or 0 before the first.
	ceiling float64
}

// NewHessian returns the Hessian of a model, to be built by the first Update.
func NewHessian(m *Model, start Start) *Hessian {
	h := &Hessian{Model: m, warm: start != Cold, presumed: start == Solved, built: make([]float64, 0, len(m.Terms))}
	if start == Cold {
		h.lastMove = math.Inf(1)
	}
	return h
}

// TryGram makes P a Gram factor in the Rough stage, and reports whether it did. It does if the model
// suits one, and the first point's is sound.
func (h *Hessian) TryGram() bool {
	if !h.suitsGram() || !h.Refresh() {
		return false
	}
	h.gram = newGramFactor(h.Model)
	if !h.gram.build(simplex.Uniform(len(h.Terms))) {
		h.Release()
		return false
	}
	return true
}

// Release gives up the Gram factor, if there is one.
func (h *Hessian) Release() {
	if h.gram != nil {
		h.gram.release()
		h.gram = nil
	}
}

// Update rebuilds P at the current point if that is worth its time, and reports whether it did.
// weights are the objectives' factors in the Hessian, and size is that of their sum.
func (h *Hessian) Update(weights []float64, size float64) bool {
	h.weights = weights
	if h.presumed {
		h.presumed = false
		return true
	}
	hadGram := h.gram != nil
	if hadGram && h.Stage == problem.Rough && h.gram.build(weights) {
		changed := h.gram.isNew
		h.gram.isNew = false
		return changed
	}
	h.Release()
	first := len(h.built) == 0
	if (h.Stage > problem.Rough || hadGram && h.IsSmall()) && h.exact == nil && h.Own() {
		h.beginExact()
		first = true
	}
	repenalised := h.l1 != nil && h.l1.follow()
	if !first && !h.isStale() && (!repenalised || h.exact == nil) {
		if repenalised {
			h.sketched.followPenalty()
		}
		return repenalised
	}
	if h.exact != nil {
		h.exact.build(weighting{shares: h.weights, floor: h.curvatureFloor(size), damped: true, stride: 1})
	}
	if h.exact == nil || !h.exact.complete {
		if h.sketched == nil {
			h.sketched = newSketched(h.Model)
		}
		h.sketched.build(h.weights, h.exact, first, h.lastMove > shortMove)
	}
	h.built = append(h.built[:0], h.weights...)
	h.steps, h.wasted, h.path = 0, 0, 0
	return true
}

func (h *Hessian) beginExact() {
	h.exact = newExactFactor(h.Model)
	h.changes = vec.Table(h.outputs, len(h.exact.ones))
	for k := range h.outputs {
		h.scores = append(h.scores, h.exact.table.Scores(k))
	}
	if h.exact.complete {
		h.sketched = nil
	}
}

// curvatureFloor returns the least weight of a row in the exact factor. Where rows are saturated, it
// keeps the gradient's rounding from moving their scores, and the coefficients from running off.
func (h *Hessian) curvatureFloor(size float64) float64 {
	if h.quadratic {
		size = vec.Sum(h.weights) // the curvature does not grow with the labels
	}
	return vec.Epsilon / 4 * size
}

// isStale reports whether a new P would save more time than it takes. Where that cannot be known, it
// waits until the old one has wasted as much, which bounds the loss either way.
func (h *Hessian) isStale() bool {
	switch {
	case h.exact == nil:
		return h.sketched.isStale(h)
	case h.exact.outliers, h.exact.independence < math.Sqrt(vec.Epsilon): // products would be too inexact
		return true
	}
	return h.exactCycles(len(h.exact.columns.features)) <= trivialCycles+h.wasted+productsPerStep*h.passCycles(h.weights)
}

// FollowsEveryStep reports whether P is a Gram factor.
func (h *Hessian) FollowsEveryStep() bool { return h.gram != nil }

// MaxProducts returns how many products the next step may take, or 0 if P is the model's Hessian.
func (h *Hessian) MaxProducts() int {
	switch {
	case !h.Own():
	case h.gram != nil:
		if h.convex {
			return 0
		}
	case h.exact == nil:
		return h.sketched.maxProducts(h)
	case h.exact.complete && h.convex && h.steps == 0:
		return 0
	}
	return step.MostProducts
}

// WantsPairs reports whether P is a sketch that serves as the model's Hessian.
func (h *Hessian) WantsPairs() bool {
	return h.gram == nil && h.Stage == problem.Rough && h.MaxProducts() == 0
}

// Record takes in a step, and the rows that its products read.
func (h *Hessian) Record(s step.Step, accepted bool, rows int64) {
	if h.gram != nil { // it is rebuilt for every step
		return
	}
	pass := h.passCycles(h.weights)
	spent := pass * float64(rows) / h.rowsWith(h.weights)
	if s.Products > unavoidableProducts {
		h.wasted += spent * float64(s.Products-unavoidableProducts) / float64(s.Products)
	}
	if s.Products == 0 && h.Full() { // the factor was the model
		const slower = 0.25 // the share of such steps that a new factor is taken to save
		h.wasted += slower * pass
	}
	if h.Full() {
		h.cycles += spent + pass
	}
	if accepted && !h.quadratic && h.exact == nil {
		h.lastMove = s.Length / math.Sqrt(floats.Max(h.sketched.totals)+vec.Tiny)
		h.path += h.lastMove
	}
	h.steps++
}

// rowsWith returns the number of rows in the objectives that have a share.
func (m *Model) rowsWith(shares []float64) (rows float64) {
	for i, share := range shares {
		if share > 0 {
			rows += float64(m.Terms[i].Rows)
		}
	}
	return rows
}

// Solve sets dst to P⁻¹r.
func (h *Hessian) Solve(dst, r []float64) {
	switch {
	case h.gram != nil:
		clear(dst)
		h.gram.addSolution(dst, r)
	case len(h.built) == 0:
		h.Sweep.Add(1/h.lambda(h.weights), r).Store(dst).Run()
	case h.sketched == nil:
		h.exact.Solve(dst, r)
	case h.exact == nil:
		h.sketched.solve(dst, r)
	default:
		h.sketched.solve(dst, r)
		h.exact.addSolution(dst, r)
	}
}

// isDelicate reports whether the exact factor has found outliers, or scores whose terms cancel.
func (h *Hessian) isDelicate(size float64) bool {
	return h.exact != nil && (h.exact.outliers || h.exact.cancels(size))
}

// noise returns the exact factor's gradientNoise, or 0 before there is one.
func (h *Hessian) noise() float64 {
	if h.exact == nil {
		return 0
	}
	return h.exact.gradientNoise()
}
