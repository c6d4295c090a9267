package main

import (
	"fmt"
	"io"
	"time"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/safefile"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// A frontReport is the result of front. Scripts depend on its JSON names.
type frontReport struct {
	Stop    solver.Stop `json:"stop"`
	Message string      `json:"message"`
	costReport
	Hypervolume *float64      `json:"hypervolume"`
	Reference   []float64     `json:"reference"`
	Points      []pointReport `json:"points"`
}

type pointReport struct {
	*report
	Knee       bool            `json:"knee"`
	Validation []model.Metrics `json:"validation,omitempty"`
}

func newFrontReport(traced *fit.FrontResult, loading time.Duration) *frontReport {
	r := &frontReport{Stop: traced.Stop, Message: traced.Message, costReport: newCostReport(traced.Cost, loading), Reference: traced.Reference}
	if vec.Finite(traced.Hypervolume) {
		r.Hypervolume = &traced.Hypervolume
	}
	for i, point := range traced.Points {
		r.Points = append(r.Points, pointReport{report: newReport(point.Result, loading), Knee: i == traced.Knee, Validation: point.HeldOut})
	}
	return r
}

func (r *frontReport) print(w io.Writer) error {
	table := newTable(w)
	fmt.Fprint(table, "point")
	for _, o := range r.Points[0].Objectives {
		fmt.Fprintf(table, "\t%s", printable(o.Name))
	}
	for _, group := range r.Points[0].Validation {
		fmt.Fprintf(table, "\theld-out %s\taccuracy", printable(group.Name))
	}
	for i, point := range r.Points {
		fmt.Fprintf(table, "\n%d%s", i+1, map[bool]string{true: " knee"}[point.Knee])
		for _, o := range point.Objectives {
			fmt.Fprintf(table, "\t%#.7g", o.Value)
		}
		for _, group := range point.Validation {
			fmt.Fprintf(table, "\t%#.5g\t%s", group.Loss, percent(group.Accuracy))
		}
	}
	fmt.Fprintf(table, "\n\n%s: %s, in %.0f passes\n", r.Stop, r.Message, r.Passes)
	if r.Hypervolume != nil {
		fmt.Fprintf(table, "hypervolume %.6g against the reference point %.6g\n", *r.Hypervolume, r.Reference)
	}
	r.costReport.print(table)
	return table.Flush()
}

// writePoints is front's trace: a CSV line for each point.
func writePoints(path string, traced *fit.FrontResult) error {
	return safefile.Write(path, func(w io.Writer) error {
		fmt.Fprint(w, "point,iterations,seconds,fev,passes,omega")
		for i := range traced.Reference {
			fmt.Fprintf(w, ",value_%d", i+1)
		}
		for k, p := range traced.Points {
			fmt.Fprintf(w, "\n%d,%d,%g,%d,%g,%g", k+1, p.Iterations, p.Elapsed.Seconds(), p.FEV, p.Passes, p.Omega)
			for _, v := range valuesOf(p.Model) {
				fmt.Fprintf(w, ",%g", v)
			}
		}
		_, err := fmt.Fprintln(w)
		return err
	})
}
