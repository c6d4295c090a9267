package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file matches the labels and groups of later files with those of training.

// LabelWarnings returns a warning for each set with labels that differ from one of the model's
// classes only by a final full stop. [Model.Report] takes such a label for that class.
func (m *Model) LabelWarnings(sets []*data.Set) (warnings []string) {
	for _, set := range sets {
		if _, changed := m.respell(set.Labels); changed != nil {
			list := strings.Join(changed, " and ")
			warnings = append(warnings, fmt.Sprintf("%s: its labels differ from the model's by a full stop; taking %s", set.Name, list))
		}
	}
	return warnings
}

// respell returns the column with each label that differs from one of the model's classes only
// by a final full stop replaced by that class, and describes each change. The column may be nil.
func (m *Model) respell(labels *data.Column) (respelt *data.Column, changed []string) {
	if labels == nil || labels.Levels == nil {
		return labels, nil
	}
	classes := m.ClassNames()
	for _, pair := range append(m.Pairs(), m.Classes) {
		classes = append(classes, pair.Positive, pair.Negative, cell.ClassName(pair.Positive), cell.ClassName(pair.Negative))
	}
	levels := slices.Clone(labels.Levels)
	for n, level := range levels {
		at := slices.IndexFunc(classes, func(class string) bool { return class != "" && cell.DifferByStop(class, level) })
		if at >= 0 && cell.FindClass(classes, level) < 0 {
			levels[n] = classes[at]
			changed = append(changed, fmt.Sprintf("%q as %q", level, classes[at]))
		}
	}
	respelt = new(*labels)
	respelt.Levels = levels
	return respelt, changed
}

// groupKey returns a key that all spellings of a group's name share, such as True/1 and TRUE/1.0.
// A slash separates the values of several group columns.
func groupKey(name string) string {
	values := strings.Split(name, "/")
	for k, v := range values {
		values[k] = cell.LevelKey(v)
	}
	return strings.Join(values, "/")
}

// pairSuffix returns what follows the group in the name of an objective that has a pair of classes.
func pairSuffix(pair data.Pair) string { return " " + pair.Positive + ":" + pair.Negative }

// objectiveKey is groupKey for a name that may end in a pairSuffix.
func objectiveKey(name string, pair data.Pair) string {
	suffix := pairSuffix(pair)
	return groupKey(strings.TrimSuffix(name, suffix)) + suffix
}
