package fit

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

func named(name string, x, y []float64) *data.Set {
	return &data.Set{Name: name, X: check.Must(kernels.NewDense(len(x), 1, x)), Labels: &data.Column{Values: y}}
}

// withTiny returns a large set where y has x's sign three times in four, and a tiny one.
func withTiny(x, y []float64) []*data.Set {
	return []*data.Set{
		named("large", slices.Repeat([]float64{-1, -1, -1, -1, 1, 1, 1, 1}, 25), slices.Repeat([]float64{-1, -1, -1, 1, 1, 1, 1, -1}, 25)),
		named("tiny", x, y),
	}
}

func TestATinyGroupThatLeavesANullModelIsNamed(t *testing.T) {
	for _, loss := range []kernels.Loss{kernels.Logistic, kernels.SigmoidSquared, kernels.LeastSquares} {
		for _, lambda := range []float64{0, 1e-3} {
			var heard string
			s := Settings{Losses: []kernels.Loss{loss}, Lambdas: []float64{lambda}, Warn: func(m string) { heard += m }}
			check.Must(Model(t.Context(), withTiny([]float64{-1, -1, -1, 1, 1, 1}, []float64{-1, -1, 1, 1, 1, -1}), s))
			if strings.Contains(heard, "predicts nothing") {
				t.Errorf("a tiny group that agrees gives %q", heard)
			}
			check.Must(Model(t.Context(), withTiny([]float64{1, 1, -1, -1}, []float64{-1, 1, -1, 1}), s))
			check.Contains(t, heard, "predicts nothing", `"tiny" (4 of 204 rows)`)
		}
	}
}

func TestAStalledFitNamesItsColumns(t *testing.T) {
	p := check.Must(prepare(withTiny([]float64{1}, []float64{1}), Settings{}, oneFit))
	r := p.resultOf(&solver.Result{X: []float64{0, 0}, Values: []float64{1, 1}, Weights: []float64{1, 0}, Stop: solver.Stalled, Message: "stuck", Unresolved: []int{1, 0}})
	check.Contains(t, r.Message, `stuck. See "1"`)
}

func TestTheSearchForOffsetsEndsWithAModel(t *testing.T) {
	sets := withTiny([]float64{1, 1, 1}, []float64{-1, 1, 1})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r, err := Model(ctx, sets, Settings{Balance: Excess, Ready: func(*model.Model) error { cancel(); return nil }})
	if !errors.Is(err, context.Canceled) || r.Stop != solver.Canceled || r.Model.Stop != "canceled" {
		t.Errorf("%v, %+v", err, r)
	}
	r = check.Must(Model(t.Context(), sets, Settings{Balance: Excess, MaxTime: 1}))
	if r.Stop != solver.TimeLimit || !strings.Contains(r.Message, "budget of 1ns") {
		t.Errorf("%+v", r)
	}
}
