package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
)

// This file decides what kind of model the settings and the labels call for.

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
	softmax := slices.Contains(losses, kernels.Softmax)
	for i, part := range p.parts {
		signed := losses[i] != kernels.LeastSquares && !softmax || s.Positive != "" || len(s.Pairs) > 0
		m.Objectives = append(m.Objectives, model.Objective{Name: part.Name, Loss: losses[i], Lambda: lambdas[i], Pair: part.Pair, Signed: signed})
		if signed && len(s.Pairs) == 0 {
			unpaired = append(unpaired, part)
		}
	}
	if softmax {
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

// describeClasses makes the template a softmax model.
func (p *problem) describeClasses() error {
	// Labels that hardly repeat are numbers or identifiers, and those with few rows each may be.
	const rowsPerClass, fewRows, manyClasses = 2, 5, 20
	names, err := data.AllClasses(p.parts)
	if err != nil {
		return err
	}
	sizes, err := sizesOf(p.parts, p.ranks)
	switch rows := rowsIn(sizes); {
	case err != nil:
		return err
	case len(names) < 2:
		return fmt.Errorf("softmax needs two classes or more, but the labels are %s", cell.List(names))
	case len(names) > max(manyClasses, rows/rowsPerClass):
		return fmt.Errorf("the labels have %d different values in %d rows, too many for classes; --loss least-squares fits numbers", len(names), rows)
	case len(names) > max(manyClasses, rows/fewRows):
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

// labelsOf returns those of the i-th part, as its loss takes them.
func (p *problem) labelsOf(i int) ([]float64, error) {
	switch m := p.template; {
	case m.PerClass != nil:
		return p.parts[i].Codes(m.ClassNames())
	case m.Objectives[i].Signed:
		return p.parts[i].Signs(m.Classes)
	}
	return p.parts[i].Numbers()
}
