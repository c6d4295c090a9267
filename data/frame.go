package data

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/mapped"
)

// A frame is a file that has been read but not yet encoded: text columns still
// hold level numbers, and missing numbers are NaN.
type frame struct {
	*Options
	name string
	body
	view mapped.View // of the body, if that is a mapped file

	// fields describes the body's columns; a LIBSVM file has none, since its
	// columns are known by their index alone.
	fields []field
	named  bool // whether the names come from a header
	width  int  // columns in the file, of every role

	labels, groups       *Column
	labelName, groupName string
	dropped              []string

	firstMissing string // where, for the message
}

// A field is one column of the body.
type field struct {
	name   string
	levels []string // nil for numbers
	unused bool
}

// A role is what a file's column is for.
type role uint8

const (
	asFeature role = iota
	asLabel
	asGroup
	ignored
)

func (f *frame) warn(format string, args ...any) {
	if f.Warn != nil {
		f.Warn(f.name + ": " + fmt.Sprintf(format, args...))
	}
}

// numberedNames names n columns by their positions. A file for a schema may lack
// the label column that the schema's file had.
func (f *frame) numberedNames(n int) []string {
	first, gap := 1, ""
	if s := f.Schema; s != nil && !s.Named {
		if first = s.First; n == s.Width-1 && f.Label == "" {
			gap = s.Label
		}
	}
	names := make([]string, 0, n)
	for number := first; len(names) < n; number++ {
		if name := strconv.Itoa(number); name != gap {
			names = append(names, name)
		}
	}
	return names
}

// findColumn resolves a flag's value: a name, a position, or a name in another case.
func findColumn(names []string, flag, wanted string) (int, error) {
	wanted = strings.TrimSpace(wanted)
	if i := slices.Index(names, wanted); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
		return n - 1, nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
		return i, nil
	}
	if len(names) > 0 && names[0] == "1" {
		return 0, fmt.Errorf("%s names the column %q, but the columns have no header and are numbered 1 to %d; if the first row holds names, pass --header yes",
			flag, wanted, len(names))
	}
	return 0, fmt.Errorf("%s names the column %q, but the columns are %s", flag, wanted, list(names))
}

// assignRoles applies the options, and the schema if there is one, to the columns.
func (f *frame) assignRoles(names []string) ([]role, error) {
	if err := f.Limits.checkColumns(uint64(len(names))); err != nil {
		return nil, err
	}
	f.width = len(names)
	roles, flags := make([]role, len(names)), make([]string, len(names))
	label, group := f.Label, f.Group
	if s := f.Schema; s != nil {
		if err := s.selectFeatures(names, roles); err != nil {
			return nil, err
		}
		if !s.Named && len(names) < s.Width {
			f.warn("it has one column fewer than the model was fitted on; taking that to be the label, column %s", s.Label)
		}
		if label == "" && f.LabelFiles == nil && slices.Contains(names, s.Label) {
			label = s.Label
		}
		if group == "" && slices.Contains(names, s.Group) {
			group = s.Group
		}
	}
	claim := func(flag, wanted string, r role) (name string, err error) {
		if wanted == "" {
			return "", nil
		}
		i, err := findColumn(names, flag, wanted)
		switch {
		case err != nil:
			return "", err
		case flags[i] != "" && flags[i] != flag:
			return "", fmt.Errorf("%s and %s both name the column %q", flags[i], flag, names[i])
		case f.Schema != nil && roles[i] == asFeature:
			return "", fmt.Errorf("%s names the column %q, which is one of the model's features", flag, names[i])
		}
		roles[i], flags[i] = r, flag
		return names[i], nil
	}
	var labelErr, groupErr error
	f.labelName, labelErr = claim("--label", label, asLabel)
	f.groupName, groupErr = claim("--group", group, asGroup)
	for _, wanted := range f.Drop {
		name, err := claim("--drop", wanted, ignored)
		if err != nil {
			return nil, err
		}
		f.dropped = append(f.dropped, name)
	}
	return roles, cmp.Or(labelErr, groupErr)
}

// takeArrays makes the frame of a binary file's features and labels.
func (f *frame) takeArrays(x, y *array) error {
	if y != nil && (y.rows != x.rows || y.cols != 1) {
		return fmt.Errorf("it has %d rows, but its labels are %d×%d", x.rows, y.rows, y.cols)
	}
	missing, infinite := f.adopt(x)
	if infinite >= 0 {
		return fmt.Errorf("row %d, column %d is %v; features must be finite", infinite/x.cols+1, infinite%x.cols+1, x.at(infinite))
	}
	if missing >= 0 {
		f.firstMissing = fmt.Sprintf("the NaN in row %d, column %d", missing/x.cols+1, missing%x.cols+1)
	}
	if y != nil {
		f.labels = &Column{Values: y.column(0)}
		if i := slices.IndexFunc(f.labels.Values, func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
			return fmt.Errorf("the label of row %d is %v; labels must be finite", i+1, f.labels.Values[i])
		}
	}
	return f.numberColumns(x.cols)
}

// numberColumns gives roles to the columns of a body without names, and copies out
// the label and the group.
func (f *frame) numberColumns(cols int) error {
	if len(f.Text) > 0 {
		return fmt.Errorf("--text applies to tables, and this file holds only numbers")
	}
	names := f.numberedNames(cols)
	roles, err := f.assignRoles(names)
	if err != nil {
		return err
	}
	for j, r := range roles {
		f.fields = append(f.fields, field{name: names[j], unused: r != asFeature})
		switch r {
		case asLabel:
			f.labels = &Column{Values: f.column(j)}
		case asGroup:
			err = f.takeGroups(j)
		}
	}
	return err
}

// takeGroups copies the groups out of the body.
func (f *frame) takeGroups(column int) error {
	f.groups = &Column{Values: f.column(column)}
	if i := slices.IndexFunc(f.groups.Values, math.IsNaN); i >= 0 {
		return fmt.Errorf("the group of row %d is NaN", i+1)
	}
	return nil
}
