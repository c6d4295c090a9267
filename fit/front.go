package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/sys/absent"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// FrontSettings adjusts [Front]. The zero value is the right default.
type FrontSettings struct {
	// Settings need ASMOP and its fast preset. The budgets are for all points together.
	// Preferences, Balance, Pooled and EqualGroups bear only on [FrontResult.MinMax].
	Settings
	// Points (--points) and Reference (--reference) are as in [front.Settings].
	Points    int
	Reference []float64
	// HeldOut are sets that every point is measured on (--validate). Read them with the
	// training sets' schema. See also [Settings.World].
	HeldOut []*data.Set
	// Found, if not nil, sees each point when it is found, before its effects are measured.
	Found func(*Result)
}

// Check is [Settings.Check] for a front.
func (s FrontSettings) Check() error {
	switch {
	case s.Points < 0:
		return settingsErrorf("--points is %d; it must be positive", s.Points)
	case s.Preset != solver.Fast || s.Method != ASMOP:
		return settingsErrorf("a front needs --preset fast and --method asmop, since only they can aim at a chosen point")
	}
	return s.Settings.Check()
}

// checkAgainst checks the settings that depend on the number of objectives.
func (s FrontSettings) checkAgainst(q int) error {
	switch {
	case s.Points > 0 && s.Points < q:
		return settingsErrorf("--points is %d, fewer than the ends of %d objectives; the front has one end for each", s.Points, q)
	case s.Reference != nil && len(s.Reference) != q:
		return settingsErrorf("--reference has %d values for %d objectives", len(s.Reference), q)
	}
	return nil
}

// A FrontResult is a Pareto front: models where no loss can fall without another rising.
type FrontResult struct {
	// Model is the one to save. It has the knee's coefficients, and every point in its Front.
	Model *model.Model
	// Points are in the order of their values. There is at least one.
	Points []Point

	// Knee, Hypervolume, Reference, Stop and Message are as in [front.Front].
	Knee        int
	Hypervolume float64
	Reference   []float64
	Stop        solver.Stop
	Message     string
	// Cost is that of the whole call, except for measuring the points on held-out sets.
	solver.Cost

	problem *problem
	minMax  solver.Settings // for the solve of MinMax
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
	if err := cmp.Or(absent.Context(ctx), s.Check()); err != nil {
		return nil, err
	}
	p, err := prepare(sets, s.Settings, manyFits)
	if err != nil {
		return nil, err
	}
	if err := s.checkAgainst(len(p.parts)); err != nil {
		return nil, err
	}
	heldOut, err := p.measurableSets(s.HeldOut, sets[0])
	if err != nil {
		return nil, err
	}
	if err := p.callReady(); err != nil {
		return nil, err
	}
	traced, err := p.trace(ctx, s)
	if traced == nil {
		return nil, err
	}
	r := p.frontOf(traced)
	if err := r.measureEffects(); err != nil {
		return nil, err
	}
	r.Elapsed = time.Since(began)
	return r, errors.Join(err, r.measure(ctx, heldOut))
}

// trace returns a front with a point or more. An error that comes with it is the context's.
func (p *problem) trace(ctx context.Context, s FrontSettings) (*front.Front, error) {
	settings := front.Settings{Points: s.Points, Solver: p.solver, Reference: s.Reference}
	// A front is of the plain losses, whatever the goal of a single fit.
	settings.Solver.Preferences = nil
	settings.Solver.Pooled = 0
	settings.Solver.Sizes = nil
	if s.Found != nil {
		settings.Callback = func(point *solver.Result) { s.Found(p.resultOf(point)) }
	}
	run, release := p.whole.BeginRun(ctx, &settings.Solver)
	defer release()
	traced, err := front.Trace(run.Context, p.objectives, settings)
	if traced == nil {
		return nil, p.nameObjectiveIn(err)
	}
	if run.OutOfTime(traced.Stop) {
		traced.Stop = solver.TimeLimit
		traced.Message = fmt.Sprintf("%d points found: %s", len(traced.Points), run.OutOfTimeMessage())
		err = nil
	}
	for _, point := range traced.Points {
		if err := p.useModelValues(point); err != nil {
			return nil, err
		}
	}
	switch {
	case len(traced.Points) > 0:
		return traced, err
	case err != nil:
		return nil, fmt.Errorf("no point was found: %w", err)
	}
	return nil, errors.New(traced.Message)
}

