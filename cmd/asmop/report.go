package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// A report is the result of a fit. Scripts depend on its JSON names.
type report struct {
	Stop       solver.Stop `json:"stop"`
	Message    string      `json:"message"`
	Omega      float64     `json:"omega"`
	Gap        float64     `json:"gap"`
	Iterations int         `json:"iterations"`
	costReport
	Objectives   []objectiveReport `json:"objectives"`
	Intercept    float64           `json:"intercept"`
	Features     []string          `json:"features"`
	Coefficients []float64         `json:"coefficients"`
}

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
	return costReport{FEV: cost.FEV, Passes: cost.Passes, Tier: asmop.ActiveTier(), LoadSeconds: loading.Seconds(), SolveSeconds: cost.Elapsed.Seconds()}
}

func (c costReport) print(w io.Writer) {
	fmt.Fprintf(w, "tier %s: loaded in %.3f s, solved in %.3f s\n", c.Tier, c.LoadSeconds, c.SolveSeconds)
	c.MPI.print(w)
}

type objectiveReport struct {
	Name   string  `json:"name"`
	Rows   int     `json:"rows"`
	Value  float64 `json:"value"`
	Weight float64 `json:"weight"`
}

func newReport(result *fit.Result, loading time.Duration) *report {
	m := result.Model
	r := &report{
		Stop: result.Stop, Message: result.Message, Omega: result.Omega, Gap: result.Gap,
		Iterations: result.Iterations, costReport: newCostReport(result.Cost, loading),
		Features: m.Features(), Coefficients: m.Coefficients, Intercept: m.Intercept,
	}
	for _, o := range m.Objectives {
		r.Objectives = append(r.Objectives, objectiveReport{o.Name, o.Rows, o.Value, o.Weight})
	}
	return r
}

func valuesOf(m *model.Model) (values []float64) {
	for _, o := range m.Objectives {
		values = append(values, o.Value)
	}
	return values
}

// legendOf returns the objectives' names, each after its group's column if it has one.
func legendOf(m *model.Model) (names []string) {
	for _, o := range m.Objectives {
		if names = append(names, o.Name); m.Schema.Group != "" {
			names[len(names)-1] = m.Schema.Group + " = " + o.Name
		}
	}
	return names
}

func printJSON[T any](w io.Writer, v T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

// printable quotes a name that is empty or would upset a terminal.
func printable(name string) string {
	if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}

// A table aligns columns. It is written in few pieces, so that mpirun cannot
// interleave it with standard error.
type table struct {
	*tabwriter.Writer
	out *bufio.Writer
}

func newTable(w io.Writer) table {
	out := bufio.NewWriter(w)
	return table{tabwriter.NewWriter(out, 0, 0, 2, ' ', 0), out}
}

func (t table) Flush() error { return errors.Join(t.Writer.Flush(), t.out.Flush()) }

// print writes the report for people.
func (r *report) print(w io.Writer, accuracies []*float64) error {
	table := newTable(w)
	fmt.Fprintln(table, "objective\trows\tloss\taccuracy\tweight")
	lines := make([]groupLine, len(r.Objectives))
	for i, o := range r.Objectives {
		lines[i] = groupLine{o.Rows, o.Value, o.Weight, accuracies[i]}
	}
	shown, rest := shortlist(lines)
	for _, i := range shown {
		o := r.Objectives[i]
		fmt.Fprintf(table, "%s\t%d\t%.7g\t%s\t%.4f\n", printable(o.Name), o.Rows, o.Value, percent(accuracies[i]), o.Weight)
	}
	sumUp(table, rest)
	fmt.Fprintf(table, "\n%s: %s\n", r.Stop, r.Message)
	fmt.Fprintf(table, "ω = %.2g after %d iterations and %.1f passes\n", r.Omega, r.Iterations, r.Passes)
	r.costReport.print(table)
	return table.Flush()
}
