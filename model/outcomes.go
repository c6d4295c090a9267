package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/bulk"
	"github.com/asmop-go/asmop/internal/model/labels"
	"github.com/asmop-go/asmop/internal/model/metrics"
	"github.com/asmop-go/asmop/kernels"
)

// An Outcome is how a model does on one row.
type Outcome struct {
	Loss float64
	// Right is 1 if the model predicts the row's class, 0 if not, and NaN if the labels are not classes.
	Right float64
}

// Outcomes returns the outcome of every row of each part, under the objective of the same index.
func (m *Model) Outcomes(parts []data.Part, objectives []Objective) ([][]Outcome, error) {
	if len(parts) != len(objectives) {
		return nil, fmt.Errorf("%d parts for %d objectives", len(parts), len(objectives))
	}
	all := make([][]Outcome, len(parts))
	e, err := m.newEvaluator()
	if err != nil {
		return all, err
	}
	for i, part := range parts {
		rows, err := e.evaluate(objectives[i], part)
		all[i] = rows.outcomes
		if err != nil {
			return all, err
		}
	}
	return all, nil
}

// An evaluator is a checked model, with what all its measurements share.
type evaluator struct {
	*Model
	outputs []bulk.Output // from scaledOutputs
	norm    float64       // the Euclidean norm of the coefficients that the penalty applies to
	l1Norm  float64       // the sum of their absolute values
	cutoff  float64       // the score above which a row is predicted to be positive
}

func (m *Model) newEvaluator() (evaluator, error) {
	if err := m.check(); err != nil {
		return evaluator{}, err
	}
	e := evaluator{Model: m, outputs: m.scaledOutputs()}
	for _, output := range m.Outputs() {
		penalised := output.Coefficients
		if m.Deviations != nil {
			penalised = floats.MulTo(make([]float64, len(penalised)), penalised, m.Deviations)
		}
		e.norm = math.Hypot(e.norm, floats.Norm(penalised, 2))
		e.l1Norm += floats.Norm(penalised, 1)
	}
	return e, nil
}

// evaluatedRows holds what metrics are computed from. Each slice has an element for each row.
type evaluatedRows struct {
	scores   []float64 // nil if the model has a score for each class
	labels   []float64
	weights  []float64
	outcomes []Outcome
}

// evaluate scores a part's rows, and compares them with their labels under an objective's loss.
func (e evaluator) evaluate(o Objective, part data.Part) (r evaluatedRows, err error) {
	rows, err := rowsOfPart(part)
	if rows == 0 {
		return r, err
	}
	r.labels, err = e.encodingOf(o).Encode(part)
	if err != nil {
		return r, err
	}
	r.outcomes = make([]Outcome, rows)
	if part.Weights != nil {
		r.weights = part.Weights.Values
	} else {
		r.weights = slices.Repeat([]float64{1}, rows)
	}
	if len(r.labels) != rows || len(r.weights) != rows {
		return r, fmt.Errorf("%d labels and %d weights for %d rows", len(r.labels), len(r.weights), rows)
	}
	if len(e.PerClass) > 0 {
		return r, eachRow(part.X, e.outputs, r.setMulticlassOutcome)
	}
	r.scores, err = scoresOf(part.X, e.outputs[0])
	if err != nil {
		return r, err
	}
	return r, r.setOutcomes(e.lossOf(o), e.cutoff)
}

// rowsOfPart is rowCount for a part's matrix. Its error names the part.
func rowsOfPart(part data.Part) (int, error) {
	rows, err := rowCount(part.X)
	if err != nil {
		return 0, fmt.Errorf("the part %q: %w", part.Name, err)
	}
	return rows, nil
}

// setMulticlassOutcome sets a row's outcome from its score for each class, which it overwrites.
func (r *evaluatedRows) setMulticlassOutcome(row int, scores []float64) {
	label := int(r.labels[row])
	if loss.Likeliest(scores) == label {
		r.outcomes[row].Right = 1
	}
	r.outcomes[row].Loss = loss.MulticlassRow(scores, label)
}

// setOutcomes sets every row's outcome from its one score.
func (r *evaluatedRows) setOutcomes(d *loss.Descriptor, cutoff float64) error {
	if d.Row == nil {
		return fmt.Errorf("a model of one score cannot have the loss %s", d.Name)
	}
	if i := d.FirstBadLabel(r.labels, 0); i >= 0 {
		return fmt.Errorf("the label of row %d is %v, which the %s loss cannot take", i+1, r.labels[i], d.Name)
	}
	hasClasses := d.Metrics(r.labels) == loss.BinaryRates
	for i, label := range r.labels {
		r.outcomes[i].Loss = d.Row(r.scores[i], label)
		r.outcomes[i].Right = math.NaN()
		if hasClasses {
			r.outcomes[i].Right = metrics.SignRight(r.scores[i], cutoff, label)
		}
	}
	return nil
}

// lossOf returns the loss that measures the model under an objective. A model with a score for
// each class has only one to choose from, and need not list any objective.
func (m *Model) lossOf(o Objective) *loss.Descriptor {
	if len(m.PerClass) > 0 {
		return loss.Of(kernels.Softmax)
	}
	return loss.Of(o.Loss)
}

// encodingOf returns how the model takes its labels under an objective.
func (m *Model) encodingOf(o Objective) labels.Encoding[data.Pair] {
	return labels.Encoding[data.Pair]{Classes: m.ClassNames(), Signed: o.Signed, Pair: cmp.Or(o.Pair, m.Classes)}
}
