package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/cmd/asmop/internal/chart"
	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

type tuneFlags struct {
	heldOutFlags
	l1s       l1sFlag
	shares    []float64
	folds     int
	foldBy    string
	criterion choice
	refit     bool
}

func tuneCommand(j *job) *cobra.Command {
	var f tuneFlags
	f.job = j
	cmd := &cobra.Command{
		Use:   "tune [flags] FILE...",
		Short: "Choose the penalty and the goal on held-out rows, and fit with them",
		Long: "Try penalties, and goals from the ordinary fit to min-max, on rows that each fit has\n" +
			"not seen. Of the models that are about as good as any for their worst group, choose the one\n" +
			"that is best overall, fit it on all rows, and say what protecting the worst group gains.",
		Example: `  asmop tune --label income --group sex,income --out model.json --plot tune.png people.csv

  # A linear probe with the best worst-group accuracy
  asmop tune --label 1 --group 1,2 --select accuracy --validate val.npy --refit train.npy

  # As few columns as do the job
  asmop tune --label income --group sex,income --standardize --l1 auto people.csv

  # Your own candidates, on your own held-out rows
  asmop tune --label y --group site --lambda 0.1,0.01 --pooled 0,0.5,1 --validate test.csv train.csv`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error { return f.run(cmd, files, f.check, f.tune) },
	}
	f.register(cmd, func() {
		flags := cmd.Flags()
		flags.Float64SliceVar(&f.lambdas, "lambda", nil, "the ridge penalties `X,...` to try (default a search over the scales of the data)")
		flags.Var(&f.l1s, "l1", "the L1 penalties to try, or a path of them; --lambda then stays at 0.001 unless given, and 0 is the pure lasso")
		flags.Float64SliceVar(&f.shares, "pooled", nil, "the shares `T,...` to try; 0 is min-max and 1 the ordinary fit (default a search, with equal groups too)")
		f.criterion.register(cmd, "select", "judge the worst group by its held-out loss, or by its accuracy", "loss", "accuracy")
		flags.IntVar(&f.folds, "folds", 0, "hold out each of `K` parts of the rows in turn (default 5, or fewer fifths of many rows)")
		flags.StringVar(&f.foldBy, "fold-by", "", "keep rows with the same value of this `COLUMN` in one fold; it is then no feature")
		f.registerHeldOut(cmd, "hold out this `FILE` instead; repeatable")
		flags.BoolVar(&f.refit, "refit", false, "make the last fit on the rows of --validate too")
	})
	return cmd
}

// check finds mistakes in the flags, and has the column of --fold-by read but not used as a feature.
func (f *tuneFlags) check(paths []string) error {
	switch {
	case f.folds != 0 && f.validate != nil:
		return usagef("--folds and --validate both say which rows to hold out; give one of them")
	case f.foldBy != "" && f.validate != nil:
		return usagef("--fold-by and --validate both say which rows to hold out; give one of them")
	case f.refit && f.validate == nil:
		return usagef("--refit adds the rows of --validate to the last fit, so it needs --validate")
	}
	if f.foldBy != "" {
		f.Carry = []string{f.foldBy}
		// A column may have only one role, and none with another role is a feature.
		taken := append(cell.SplitList(f.Group), f.Label, f.Weight)
		for _, column := range cell.SplitList(f.foldBy) {
			if !slices.Contains(taken, column) {
				f.Drop = append(f.Drop, column)
			}
		}
	}
	return cmp.Or(f.heldOutFlags.check(paths), f.tuneSettings(f.settings()).Check())
}

func (f *tuneFlags) tuneSettings(s fit.Settings) fit.TuneSettings {
	return fit.TuneSettings{
		Settings:     s,
		L1Penalties:  f.l1s.penalties,
		L1Path:       f.l1s.auto,
		PooledShares: f.shares,
		Select:       criteria[f.criterion.value],
		Folds:        f.folds,
		Refit:        f.refit,
	}
}

// criteria are the words of --select.
var criteria = map[string]fit.Criterion{"loss": fit.ByLoss, "accuracy": fit.ByAccuracy}

// foldColumns returns each set's column of --fold-by, or the combination of several. It is nil without the flag.
func foldColumns(sets []*data.Set) (columns []*data.Column, err error) {
	for _, set := range sets {
		var carried []*data.Column
		for _, c := range set.Carried {
			carried = append(carried, c.Column)
		}
		if carried == nil {
			return nil, nil
		}
		column, err := data.Cross(carried...)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	return columns, nil
}

func (f *tuneFlags) tune(cmd *cobra.Command, in *input) (err error) {
	ctx, catchInterrupt, release := interruptible(cmd.Context())
	defer release()
	s := f.tuneSettings(in.settings)
	s.HeldOut, err = f.loadHeldOut(cmd, in)
	if err != nil {
		return err
	}
	s.FoldBy, err = foldColumns(in.sets)
	if err != nil {
		return err
	}
	watch := newWatcher(io.Discard, f.trace, false)
	watch.follow(&s.Settings, catchInterrupt)
	if stderr := cmd.ErrOrStderr(); isTerminal(stderr) {
		s.Progress = func(done, total int) { drawBar(stderr, done, total) }
	}
	tuned, err := fit.Tune(ctx, in.sets, s)
	traceErr := watch.close()
	if tuned == nil {
		return errors.Join(err, traceErr)
	}
	err = f.saveAndPrint(cmd, tuned.Model, newTuneReport(tuned, in.loading), func() error {
		if f.plot == "" || !f.job.leads() {
			return nil
		}
		return chart.SaveTuning(f.plot, tuned)
	})
	return errors.Join(traceErr, err)
}

// drawBar redraws a terminal's line, and wipes it once the work is done.
func drawBar(w io.Writer, done, total int) {
	const width = 30
	filled := width * done / total
	line := fmt.Sprintf("[%s%s] %d of %d fits", strings.Repeat("#", filled), strings.Repeat("-", width-filled), done, total)
	if done == total {
		line = strings.Repeat(" ", len(line))
	}
	fmt.Fprint(w, line, "\r")
}
