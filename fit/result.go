package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// A Result is a model and the report of its fit. It keeps the training rows in memory,
// and its Model does not.
type Result struct {
	// Model's Objectives hold each one's name, rows, value and weight.
	Model *model.Model

	// Stop, Message, Omega and Gap are as in [solver.Result]. The message of a stalled
	// fit also names the columns at fault.
	Stop       solver.Stop
	Message    string
	Omega, Gap float64
	// Cost is that of the whole call of [Model], or of one point of a front.
	solver.Cost

	problem *problem
}

// newModel returns a copy of the template with the coefficients at x.
func (p *problem) newModel(x []float64) *model.Model {
	m := *p.template
	m.Objectives = slices.Clone(m.Objectives)
	p.variables.fill(&m, x)
	return &m
}

func (p *problem) resultOf(solved *solver.Result) *Result {
	m := p.newModel(solved.X)
	m.Stop = string(solved.Stop)
	for i := range m.Objectives {
		m.Objectives[i].Value, m.Objectives[i].Weight = solved.Values[i], solved.Weights[i]
	}
	return &Result{
		Model:   m,
		Stop:    solved.Stop,
		Message: solved.Message + p.unresolvedColumns(solved.Unresolved),
		Omega:   solved.Omega,
		Gap:     solved.Gap,
		Cost:    solved.Cost,
		problem: p,
	}
}

// addWork adds the work of another solve to a cost. It leaves Elapsed, which is measured
// once around the whole call.
func addWork(cost *solver.Cost, other solver.Cost) {
	cost.Iterations += other.Iterations
	cost.FEV += other.FEV
	cost.Passes += other.Passes
}

// Shares returns each objective's share of all rows, or of their weight. Figures over all rows
// are the objectives' figures weighted by them.
func (r *Result) Shares() []float64 {
	if r.problem == nil {
		return nil
	}
	sizes := r.problem.weights()
	return floats.ScaleTo(make([]float64, len(sizes)), 1/vec.Sum(sizes), sizes)
}
