// Package front traces the Pareto front of several objectives: the points where
// none can be lowered without raising another.
//
// Its ends are the objectives' own minima, or lie near the infimum of a loss that has
// none. Every other point minimises
// maxᵢ Wᵢ(fᵢ − rᵢ) for some W and r, which also reaches the parts of a front that are
// not convex, where no weighted sum has its minimum.
package front

import (
	"context"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/solver"
)

// Settings adjusts [Trace]. The zero value is the right default.
type Settings struct {
	// Points is the number of points, ends included. Zero means 20, or one for
	// each objective if that is more.
	Points int
	// Solver is for every solve. MaxFEV and MaxTime are for all of them together,
	// and Start is where the search for each end begins. Its preset must be Fast,
	// with no preferences, offsets or pooled share.
	Solver solver.Settings
	// Reference bounds the hypervolume. Nil means each objective's largest value
	// on the front, plus a tenth of its range there.
	Reference []float64
	// Callback, if not nil, sees each point when it is found.
	Callback func(*solver.Result)
}

// A Front is a set of points of which none dominates another.
type Front struct {
	// Points are converged solves, in the order of their values.
	Points []*solver.Result
	// Knee is the index of the best compromise. With the objectives scaled to run
	// from 0 to 1, it has the least sum; if that is an end, as on a front that
	// is not convex, it has the least maximum instead.
	Knee int
	// Hypervolume is that of the points against Reference, or NaN if
	// [Hypervolume] gives up, as it does sooner once the context or the time has ended.
	Hypervolume float64
	// Reference is that of the settings, or the one chosen in its place.
	Reference []float64
	// Ideal is as [Ideal] returns it, or nil if the front ended early.
	Ideal []float64

	// Stop is Converged, or the reason for ending early. Message explains it.
	Stop    solver.Stop
	Message string
	// Cost is that of all the solves together.
	solver.Cost
}

// Trace returns points spread evenly over the front.
//
// If the context ends or a budget runs out, the front holds the points found so
// far, which may be none; with the context comes its error too. An objective whose
// infimum [Ideal] cannot tell is an error, and so are losses that all tend to 0 together.
func Trace(ctx context.Context, objectives []solver.Objective, settings Settings) (*Front, error) {
	t, err := newTracer(ctx, objectives, settings)
	if err != nil {
		return nil, err
	}
	if err = t.findEnds(); err == nil {
		err = t.fill()
	}
	var early *earlyStop
	if err != nil && !errors.As(err, &early) {
		return nil, err
	}
	f := t.front()
	if early == nil {
		f.Ideal = t.ideal
		return f, nil
	}
	f.Stop, f.Message = early.Stop, fmt.Sprintf("%d of %d points found: %s", len(f.Points), t.Points, early.Message)
	return f, early.cause
}

// Ideal returns each objective's infimum, and the cost of finding them. They are the
// offsets that make [solver.Minimize] balance how much each objective gives up. A loss
// of package kernels on one class, or on separable rows without a penalty, has the
// infimum 0, and a softmax loss that lacks a class has the value that it tends to. Any other
// objective without a minimum is a [NoMinimumError], and a budget that runs out is an error too.
func Ideal(ctx context.Context, objectives []solver.Objective, settings solver.Settings) ([]float64, solver.Cost, error) {
	t, err := newTracer(ctx, objectives, Settings{Solver: settings})
	if err != nil {
		return nil, solver.Cost{}, err
	}
	ideal := make([]float64, len(objectives))
	for i := range ideal {
		if ideal[i], _, err = t.infimum(i); err != nil {
			return nil, t.cost, err
		}
	}
	return ideal, t.cost, nil
}

// Minima returns each objective's own minimum, with the values of all objectives
// there, and the cost of finding them. An objective that has none, or a budget that
// runs out, is an error. For offsets, [Ideal] is cheaper and takes more objectives.
func Minima(ctx context.Context, objectives []solver.Objective, settings solver.Settings) ([]*solver.Result, solver.Cost, error) {
	t, err := newTracer(ctx, objectives, Settings{Solver: settings})
	if err != nil {
		return nil, solver.Cost{}, err
	}
	minima := make([]*solver.Result, len(objectives))
	for i := range minima {
		if _, minima[i], err = t.infimum(i); err == nil && minima[i] == nil {
			err = &NoMinimumError{i, "its rows are separable or lack a class, so it only tends to 0 or to some other limit"}
		}
		if err == nil {
			err = t.widen(i, minima[i])
		}
		if err != nil {
			return nil, t.cost, err
		}
	}
	return minima, t.cost, nil
}

// A NoMinimumError says that the search for an objective's own minimum showed that
// it has none, or did not converge.
type NoMinimumError struct {
	Objective int    // its index
	Reason    string // the message of its solve
}

func (e *NoMinimumError) Error() string {
	return fmt.Sprintf("front: objective %d has no minimum of its own: %s", e.Objective, e.Reason)
}
