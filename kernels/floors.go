package kernels

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
)

const (
	// wrongRowLoss is just below the least that a misclassified row costs under any
	// saturating loss, which is the ¼ of sigmoid-squared.
	wrongRowLoss = 0.24
	// vanishedLoss is a value that counts as 0, when the intercept alone can lower it for ever.
	vanishedLoss = 1e-20
)

func (o hints) Floors() (floors hint.Floors) {
	labels := o.labels.byRow
	allZero := o.loss.CurvatureIsMean && !slices.ContainsFunc(labels, func(y float64) bool { return y > 0 })
	if !o.loss.Saturates && !allZero {
		return floors
	}
	if o.lambda == 0 {
		lightest := 1.0
		for _, w := range o.weights.byRow {
			if w > 0 {
				lightest = min(lightest, w)
			}
		}
		// Below this value every row is classified correctly, and scaling the model up lowers it further.
		floors[hint.Separated] = wrongRowLoss * lightest / float64(len(labels))
		// Offsets move a margin by at most twice the largest. That lowers the loss of a row that the
		// model itself gets wrong by no more than this factor.
		floors[hint.Separated] *= math.Exp(-2 * floats.Norm(o.offsets.byRow, math.Inf(1)))
	}
	if o.hasIntercept() && !o.loss.PerClass() {
		switch {
		case allZero: // such counts are like rows of the class −1
			floors[hint.AllNegative] = vanishedLoss
		case !slices.Contains(labels, -1):
			floors[hint.AllPositive] = vanishedLoss
		case !slices.Contains(labels, 1):
			floors[hint.AllNegative] = vanishedLoss
		}
	}
	return floors
}
