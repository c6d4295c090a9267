package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/jsonfill"
	"github.com/asmop-go/asmop/internal/sys/safefile"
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
	r := &frontReport{
		Stop:       traced.Stop,
		Message:    traced.Message,
		costReport: newCostReport(traced.Cost, loading),
		Reference:  traced.Reference,
	}
	if vec.Finite(traced.Hypervolume) {
		r.Hypervolume = &traced.Hypervolume
	}
	for i, point := range traced.Points {
		r.Points = append(r.Points, pointReport{report: newReport(point.Result, loading), Knee: i == traced.Knee, Validation: point.HeldOut})
	}
	return r
}

func (r *frontReport) arrays() (arrays []jsonfill.Array) {
	for _, point := range r.Points {
		arrays = append(arrays, point.arrays()...)
	}
	return arrays
}

// printLosses prints a line for each point, with a column for each objective.
func (r *frontReport) printLosses(table io.Writer) {
	fmt.Fprint(table, r.labelHeading())
	for _, o := range r.Points[0].Objectives {
		fmt.Fprintf(table, "\t%s", printable(o.Name))
	}
	for _, group := range r.Points[0].Validation {
		fmt.Fprintf(table, "\theld-out %s", printable(group.Name))
		for _, c := range heldOutColumns(group) {
			fmt.Fprint(table, "\t", c.heading)
		}
	}
	for i, point := range r.Points {
		fmt.Fprintf(table, "\n%s", point.label(i))
		for _, o := range point.Objectives {
			fmt.Fprintf(table, "\t%#.7g", o.Value)
		}
		for _, group := range point.Validation {
			fmt.Fprintf(table, "\t%#.5g", group.Loss)
			for _, c := range heldOutColumns(group) {
				fmt.Fprint(table, "\t", c.cell(group))
			}
		}
	}
}

// heldOutColumns returns the columns that follow a held-out group's loss.
func heldOutColumns(group model.Metrics) []metricsColumn {
	if group.Accuracy == nil && group.RMSE != nil {
		return regressionColumns
	}
	return []metricsColumn{accuracyColumn}
}

// printExtremes replaces printLosses when the objectives are too many for a column each. It
// prints the mean and the largest loss of the knee, and of the points whose largest loss is least.
func (r *frontReport) printExtremes(table io.Writer) {
	worst := make([]objectiveReport, len(r.Points))
	for i, point := range r.Points {
		worst[i] = slices.MaxFunc(point.Objectives, func(a, b objectiveReport) int { return cmp.Compare(a.Value, b.Value) })
	}
	fmt.Fprint(table, r.labelHeading(), "\tmean loss\tlargest loss\tin")
	if len(r.Points[0].Validation) > 0 {
		fmt.Fprint(table, "\tlargest held-out\tin")
	}
	omitted := 0
	for place, i := range ranked(len(worst), func(i int) float64 { return -worst[i].Value }) {
		point := r.Points[i]
		if place >= mostListed && !point.Knee {
			omitted++
			continue
		}
		sum := 0.0
		for _, o := range point.Objectives {
			sum += o.Value
		}
		mean := sum / float64(len(point.Objectives))
		fmt.Fprintf(table, "\n%s\t%#.7g\t%#.7g\t%s", point.label(i), mean, worst[i].Value, printable(worst[i].Name))
		if len(point.Validation) > 0 {
			group := slices.MaxFunc(point.Validation, func(a, b model.Metrics) int { return cmp.Compare(a.Loss, b.Loss) })
			fmt.Fprintf(table, "\t%#.5g\t%s", group.Loss, printable(group.Name))
		}
	}
	if omitted > 0 {
		fmt.Fprintf(table, "\nand %d more points; --json lists all", omitted)
	}
}

// labelHeading returns the heading of the points' labels.
func (r *frontReport) labelHeading() string {
	if r.Points[0].model.Settings.L1 > 0 {
		return "point\tcoefficients"
	}
	return "point"
}

// label returns the cells that begin the i-th point's line: its number, and under an L1 penalty how
// many coefficients it has left.
func (p pointReport) label(i int) string {
	label := fmt.Sprint(i + 1)
	if p.Knee {
		label += " knee"
	}
	if p.model.Settings.L1 > 0 {
		label += fmt.Sprint("\t", p.NonZero)
	}
	return label
}

func (r *frontReport) print(w io.Writer) error {
	table := newTable(w)
	if first := r.Points[0]; max(len(first.Objectives), len(first.Validation)) > mostListed {
		r.printExtremes(table)
	} else {
		r.printLosses(table)
	}
	fmt.Fprintf(table, "\n\n%s: %s, in %.0f passes\n", r.Stop, r.Message, r.Passes)
	if r.Hypervolume != nil {
		fmt.Fprintf(table, "hypervolume %.6g against the reference point %s\n", *r.Hypervolume, lossesText(r.Reference))
	}
	r.costReport.print(table)
	return table.Flush()
}

// writePoints writes the file of front's --trace: a CSV line for each point.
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
