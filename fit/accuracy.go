package fit

import (
	"errors"
	"math"

	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/bulk"
	"github.com/asmop-go/asmop/internal/model/metrics"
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
	tallies := make([]metrics.Tally, len(p.parts))
	for i, part := range p.parts {
		labels := p.labels[i]
		if len(labels) > 0 && p.lossOf(i).Metrics(labels) == loss.LossOnly {
			tallies[i].Right.Sum = math.NaN() // as for any rows whose labels are not classes
			continue
		}
		tallies[i].Right, err = metrics.ShareRight((*matrix.Matrix)(part.X), outputs, labels, weightsOf(part), p.settings.Threads)
		if err != nil {
			return nil, err
		}
	}
	tallies, err = ranks.SumEach(p.whole, tallies, (*metrics.Tally).Merge)
	if err != nil {
		return nil, err
	}
	for _, t := range tallies {
		each = append(each, t.Accuracy())
	}
	return each, nil
}
