// Package loss describes each loss in one place, descriptors.go. Other packages ask a [Descriptor] for
// the property that they depend on, and never test which loss they have. It imports only the
// standard library, since package score needs it.
//
// Throughout, z is a row's score and y its label.
package loss

import (
	"math"
	"slices"
)

// A Task is what a loss predicts, which decides the labels that it takes.
type Task int

// The tasks.
const (
	Binary     Task = iota // labels are +1 and −1, and a row has one score
	Multiclass             // labels are class numbers from 0, and a row has a score for each class
	Regression             // labels are numbers, and a row has one score
)

// A Descriptor holds all that the module knows about one loss. It must not be changed.
//
// A Multiclass loss leaves the functions nil, since they are for one score. Its counterparts are
// block.Tiles.Softmax, [MulticlassRow], [Softmax] and [MulticlassConstantLoss].
type Descriptor struct {
	// Name is how flags, messages and saved models spell the loss. Use follows it in help texts.
	Name, Use string
	// Version is the first version of the saved model that knows the loss.
	Version int

	Task Task
	// MinLabel is the least label that a Regression takes, and may be −Inf.
	MinLabel float64
	// Response turns scores into a prediction.
	Response Response
	// Ratio names what the score is the logarithm of, such as "odds", so that exp of a coefficient
	// is a ratio of those. It is empty if a score alone is the logarithm of nothing.
	Ratio string
	// Errors says how a Regression's errors are reported.
	Errors Errors
	// Estimator is the class in sklearn.linear_model that predicts as a model of this loss does.
	Estimator string

	// Row returns the loss of one row, and Derivatives its first two derivatives in z. They define the
	// loss. A tier may have a faster link for it; see block.Table.
	Row         func(z, y float64) float64
	Derivatives func(z, y float64) (slope, curvature float64)
	// Func is the user's function, for a loss that is [Custom]. It stands in for those two.
	Func func(loss, slope, curvature, z, y []float64)

	// Convex says that the loss is convex in the scores. The solver's proof then needs a curvature that
	// changes by less than a factor of 2 when a score moves by ½.
	Convex bool
	// Quadratic says that the curvature is the same at every score, so that a quadratic
	// model of the loss is exact for a step of any length.
	Quadratic bool
	// CurvatureIsMean says that a row's curvature is its prediction, and so has the size of the labels.
	CurvatureIsMean bool
	// Saturates says that every row's loss flattens towards 0 as its margin grows: yz, or the lead
	// of the row's own class. Such a loss may have no minimum; see hint.Floors.
	Saturates bool
	// Direction returns the way, +1 or −1, in which the score lowers the loss of a row with that label
	// for ever, or 0 if there is none. It is nil if no label has one.
	Direction func(y float64) float64

	// ConstantLoss returns the weighted sum of the rows' losses under the best score that is
	// the same for all rows, or a lower bound if the moments do not determine it.
	ConstantLoss func(labels Moments) float64
	// LabelTerm, if not nil, is a function of a label whose sum ConstantLoss needs.
	LabelTerm func(y float64) float64
	// Magnitude, for a loss that can be 0, returns what its rounding is relative to there: a row that
	// is fitted to a relative error ε has a loss of about ε² times that. It is nil for other losses.
	Magnitude func(y float64) float64
}

// Moments summarise the labels of weighted rows.
type Moments struct {
	Count   float64 // the sum of the weights
	Mean    float64 // the weighted mean
	Squares float64 // the weighted sum of squared differences from Mean
	Terms   float64 // the weighted sum of the loss's LabelTerm
}

// Errors is a way to report a regression's errors.
type Errors int

// The ways.
const (
	NoErrors      Errors = iota // the labels are classes
	SquaredErrors               // the loss is half a squared error: RMSE and R²
	Deviance                    // the loss is half a deviance: its mean, and D²
)

// Custom returns the descriptor of a kernels.LossFunc. It takes any finite label, and nothing else
// is known of it.
func Custom(f func(loss, slope, curvature, z, y []float64)) *Descriptor {
	return &Descriptor{Name: "custom", Task: Regression, MinLabel: math.Inf(-1), Func: f}
}

// Classifies reports whether the labels are classes, so that scores stand for probabilities.
func (d *Descriptor) Classifies() bool { return d.Task != Regression }

// PerClass reports whether a row has a score for each class.
func (d *Descriptor) PerClass() bool { return d.Task == Multiclass }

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
