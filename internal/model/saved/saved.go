// Package saved is a model's file: its fields, its checks, and the only code that reads and writes it.
// docs/model.md describes the file. Package score imports this one, so it needs only the standard library.
package saved

import (
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/head"
	"github.com/asmop-go/asmop/internal/model/schema"
)

// Model is model.Model, which documents the fields. Their order is the file's.
type Model struct {
	Coefficients []float64      `json:"-"`
	Intercept    float64        `json:"intercept"`
	PerClass     []Class        `json:"per_class,omitempty"`
	DivideBy     float64        `json:"divide_by,omitempty"`
	Deviations   []float64      `json:"deviations,omitempty"`
	Schema       *schema.Schema `json:"schema,omitempty"`
	Classes      Pair           `json:"classes,omitzero"`
	Objectives   []Objective    `json:"objectives,omitempty"`
	Settings     Settings       `json:"settings"`
	Effects      []Effect       `json:"effects,omitempty"`
	Front        []Point        `json:"front,omitempty"`
	Stop         string         `json:"stop,omitempty"`
}

// Class is model.Class.
type Class struct {
	Name         string    `json:"name"`
	Intercept    float64   `json:"intercept"`
	Coefficients []float64 `json:"coefficients"`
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

// Head returns what the model's scores mean.
func (m *Model) Head() *head.Head {
	objectives := make([]head.Objective, len(m.Objectives))
	for i, o := range m.Objectives {
		objectives[i] = head.Objective{Loss: o.Loss, Pair: head.Pair(o.Pair)}
	}
	return head.New(objectives, head.Pair(m.Classes), m.ClassNames())
}

// width returns the number of features.
func (m *Model) width() int { return len(m.Outputs()[0].Coefficients) }

// Names returns the coefficients' names.
func (m *Model) Names() features.Names { return m.Schema.OrNumbered(m.width()).Names() }
