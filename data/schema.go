package data

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/limit"
)

// A Schema says how a file's columns become features. A model keeps the one it
// was fitted with, so that later files are encoded alike. Schemas come from [Load];
// the zero value is not usable.
type Schema struct {
	// Named says that columns are matched by their header. Otherwise their names
	// are the numbers from First on, and the file has Width columns, the label,
	// the group and dropped ones included.
	Named bool `json:"named"`
	First int  `json:"first"`
	Width int  `json:"width"`
	// LIBSVM says that the file was in that format, and may be narrower or wider.
	LIBSVM bool `json:"libsvm,omitempty"`

	// Label, Group and Drop name the columns that are no features, if any.
	Label string   `json:"label,omitempty"`
	Group string   `json:"group,omitempty"`
	Drop  []string `json:"drop,omitempty"`
	// Fields are the columns that give features. If nil, they are all the
	// numbered columns but the label, the group and the dropped ones.
	Fields []Field `json:"fields,omitempty"`

	// Missing is how missing numbers were treated. Under MissingMean, Means holds
	// what stands in for them, by column name.
	Missing Missing            `json:"missing,omitempty"`
	Means   map[string]float64 `json:"means,omitempty"`
}

// A Field is a column that gives one feature, or if it has Levels an indicator for each.
type Field struct {
	Name   string   `json:"name"`
	Levels []string `json:"levels,omitempty"`
}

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

func (s *Schema) check() error {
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
		return fmt.Errorf("it lacks the model's columns %s; its own are %s", list(absent), list(names))
	}
	return nil
}
