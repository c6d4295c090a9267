package data

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/encode"
	"github.com/asmop-go/asmop/data/internal/format/structs"
	"github.com/asmop-go/asmop/internal/model/gostruct"
)

// FromStructs returns a set with a row for each struct, as [Load] would for a file of the same table.
// T is a struct or a pointer to one. The values are copied. score.Bind scores the same structs.
//
// Each exported field is a column. Its tag may give the column's name, and then options:
//
//	Age    float64 `asmop:"age"`
//	Zip    int     `asmop:"zip,text"` // levels, as under Options.Text
//	Region string  `asmop:",group"`   // several groups are combined
//	Hours  float64 `asmop:",weight"`
//	Paid   bool    `asmop:"paid,label"`
//	ID     string  `asmop:"-"`        // not a column
//
// Numbers, bools, [time.Time] and [time.Duration] are columns of those kinds. A string is text, unless
// the column holds ISO dates. An array or a slice of numbers is a vector, and has the same length in
// every row. A field may be a pointer to any of these. A nil pointer or slice, NaN and the zero time
// are missing values; see Options.Missing. In a text column, nil is the empty level.
//
// The fields of an embedded struct count as the outer one's, and hide each other as in encoding/json.
// Where that would drop two fields of one name, and for a field of any other type, it is an error.
//
// The options may give roles too, but none that a tag gives. Those about a file's layout have no
// effect. Errors count rows from 1, as a file's do.
func FromStructs[T any](rows []T, opts Options) (*Set, error) {
	const name = "data" // as for the other sets from memory
	fields, err := gostruct.Fields(reflect.TypeFor[T]())
	if err == nil {
		err = opts.takeRoles(fields)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	l, err := newLoader([]string{name}, opts)
	if err != nil {
		return nil, err
	}
	f := l.newFile(name)
	t, err := structs.Read(rows, fields, f.Select, l.encoder.Limits)
	if err := l.take(f, t, err); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if f.Rows > 0 {
		if err := l.readCompanions(f, 0); err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	sets, err := l.encode([]*encode.File{f})
	if err != nil {
		return nil, err
	}
	return sets[0], nil
}

// takeRoles adds to the options the roles that the fields' tags give.
func (o *Options) takeRoles(fields []gostruct.Field) error {
	var labels, groups, weights []string
	for _, f := range fields {
		if f.IsLabel {
			labels = append(labels, f.Name)
		}
		if f.IsGroup {
			groups = append(groups, f.Name)
		}
		if f.IsWeight {
			weights = append(weights, f.Name)
		}
		if f.IsText {
			o.Text = append(slices.Clip(o.Text), f.Name)
		}
	}
	switch {
	case len(labels) > 1:
		return fmt.Errorf("the columns %q and %q are both tagged as the label", labels[0], labels[1])
	case len(weights) > 1:
		return fmt.Errorf("the columns %q and %q are both tagged as the weight", weights[0], weights[1])
	}
	return errors.Join(setRole(&o.Label, "Label", labels), setRole(&o.Group, "Group", groups), setRole(&o.Weight, "Weight", weights))
}

// setRole sets the named option to the columns that are tagged with its role, if there are any.
func setRole(option *string, name string, tagged []string) error {
	list := strings.Join(tagged, ",")
	switch {
	case list == "":
	case *option != "" && *option != list:
		return fmt.Errorf("the option %s is %q, but a tag gives that role to %q", name, *option, list)
	default:
		*option = list
	}
	return nil
}
