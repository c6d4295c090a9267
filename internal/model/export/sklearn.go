package export

import (
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/loss"
)

// writeNPZ writes the attributes of a fitted scikit-learn estimator, and the name of its class.
func (m *Model) writeNPZ(w io.Writer) error {
	estimator := m.estimator()
	arrays := []array{
		textArray("estimator_name", []string{estimator}),
		numberArray("n_features_in_", []int64{int64(m.width())}),
	}
	coefficients, intercepts := m.Coefficients, m.Intercepts
	if len(intercepts) == 2 {
		// scikit-learn has one score for two classes: the lead of the second over the first.
		coefficients = [][]float64{floats.SubTo(make([]float64, m.width()), coefficients[1], coefficients[0])}
		intercepts = []float64{intercepts[1] - intercepts[0]}
	}
	if m.Head.Classes == nil {
		arrays = append(arrays,
			numberArray("coef_", coefficients[0], m.width()),
			numberArray("intercept_", intercepts))
	} else {
		arrays = append(arrays,
			numberArray("coef_", slices.Concat(coefficients...), len(coefficients), m.width()),
			numberArray("intercept_", intercepts, len(intercepts)),
			m.classArray())
	}
	// An estimator that has names warns of every matrix without them, so a matrix's model has none.
	if m.Columns != nil {
		arrays = append(arrays, textArray("feature_names_in_", m.Features, m.width()))
	}
	means := m.Means
	if means == nil {
		means = slices.Repeat([]float64{math.NaN()}, m.width())
	}
	return writeArrays(w, append(arrays, numberArray("fill_values_", means, m.width())))
}

// estimator returns the class in sklearn.linear_model that predicts as the model does.
func (m *Model) estimator() string {
	if m.Head.Loss.Response == loss.IdentityResponse && m.Head.Pairs != nil {
		return "RidgeClassifier"
	}
	return m.Head.Loss.Estimator
}

// classArray returns the classes as integers if all are, as Python reads such labels, and otherwise as text.
func (m *Model) classArray() array {
	classes := m.Head.Classes
	numbers := make([]int64, len(classes))
	for k, class := range classes {
		number, err := strconv.ParseInt(class, 10, 64)
		if err != nil || m.TextClasses || strconv.FormatInt(number, 10) != class {
			return textArray("classes_", classes, len(classes))
		}
		numbers[k] = number
	}
	return numberArray("classes_", numbers, len(classes))
}
