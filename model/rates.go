package model

import (
	"cmp"
	"slices"
)

// countRates sets the figures that tell two classes apart.
func (r *Metrics) countRates(j judged) {
	// A row is its score, and its weight with the sign of its label.
	type row struct{ score, signed float64 }
	rows := make([]row, len(j.scores))
	for i, score := range j.scores {
		rows[i] = row{score, j.labels[i] * j.weights[i]}
	}
	slices.SortFunc(rows, func(a, b row) int { return cmp.Compare(a.score, b.score) })
	var positives, negatives, truePositives, falsePositives, ordered float64
	for len(rows) > 0 {
		var positive, negative float64 // with one score
		score := rows[0].score
		for ; len(rows) > 0 && rows[0].score == score; rows = rows[1:] {
			positive, negative = positive+max(rows[0].signed, 0), negative+max(-rows[0].signed, 0)
		}
		ordered += positive * (negatives + negative/2)
		if positives, negatives = positives+positive, negatives+negative; score > 0 {
			truePositives, falsePositives = truePositives+positive, falsePositives+negative
		}
	}
	r.TruePositiveRate, r.FalsePositiveRate = rate(truePositives, positives), rate(falsePositives, negatives)
	r.PredictedPositive, r.AUC = rate(truePositives+falsePositives, positives+negatives), rate(ordered, positives*negatives)
}

func (r *Metrics) countRecall(j judged, classes []Class) {
	right, all := make([]float64, len(classes)), make([]float64, len(classes))
	for i, y := range j.labels {
		right[int(y)], all[int(y)] = right[int(y)]+j.weights[i]*j.outcomes[i].Right, all[int(y)]+j.weights[i]
	}
	recall := map[string]float64{}
	for k, class := range classes {
		if all[k] > 0 {
			recall[class.Name] = right[k] / all[k]
		}
	}
	r.Recall = &recall
}

func rate(count, of float64) *float64 {
	if of == 0 {
		return nil
	}
	return new(count / of)
}
