// Package schema says how a file's columns become a model's features, and what those are called.
// The encoder learns and applies a schema, a model's file holds it, and the scorer follows it.
//
// Package data declares the same types for programs, and documents their attributes. A new
// attribute is declared there and here, and the module does not compile until the two agree.
package schema

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/asmop-go/asmop/internal/text/cell"
)

// Schema is data.Schema.
type Schema schemaLayout[Field, Missing]

// Field is data.Field.
type Field fieldLayout[cell.Kind]

// schemaLayout is the struct of both Schema and data.Schema, each with its own package's types for
// a field and for Missing. Its order and tags are those of a model's file.
type schemaLayout[F any, M ~string] = struct {
	Named      bool               `json:"named"`
	First      int                `json:"first"`
	Width      int                `json:"width"`
	LIBSVM     bool               `json:"libsvm,omitempty"`
	Arrays     []string           `json:"arrays,omitempty"`
	Label      string             `json:"label,omitempty"`
	Group      string             `json:"group,omitempty"`
	Groups     []string           `json:"groups,omitempty"`
	Weight     string             `json:"weight,omitempty"`
	Drop       []string           `json:"drop,omitempty"`
	Fields     []F                `json:"fields,omitempty"`
	Vectors    map[string]int     `json:"vectors,omitempty"`
	TextLabels bool               `json:"text_labels,omitempty"`
	Missing    M                  `json:"missing,omitempty"`
	Means      map[string]float64 `json:"means,omitempty"`
}

// fieldLayout is the struct of both Field and data.Field, each with its own type for a kind.
type fieldLayout[K ~string] = struct {
	Name   string   `json:"name"`
	Kind   K        `json:"kind,omitempty"`
	Unit   string   `json:"unit,omitempty"`
	Levels []string `json:"levels,omitempty"`
}

// Of returns a *data.Schema as a *Schema, without copying it. Nil gives nil. The constraints admit
// only a type that differs from Schema in the names of its string types, so the conversion is safe.
func Of[S ~schemaLayout[F, M], F ~fieldLayout[K], K, M ~string](public *S) *Schema {
	return (*Schema)(unsafe.Pointer(public))
}

// As is the inverse of [Of]. It is called as As[data.Schema](s).
func As[S ~schemaLayout[F, M], F ~fieldLayout[K], K, M ~string](s *Schema) *S {
	return (*S)(unsafe.Pointer(s))
}

// Missing is data.Missing.
type Missing string

// What to do about missing numbers.
const (
	MissingError Missing = ""
	MissingDrop  Missing = "drop"
	MissingMean  Missing = "mean"
)

// Check refuses a schema that cannot have been learned from any file, such as one from a
// damaged model.
func (s *Schema) Check() error {
	if s.First < 0 || s.First > 1 || s.Width < 1 || s.Width >= math.MaxInt32 || s.Named && len(s.Fields) == 0 {
		return errors.New("the schema is damaged: its first column, width or fields are impossible")
	}
	if err := s.CheckFields(); err != nil {
		return fmt.Errorf("the schema is damaged: the %w", err)
	}
	return nil
}

// CheckFields refuses a field whose attributes do not go together. The error starts with the
// word "column", for the caller to say whose it is.
func (s *Schema) CheckFields() error {
	for _, field := range s.Fields {
		if err := field.Kind.Check(field.IsText()); err != nil {
			return fmt.Errorf("column %q %w", field.Name, err)
		}
	}
	return nil
}

// GroupColumns returns the names in Group or Groups.
func (s *Schema) GroupColumns() []string {
	if s.Group != "" {
		return []string{s.Group}
	}
	return s.Groups
}

// RoleColumns returns the names of the label, the weight, the groups and the dropped columns.
// Some may be "".
func (s *Schema) RoleColumns() []string {
	return slices.Concat([]string{s.Label, s.Weight, s.Group}, s.Groups, s.Drop)
}

// IsText reports whether the field's cells are matched with its levels.
func (f Field) IsText() bool { return len(f.Levels) > 0 }

// Measure returns how the field's cells become numbers, or the kind Text.
func (f Field) Measure() cell.Measure {
	if f.IsText() {
		return cell.Measure{Kind: cell.Text}
	}
	return cell.Measure{Kind: f.Kind, Unit: f.Unit}
}
