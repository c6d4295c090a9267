package model

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/model/predict"
	"github.com/asmop-go/asmop/score"
)

// A Predictor scores one row at a time. Its scores equal those of [Model.Scores], up to
// rounding. It is safe to share between goroutines and allocates nothing. Later changes to
// its model do not reach it. The zero value is not usable.
type Predictor struct{ scorer *predict.Scorer }

// Scorer returns what [score.Load] would give for the model's file. Later changes to the model do
// not reach it.
func (m *Model) Scorer() (*score.Model, error) {
	scorer, err := predict.New(m.saved())
	return (*score.Model)(scorer), err
}

// Predictor returns the model's predictor. [Model.Scorer] gives one that also takes structs, tells
// of unseen levels, and classifies with two classes as with many.
func (m *Model) Predictor() (*Predictor, error) {
	scorer, err := predict.New(m.saved())
	if err != nil {
		return nil, err
	}
	return &Predictor{scorer: scorer}, nil
}

// Score returns the score of a row that has one number for each of [Model.Features]. A
// positive score predicts the class +1. NaN is a missing number: it takes its column's
// mean if the model was fitted that way, and otherwise makes the score NaN. Score panics
// if the row has another length, or the model is a softmax model.
func (p *Predictor) Score(row []float64) float64 {
	if p.scorer.Outputs() > 1 {
		panic("model: " + errNoSingleScore.Error())
	}
	var scores [1]float64
	p.scoreRow(scores[:], row)
	return scores[0]
}

func (p *Predictor) scoreRow(scores, row []float64) {
	if err := p.scorer.CheckWidth(row); err != nil {
		panic("model: " + err.Error())
	}
	for k := range scores {
		scores[k] = p.scorer.ScoreOfProduct(k, floats.Dot(row, p.scorer.Coefficients(k)), row)
	}
}

// Classify writes the probability of each class of a softmax model, in the order of its
// PerClass, and returns the index of the likeliest. The row is as for [Predictor.Score]. If
// a score is NaN or overflows, it returns −1 and the probabilities are NaN. It panics if a length
// is wrong, or the model is not a softmax model.
func (p *Predictor) Classify(probabilities, row []float64) (class int) {
	p.checkProbabilities(probabilities)
	p.scoreRow(probabilities, row)
	if vec.FirstNonFinite(probabilities) >= 0 {
		vec.Fill(probabilities, math.NaN())
		return -1
	}
	return head.Classify(probabilities)
}

// ClassifyRecord is [Predictor.Classify] for a record, which is as for [Predictor.ScoreRecord].
// A model of one score gives an error, and so do nil probabilities.
func (p *Predictor) ClassifyRecord(probabilities []float64, record map[string]string) (class int, err error) {
	if p.scorer.Outputs() == 1 {
		return 0, errors.New("the model is not a softmax model, and has a single score; call ScoreRecord")
	}
	if probabilities == nil {
		return 0, errors.New("the slice of probabilities is nil; it needs an element for each class")
	}
	p.checkProbabilities(probabilities)
	if err := p.scorer.Record(&predict.Sum{Scores: probabilities}, record); err != nil {
		return 0, err
	}
	return head.Classify(probabilities), nil
}

func (p *Predictor) checkProbabilities(probabilities []float64) {
	if p.scorer.Outputs() == 1 || len(probabilities) != p.scorer.Outputs() {
		panic(fmt.Sprintf("model: Classify needs a softmax model and a probability for each class; there is room for %d, and the model has %d scores",
			len(probabilities), p.scorer.Outputs()))
	}
}

// ScoreRecord returns the score of a row whose values are given by column name, as text,
// the way a file has them. Names and levels are matched as a file's are. Columns that the
// model does not use are ignored, and a level that it has not seen has no effect. A column
// that is absent is an error, unless the model was fitted on LIBSVM files, where it is 0.
// A softmax model gives an error; see [Predictor.ClassifyRecord].
func (p *Predictor) ScoreRecord(record map[string]string) (float64, error) {
	if p.scorer.Outputs() > 1 {
		return 0, errNoSingleScore
	}
	var scores [1]float64
	if err := p.scorer.Record(&predict.Sum{Scores: scores[:]}, record); err != nil {
		return 0, err
	}
	return scores[0], nil
}
