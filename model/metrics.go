package model

import (
	"cmp"
	"slices"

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
	if err := m.check(); err != nil {
		return Metrics{}, err
	}
	scores, err := m.Scores(part.X)
	if err != nil {
		return Metrics{}, err
	}
	labels, err := m.labels(o, part)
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
	r.Value = r.Loss
	for j, w := range m.Coefficients {
		if m.Deviations != nil {
			w *= m.Deviations[j]
		}
		r.Value += o.Lambda / 2 * w * w
	}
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
