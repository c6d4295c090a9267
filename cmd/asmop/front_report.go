package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/jsonfill"
	"github.com/asmop-go/asmop/internal/sys/safefile"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// A frontReport is the result of front. Scripts depend on its JSON names.
type frontReport struct {
	stopReport
	costReport
	Hypervolume *float64      `json:"hypervolume"`
	Reference   []float64     `json:"reference"`
	Points      []pointReport `json:"points"`
}

type pointReport struct {
	*fitReport
	Knee       bool            `json:"knee"`
	Validation []model.Metrics `json:"validation,omitempty"`

	number int // as --point takes it
}

func newFrontReport(traced *fit.FrontResult, loading time.Duration) *frontReport {
	r := &frontReport{
		stopReport: stopReport{Stop: traced.Stop, Message: traced.Message},
		costReport: newCostReport(traced.Cost, loading),
		Reference:  traced.Reference,
	}
	if vec.Finite(traced.Hypervolume) {
		r.Hypervolume = &traced.Hypervolume
	}
	for i, point := range traced.Points {
		r.Points = append(r.Points, pointReport{
			fitReport:  newFitReport(point.Result, loading),
			Knee:       i == traced.Knee,
			Validation: point.HeldOut,
			number:     i + 1,
		})
	}
	return r
}

func (r *frontReport) arrays() (arrays []jsonfill.Array) {
	for _, point := range r.Points {
		arrays = append(arrays, point.arrays()...)
	}
	return arrays
}

// A pointColumn is a column of the table of points.
type pointColumn = tableColumn[pointReport]

// printLosses prints a line for each point, with a column for each objective.
func (r *frontReport) printLosses(t table) {
	columns := r.leadingColumns()
	add := func(heading string, cell func(pointReport) string) {
		columns = append(columns, pointColumn{heading, cell})
	}
	for i, o := range r.Points[0].Objectives {
		add(printable(o.Name), func(p pointReport) string { return fmt.Sprintf("%#.7g", p.Objectives[i].Value) })
	}
	for i, group := range r.Points[0].Validation {
		add("held-out "+printable(group.Name), func(p pointReport) string { return fmt.Sprintf("%#.5g", p.Validation[i].Loss) })
		for _, c := range heldOutColumns(group) {
			add(c.heading, func(p pointReport) string { return c.cell(p.Validation[i]) })
		}
	}
	printLines(t, columns, r.Points)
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
func (r *frontReport) printExtremes(t table) {
	columns := append(r.leadingColumns(),
		pointColumn{"mean loss", func(p pointReport) string { return fmt.Sprintf("%#.7g", p.meanLoss()) }},
		pointColumn{"largest loss", func(p pointReport) string { return fmt.Sprintf("%#.7g", p.worst().Value) }},
		pointColumn{"in", func(p pointReport) string { return printable(p.worst().Name) }})
	if len(r.Points[0].Validation) > 0 {
		columns = append(columns,
			pointColumn{"largest held-out", func(p pointReport) string { return fmt.Sprintf("%#.5g", p.worstHeldOut().Loss) }},
			pointColumn{"in", func(p pointReport) string { return printable(p.worstHeldOut().Name) }})
	}
	largest := vec.Map(r.Points, func(p pointReport) float64 { return p.worst().Value })
	var shown []pointReport
	for place, i := range byFallingKey(len(largest), func(i int) float64 { return -largest[i] }) {
		if place < mostListed || r.Points[i].Knee {
			shown = append(shown, r.Points[i])
		}
	}
	printLines(t, columns, shown)
	if omitted := len(r.Points) - len(shown); omitted > 0 {
		fmt.Fprintf(t, "%s points; --json lists all\n", cell.AndMore(omitted))
	}
}

// leadingColumns returns a point's number, and under an L1 penalty how many coefficients it has left.
func (r *frontReport) leadingColumns() []pointColumn {
	columns := []pointColumn{{"point", pointReport.label}}
	if r.Points[0].result.Model.Settings.L1 > 0 {
		columns = append(columns, pointColumn{"coefficients", func(p pointReport) string { return strconv.Itoa(p.NonZero) }})
	}
	return columns
}

func (p pointReport) label() string {
	if p.Knee {
		return fmt.Sprint(p.number, " knee")
	}
	return strconv.Itoa(p.number)
}

func (p pointReport) meanLoss() float64 {
	sum := 0.0
	for _, o := range p.Objectives {
		sum += o.Value
	}
	return sum / float64(len(p.Objectives))
}

func (p pointReport) worst() objectiveReport {
	return slices.MaxFunc(p.Objectives, func(a, b objectiveReport) int { return cmp.Compare(a.Value, b.Value) })
}

func (p pointReport) worstHeldOut() model.Metrics {
	return slices.MaxFunc(p.Validation, func(a, b model.Metrics) int { return cmp.Compare(a.Loss, b.Loss) })
}

func (r *frontReport) print(t table) error {
	if first := r.Points[0]; max(len(first.Objectives), len(first.Validation)) > mostListed {
		r.printExtremes(t)
	} else {
		r.printLosses(t)
	}
	fmt.Fprintf(t, "\n%s: %s, in %.0f passes\n", r.Stop, r.Message, r.Passes)
	if r.Hypervolume != nil {
		fmt.Fprintf(t, "hypervolume %.6g against the reference point %s\n", *r.Hypervolume, lossesText(r.Reference))
	}
	r.costReport.print(t)
	return nil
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
