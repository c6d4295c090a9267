package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// This file bounds how far the largest loss is above its infimum. The bound owes nothing to the
// model Hessian.
//
// For any weights u, the infimum of F = Σ uᵢfᵢ is below that of the largest fᵢ, and the rows'
// slopes give a point of F's dual problem. That point is made feasible by an exact Newton
// step d on some of the variables, which include all that have no penalty to speak of.
// With r the gradient that is then left on the others, the duality gap is at most
//
//	Σ uᵢ(φ − fᵢ) + d·Hd + ‖r‖²/2λ,
//
// provided that d moves no score by more than trustedMove. The same holds if H comes from only
// some of the rows. That saves time where they are many, and it copes with separated classes:
// their rows are left out once they are saturated, and all their loss counts as lost.

const (
	// trustedMove is the change of a score over which a logistic or a Poisson loss keeps its curvature
	// within a factor of 2, and its linearised slope within the range of slopes.
	trustedMove = 0.5
	// saturatedLoss is the share of the loss that the saturated rows may have together.
	saturatedLoss = 1e-7
)

// A bound is the parts of the duality gap.
type bound struct {
	gap, newton, residual float64
	// rounding is what the gradient's own rounding could hide, and saturated the loss of the rows
	// that were left out.
	rounding, saturated float64
	// far says that the Newton step moves a score too far for the bound to hold.
	far bool
	// masked says that columns look dependent only because outliers dwarf the other rows.
	masked bool
}

func (b bound) sum() float64 { return b.gap + b.newton + b.residual + b.rounding + b.saturated }

// within reports whether the bound holds and is at most limit.
func (b bound) within(limit float64) bool { return !b.far && !b.masked && b.sum() <= limit }

// gap returns Σ uᵢ(φ − fᵢ) for weights of the working set.
func (m *Model) gap(u []float64) (gap float64) {
	phi := m.Here.Phi()
	for slot, weight := range u {
		gap += weight * (phi - m.Here.Working[slot])
	}
	return gap
}

// A prover finds the bound whose Newton step is on the exact factor's columns.
type prover struct {
	*exactFactor
	rows                  subset
	shares                []float64 // of the objectives, in the factor
	step, residual, other []float64
	changes               [][]float64 // of a block's scores, by output
}

func newProver(m *Model) *prover {
	vectors := vec.Table(3, m.Vars)
	f := newExactFactor(m)
	return &prover{
		exactFactor: f,
		shares:      make([]float64, len(m.Terms)),
		step:        vectors[0],
		residual:    vectors[1],
		other:       vectors[2],
		changes:     vec.Table(m.outputs, len(f.ones)),
	}
}

// cutoff returns the part of the loss below which one margin counts as saturated.
func (m *Model) cutoff(size float64) float64 {
	return size * min(judge.Negligible, saturatedLoss/float64(m.TotalRows())/float64(m.outputs))
}

// prove returns a bound from every stride-th row. It first leaves the saturated rows out. In the
// Precise stage one of them may be what holds a coefficient in place, so it then tries with them.
func (v *prover) prove(s *judge.State, limit float64, stride int) bound {
	v.rows.stride = stride
	v.Shares(v.shares, s.Weights)
	w := weighting{shares: v.shares, cutoff: v.cutoff(s.Size), stride: stride}
	b := v.boundFor(s, w)
	if !b.within(limit) && v.dropped > 0 && v.Stage == problem.Precise {
		w.cutoff = 0
		b = v.boundFor(s, w)
	}
	b.masked = b.within(limit) && v.outliers && len(v.dependent) > 0 && !v.staysDependent(w)
	return b
}

// boundFor builds the factor, and returns its bound.
func (v *prover) boundFor(s *judge.State, w weighting) (b bound) {
	if !v.build(w) {
		return bound{far: true}
	}
	copy(v.residual, s.Gradient)
	clear(v.step)
	v.addSolution(v.step, v.residual)
	b.gap = v.gap(s.Weights)
	b.newton = math.Abs(floats.Dot(v.step, v.residual))
	floats.Scale(-1, v.step)
	b.residual = v.leftOver() + v.dependentPenalty()
	b.rounding = v.gradientNoise() * s.Size
	if v.dropped > 0 && len(v.dependent) > 0 {
		b.saturated = saturatedLoss * s.Size
	}
	b.far = !v.quadratic && v.largestMove(v.step, w) > trustedMove
	return b
}

// leftOver returns ‖r‖²/2λ, for the gradient that the step leaves outside the factor's columns.
func (v *prover) leftOver() (sum float64) {
	for i, share := range v.shares {
		if t := &v.Terms[i]; share > 0 && !v.complete {
			batch, count := v.rows.of(t)
			t.Hessian.HessVec(v.other, v.step, v.Here.X, batch)
			floats.AddScaled(v.residual, share*v.rows.share(t, count), v.other)
			v.Read += int64(count)
		}
	}
	for j := range v.residual {
		if v.has(j % v.width) {
			v.residual[j] = 0
		}
	}
	if v.l1 != nil {
		for j := range v.coefficients { // the step counted on the springs, which only reach so far
			v.residual[j] -= v.massUsed * v.l1.spring(j) * v.step[j]
		}
		return v.l1.residualBound(v.residual, v.shares)
	}
	v.Solve(v.other, v.residual)
	return floats.Dot(v.other, v.residual) / 2
}

// largestMove returns the most that a step changes a score, or the difference of two, among those
// that have curvature in the factor.
func (v *prover) largestMove(d []float64, w weighting) (largest float64) {
	for v.start(w.shares, w.stride); v.next(); {
		v.dropSaturated(w.shares, w.cutoff)
		v.scoreChanges(v.changes, d)
		for row := range v.count {
			if v.table.Weights()[row] > 0 {
				largest = max(largest, v.move(v.changes, row))
			}
		}
	}
	return largest
}

// dependentPenalty returns the penalty that moving along the dependent combinations would save.
func (v *prover) dependentPenalty() (sum float64) {
	for i := 0; i < len(v.dependent) && v.penaltyUsed > 0; i++ {
		slope, curvature := 0.0, vec.Tiny
		for j, element := range v.cancelling(v.dependent[i]) {
			slope += v.ridge(v.penaltyUsed, j) * element * v.Here.X[j]
			curvature += v.ridge(v.penaltyUsed, j) * element * element
		}
		sum += slope * slope / (2 * curvature)
	}
	return sum
}

// staysDependent reports whether the dependent slots are still so once the outliers are scaled
// down to the size of other rows. If not, an outlier only hid what tells those columns apart.
func (v *prover) staysDependent(w weighting) bool {
	before := slices.Clone(v.dependent)
	w.tamed = true
	return v.build(w) && !slices.ContainsFunc(before, func(slot int) bool { return !slices.Contains(v.dependent, slot) })
}

// cancelling returns the step along which a slot and those before it come closest to changing no
// score. Parts that are only rounding are zero.
func (v *prover) cancelling(slot int) []float64 {
	const margin = 4 // over the estimate of the rounding
	clear(v.other)
	v.addStep(v.other, v.combination(slot, margin*v.noise[slot]))
	return v.other
}

// termSize returns the sum of the sizes of what a step adds to an ordinary row's score.
func (v *prover) termSize(d []float64) (size float64) {
	for output := range v.outputs {
		for k, j := range v.list {
			size += math.Abs(v.block(d, output)[j]) * (v.typical[k] + math.Abs(v.centre[k]))
		}
	}
	return size
}
