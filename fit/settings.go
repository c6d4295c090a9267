package fit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/mpi"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/baseline"
)

// defaultLambda is the penalty of the ASMOP paper's experiments.
const defaultLambda = 1e-3

// Settings describes a problem and how to solve it. The zero value gives every
// objective the logistic loss with λ = 0.001, and minimises the largest.
type Settings struct {
	// Pairs make one objective for each pair of classes (--pair).
	Pairs []data.Pair
	// Positive is the label that is +1 (--positive); empty means the larger of two.
	// Among more than two classes, all the others are −1.
	// A regression keeps the labels as they are, unless Positive or Pairs is set.
	// Softmax takes neither, nor does a loss of labels that cannot be negative.
	Positive string
	// Limit, if positive, keeps only that many rows from the start of each objective (--limit).
	Limit int
	// MinRows pools the groups with fewer rows into one objective (--min-rows).
	MinRows int

	// Losses (--loss) and Lambdas (--lambda), the ridge penalties, hold one value for
	// all objectives or one each. Nil means logistic, and 0.001. Softmax is for all or none.
	Losses  []kernels.Loss
	Lambdas []float64
	// L1 adds that many times the sum of the coefficients' absolute values to every objective (--l1),
	// which makes some of them exactly 0. With a ridge penalty it is the elastic net, so the
	// pure lasso needs Lambdas of 0. It needs convex losses and the fast preset.
	L1 float64
	// DivideBy divides every feature (--divide-by). Zero means 1.
	DivideBy float64
	// Standardize divides each feature by its deviation over all objectives while
	// fitting (--standardize). That changes what λ penalises, but the model's
	// coefficients still refer to the features after DivideBy alone.
	Standardize bool

	// Preferences W (--preference) and Balance (--balance) change the goal to minimising
	// maxᵢ Wᵢ(fᵢ − rᵢ). Preferences are positive, one for all or one each; nil means 1.
	Preferences []float64
	Balance     Balance
	// Pooled is a share T from 0 to 1 (--pooled), which changes the goal to T times the loss
	// over all rows plus 1 − T times that maximum. With 1 it is the ordinary pooled fit.
	Pooled float64
	// EqualGroups makes every objective weigh the same in that pooled loss, whatever its number
	// of rows, or as Preferences say if there are any (--equal-groups). It needs a Pooled share.
	EqualGroups bool

	// Method is the algorithm (--method), and Preset is ASMOP's (--preset).
	Method Method
	Preset solver.Preset
	// SMGStep (--smg-step) and SMOPTheta (--smop-theta) each go with their own method.
	// Zero means the default of package baseline.
	SMGStep, SMOPTheta float64

	// Tol (--tol), MaxFEV (--max-fev), MaxTime (--max-time) and Seed (--seed) are as in
	// [solver.Settings]. MaxTime includes the search for the offsets of [Excess], and
	// MaxFEV leaves it out.
	Tol     float64
	MaxFEV  int64
	MaxTime time.Duration
	Seed    uint64
	// Threads is the most goroutines at work (--threads). Zero means GOMAXPROCS.
	Threads int
	// Init, if not nil, is the model to start from (--init). Features are matched by
	// name, and those that it lacks start at 0. Under softmax it must have all the fit's classes.
	Init *model.Model

	// World, if not nil, makes the sets this rank's shards (--mpi); load them with it as
	// data.Options.Peers. Every rank makes the same call and gets the same model. All stop
	// together once ctx or MaxTime ends on any. A rank that gets an error should pass it to
	// [mpi.World.Agree].
	//
	// Only rank 0's Init counts. Held-out sets are whole sets, never shards: [Tune] uses
	// rank 0's, and [Front] measures its points on any rank that has some.
	// [Result.Accuracies] and [FrontResult.MinMax] cover all ranks' rows, and all must call them.
	World *mpi.World

	// Ready, if not nil, is called once before any solve, with a model that has its features
	// and objectives but is not fitted yet. If it returns an error, the fit ends with that error.
	Ready func(*model.Model) error
	// Callback, if not nil, is called after every iteration. The iteration's X is in
	// the solver's variables, which need not be the model's coefficients.
	Callback func(solver.Iteration)
	// Warn, if not nil, is called with a message about anything that looks wrong but does not stop the fit.
	Warn func(message string)
}

