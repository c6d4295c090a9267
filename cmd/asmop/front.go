package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/cmd/asmop/internal/chart"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

type frontFlags struct {
	heldOutFlags
	points    int
	reference []float64
}

func frontCommand(j *job) *cobra.Command {
	var f frontFlags
	f.job = j
	cmd := &cobra.Command{
		Use:   "front [flags] FILE...",
		Short: "Trace the trade-off between the losses",
		Long: "Trace the Pareto front: the models where no loss can fall without another rising.\n" +
			"It takes fit's flags. --pooled, --preference and --balance only move the plot's min-max mark.",
		Example: `  asmop front --label income --group sex --plot front.png --out front.json people.csv

  # Judge each point on other rows, then predict with one of them
  asmop front --label income --group sex --validate held-out.csv --out front.json people.csv
  asmop predict --model front.json --point 7 new.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error { return f.run(cmd, files, f.check, f.front) },
	}
	f.register(cmd, func() {
		flags := cmd.Flags()
		flags.IntVar(&f.points, "points", 0, "the number `N` of points, ends included (default 20)")
		f.registerHeldOut(cmd, "measure every point on this held-out `FILE`; repeatable")
		flags.Float64SliceVar(&f.reference, "reference", nil, "the hypervolume's reference point `X,...` (default a tenth of the range past the ends)")
		f.registerGoal(cmd)
	})
	return cmd
}

func (f *frontFlags) check(paths []string) error {
	return cmp.Or(f.heldOutFlags.check(paths), f.frontSettings(f.settings()).Check())
}

func (f *frontFlags) frontSettings(s fit.Settings) fit.FrontSettings {
	return fit.FrontSettings{Settings: s, Points: f.points, Reference: f.reference}
}

// front runs the front command on input that has been loaded.
func (f *frontFlags) front(cmd *cobra.Command, in *input) error {
	ctx, catchInterrupt, release := interruptible(cmd.Context())
	defer release()
	traced, err := f.traceFront(ctx, cmd, in, catchInterrupt)
	if traced == nil {
		return err
	}
	if traced.Stop == solver.Canceled { // saveAndPrint reports the interruption
		err = nil
	}
	warnOfUnmatchedGroups(cmd, traced.Model, traced.Points[0].HeldOut)
	r := newFrontReport(traced, in.loading)
	if r.Hypervolume == nil {
		warn(cmd, "the exact hypervolume of so many objectives and points would take too long, and is left out")
	}
	return errors.Join(err, f.saveAndPrint(cmd, traced.Model, r, func() error { return f.saveTraceAndPlot(ctx, traced) }))
}

// saveTraceAndPlot writes the files of --trace and --plot, if they were asked for.
func (f *frontFlags) saveTraceAndPlot(ctx context.Context, traced *fit.FrontResult) (err error) {
	if f.trace != "" {
		err = writePoints(f.trace, traced)
	}
	if f.plot != "" {
		err = errors.Join(err, f.drawFront(ctx, traced))
	}
	return err
}

// traceFront finds the front, and shows its progress on a terminal. It calls catchInterrupt
// when the solves begin.
func (f *frontFlags) traceFront(ctx context.Context, cmd *cobra.Command, in *input, catchInterrupt func()) (*fit.FrontResult, error) {
	heldOut, err := f.loadHeldOut(cmd, in)
	if err != nil {
		return nil, err
	}
	s := f.frontSettings(in.settings)
	s.HeldOut = heldOut
	watch := newWatcher(cmd.ErrOrStderr(), "", false)
	s.Ready = func(m *model.Model) error {
		if q := len(m.Objectives); f.plot != "" && (q < 2 || q > chart.MostInFront) {
			return usagef("--plot draws a front of 2 to %d objectives, not %d", chart.MostInFront, q)
		}
		catchInterrupt()
		return watch.begin(m)
	}
	if watch.terminal != nil {
		s.Found = pointPrinter(watch.terminal)
	}
	traced, err := fit.Front(ctx, in.sets, s)
	return traced, errors.Join(err, watch.close())
}

// pointPrinter returns a function that prints a line of progress for each of the first
// points found, and after those at most one line in every progressInterval.
func pointPrinter(terminal io.Writer) func(*fit.Result) {
	start := time.Now()
	lastShown := start
	found := 0
	return func(point *fit.Result) {
		found++
		if found > mostListed && time.Since(lastShown) < progressInterval {
			return
		}
		lastShown = time.Now()
		fmt.Fprintf(terminal, "point %-4d losses %s  %.3f s\n", found, lossesText(valuesOf(point.Model)), time.Since(start).Seconds())
	}
}

// drawFront saves the plot, with a mark at the point that the fit command would give if that
// can be found. Every rank takes part in finding it.
func (f *frontFlags) drawFront(ctx context.Context, traced *fit.FrontResult) error {
	figure := chart.Front{Names: legendOf(traced.Model), Knee: traced.Knee}
	for _, point := range traced.Model.Front {
		figure.Points = append(figure.Points, point.Values)
	}
	if minMax, err := traced.MinMax(ctx); err == nil && minMax.Stop == solver.Converged {
		figure.MinMax = valuesOf(minMax.Model)
	}
	if !f.job.leads() {
		return nil
	}
	return figure.Save(f.plot)
}
