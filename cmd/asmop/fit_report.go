package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/jsonfill"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// A fitReport is the result of a fit. Scripts depend on its JSON names.
type fitReport struct {
	stopReport
	Omega      float64 `json:"omega"`
	Gap        float64 `json:"gap"`
	Iterations int     `json:"iterations"`
	costReport
	Objectives []objectiveReport `json:"objectives"`
	Overall    float64           `json:"overall_loss"`
	NonZero    int               `json:"nonzero_coefficients"`
	Positive   string            `json:"positive,omitempty"`
	Intercept  *float64          `json:"intercept,omitempty"`
	// Features, Coefficients and ClassCoefficients stay empty, and only mark their places in
	// the JSON. printReport writes their elements from names and outputs.
	Features     []string  `json:"features"`
	Coefficients []float64 `json:"coefficients,omitzero"`
	// A softmax model has these in place of Intercept and Coefficients.
	Classes           []string    `json:"classes,omitempty"`
	ClassIntercepts   []float64   `json:"class_intercepts,omitempty"`
	ClassCoefficients [][]float64 `json:"class_coefficients,omitzero"`

	result  *fit.Result
	names   features.Names
	outputs []model.Class
}

func (r *fitReport) arrays() []jsonfill.Array {
	names := jsonfill.Array{Key: "features", Len: r.names.Len(), Append: r.names.AppendJSON}
	if r.Classes == nil {
		return []jsonfill.Array{names, jsonfill.Numbers("coefficients", r.outputs[0].Coefficients)}
	}
	appendClass := func(text []byte, k int) []byte {
		separator := byte('[')
		for _, c := range r.outputs[k].Coefficients {
			text = jsonfill.AppendNumber(append(text, separator), c)
			separator = ','
		}
		return append(text, ']')
	}
	return []jsonfill.Array{names, {Key: "class_coefficients", Len: len(r.outputs), Append: appendClass}}
}

// A stopReport says why a fit or a front ended.
type stopReport struct {
	Stop    solver.Stop `json:"stop"`
	Message string      `json:"message"`
}

func (s stopReport) ending() stopReport { return s }

// A costReport is what a fit or a front took.
type costReport struct {
	FEV          int64          `json:"fev"`
	Passes       float64        `json:"passes"`
	Tier         asmop.Tier     `json:"tier"`
	LoadSeconds  float64        `json:"load_seconds"`
	SolveSeconds float64        `json:"solve_seconds"`
	MPI          *trafficReport `json:"mpi,omitempty"`
}

func newCostReport(cost solver.Cost, loading time.Duration) costReport {
	return costReport{
		FEV:          cost.FEV,
		Passes:       cost.Passes,
		Tier:         asmop.ActiveTier(),
		LoadSeconds:  loading.Seconds(),
		SolveSeconds: cost.Elapsed.Seconds(),
	}
}

func (c *costReport) setTraffic(t *trafficReport) { c.MPI = t }

func (c *costReport) print(w io.Writer) {
	fmt.Fprintf(w, "tier %s: loaded in %.3f s, solved in %.3f s\n", c.Tier, c.LoadSeconds, c.SolveSeconds)
	c.MPI.print(w)
}

type objectiveReport struct {
	Name   string  `json:"name"`
	Rows   int     `json:"rows"`
	Value  float64 `json:"value"`
	Weight float64 `json:"weight"`
}

