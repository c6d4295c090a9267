package loss

import "math"

// MulticlassRow returns the loss of a row of the given class. It overwrites the scores
// as [Softmax] does.
func MulticlassRow(scores []float64, class int) float64 {
	own := scores[class]
	largest, rest := Softmax(scores)
	return rest + (largest - own)
}

// MulticlassConstantLoss returns the weighted sum of the rows' losses under the best scores
// that are the same for all rows. It takes the total weight of each class's rows, which
// must be positive.
func MulticlassConstantLoss(classWeights []float64) (sum float64) {
	total := 0.0
	for _, w := range classWeights {
		total += w
	}
	for _, w := range classWeights {
		sum -= w * math.Log(w/total)
	}
	return sum
}
