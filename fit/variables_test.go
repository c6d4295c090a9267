package fit

import (
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

func TestDeviationsPoolPartsAndPeersAndCountZeros(t *testing.T) {
	// The columns: 2, 4, 4, 4, 5, 5, 7, 9; one half ones; constant; zero; far from zero.
	const far = 1e9
	parts := []data.Part{
		{X: check.Must(kernels.NewDense(3, 5, []float64{2, 0, 0.1, 0, far + 3, 4, 0, 0.1, 0, far + 3, 4, 0, 0.1, 0, far + 3}))},
		{X: check.Must(kernels.NewDense(5, 5, []float64{
			4, 0, 0.1, 0, far + 3, 5, 1, 0.1, 0, far - 3, 5, 1, 0.1, 0, far - 3, 7, 1, 0.1, 0, far - 3, 9, 1, 0.1, 0, far - 3,
		}))},
	}
	shards := []data.Part{{X: check.Must(parts[0].X.Select(nil))}, parts[0], parts[1]}
	pooled := check.Peers(3, func(p check.Peer) []float64 {
		return check.Must(deviations(shards[p.Rank():][:1], -10, ranks.Whole{Peers: p}))
	})
	for _, got := range append(pooled, check.Must(deviations(parts, -10, ranks.Whole{}))) {
		check.AllClose(t, "deviations", got, []float64{0.2, 0.05, 1, 1, 0.3}, 1e-7)
	}
	_, err := deviations([]data.Part{{X: check.Must(kernels.NewDense(2, 1, []float64{1e200, -1e200}))}}, 1, ranks.Whole{})
	check.Error(t, err, "feature 1, whose squares overflow")
}

func TestVariablesCarryTheDeviations(t *testing.T) {
	coefficients, intercept := variables{deviations: []float64{4, 0.5}}.toModel([]float64{2, 2, 7})
	check.AllClose(t, "model", append(coefficients, intercept), []float64{0.5, 4, 7}, 0)
}

func TestStartMatchesNamesAndKeepsScores(t *testing.T) {
	fields := func(a, b string) *data.Schema { return &data.Schema{Fields: []data.Field{{Name: a}, {Name: b}}} }
	m := &model.Model{Schema: fields("b", "c"), DivideBy: 10, Deviations: []float64{2, 3}}
	coefficients, shared := transfer(m, &model.Model{Schema: fields("a", "b"), DivideBy: 2, Coefficients: []float64{1, 3}}, []float64{1, 3})
	x := variables{deviations: m.Deviations}.fromModel(coefficients, 4)
	check.AllClose(t, "variables, shared", append(x, float64(shared)), []float64{30, 0, 4, 1}, 0)
}
