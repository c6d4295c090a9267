package fit

import (
	"cmp"
	"errors"
	"fmt"
	"hash/fnv"

	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/model"
)

// chooseStart sets the solver's first point from the initial model, if there is one.
// divided says that the objectives are groups or pairs rather than whole sets.
func (p *problem) chooseStart(divided bool) (err error) {
	var start []float64
	if p.settings.Init != nil && p.whole.IsRankZero() {
		start, err = p.startFrom(p.settings.Init)
		if err != nil {
			return err
		}
	}
	start, err = p.agreeOnStart(start, divided)
	if len(start) > 0 {
		p.solver.Start = start
	}
	return err
}

// startFrom returns the solver's x for an initial model. Features and classes are matched by name.
func (p *problem) startFrom(initial *model.Model) (x []float64, err error) {
	inModel := namesOf(initial).Len()
	inData := namesOf(p.template).Len()
	classes := map[string]model.Class{}
	for _, class := range initial.Outputs() {
		if len(class.Coefficients) != inModel {
			return nil, fmt.Errorf("the initial model has %d coefficients for %d features", len(class.Coefficients), inModel)
		}
		classes[class.Name] = class
	}
	if (initial.PerClass == nil) != (p.template.PerClass == nil) {
		return nil, errors.New("--init: either both the model and the fit have --loss softmax, or neither")
	}
	inBoth := 0
	for _, output := range p.template.Outputs() {
		class, ok := classes[output.Name]
		if !ok {
			return nil, fmt.Errorf("--init: the model's classes are %s, and the fit's %s",
				cell.List(initial.ClassNames()), cell.List(p.template.ClassNames()))
		}
		var coefficients []float64
		coefficients, inBoth = transfer(p.template, initial, class.Coefficients)
		block := p.variables.fromModel(coefficients, class.Intercept)
		if x == nil {
			x = block // not copied, since it may be very long
		} else {
			x = append(x, block...)
		}
	}
	switch {
	case inBoth == 0:
		return nil, errors.New("--init: the model and the data have no feature in common")
	case inBoth != inData || inBoth != inModel:
		p.settings.warnf("--init: %d of its %d features are among the data's %d; any others start at 0", inBoth, inModel, inData)
	}
	return x, nil
}

// schemaOf returns the schema that names a model's features, even if the model has none.
func schemaOf(m *model.Model) *schema.Schema {
	return schema.Of(m.Schema).OrNumbered(len(m.Outputs()[0].Coefficients))
}

func namesOf(m *model.Model) features.Names { return schemaOf(m).Names() }

// transfer converts the coefficients of the model from into coefficients for the model to, which
// may have other features and another DivideBy. Features are matched by name, and shared counts
// the matches. A feature without a match gets 0.
func transfer(to, from *model.Model, coefficients []float64) (converted []float64, shared int) {
	names := namesOf(to)
	find := namesOf(from).Finder()
	rescale := cmp.Or(to.DivideBy, 1) / cmp.Or(from.DivideBy, 1)
	converted = make([]float64, names.Len())
	for j := range converted {
		k, ok := find(names.At(j))
		if !ok {
			continue
		}
		shared++
		if coefficients[k] != 0 { // pages of zeros that are never written take no memory
			converted[j] = coefficients[k] * rescale
		}
	}
	return converted, shared
}

// A startMessage is what each rank tells the others before the first solve.
type startMessage struct {
	Start  []float64
	Digest uint64 // of the rank's template
}

// agreeOnStart returns rank 0's first point for the solver, which may be empty. It also refuses
// shards that were each encoded or divided on their own, since the point would then mean
// something else to each rank. divided says that the objectives are groups or pairs, whose
// names must then agree too.
func (p *problem) agreeOnStart(start []float64, divided bool) ([]float64, error) {
	if p.whole.IsLocal() {
		return start, nil
	}
	all, err := ranks.Concatenate(p.whole, []startMessage{{Start: start, Digest: digestOf(p.template, divided)}})
	if err != nil {
		return nil, err
	}
	for rank, other := range all {
		if other.Digest != all[0].Digest {
			return nil, fmt.Errorf("ranks 0 and %d differ in their features, classes or groups; load the shards with data.Options.Peers", rank)
		}
	}
	return all[0].Start, nil
}

// digestOf hashes the names of a model's classes and features, and if divided those of its objectives.
func digestOf(m *model.Model, divided bool) uint64 {
	digest := fnv.New64()
	fmt.Fprintf(digest, "%q%q", m.Classes, m.ClassNames())
	if isNamed(m.Schema) {
		fmt.Fprintf(digest, "%q", m.Features())
	}
	if divided {
		for _, o := range m.Objectives {
			fmt.Fprintf(digest, "%q", o.Name)
		}
	}
	return digest.Sum64()
}
