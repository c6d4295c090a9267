package model

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/model/export"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/sys/safefile"
)

// Export writes the model for other programs, in the format that the path ends in. A .onnx file
// takes a table's columns, and a .npz file holds the attributes of a scikit-learn estimator.
// The file is replaced whole or not at all. docs/export.md describes both.
func (m *Model) Export(path string) error {
	write, err := export.FormatOf(path)
	if err != nil {
		return err
	}
	exported, err := m.exported()
	if err != nil {
		return fmt.Errorf("cannot export to %s: %w", path, err)
	}
	return safefile.Write(path, func(w io.Writer) error { return write(exported, w) })
}

// exported returns what an exported file says of the model.
func (m *Model) exported() (*export.Model, error) {
	if err := m.check(); err != nil {
		return nil, err
	}
	e := &export.Model{Head: m.saved().Head()}
	if err := e.Head.CheckOneResponse(); err != nil {
		return nil, err
	}
	for _, output := range m.scaledOutputs() {
		if j := vec.FirstNonFinite(output.Coefficients); j >= 0 {
			return nil, fmt.Errorf("the coefficient of %q overflows when it is divided by %v", m.names().At(j), m.DivideBy)
		}
		e.Coefficients = append(e.Coefficients, output.Coefficients)
		e.Intercepts = append(e.Intercepts, output.Intercept)
	}
	s := m.Schema
	if s == nil {
		return e, nil
	}
	e.TextClasses = s.TextLabels
	e.Means = m.featureMeans()
	isText := func(f data.Field) bool { return len(f.Levels) > 0 }
	if s.Named || slices.ContainsFunc(s.Fields, isText) {
		e.Features = m.Features()
		e.Vectors = s.Vectors
		e.Columns = schema.Of(s).Fields
	}
	return e, nil
}

// featureMeans returns what fills a gap in each feature, or NaN if nothing does. It returns nil
// unless the model was fitted with means.
func (m *Model) featureMeans() []float64 {
	if m.Schema.Missing != data.MissingMean {
		return nil
	}
	names := m.names()
	means := slices.Repeat([]float64{math.NaN()}, names.Len())
	for j := range means {
		if mean, ok := m.Schema.Means[names.At(j)]; ok {
			means[j] = mean
		}
	}
	return means
}
