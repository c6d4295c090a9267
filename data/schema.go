package data

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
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
	// LIBSVM says that the file was in that format. A later file may then have fewer or
	// more columns than Width.
	LIBSVM bool `json:"libsvm,omitempty"`
	// Arrays names the arrays of a .npz file that held the columns, unless that was X.
	Arrays []string `json:"arrays,omitempty"`

	// Label, Group, Weight and Drop name the columns of those roles, if any. Groups is
	// used in place of Group if there are several group columns, or if the only one is also
	// the label or a feature.
	Label  string   `json:"label,omitempty"`
	Group  string   `json:"group,omitempty"`
	Groups []string `json:"groups,omitempty"`
	Weight string   `json:"weight,omitempty"`
	Drop   []string `json:"drop,omitempty"`
	// Fields are the columns that give features. If nil, they are all the
	// numbered columns that have no other role.
	Fields []Field `json:"fields,omitempty"`
	// Vectors gives the length of each column of lists that has features, by its name. The
	// elements of the vector x are the fields x[1], x[2] and so on.
	Vectors map[string]int `json:"vectors,omitempty"`
	// TextLabels says that labels are taken as they are written, so that 01 and 1 are two
	// classes and NA is a third. It is set if a file typed such labels as text.
	TextLabels bool `json:"text_labels,omitempty"`

	// Missing is how missing numbers were treated. Under MissingMean, Means holds
	// the value that replaces them in each column, by column name.
	Missing Missing            `json:"missing,omitempty"`
	Means   map[string]float64 `json:"means,omitempty"`
}

// A Field is a column that gives features: an indicator for each of its Levels if it holds text,
// and otherwise one number.
type Field struct {
	Name string `json:"name"`
	// Kind is empty in a schema that was saved without kinds. The column is then text if it has
	// levels, and otherwise takes only plain numbers.
	Kind Kind `json:"kind,omitempty"`
	// Unit is the currency or percent sign that the column's numbers had, if any.
	Unit   string   `json:"unit,omitempty"`
	Levels []string `json:"levels,omitempty"`
}

// A Kind is what a column's values mean. A later file may write them in any way, but not as another
// kind, except that booleans and the numbers 0 and 1 stand for each other.
type Kind string

// The kinds.
const (
	KindNumber   Kind = "number"
	KindBoolean  Kind = "boolean"  // false is 0, and true is 1
	KindTime     Kind = "time"     // days since 1970 began, in UTC
	KindDuration Kind = "duration" // days
	KindText     Kind = "text"
)

func (f Field) internal() encode.Field {
	return encode.Field{Name: f.Name, Kind: cell.Kind(f.Kind), Unit: f.Unit, Levels: f.Levels}
}

func fieldOf(f encode.Field) Field {
	return Field{Name: f.Name, Kind: Kind(f.Kind), Unit: f.Unit, Levels: f.Levels}
}

// Features returns the features' names. An indicator's is column=level.
func (s *Schema) Features() []string { return s.internal().Features() }

// GroupColumns returns the names in Group or Groups.
func (s *Schema) GroupColumns() []string {
	if s.Group != "" {
		return []string{s.Group}
	}
	return s.Groups
}

// internal returns the schema as the encoder takes it. Nil gives nil.
func (s *Schema) internal() *encode.Schema {
	if s == nil {
		return nil
	}
	return &encode.Schema{
		Named:      s.Named,
		First:      s.First,
		Width:      s.Width,
		LIBSVM:     s.LIBSVM,
		Arrays:     s.Arrays,
		Label:      s.Label,
		Groups:     s.GroupColumns(),
		Weight:     s.Weight,
		Drop:       s.Drop,
		Fields:     vec.Map(s.Fields, Field.internal),
		Vectors:    s.Vectors,
		TextLabels: s.TextLabels,
		Missing:    encode.Policy(s.Missing),
		Means:      s.Means,
	}
}

// schemaOf returns the public form of a schema that the encoder has learned.
func schemaOf(e *encode.Schema) *Schema {
	s := &Schema{
		Named:      e.Named,
		First:      e.First,
		Width:      e.Width,
		LIBSVM:     e.LIBSVM,
		Arrays:     e.Arrays,
		Label:      e.Label,
		Groups:     e.Groups,
		Weight:     e.Weight,
		Drop:       e.Drop,
		Fields:     vec.Map(e.Fields, fieldOf),
		Vectors:    e.Vectors,
		TextLabels: e.TextLabels,
		Missing:    Missing(e.Missing),
		Means:      e.Means,
	}
	if len(e.Groups) == 1 {
		group := e.Groups[0]
		isLabel := group == cmp.Or(e.Label, encode.OwnLabel)
		isFeature := slices.ContainsFunc(s.Fields, func(f Field) bool { return f.Name == group })
		if !isLabel && !isFeature {
			s.Group = group
			s.Groups = nil
		}
	}
	return s
}
