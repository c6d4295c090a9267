package score

import (
	"errors"
	"slices"

	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/predict"
)

// A Result is what a model says of one row. The zero value is ready for use. Each call overwrites it,
// the elements of its slices included, and an error leaves it empty.
type Result struct {
	// Score is the row's score. With two classes, one above 0 predicts the positive class. Under
	// softmax it is the score of Class.
	Score float64 `json:"score"`
	// Value is what the score stands for: a regression's prediction, or else the probability of the
	// positive class, or under softmax that of Class.
	Value float64 `json:"value"`
	// Class is the predicted one of [Model.Classes], or "" if the model has none.
	Class string `json:"class,omitempty"`
	// Probabilities has one for each of [Model.Classes]. It is empty if the loss is a regression's,
	// such as least squares.
	Probabilities []float64 `json:"probabilities,omitempty"`
	// Unseen names the text columns in which the row has a level that training did not see. Such
	// a level adds nothing to the score.
	Unseen []string `json:"unseen,omitempty"`
}

// reset empties the result, and returns a sum that lies in its slices. It makes room for the most
// that any row can need.
func (r *Result) reset(s *predict.Scorer) (predict.Sum, error) {
	if r == nil {
		return predict.Sum{}, errors.New("the result is nil")
	}
	*r = Result{
		Probabilities: slices.Grow(r.Probabilities[:0], max(s.Outputs(), len(s.Classes()))),
		Unseen:        slices.Grow(r.Unseen[:0], s.TextColumns()),
	}
	return predict.Sum{Scores: r.Probabilities[:s.Outputs()], Unseen: r.Unseen[:s.TextColumns()]}, nil
}

// conclude fills the result from the sum that reset gave.
func (r *Result) conclude(s *predict.Scorer, sum *predict.Sum) {
	f, classes := s.Loss(), s.Classes()
	r.Unseen = sum.Unseen[:sum.UnseenCount]
	if f.PerClass() {
		top := loss.Likeliest(sum.Scores)
		r.Score = sum.Scores[top]
		r.Class = classes[top]
		loss.Softmax(sum.Scores)
		r.Probabilities = sum.Scores
		r.Value = r.Probabilities[top]
		return
	}
	r.Score = sum.Scores[0]
	r.Value = f.Mean(r.Score)
	switch {
	case classes == nil:
	case r.Score > 0:
		r.Class = classes[1]
	default:
		r.Class = classes[0]
	}
	if f.Classifies() {
		r.Probabilities = append(r.Probabilities, f.Mean(-r.Score), r.Value) // 1 − Value would round a small one away
	}
}
