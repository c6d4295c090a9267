package solver

import (
	"cmp"

	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// critical is the goal of reaching any Pareto-critical point.
type critical struct {
	problem *problem.Problem
	measure *problem.Measure
	tol     float64
}

func newCritical(r *run) critical {
	return critical{problem: r.problem, measure: r.measure, tol: cmp.Or(r.settings.Tol, judge.DefaultTol)}
}

func (c critical) reached() verdict {
	if c.problem.Full() {
		if omega := c.measure.PlainOmega(); omega <= c.tol {
			return stop(Critical, "ω = %.3g ≤ %.3g; the largest objective may still be above its minimum", omega, c.tol)
		}
	}
	return verdict{}
}

func (critical) conclude(Stop) {}

func (c critical) weights() []float64 {
	c.measure.Omega()
	return c.measure.Weights
}

func (critical) release() {}
