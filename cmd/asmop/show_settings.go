package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/model"
)

// flagsOfModel returns what a model records of its fit, as the command's flags, each with its value.
// It leaves out those that were at their defaults, except for the loss and the penalty.
func flagsOfModel(m *model.Model) []string {
	flags := []string{}
	text := func(name, value, byDefault string) {
		if value != "" && value != byDefault {
			flags = append(flags, "--"+name+" "+printable(value))
		}
	}
	number := func(name string, value float64) { text(name, formatNumber(value), "0") }
	whole := func(name string, value int64) { text(name, fmt.Sprint(value), "0") }
	toggle := func(name string, on bool) {
		if on {
			flags = append(flags, "--"+name)
		}
	}

	schema, s := cmp.Or(m.Schema, &data.Schema{}), m.Settings
	text("label", schema.Label, "")
	text("group", strings.Join(schema.GroupColumns(), ","), "")
	text("weight", schema.Weight, "")
	text("missing", string(schema.Missing), string(data.MissingError))
	for _, pair := range m.Pairs() {
		text("pair", pair.Positive+":"+pair.Negative, "")
	}
	whole("min-rows", int64(s.MinRows))
	whole("limit", int64(s.Limit))
	text("divide-by", formatNumber(cmp.Or(m.DivideBy, 1)), "1")
	toggle("standardize", m.Deviations != nil)

	var lambdas []float64
	for _, o := range m.Objectives {
		lambdas = append(lambdas, o.Lambda)
	}
	if m.Objectives != nil {
		text("loss", oneOrEach(headOf(m).Losses, func(d *loss.Descriptor) string { return d.Name }), "")
	}
	text("lambda", oneOrEach(lambdas, formatNumber), "")
	number("l1", s.L1)
	number("pooled", s.Pooled)
	toggle("equal-groups", s.EqualGroups)
	text("preference", oneOrEach(s.Preferences, formatNumber), "")
	toggle("balance excess", s.Offsets != nil)
	text("select", s.Select, "")

	text("method", s.Method, "asmop")
	number("smg-step", s.SMGStep)
	number("smop-theta", s.SMOPTheta)
	text("preset", s.Preset, "fast")
	number("tol", s.Tol)
	whole("max-fev", s.MaxFEV)
	number("max-time", s.MaxSeconds)
	text("seed", fmt.Sprint(s.Seed), "0")
	return flags
}

// oneOrEach writes the objectives' values as a flag takes them: one if they are all the same, and else a list.
func oneOrEach[T comparable](values []T, format func(T) string) string {
	if distinct := slices.Compact(slices.Clone(values)); len(distinct) == 1 {
		values = distinct
	}
	var texts []string
	for _, v := range values {
		texts = append(texts, format(v))
	}
	return strings.Join(texts, ",")
}
