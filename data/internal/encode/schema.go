package encode

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// Schema is data.Schema, which documents the fields.
type Schema struct {
	Named        bool
	First, Width int
	LIBSVM       bool
	Label, Group string
	Drop         []string
	Fields       []Field
	Missing      Policy
	Means        map[string]float64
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
func (s *Schema) Features() []string {
	room := len(s.Fields)
	if s.Fields == nil {
		room = min(max(s.Width, 0), limit.Columns)
	}
	names := make([]string, 0, room)
	for f := range s.fields() {
		if len(f.Levels) == 0 {
			names = append(names, f.Name)
		}
		for _, level := range f.Levels {
			names = append(names, f.Name+"="+level)
		}
	}
	return names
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
		var others []int
		for _, name := range append([]string{s.Label, s.Group}, s.Drop...) {
			if number, err := strconv.Atoi(name); err == nil {
				others = append(others, number)
			}
		}
		for number := s.First; number < s.First+s.Width; number++ {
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

// selectFeatures ignores the columns that the schema does not use, and checks that
// none is absent.
func (s *Schema) selectFeatures(names []string, roles []role) error {
	if n := len(names); !s.Named && n != s.Width && (n != s.Width-1 || s.Label == "") {
		return fmt.Errorf("it has %d columns, but the model was fitted on %d without names", n, s.Width)
	}
	index := make(map[string]int, len(names))
	for i, name := range names {
		index[name], roles[i] = i, ignored
	}
	var absent []string
	for f := range s.fields() {
		if i, ok := index[f.Name]; ok {
			roles[i] = asFeature
		} else {
			absent = append(absent, f.Name)
		}
	}
	if absent != nil {
		return fmt.Errorf("it lacks the model's columns %s; its own are %s", cell.List(absent), cell.List(names))
	}
	return nil
}
