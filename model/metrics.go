package model

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
)

// Metrics says how well a model does on one group's rows. A positive score predicts
// the class +1. A rate is nil if the labels are not classes, or if no row counts
// towards it.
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
	return m.measureParts(parts, func(i int) Objective { return m.Objectives[i] })
}

func (m *Model) measureParts(parts []data.Part, objective func(i int) Objective) ([]Metrics, error) {
	g, err := m.newGauge()
	if err != nil {
		return nil, err
	}
	metrics := make([]Metrics, len(parts))
	for i, part := range parts {
		if rows, _ := part.X.Dims(); rows > 0 {
			if metrics[i], err = g.measure(objective(i), part); err != nil {
				return nil, err
			}
		}
	}
	return metrics, nil
}

// A gauge is a checked model, with what all its measurements share.
type gauge struct {
	*Model
	stored []float64 // its weights
	norm   float64   // of the coefficients as the penalty sees them
}

func (m *Model) newGauge() (gauge, error) {
	if err := m.check(); err != nil {
		return gauge{}, err
	}
	penalised := slices.Clone(m.Coefficients)
	floats.Mul(penalised[:len(m.Deviations)], m.Deviations)
	return gauge{m, m.weights(), floats.Norm(penalised, 2)}, nil
}

func (g gauge) measure(o Objective, part data.Part) (Metrics, error) {
	scores, err := g.scores(part.X, g.stored)
	if err != nil {
		return Metrics{}, err
	}
	labels, err := g.labels(o, part)
	if err != nil {
		return Metrics{}, err
	}
	// The loss is that of a model with the score as its one feature.
	column, err := kernels.NewDense(len(scores), 1, scores)
	if err != nil {
		return Metrics{}, err
	}
	f, err := kernels.NewObjective(column, labels, o.Loss, kernels.Options{NoIntercept: true})
	if err != nil {
		return Metrics{}, err
	}
	r := Metrics{Name: part.Name, Objective: o.Name, Rows: len(scores), Loss: f.Value([]float64{1}, nil)}
	r.Value = r.Loss + o.Lambda/2*g.norm*g.norm
	if !slices.ContainsFunc(labels, func(y float64) bool { return y*y != 1 }) {
		r.countRates(scores, labels)
	}
	return r, nil
}

func (m *Model) labels(o Objective, part data.Part) ([]float64, error) {
	if o.Signed {
		return part.Signs(cmp.Or(o.Pair, m.Classes))
	}
	return part.Numbers()
}

func (r *Metrics) countRates(scores, labels []float64) {
	var positives, truePositives, falsePositives int
	for i, y := range labels {
		if y > 0 {
			positives++
		}
		if scores[i] > 0 && y > 0 {
			truePositives++
		} else if scores[i] > 0 {
			falsePositives++
		}
	}
	negatives := len(labels) - positives
	r.Accuracy = rate(truePositives+negatives-falsePositives, len(labels))
	r.TruePositiveRate, r.FalsePositiveRate = rate(truePositives, positives), rate(falsePositives, negatives)
}

func rate(count, of int) *float64 {
	if of == 0 {
		return nil
	}
	return new(float64(count) / float64(of))
}
