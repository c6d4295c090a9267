package schema

import (
	"iter"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file says which features a schema gives: how many for each field, and under which names.

// Indicators returns a name for each of the field's indicators, of which at most one is set in a
// row. A field without any gives one number. The widths and names of all features follow from this.
func (f Field) Indicators() []string { return f.Levels }

// Width returns the number of the field's features.
func (f Field) Width() int { return max(1, len(f.Indicators())) }

// FeatureName returns the name of the feature that one of the field's indicators is.
func (f Field) FeatureName(indicator string) string { return f.Name + "=" + indicator }

// OrNumbered returns s. If that is nil, it returns the schema that a model of so many features has
// in effect, which numbers them from 1.
func (s *Schema) OrNumbered(width int) *Schema {
	if s == nil {
		return &Schema{First: 1, Width: width}
	}
	return s
}

// Names returns the features' names.
func (s *Schema) Names() features.Names {
	if s.Fields == nil {
		return features.Numbered(s.First, s.Width, s.RoleColumns()...)
	}
	names := make([]string, 0, len(s.Fields))
	for _, field := range s.Fields {
		indicators := field.Indicators()
		if len(indicators) == 0 {
			names = append(names, field.Name)
		}
		for _, indicator := range indicators {
			names = append(names, field.FeatureName(indicator))
		}
	}
	return features.Listed(names)
}

// Columns divides the features into the columns of the file. The elements of a vector are one column.
func (s *Schema) Columns() (columns features.Columns) {
	if s.Fields == nil {
		return features.OneEach(s.Names())
	}
	for _, field := range s.Fields {
		switch vector, _, isElement := cell.SplitElement(field.Name); {
		case isElement && s.Vectors[vector] > 0:
			columns.Add(vector, features.Vector, field.Width())
		case len(field.Indicators()) > 0:
			columns.Add(field.Name, features.Text, field.Width())
		default:
			columns.Add(field.Name, features.Number, field.Width())
		}
	}
	return columns
}

// AllFields yields the schema's fields. If Fields is nil, they are the numbered columns that have
// no other role.
func (s *Schema) AllFields() iter.Seq[Field] {
	if s.Fields != nil {
		return slices.Values(s.Fields)
	}
	return func(yield func(Field) bool) {
		for number := range s.FieldNumbers() {
			if !yield(Field{Name: strconv.Itoa(number)}) {
				return
			}
		}
	}
}

// FieldNames returns the names of the schema's fields.
func (s *Schema) FieldNames() features.Names {
	if s.Fields == nil && !s.Named {
		return s.Names()
	}
	names := make([]string, len(s.Fields))
	for j, field := range s.Fields {
		names[j] = field.Name
	}
	return features.Listed(names)
}

// FieldNumbers yields the numbers of the columns that are fields, for a schema without names.
func (s *Schema) FieldNumbers() iter.Seq[int] {
	if s.Fields == nil {
		return s.Names().Numbers()
	}
	return func(yield func(int) bool) {
		for _, field := range s.Fields {
			number, err := strconv.Atoi(field.Name)
			if err != nil || number < s.First || number >= s.First+s.Width {
				continue
			}
			if !yield(number) {
				return
			}
		}
	}
}
