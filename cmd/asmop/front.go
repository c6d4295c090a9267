package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/chart"
	"github.com/asmop-go/asmop/internal/fitting"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

type frontFlags struct {
	fitFlags
	points                   int
	reference                []float64
	validate, validateLabels []string
}

func frontCommand(j *job) *cobra.Command {
	f := frontFlags{fitFlags: fitFlags{job: j}}
	cmd := &cobra.Command{
		Use:   "front [flags] FILE...",
		Short: "Trace the trade-off between the losses",
		Long: "Trace the Pareto front: the models where no loss can fall without another rising.\n" +
			"It takes fit's flags. --preference and --balance only move the plot's min-max mark.",
		Example: `  asmop front --label income --group sex --plot front.png --out front.json people.csv

  # Judge each point on other rows, then predict with one of them
  asmop front --label income --group sex --validate held-out.csv --out front.json people.csv
  asmop predict --model front.json --point 7 new.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error { return f.run(cmd, files, f.check, f.front) },
	}
	flags := cmd.Flags()
	flags.IntVar(&f.points, "points", 0, "the number `N` of points, ends included (default 20)")
	flags.StringArrayVar(&f.validate, "validate", nil, "measure every point on this held-out `FILE`; repeatable")
	flags.StringArrayVar(&f.validateLabels, "validate-labels", nil, "labels in a `FILE` of their own; once for each --validate")
	flags.Float64SliceVar(&f.reference, "reference", nil, "the hypervolume's reference point `X,...` (default a tenth of the range past the ends)")
	f.register(cmd)
	return cmd
}

func (f *frontFlags) check(paths []string) error {
	switch {
	case f.points < 0:
		return usagef("--points is %d; it must be positive", f.points)
	case f.preset.value != "fast" || f.method.value != "asmop":
		return usagef("a front needs --preset fast and --method asmop, which alone can aim at a point")
	case f.validateLabels != nil && len(f.validateLabels) != len(f.validate):
		return usagef("give --validate-labels once for each --validate")
	case f.mpi && strings.Contains(strings.Join(f.validate, ""), rankMark):
		return usagef("--validate takes whole files, which rank 0 reads; it cannot have %s", rankMark)
	}
	return cmp.Or(f.fitFlags.check(paths), checkOutputs(slices.Concat(f.validate, f.validateLabels), f.outputs()...))
}

// checkAgainst checks the flags that depend on the number of objectives.
func (f *frontFlags) checkAgainst(q int) error {
	switch {
	case f.points > 0 && f.points < q:
		return usagef("--points is %d, fewer than the ends of %d objectives", f.points, q)
	case f.reference != nil && len(f.reference) != q:
		return usagef("--reference has %d values for %d objectives", len(f.reference), q)
	case f.plot != "" && (q < 2 || q > chart.MostInFront):
		return usagef("--plot draws a front of 2 to %d objectives, not %d", chart.MostInFront, q)
	}
	return nil
}

func (f *frontFlags) front(cmd *cobra.Command, p *problem) error {
	start := time.Now()
	heldOut, err := f.loadHeldOut(cmd, p)
	if err = cmp.Or(f.checkAgainst(len(p.parts)), err); err != nil {
		return err
	}
	p.loading, p.loaded = p.loading+time.Since(start), p.loaded.Add(time.Since(start))
	ctx, release := f.interruptible(cmd.Context(), p)
	defer release()
	traced, err := f.traceFront(ctx, cmd, p)
	if traced == nil { // otherwise an error is the interruption, which outcome reports
		return p.explain(err)
	}
	solving := time.Since(p.loaded)
	if outOfTime(ctx, traced.Stop) {
		traced.Stop, traced.Message = solver.TimeLimit, fmt.Sprintf("%d points found: %s", len(traced.Points), f.timeIsUp())
	}
	if len(traced.Points) == 0 {
		return errors.New(traced.Message)
	}
	r, reportErr := newFrontReport(p, traced, heldOut, solving)
	r.MPI = f.job.traffic()
	saveErr := f.save(cmd, p.frontModel(traced), traced.Stop)
	if f.trace != "" {
		saveErr = errors.Join(saveErr, writePoints(f.trace, traced))
	}
	if f.plot != "" {
		saveErr = errors.Join(saveErr, f.drawFront(ctx, p, traced))
	}
	if r.Hypervolume == nil {
		warn(cmd, "the exact hypervolume of so many objectives and points would take too long, and is left out")
	}
	var printErr error
	if f.json {
		printErr = printJSON(cmd.OutOrStdout(), r)
	} else {
		printErr = r.print(cmd.OutOrStdout())
	}
	return errors.Join(reportErr, printErr, saveErr, outcome(traced.Stop, traced.Message))
}

// loadHeldOut reads the validation files, and fails now if they cannot be measured.
func (f *frontFlags) loadHeldOut(cmd *cobra.Command, p *problem) ([]*data.Set, error) {
	if f.validate == nil || !f.job.leads() {
		return nil, nil
	}
	opts := f.options(cmd)
	opts.Schema, opts.LabelFiles = p.template.Schema, f.validateLabels
	opts.Label, opts.Group, opts.Drop, opts.Text = "", "", nil, nil // the schema knows them by name
	sets, err := data.Load(f.validate, opts)
	if err != nil {
		return nil, err
	}
	_, vars := p.objectives[0].Dims()
	metrics, err := fitting.At(p.template, make([]float64, vars)).Report(sets, model.ReportOptions{})
	if err == nil && len(metrics) == 0 {
		err = fmt.Errorf("%s has no labels to validate with; --validate-labels names a file of them", sets[0].Name)
	}
	warnOfBorrowedLosses(cmd, p.template, metrics)
	return sets, err
}

func (f *frontFlags) traceFront(ctx context.Context, cmd *cobra.Command, p *problem) (*front.Front, error) {
	watch, err := newWatcher(cmd.ErrOrStderr(), "", p)
	if err != nil {
		return nil, err
	}
	s := front.Settings{Points: f.points, Solver: p.settings, Reference: f.reference}
	s.Solver.Preferences = nil
	found := 0
	s.Callback = func(point *solver.Result) {
		if found++; watch.terminal != nil {
			fmt.Fprintf(watch.terminal, "point %-4d losses %.6g  %.3f s\n", found, point.Values, time.Since(p.loaded).Seconds())
		}
	}
	traced, err := front.Trace(ctx, p.objectives, s)
	return traced, errors.Join(err, watch.close())
}

// frontModel returns the knee's model, with all the points.
func (p *problem) frontModel(traced *front.Front) *model.Model {
	m := p.modelAt(traced.Points[traced.Knee])
	m.Stop, m.Settings.Preferences = string(traced.Stop), nil
	for i, point := range traced.Points {
		at := p.modelAt(point)
		m.Front = append(m.Front, model.Point{
			Knee: i == traced.Knee, Values: point.Values, Weights: point.Weights, Intercept: at.Intercept, Coefficients: at.Coefficients,
		})
	}
	return m
}

// drawFront also finds the point that fit would give, unless it is interrupted.
func (f *frontFlags) drawFront(ctx context.Context, p *problem, traced *front.Front) error {
	figure := chart.Front{Names: p.names(), Knee: traced.Knee}
	s, least := p.settings, slices.Clone(traced.Points[0].Values)
	for _, point := range traced.Points {
		figure.Points = append(figure.Points, point.Values)
		for i, v := range point.Values {
			least[i] = min(least[i], v)
		}
	}
	if s.Start = traced.Points[traced.Knee].X; f.balance.value == "excess" {
		s.Offsets = least
	}
	if traced.Stop == solver.Converged {
		if minMax, err := solver.Minimize(ctx, p.objectives, s); err == nil && minMax.Stop == solver.Converged {
			figure.MinMax = minMax.Values
		}
	}
	if !f.job.leads() {
		return nil
	}
	return figure.Save(f.plot)
}
