package encode

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Schema is data.Schema, which documents the fields.
type Schema struct {
	Named         bool
	First, Width  int
	LIBSVM        bool
	Label, Weight string
	Groups, Drop  []string
	Arrays        []string
	Fields        []Field
	Vectors       map[string]int
	TextLabels    bool
	Missing       Policy
	Means         map[string]float64
}

// Field is data.Field.
type Field struct {
	Name   string
	Kind   cell.Kind
	Unit   string
	Levels []string
}

// Policy is data.Missing.
type Policy string

// What to do about missing numbers.
const (
	Refuse   Policy = ""
	DropRows Policy = "drop"
	UseMeans Policy = "mean"
)

// Features returns the features' names. An indicator's is column=level.
func (s *Schema) Features() []string { return s.Names().Strings() }

// Names returns the same names, without a string for each if they are only numbers.
func (s *Schema) Names() features.Names {
	if s.Fields == nil {
		return features.Numbered(s.First, s.Width, s.roleColumns()...)
	}
	names := make([]string, 0, len(s.Fields))
	for _, f := range s.Fields {
		names = features.AppendColumn(names, f.Name, f.Levels)
	}
	return features.Listed(names)
}

// fields yields the schema's fields. If Fields is nil, they are the numbered columns that have
// no other role.
func (s *Schema) fields() iter.Seq[Field] {
	if s.Fields != nil {
		return slices.Values(s.Fields)
	}
	return func(yield func(Field) bool) {
		for number := range s.numbers() {
			if !yield(Field{Name: strconv.Itoa(number)}) {
				return
			}
		}
	}
}

// fieldNames returns the names of the schema's fields.
func (s *Schema) fieldNames() features.Names {
	if s.Fields == nil && !s.Named {
		return s.Names()
	}
	names := make([]string, len(s.Fields))
	for j, field := range s.Fields {
		names[j] = field.Name
	}
	return features.Listed(names)
}

// numbers yields the numbers of the columns that are features, for a schema without names.
func (s *Schema) numbers() iter.Seq[int] {
	end := s.First + s.Width
	return func(yield func(int) bool) {
		if s.Fields != nil {
			for _, field := range s.Fields {
				number, err := strconv.Atoi(field.Name)
				if err != nil || number < s.First || number >= end {
					continue
				}
				if !yield(number) {
					return
				}
			}
			return
		}
		var excluded []int
		for _, name := range s.roleColumns() {
			if number, err := strconv.Atoi(name); err == nil {
				excluded = append(excluded, number)
			}
		}
		for number := s.First; number < end; number++ {
			if !slices.Contains(excluded, number) && !yield(number) {
				return
			}
		}
	}
}

// Check refuses a schema that cannot have been learned from any file, such as one from a
// damaged model.
func (s *Schema) Check() error {
	if s.First < 0 || s.First > 1 || s.Width < 1 || s.Width >= math.MaxInt32 || s.Named && len(s.Fields) == 0 {
		return errors.New("the schema is damaged: its first column, width or fields are impossible")
	}
	for _, field := range s.Fields {
		if err := field.Kind.Check(len(field.Levels) > 0); err != nil {
			return fmt.Errorf("the schema is damaged: the column %q %w", field.Name, err)
		}
	}
	return nil
}

// roleColumns returns the names of the label, the weight, the groups and the dropped columns.
// The first two are "" if there is no such column.
func (s *Schema) roleColumns() []string {
	return slices.Concat([]string{s.Label, s.Weight}, s.Groups, s.Drop)
}

// takesIndices reports whether a LIBSVM file can be read under the schema: whether its columns
// are only numbers, and are known by their positions.
func (s *Schema) takesIndices() bool {
	hasLabelColumn := !s.LIBSVM && s.Label != ""
	isNoNumber := func(f Field) bool { return !f.measure().TakesPlainNumbers() }
	return !s.Named && !hasLabelColumn && !slices.ContainsFunc(s.Fields, isNoNumber)
}

// fitsWidth reports whether n columns without names are as many as the schema's, with or without
// the label.
func (s *Schema) fitsWidth(n int) bool { return n == s.Width || n == s.Width-1 && s.Label != "" }

// locate returns the index in names of each of the schema's fields. It is an error if one is
// absent, or if a vector has another length.
func (s *Schema) locate(names features.Names) (places []int32, err error) {
	if err := s.checkVectors(names.Stored()); err != nil {
		return nil, err
	}
	places = make([]int32, 0, min(s.Width, names.Len()))
	var absent []string
	if s.Fields == nil && names.Stored() == nil { // there may be millions, so no number is spelt
		for number := range s.numbers() {
			if j, ok := names.FindNumber(number); ok {
				places = append(places, int32(j))
			} else {
				absent = append(absent, strconv.Itoa(number))
			}
		}
	} else {
		find := newFinder(names)
		for f := range s.fields() {
			if j, ok := find(f.Name); ok {
				places = append(places, int32(j))
			} else {
				absent = append(absent, f.Name)
			}
		}
	}
	if absent != nil {
		return nil, fmt.Errorf("it lacks the model's columns %s; its own are %s", cell.List(absent), listNames(names))
	}
	return places, nil
}
