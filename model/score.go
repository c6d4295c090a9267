package model

import (
	"errors"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/bulk"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/kernels"
)

// Features returns the coefficients' names: the schema's, or else numbers from 1.
func (m *Model) Features() []string { return m.names().Strings() }

// names returns the same as Features, without a string for each feature that is only numbered.
func (m *Model) names() features.Names { return m.saved().Names() }

var errNoSingleScore = errors.New("a softmax model has no single score; ask for its probabilities")

// Scores returns the score of every row of x. For a softmax model that is an error;
// see [Model.Probabilities].
func (m *Model) Scores(x *kernels.Matrix) ([]float64, error) {
	if len(m.PerClass) > 0 {
		return nil, errNoSingleScore
	}
	return scoresOf(x, m.scaledOutputs()[0])
}

// Probabilities calls visit for every row of x in turn, with the probability of each class of a
// softmax model. The slice is reused.
func (m *Model) Probabilities(x *kernels.Matrix, visit func(row int, probabilities []float64)) error {
	if len(m.PerClass) == 0 {
		return errors.New("the model is not a softmax model; call Scores, and then Probability on each score")
	}
	if visit == nil {
		return errors.New("the function visit is nil")
	}
	return eachRow(x, m.scaledOutputs(), func(row int, scores []float64) {
		loss.Softmax(scores)
		visit(row, scores)
	})
}

// rowCount returns the number of rows of x, or an error if x is nil.
func rowCount(x *kernels.Matrix) (int, error) {
	if x == nil {
		return 0, errors.New("the matrix is nil")
	}
	rows, _ := x.Dims()
	return rows, nil
}

// eachRow calls visit for every row of x in turn, with its score for each output. The slice is reused.
func eachRow(x *kernels.Matrix, outputs []bulk.Output, visit func(row int, scores []float64)) error {
	rows, err := rowCount(x)
	if err != nil {
		return err
	}
	return bulk.Rows((*matrix.Matrix)(x), outputs, 0, rows, visit)
}

// scoresOf returns one output's score of every row of x.
func scoresOf(x *kernels.Matrix, output bulk.Output) ([]float64, error) {
	rows, err := rowCount(x)
	if err != nil {
		return nil, err
	}
	scores := vec.Large[float64](rows)
	err = bulk.Blocks((*matrix.Matrix)(x), []bulk.Output{output}, 0, rows, func(first int, byOutput [][]float64) {
		copy(scores[first:], byOutput[0])
	})
	if err != nil {
		return nil, err
	}
	return scores, nil
}

// scaledOutputs returns the outputs with their coefficients divided by DivideBy, so that they
// apply to the features as a matrix holds them. Without a divisor they share the model's coefficients.
func (m *Model) scaledOutputs() (outputs []bulk.Output) {
	for _, class := range m.Outputs() {
		outputs = append(outputs, bulk.NewOutput(class.Coefficients, class.Intercept, m.DivideBy))
	}
	return outputs
}

// Probability returns the probability of the class +1 that a score stands for.
func Probability(score float64) float64 { return loss.Sigmoid(score) }
