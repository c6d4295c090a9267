package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

// Metrics says how well a model does on one group's rows. A positive score predicts
// the class +1. A rate is nil if the labels are not classes, or if no row counts
// towards it. Row weights apply to all figures but Rows.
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
	stored []float64 // its weights
	norm   float64   // of the coefficients as the penalty sees them
}

func (m *Model) newGauge() (gauge, error) {
	if err := m.check(); err != nil {
		return gauge{}, err
	}
	penalised := m.Coefficients
	if m.Deviations != nil {
		penalised = floats.MulTo(make([]float64, len(penalised)), penalised, m.Deviations)
	}
	return gauge{m, m.weights(), floats.Norm(penalised, 2)}, nil
}

// An Outcome is how a model does on one row.
type Outcome struct {
	Loss float64
	// Right is 1 if it predicts the row's class, 0 if not, and NaN if the labels are not classes.
	Right float64
}

// Outcomes returns the outcome of every row of each part, under the objective of the same index.
func (m *Model) Outcomes(parts []data.Part, objectives []Objective) ([][]Outcome, error) {
	if len(parts) != len(objectives) {
		return nil, fmt.Errorf("%d parts for %d objectives", len(parts), len(objectives))
	}
	g, err := m.newGauge()
	all := make([][]Outcome, len(parts))
	for i := 0; i < len(parts) && err == nil; i++ {
		var j judged
		j, err = g.judge(objectives[i], parts[i])
		all[i] = j.outcomes
	}
	return all, err
}

// judged is a part's rows under a model.
type judged struct {
	scores, labels []float64
	weights        []float64
	outcomes       []Outcome
}

func (g gauge) judge(o Objective, part data.Part) (j judged, err error) {
	if rows, _ := part.X.Dims(); rows == 0 {
		return j, nil
	}
	if j.scores, err = g.scores(part.X, g.stored); err != nil {
		return j, err
	}
	if j.labels, err = g.labels(o, part); err != nil {
		return j, err
	}
	loss, err := rowLoss(o.Loss, j.labels, len(j.scores))
	if err != nil {
		return j, err
	}
	classes := !slices.ContainsFunc(j.labels, func(y float64) bool { return y*y != 1 })
	j.outcomes, j.weights = make([]Outcome, len(j.scores)), slices.Repeat([]float64{1}, len(j.scores))
	if part.Weights != nil {
		if j.weights = part.Weights.Values; len(j.weights) != len(j.scores) {
			return j, fmt.Errorf("%d weights for %d rows", len(j.weights), len(j.scores))
		}
	}
	for i, y := range j.labels {
		switch j.outcomes[i].Loss = loss(j.scores[i], y); {
		case !classes:
			j.outcomes[i].Right = math.NaN()
		case j.scores[i] > 0 == (y > 0):
			j.outcomes[i].Right = 1
		}
	}
	return j, nil
}

// rowLoss returns a loss as a function of a score and a label, once the labels suit it.
func rowLoss(loss kernels.Loss, labels []float64, rows int) (func(z, y float64) float64, error) {
	unfit := func(y float64) bool { return !vec.Finite(y) || loss != kernels.LeastSquares && y*y != 1 }
	switch i := slices.IndexFunc(labels, unfit); {
	case len(labels) != rows:
		return nil, fmt.Errorf("%d labels for %d rows", len(labels), rows)
	case i >= 0:
		return nil, fmt.Errorf("the label of row %d is %v, which the %v loss cannot take", i+1, labels[i], loss)
	case loss == kernels.Logistic:
		return func(z, y float64) float64 { return math.Log1p(math.Exp(-math.Abs(z))) + max(-y*z, 0) }, nil
	case loss == kernels.SigmoidSquared:
		return func(z, y float64) float64 { return Probability(-y*z) * Probability(-y*z) }, nil
	case loss == kernels.LeastSquares:
		return func(z, y float64) float64 { return (z - y) * (z - y) / 2 }, nil
	}
	return nil, fmt.Errorf("unknown loss %d", int(loss))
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
		r.countRates(all)
	}
	return r, nil
}

func (m *Model) labels(o Objective, part data.Part) ([]float64, error) {
	if o.Signed {
		return part.Signs(cmp.Or(o.Pair, m.Classes))
	}
	return part.Numbers()
}
