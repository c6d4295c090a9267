package loss

import "math"

// A Response names the function that turns scores into a prediction, which is the inverse of a
// generalised linear model's link. An exported model needs the name, since it cannot call Go.
type Response string

// The responses.
const (
	IdentityResponse Response = "identity"
	ExpResponse      Response = "exp"
	SigmoidResponse  Response = "sigmoid"
	SoftmaxResponse  Response = "softmax"
)

// Mean returns what one score predicts: the probability of the class +1 for a Binary loss, and the
// expected label for a Regression. A Multiclass loss has [Softmax] in its place.
func (d *Descriptor) Mean(score float64) float64 {
	switch d.Response {
	case ExpResponse:
		return math.Exp(score)
	case SigmoidResponse:
		return Sigmoid(score)
	}
	return score
}

// Sigmoid returns σ(z) = 1/(1 + exp(−z)).
func Sigmoid(z float64) float64 { return 1 / (1 + math.Exp(-z)) }

// Softmax replaces a row's scores by the probabilities of their classes. It returns
// log Σₖ exp(zₖ) as the sum of two parts, the largest score and the rest, since adding
// them would round a small rest away.
func Softmax(scores []float64) (largest, rest float64) {
	top := Likeliest(scores)
	largest = scores[top]
	others := 0.0
	for k, score := range scores {
		scores[k] = math.Exp(score - largest)
		if k != top {
			others += scores[k]
		}
	}
	scale := 1 / (1 + others)
	for k := range scores {
		scores[k] *= scale
	}
	return largest, math.Log1p(others)
}

// Likeliest returns the index of the first of the largest scores.
func Likeliest(scores []float64) (top int) {
	for k, score := range scores {
		if score > scores[top] {
			top = k
		}
	}
	return top
}

// FittedCurvature returns the curvature of a row that is fitted exactly, for a Regression.
func (d *Descriptor) FittedCurvature(label float64) float64 {
	if d.CurvatureIsMean {
		return label
	}
	return 1
}
