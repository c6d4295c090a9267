// Package saved is a model's file: its fields, its checks, and the only code that reads and writes it.
// docs/model.md describes the file. Package score imports this one, so it needs only the standard library.
package saved

import (
	"slices"

	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Model is model.Model, which documents the fields. Their order is the file's.
type Model struct {
	Coefficients []float64   `json:"-"`
	Intercept    float64     `json:"intercept"`
	PerClass     []Class     `json:"per_class,omitempty"`
	DivideBy     float64     `json:"divide_by,omitempty"`
	Deviations   []float64   `json:"deviations,omitempty"`
	Schema       *Schema     `json:"schema,omitempty"`
	Classes      Pair        `json:"classes,omitzero"`
	Objectives   []Objective `json:"objectives,omitempty"`
	Settings     Settings    `json:"settings"`
	Effects      []Effect    `json:"effects,omitempty"`
	Front        []Point     `json:"front,omitempty"`
	Stop         string      `json:"stop,omitempty"`
}

// Class is model.Class.
type Class struct {
	Name         string    `json:"name"`
	Intercept    float64   `json:"intercept"`
	Coefficients []float64 `json:"coefficients"`
}

// Schema is data.Schema.
type Schema struct {
	Named      bool               `json:"named"`
	First      int                `json:"first"`
	Width      int                `json:"width"`
	LIBSVM     bool               `json:"libsvm,omitempty"`
	Arrays     []string           `json:"arrays,omitempty"`
	Label      string             `json:"label,omitempty"`
	Group      string             `json:"group,omitempty"`
	Groups     []string           `json:"groups,omitempty"`
	Weight     string             `json:"weight,omitempty"`
	Drop       []string           `json:"drop,omitempty"`
	Fields     []Field            `json:"fields,omitempty"`
	Vectors    map[string]int     `json:"vectors,omitempty"`
	TextLabels bool               `json:"text_labels,omitempty"`
	Missing    string             `json:"missing,omitempty"`
	Means      map[string]float64 `json:"means,omitempty"`
}

// MissingMean is data.MissingMean.
const MissingMean = "mean"

// Field is data.Field.
type Field struct {
	Name   string    `json:"name"`
	Kind   cell.Kind `json:"kind,omitempty"`
	Unit   string    `json:"unit,omitempty"`
	Levels []string  `json:"levels,omitempty"`
}

// Pair is data.Pair.
type Pair struct {
	Positive string `json:"positive"`
	Negative string `json:"negative"`
}

// OtherClass is data.Other.
const OtherClass = "(other)"

// Objective is model.Objective.
type Objective struct {
	Name   string  `json:"name"`
	Loss   loss.ID `json:"loss"`
	Lambda float64 `json:"lambda"`
	Pair   Pair    `json:"pair,omitzero"`
	Signed bool    `json:"signed"`
	Rows   int     `json:"rows"`
	Value  float64 `json:"value"`
	Weight float64 `json:"weight"`
}

// Settings is model.Settings.
type Settings struct {
	Method      string    `json:"method,omitempty"`
	SMGStep     float64   `json:"smg_step,omitempty"`
	SMOPTheta   float64   `json:"smop_theta,omitempty"`
	Preset      string    `json:"preset,omitempty"`
	Seed        uint64    `json:"seed"`
	Tol         float64   `json:"tol,omitempty"`
	MaxFEV      int64     `json:"max_fev,omitempty"`
	MaxSeconds  float64   `json:"max_seconds,omitempty"`
	Limit       int       `json:"limit,omitempty"`
	MinRows     int       `json:"min_rows,omitempty"`
	Pooled      float64   `json:"pooled,omitempty"`
	Preferences []float64 `json:"preferences,omitempty"`
	Offsets     []float64 `json:"offsets,omitempty"`
	EqualGroups bool      `json:"equal_groups,omitempty"`
	Select      string    `json:"select,omitempty"`
	L1          float64   `json:"l1,omitempty"`
}

// Effect is model.Effect.
type Effect struct {
	Name   string  `json:"name"`
	Effect float64 `json:"effect"`
}

// Point is model.Point.
type Point struct {
	Knee         bool      `json:"knee,omitempty"`
	Values       []float64 `json:"values"`
	Weights      []float64 `json:"weights"`
	Intercept    float64   `json:"intercept"`
	Coefficients []float64 `json:"coefficients"`
	PerClass     []Class   `json:"per_class,omitempty"`
	Effects      []Effect  `json:"effects,omitempty"`
}

// Outputs returns the intercept and coefficients of each of the model's scores: PerClass for
// a softmax model, and otherwise a single Class without a name.
func (m *Model) Outputs() []Class {
	if len(m.PerClass) > 0 {
		return m.PerClass
	}
	return []Class{{Intercept: m.Intercept, Coefficients: m.Coefficients}}
}

// ClassNames returns the classes of a softmax model, and otherwise nil.
func (m *Model) ClassNames() (names []string) {
	for _, class := range m.PerClass {
		names = append(names, class.Name)
	}
	return names
}

// Loss returns the loss that says what the model's scores mean. If its objectives differ, one that classifies goes first.
func (m *Model) Loss() *loss.Descriptor {
	switch {
	case len(m.PerClass) > 0:
		return loss.Of(loss.SoftmaxID)
	case len(m.Objectives) == 0:
		return loss.Of(loss.LogisticID)
	}
	classifying := slices.IndexFunc(m.Objectives, func(o Objective) bool { return loss.Of(o.Loss).Classifies() })
	return loss.Of(m.Objectives[max(0, classifying)].Loss)
}

// width returns the number of features.
func (m *Model) width() int { return len(m.Outputs()[0].Coefficients) }

// Names returns the coefficients' names: the schema's, or else numbers from 1. An indicator's is
// column=level.
func (m *Model) Names() features.Names {
	s := m.Schema
	switch {
	case s == nil:
		return features.Numbered(1, m.width())
	case s.Fields == nil:
		return features.Numbered(s.First, s.Width, s.RoleColumns()...)
	}
	names := make([]string, 0, len(s.Fields))
	for _, f := range s.Fields {
		names = features.AppendColumn(names, f.Name, f.Levels)
	}
	return features.Listed(names)
}

// RoleColumns returns the names of the label, the weight, the groups and the dropped columns.
// Some may be "".
func (s *Schema) RoleColumns() []string {
	return slices.Concat([]string{s.Label, s.Weight, s.Group}, s.Groups, s.Drop)
}
