package fit

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/peers"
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

// newModel returns a copy of the template with other coefficients.
func (p *problem) newModel(coefficients []float64, intercept float64) *model.Model {
	m := *p.template
	m.Coefficients, m.Intercept, m.Objectives = coefficients, intercept, slices.Clone(m.Objectives)
	return &m
}

func (p *problem) resultOf(solved *solver.Result) *Result {
	m := p.newModel(p.variables.toModel(solved.X))
	m.Stop = string(solved.Stop)
	for i := range m.Objectives {
		m.Objectives[i].Value, m.Objectives[i].Weight = solved.Values[i], solved.Weights[i]
	}
	return &Result{Model: m, Stop: solved.Stop, Message: solved.Message + p.blameColumns(solved.Unresolved), Omega: solved.Omega, Gap: solved.Gap, Cost: solved.Cost, problem: p}
}

// Accuracies returns the share of each objective's training rows that the model
// classifies correctly, or nil for one whose labels are not classes. It takes a pass
// over the rows. With [Settings.World] it covers all ranks, and all must call it.
func (r *Result) Accuracies() ([]*float64, error) {
	p, m := r.problem, r.Model
	if p == nil {
		return nil, errors.New("the result does not come from a fit")
	}
	fitted := *m
	fitted.Objectives = p.template.Objectives
	metrics, err := fitted.MeasureEach(p.parts)
	if err != nil {
		return nil, err
	}
	right := make([]float64, len(p.parts)) // NaN without classes
	for i, part := range metrics {
		if part.Rows > 0 {
			right[i] = float64(part.Rows) * *cmp.Or(part.Accuracy, new(math.NaN()))
		}
	}
	all, err := peers.Gather(p.ranks.peers(), right)
	if err != nil {
		return nil, err
	}
	accuracies := make([]*float64, len(right))
	for i, o := range p.template.Objectives {
		sum := 0.0
		for _, shard := range all {
			sum += shard[i]
		}
		if !math.IsNaN(sum) {
			accuracies[i] = new(sum / float64(o.Rows))
		}
	}
	return accuracies, nil
}
