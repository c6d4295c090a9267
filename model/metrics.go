package model

import (
	"fmt"

	"github.com/asmop-go/asmop/data"
)

// Metrics says how well a model does on one group's rows. A positive score predicts
// the class +1, and under softmax the largest score predicts its class. A rate is nil if
// the labels are not classes, or if no row counts towards it. Row weights apply to
// all figures but Rows.
type Metrics struct {
	Name string `json:"name"`
	// Objective names the objective whose loss and penalty were applied.
	Objective string `json:"objective"`
	Rows      int    `json:"rows"`
	// UnseenRows counts those of the Rows whose label is none of the model's classes, which only
	// a [Meter] accepts. They are wrong in the Accuracy, and are left out of all other figures.
	UnseenRows int `json:"unseen_rows,omitempty"`
	// Loss is the mean loss. Value adds the penalty, as the solver's values do.
	Loss  float64 `json:"loss"`
	Value float64 `json:"value"`

	Accuracy          *float64 `json:"accuracy,omitempty"`
	TruePositiveRate  *float64 `json:"true_positive_rate,omitempty"`
	FalsePositiveRate *float64 `json:"false_positive_rate,omitempty"`
	// PredictedPositive is the share of rows that score above 0. AUC is the chance that a
	// positive row scores above a negative one, with ties counting half.
	PredictedPositive *float64 `json:"predicted_positive,omitempty"`
	AUC               *float64 `json:"auc,omitempty"`
	// Recall is set for a softmax model, in place of the four figures above. It maps each
	// class that occurs in the rows to the accuracy on that class's rows.
	Recall *map[string]float64 `json:"recall,omitempty"`

	// RMSE and R2 are set for least squares: the root of the mean squared error, and the share of
	// the variance of these rows' labels that the model explains. R2 is nil if they do not vary.
	RMSE *float64 `json:"rmse,omitempty"`
	R2   *float64 `json:"r2,omitempty"`
	// Deviance and D2 are set for a loss that is a deviance, such as Poisson: the mean deviance, which is twice the loss, and the share
	// of the best constant's deviance that the model explains. D2 is nil if the labels do not vary.
	Deviance *float64 `json:"deviance,omitempty"`
	D2       *float64 `json:"d2,omitempty"`
}

// Measure returns the metrics of a part under the loss o, which is usually one of the
// model's Objectives. Every row needs a label.
func (m *Model) Measure(o Objective, part data.Part) (Metrics, error) {
	each, err := m.measureParts([]data.Part{part}, []Objective{o})
	if err != nil {
		return Metrics{}, err
	}
	if each[0].Rows == 0 {
		return Metrics{}, fmt.Errorf("%s has no rows", part.Name)
	}
	return each[0], nil
}

// MeasureEach measures each part under the objective of the same index. It is faster than
// calling Measure for each, since it prepares the model only once. A part without rows gets
// the zero value.
func (m *Model) MeasureEach(parts []data.Part) ([]Metrics, error) {
	if len(parts) != len(m.Objectives) {
		return nil, fmt.Errorf("%d parts for the model's %d objectives", len(parts), len(m.Objectives))
	}
	return m.measureParts(parts, m.Objectives)
}
