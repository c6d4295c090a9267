package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// This file is what steps need in the Precise stage, where some cells are huge or scores cancel.

// Adjust takes a step past an L1 penalty's kinks, makes it safe for the rows outside the samples and
// in the Precise stage, and returns the share of it that is left.
func (h *Hessian) Adjust(d []float64, s step.Step) (share float64) {
	share = 1
	if h.l1 != nil {
		share = h.l1.passKinks(d, s, vec.Sum(h.weights))
	}
	if h.exponential && !h.Full() {
		safe := h.shareForUnseenRows(d)
		floats.Scale(safe, d)
		share *= safe
	}
	if h.Stage < problem.Precise {
		return share
	}
	safe := h.reach(d)
	floats.Scale(safe, d)
	share *= safe
	// Adding the step to x rounds it. In a column with a large offset that would shift all
	// scores, so the intercept makes up for it.
	for output := 0; output < h.outputs && h.intercept; output++ {
		x, own := h.block(h.Here.X, output), h.block(d, output)
		for k, j := range h.exact.list {
			own[h.width-1] += h.exact.centre[k] * (own[j] - ((x[j] + own[j]) - x[j]))
		}
	}
	return share
}

// reach returns the share of a step, up to 1, that throws no rightly classified row far to the
// wrong side. An outlier's loss is flat until it suddenly is not, so no quadratic model can see that coming.
func (h *Hessian) reach(d []float64) (share float64) {
	share, h.outlierMove = 1, 0
	rows := h.exact
	for rows.start(nil, 1); !h.quadratic && rows.next(); {
		rows.scoreChanges(h.changes, d)
		for row, weight := range rows.table.Weights()[:rows.count] {
			for k := 0; k < h.outputs && weight > 0; k++ {
				share = min(share, safeShare(rows.margin(h.scores, row, k), rows.margin(h.changes, row, k)))
			}
			if weight > 0 && (rows.excess[row] > 1 || rows.slopeSize(row) < judge.Certified*h.rowScale) {
				h.outlierMove = max(h.outlierMove, rows.move(h.changes, row))
			}
		}
	}
	return share
}

// safeShare returns the share of a change that a margin may take.
func safeShare(margin, change float64) float64 {
	const (
		hopeless = -1000 // a margin that no sensible step reaches from above 0
		visible  = 25    // one whose loss is negligible, but whose curvature shows
		approach = 5     // how much closer a visible row may come
		accuracy = 1e-10 // of a margin after a step, relative to the one before
	)
	if margin <= 0 || margin+change >= hopeless {
		return 1
	}
	return (max(min(visible, margin-approach), accuracy*margin-approach) - margin) / change
}

// movingOutlier reports whether steps that φ does not show are still getting somewhere, after so
// many of them. Newton's method moves a saturated outlier's score by one unit a step, and a hundred
// may pass before its curvature has fallen so far that the other rows show through.
func (h *Hessian) movingOutlier(steps int) bool {
	const mostSteps, leastMove = 400, 0.01
	return h.outlierMove > leastMove && steps < mostSteps
}
