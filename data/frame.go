package data

import (
	"cmp"
	"fmt"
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
	mayMap, noBytes bool
	view            mapped.View // of the body, if that is a mapped file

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
