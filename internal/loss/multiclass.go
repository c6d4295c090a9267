package loss

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/family"
)

// MulticlassRow returns the loss of a row of the given class. It overwrites the scores
// as [family.Softmax] does.
func MulticlassRow(scores []float64, class int) float64 {
	own := scores[class]
	largest, rest := family.Softmax(scores)
	return rest + (largest - own)
}

// MulticlassConstantLoss returns the weighted sum of the rows' losses under the best scores
// that are the same for all rows. It takes the total weight of each class's rows, which
// must be positive.
func MulticlassConstantLoss(classWeights []float64) (sum float64) {
	total := vec.Sum(classWeights)
	for _, w := range classWeights {
		sum -= w * math.Log(w/total)
	}
	return sum
}