func newFitReport(result *fit.Result, loading time.Duration) *fitReport {
	m := result.Model
	r := &fitReport{
		stopReport: stopReport{Stop: result.Stop, Message: result.Message},
		Omega:      result.Omega,
		Gap:        result.Gap,
		Iterations: result.Iterations,
		costReport: newCostReport(result.Cost, loading),
		Overall:    floats.Dot(result.Shares(), valuesOf(m)),
		NonZero:    nonZeros(m),
		Positive:   m.Classes.Positive,
		Features:   []string{},
		Classes:    m.ClassNames(),
		result:     result,
		names:      schemaOf(m).Names(),
		outputs:    m.Outputs(),
	}
	if r.Classes == nil {
		r.Intercept = &m.Intercept
		r.Coefficients = []float64{}
	} else {
		r.ClassCoefficients = [][]float64{}
	}
	for _, class := range m.PerClass {
		r.ClassIntercepts = append(r.ClassIntercepts, class.Intercept)
	}
	for _, o := range m.Objectives {
		r.Objectives = append(r.Objectives, objectiveReport{Name: o.Name, Rows: o.Rows, Value: o.Value, Weight: o.Weight})
	}
	return r
}

func valuesOf(m *model.Model) (values []float64) {
	for _, o := range m.Objectives {
		values = append(values, o.Value)
	}
	return values
}

// nonZeros returns the number of a model's coefficients that are not 0. Intercepts do not count.
func nonZeros(m *model.Model) (count int) {
	for _, output := range m.Outputs() {
		count += floats.Count(func(w float64) bool { return w != 0 }, output.Coefficients)
	}
	return count
}

// nonZerosText says how many of a model's coefficients are not 0, as in "9 of 12 coefficients".
func nonZerosText(m *model.Model) string {
	outputs := m.Outputs()
	return fmt.Sprintf("%d of %s", nonZeros(m), counted(len(outputs)*len(outputs[0].Coefficients), "coefficient"))
}

// legendOf returns the objectives' names for a plot. A group's name follows its columns,
// as in "sex/income = Male/high".
func legendOf(m *model.Model) (names []string) {
	prefix := ""
	if columns := m.Schema.GroupColumns(); columns != nil {
		prefix = strings.Join(columns, "/") + " = "
	}
	for _, o := range m.Objectives {
		names = append(names, prefix+o.Name)
	}
	return names
}

func (r *fitReport) print(t table) error {
	accuracies, err := r.result.Accuracies()
	if err != nil {
		return err
	}
	rows := 0
	for _, o := range r.Objectives {
		rows += o.Rows
	}
	accuracy := percent(overallAccuracy(accuracies, r.result.Shares()))
	shortened := printObjectives(t, r.result.Model.Objectives, accuracies)
	switch {
	case shortened:
		fmt.Fprintf(t, "overall, %d rows: loss %.7g, accuracy %s\n", rows, r.Overall, accuracy)
	case len(r.Objectives) > 1:
		t.line("overall", strconv.Itoa(rows), fmt.Sprintf("%.7g", r.Overall), accuracy, "")
	}
	return r.printRankingAndEnd(t)
}

// overallAccuracy weights the objectives' accuracies by their shares. It returns nil if one has none.
func overallAccuracy(accuracies []*float64, shares []float64) *float64 {
	overall := 0.0
	for i, accuracy := range accuracies {
		if accuracy == nil {
			return nil
		}
		overall += shares[i] * (*accuracy)
	}
	return &overall
}

// printRankingAndEnd ends the text of a fit or a tuning with the short ranking and how the run ended.
func (r *fitReport) printRankingAndEnd(t table) error {
	m := r.result.Model
	columns, err := newRanking(m)
	if err != nil {
		return err
	}
	columns.printShort(t)
	if m.Settings.L1 > 0 {
		fmt.Fprintf(t, "\nThe L1 penalty leaves %s.\n", nonZerosText(m))
	}
	r.printEnd(t)
	return nil
}

// printEnd says in one line how the run ended. Only a run that fell short needs its message.
func (r *fitReport) printEnd(w io.Writer) {
	if r.Stop == solver.Converged {
		fmt.Fprintf(w, "\nconverged to the minimum in %.3f s, after %.3f s of reading\n", r.SolveSeconds, r.LoadSeconds)
	} else {
		fmt.Fprintf(w, "\n%s after %.3f s: %s\n", r.Stop, r.SolveSeconds, r.Message)
	}
	r.MPI.print(w)
}
