package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/loss"
	"github.com/asmop-go/asmop/internal/model/labels"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// This file decides what kind of model the settings and the labels call for.

// describeObjectives gives the template its objectives and classes.
func (p *problem) describeObjectives() error {
	s := p.settings
	m := p.template
	losses, lossErr := oneEach("loss", s.Losses, kernels.Logistic, p.parts)
	lambdas, lambdaErr := oneEach("lambda", s.Lambdas, defaultLambda, p.parts)
	preferences, preferenceErr := oneEach("preference", s.Preferences, 1, p.parts)
	err := cmp.Or(lossErr, lambdaErr, preferenceErr)
	if err != nil {
		return err
	}
	if len(s.Preferences) > 0 {
		p.solver.Preferences = preferences
		m.Settings.Preferences = preferences
	}
	var unpaired []data.Part // whose labels become signs, without a pair to say how
	for i, part := range p.parts {
		signed := loss.Of(losses[i]).NeedsSigns() || s.choosesSigns()
		m.Objectives = append(m.Objectives, model.Objective{
			Name:   part.Name,
			Loss:   losses[i],
			Lambda: lambdas[i],
			Pair:   part.Pair,
			Signed: signed,
		})
		if signed && len(s.Pairs) == 0 {
			unpaired = append(unpaired, part)
		}
	}
	if scoresEachClass(losses) {
		return p.describeClasses()
	}
	if len(unpaired) > 0 {
		m.Classes, err = data.Classes(unpaired, s.Positive)
	}
	if m.Classes.Negative == data.Other {
		s.warnf("the labels have more than two classes; %q is fitted against all the rest, called %q", m.Classes.Positive, data.Other)
	}
	return err
}

// describeClasses gives the template a score for each class.
func (p *problem) describeClasses() error {
	// Labels that hardly repeat are more likely measurements or identifiers than classes.
	const (
		alwaysAllowed     = 20 // so many classes are accepted however few the rows
		leastRowsPerClass = 2  // a smaller mean number of rows in a class is an error
		fewRowsPerClass   = 5  // and one smaller than this gets a warning
	)
	names, err := data.AllClasses(p.parts)
	if err != nil {
		return err
	}
	sizes, err := sizesOf(p.parts, p.whole)
	if err != nil {
		return err
	}
	switch rows := rowsIn(sizes); {
	case len(names) < 2:
		return fmt.Errorf("softmax needs two classes or more, but the labels are %s", cell.List(names))
	case len(names) > max(alwaysAllowed, rows/leastRowsPerClass):
		return fmt.Errorf("the labels have %d different values in %d rows, too many for classes; --loss least-squares fits numbers", len(names), rows)
	case len(names) > max(alwaysAllowed, rows/fewRowsPerClass):
		p.settings.warnf("the labels have %d classes in only %d rows; --loss least-squares fits numbers", len(names), rows)
	}
	if at := slices.IndexFunc(names, isFraction); at >= 0 {
		p.settings.warnf("the class %q is a number, so codes such as 1.1 and 1.10 are one class; a letter in front keeps them apart", names[at])
	}
	m := p.template
	for _, name := range names {
		m.PerClass = append(m.PerClass, model.Class{Name: name, Coefficients: m.Coefficients})
	}
	m.Coefficients = nil
	return nil
}

func isFraction(label string) bool {
	v, ok := cell.AsNumber(label)
	return ok && v != math.Trunc(v)
}

// encodingOf returns how the template takes its labels under an objective.
func (p *problem) encodingOf(o model.Objective) labels.Encoding[data.Pair] {
	return labels.Encoding[data.Pair]{Classes: p.template.ClassNames(), Signed: o.Signed, Pair: cmp.Or(o.Pair, p.template.Classes)}
}

// lossOf returns the loss of the i-th objective.
func (p *problem) lossOf(i int) *loss.Descriptor { return loss.Of(p.template.Objectives[i].Loss) }
