package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// FrontSettings adjusts [Front]. The zero value is the right default.
type FrontSettings struct {
	// Settings need ASMOP and its fast preset. The budgets are for all points together.
	// Preferences, Balance and Pooled bear only on [FrontResult.MinMax].
	Settings
	// Points (--points) and Reference (--reference) are as in [front.Settings].
	Points    int
	Reference []float64
	// HeldOut are sets that every point is measured on (--validate). Read them with the
	// training sets' schema. They are whole sets, never shards, so one rank is enough.
	HeldOut []*data.Set
	// Found, if not nil, sees each point when it is found.
	Found func(*Result)
}

// Check is [Settings.Check] for a front.
func (s FrontSettings) Check() error {
	switch {
	case s.Points < 0:
		return settingsErrorf("--points is %d; it must be positive", s.Points)
	case s.Preset != solver.Fast || s.Method != ASMOP:
		return settingsErrorf("a front needs --preset fast and --method asmop, which alone can aim at a point")
	}
	return s.Settings.Check()
}

// checkAgainst checks the settings that depend on the number of objectives.
func (s FrontSettings) checkAgainst(q int) error {
	switch {
	case s.Points > 0 && s.Points < q:
		return settingsErrorf("--points is %d, fewer than the ends of %d objectives", s.Points, q)
	case s.Reference != nil && len(s.Reference) != q:
		return settingsErrorf("--reference has %d values for %d objectives", len(s.Reference), q)
	}
	return nil
}

// A FrontResult is a Pareto front: models where no loss can fall without another rising.
type FrontResult struct {
	// Model is the knee's, with every point in its Front: the one to save.
	Model *model.Model
	// Points are in the order of their values. There is at least one.
	Points []Point

	// Knee, Hypervolume, Reference, Stop and Message are as in [front.Front].
	Knee        int
	Hypervolume float64
	Reference   []float64
	Stop        solver.Stop
	Message     string
	// Cost is that of the whole call, short of measuring the points on held-out sets.
	solver.Cost

	problem *problem
	minMax  solver.Settings
}

// A Point is one model on a front.
type Point struct {
	*Result
	// HeldOut is the model's report on [FrontSettings.HeldOut], or nil. It is nil too
	// if the context ended and measuring all points would have taken long.
	HeldOut []model.Metrics
}

// Front traces the trade-off between the losses on the sets. If a budget runs out or ctx
// ends, the result has the points so far, and to have none is an error. A result comes
// with an error only if ctx ended, or a point could not be measured on the held-out sets.
func Front(ctx context.Context, sets []*data.Set, s FrontSettings) (*FrontResult, error) {
	began := time.Now()
	if err := s.Check(); err != nil {
		return nil, err
	}
	p, err := prepare(sets, s.Settings)
	if err != nil {
		return nil, err
	}
	if err := s.checkAgainst(len(p.parts)); err != nil {
		return nil, err
	}
	if err := p.checkHeldOut(s.HeldOut, sets[0]); err != nil {
		return nil, err
	}
	if err := p.announce(); err != nil {
		return nil, err
	}
	traced, err := p.trace(ctx, s)
	if traced == nil {
		return nil, err
	}
	r := p.frontOf(traced)
	r.Elapsed = time.Since(began)
	return r, errors.Join(err, r.measure(ctx, s.HeldOut))
}

// checkHeldOut fails before the solves if the sets cannot be measured.
func (p *problem) checkHeldOut(sets []*data.Set, training *data.Set) error {
	if len(sets) == 0 {
		return nil
	}
	for i, set := range sets {
		if err := checkLike(set, "held-out "+nameOf(set, i), training); err != nil {
			return err
		}
		if classes := p.template.ClassNames(); classes != nil && set.Labels != nil {
			held, _ := data.AllClasses([]data.Part{{Labels: set.Labels}}) // fails only without labels
			if at := slices.IndexFunc(held, func(class string) bool { return !slices.Contains(classes, class) }); at >= 0 {
				return fmt.Errorf("held-out %s: the label %q is none of %s; train on rows of it too, or remove them", nameOf(set, i), held[at], cell.List(classes))
			}
		}
	}
	for _, message := range p.template.LabelWarnings(sets) {
		p.settings.warnf("%s", message)
	}
	metrics, err := p.template.Report(sets, model.ReportOptions{})
	if err == nil && len(metrics) == 0 {
		err = fmt.Errorf("%s has no labels to validate with; --validate-labels names a file of them", nameOf(sets[0], 0))
	}
	return err
}

