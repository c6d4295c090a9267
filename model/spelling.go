package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
)

// This file matches the labels and groups of later files with those of training.

// LabelWarnings says which labels [Model.Report] takes for a class that is spelt otherwise.
func (m *Model) LabelWarnings(sets []*data.Set) (warnings []string) {
	for _, set := range sets {
		if _, changed := m.respell(set.Labels); changed != nil {
			warnings = append(warnings, fmt.Sprintf("%s: its labels differ from the model's by a full stop; taking %s", set.Name, strings.Join(changed, " and ")))
		}
	}
	return warnings
}

// respell turns the labels that only a full stop keeps from being one of the model's classes
// into that class, and lists them. The column may be nil.
func (m *Model) respell(labels *data.Column) (respelt *data.Column, changed []string) {
	if labels == nil || labels.Levels == nil {
		return labels, nil
	}
	classes := m.ClassNames()
	for _, pair := range append(m.Pairs(), m.Classes) {
		classes = append(classes, cell.ClassName(pair.Positive), cell.ClassName(pair.Negative))
	}
	levels := slices.Clone(labels.Levels)
	for n, level := range levels {
		at := slices.IndexFunc(classes, func(class string) bool { return class != "" && cell.DifferByStop(class, level) })
		if at >= 0 && !slices.Contains(classes, cell.ClassName(level)) {
			levels[n], changed = classes[at], append(changed, fmt.Sprintf("%q as %q", level, classes[at]))
		}
	}
	return &data.Column{Values: labels.Values, Levels: levels}, changed
}

// groupKey is the same for every spelling of a group, which may combine several values.
func groupKey(name string) string {
	values := strings.Split(name, "/")
	for k, v := range values {
		values[k] = cell.LevelKey(v)
	}
	return strings.Join(values, "/")
}

// objectiveKey is groupKey for a name that may end in a pair.
func objectiveKey(name string, pair data.Pair) string {
	suffix := " " + pair.Positive + ":" + pair.Negative
	return groupKey(strings.TrimSuffix(name, suffix)) + suffix
}
