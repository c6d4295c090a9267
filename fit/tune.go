package fit

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/solver"
)

// TuneSettings adjusts [Tune]. The zero value is the right default.
type TuneSettings struct {
	// Settings need ASMOP and its fast preset, and take no Preferences, Balance, Pooled,
	// EqualGroups or L1. Lambdas are the ridge penalties to try, each for all objectives. Nil means a
	// search over the scales of the data, or 0.001 if the L1 penalty is tuned. The budgets are for each
	// fit, and Init and Callback for the last.
	Settings
	// L1Penalties are the L1 penalties to try, each with every one of Lambdas (--l1).
	L1Penalties []float64
	// L1Path searches for the L1 penalty instead (--l1 auto), from the least that makes every
	// coefficient 0 downwards. Lambdas may then hold one value at most.
	L1Path bool
	// PooledShares are the shares to try, each with every penalty (--pooled). Nil or empty means a search
	// over 0, ¼, ½, ¾ and 1, and the model in which every group weighs the same.
	PooledShares []float64
	// Select is what the worst group is judged by (--select).
	Select Criterion

	// Folds is the number of folds (--folds). Zero means 5, of which only so many are held
	// out as it takes to measure every group well.
	Folds int
	// FoldBy, if not nil, has a column for each set. Rows with the same value in it, such as those
	// of one person, stay in one fold (--fold-by).
	FoldBy []*data.Column
	// HeldOut, if not nil, are sets to test on in place of folds (--validate). Read them
	// with the training sets' schema. See also [Settings.World].
	HeldOut []*data.Set
	// Refit makes the last fit on the rows of HeldOut too (--refit).
	Refit bool

	// Progress, if not nil, is called after each fit of the search, and once at its end with done
	// equal to total. Until then the total is an estimate.
	Progress func(done, total int)
}

// A Criterion is what [Tune] judges a group by, on its held-out rows.
type Criterion string

// The choices of Criterion.
const (
	ByLoss     Criterion = ""
	ByAccuracy Criterion = "accuracy"
)

// Check is [Settings.Check] for tuning.
func (s TuneSettings) Check() error {
	switch {
	case s.Folds < 0 || s.Folds == 1:
		return settingsErrorf("--folds is %d; it must be at least 2", s.Folds)
	case s.Folds != 0 && s.HeldOut != nil:
		return settingsErrorf("--folds and --validate both say which rows to hold out; give one of them")
	case s.FoldBy != nil && s.HeldOut != nil:
		return settingsErrorf("--fold-by and --validate both say which rows to hold out; give one of them")
	case s.Refit && s.Limit > 0:
		return settingsErrorf("--refit adds rows that --limit would leave out; give one of them")
	case s.Select != ByLoss && s.Select != ByAccuracy:
		return settingsErrorf("the criterion %q is neither fit.ByLoss nor fit.ByAccuracy", s.Select)
	case s.Preset != solver.Fast || s.Method != ASMOP:
		return settingsErrorf("tuning needs --preset fast and --method asmop, since only they reach the minimum")
	case s.Preferences != nil || s.Balance != Loss:
		return settingsErrorf("tuning goes by the largest plain loss, and takes neither --preference nor --balance")
	case s.Pooled != 0:
		return settingsErrorf("tuning takes its pooled shares from PooledShares, and not from Pooled")
	case s.EqualGroups:
		return settingsErrorf("tuning tries EqualGroups itself, and does not take it as a setting")
	case s.L1 != 0:
		return settingsErrorf("tuning takes its L1 penalties from L1Penalties or L1Path, and not from L1")
	case s.L1Path && len(s.L1Penalties) > 0:
		return settingsErrorf("--l1 takes either auto or the penalties to try; give one of them")
	case s.L1Path && len(s.Lambdas) > 1:
		return settingsErrorf("--l1 auto keeps the ridge penalty fixed, so --lambda takes one value")
	}
	for _, l1 := range s.L1Penalties {
		if err := notNegative("l1", l1); err != nil {
			return err
		}
	}
	for _, share := range s.PooledShares {
		if err := (Settings{Pooled: share}).Check(); err != nil {
			return err
		}
	}
	return s.heaviestL1().Check()
}

// tunesL1 reports whether the L1 penalty is to be chosen.
func (s TuneSettings) tunesL1() bool { return s.L1Path || len(s.L1Penalties) > 0 }

// listsPenalties reports whether the penalties to try are given, and need no search.
func (s TuneSettings) listsPenalties() bool {
	return !s.L1Path && len(s.Lambdas)+len(s.L1Penalties) > 0
}

// heaviestL1 returns the Settings with an L1 penalty if any candidate has one. A problem that is
// checked and laid out for them suits every candidate.
func (s TuneSettings) heaviestL1() Settings {
	plain := s.Settings
	switch {
	case s.L1Path:
		plain.L1 = math.MaxFloat64
	case len(s.L1Penalties) > 0:
		plain.L1 = slices.Max(s.L1Penalties)
	}
	return plain
}

