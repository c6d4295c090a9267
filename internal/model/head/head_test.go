package head_test

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/head"
)

func headOf(losses ...loss.ID) *head.Head {
	var objectives []head.Objective
	for _, id := range losses {
		objectives = append(objectives, head.Objective{Loss: id})
	}
	return head.New(objectives, head.Pair{}, nil)
}

func TestTheOrderOfTheLossesDoesNotMatter(t *testing.T) {
	for a := range loss.Count {
		for b := range a {
			one, other := headOf(a, b), headOf(b, a)
			if one.Loss != other.Loss || one.Ratio() != other.Ratio() || !slices.Equal(one.Classes, other.Classes) {
				t.Errorf("%s and %s give %+v, and in the other order %+v", loss.Of(a).Name, loss.Of(b).Name, one, other)
			}
		}
	}
}

func TestTheLossesDecideTheValueAndTheRatio(t *testing.T) {
	for _, c := range []struct {
		losses       []loss.ID
		value, ratio string
		oneResponse  bool
	}{
		{nil, "probability", "odds", true},
		{[]loss.ID{loss.SigmoidSquaredID, loss.LogisticID}, "probability", "odds", true},
		{[]loss.ID{loss.PoissonID, loss.LogisticID}, "probability", "", true},
		{[]loss.ID{loss.LeastSquaresID}, "", "", true},
		{[]loss.ID{loss.PoissonID}, "mean", "rate", true},
		{[]loss.ID{loss.LeastSquaresID, loss.PoissonID}, "mean", "", false},
	} {
		h := headOf(c.losses...)
		if err := h.CheckOneResponse(); h.ValueName() != c.value || h.Ratio() != c.ratio || (err == nil) != c.oneResponse {
			t.Errorf("the losses %v give the value %q, the ratio %q and the error %v", c.losses, h.ValueName(), h.Ratio(), err)
		}
	}
}
