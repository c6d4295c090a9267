package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/front"
)

// A problem is the objectives that the flags make of the files.
type problem struct {
	parts      []data.Part
	objectives []solver.Objective
	settings   solver.Settings
	// template is the model to be fitted, short of its coefficients.
	template *model.Model

	loading time.Duration
	loaded  time.Time // everything after this counts as solving
}

func (f *fitFlags) load(cmd *cobra.Command, paths []string) (*problem, error) {
	start := time.Now()
	sets, err := data.Load(paths, f.options(cmd))
	if err != nil {
		return nil, err
	}
	p := &problem{loading: time.Since(start), settings: f.settings(), template: &model.Model{DivideBy: f.divideBy, Schema: sets[0].Schema}}
	initial, err := f.initialModel()
	if err != nil {
		return nil, err
	}
	p.loaded = time.Now()
	for _, set := range sets {
		if set.Labels == nil {
			return nil, fmt.Errorf("%s has no labels; name their column with --label, or their file with --labels%s", set.Name, columnHint(set.Schema))
		}
	}
	if p.parts, err = data.Split(sets, data.SplitOptions{Pairs: f.pairs, Limit: f.limit}); err != nil {
		return nil, err
	}
	if err := f.describe(p); err != nil {
		return nil, fmt.Errorf("%s: %w", sets[0].Name, err)
	}
	for i, part := range p.parts {
		objective, err := p.template.NewObjective(p.template.Objectives[i], part, f.Threads)
		if err != nil && (sets[0].Groups != nil || len(f.pairs) > 0) { // else the part's name is the file's
			return nil, fmt.Errorf("%s: %w", sets[0].Name, err)
		} else if err != nil {
			return nil, err
		}
		p.objectives = append(p.objectives, objective)
	}
	if initial != nil {
		return p, p.startFrom(cmd, initial, f.initial)
	}
	return p, nil
}

func columnHint(s *data.Schema) string {
	if !s.Named {
		return ""
	}
	var names []string
	for _, field := range s.Fields[:min(len(s.Fields), 40)] {
		names = append(names, field.Name)
	}
	return fmt.Sprintf("; its columns are %q", names)
}

func (f *fitFlags) initialModel() (*model.Model, error) {
	if f.initial == "" {
		return nil, nil
	}
	return model.Load(f.initial)
}

func (p *problem) startFrom(cmd *cobra.Command, initial *model.Model, path string) error {
	start := *p.template
	switch shared := start.Adopt(initial); {
	case shared == 0:
		return fmt.Errorf("%s: the model and the data have no feature in common", path)
	case shared != len(start.Coefficients) || shared != len(initial.Coefficients):
		warn(cmd, fmt.Sprintf("%s: %d of its %d features are among the data's %d; any others start at 0",
			path, shared, len(initial.Coefficients), len(start.Coefficients)))
	}
	p.settings.Start = start.Variables()
	return nil
}

// describe completes the template. Least squares keeps the labels as they are,
// unless a pair or a positive class is named.
func (f *fitFlags) describe(p *problem) error {
	losses, lossErr := oneEach("loss", f.losses, kernels.Logistic, p.parts)
	lambdas, lambdaErr := oneEach("lambda", f.lambdas, 1e-3, p.parts)
	preferences, preferenceErr := oneEach("preference", f.preferences, 1, p.parts)
	if err := cmp.Or(lossErr, lambdaErr, preferenceErr); err != nil {
		return err
	}
	if f.preferences != nil {
		p.settings.Preferences = preferences
	}
	m := p.template
	var unpaired []data.Part
	for i, part := range p.parts {
		rows, _ := part.X.Dims()
		signed := losses[i] != kernels.LeastSquares || f.positive != "" || len(f.pairs) > 0
		m.Objectives = append(m.Objectives, model.Objective{Name: part.Name, Loss: losses[i], Lambda: lambdas[i], Pair: part.Pair, Signed: signed, Rows: rows})
		if signed && len(f.pairs) == 0 {
			unpaired = append(unpaired, part)
		}
	}
	if f.standardize {
		m.Standardize(p.parts)
	}
	s := &p.settings
	m.Settings = model.Settings{Preset: f.preset.value, Seed: s.Seed, Tol: s.Tol, MaxFEV: s.MaxFEV, MaxSeconds: s.MaxTime.Seconds(), Limit: f.limit, Preferences: s.Preferences}
	if f.method.value != "asmop" {
		m.Settings.Method, m.Settings.Preset, m.Settings.Step, m.Settings.Theta = f.method.value, "", f.step, f.theta
	}
	var err error
	if len(unpaired) > 0 {
		m.Classes, err = data.Classes(unpaired, f.positive)
	}
	return err
}

// names returns the objectives' names, each after its group's column if it has one.
func (p *problem) names() (names []string) {
	for _, part := range p.parts {
		if names = append(names, part.Name); p.template.Schema.Group != "" {
			names[len(names)-1] = p.template.Schema.Group + " = " + part.Name
		}
	}
	return names
}

// explain names the objective that has no minimum, if that is the error.
func (p *problem) explain(err error) error {
	if cause, ok := errors.AsType[*front.NoMinimumError](err); ok {
		return fmt.Errorf("the objective %q has no minimum of its own: %s", p.parts[cause.Objective].Name, cause.Reason)
	}
	return err
}

// modelAt returns the model that a result stands for.
func (p *problem) modelAt(r *solver.Result) *model.Model {
	m := p.template.WithVariables(r.X)
	m.Stop, m.Objectives = string(r.Stop), append([]model.Objective{}, m.Objectives...)
	for i := range m.Objectives {
		m.Objectives[i].Value, m.Objectives[i].Weight = r.Values[i], r.Weights[i]
	}
	return m
}