// A Score is how a model does on some held-out rows, without the penalty. The errors are
// standard errors. Accuracy is nil if the labels are not classes.
type Score struct {
	Name            string
	Rows            int
	Loss, LossError float64
	Accuracy        *float64
	AccuracyError   float64
	// RMSE and R2 are as in [model.Metrics], and nil unless all the rows belong to a least-squares regression.
	RMSE, R2 *float64
	// TooSmall marks a group with too few held-out rows to be measured. It is never the worst
	// group, unless all are too small.
	TooSmall bool
}

// A Candidate is a penalty and a goal, with their scores on held-out rows.
type Candidate struct {
	// Lambda, L1, Pooled and EqualGroups are as in [Settings].
	Lambda, L1, Pooled float64
	EqualGroups        bool
	// NonZero is the number of coefficients that are not 0 when it is fitted on all training rows.
	// It is counted only if the L1 penalty is tuned.
	NonZero int

	Groups  []Score
	Overall Score
	// Worst is the index of the group with the largest loss, and LeastAccurate of the one with
	// the lowest accuracy, if the labels are classes.
	Worst, LeastAccurate int
}

// WorstLoss returns the largest of the groups' losses.
func (c *Candidate) WorstLoss() float64 { return c.Groups[c.Worst].Loss }

// A TuneResult is the fit on all rows with the chosen settings, and how they were chosen.
type TuneResult struct {
	// Result's Cost is that of the whole call.
	*Result
	// Candidates are in the order of falling λ, then of falling L1 penalty, and then of falling share.
	Candidates []*Candidate
	// Chosen has the least overall loss among the candidates whose worst loss is within one
	// standard error of the best. That error is of the differences, row by row, in the
	// candidate's worst group. Under [ByAccuracy], it has the highest worst accuracy.
	// Groups that are too small count in none of these figures. If the L1 penalty is tuned, the
	// candidate with the fewest coefficients takes its place, of those that are as good in the worst
	// group, and within one of its own standard errors over all rows.
	Chosen *Candidate
	// Ordinary has the share 1 and the penalty that is best overall. MinMax has the share 0 and
	// Balanced has EqualGroups, each with the penalty that is best for the worst group. All
	// three are tried whatever PooledShares is.
	Ordinary, MinMax, Balanced *Candidate
	// Gain is how far Chosen's worst loss is below Ordinary's, and GainError the standard
	// error of their difference in Ordinary's worst group. Under [ByAccuracy], they are
	// about the worst accuracy, and a gain is a rise.
	Gain, GainError float64
	// Advice lists changes of the settings that may give a better model.
	Advice []string
}

// Tune chooses the penalty and the goal on held-out rows, and fits all rows with
// them. Folds are stratified by group and label, and nothing that is learned from a
// fold's held-out rows reaches its fits. If ctx ends during the search there is no
// result; afterwards it is as for [Model].
func Tune(ctx context.Context, sets []*data.Set, s TuneSettings) (*TuneResult, error) {
	began := time.Now()
	if err := cmp.Or(absent.Context(ctx), s.Check()); err != nil {
		return nil, err
	}
	plain := s.heaviestL1()
	plain.Lambdas = nil
	p, err := prepare(sets, plain, manyFits)
	if err != nil {
		return nil, err
	}
	p.template.Settings.L1 = 0 // until one is chosen
	rows, err := p.trialData(s, sets)
	if err != nil {
		return nil, err
	}
	p.discountSmallGroups(rows)
	if err := p.callReady(); err != nil {
		return nil, err
	}
	search, err := newSearch(p, rows, s)
	if err != nil {
		return nil, err
	}
	r, err := search.result(ctx)
	if err != nil {
		return nil, err
	}

	if s.Refit {
		if err := p.addRows(rows.validation); err != nil {
			return nil, err
		}
	}
	if err := p.setCandidate(r.Chosen); err != nil {
		return nil, err
	}
	p.template.Settings.Select = string(s.Select)
	r.Result, err = p.solve(ctx, began)
	if r.Result == nil {
		return nil, err
	}
	addWork(&r.Cost, search.trials.cost)
	return r, err
}

// setCandidate gives the problem a candidate's penalties and goal.
func (p *problem) setCandidate(c *Candidate) error {
	p.settings.EqualGroups = c.EqualGroups
	p.solver.L1 = c.L1
	p.solver.Pooled = c.Pooled
	p.solver.Sizes = p.pooledWeights()
	p.template.Settings.L1 = c.L1
	p.template.Settings.Pooled = c.Pooled
	p.template.Settings.EqualGroups = c.EqualGroups
	p.template.Settings.Preferences = slices.Clone(p.solver.Preferences)
	if p.template.Objectives[0].Lambda == c.Lambda {
		return nil
	}
	for i := range p.template.Objectives {
		p.template.Objectives[i].Lambda = c.Lambda
	}
	return p.makeObjectives()
}
