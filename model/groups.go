package model

import (
	"errors"
	"math"
	"slices"
	"strings"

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
	metrics, pairs := []Metrics{}, m.Pairs()
	sets = labelledSets(sets, pairs != nil)
	if len(sets) == 0 {
		return metrics, nil
	}
	groups, err := data.Split(sets, nil, 0)
	if err != nil {
		return nil, err
	}
	for _, group := range groups {
		for i := range max(1, len(pairs)) {
			part, keep := group, isLabel
			if pairs != nil {
				part.Pair, keep = pairs[i], inPair(group.Labels, pairs[i])
				part.Name = strings.TrimSpace(group.Name + " " + pairs[i].Positive + ":" + pairs[i].Negative)
			}
			if !slices.ContainsFunc(part.Labels.Values, keep) {
				continue
			}
			if part, err = rowsWhere(part, keep, limit); err != nil {
				return nil, err
			}
			r, err := m.Measure(m.ObjectiveFor(part), part)
			if err != nil {
				return nil, err
			}
			metrics = append(metrics, r)
		}
	}
	if len(metrics) == 0 {
		return nil, errors.New("no label is a class of the model's pairs")
	}
	return metrics, nil
}

// labelledSets returns the sets that have a label. If pooled, those without groups
// share one that has no name.
func labelledSets(sets []*data.Set, pooled bool) (labelled []*data.Set) {
	for _, original := range sets {
		set := *original
		if set.Labels == nil || !slices.ContainsFunc(set.Labels.Values, isLabel) {
			continue
		}
		if pooled && set.Groups == nil {
			set.Groups = &data.Column{Values: make([]float64, len(set.Labels.Values)), Levels: []string{""}}
		}
		labelled = append(labelled, &set)
	}
	return labelled
}

func isLabel(v float64) bool { return !math.IsNaN(v) }

// inPair returns a test of whether one of the column's values is a class of the pair.
func inPair(labels *data.Column, pair data.Pair) func(v float64) bool {
	known := map[float64]bool{}
	return func(v float64) bool {
		in, ok := known[v]
		if !ok && isLabel(v) {
			_, err := data.Part{Labels: &data.Column{Values: []float64{v}, Levels: labels.Levels}}.Signs(pair)
			in, known[v] = err == nil, err == nil
		}
		return in
	}
}

// rowsWhere returns the part's rows whose label passes keep, up to a positive limit.
func rowsWhere(part data.Part, keep func(v float64) bool, limit int) (data.Part, error) {
	if part.Labels == nil {
		return part, nil
	}
	var rows []int
	kept := &data.Column{Levels: part.Labels.Levels}
	for i, v := range part.Labels.Values {
		if keep(v) && (limit <= 0 || len(rows) < limit) {
			rows, kept.Values = append(rows, i), append(kept.Values, v)
		}
	}
	var err error
	part.X, err = part.X.Select(rows)
	part.Labels = kept
	return part, err
}
