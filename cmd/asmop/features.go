package main

import (
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/model"
)

// featureNames returns the same as m.Features, without a string for each feature that is only numbered.
func featureNames(m *model.Model) features.Names {
	switch s := m.Schema; {
	case s == nil:
		return features.Numbered(1, len(m.Outputs()[0].Coefficients))
	case s.Fields != nil:
		return features.Listed(s.Features())
	default:
		return features.Unnamed(s.First, s.Width, s.Label, s.Weight, s.GroupColumns(), s.Drop)
	}
}

// columnsOf divides a model's features into the columns of its file.
func columnsOf(m *model.Model) (columns features.Columns) {
	if m.Schema == nil || m.Schema.Fields == nil {
		return features.OneEach(featureNames(m))
	}
	for _, field := range m.Schema.Fields {
		columns.Add(field.Name, len(field.Levels), m.Schema.Vectors)
	}
	return columns
}
