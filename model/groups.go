package model

import (
	"errors"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
)

// Pairs returns the different pairs of the model's objectives.
func (m *Model) Pairs() (pairs []data.Pair) {
	for _, o := range m.Objectives {
		if o.Pair != (data.Pair{}) && !slices.Contains(pairs, o.Pair) {
			pairs = append(pairs, o.Pair)
		}
	}
	return pairs
}

// Report measures the model on sets that were read with its schema. It divides and
// orders their rows as [data.Split] does, but passes over rows without a label, and
// groups and pairs without a row. A positive limit keeps the first rows of each.
func (m *Model) Report(sets []*data.Set, limit int) ([]Metrics, error) {
	metrics := []Metrics{}
	labelled := func(set *data.Set) bool {
		return set.Labels != nil && slices.ContainsFunc(set.Labels.Values, func(v float64) bool { return !math.IsNaN(v) })
	}
	if !slices.ContainsFunc(sets, labelled) {
		return metrics, nil
	}
	parts, err := data.Split(sets, data.SplitOptions{Pairs: m.Pairs(), Limit: limit, Lenient: true})
	if err != nil {
		return nil, err
	}
	if len(parts) == 0 {
		return nil, errors.New("no label is a class of the model's pairs")
	}
	for _, part := range parts {
		r, err := m.Measure(m.objectiveFor(part), part)
		if err != nil {
			return nil, err
		}
		metrics = append(metrics, r)
	}
	return metrics, nil
}
