package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/pprof"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/solver"
)

const fitExamples = `  # Two digit tasks that share one weight vector
  asmop fit --labels train-labels-idx1-ubyte.gz --pair 0:8 --pair 1:4 --divide-by 255 train-images-idx3-ubyte.gz

  # One objective a file, each with its own loss
  asmop fit --loss logistic,least-squares --json a.npz b.npz`

func fitCommand() *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit [flags] FILE...",
		Short: "Fit one model that minimises the largest loss",
		Long: "Fit one linear model that minimises the largest of several losses.\n" +
			"Each FILE is one objective, unless --pair splits the rows.",
		Example: fitExamples,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := f.check(); err != nil {
				return err
			}
			return profiled(f.cpuProfile, func() error { return f.fit(cmd, paths) })
		},
	}
	f.register(cmd)
	return cmd
}

func (f *fitFlags) fit(cmd *cobra.Command, paths []string) error {
	p, err := f.load(paths)
	if err != nil {
		return err
	}
	watch, err := newWatcher(cmd.ErrOrStderr(), f.trace, p)
	if err != nil {
		return err
	}
	settings := f.settings()
	settings.Callback = watch.callback()
	result, err := solver.Minimize(cmd.Context(), p.objectives, settings)
	solving := time.Since(p.loaded)
	if err = errors.Join(err, watch.close()); result == nil || result.Stop == solver.Failed {
		return err
	}
	r := newReport(p, result, solving)
	if f.json {
		return errors.Join(printJSON(cmd.OutOrStdout(), r), err, f.outcome(result))
	}
	return errors.Join(r.print(cmd.OutOrStdout(), p, f.modelOf(result)), err, f.outcome(result))
}

// outcome returns an error unless the run reached its goal, or a budget that
// the user chose, by a flag or with the paper preset.
func (f *fitFlags) outcome(r *solver.Result) error {
	switch r.Stop {
	case solver.Converged, solver.Critical, solver.FEVLimit, solver.TimeLimit, solver.Canceled:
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
