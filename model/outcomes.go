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
	rows, _ := part.X.Dims()
	if rows == 0 {
		return j, nil
	}
	if j.labels, err = g.labels(o, part); err != nil {
		return j, err
	}
	if j.outcomes, j.weights = make([]Outcome, rows), slices.Repeat([]float64{1}, rows); part.Weights != nil {
		j.weights = part.Weights.Values
	}
	switch {
	case len(j.labels) != rows || len(j.weights) != rows:
		return j, fmt.Errorf("%d labels and %d weights for %d rows", len(j.labels), len(j.weights), rows)
	case len(g.PerClass) > 0:
		return j, eachRow(part.X, g.stored, j.judgeClasses)
	}
	if j.scores, err = g.stored[0].scores(part.X); err != nil {
		return j, err
	}
	return j, j.judgeScores(o.Loss)
}

func (j judged) judgeClasses(row int, scores []float64) {
	label := int(j.labels[row])
	if floats.MaxIdx(scores) == label {
		j.outcomes[row].Right = 1
	}
	own := scores[label]
	largest, rest := softmax(scores)
	j.outcomes[row].Loss = rest + (largest - own)
}

func (j judged) judgeScores(kind kernels.Loss) error {
	loss, err := rowLoss(kind, j.labels)
	classes := !slices.ContainsFunc(j.labels, func(y float64) bool { return y*y != 1 })
	for i := 0; i < len(j.labels) && err == nil; i++ {
		switch j.outcomes[i].Loss = loss(j.scores[i], j.labels[i]); {
		case !classes:
			j.outcomes[i].Right = math.NaN()
		case j.scores[i] > 0 == (j.labels[i] > 0):
			j.outcomes[i].Right = 1
		}
	}
	return err
}

// rowLoss returns a loss as a function of a score and a label, once the labels suit it.
func rowLoss(loss kernels.Loss, labels []float64) (func(z, y float64) float64, error) {
	unfit := func(y float64) bool { return !vec.Finite(y) || loss != kernels.LeastSquares && y*y != 1 }
	switch i := slices.IndexFunc(labels, unfit); {
	case i >= 0:
		return nil, fmt.Errorf("the label of row %d is %v, which the %v loss cannot take", i+1, labels[i], loss)
	case loss == kernels.Logistic:
		return func(z, y float64) float64 { return math.Log1p(math.Exp(-math.Abs(z))) + max(-y*z, 0) }, nil
	case loss == kernels.SigmoidSquared:
		return func(z, y float64) float64 { return Probability(-y*z) * Probability(-y*z) }, nil
	case loss == kernels.LeastSquares:
		return func(z, y float64) float64 { return (z - y) * (z - y) / 2 }, nil
	}
	return nil, fmt.Errorf("a model of one score cannot have the loss %v", loss)
}

func (m *Model) labels(o Objective, part data.Part) ([]float64, error) {
	if len(m.PerClass) > 0 {
		return part.Codes(m.ClassNames())
	}
	if o.Signed {
		return part.Signs(cmp.Or(o.Pair, m.Classes))
	}
	return part.Numbers()
}
