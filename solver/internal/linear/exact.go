package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/qr"
)

// An exactFactor is the Hessian of a weighted sum of the objectives on some centred columns, as a
// float64 QR factor of their rows. Forming the Hessian itself would square its condition number.
//
// With several outputs, a row's Hessian is the sum over the pairs of classes of
// pₐp_b (eₐ − e_b)(eₐ − e_b)ᵀ ⊗ aaᵀ, and the penalty has the same form. So each pair gets a small
// factor of its own, and these are merged. An L1 penalty does not have that form, so the penalties
// then go on the diagonal.
type exactFactor struct {
	*rowReader
	slotFactor
	updater *qr.Updater
	pairs   []pair

	// What the latest build found: λ and the factor of an L1 penalty, the number of saturated margins that it left out,
	// and whether a row is an outlier.
	penaltyUsed float64
	massUsed    float64
	dropped     int
	outliers    bool
	// dependent lists the slots that are a combination of earlier ones, to rounding. A ridge holds
	// them in place. weakest is the slot that comes closest to that otherwise.
	dependent []int
	weakest   int

	roots []float64 // of the weights of a block's rows
	// By slot: the columns' lengths once centred, and the rounding error of their elements of the factor.
	centred, noise []float64
}

// A pair is two classes, a < b, with the factor of the curvature between them.
type pair struct {
	a, b   int
	factor *qr.Triangle
}

// A weighting says how much each row counts in an exact factor.
type weighting struct {
	shares []float64 // the objectives' factors
	// floor is added to the weight of every row whose loss is not flat. An outlier gets none, since
	// even so little would hide the other rows.
	floor float64
	// damped adds the damping of an L1 penalty's envelope, which suits a step but not a proof.
	damped bool
	// tamed scales the outliers down to the size of other rows.
	tamed bool
	// cutoff is as for dropSaturated, and stride as in a subset.
	cutoff float64
	stride int
}

func newExactFactor(m *Model) *exactFactor {
	rows := newRowReader(m)
	slots := len(rows.list) * (m.outputs - m.fixedOutputs())
	vectors := vec.Table(4, slots)
	f := &exactFactor{
		rowReader:  rows,
		updater:    qr.NewUpdater(m.Tier, slots, m.Threads),
		slotFactor: slotFactor{of: m, on: rows.columns, factor: qr.NewTriangle(slots), raw: vectors[1], packed: vectors[3]},
		dependent:  make([]int, 0, slots),
		roots:      make([]float64, qr.BlockRows),
		centred:    vectors[0],
		noise:      vectors[2],
	}
	if m.outputs-m.fixedOutputs() == 1 {
		f.pairs = []pair{{a: 0, b: m.outputs - 1, factor: f.factor}}
		return f
	}
	for later := 1; later < m.outputs; later++ { // in the order of their first slots
		f.pairs = append(f.pairs, pair{a: 0, b: later, factor: qr.NewTriangle(len(rows.list))})
		for b := later + 1; b < m.outputs; b++ {
			f.pairs = append(f.pairs, pair{a: later, b: b, factor: qr.NewTriangle(len(rows.list))})
		}
	}
	return f
}

// build factorises the rows, each at its weight among all rows, so that with a stride the result
// is less than the Hessian. It reports false if the run was interrupted.
func (f *exactFactor) build(w weighting) bool {
	f.penaltyUsed = f.lambda(w.shares)
	f.massUsed = vec.Sum(w.shares)
	f.dropped, f.outliers = 0, false
	f.beginWithPenalties(w)
	blocks, total := 1.0, 0.0
	for f.start(w.shares, w.stride); f.next(); blocks++ {
		f.dropped += f.dropSaturated(w.shares, w.cutoff)
		f.outliers = f.outliers || floats.Max(f.excess[:f.count]) > 1
		for _, p := range f.pairs {
			total += f.addBlock(p, w)
		}
	}
	if f.pairs[0].factor != f.factor {
		f.mergePairs()
	}
	f.holdDependents(vec.Epsilon*(8+2*math.Sqrt(blocks)), total/float64(len(f.pairs)))
	return !f.Interrupted()
}

// beginWithPenalties makes the factors those of the penalties alone.
func (f *exactFactor) beginWithPenalties(w weighting) {
	f.factor.Reset()
	for _, p := range f.pairs {
		p.factor.Reset()
	}
	if f.l1 == nil {
		for _, p := range f.pairs {
			for k, j := range f.list {
				p.factor.Column(k)[k] = math.Sqrt(f.ridge(f.penaltyUsed, j) / float64(f.outputs))
			}
		}
		return
	}
	for slot := range f.packed {
		j := f.variable(slot)
		curvature := f.l1.spring(j)
		if w.damped {
			curvature = f.l1.curvature[j]
		}
		f.factor.Column(slot)[slot] = math.Sqrt(f.ridge(f.penaltyUsed, j) + f.massUsed*curvature)
	}
}

