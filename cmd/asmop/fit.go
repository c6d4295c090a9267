package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/solver"
)

const fitExamples = `  # One model that is as good as it can be for the worst of four cells, sex × income
  asmop fit --label income --group sex,income --out model.json people.csv

  # Halfway between that and the ordinary fit
  asmop fit --label income --group sex,income --pooled 0.5 people.csv

  # Many classes, and the model that is best for the worst of them
  asmop fit --loss softmax --label y --group y embeddings.npz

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
			"input. Formats: CSV and other tables, Parquet, ARFF, JSON Lines, LIBSVM, .npy, .npz, Matrix\n" +
			"Market, IDX and CIFAR-10; plain, or in gzip, zstd, bzip2, xz or a zip of one file.",
		Example: fitExamples,
		Args:    cobra.MinimumNArgs(1),
		RunE:    func(cmd *cobra.Command, files []string) error { return f.run(cmd, files, f.check, f.fit) },
	}
	f.register(cmd, func() { f.registerGoal(cmd) })
	return cmd
}

// fit runs the fit command on input that has been loaded.
func (f *fitFlags) fit(cmd *cobra.Command, in *input) error {
	ctx, catchInterrupt, release := interruptible(cmd.Context())
	defer release()
	watch := newWatcher(cmd.ErrOrStderr(), f.trace, f.plot != "" && f.job.leads())
	s := in.settings
	watch.follow(&s, catchInterrupt)
	result, err := fit.Model(ctx, in.sets, s)
	traceErr := watch.close()
	if result == nil {
		return errors.Join(err, traceErr)
	}
	// An error that comes with a result is an interruption, which saveAndPrint reports.
	freeMemoryIfWide(in.sets)
	r := newFitReport(result, in.loading)
	err = f.saveAndPrint(cmd, result.Model, r, func() error {
		if watch.plot == nil {
			return nil
		}
		return watch.plot.Save(f.plot, solver.Iteration{Values: valuesOf(result.Model), Omega: result.Omega, Cost: result.Cost})
	})
	noteDominantObjective(cmd, r)
	return errors.Join(traceErr, err)
}

// noteDominantObjective tells the user if one of several objectives alone decides the model.
func noteDominantObjective(cmd *cobra.Command, r *fitReport) {
	const allTheWeight = 1 - 1e-6 // 1, to the solver's default accuracy
	dominant := slices.IndexFunc(r.Objectives, func(o objectiveReport) bool { return o.Weight > allTheWeight })
	if dominant >= 0 && len(r.Objectives) > 1 && r.Stop == solver.Converged {
		fmt.Fprintf(cmd.ErrOrStderr(), "asmop: note: %q carries all the weight, so the model fits it alone; "+
			"for another trade-off, use --pooled, --preference or --balance excess, or add the label to --group\n",
			r.Objectives[dominant].Name)
	}
}
