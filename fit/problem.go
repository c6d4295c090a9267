package fit

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// A problem is the objectives that the settings make of some parts. Parts are views,
// so many problems can share one matrix.
type problem struct {
	settings Settings
	ranks    ranks
	parts    []data.Part
	// template is the model to be fitted, with all its coefficients at 0.
	template *model.Model

	labels       []spread  // of each part, on this rank
	classWeights []float64 // of each class of a softmax model, on this rank
	sizes        []size    // of each part, on all ranks

	variables  variables
	matrices   []*kernels.Matrix // of the parts, in the variables
	objectives []solver.Objective
	solver     solver.Settings
}

// prepare divides the sets into objectives, and sets up their problem and its start.
func prepare(sets []*data.Set, s Settings) (*problem, error) {
	if err := checkSets(sets); err != nil {
		return nil, err
	}
	named := make([]*data.Set, len(sets))
	for i, set := range sets {
		named[i] = new(*set)
		named[i].Name = nameOf(set, i)
	}
	parts, err := data.Split(named, data.SplitOptions{Pairs: s.Pairs, Limit: s.Limit, MinRows: s.MinRows})
	if err != nil {
		return nil, err
	}
	if s.MinRows > 0 && len(parts) == 1 && parts[0].Name == data.Other {
		s.warnf("every group has fewer rows than --min-rows %d, so this is the pooled fit", s.MinRows)
	}
	first, divided := named[0], named[0].Groups != nil || len(s.Pairs) > 0
	p, err := newProblem(parts, first.Schema, s)
	if err != nil {
		if _, inPart := errors.AsType[partError](err); inPart && !divided { // the part's name is the set's
			return nil, err
		}
		return nil, fmt.Errorf("%s: %w", first.Name, err)
	}
	return p, p.chooseStart(divided)
}

// A partError is a fault in one part's rows, and names the part.
type partError struct{ error }

func (e partError) Unwrap() error { return e.error }

// newProblem makes one objective of each part. The schema may be nil.
func newProblem(parts []data.Part, schema *data.Schema, s Settings) (*problem, error) {
	_, cols := parts[0].X.Dims()
	p := &problem{
		settings: s, ranks: ranks{s.World}, parts: parts, solver: s.forSolver(),
		template: &model.Model{Coefficients: make([]float64, cols), DivideBy: cmp.Or(s.DivideBy, 1), Schema: schema, Settings: s.record()},
	}
	if err := p.describe(); err != nil {
		return nil, err
	}
	return p, p.build()
}

// build does all that depends on the parts' rows.
func (p *problem) build() (err error) {
	if p.sizes, err = sizesOf(p.parts, p.ranks); err != nil {
		return err
	}
	p.solver.Sizes = nil
	for i, s := range p.sizes {
		if p.template.Objectives[i].Rows, p.solver.Sizes = s.Rows, append(p.solver.Sizes, s.Weight); !vec.Finite(s.Weight) {
			return fmt.Errorf("the weights of %q add up to more than a number can hold", p.parts[i].Name)
		}
	}
	if m := p.template; p.settings.Standardize {
		if m.Deviations, err = deviations(p.parts, m.DivideBy, p.ranks.peers()); err != nil {
			return err
		}
	}
	if p.variables, p.matrices, err = newVariables(p); err != nil {
		return err
	}
	return p.makeObjectives()
}

// makeObjectives follows the template's losses and penalties.
func (p *problem) makeObjectives() (err error) {
	p.labels, p.objectives = make([]spread, len(p.parts)), make([]solver.Objective, len(p.parts))
	if p.template.PerClass != nil {
		p.classWeights = make([]float64, len(p.template.PerClass))
	}
	for i := range p.parts {
		if p.objectives[i], err = p.newObjective(i); err != nil {
			return partError{err}
		}
	}
	return nil
}

// newObjective returns the template's i-th loss on the rows of all ranks.
func (p *problem) newObjective(i int) (solver.Objective, error) {
	o, part := p.template.Objectives[i], p.parts[i]
	if rows, _ := part.X.Dims(); rows == 0 {
		return p.ranks.join(nil)
	}
	labels, err := p.labelsOf(i)
	if err != nil {
		return nil, err
	}
	p.labels[i] = spreadOf(labels, weightsOf(part))
	for row := 0; row < len(labels) && p.classWeights != nil; row++ {
		p.classWeights[int(labels[row])] += weightOf(part, row)
	}
	shard, err := p.variables.objective(p.matrices[i], labels, o.Loss, kernels.Options{
		Lambda: o.Lambda, Classes: len(p.template.PerClass), Threads: p.settings.Threads,
		RowWeights: weightsOf(part), MeanWeight: p.sizes[i].Weight / float64(p.sizes[i].Rows),
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", part.Name, err)
	}
	return p.ranks.join(shard)
}

// announce tells the caller that the solves are next.
func (p *problem) announce() error {
	if p.settings.Ready == nil {
		return nil
	}
	_, vars := p.objectives[0].Dims()
	return p.settings.Ready(p.newModel(make([]float64, vars)))
}

// explain names the objective that has no minimum, if that is the error.
func (p *problem) explain(err error) error {
	if cause, ok := errors.AsType[*front.NoMinimumError](err); ok {
		return fmt.Errorf("the objective %q has no minimum of its own: %s", p.parts[cause.Objective].Name, cause.Reason)
	}
	return err
}