// Balance chooses the offsets r that the losses are measured from.
type Balance string

// The choices of Balance.
const (
	Loss   Balance = ""       // r is 0
	Excess Balance = "excess" // r is each objective's own minimum, or 0 for a loss that only tends to 0
)

// A Method is an algorithm.
type Method string

// The choices of Method. Package baseline describes SMOP and SMG.
const (
	ASMOP Method = ""
	SMOP  Method = "smop"
	SMG   Method = "smg"
)

// A SettingsError is a mistake in the settings rather than in the data.
type SettingsError struct{ message string }

func (e *SettingsError) Error() string { return e.message }

func settingsErrorf(format string, args ...any) error {
	return &SettingsError{fmt.Sprintf(format, args...)}
}

// Check returns a [SettingsError] if the settings are wrong whatever the data. [Model]
// calls it too; call it first to fail before a long load.
func (s Settings) Check() error {
	errs := []error{
		notNegative("limit", float64(s.Limit)),
		notNegative("min-rows", float64(s.MinRows)),
		notNegative("l1", s.L1),
		notNegative("tol", s.Tol),
		notNegative("max-fev", float64(s.MaxFEV)),
		notNegative("max-time", s.MaxTime.Seconds()),
		notNegative("threads", float64(s.Threads)),
		notNegative("smg-step", s.SMGStep),
		notNegative("smop-theta", s.SMOPTheta),
	}
	for _, lambda := range s.Lambdas {
		errs = append(errs, notNegative("lambda", lambda))
	}
	if err := cmp.Or(errs...); err != nil {
		return err
	}
	for _, w := range s.Preferences {
		if !(w > 0) || !vec.Finite(w) {
			return settingsErrorf("--preference has %v; every weight must be positive and finite", w)
		}
	}
	notConvex := s.firstLoss(func(d *loss.Descriptor) bool { return !d.Convex })
	takesNoSigns := s.firstLoss(func(d *loss.Descriptor) bool { return !d.TakesSigns() })
	mixesLosses := slices.ContainsFunc(s.Losses, func(l kernels.Loss) bool { return l != s.Losses[0] })
	switch {
	case !vec.Finite(s.DivideBy) || !vec.Finite(1/cmp.Or(s.DivideBy, 1)):
		return settingsErrorf("--divide-by is %v; it and its inverse must be finite", s.DivideBy)
	case !(s.Pooled >= 0 && s.Pooled <= 1):
		return settingsErrorf("--pooled is %v; it must be from 0 to 1", s.Pooled)
	case s.EqualGroups && s.Pooled == 0:
		return settingsErrorf("--equal-groups says how the pooled loss weighs the groups, so it needs --pooled; 1 gives that loss alone")
	case s.Balance != Loss && s.Balance != Excess:
		return settingsErrorf("the balance %q is neither fit.Loss nor fit.Excess", s.Balance)
	case s.Method != ASMOP && s.Method != SMOP && s.Method != SMG:
		return settingsErrorf("the method %q is none of fit.ASMOP, fit.SMOP and fit.SMG", s.Method)
	case presetNames[s.Preset] == "":
		return settingsErrorf("the preset %d is neither solver.Fast nor solver.Paper", s.Preset)
	case s.SMGStep != 0 && s.Method != SMG || s.SMOPTheta != 0 && s.Method != SMOP:
		return settingsErrorf("--smg-step goes with --method smg, and --smop-theta with --method smop")
	case s.L1 > 0 && (s.Method != ASMOP || s.Preset != solver.Fast):
		return settingsErrorf("--l1 needs ASMOP's fast preset; the paper preset, SMOP and SMG are for smooth objectives")
	case s.L1 > 0 && notConvex != nil:
		return settingsErrorf("--l1 needs a convex loss, which %s is not", notConvex.Name)
	case scoresEachClass(s.Losses) && (mixesLosses || s.choosesSigns()):
		return settingsErrorf("--loss softmax is for all objectives and all classes, and goes with no other loss, --positive or --pair")
	case s.choosesSigns() && takesNoSigns != nil:
		return settingsErrorf("--loss %s fits numbers, not classes, and goes with neither --positive nor --pair", takesNoSigns.Name)
	case s.Positive != "" && len(s.Pairs) > 0:
		return settingsErrorf("--positive and --pair both say which class is +1; give one of them")
	}
	return nil
}