// trace returns a front with a point or more. An error that comes with it is the context's.
func (p *problem) trace(ctx context.Context, s FrontSettings) (*front.Front, error) {
	settings := front.Settings{Points: s.Points, Solver: p.solver, Reference: s.Reference}
	if settings.Solver.Preferences, settings.Solver.Pooled, settings.Solver.Sizes = nil, 0, nil; s.Found != nil {
		settings.Callback = func(point *solver.Result) { s.Found(p.resultOf(point)) }
	}
	run, release := p.ranks.begin(ctx, &settings.Solver)
	defer release()
	traced, err := front.Trace(run.ctx, p.objectives, settings)
	if traced == nil {
		return nil, p.explain(err)
	}
	if run.outOfTime(traced.Stop) {
		traced.Stop, traced.Message, err = solver.TimeLimit, fmt.Sprintf("%d points found: %s", len(traced.Points), run.timeIsUp()), nil
	}
	switch {
	case len(traced.Points) > 0:
		return traced, err
	case err != nil:
		return nil, fmt.Errorf("no point was found: %w", err)
	}
	return nil, errors.New(traced.Message)
}

func (p *problem) frontOf(traced *front.Front) *FrontResult {
	knee := traced.Points[traced.Knee]
	r := &FrontResult{
		Model: p.resultOf(knee).Model, Knee: traced.Knee, Hypervolume: traced.Hypervolume, Reference: traced.Reference,
		Stop: traced.Stop, Message: traced.Message, Cost: traced.Cost, problem: p, minMax: p.solver,
	}
	r.Model.Stop, r.Model.Settings.Preferences, r.Model.Settings.Pooled = string(traced.Stop), nil, 0
	for k, point := range traced.Points {
		at := p.resultOf(point)
		at.Model.Settings.Preferences, at.Model.Settings.Pooled = nil, 0
		r.Points = append(r.Points, Point{Result: at})
		r.Model.Front = append(r.Model.Front, model.Point{
			Knee: k == traced.Knee, Values: point.Values, Weights: point.Weights, Intercept: at.Model.Intercept, Coefficients: at.Model.Coefficients,
			PerClass: at.Model.PerClass,
		})
	}
	if r.minMax.Start = knee.X; p.settings.Balance == Excess {
		r.minMax.Offsets = traced.Ideal
	}
	return r
}

func (r *FrontResult) measure(ctx context.Context, heldOut []*data.Set) (err error) {
	const grace = 300 * time.Millisecond // leaves most of a second for saving
	began := time.Now()
	for i := 0; i < len(r.Points) && len(heldOut) > 0 && err == nil; i++ {
		if ctx.Err() != nil && time.Since(began) > grace {
			for k := range i {
				r.Points[k].HeldOut = nil
			}
			return ctx.Err()
		}
		r.Points[i].HeldOut, err = r.Points[i].Model.Report(heldOut, model.ReportOptions{})
	}
	return err
}

// MinMax finds the point that [Model] gives under the same settings, starting from the
// knee, with budgets of its own. The front must be complete, since its ends are the
// offsets of [Excess]. With [Settings.World], all ranks must call it.
func (r *FrontResult) MinMax(ctx context.Context) (*Result, error) {
	if r.problem == nil || r.Stop != solver.Converged {
		return nil, errors.New("the min-max point needs a complete front")
	}
	point, err := r.problem.minimize(ctx, r.minMax)
	if point != nil {
		point.Model.Settings.Offsets = r.minMax.Offsets
	}
	return point, err
}
