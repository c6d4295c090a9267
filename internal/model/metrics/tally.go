// Package metrics holds the sums from which a model's figures follow, for reports, tuning and the
// checks of a fit alike. Which figures a loss has follows from its descriptor.
//
// Every sum is weighted, and nil weights are all 1. Sums of different rows merge. They travel between
// ranks by encoding/gob, which is why their fields are exported.
package metrics

import (
	"math"

	"github.com/asmop-go/asmop/internal/loss"
)

// outcome is the underlying type of model.Outcome, which a package in internal/ cannot import.
type outcome = struct{ Loss, Right float64 }

// A Tally sums up some rows' outcomes. The zero value has no rows.
type Tally struct {
	Loss, Right Mean

	// The fields below have only the rows that [AddErrors] was given.
	Residuals    residuals
	ResidualRows float64
	Deviances    deviances
}

// Add counts more rows.
func Add[O ~outcome](t *Tally, rows []O, weights []float64) {
	for i, row := range rows {
		weight := weightAt(weights, i)
		t.Loss.Add(outcome(row).Loss, weight)
		t.Right.Add(outcome(row).Right, weight)
	}
}

// AddErrors also counts rows towards the figures that their loss's Errors call for.
func AddErrors[O ~outcome](t *Tally, d *loss.Descriptor, rows []O, labels, weights []float64) {
	switch d.Errors {
	case loss.SquaredErrors:
		t.ResidualRows += float64(len(rows))
		for i, row := range rows {
			t.Residuals.Add(labels[i], outcome(row).Loss, weightAt(weights, i))
		}
	case loss.Deviance:
		for i, row := range rows {
			t.Deviances.Add(d, labels[i], outcome(row).Loss, weightAt(weights, i))
		}
	case loss.NoErrors:
	}
}

func weightAt(weights []float64, row int) float64 {
	if weights == nil {
		return 1
	}
	return weights[row]
}

// Merge counts the rows of another.
func (t *Tally) Merge(other Tally) {
	t.Loss.Merge(other.Loss)
	t.Right.Merge(other.Right)
	t.Residuals.Merge(other.Residuals)
	t.ResidualRows += other.ResidualRows
	t.Deviances.Merge(other.Deviances)
}

// Rows returns the number of rows.
func (t *Tally) Rows() int { return int(t.Loss.Rows) }

// Accuracy returns nil if the labels are not classes.
func (t *Tally) Accuracy() *float64 {
	if v := t.Right.Value(); !math.IsNaN(v) {
		return &v
	}
	return nil
}

// SquaredErrors returns RMSE and R². Both are nil unless every row's loss is half a squared error.
func (t *Tally) SquaredErrors() (rmse, r2 *float64) {
	if t.ResidualRows != t.Loss.Rows {
		return nil, nil
	}
	return t.Residuals.RMSE(), t.Residuals.R2()
}

// Deviance returns the mean deviance and D² of rows that all have the loss d. Both are nil unless
// that is half a deviance.
func (t *Tally) Deviance(d *loss.Descriptor) (mean, d2 *float64) {
	return t.Deviances.Mean(), t.Deviances.D2(d)
}
