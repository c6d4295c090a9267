package main

import (
	"cmp"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/cmd/asmop/internal/chart"
	"github.com/asmop-go/asmop/fit"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver"
)

// fitFlags describe a problem and how to solve it.
type fitFlags struct {
	readFlags
	job *job
	mpi bool

	pairs       pairsFlag
	positive    string
	limit       int
	divideBy    float64
	standardize bool
	losses      lossesFlag
	lambdas     []float64

	preferences []float64
	balance     choice

	method      choice
	step, theta float64
	preset      choice
	tol         float64
	maxFEV      float64 // so that 1e6 is accepted
	maxTime     durationFlag
	seed        uint64
	initial     string

	out, trace, plot, cpuProfile string
	json                         bool
}

func (f *fitFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	f.readFlags.register(cmd)
	flags.BoolVar(&f.mpi, "mpi", false, "under mpirun, fit on every rank's rows; {rank} in a file's name is the rank")
	flags.Var(&f.pairs, "pair", "one objective that tells class A (+1) from class B (-1); repeatable")
	flags.StringVar(&f.positive, "positive", "", "the `LABEL` that is +1 (default the larger of two)")
	flags.IntVar(&f.limit, "limit", 0, "keep the first `N` rows of each objective")
	flags.Float64Var(&f.divideBy, "divide-by", 1, "divide every feature by `X`")
	flags.BoolVar(&f.standardize, "standardize", false, "divide each feature by its deviation over all groups; this changes what λ penalises")
	flags.Var(&f.losses, "loss", "logistic (default), sigmoid-squared or least-squares; one for all objectives or one each")
	flags.Float64SliceVar(&f.lambdas, "lambda", nil, "the ridge penalty `X,...`; one for all objectives or one each (default 0.001)")
	flags.Float64SliceVar(&f.preferences, "preference", nil, "positive weights `W,...`, one each: minimise the largest of weight × loss")
	f.balance.register(cmd, "balance", "balance the losses, or their excess over each objective's own minimum", "loss", "excess")
	f.method.register(cmd, "method", "ASMOP, or one of the baselines that its paper compares with", "asmop", "smop", "smg")
	flags.Float64Var(&f.step, "smg-step", 0, "SMG's first step size `X` (default 0.3)")
	flags.Float64Var(&f.theta, "smop-theta", 0, "SMOP accepts a step only where ω is above `X` times the radius (default 0.01)")
	f.preset.register(cmd, "preset", "fast minimises the largest loss; paper follows the paper to the letter", "fast", "paper")
	flags.Float64Var(&f.tol, "tol", 0, "stop when ω and the gap are within `X` (default: the optimum to 1e-6 relative)")
	flags.Float64Var(&f.maxFEV, "max-fev", 0, "stop after `N` evaluations of a row")
	flags.Var(&f.maxTime, "max-time", "stop after this long, such as 90s or 5m; a bare number is seconds")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed `N` of the samples")
	flags.StringVar(&f.initial, "init", "", "start from this saved `MODEL`")
	flags.StringVar(&f.out, "out", "", "save the model to `FILE`, also on Ctrl-C")
	flags.StringVar(&f.trace, "trace", "", "write one CSV line per iteration to `FILE`")
	flags.StringVar(&f.plot, "plot", "", "draw the result to a PNG or SVG `FILE`")
	flags.StringVar(&f.cpuProfile, "cpuprofile", "", "write a pprof profile to `FILE`")
	flags.BoolVar(&f.json, "json", false, "print the result as JSON")
	for _, name := range []string{"lambda", "preference", "max-time", "reference"} {
		if flag := flags.Lookup(name); flag != nil {
			flag.DefValue = "" // or help would show [] or 0s
		}
	}
}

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
	if err := checkOutputs(slices.Concat(paths, f.LabelFiles), f.outputs()...); err != nil || !f.job.leads() {
		return err
	}
	return checkOutputs([]string{f.initial}, f.trace, f.plot, f.cpuProfile) // only --out may replace the model
}

// outputs returns the files that this process writes, of which some may be "".
func (f *fitFlags) outputs() []string {
	if !f.job.leads() {
		return nil
	}
	return []string{f.out, f.trace, f.plot, f.cpuProfile}
}

func (f *fitFlags) settings() fit.Settings {
	s := fit.Settings{
		Pairs: f.pairs, Positive: f.positive, Limit: f.limit,
		Losses: f.losses, Lambdas: f.lambdas, DivideBy: f.divideBy, Standardize: f.standardize,
		Preferences: f.preferences, SMGStep: f.step, SMOPTheta: f.theta,
		Tol: f.tol, MaxTime: time.Duration(f.maxTime), Seed: f.seed, Threads: f.Threads, World: f.job.world,
	}
	s.Balance = map[string]fit.Balance{"excess": fit.Excess}[f.balance.value]
	s.Method = map[string]fit.Method{"smop": fit.SMOP, "smg": fit.SMG}[f.method.value]
	s.Preset = map[string]solver.Preset{"paper": solver.Paper}[f.preset.value]
	if f.maxFEV > 0 {
		s.MaxFEV = int64(min(max(f.maxFEV, 1), 1e18))
	}
	return s
}
