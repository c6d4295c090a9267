package linear

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A Start says how close the first point is to the solution.
type Start int

// The kinds of first point.
const (
	Cold   Start = iota // nothing is known
	Warm                // it is near
	Solved              // it probably meets the tolerance
)

// A Target says how far a start is worth taking.
type Target struct {
	Omega    float64 // a length of the gradient
	Relative float64 // an error of the largest term, as a share of it
	FEV      int64   // the budget of the whole run, or 0
}

// StartFromDual moves the current point from 0 to near the solution by the sweeps of dual.go, if
// they are likely to be quicker than steps, and says how far they got. It proves nothing.
func (m *Model) StartFromDual(target Target) Start {
	const (
		// Steps shrink the gradient by about this factor a pass, so slower sweeps are given up.
		slowest = 0.75
		// patience is the number of sweeps over which their rate is taken.
		patience = 3
		// The estimates leave out how rows disturb each other, so they must meet the target by these
		// factors. One more sweep costs far less than the first step would. Most of what they miss is
		// the intercept's slope, which counts for ω and not for the proof.
		omegaMargin, proofMargin = 25, 2
	)
	rows, suited := hint.SurveyForDual(m.Objectives())
	if !suited {
		return Cold
	}
	d := newDual(m, m.dualShards(rows.Coupling), rows.SquaredNorm)
	b := newBalance(m)
	var lengths []float64 // of the gradient, as each sweep estimated it
	for !m.Interrupted() && (target.FEV == 0 || m.FEV+2*m.TotalRows() <= target.FEV) {
		d.sweep(b.shares)
		length := d.gradientLength(b.shares)
		lengths = append(lengths, length)
		gap, size := b.update(d)
		bound := gap + length*length/(2*m.lambda(b.shares))
		if omegaMargin*length <= target.Omega && proofMargin*bound <= target.Relative*size {
			return Solved
		}
		slow := len(lengths) > patience && length > math.Pow(slowest, patience)*lengths[len(lengths)-1-patience]
		if slow || !vec.Finite(length+size) {
			break
		}
	}
	if len(lengths) > 0 && lengths[len(lengths)-1] <= lengths[0] && vec.FirstNonFinite(m.Here.X) < 0 {
		return Warm
	}
	clear(m.Here.X) // the sweeps diverged, or there were none
	return Cold
}

// gradientLength estimates the length of the gradient during the latest sweep.
func (d *dual) gradientLength(shares []float64) float64 {
	squared := 0.0
	for i := range d.groups {
		squared += d.groups[i].residual
	}
	return d.lambda(shares) * math.Sqrt(squared)
}
