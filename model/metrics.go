package model

// Confusion counts a two-class model's hits and misses. A positive score
// predicts the label +1.
type Confusion struct {
	TruePositives, FalsePositives, TrueNegatives, FalseNegatives int
}

// Confuse counts the outcomes of scores against as many labels. It reports
// false if a label is not ±1.
func Confuse(scores, labels []float64) (c Confusion, ok bool) {
	for i, y := range labels {
		switch positive := scores[i] > 0; {
		case y == 1 && positive:
			c.TruePositives++
		case y == 1:
			c.FalseNegatives++
		case y != -1:
			return Confusion{}, false
		case positive:
			c.FalsePositives++
		default:
			c.TrueNegatives++
		}
	}
	return c, true
}

// Accuracy returns the share of rows predicted correctly.
func (c Confusion) Accuracy() float64 {
	return share(c.TruePositives+c.TrueNegatives, c.FalsePositives+c.FalseNegatives)
}

// share returns a/(a+b), which is NaN if both are 0.
func share(a, b int) float64 { return float64(a) / float64(a+b) }
