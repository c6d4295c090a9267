package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
)

// Pairs returns the distinct pairs of classes that the model's objectives have.
func (m *Model) Pairs() (pairs []data.Pair) {
	for _, o := range m.Objectives {
		if o.Pair != (data.Pair{}) && !slices.Contains(pairs, o.Pair) {
			pairs = append(pairs, o.Pair)
		}
	}
	return pairs
}

// Divide returns the groups that [Model.Report] measures, and the objective of each.
func (m *Model) Divide(sets []*data.Set, opts ReportOptions) (parts []data.Part, objectives []Objective, err error) {
	labelled, err := m.labelledSets(sets)
	if labelled == nil {
		return nil, nil, err
	}
	d := m.newDivider(opts)
	parts, err = data.Split(labelled, d.split)
	if err != nil {
		return nil, nil, err
	}
	if len(parts) == 0 {
		return nil, nil, errNoPair
	}
	objectives = make([]Objective, len(parts))
	for i, part := range parts {
		position := -1
		if labelled[0].Groups == nil && len(parts) == len(m.Objectives) {
			position = i
		}
		objectives[i] = d.objective(part, position)
	}
	return parts, objectives, nil
}

// A divider says how new rows are divided into groups, and which objective measures each.
type divider struct {
	model *Model
	split data.SplitOptions
	index objectiveIndex
}

func (m *Model) newDivider(opts ReportOptions) divider {
	split := data.SplitOptions{Pairs: m.Pairs(), Limit: opts.Limit, Lenient: true}
	if !opts.Audit {
		split.Pool = m.pooledGroups()
	}
	return divider{model: m, split: split, index: newObjectiveIndex(m.Objectives)}
}

// objective returns the objective that measures a part. position is that of its file, if the part
// is a whole file and there are as many files as objectives, and otherwise −1. It decides for a
// file with an unknown name, if the model was fitted to one file for each objective.
func (d divider) objective(part data.Part, position int) Objective {
	fittedByFile := d.split.Pairs == nil && (d.model.Schema == nil || d.model.Schema.GroupColumns() == nil)
	switch at, found := d.index.find(part); {
	case found:
		return d.model.Objectives[at]
	case fittedByFile && position >= 0:
		return d.model.Objectives[position]
	case len(d.model.Objectives) > 0:
		return d.model.Objectives[0]
	}
	return Objective{Loss: kernels.Logistic, Signed: d.model.Classes != data.Pair{}}
}

// labelledSets returns copies of the sets that have a label, with the labels spelt as the
// model's classes are. A copy of a shard is an ordinary set, so that splitting it involves no
// other process.
func (m *Model) labelledSets(sets []*data.Set) (labelled []*data.Set, err error) {
	isPresent := func(label float64) bool { return !math.IsNaN(label) }
	for i, set := range sets {
		if set == nil {
			return nil, fmt.Errorf("set %d is nil", i+1)
		}
		if set.Labels == nil || !slices.ContainsFunc(set.Labels.Values, isPresent) {
			continue
		}
		if set.X == nil {
			return nil, fmt.Errorf("set %d has no matrix", i+1)
		}
		labels, _ := m.respell(set.Labels)
		labelled = append(labelled, &data.Set{Name: set.Name, X: set.X, Labels: labels, Groups: set.Groups, Weights: set.Weights})
	}
	return labelled, nil
}

// pooledGroups returns a test for the groups that have no objective of their own, or nil
// if the model pooled none.
func (m *Model) pooledGroups() func(group string) bool {
	hasObjective := map[string]bool{}
	for _, o := range m.Objectives {
		hasObjective[groupKey(strings.TrimSuffix(o.Name, pairSuffix(o.Pair)))] = true
	}
	if m.Settings.MinRows == 0 || !hasObjective[data.Other] {
		return nil
	}
	return func(group string) bool { return !hasObjective[groupKey(group)] }
}