// choosesSigns reports whether the settings say which class is +1.
func (s Settings) choosesSigns() bool { return s.Positive != "" || len(s.Pairs) > 0 }

// scoresEachClass reports whether any of the losses needs a score for each class.
func scoresEachClass(losses []kernels.Loss) bool {
	return slices.ContainsFunc(losses, func(l kernels.Loss) bool { return loss.Of(l).PerClass() })
}

func notNegative(flag string, v float64) error {
	if v < 0 || !vec.Finite(v) {
		return settingsErrorf("--%s is %v; it must be finite and not negative", flag, v)
	}
	return nil
}

var presetNames = map[solver.Preset]string{solver.Fast: "fast", solver.Paper: "paper"}

// whole returns the rows of all the ranks.
func (s Settings) whole() ranks.Whole { return ranks.Of(s.World) }

func (s Settings) forSplit() data.SplitOptions {
	return data.SplitOptions{Pairs: s.Pairs, Limit: s.Limit, MinRows: s.MinRows}
}

// forSolver returns the solver's settings, except those that depend on the data.
func (s Settings) forSolver() solver.Settings {
	out := solver.Settings{
		Pooled:   s.Pooled,
		L1:       s.L1,
		Tol:      s.Tol,
		MaxFEV:   s.MaxFEV,
		MaxTime:  s.MaxTime,
		Seed:     s.Seed,
		Threads:  s.Threads,
		Callback: s.Callback,
	}
	switch s.Method {
	case SMG:
		out.Method = baseline.SMG(baseline.SMGSettings{Step: s.SMGStep})
	case SMOP:
		out.Method = baseline.SMOP(baseline.SMOPSettings{Theta: s.SMOPTheta})
	default:
		out.Preset = s.Preset
	}
	return out
}

// forModel returns the settings that a model records, except those that depend on the data.
func (s Settings) forModel() model.Settings {
	out := model.Settings{
		Method:      string(s.Method),
		SMGStep:     s.SMGStep,
		SMOPTheta:   s.SMOPTheta,
		Seed:        s.Seed,
		Tol:         s.Tol,
		MaxFEV:      s.MaxFEV,
		MaxSeconds:  s.MaxTime.Seconds(),
		Limit:       s.Limit,
		MinRows:     s.MinRows,
		Pooled:      s.Pooled,
		EqualGroups: s.EqualGroups,
		L1:          s.L1,
	}
	if s.Method == ASMOP {
		out.Preset = presetNames[s.Preset]
	}
	return out
}

func (s Settings) warnf(format string, args ...any) {
	if s.Warn != nil {
		s.Warn(fmt.Sprintf(format, args...))
	}
}

// oneEach returns a setting's value for each part. The user may give one value each, one for
// all, or none, which means the fallback.
func oneEach[T any](flag string, values []T, fallback T, parts []data.Part) ([]T, error) {
	const mostNamed = 20 // more would bury the message
	switch len(values) {
	case len(parts):
		return slices.Clone(values), nil
	case 0:
		return slices.Repeat([]T{fallback}, len(parts)), nil
	case 1:
		return slices.Repeat(values, len(parts)), nil
	}
	var names []string
	for _, part := range parts[:min(len(parts), mostNamed)] {
		names = append(names, part.Name)
	}
	return nil, settingsErrorf("--%s has %d values for %d objectives, %q; give one for all or one each",
		flag, len(values), len(parts), names)
}

// firstLoss returns the first of the known losses that passes a test, or nil.
func (s *Settings) firstLoss(test func(*loss.Descriptor) bool) *loss.Descriptor {
	for _, l := range s.Losses {
		if loss.Known(l) && test(loss.Of(l)) {
			return loss.Of(l)
		}
	}
	return nil
}
