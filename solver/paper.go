package solver

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// paperConstants are those of the paper's convex experiments, in section 5.1.
var paperConstants = Constants{
	Radius: 1, MaxRadius: 8, Shrink: 0.5, Grow: 2, Eta: 0.25, Nu: 1e-4, Epsilon: 1e-4,
	Slack: 1, CheckSlack: 100, CheckRows: 2, SampleFactor: 1, SampleStep: 0.02,
}

// paper is the preset that follows the paper to the letter.
type paper struct {
	problem *problem.Problem
	measure *problem.Measure
	model   *step.Model
	cauchy  *step.Cauchy
}

func newPaper(p *problem.Problem, measure *problem.Measure) paper {
	return paper{problem: p, measure: measure, model: &step.Model{}, cauchy: step.NewCauchy(len(p.Terms), p.Vars, p.MultiplyEach)}
}

func (paper) firstSample(t *problem.Term) int { return t.Share(0.01) }

func (p paper) step(d []float64, radius float64) step.Step {
	p.measure.Omega()
	return p.cauchy.Solve(d, aim(p.model, p.problem), p.measure.Shortest, radius)
}

func (paper) wantsGradients() bool { return false }

func (paper) slacks(radius, t, tBar float64) (sample, check float64) {
	return radius * t, radius * tBar
}

func (paper) gradientNorm(grad []float64) float64 { return floats.Norm(grad, 2) }

func (paper) review(_ trial, radius float64) float64 { return radius }
