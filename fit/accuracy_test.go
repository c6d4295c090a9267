package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/model/metrics"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestAccuraciesOfTallGroupsAgreeWithOutcomes(t *testing.T) {
	const rows = 70_001
	random := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, rows)
	set := &data.Set{Labels: &data.Column{}, Groups: &data.Column{}, Weights: &data.Column{}}
	for i := range x {
		x[i] = random.NormFloat64()
		set.Labels.Values = append(set.Labels.Values, metrics.SignRight(x[i], random.NormFloat64(), 1))
		set.Groups.Values = append(set.Groups.Values, float64(i%2))
		set.Weights.Values = append(set.Weights.Values, 1+random.Float64())
	}
	set.X = check.Must(kernels.NewDense(rows, 1, x))
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.Softmax} {
		r := check.Must(Model(t.Context(), []*data.Set{set}, Settings{Losses: []kernels.Loss{loss}, DivideBy: 2}))
		got := check.Must(r.Accuracies())
		p := r.problem
		p.settings.Threads = 1
		alone := check.Must(r.Accuracies())
		for i, outcomes := range check.Must(r.Model.Outcomes(p.parts, r.Model.Objectives)) {
			var want metrics.Tally
			metrics.Add(&want, outcomes, weightsOf(p.parts[i]))
			if *got[i] != *alone[i] || math.Abs(*got[i]-*want.Accuracy()) > 1e-12 {
				t.Errorf("%v: accuracy %d is %v, and %v on one thread; want %v", loss, i, *got[i], *alone[i], *want.Accuracy())
			}
		}
	}
}
