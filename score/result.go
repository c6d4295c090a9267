package score

import (
	"errors"
	"slices"

	"github.com/asmop-go/asmop/internal/model/head"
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
		Probabilities: slices.Grow(r.Probabilities[:0], max(s.Outputs(), len(s.Head().Classes))),
		Unseen:        slices.Grow(r.Unseen[:0], s.TextColumns()),
	}
	return predict.Sum{Scores: r.Probabilities[:s.Outputs()], Unseen: r.Unseen[:s.TextColumns()]}, nil
}

// fill sets the result from the sum that reset gave, and the prediction of its scores.
func (r *Result) fill(sum *predict.Sum, p head.Prediction) {
	r.Score = p.Score
	r.Value = p.Value
	r.Class = p.Class
	r.Probabilities = p.Probabilities
	r.Unseen = sum.Unseen[:sum.UnseenCount]
}
