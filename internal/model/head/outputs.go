package head

import "github.com/asmop-go/asmop/internal/loss"

// This file names a model's outputs, which are the columns of predict and the outputs of an ONNX graph.

// The names that do not depend on the classes.
const (
	ScoreName       = "score"
	ProbabilityName = "probability"
	MeanName        = "mean"
	LabelName       = "label"
)

// ValueName returns the name of [Prediction.Value] for a model of one score. It is "" if that value
// is the score itself, and so needs no output.
func (h *Head) ValueName() string {
	switch {
	case h.Loss.Classifies():
		return ProbabilityName
	case h.Loss.Response != loss.IdentityResponse:
		return MeanName
	}
	return ""
}

// LabelNameOf returns the name of the predicted class of one of the head's pairs.
func (h *Head) LabelNameOf(pair Pair) string {
	if len(h.Pairs) == 1 {
		return LabelName
	}
	return LabelName + " " + pair.Positive + ":" + pair.Negative
}

// ProbabilityNameOf returns the name of a class's probability, for a model with a score for each class.
func ProbabilityNameOf(class string) string { return ProbabilityName + " " + class }
