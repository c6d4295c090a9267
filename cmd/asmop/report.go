package main

import (
	"encoding/json"
	"fmt"
	"io"
	"text/tabwriter"
	"time"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// A report is the result of a fit. Scripts depend on its JSON names.
type report struct {
	Stop         solver.Stop       `json:"stop"`
	Message      string            `json:"message"`
	Omega        float64           `json:"omega"`
	Gap          float64           `json:"gap"`
	Iterations   int               `json:"iterations"`
	FEV          int64             `json:"fev"`
	Passes       float64           `json:"passes"`
	Tier         asmop.Tier        `json:"tier"`
	LoadSeconds  float64           `json:"load_seconds"`
	SolveSeconds float64           `json:"solve_seconds"`
	Objectives   []objectiveReport `json:"objectives"`
	Intercept    float64           `json:"intercept"`
	Coefficients []float64         `json:"coefficients"`
}

type objectiveReport struct {
	Name   string  `json:"name"`
	Rows   int     `json:"rows"`
	Value  float64 `json:"value"`
	Weight float64 `json:"weight"`
}

func newReport(p *problem, result *solver.Result, solving time.Duration) *report {
	last := len(result.X) - 1
	r := &report{
		Stop: result.Stop, Message: result.Message, Omega: result.Omega, Gap: result.Gap,
		Iterations: result.Iterations, FEV: result.FEV, Passes: result.Passes, Tier: asmop.ActiveTier(),
		LoadSeconds: p.loading.Seconds(), SolveSeconds: solving.Seconds(),
		Coefficients: result.X[:last], Intercept: result.X[last],
	}
	for i, part := range p.parts {
		rows, _ := part.X.Dims()
		r.Objectives = append(r.Objectives, objectiveReport{part.Name, rows, result.Values[i], result.Weights[i]})
	}
	return r
}

func (f *fitFlags) modelOf(result *solver.Result) *model.Model {
	last := len(result.X) - 1
	return &model.Model{Coefficients: result.X[:last], Intercept: result.X[last], DivideBy: f.divideBy}
}

func printJSON(w io.Writer, r *report) error { return json.NewEncoder(w).Encode(r) }

// print writes the report for people.
func (r *report) print(w io.Writer, p *problem, m *model.Model) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "objective\trows\tloss\taccuracy\tweight")
	for i, o := range r.Objectives {
		scores, err := m.Scores(p.parts[i].X)
		if err != nil {
			return err
		}
		accuracy := "-"
		if counts, ok := model.Confuse(scores, p.targets[i]); ok {
			accuracy = fmt.Sprintf("%.2f%%", 100*counts.Accuracy())
		}
		fmt.Fprintf(table, "%s\t%d\t%.7g\t%s\t%.4f\n", o.Name, o.Rows, o.Value, accuracy, o.Weight)
	}
	fmt.Fprintf(table, "\n%s: %s\n", r.Stop, r.Message)
	fmt.Fprintf(table, "ω = %.2g after %d iterations and %.1f passes\n", r.Omega, r.Iterations, r.Passes)
	fmt.Fprintf(table, "tier %s: loaded in %.3f s, solved in %.3f s\n", r.Tier, r.LoadSeconds, r.SolveSeconds)
	return table.Flush()
}
