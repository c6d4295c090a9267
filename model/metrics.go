package model

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/vec"
)

// Metrics says how well a model does on one group's rows. A positive score predicts
// the class +1, and under softmax the largest score predicts its class. A rate is nil if
// the labels are not classes, or if no row counts towards it. Row weights apply to all figures but Rows.
type Metrics struct {
	Name string `json:"name"`
	// Objective names the objective whose loss and penalty were applied.
	Objective string `json:"objective"`
	Rows      int    `json:"rows"`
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
	// Recall is, for a softmax model, the accuracy on the rows of each class that has any. It
	// takes the place of the figures for two classes.
	Recall *map[string]float64 `json:"recall,omitempty"`
}

// Measure returns the metrics of a part under the loss o, which is usually one of the
// model's Objectives. Every row needs a label.
func (m *Model) Measure(o Objective, part data.Part) (Metrics, error) {
	g, err := m.newGauge()
	if err != nil {
		return Metrics{}, err
	}
	return g.measure(o, part)
}

// MeasureEach measures each part under the objective of the same index, and does what
// depends on the model alone only once. A part without rows gets the zero value.
func (m *Model) MeasureEach(parts []data.Part) ([]Metrics, error) {
	if len(parts) != len(m.Objectives) {
		return nil, fmt.Errorf("%d parts for the model's %d objectives", len(parts), len(m.Objectives))
	}
	return m.measureParts(parts, m.Objectives)
}

func (m *Model) measureParts(parts []data.Part, objectives []Objective) ([]Metrics, error) {
	g, err := m.newGauge()
	if err != nil {
		return nil, err
	}
	metrics := make([]Metrics, len(parts))
	for i, part := range parts {
		if rows, _ := part.X.Dims(); rows > 0 {
			if metrics[i], err = g.measure(objectives[i], part); err != nil {
				return nil, err
			}
		}
	}
	return metrics, nil
}

// A gauge is a checked model, with what all its measurements share.
type gauge struct {
	*Model
	stored []Class // its outputs
	norm   float64 // of the coefficients as the penalty sees them
}

func (m *Model) newGauge() (gauge, error) {
	if err := m.check(); err != nil {
		return gauge{}, err
	}
	g := gauge{Model: m, stored: m.stored()}
	for _, output := range m.Outputs() {
		penalised := output.Coefficients
		if m.Deviations != nil {
			penalised = floats.MulTo(make([]float64, len(penalised)), penalised, m.Deviations)
		}
		g.norm = math.Hypot(g.norm, floats.Norm(penalised, 2))
	}
	return g, nil
}

// measure takes the rows of some parts together.
func (g gauge) measure(o Objective, parts ...data.Part) (Metrics, error) {
	var all judged
	for _, part := range parts {
		j, err := g.judge(o, part)
		if err != nil {
			return Metrics{}, err
		}
		all = judged{append(all.scores, j.scores...), append(all.labels, j.labels...), append(all.weights, j.weights...), append(all.outcomes, j.outcomes...)}
	}
	if all.outcomes == nil {
		return Metrics{}, fmt.Errorf("%s has no rows", parts[0].Name)
	}
	r, right, total := Metrics{Name: parts[0].Name, Objective: o.Name, Rows: len(all.outcomes)}, 0.0, vec.Sum(all.weights)
	for i, row := range all.outcomes {
		r.Loss, right = r.Loss+all.weights[i]*row.Loss, right+all.weights[i]*row.Right
	}
	r.Loss /= total
	if r.Value = r.Loss + o.Lambda/2*g.norm*g.norm; !math.IsNaN(right) {
		r.Accuracy = rate(right, total)
		if len(g.PerClass) > 0 {
			r.countRecall(all, g.PerClass)
		} else {
			r.countRates(all)
		}
	}
	return r, nil
}
