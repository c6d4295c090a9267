// Package model holds a fitted linear model: it saves and loads it, scores new
// rows, and measures it group by group.
package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

// A Model scores a row a as (a/DivideBy)·Coefficients + Intercept. Its other
// fields are optional, and say how it was fitted.
type Model struct {
	Coefficients []float64 `json:"-"`
	Intercept    float64   `json:"intercept"`
	// DivideBy divides every feature. Zero means 1.
	DivideBy float64 `json:"divide_by,omitempty"`
	// Deviations, if not nil, are what the features were further divided by while
	// fitting. They change the penalty, and no score.
	Deviations []float64 `json:"deviations,omitempty"`

	// Schema turns a file's columns into the features; pass it in data.Options.
	Schema *data.Schema `json:"encoding,omitempty"`
	// Classes are the labels that stand for +1 and −1, unless each objective has
	// a pair of its own.
	Classes    data.Pair   `json:"classes,omitzero"`
	Objectives []Objective `json:"objectives,omitempty"`
	Settings   Settings    `json:"settings"`
	// Front, if not nil, holds every point of a traced front. The model itself is
	// the knee, and [Model.AtPoint] gives the others.
	Front []Point `json:"front,omitempty"`
	// Stop is why the solver ended.
	Stop string `json:"stop,omitempty"`
}

// An Objective is one of the losses that a model was fitted to.
type Objective struct {
	Name   string       `json:"name"`
	Loss   kernels.Loss `json:"loss"`
	Lambda float64      `json:"lambda"`
	Pair   data.Pair    `json:"pair,omitzero"`
	// Signed says that the labels were turned into ±1.
	Signed bool `json:"signed"`

	Rows   int     `json:"rows"`
	Value  float64 `json:"value"`
	Weight float64 `json:"weight"`
}

// A Point is one model on a front. Its slices follow the order of the model's
// features and objectives.
type Point struct {
	Knee         bool      `json:"knee,omitempty"`
	Values       []float64 `json:"values"`
	Weights      []float64 `json:"weights"`
	Intercept    float64   `json:"intercept"`
	Coefficients []float64 `json:"coefficients"`
}

// AtPoint returns the model at Front[i].
func (m *Model) AtPoint(i int) (*Model, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	if i < 0 || i >= len(m.Front) {
		return nil, fmt.Errorf("the model has a front of %d points", len(m.Front))
	}
	at, p := *m, m.Front[i]
	at.Front, at.Coefficients, at.Intercept, at.Objectives = nil, p.Coefficients, p.Intercept, slices.Clone(m.Objectives)
	for k := range at.Objectives {
		at.Objectives[k].Value, at.Objectives[k].Weight = p.Values[k], p.Weights[k]
	}
	return &at, nil
}

// Settings records how the solver was run.
type Settings struct {
	// Method names a baseline, and Step and Theta are its setting. It is empty for ASMOP.
	Method string  `json:"method,omitempty"`
	Step   float64 `json:"smg_step,omitempty"`
	Theta  float64 `json:"smop_theta,omitempty"`

	Preset      string    `json:"preset,omitempty"`
	Seed        uint64    `json:"seed"`
	Tol         float64   `json:"tol,omitempty"`
	MaxFEV      int64     `json:"max_fev,omitempty"`
	MaxSeconds  float64   `json:"max_seconds,omitempty"`
	Limit       int       `json:"limit,omitempty"`
	Preferences []float64 `json:"preferences,omitempty"`
	Offsets     []float64 `json:"offsets,omitempty"`
}

// Features returns the coefficients' names: the schema's, or else numbers from 1.
func (m *Model) Features() []string {
	if m.Schema != nil {
		return m.Schema.Features()
	}
	names := make([]string, len(m.Coefficients))
	for j := range names {
		names[j] = strconv.Itoa(j + 1)
	}
	return names
}

// Scores returns the score of every row of x.
func (m *Model) Scores(x *kernels.Matrix) ([]float64, error) {
	rows, cols := x.Dims()
	if cols != len(m.Coefficients) {
		return nil, fmt.Errorf("the data has %d features, but the model has %d", cols, len(m.Coefficients))
	}
	scores := make([]float64, rows)
	x.MulVec(scores, floats.ScaleTo(make([]float64, cols), 1/cmp.Or(m.DivideBy, 1), m.Coefficients))
	if err := x.Err(); err != nil {
		return nil, err
	}
	floats.AddConst(m.Intercept, scores)
	if i := vec.FirstNonFinite(scores); i >= 0 {
		return nil, fmt.Errorf("the score of row %d overflows: its features are too large", i+1)
	}
	return scores, nil
}

// Probability returns the probability of the class +1 that a score stands for.
func Probability(score float64) float64 { return 1 / (1 + math.Exp(-score)) }
