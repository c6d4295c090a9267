package fit

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/asmop-go/asmop/data"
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

	variables  variables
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
	parts, err := data.Split(named, data.SplitOptions{Pairs: s.Pairs, Limit: s.Limit})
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
	variables, matrices, err := newVariables(p)
	if err != nil {
		return nil, err
	}
	p.variables = variables
	p.labels = make([]spread, len(parts))
	for i := range parts {
		f, err := p.newObjective(i, matrices[i])
		if err != nil {
			return nil, partError{err}
		}
		p.objectives = append(p.objectives, f)
		p.template.Objectives[i].Rows, _ = f.Dims()
	}
	return p, nil
}

// describe gives the template its objectives, deviations and classes.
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
	if s.Standardize {
		if m.Deviations, err = deviations(p.parts, m.DivideBy, p.ranks.peers()); err != nil {
			return err
		}
	}
	if len(unpaired) > 0 {
		m.Classes, err = data.Classes(unpaired, s.Positive)
	}
	return err
}

// newObjective returns the template's i-th loss on the rows of all ranks.
func (p *problem) newObjective(i int, a *kernels.Matrix) (solver.Objective, error) {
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
	p.labels[i] = spreadOf(labels)
	shard, err := p.variables.objective(a, labels, o.Loss, kernels.Options{Lambda: o.Lambda, Threads: p.settings.Threads})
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
	return p.settings.Ready(p.newModel(make([]float64, len(p.template.Coefficients)), 0))
}

// explain names the objective that has no minimum, if that is the error.
func (p *problem) explain(err error) error {
	if cause, ok := errors.AsType[*front.NoMinimumError](err); ok {
		return fmt.Errorf("the objective %q has no minimum of its own: %s", p.parts[cause.Objective].Name, cause.Reason)
	}
	return err
}
