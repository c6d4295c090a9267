// Package loss describes each loss in one place. Other packages ask a [Descriptor] for the
// property that they depend on, and never test which loss they have.
//
// Throughout, z is a row's score and y its label.
package loss

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/family"
)

// A Descriptor holds all that the module knows about one loss. It must not be changed.
//
// A Multiclass loss leaves the functions nil, since they are for one score. Its counterparts are
// block.Tiles.Softmax, [MulticlassRow], [family.Softmax] and [MulticlassConstantLoss].
type Descriptor struct {
	// Family holds the loss's name, its task, and what its scores predict.
	family.Family
	// MinLabel is the least label that a Regression takes, and may be −Inf.
	MinLabel float64
	// Ratio names what the score is the logarithm of, such as "odds", so that exp of a coefficient
	// is a ratio of those. It is empty if a score alone is the logarithm of nothing.
	Ratio string

	// Convex says that the loss is convex in the scores.
	Convex bool
	// Quadratic says that the curvature is the same at every score, so that a quadratic
	// model of the loss is exact for a step of any length.
	Quadratic bool
	// Exponential says that the curvature is exp(z). It then has the size of the labels, and one
	// row whose score is too high can outweigh all others.
	Exponential bool
	// Saturates says that every row's loss flattens towards 0 as its margin grows: yz, or the lead
	// of the row's own class. Such a loss may have no minimum; see [Descriptor.Floors].
	Saturates bool
	// Direction returns the way, +1 or −1, in which the score lowers the loss of a row with that label
	// for ever, or 0 if there is none. It is nil if no label has one.
	Direction func(y float64) float64

	// Link picks a tier's kernel for the loss and its derivatives.
	Link func(t *block.Table) block.Link
	// UnitLink, if not nil, picks a faster kernel for rows whose weights are all 1.
	UnitLink func(t *block.Table) block.Link

	// Func is the user's function, for a loss that is [Custom]. It stands in for Link and Row.
	Func func(loss, slope, curvature, z, y []float64)

	// Row returns the loss of one row.
	Row func(z, y float64) float64
	// ConstantLoss returns the weighted sum of the rows' losses under the best score that is
	// the same for all rows, or a lower bound if the moments do not determine it.
	ConstantLoss func(labels Moments) float64
	// Magnitude, for a loss that can be 0, returns what its rounding is relative to there: a row that
	// is fitted to a relative error ε has a loss of about ε² times that. It is nil for other losses.
	Magnitude func(y float64) float64
}

// Moments summarise the labels of weighted rows.
type Moments struct {
	Count   float64 // the sum of the weights
	Mean    float64 // the weighted mean
	Squares float64 // the weighted sum of squared differences from Mean
	YLogY   float64 // the weighted sum of y log y; only an Exponential loss needs it
}

// Known reports whether a kernels.Loss is one of that package's constants.
func Known[L ~int](l L) bool { return l >= 0 && int(l) < len(descriptors) }

// Of returns the descriptor of a kernels.Loss. One that is not [Known] gets a descriptor
// with only a name, such as Loss(7), so that callers may leave refusing it to package kernels.
func Of[L ~int](l L) *Descriptor {
	if !Known(l) {
		return &Descriptor{Family: family.ID(l).Family()}
	}
	return &descriptors[l]
}

// Custom returns the descriptor of a kernels.LossFunc. It takes any finite label, and nothing else
// is known of it.
func Custom(f func(loss, slope, curvature, z, y []float64)) *Descriptor {
	return &Descriptor{Family: family.Family{Name: "custom", Task: family.Regression}, MinLabel: math.Inf(-1), Func: f}
}

// NeedsSigns reports whether every label must be +1 or −1.
func (d *Descriptor) NeedsSigns() bool { return d.Task == family.Binary }

// TakesSigns reports whether the labels may be +1 and −1, so that the loss can be fitted
// to two classes. A regression can, if it takes negative labels.
func (d *Descriptor) TakesSigns() bool {
	return d.Task == family.Binary || d.Task == family.Regression && d.MinLabel <= -1
}

// Links returns a tier's kernel for rows of any weights, and the fastest one for rows whose
// weights are all 1. Both are nil for a loss with a score for each class, or with a Func.
func (d *Descriptor) Links(t *block.Table) (weighted, unit block.Link) {
	switch {
	case d.Link == nil:
		return nil, nil
	case d.UnitLink == nil:
		return d.Link(t), d.Link(t)
	}
	return d.Link(t), d.UnitLink(t)
}

