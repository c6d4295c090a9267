package encode

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/features"
)

// Schema is data.Schema, which documents the fields.
type Schema struct {
	Named         bool
	First, Width  int
	LIBSVM        bool
	Label, Weight string
	Groups, Drop  []string
	Fields        []Field
	Missing       Policy
	Means         map[string]float64
}

// Field is data.Field.
type Field struct {
	Name   string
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
		return features.Numbered(s.First, s.Width, s.others()...)
	}
	names := make([]string, 0, len(s.Fields))
	for _, f := range s.Fields {
		if len(f.Levels) == 0 {
			names = append(names, f.Name)
		}
		for _, level := range f.Levels {
			names = append(names, f.Name+"="+level)
		}
	}
	return features.Listed(names)
}

// fields yields Fields, or the numbered columns that it stands for.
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

// numbers yields the numbered columns that are features.
func (s *Schema) numbers() iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, field := range s.Fields {
			if number, err := strconv.Atoi(field.Name); err == nil && number >= s.First && number < s.First+s.Width && !yield(number) {
				return
			}
		}
		var others []int
		for _, name := range s.others() {
			if number, err := strconv.Atoi(name); err == nil {
				others = append(others, number)
			}
		}
		for number := s.First; s.Fields == nil && number < s.First+s.Width; number++ {
			if !slices.Contains(others, number) && !yield(number) {
				return
			}
		}
	}
}

// Check refuses a schema that no file could have given.
func (s *Schema) Check() error {
	if s.First < 0 || s.First > 1 || s.Width < 1 || s.Width >= math.MaxInt32 || s.Named && len(s.Fields) == 0 {
		return errors.New("the schema is damaged: its first column, width or fields are impossible")
	}
	return nil
}

// others returns the columns that have a role besides that of a feature.
func (s *Schema) others() []string {
	return slices.Concat([]string{s.Label, s.Weight}, s.Groups, s.Drop)
}

// locate returns the places of the fields among a file's columns, and checks that none is absent.
func (s *Schema) locate(names []string) (places []int, err error) {
	if n := len(names); !s.Named && n != s.Width && (n != s.Width-1 || s.Label == "") {
		return nil, fmt.Errorf("it has %d columns, but the model was fitted on %d without names", n, s.Width)
	}
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name] = i
	}
	var absent []string
	for f := range s.fields() {
		if i, ok := index[f.Name]; ok {
			places = append(places, i)
		} else {
			absent = append(absent, f.Name)
		}
	}
	if absent != nil {
		return nil, fmt.Errorf("it lacks the model's columns %s; its own are %s", cell.List(absent), cell.List(names))
	}
	return places, nil
}
