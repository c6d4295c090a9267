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

// NewObjective returns the loss o on a part's rows, under the model's scaling. Its
// variables are those of [Model.Variables].
func (m *Model) NewObjective(o Objective, part data.Part, threads int) (*kernels.Objective, error) {
	labels, err := m.labels(o, part)
	if err != nil {
		return nil, err
	}
	opts := kernels.Options{Lambda: o.Lambda, Scale: 1 / cmp.Or(m.DivideBy, 1), Threads: threads}
	for _, deviation := range m.Deviations {
		opts.ColumnScales = append(opts.ColumnScales, 1/deviation)
	}
	f, err := kernels.NewObjective(part.X, labels, o.Loss, opts)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", part.Name, err)
	}
	return f, nil
}

func (m *Model) labels(o Objective, part data.Part) ([]float64, error) {
	if o.Signed {
		return part.Signs(cmp.Or(o.Pair, m.Classes))
	}
	return part.Numbers()
}

// Variables returns the model as the solver's x: the coefficients times their
// deviations, and then the intercept.
func (m *Model) Variables() []float64 {
	x := append(append([]float64{}, m.Coefficients...), m.Intercept)
	floats.Mul(x[:len(m.Deviations)], m.Deviations)
	return x
}

// WithVariables returns a copy of the model whose [Model.Variables] are x.
func (m *Model) WithVariables(x []float64) *Model {
	moved, last := *m, len(x)-1
	moved.Coefficients, moved.Intercept = append([]float64{}, x[:last]...), x[last]
	floats.Div(moved.Coefficients[:len(m.Deviations)], m.Deviations)
	return &moved
}

// Adopt gives the model another's scores as far as their features' names agree,
// and returns how many do. Its other coefficients become zero.
func (m *Model) Adopt(other *Model) (shared int) {
	known := make(map[string]float64, len(other.Coefficients))
	for j, name := range other.Features() {
		known[name] = other.Coefficients[j] * (cmp.Or(m.DivideBy, 1) / cmp.Or(other.DivideBy, 1))
	}
	names := m.Features()
	m.Coefficients, m.Intercept = make([]float64, len(names)), other.Intercept
	for j, name := range names {
		if c, ok := known[name]; ok {
			m.Coefficients[j], shared = c, shared+1
		}
	}
	return shared
}

// Standardize sets Deviations to each feature's standard deviation over all the
// parts' rows, or to 1 for a constant feature. There is no need to centre: the
// intercept is not penalised and takes up any shift.
func (m *Model) Standardize(parts []data.Part) {
	_, cols := parts[0].X.Dims()
	count, mean, squares, total := make([]float64, cols), make([]float64, cols), make([]float64, cols), 0.0
	welford := func(j int, v float64) { // over the non-zeros
		count[j]++
		step := v - mean[j]
		mean[j] += step / count[j]
		squares[j] += step * (v - mean[j])
	}
	for _, part := range parts {
		rows, _ := part.X.Dims()
		total += float64(rows)
		for i := range rows {
			part.X.NonZeros(i, welford)
		}
	}
	m.Deviations = make([]float64, cols)
	for j := range m.Deviations {
		zeros := mean[j] * mean[j] * count[j] * (total - count[j]) / total
		m.Deviations[j] = cmp.Or(math.Sqrt((squares[j]+zeros)/total)/math.Abs(cmp.Or(m.DivideBy, 1)), 1)
	}
}
