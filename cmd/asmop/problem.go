package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/fitting"
	"github.com/asmop-go/asmop/internal/peers"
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

func (f *fitFlags) load(cmd *cobra.Command, files []string) (*problem, error) {
	start, opts := time.Now(), f.options(cmd)
	opts.Peers = f.job.peers()
	sets, err := data.Load(f.job.shards(files), opts)
	if err != nil {
		return nil, err
	}
	p := &problem{loading: time.Since(start), settings: f.settings(), template: &model.Model{DivideBy: f.divideBy, Schema: sets[0].Schema}}
	initial, err := f.initialModel()
	if err != nil {
		return nil, err
	}
	p.loaded = time.Now()
	for i, set := range sets {
		if files[i] != "-" {
			set.Name = files[i] // of all its shards
		}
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
	if err := f.buildObjectives(p); err != nil && (sets[0].Groups != nil || len(f.pairs) > 0) { // else the part's name is the file's
		return nil, fmt.Errorf("%s: %w", sets[0].Name, err)
	} else if err != nil {
		return nil, err
	}
	return p, f.chooseStart(cmd, p, initial)
}

func (f *fitFlags) buildObjectives(p *problem) error {
	for i, part := range p.parts {
		var shard *kernels.Objective
		if rows, _ := part.X.Dims(); rows > 0 {
			var err error
			if shard, err = fitting.NewObjective(p.template, i, part, f.Threads); err != nil {
				return err
			}
		}
		objective, err := f.job.objective(shard)
		if err != nil {
			return err
		}
		p.objectives = append(p.objectives, objective)
		p.template.Objectives[i].Rows, _ = objective.Dims()
	}
	return nil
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

// chooseStart starts every rank from the leader's initial model, if it has one.
func (f *fitFlags) chooseStart(cmd *cobra.Command, p *problem, initial *model.Model) error {
	var x []float64
	if initial != nil {
		var shared int
		switch x, shared = fitting.Start(p.template, initial); {
		case shared == 0:
			return fmt.Errorf("%s: the model and the data have no feature in common", f.initial)
		case shared != len(x)-1 || shared != len(initial.Coefficients):
			warn(cmd, fmt.Sprintf("%s: %d of its %d features are among the data's %d; any others start at 0",
				f.initial, shared, len(initial.Coefficients), len(x)-1))
		}
	}
	starts, err := peers.Gather(f.job.peers(), x)
	if err == nil && len(starts[0]) > 0 {
		p.settings.Start = starts[0]
	}
	return err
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
		signed := losses[i] != kernels.LeastSquares || f.positive != "" || len(f.pairs) > 0
		m.Objectives = append(m.Objectives, model.Objective{Name: part.Name, Loss: losses[i], Lambda: lambdas[i], Pair: part.Pair, Signed: signed})
		if signed && len(f.pairs) == 0 {
			unpaired = append(unpaired, part)
		}
	}
	var err error
	if f.standardize {
		if m.Deviations, err = fitting.Deviations(p.parts, f.divideBy, f.job.peers()); err != nil {
			return err
		}
	}
	s := &p.settings
	m.Settings = model.Settings{Preset: f.preset.value, Seed: s.Seed, Tol: s.Tol, MaxFEV: s.MaxFEV, MaxSeconds: s.MaxTime.Seconds(), Limit: f.limit, Preferences: s.Preferences}
	if f.method.value != "asmop" {
		m.Settings.Method, m.Settings.Preset, m.Settings.SMGStep, m.Settings.SMOPTheta = f.method.value, "", f.step, f.theta
	}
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
	m := fitting.At(p.template, r.X)
	m.Stop, m.Objectives = string(r.Stop), append([]model.Objective{}, m.Objectives...)
	for i := range m.Objectives {
		m.Objectives[i].Value, m.Objectives[i].Weight = r.Values[i], r.Weights[i]
	}
	return m
}

// accuracies returns each objective's over all ranks' rows, or nil if it has no classes.
func (p *problem) accuracies(m *model.Model, group data.Peers) ([]*float64, error) {
	right := make([]float64, len(p.parts)) // NaN without classes
	for i, part := range p.parts {
		if rows, _ := part.X.Dims(); rows > 0 {
			metrics, err := m.Measure(m.Objectives[i], part)
			if err != nil {
				return nil, err
			}
			right[i] = float64(rows) * *cmp.Or(metrics.Accuracy, new(math.NaN()))
		}
	}
	all, err := peers.Gather(group, right)
	accuracies := make([]*float64, len(right))
	for i, o := range m.Objectives {
		sum := 0.0
		for _, shard := range all {
			sum += shard[i]
		}
		if !math.IsNaN(sum) {
			accuracies[i] = new(sum / float64(o.Rows))
		}
	}
	return accuracies, err
}
