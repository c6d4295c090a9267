package saved

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/loss"
)

// Check refuses a model that cannot be used or saved. It may have been built by hand, or read from
// a damaged file.
func (m *Model) Check() error {
	n := m.width()
	switch {
	case n == 0:
		return errors.New("the model has no coefficients")
	case !m.fitsSchema():
		return fmt.Errorf("the model's %d coefficients do not fit its schema", n)
	case m.Deviations != nil && (len(m.Deviations) != n || !(slices.Min(m.Deviations) > 0)): // also refuses NaN
		return fmt.Errorf("the model needs %d positive deviations or none", n)
	case slices.ContainsFunc(m.Outputs(), Class.hasNonFinite):
		return errors.New("the model's coefficients are not finite")
	case notFinite(m.DivideBy) || notFinite(1/cmp.Or(m.DivideBy, 1)):
		return fmt.Errorf("the model cannot divide its features by %v", m.DivideBy)
	case slices.ContainsFunc(m.Objectives, func(o Objective) bool { return o.Lambda < 0 }):
		return errors.New("the model has a negative lambda")
	case m.Settings.L1 < 0 || notFinite(m.Settings.L1):
		return fmt.Errorf("the model's l1 is %v; it must be finite and not negative", m.Settings.L1)
	}
	if err := cmp.Or(m.checkFields(), m.checkClasses(), checkEffects(m.Effects)); err != nil {
		return err
	}
	for i, p := range m.Front {
		if !m.fitsPoint(p) {
			return fmt.Errorf("point %d of the model's front does not fit its features and objectives", i+1)
		}
		if err := checkEffects(p.Effects); err != nil {
			return err
		}
	}
	return nil
}

// fitsSchema reports whether the schema, if there is one, gives a feature for each coefficient.
func (m *Model) fitsSchema() bool {
	return m.Schema == nil || m.Names().Len() == m.width()
}

// checkFields checks the fields of the schema, if there is one.
func (m *Model) checkFields() error {
	if m.Schema == nil {
		return nil
	}
	if err := m.Schema.CheckFields(); err != nil {
		return fmt.Errorf("the model's %w", err)
	}
	return nil
}

// fitsPoint reports whether a point of the front has the model's features, classes and objectives.
func (m *Model) fitsPoint(p Point) bool {
	sameShape := func(a, b Class) bool { return a.Name == b.Name && len(a.Coefficients) == len(b.Coefficients) }
	return len(p.Coefficients) == len(m.Coefficients) &&
		slices.EqualFunc(p.PerClass, m.PerClass, sameShape) &&
		len(p.Values) == len(m.Objectives) &&
		len(p.Weights) == len(m.Objectives)
}

func (c Class) hasNonFinite() bool {
	return slices.ContainsFunc(c.Coefficients, notFinite) || notFinite(c.Intercept)
}

// checkClasses checks PerClass against the losses and the other coefficients.
func (m *Model) checkClasses() error {
	perClass := len(m.PerClass) > 0
	for _, o := range m.Objectives {
		if loss.Of(o.Loss).PerClass() != perClass {
			return errors.New("a model has coefficients for each class if its loss is softmax, and only then")
		}
	}
	if !perClass {
		return nil
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(m.ClassNames())))
	if len(m.PerClass) < 2 || len(distinct) < len(m.PerClass) {
		return errors.New("a softmax model needs two or more classes, each with a name of its own")
	}
	ragged := slices.ContainsFunc(m.PerClass, func(c Class) bool { return len(c.Coefficients) != m.width() })
	if ragged || len(m.Coefficients) > 0 || m.Intercept != 0 {
		return errors.New("a softmax model needs as many coefficients for each class as for the first, and no coefficient or intercept outside its classes")
	}
	return nil
}

// checkEffects checks the effects of a model or of a point of its front.
func checkEffects(effects []Effect) error {
	for _, e := range effects {
		if e.Effect < 0 || notFinite(e.Effect) {
			return fmt.Errorf("the model's column %q has the effect %v, which is not a standard deviation", e.Name, e.Effect)
		}
	}
	return nil
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
