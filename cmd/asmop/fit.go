package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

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
  asmop fit --loss logistic,least-squares --json a.npz b.npz

  # Three processes, each with its own shard of both objectives
  mpirun -n 3 asmop fit --mpi a-{rank}.npz b-{rank}.npz`

func fitCommand(j *job) *cobra.Command {
	f := fitFlags{job: j}
	cmd := &cobra.Command{
		Use:   "fit [flags] FILE...",
		Short: "Fit one model that minimises the largest loss",
		Long: "Fit one linear model that minimises the largest of several losses.\n" +
			"Each FILE is one objective, unless --group or --pair splits the rows; - is standard\n" +
			"input. Formats: CSV, TSV, LIBSVM, JSON Lines, .npy, .npz, IDX and CIFAR-10, plain or\n" +
			"through gzip, zstd or bzip2.",
		Example: fitExamples,
		Args:    cobra.MinimumNArgs(1),
		RunE:    func(cmd *cobra.Command, files []string) error { return f.run(cmd, files, f.check, f.fit) },
	}
	f.register(cmd)
	return cmd
}

func (f *fitFlags) fit(cmd *cobra.Command, p *problem) (err error) {
	var before solver.Cost
	if f.balance.value == "excess" {
		if before, err = p.findOffsets(cmd.Context()); err != nil {
			return err
		}
	}
	watch, err := newWatcher(cmd.ErrOrStderr(), f.trace, p)
	if err != nil {
		return err
	}
	if f.plot != "" && f.job.leads() {
		watch.keepRun(p)
	}
	p.settings.Callback = watch.callback()
	ctx, release := f.interruptible(cmd.Context(), p)
	defer release()
	result, err := solver.Minimize(ctx, p.objectives, p.settings)
	solving, traceErr := time.Since(p.loaded), watch.close()
	if result == nil || result.Stop == solver.Failed { // any other error is the interruption, which outcome reports
		return errors.Join(err, traceErr)
	}
	if outOfTime(ctx, result.Stop) {
		result.Stop, result.Message = solver.TimeLimit, f.timeIsUp()
	}
	result.Iterations, result.FEV, result.Passes = result.Iterations+before.Iterations, result.FEV+before.FEV, result.Passes+before.Passes
	m := p.modelAt(result)
	saveErr := f.save(cmd, m, result.Stop)
	if watch.run != nil {
		saveErr = errors.Join(saveErr, watch.run.Save(f.plot, result))
	}
	printErr := f.print(cmd, p, m, newReport(m, result, p.loading, solving))
	return errors.Join(printErr, traceErr, saveErr, outcome(result.Stop, result.Message))
}

func (f *fitFlags) print(cmd *cobra.Command, p *problem, m *model.Model, r *report) (err error) {
	if r.MPI = f.job.traffic(); f.json {
		err = printJSON(cmd.OutOrStdout(), r)
	} else if accuracies, measureErr := p.accuracies(m, f.job.peers()); measureErr != nil {
		return measureErr
	} else {
		err = r.print(cmd.OutOrStdout(), accuracies)
	}
	alone := slices.IndexFunc(r.Objectives, func(o objectiveReport) bool { return o.Weight > 1-1e-6 })
	if alone >= 0 && len(p.parts) > 1 && r.Stop == solver.Converged {
		fmt.Fprintf(cmd.ErrOrStderr(), "asmop: note: %q carries all the weight, so the model fits it alone; --preference, --balance excess or asmop front give other trade-offs\n",
			p.parts[alone].Name)
	}
	return err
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
