package main

import (
	"cmp"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/model"
)

// A showReport describes a saved model. Scripts depend on its JSON names.
type showReport struct {
	Label    string   `json:"label,omitempty"`
	Positive string   `json:"positive,omitempty"`
	Negative string   `json:"negative,omitempty"`
	Classes  []string `json:"classes,omitempty"`
	RatioOf  string   `json:"ratio_of,omitempty"`

	Flags      []string          `json:"flags"`
	Stop       string            `json:"stop,omitempty"`
	Point      int               `json:"point,omitempty"`
	Points     int               `json:"points,omitempty"`
	Objectives []model.Objective `json:"objectives"`

	Intercept       *float64       `json:"intercept,omitempty"`
	ClassIntercepts []float64      `json:"class_intercepts,omitempty"`
	ColumnCount     int            `json:"column_count"`
	ZeroColumns     int            `json:"zero_columns"`
	NonZero         int            `json:"nonzero_coefficients"`
	Columns         []columnReport `json:"columns"`
	Note            string         `json:"note,omitempty"`

	ranking *ranking
	// The text lists top columns, and so many levels of each. Zero means all.
	top, levels int
}

// A columnReport has the coefficients of a number, or else those of its levels or elements.
type columnReport struct {
	Name   string   `json:"name"`
	Effect *float64 `json:"effect"`
	Kind   string   `json:"kind"`
	coefficientReport
	RatioPerDeviation *float64     `json:"ratio_per_deviation,omitempty"`
	Levels            []partReport `json:"levels,omitempty"`
	Elements          []partReport `json:"elements,omitempty"`
}

type partReport struct {
	Name string `json:"name"`
	coefficientReport
}

// A coefficientReport is what one unit of a feature does.
type coefficientReport struct {
	Coefficient       *float64  `json:"coefficient,omitempty"`
	Ratio             *float64  `json:"ratio,omitempty"`
	ClassCoefficients []float64 `json:"class_coefficients,omitempty"`
}

// newReport describes the model that --point chose from the front. Only a report for JSON holds its columns.
func (f *showFlags) newReport(columns *ranking, front []model.Point) *showReport {
	m := columns.model
	r := &showReport{
		Positive:    m.Classes.Positive,
		Negative:    m.Classes.Negative,
		Classes:     m.ClassNames(),
		RatioOf:     headOf(m).Ratio(),
		Flags:       flagsOfModel(m),
		Stop:        m.Stop,
		Point:       cmp.Or(int(f.point), 1+slices.IndexFunc(front, func(p model.Point) bool { return p.Knee })),
		Points:      len(front),
		Objectives:  append([]model.Objective{}, m.Objectives...),
		ColumnCount: columns.columns.Len(),
		ZeroColumns: columns.zeros,
		NonZero:     nonZeros(m),
		Columns:     []columnReport{},
		ranking:     columns,
		top:         f.top,
		levels:      f.levels,
	}
	if m.Schema != nil {
		r.Label = m.Schema.Label
	}
	if r.Classes == nil {
		r.Intercept = &m.Intercept
	}
	for _, class := range m.PerClass {
		r.ClassIntercepts = append(r.ClassIntercepts, class.Intercept)
	}
	if !columns.hasEffects() && r.ZeroColumns < r.ColumnCount {
		order := "by their coefficients, which depend on their units"
		if columns.isTable() {
			order = "in the file's order"
		}
		r.Note = "The model was saved without effects, so its columns are " + order + ". Fit it again to rank them; --init makes that quick."
	}
	if f.json {
		for place := range columns.order {
			r.Columns = append(r.Columns, r.column(place))
		}
	}
	return r
}

// column describes the column at a place in the ranking. Its levels or elements come the strongest first.
func (r *showReport) column(place int) columnReport {
	columns := r.ranking
	i := columns.order[place]
	c := columns.columns.At(i)
	report := columnReport{Name: columns.columns.Name(i)}
	if columns.hasEffects() {
		report.Effect = &columns.model.Effects[place].Effect
	}
	if c.Shape == features.Number {
		report.Kind = string(data.KindNumber)
		report.coefficientReport = r.coefficients(c.From)
		if report.Effect != nil && report.Coefficient != nil {
			report.RatioPerDeviation = r.ratio(math.Copysign(*report.Effect, *report.Coefficient))
		}
		return report
	}
	var parts []partReport
	for _, at := range byFallingKey(c.To-c.From, func(at int) float64 { return columns.strength(c.From + at) }) {
		j := c.From + at
		parts = append(parts, partReport{Name: columns.partName(i, j), coefficientReport: r.coefficients(j)})
	}
	if c.Shape == features.Text {
		report.Kind = string(data.KindText)
		report.Levels = parts
	} else {
		report.Kind = "vector"
		report.Elements = parts
	}
	return report
}

func (r *showReport) coefficients(j int) (c coefficientReport) {
	if r.Classes == nil {
		c.Coefficient = new(r.ranking.coefficient(0, j))
		c.Ratio = r.ratio(*c.Coefficient)
	}
	for k := range r.Classes {
		c.ClassCoefficients = append(c.ClassCoefficients, r.ranking.coefficient(k, j))
	}
	return c
}

// ratio returns the factor that a change of the score stands for. It is nil if the loss gives none, or if it overflows.
func (r *showReport) ratio(change float64) *float64 {
	ratio := math.Exp(change)
	if r.RatioOf == "" || !vec.Finite(ratio) {
		return nil
	}
	return &ratio
}

func (c coefficientReport) isZero() bool {
	if c.Coefficient != nil {
		return *c.Coefficient == 0
	}
	return !slices.ContainsFunc(c.ClassCoefficients, func(v float64) bool { return v != 0 })
}