// addBlock adds the block's rows to a pair's factor, and returns the sum of their weights.
func (f *exactFactor) addBlock(p pair, w weighting) (total float64) {
	roots := f.roots[:f.count]
	for row := range roots {
		curvature := math.Abs(f.table.Curvatures(p.a)[row])
		if f.outputs > 1 {
			curvature *= f.table.Curvatures(p.b)[row]
		}
		weight := curvature * f.mass(w.shares, row)
		switch size := outlying * f.excess[row]; {
		case size == outlying && (weight > 0 || f.mass(w.shares, row)*f.slopeSize(row) > 0):
			weight += w.floor
		case w.tamed:
			weight /= size * size
		}
		roots[row] = math.Sqrt(weight)
		total += weight
	}
	for k := range f.list {
		f.Tier.Vectors.Multiply(f.updater.Column(k)[:f.count], roots, f.cells(k))
	}
	f.updater.Add(p.factor, f.count, 0)
	return total
}

// mergePairs makes the factor of the pairs' factors. A pair's row stands in the slots of its
// second class, and with the other sign in those of its first.
func (f *exactFactor) mergePairs() {
	n := len(f.list)
	filled, first := 0, 0
	for _, p := range f.pairs {
		a, b := n*(p.a-f.fixedOutputs()), n*(p.b-f.fixedOutputs()) // their first slots; a may have none
		for row := range n {
			if filled == 0 {
				f.updater.Clear()
				first = b
				if a >= 0 {
					first = a
				}
			}
			for k := row; k < n; k++ {
				element := p.factor.Column(k)[row]
				f.updater.Column(b + k)[filled] = element
				if a >= 0 {
					f.updater.Column(a + k)[filled] = -element
				}
			}
			filled++
			if filled == qr.BlockRows {
				f.updater.Add(f.factor, filled, first)
				filled = 0
			}
		}
	}
	f.updater.Add(f.factor, filled, first)
}

// holdDependents finds the pivots that are no more than the factorisation's relative error, or
// the data's own rounding, and raises them. total is the sum of the rows' weights.
func (f *exactFactor) holdDependents(relativeError, total float64) {
	const (
		suspect = 1e-4 // the share of a column below which a pivot may be noise
		// The ridge is so large that noise in a gradient stays noise in a step, and so
		// small that a real gradient along a flat direction still shows.
		ridge, rawRidge = 1e-4, 1e-7
	)
	n := len(f.list)
	for slot := range f.centred {
		f.centred[slot] = vec.Norm(f.factor.Column(slot))
		f.raw[slot] = f.centred[slot] + math.Abs(f.centre[slot%n])*f.centred[slot-slot%n]
	}
	f.dependent, f.weakest, f.independence = f.dependent[:0], 0, 1
	for slot := 0; slot < len(f.centred) && !f.Interrupted(); slot++ {
		pivot := math.Abs(f.factor.Column(slot)[slot])
		centred, raw := f.centred[slot], f.raw[slot]
		if pivot <= suspect*raw && raw > 0 { // the error is that of all the columns that cancel
			centred, raw = 0, 0
			for k, z := range f.combination(slot, 0) {
				centred += math.Abs(z) * f.centred[k]
				raw += math.Abs(z) * f.raw[k]
			}
		}
		f.noise[slot] = relativeError*centred + vec.Epsilon/2*raw
		switch {
		case pivot <= f.noise[slot]:
			ordinary := f.typical[slot%n] * math.Sqrt(total) // for a column whose rows were all dropped
			f.updater.AddUnit(f.factor, slot, ridge*max(centred, ordinary)+rawRidge*raw+math.Sqrt(vec.Tiny))
			f.dependent = append(f.dependent, slot)
		case pivot < f.independence*raw:
			f.weakest, f.independence = slot, pivot/raw
		}
	}
}

// combination returns the coefficients with which a slot and those before it come
// closest to cancelling. A column that would gain no more than noise takes no part.
func (f *exactFactor) combination(slot int, noise float64) []float64 {
	z := f.packed[:slot+1]
	floats.ScaleTo(z[:slot], -1, f.factor.Column(slot)[:slot])
	f.factor.Backward(z[:slot], noise)
	z[slot] = 1
	return z
}

// Solve is a step.Norm. Outside the factor's columns it is the least curvature that they have.
func (f *exactFactor) Solve(dst, r []float64) {
	// conditionLimit is the condition number assumed of stiff columns that the factor has no
	// room for, which takes thousands of columns and next to no penalty.
	const conditionLimit = 1e10
	for j, slope := range r {
		dst[j] = 0
		if column := j % f.width; slope != 0 && !f.has(column) {
			dst[j] = slope / max(f.penaltyUsed, f.square[column]/conditionLimit, math.Sqrt(vec.Tiny))
		}
	}
	f.addSolution(dst, r)
}
