package metrics

import (
	"cmp"
	"slices"
)

// A ScoredRow is what the AUC needs of a row.
type ScoredRow struct {
	Score        float64
	SignedWeight float64 // the weight, with the sign of the label
}

// risingRows goes through several lists of rows by rising score, without copying them. It is a
// heap of the lists' remainders, by their first scores.
type risingRows [][]ScoredRow

// newRisingRows sorts each list in place.
func newRisingRows(lists [][]ScoredRow) risingRows {
	byScore := func(a, b ScoredRow) int { return cmp.Compare(a.Score, b.Score) }
	lists = slices.DeleteFunc(lists, func(list []ScoredRow) bool { return len(list) == 0 })
	for _, list := range lists {
		slices.SortFunc(list, byScore)
	}
	slices.SortFunc(lists, func(a, b []ScoredRow) int { return byScore(a[0], b[0]) }) // which makes a heap
	return lists
}

// lowest returns the row with the lowest score that is left.
func (h risingRows) lowest() ScoredRow { return h[0][0] }

// rest returns the heap without its lowest row.
func (h risingRows) rest() risingRows {
	h[0] = h[0][1:]
	if len(h[0]) == 0 {
		h[0] = h[len(h)-1]
		h = h[:len(h)-1]
	}
	for parent, child := 0, 1; child < len(h); parent, child = child, 2*child+1 {
		if child+1 < len(h) && h[child+1][0].Score < h[child][0].Score {
			child++
		}
		if h[parent][0].Score <= h[child][0].Score {
			break
		}
		h[parent], h[child] = h[child], h[parent]
	}
	return h
}

// Rates are the figures for two classes, as model.Metrics defines them.
type Rates struct {
	TruePositive, FalsePositive, PredictedPositive, AUC *float64
}

// RatesOf returns the rates of the rows of several lists, which it reorders. It goes through the rows
// by rising score, a run of equal scores at a time. Every count is a sum of row weights.
func RatesOf(lists [][]ScoredRow, cutoff float64) Rates {
	rows := newRisingRows(lists)
	var positives, negatives, truePositives, falsePositives float64
	var orderedPairs float64 // pairs of a positive and a negative row in which the positive one scores higher
	for len(rows) > 0 {
		score := rows.lowest().Score
		var tiedPositives, tiedNegatives float64
		for len(rows) > 0 && rows.lowest().Score == score {
			tiedPositives += max(rows.lowest().SignedWeight, 0)
			tiedNegatives += max(-rows.lowest().SignedWeight, 0)
			rows = rows.rest()
		}
		orderedPairs += tiedPositives * (negatives + tiedNegatives/2) // a tie counts half
		positives += tiedPositives
		negatives += tiedNegatives
		if score > cutoff {
			truePositives += tiedPositives
			falsePositives += tiedNegatives
		}
	}
	return Rates{
		TruePositive:      Rate(truePositives, positives),
		FalsePositive:     Rate(falsePositives, negatives),
		PredictedPositive: Rate(truePositives+falsePositives, positives+negatives),
		AUC:               Rate(orderedPairs, positives*negatives),
	}
}

// Rate returns count/total, or nil if the total is 0.
func Rate(count, total float64) *float64 {
	if total == 0 {
		return nil
	}
	return new(count / total)
}
