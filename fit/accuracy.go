package fit

import (
	"cmp"
	"errors"
	"math"

	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/bulk"
)

// Accuracies returns the share of each objective's training rows that the model classifies
// correctly, or nil for one whose labels are not classes. It takes a pass over the rows.
// See also [Settings.World].
func (r *Result) Accuracies() (each []*float64, err error) {
	p := r.problem
	if p == nil {
		return nil, errors.New("the result does not come from a fit")
	}
	// The caller may have changed the model. Without parts, Outcomes only checks it.
	_, err = r.Model.Outcomes(nil, nil)
	if err != nil {
		return nil, err
	}
	var outputs []bulk.Output
	for _, class := range r.Model.Outputs() {
		outputs = append(outputs, bulk.NewOutput(class.Coefficients, class.Intercept, r.Model.DivideBy))
	}
	tallies := make([]tally, len(p.parts))
	for i := range tallies {
		tallies[i].Right, err = p.shareRight(i, outputs)
		if err != nil {
			return nil, err
		}
	}
	tallies, err = sumEach(p.whole, tallies, (*tally).merge)
	if err != nil {
		return nil, err
	}
	for _, t := range tallies {
		each = append(each, t.accuracy())
	}
	return each, nil
}

// shareRight returns the share of the i-th part's local rows whose class the outputs predict,
// without a standard error. It is NaN if the labels are not classes.
func (p *problem) shareRight(i int, outputs []bulk.Output) (share mean, err error) {
	part, labels := p.parts[i], p.labels[i]
	if len(labels) > 0 && loss.Of(p.template.Objectives[i].Loss).Metrics(labels) == loss.LossOnly {
		return mean{Sum: math.NaN()}, nil
	}
	bySpan := make([]mean, team.Spans(len(labels)))
	errs := make([]error, len(bySpan))
	team.EachSpan(len(labels), p.settings.Threads, func(span, from, to int) {
		errs[span] = bulk.Blocks((*matrix.Matrix)(part.X), outputs, from, to, func(first int, scores [][]float64) {
			var all, right float64
			for n, hit := range markRight(scores, labels[first:]) {
				weight := weightOf(part, first+n)
				all += weight
				right += weight * hit
			}
			bySpan[span].merge(mean{Weight: all, Sum: right})
		})
	})
	for _, m := range bySpan {
		share.merge(m)
	}
	return share, cmp.Or(errs...)
}

// markRight returns 1 for each row of a block whose scores predict its label, and 0 for the
// others. The result overwrites the first output's scores.
func markRight(scores [][]float64, labels []float64) []float64 {
	marks := scores[0]
	if len(scores) == 1 {
		for i, z := range marks {
			marks[i] = oneIf((z > 0) == (labels[i] > 0))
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
