package metrics

import (
	"cmp"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/model/bulk"
)

// SignRight returns 1 if a score predicts the sign of a label, and otherwise 0. A score above
// the cutoff predicts +1.
func SignRight(score, cutoff, label float64) float64 { return oneIf((score > cutoff) == (label > 0)) }

// ShareRight returns the share of the rows of x whose class the outputs predict. It computes no
// loss and keeps nothing of a row, so it is far quicker than a [Tally], and has no standard error.
func ShareRight(x *matrix.Matrix, outputs []bulk.Output, labels, weights []float64, threads int) (share Mean, err error) {
	bySpan := make([]Mean, team.Spans(len(labels)))
	errs := make([]error, len(bySpan))
	team.EachSpan(len(labels), threads, func(span, from, to int) {
		errs[span] = bulk.Blocks(x, outputs, from, to, func(first int, scores [][]float64) {
			var all, right float64
			for n, hit := range markRight(scores, labels[first:]) {
				weight := weightAt(weights, first+n)
				all += weight
				right += weight * hit
			}
			bySpan[span].Merge(Mean{Weight: all, Sum: right})
		})
	})
	for _, m := range bySpan {
		share.Merge(m)
	}
	return share, cmp.Or(errs...)
}

// markRight returns 1 for each row of a block whose scores predict its label, and 0 for the
// others. The result overwrites the first output's scores.
func markRight(scores [][]float64, labels []float64) []float64 {
	marks := scores[0]
	if len(scores) == 1 {
		for i, z := range marks {
			marks[i] = SignRight(z, 0, labels[i])
		}
		return marks
	}
	for i := range marks {
		likeliest := 0
		for k := range scores {
			if scores[k][i] > scores[likeliest][i] {
				likeliest = k
			}
		}
		marks[i] = oneIf(likeliest == int(labels[i]))
	}
	return marks
}

// oneIf goes through an integer, which the compiler sets without a branch to mispredict.
func oneIf(condition bool) float64 {
	n := 0
	if condition {
		n = 1
	}
	return float64(n)
}
