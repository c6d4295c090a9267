package head

import (
	"math"

	"github.com/asmop-go/asmop/internal/loss"
)

// A Prediction is what a row's scores stand for. score.Result documents the fields.
type Prediction struct {
	Score, Value  float64
	Class         string
	Probabilities []float64
}

// Predict returns the prediction of a row. Its probabilities overwrite the scores, so it allocates
// nothing if those have the capacity for one probability of each class.
func (h *Head) Predict(scores []float64) (p Prediction) {
	if h.Loss.PerClass() {
		top := loss.Likeliest(scores)
		p.Score = scores[top]
		p.Class = h.Classes[top]
		loss.Softmax(scores)
		p.Value = scores[top]
		p.Probabilities = scores
		return p
	}
	p.Score = scores[0]
	p.Value = h.Loss.Mean(p.Score)
	switch {
	case h.Classes == nil:
	case p.Score > 0:
		p.Class = h.Classes[1]
	default:
		p.Class = h.Classes[0]
	}
	p.Probabilities = scores[:0]
	if h.Loss.Classifies() {
		p.Probabilities = append(p.Probabilities, h.Loss.Mean(-p.Score), p.Value) // 1 − Value would round a small one away
	}
	return p
}

// Classify replaces the score of each class by its probability, and returns the index of the first
// of the largest probabilities.
func Classify(scores []float64) (class int) {
	loss.Softmax(scores)
	return loss.Likeliest(scores)
}

// Cutoff returns the score at which the positive class has the given probability.
func Cutoff(probability float64) float64 { return math.Log(probability / (1 - probability)) }
