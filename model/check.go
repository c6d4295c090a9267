package model

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/kernels"
)

func (m *Model) check() error {
	n := m.width()
	switch s := m.Schema; {
	case n == 0:
		return errors.New("the model has no coefficients")
	case s != nil && (s.Fields == nil && s.Width > n+len(s.Drop)+len(s.Groups)+3 || m.names().Len() != n):
		return fmt.Errorf("the model's %d coefficients do not fit its schema", n)
	case m.Deviations != nil && (len(m.Deviations) != n || !(slices.Min(m.Deviations) > 0)):
		return fmt.Errorf("the model needs %d positive deviations or none", n)
	case slices.ContainsFunc(m.Outputs(), func(c Class) bool { return vec.FirstNonFinite(c.Coefficients) >= 0 || !vec.Finite(c.Intercept) }):
		return errors.New("the model's coefficients are not finite")
	case !vec.Finite(m.DivideBy) || !vec.Finite(1/cmp.Or(m.DivideBy, 1)):
		return fmt.Errorf("the model cannot divide its features by %v", m.DivideBy)
	case slices.ContainsFunc(m.Objectives, func(o Objective) bool { return o.Lambda < 0 }):
		return errors.New("the model has a negative lambda")
	}
	if err := m.checkClasses(); err != nil {
		return err
	}
	for i, p := range m.Front {
		if len(p.Coefficients) != len(m.Coefficients) || !slices.EqualFunc(p.PerClass, m.PerClass, Class.isLike) ||
			len(p.Values) != len(m.Objectives) || len(p.Weights) != len(m.Objectives) {
			return fmt.Errorf("point %d of the model's front does not fit its features and objectives", i+1)
		}
	}
	return nil
}

func (c Class) isLike(other Class) bool {
	return c.Name == other.Name && len(c.Coefficients) == len(other.Coefficients)
}

func (m *Model) checkClasses() error {
	softmax, names := len(m.PerClass) > 0, slices.Sorted(slices.Values(m.ClassNames()))
	switch {
	case slices.ContainsFunc(m.Objectives, func(o Objective) bool { return (o.Loss == kernels.Softmax) != softmax }):
		return errors.New("a model has coefficients for each class if its loss is softmax, and only then")
	case !softmax:
	case len(m.PerClass) < 2 || len(slices.Compact(names)) < len(m.PerClass):
		return errors.New("a softmax model needs two or more classes, each with a name of its own")
	case len(m.Coefficients) > 0 || m.Intercept != 0 || slices.ContainsFunc(m.PerClass, func(c Class) bool { return len(c.Coefficients) != m.width() }):
		return errors.New("a softmax model needs as many coefficients for each class, and no others")
	}
	return nil
}
