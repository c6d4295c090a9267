package model

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
)

// This file matches the labels and groups of later files with those of training.

// respell returns a set's labels, with those that only a full stop keeps from being one of
// the model's classes turned into that class. warn may be nil.
func (m *Model) respell(set *data.Set, warn func(message string)) *data.Column {
	var classes, changed []string
	for _, pair := range append(m.Pairs(), m.Classes) {
		classes = append(classes, cell.ClassName(pair.Positive), cell.ClassName(pair.Negative))
	}
	levels := slices.Clone(set.Labels.Levels)
	for n, level := range levels {
		at := slices.IndexFunc(classes, func(class string) bool { return class != "" && cell.DifferByStop(class, level) })
		if at >= 0 && !slices.Contains(classes, cell.ClassName(level)) {
			levels[n], changed = classes[at], append(changed, fmt.Sprintf("%q as %q", level, classes[at]))
		}
	}
	if changed == nil {
		return set.Labels
	}
	if warn != nil {
		warn(fmt.Sprintf("%s: a full stop ends the labels here or in the model; taking %s", set.Name, strings.Join(changed, " and ")))
	}
	return &data.Column{Values: set.Labels.Values, Levels: levels}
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
