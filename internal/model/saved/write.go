package saved

import (
	"cmp"
	"io"
	"slices"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/jsonfill"
	"github.com/asmop-go/asmop/internal/sys/absent"
)

// Write writes the model as JSON.
func (m *Model) Write(w io.Writer) error {
	if err := cmp.Or(absent.Writer(w), m.Check()); err != nil {
		return err
	}
	outline, arrays := m.outline()
	return jsonfill.Write(w, outline, " ", arrays...)
}

// outline returns the document without the contents of the arrays that have an element for
// each feature, and those arrays in the document's order. Package jsonfill says why.
func (m *Model) outline() (file, []jsonfill.Array) {
	version, names := m.version(), m.Names()
	used := m.usedFeatures()
	if used != nil {
		version = max(version, 4)
		names = names.Pick(used)
		m = m.thinned(used)
	}
	var arrays []jsonfill.Array
	// takeCoefficients queues some coefficients, and returns their placeholder.
	takeCoefficients := func(coefficients []float64) []float64 {
		arrays = append(arrays, jsonfill.Numbers(coefficientsKey, coefficients))
		return []float64{}
	}
	takeClasses := func(classes []Class) []Class {
		classes = slices.Clone(classes)
		for k, class := range classes {
			classes[k].Coefficients = takeCoefficients(class.Coefficients)
		}
		return classes
	}

	fields := *m
	fields.PerClass = takeClasses(m.PerClass)
	if m.Deviations != nil {
		fields.Deviations = m.Deviations[:1] // an empty placeholder would be omitted
		arrays = append(arrays, jsonfill.Numbers("deviations", m.Deviations))
	}
	fields.Front = slices.Clone(m.Front)
	for i, p := range m.Front {
		fields.Front[i].Coefficients = takeCoefficients(p.Coefficients)
		fields.Front[i].PerClass = takeClasses(p.PerClass)
	}
	arrays = append(arrays, m.namedCoefficients(names))
	return file{
		header:       header{Format: formatName, Version: version},
		Model:        &fields,
		Intercept:    &m.Intercept,
		Used:         used,
		Coefficients: []coefficient{},
	}, arrays
}

// namedCoefficients returns the array of file.Coefficients, indented as encoding/json would.
func (m *Model) namedCoefficients(names features.Names) jsonfill.Array {
	appendOne := func(text []byte, j int) []byte {
		text = append(text, "{\n   \"name\": "...)
		text = names.AppendJSON(text, j)
		text = append(text, ",\n   \"value\": "...)
		text = jsonfill.AppendNumber(text, m.Coefficients[j])
		return append(text, "\n  }"...)
	}
	return jsonfill.Array{Key: coefficientsKey, Len: len(m.Coefficients), Append: appendOne}
}