func isNotSign(y float64) bool { return y*y != 1 }

// allSigns reports whether every label is +1 or −1. A stream asks this of every batch, so it
// compares bits, four labels at a time and without a branch.
func allSigns(labels []float64) bool {
	one := math.Float64bits(1)
	var differences uint64
	for ; len(labels) >= 4; labels = labels[4:] {
		differences |= math.Float64bits(labels[0]) ^ one | (math.Float64bits(labels[1]) ^ one)
		differences |= math.Float64bits(labels[2]) ^ one | (math.Float64bits(labels[3]) ^ one)
	}
	return differences<<1 == 0 && !slices.ContainsFunc(labels, isNotSign) // the shift drops the signs
}

// FirstBadLabel returns the index of the first label that the loss does not take, or −1.
// Only a Multiclass loss looks at the number of classes.
func (d *Descriptor) FirstBadLabel(labels []float64, classes int) int {
	switch d.Task {
	case family.Binary:
		if allSigns(labels) {
			return -1
		}
		return slices.IndexFunc(labels, isNotSign)
	case family.Multiclass:
		return slices.IndexFunc(labels, func(y float64) bool { return y < 0 || y >= float64(classes) || y != math.Trunc(y) })
	default:
		return slices.IndexFunc(labels, func(y float64) bool { return !vec.Finite(y) || y < d.MinLabel })
	}
}

// CheckLabels returns an error that names a label that the loss does not take, if there is
// one, and says what the loss needs. It counts rows from 0.
func (d *Descriptor) CheckLabels(labels []float64, classes int) error {
	i := d.FirstBadLabel(labels, classes)
	if i < 0 {
		return nil
	}
	if i := vec.FirstNonFinite(labels); i >= 0 {
		return fmt.Errorf("the label of row %d is %v; labels must be finite", i, labels[i])
	}
	switch d.Task {
	case family.Binary:
		return fmt.Errorf("the label of row %d is %v; the %s loss needs +1 or -1", i, labels[i], d.Name)
	case family.Multiclass:
		return fmt.Errorf("the label of row %d is %v; %s needs a whole number from 0 to %d", i, labels[i], d.Name, classes-1)
	default:
		return fmt.Errorf("the label of row %d is %v; the %s loss needs at least %v", i, labels[i], d.Name, d.MinLabel)
	}
}

const (
	// wrongRowLoss is just below the least that a misclassified row costs under any
	// saturating loss, which is the ¼ of sigmoid-squared.
	wrongRowLoss = 0.24
	// vanishedLoss is a value that counts as 0, when the intercept alone can lower it for ever.
	vanishedLoss = 1e-20
)

// Floors returns the values that an objective can only fall below if it has no minimum.
// weights have a mean of 1, or are nil if all are 1. offsets are nil if all are 0.
func (d *Descriptor) Floors(labels, weights, offsets []float64, lambda float64, intercept bool) (floors hint.Floors) {
	allZero := d.Exponential && !slices.ContainsFunc(labels, func(y float64) bool { return y > 0 })
	if !d.Saturates && !allZero {
		return floors
	}
	if lambda == 0 {
		lightest := 1.0
		for _, w := range weights {
			if w > 0 {
				lightest = min(lightest, w)
			}
		}
		// Below this value every row is classified correctly, and scaling the model up lowers it further.
		floors[hint.Separated] = wrongRowLoss * lightest / float64(len(labels))
		// Offsets move a margin by at most twice the largest. That lowers the loss of a row that the
		// model itself gets wrong by no more than this factor.
		floors[hint.Separated] *= math.Exp(-2 * floats.Norm(offsets, math.Inf(1)))
	}
	if intercept && !d.PerClass() {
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

// Metrics says which figures, besides the mean loss, measure a model on some rows.
type Metrics int

// The sets of figures.
const (
	LossOnly    Metrics = iota // none, since the labels are not classes
	BinaryRates                // accuracy, true and false positive rates, and AUC
	ClassRecall                // accuracy, and the recall of each class
)

// Metrics returns the figures that apply to rows with these labels. A regression whose labels
// are all +1 or −1 is measured as a classifier, by the signs of its scores.
func (d *Descriptor) Metrics(labels []float64) Metrics {
	switch {
	case d.PerClass():
		return ClassRecall
	case d.TakesSigns() && !slices.ContainsFunc(labels, isNotSign):
		return BinaryRates
	}
	return LossOnly
}
