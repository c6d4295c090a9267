package fit

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// A problem is the objectives that the settings make of some parts, one for each. Parts are
// views, so many problems can share one matrix.
type problem struct {
	settings Settings
	use      use
	parts    []data.Part // the local rows: those in memory here
	whole    ranks.Whole // gives figures over all rows
	// template is the model to be fitted, with all its coefficients at 0.
	template *model.Model

	labels       [][]float64 // of each part's local rows, as its loss takes them
	classWeights []float64   // of each class's local rows; nil unless the model has a score for each class
	sizes        []size      // of each part, in the whole data

	variables  variables
	matrices   []*kernels.Matrix // of the parts, with the columns that variables gives them
	objectives []solver.Objective
	solver     solver.Settings
}

// A use says how often a problem's rows will be fitted.
type use int

const (
	manyFits use = iota
	oneFit
)

// prepare divides the sets into objectives, and sets up their problem and its start.
func prepare(sets []*data.Set, s Settings, u use) (*problem, error) {
	if err := checkSets(sets); err != nil {
		return nil, err
	}
	named := make([]*data.Set, len(sets))
	for i, set := range sets {
		named[i] = new(*set)
		named[i].Name = nameOf(set, i)
	}
	parts, err := data.Split(named, s.forSplit())
	if err != nil {
		return nil, err
	}
	if s.MinRows > 0 && len(parts) == 1 && parts[0].Name == data.Other {
		s.warnf("every group has fewer rows than --min-rows %d, so this is the pooled fit", s.MinRows)
	}
	first := named[0]
	divided := first.Groups != nil || len(s.Pairs) > 0
	p, err := newProblem(parts, first.Schema, s, u)
	if err != nil {
		if _, inPart := errors.AsType[partError](err); inPart && !divided { // the error already names the set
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
func newProblem(parts []data.Part, schema *data.Schema, s Settings, u use) (*problem, error) {
	_, cols := parts[0].X.Dims()
	p := &problem{
		settings: s,
		use:      u,
		parts:    parts,
		whole:    s.whole(),
		solver:   s.forSolver(),
		template: &model.Model{
			Coefficients: make([]float64, cols),
			DivideBy:     cmp.Or(s.DivideBy, 1),
			Schema:       schema,
			Settings:     s.forModel(),
		},
	}
	if err := p.describeObjectives(); err != nil {
		return nil, err
	}
	return p, p.build()
}

// build computes all that depends on the parts' rows: sizes, deviations, variables and objectives.
func (p *problem) build() (err error) {
	p.sizes, err = sizesOf(p.parts, p.whole)
	if err != nil {
		return err
	}
	p.solver.Sizes = p.pooledWeights()
	for i, s := range p.sizes {
		if !vec.Finite(s.Weight) {
			return fmt.Errorf("the weights of %q add up to more than a number can hold", p.parts[i].Name)
		}
		p.template.Objectives[i].Rows = s.Rows
	}
	if p.settings.Standardize {
		p.template.Deviations, err = deviations(p.parts, p.template.DivideBy, p.whole)
		if err != nil {
			return err
		}
	}
	if p.mayDoWithoutRenumbering() {
		if err := p.layOut(false); err != nil {
			return err
		}
		if _, suited := hint.SurveyForDual(p.objectives); suited {
			return nil
		}
	}
	return p.layOut(true)
}

// layOut makes the variables and the objectives.
func (p *problem) layOut(mayRenumber bool) (err error) {
	p.variables, p.matrices, err = newVariables(p, mayRenumber)
	if err != nil {
		return err
	}
	return p.makeObjectives()
}

// makeObjectives makes the objectives anew, with the template's losses and penalties.
func (p *problem) makeObjectives() (err error) {
	p.labels = make([][]float64, len(p.parts))
	p.objectives = make([]solver.Objective, len(p.parts))
	if p.template.PerClass != nil {
		p.classWeights = make([]float64, len(p.template.PerClass))
	}
	for i := range p.parts {
		p.objectives[i], err = p.newObjective(i)
		if err != nil {
			return partError{err}
		}
	}
	return nil
}

// newObjective returns the template's i-th loss on the whole data. It also records the
// part's labels in p.labels and p.classWeights.
func (p *problem) newObjective(i int) (solver.Objective, error) {
	part := p.parts[i]
	if rows, _ := part.X.Dims(); rows == 0 {
		return p.whole.Objective(nil)
	}
	o := p.template.Objectives[i]
	labels, err := p.encodingOf(o).Encode(part)
	if err != nil {
		return nil, err
	}
	p.labels[i] = labels
	if p.classWeights != nil {
		for row, class := range labels {
			p.classWeights[int(class)] += weightOf(part, row)
		}
	}
	local, err := p.variables.objective(p.matrices[i], labels, o.Loss, kernels.Options{
		Lambda:     o.Lambda,
		Classes:    len(p.template.PerClass),
		Threads:    p.settings.Threads,
		RowWeights: weightsOf(part),
		MeanWeight: p.sizes[i].Weight / float64(p.sizes[i].Rows),
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", part.Name, err)
	}
	return p.whole.Objective(local)
}

// callReady calls Settings.Ready, if it is set.
func (p *problem) callReady() error {
	if p.settings.Ready == nil {
		return nil
	}
	_, vars := p.objectives[0].Dims()
	return p.settings.Ready(p.newModel(make([]float64, vars)))
}

// nameObjectiveIn rewrites a front.NoMinimumError with its objective's name. Other errors pass unchanged.
func (p *problem) nameObjectiveIn(err error) error {
	if cause, ok := errors.AsType[*front.NoMinimumError](err); ok {
		return fmt.Errorf("the objective %q has no minimum of its own: %s", p.parts[cause.Objective].Name, cause.Reason)
	}
	return err
}
