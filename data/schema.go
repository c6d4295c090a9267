package data

import "github.com/asmop-go/asmop/internal/model/schema"

// Schema and Field must have the layout of their namesakes in package schema, which holds their rules.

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

// Features returns the features' names. An indicator's is column=level.
func (s *Schema) Features() []string { return schema.Of(s).Names().Strings() }

// GroupColumns returns the names in Group or Groups.
func (s *Schema) GroupColumns() []string { return schema.Of(s).GroupColumns() }
