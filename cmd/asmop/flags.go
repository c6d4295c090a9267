package main

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/cmd/asmop/internal/chart"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/solver"
)

// fitFlags describe a problem and how to solve it.
type fitFlags struct {
	readFlags
	job *job
	mpi bool

	pairs          pairsFlag
	positive       string
	limit, minRows int
	divideBy       float64
	standardize    bool
	losses         lossesFlag
	lambdas        []float64
	l1             float64

	preferences []float64
	pooled      float64
	equalGroups bool
	balance     choice

	method             choice
	smgStep, smopTheta float64
	preset             choice
	tol                float64
	maxFEV             float64 // so that 1e6 is accepted
	maxTime            durationFlag
	seed               uint64
	initial            string

	out, trace, plot, cpuProfile string
	json                         bool
}

// register adds the flags in the sections that --help shows. registerGoal adds those of
// the section "Goal", which differ from command to command.
func (f *fitFlags) register(cmd *cobra.Command, registerGoal func()) {
	flags := cmd.Flags()
	f.registerColumns(cmd, "one objective for each combination of these `COLUMNS`' values; the label may be one")
	flags.IntVar(&f.minRows, "min-rows", 0, "pool the groups that have fewer than `N` rows")
	flags.Var((*columnsFlag)(&f.Features), "features", "use only these `COLUMNS`, or arrays of a .npz (default all columns that have no other role)")
	endSection(cmd, "Columns")

	flags.Var(&f.losses, "loss", loss.Help()+"; one for all or one each")
	flags.StringVar(&f.positive, "positive", "", "the `LABEL` that is +1 (default the larger of two)")
	flags.Var(&f.pairs, "pair", "one objective that tells class A (+1) from class B (-1); repeatable")
	flags.BoolVar(&f.standardize, "standardize", false, "give every feature the same spread, so that the penalty treats them alike")
	flags.Float64Var(&f.divideBy, "divide-by", 1, "divide every feature by `X`")
	flags.IntVar(&f.limit, "limit", 0, "keep the first `N` rows of each objective")
	endSection(cmd, "Model")
	registerGoal()
	endSection(cmd, "Goal")

	flags.StringVar(&f.out, "out", "", "save the model to `FILE`, also on Ctrl-C")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	flags.StringVar(&f.plot, "plot", "", "draw the result to a PNG or SVG `FILE`")
	flags.StringVar(&f.trace, "trace", "", "write one CSV line per iteration to `FILE`")
	flags.StringVar(&f.cpuProfile, "cpuprofile", "", "write a pprof profile to `FILE`")
	endSection(cmd, "Output")

	flags.Var(&f.maxTime, "max-time", "stop after this long, such as 90s or 5m; a bare number is seconds")
	flags.Float64Var(&f.maxFEV, "max-fev", 0, "stop after `N` evaluations of a row")
	flags.Float64Var(&f.tol, "tol", 0, "stop when ω and the gap are within `X` (default: the optimum to 1e-6 relative)")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed `N` of the samples")
	flags.StringVar(&f.initial, "init", "", "start from this saved `MODEL`")
	f.preset.register(cmd, "preset", "fast minimises the largest loss; paper follows the paper to the letter", "fast", "paper")
	f.method.register(cmd, "method", "ASMOP, or one of the baselines that its paper compares with", "asmop", "smop", "smg")
	flags.Float64Var(&f.smgStep, "smg-step", 0, "SMG's first step size `X` (default 0.3)")
	flags.Float64Var(&f.smopTheta, "smop-theta", 0, "SMOP accepts a step only where ω is above `X` times the radius (default 0.01)")
	endSection(cmd, "Solver")

	f.registerFiles(cmd)
	flags.BoolVar(&f.mpi, "mpi", false, "under mpirun, fit on every rank's rows; {rank} in a file's name is the rank")
	endSection(cmd, "Resources")
}

// registerGoal adds the flags that say what one fit minimises.
func (f *fitFlags) registerGoal(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Float64SliceVar(&f.lambdas, "lambda", nil, "the ridge penalty `X,...`; one for all objectives or one each (default 0.001)")
	flags.Float64Var(&f.l1, "l1", 0, "add the L1 penalty `X`, which makes some coefficients exactly 0; the pure lasso also needs --lambda 0")
	flags.Float64Var(&f.pooled, "pooled", 0, "minimise `T` × the overall loss + (1 − T) × the largest; 1 is the ordinary fit")
	flags.BoolVar(&f.equalGroups, "equal-groups", false, "weigh every group the same in the overall loss of --pooled")
	flags.Float64SliceVar(&f.preferences, "preference", nil, "positive weights `W,...`, one each: minimise the largest of weight × loss")
	f.balance.register(cmd, "balance", "balance the losses, or their excess over each objective's own minimum", "loss", "excess")
}

// check finds the mistakes that can be seen before any data file is read.
func (f *fitFlags) check(paths []string) error {
	if f.maxFEV < 0 || !vec.Finite(f.maxFEV) {
		return usagef("--max-fev is %v; it must be finite and not negative", f.maxFEV)
	}
	if !vec.Finite(f.divideBy) || !vec.Finite(1/f.divideBy) {
		return usagef("--divide-by is %v; it must be finite and not zero", f.divideBy)
	}
	if err := chart.CheckPath(f.plot); f.plot != "" && err != nil {
		return usagef("--plot: %w", err)
	}
	if err := cmp.Or(f.readFlags.check(paths), f.settings().Check()); err != nil {
		return err
	}
	if err := checkOutputs(f.inputs(paths), f.outputs()...); err != nil {
		return err
	}
	if !f.job.leads() {
		return nil
	}
	// Of the outputs, only --out may replace the model that --init names.
	return checkOutputs([]string{f.initial}, f.trace, f.plot, f.cpuProfile)
}

// outputs returns the files that this process writes, with "" for each that was not asked for.
func (f *fitFlags) outputs() []string {
	if !f.job.leads() {
		return nil
	}
	return []string{f.out, f.trace, f.plot, f.cpuProfile}
}

// The words of --balance, --method and --preset.
var (
	balances = map[string]fit.Balance{"loss": fit.Loss, "excess": fit.Excess}
	methods  = map[string]fit.Method{"asmop": fit.ASMOP, "smop": fit.SMOP, "smg": fit.SMG}
	presets  = map[string]solver.Preset{"fast": solver.Fast, "paper": solver.Paper}
)

// settings translates the flags for package fit.
func (f *fitFlags) settings() fit.Settings {
	s := fit.Settings{
		Pairs:       f.pairs,
		Positive:    f.positive,
		Limit:       f.limit,
		MinRows:     f.minRows,
		Losses:      f.losses,
		Lambdas:     f.lambdas,
		L1:          f.l1,
		DivideBy:    f.divideBy,
		Standardize: f.standardize,
		Preferences: f.preferences,
		Balance:     balances[f.balance.value],
		Pooled:      f.pooled,
		EqualGroups: f.equalGroups,
		Method:      methods[f.method.value],
		Preset:      presets[f.preset.value],
		SMGStep:     f.smgStep,
		SMOPTheta:   f.smopTheta,
		Tol:         f.tol,
		MaxTime:     time.Duration(f.maxTime),
		Seed:        f.seed,
		Threads:     f.Threads,
		World:       f.job.world,
	}
	if f.maxFEV > 0 {
		// A fraction must not round to 0, which means no budget, and a huge number must fit an int64.
		s.MaxFEV = int64(min(max(f.maxFEV, 1), 1e18))
	}
	return s
}
