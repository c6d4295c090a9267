package fit

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/peers"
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

	labels []spread // of each part, on this rank
	sizes  []size   // of each part, on all ranks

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

// A size is how much data an objective has. Weight is the sum of its rows' weights.
type size struct {
	Rows   int
	Weight float64
}

// sizesOf adds up each part's shards.
func sizesOf(parts []data.Part, r ranks) ([]size, error) {
	mine := make([]size, len(parts))
	for i, part := range parts {
		mine[i].Rows, _ = part.X.Dims()
		if mine[i].Weight = float64(mine[i].Rows); part.Weights != nil {
			mine[i].Weight = vec.Sum(part.Weights.Values)
		}
	}
	all, err := peers.Gather(r.peers(), mine)
	sizes := make([]size, len(parts))
	for _, shard := range all {
		for i, s := range shard {
			sizes[i] = size{sizes[i].Rows + s.Rows, sizes[i].Weight + s.Weight}
		}
	}
	return sizes, err
}

// weightsOf returns nil if all rows count alike.
func weightsOf(part data.Part) []float64 {
	if part.Weights == nil {
		return nil
	}
	return part.Weights.Values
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
	for i := range p.parts {
		if p.objectives[i], err = p.newObjective(i); err != nil {
			return partError{err}
		}
	}
	return nil
}

// describe gives the template its objectives and classes.
func (p *problem) describe() error {
	s, m := p.settings, p.template
	losses, lossErr := oneEach("loss", s.Losses, kernels.Logistic, p.parts)
	lambdas, lambdaErr := oneEach("lambda", s.Lambdas, defaultLambda, p.parts)
	preferences, preferenceErr := oneEach("preference", s.Preferences, 1, p.parts)
	err := cmp.Or(lossErr, lambdaErr, preferenceErr)
	if err != nil {
		return err
	}
	if len(s.Preferences) > 0 {
		p.solver.Preferences, m.Settings.Preferences = preferences, preferences
	}
	var unpaired []data.Part
	for i, part := range p.parts {
		signed := losses[i] != kernels.LeastSquares || s.Positive != "" || len(s.Pairs) > 0
		m.Objectives = append(m.Objectives, model.Objective{Name: part.Name, Loss: losses[i], Lambda: lambdas[i], Pair: part.Pair, Signed: signed})
		if signed && len(s.Pairs) == 0 {
			unpaired = append(unpaired, part)
		}
	}
	if len(unpaired) > 0 {
		m.Classes, err = data.Classes(unpaired, s.Positive)
	}
	if m.Classes.Negative == data.Other {
		s.warnf("the labels have more than two classes; %q is fitted against all the rest, called %q", m.Classes.Positive, data.Other)
	}
	return err
}

// newObjective returns the template's i-th loss on the rows of all ranks.
func (p *problem) newObjective(i int) (solver.Objective, error) {
	o, part := p.template.Objectives[i], p.parts[i]
	if rows, _ := part.X.Dims(); rows == 0 {
		return p.ranks.join(nil)
	}
	read := part.Numbers
	if o.Signed {
		read = func() ([]float64, error) { return part.Signs(p.template.Classes) }
	}
	labels, err := read()
	if err != nil {
		return nil, err
	}
	p.labels[i] = spreadOf(labels, weightsOf(part))
	shard, err := p.variables.objective(p.matrices[i], labels, o.Loss, kernels.Options{
		Lambda: o.Lambda, Threads: p.settings.Threads, RowWeights: weightsOf(part), MeanWeight: p.sizes[i].Weight / float64(p.sizes[i].Rows),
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
