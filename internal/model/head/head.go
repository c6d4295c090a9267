// Package head says what a model's scores mean: the prediction that they stand for, the classes and
// their spelling, and the names of the outputs. All of it follows from the losses' descriptors. Package
// score imports this one, so it needs only the standard library.
package head

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/internal/loss"
)

// A Pair is two classes that the sign of one score tells apart. The zero value stands for none.
type Pair struct{ Positive, Negative string }

// An Objective is what a head needs of one of the model's objectives.
type Objective struct {
	Loss loss.ID
	Pair Pair
}

// A Head turns a model's scores into predictions. It must not be changed.
type Head struct {
	// Losses has the loss of each objective, or the default loss if the model lists none.
	Losses []*loss.Descriptor
	// Loss is the one of Losses that turns scores into a prediction. Their order does not affect it.
	Loss *loss.Descriptor
	// Classes names the classes in the order of their probabilities, and is nil for a model without
	// classes. With one score the negative class comes first, and they are -1 and 1 unless there is
	// exactly one pair.
	Classes []string
	// Pairs holds the distinct pairs that a model of one score tells apart.
	Pairs []Pair
}

// New returns the head of a model. perClass names the class of each score if there are several scores.
// Otherwise classes is the model's pair, which counts if no objective has one of its own.
func New(objectives []Objective, classes Pair, perClass []string) *Head {
	h := &Head{}
	ids := lossesOf(objectives, len(perClass) > 0)
	for _, id := range ids {
		h.Losses = append(h.Losses, loss.Of(id))
	}
	h.Loss = loss.Of(slices.MinFunc(ids, byPrecedence))
	if len(perClass) > 0 {
		h.Classes = perClass
		return h
	}
	h.Pairs = pairsOf(objectives, classes)
	switch {
	case len(h.Pairs) == 1:
		h.Classes = []string{h.Pairs[0].Negative, h.Pairs[0].Positive}
	case len(h.Pairs) > 1 || h.Loss.Classifies():
		h.Classes = []string{"-1", "1"}
	}
	return h
}

// lossesOf returns the loss of each objective, or the default loss if there are none.
func lossesOf(objectives []Objective, perClass bool) (ids []loss.ID) {
	for _, o := range objectives {
		ids = append(ids, o.Loss)
	}
	switch {
	case ids != nil:
		return ids
	case perClass:
		return []loss.ID{loss.SoftmaxID}
	}
	return []loss.ID{loss.LogisticID}
}

// byPrecedence puts first the loss that decides the prediction of a model with several. That is one
// that classifies, or else one whose prediction is not the score, which every output has anyway.
func byPrecedence(a, b loss.ID) int {
	rank := func(d *loss.Descriptor) int {
		switch {
		case d.Classifies():
			return 0
		case d.Response != loss.IdentityResponse:
			return 1
		}
		return 2
	}
	return cmp.Or(cmp.Compare(rank(loss.Of(a)), rank(loss.Of(b))), cmp.Compare(a, b))
}

// pairsOf returns the objectives' distinct pairs, or else the model's own if it has one.
func pairsOf(objectives []Objective, classes Pair) (pairs []Pair) {
	for _, o := range objectives {
		if o.Pair != (Pair{}) && !slices.Contains(pairs, o.Pair) {
			pairs = append(pairs, o.Pair)
		}
	}
	if pairs == nil && classes != (Pair{}) {
		return []Pair{classes}
	}
	return pairs
}

// CheckOneResponse refuses regressions that make different predictions of the same score.
func (h *Head) CheckOneResponse() error {
	if h.Loss.Classifies() {
		return nil
	}
	first := h.Losses[0]
	for _, d := range h.Losses {
		if d.Response != first.Response {
			return fmt.Errorf("the losses %s and %s make different predictions of one score", first.Name, d.Name)
		}
	}
	return nil
}

// Ratio returns what exp of a coefficient is a ratio of, such as "odds", or "" unless all losses agree on that.
func (h *Head) Ratio() string {
	if slices.ContainsFunc(h.Losses, func(d *loss.Descriptor) bool { return d.Ratio != h.Loss.Ratio }) {
		return ""
	}
	return h.Loss.Ratio
}
