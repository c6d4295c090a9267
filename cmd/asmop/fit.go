package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/pprof"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/internal/chart"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

const fitExamples = `  # One model that serves both sexes, saved for predict
  asmop fit --label income --group sex --out model.json people.csv

  # The same, with each group giving up as little as it can
  asmop fit --label income --group sex --balance excess people.csv

  # Two digit tasks that share one weight vector
  asmop fit --labels labels.gz --pair 0:8 --pair 1:4 --divide-by 255 images.gz

  # One objective a file, each with its own loss
  asmop fit --loss logistic,least-squares --json a.npz b.npz`

func fitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit [flags] FILE...",
		Short: "Fit one model that minimises the largest loss",
		Long: "Fit one linear model that minimises the largest of several losses.\n" +
			"Each FILE is one objective, unless --group or --pair splits the rows; - is standard\n" +
			"input. Formats: CSV, TSV, LIBSVM, JSON Lines, .npy, .npz, IDX and CIFAR-10, plain or\n" +
			"through gzip, zstd or bzip2.",
		Example: fitExamples,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.check(paths); err != nil {
				return err
			}
			return profiled(f.cpuProfile, func() error { return f.fit(cmd, paths) })
		},
	}
	f.register(cmd)
	return cmd
}

func (f *fitFlags) fit(cmd *cobra.Command, paths []string) error {
	p, err := f.load(cmd, paths)
	if err != nil {
		return err
	}
	var before solver.Cost
	if f.balance.value == "excess" {
		if before, err = p.findOffsets(cmd.Context()); err != nil {
			return err
		}
	}
	ctx, release := catchInterrupt(cmd.Context())
	defer release()
	watch, err := newWatcher(cmd.ErrOrStderr(), f.trace, p)
	if err != nil {
		return err
	}
	if f.plot != "" {
		watch.run = &chart.Run{Names: p.names()}
		for _, o := range p.template.Objectives {
			watch.run.Rows = append(watch.run.Rows, o.Rows)
		}
	}
	p.settings.Callback = watch.callback()
	result, err := solver.Minimize(ctx, p.objectives, p.settings)
	solving, traceErr := time.Since(p.loaded), watch.close()
	if result == nil || result.Stop == solver.Failed {
		return errors.Join(err, traceErr)
	}
	result.Iterations, result.FEV, result.Passes = result.Iterations+before.Iterations, result.FEV+before.FEV, result.Passes+before.Passes
	m := p.modelAt(result)
	saveErr := f.save(cmd, m, result.Stop)
	if f.plot != "" {
		saveErr = errors.Join(saveErr, watch.run.Save(f.plot, result))
	}
	r := newReport(m, result, p.loading, solving)
	if f.json {
		err = printJSON(cmd.OutOrStdout(), r)
	} else {
		err = r.print(cmd.OutOrStdout(), m, p.parts)
	}
	if i := slices.IndexFunc(result.Weights, func(w float64) bool { return w > 1-1e-6 }); i >= 0 && len(p.parts) > 1 && result.Stop == solver.Converged {
		fmt.Fprintf(cmd.ErrOrStderr(), "asmop: note: %q carries all the weight, so the model fits it alone; --preference, --balance excess or asmop front give other trade-offs\n",
			p.parts[i].Name)
	}
	return errors.Join(err, traceErr, saveErr, outcome(result.Stop, result.Message))
}

// findOffsets makes each objective's own minimum its offset. The budgets are left
// whole for the fit itself, which cannot do without these.
func (p *problem) findOffsets(ctx context.Context) (solver.Cost, error) {
	s := p.settings
	minima, cost, err := front.Minima(ctx, p.objectives, solver.Settings{Start: s.Start, Seed: s.Seed, Threads: s.Threads})
	for i, end := range minima {
		p.settings.Offsets = append(p.settings.Offsets, end.Values[i])
	}
	p.template.Settings.Offsets = p.settings.Offsets
	return cost, p.explain(err)
}

// catchInterrupt makes the first Ctrl-C cancel a context. Before the call, and
// after that first one, Ctrl-C ends the process as usual.
func catchInterrupt(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, release := signal.NotifyContext(parent, os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, release)
	return ctx, release
}

func (f *fitFlags) save(cmd *cobra.Command, m *model.Model, stop solver.Stop) error {
	if f.out == "" {
		return nil
	}
	err := m.Save(f.out)
	if err == nil && stop == solver.Canceled {
		warn(cmd, fmt.Sprintf("interrupted; the best so far is in %s, and --init %[1]s resumes from it", f.out))
	}
	return err
}

// outcome returns an error unless the run reached its goal, or a budget that
// the user chose, by a flag or with the paper preset or a baseline.
func outcome(stop solver.Stop, message string) error {
	switch stop {
	case solver.Converged, solver.Critical, solver.FEVLimit, solver.TimeLimit:
		return nil
	default:
		return fmt.Errorf("not converged (%s): %s", stop, message)
	}
}

// profiled runs job under the CPU profiler, unless path is empty.
func profiled(path string, job func() error) error {
	if path == "" {
		return job()
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err = pprof.StartCPUProfile(file); err == nil {
		err = job()
		pprof.StopCPUProfile()
	}
	return errors.Join(err, file.Close())
}
