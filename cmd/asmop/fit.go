package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/pprof"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

const fitExamples = `  # One model that serves both sexes, saved for predict
  asmop fit --label income --group sex --out model.json people.csv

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
	ctx, release := catchInterrupt(cmd.Context())
	defer release()
	watch, err := newWatcher(cmd.ErrOrStderr(), f.trace, p)
	if err != nil {
		return err
	}
	p.settings.Callback = watch.callback()
	result, err := solver.Minimize(ctx, p.objectives, p.settings)
	solving, traceErr := time.Since(p.loaded), watch.close()
	if result == nil || result.Stop == solver.Failed {
		return errors.Join(err, traceErr)
	}
	m := p.modelAt(result)
	saveErr := f.save(cmd, m, result.Stop)
	r := newReport(m, result, p.loading, solving)
	if f.json {
		err = printJSON(cmd.OutOrStdout(), r)
	} else {
		err = r.print(cmd.OutOrStdout(), m, p.parts)
	}
	return errors.Join(err, traceErr, saveErr, outcome(result))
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
// the user chose, by a flag or with the paper preset.
func outcome(r *solver.Result) error {
	switch r.Stop {
	case solver.Converged, solver.Critical, solver.FEVLimit, solver.TimeLimit:
		return nil
	default:
		return fmt.Errorf("not converged (%s): %s", r.Stop, r.Message)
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