// frontOf turns the solver's points into models.
func (p *problem) frontOf(traced *front.Front) *FrontResult {
	resultAt := func(point *solver.Result) *Result {
		at := p.resultOf(point)
		// No point was fitted with these settings, so no model records them.
		at.Model.Settings.Preferences = nil
		at.Model.Settings.Pooled = 0
		at.Model.Settings.EqualGroups = false
		return at
	}
	knee := traced.Points[traced.Knee]
	r := &FrontResult{
		Model:       resultAt(knee).Model,
		Knee:        traced.Knee,
		Hypervolume: traced.Hypervolume,
		Reference:   traced.Reference,
		Stop:        traced.Stop,
		Message:     traced.Message,
		Cost:        traced.Cost,
		problem:     p,
		minMax:      p.solver,
	}
	r.Model.Stop = string(traced.Stop)
	for k, point := range traced.Points {
		at := resultAt(point)
		r.Points = append(r.Points, Point{Result: at})
		r.Model.Front = append(r.Model.Front, model.Point{
			Knee:         k == traced.Knee,
			Values:       point.Values,
			Weights:      point.Weights,
			Intercept:    at.Model.Intercept,
			Coefficients: at.Model.Coefficients,
			PerClass:     at.Model.PerClass,
		})
	}
	r.minMax.Start = knee.X
	if p.settings.Balance == Excess {
		r.minMax.Offsets = traced.Ideal
	}
	return r
}

// measureEffects gives every point its effects, and the model to save those of all points.
func (r *FrontResult) measureEffects() error {
	var models []*model.Model
	for _, point := range r.Points {
		models = append(models, point.Model)
	}
	if err := r.problem.measureEffects(models...); err != nil {
		return err
	}
	for k, m := range models {
		r.Model.Front[k].Effects = m.Effects
	}
	r.Model.Effects = models[r.Knee].Effects
	return nil
}

// measure gives every point its report on the held-out sets. If ctx has ended and that takes
// long, no point gets one.
func (r *FrontResult) measure(ctx context.Context, heldOut []*data.Set) (err error) {
	if len(heldOut) == 0 {
		return nil
	}
	// An interrupted command should end within a second, and must still save its model.
	const grace = 300 * time.Millisecond
	began := time.Now()
	for i := range r.Points {
		if ctx.Err() != nil && time.Since(began) > grace {
			for k := range i {
				r.Points[k].HeldOut = nil
			}
			return ctx.Err()
		}
		r.Points[i].HeldOut, err = r.Points[i].Model.Report(heldOut, model.ReportOptions{})
		if err != nil {
			return err
		}
	}
	return nil
}

// MinMax finds the point that [Model] gives under the same settings, starting from the
// knee, with budgets of its own. The front must be complete, since its ends are the
// offsets of [Excess]. See also [Settings.World].
func (r *FrontResult) MinMax(ctx context.Context) (*Result, error) {
	if err := absent.Context(ctx); err != nil {
		return nil, err
	}
	if r.problem == nil || r.Stop != solver.Converged {
		return nil, errors.New("the min-max point needs a complete front")
	}
	point, err := r.problem.minimize(ctx, r.minMax)
	if point == nil {
		return nil, err
	}
	point.Model.Settings.Offsets = r.minMax.Offsets
	if err := r.problem.measureEffects(point.Model); err != nil {
		return nil, err
	}
	return point, err
}
