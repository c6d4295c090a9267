package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/cell"
)

// Roles name the columns that are not plain features, as data.Options does.
type Roles struct {
	Label, Group string
	Drop, Text   []string
	// OwnLabels says that the labels come from elsewhere.
	OwnLabels bool
}

// A role is what a file's column is for.
type role uint8

const (
	asFeature role = iota
	asLabel
	asGroup
	ignored
)

// numberedNames names n columns by their positions. A file for a schema may lack
// the label column that the schema's file had.
func (f *File) numberedNames(n int) []string {
	first, gap := 1, ""
	if s := f.schema; s != nil && !s.Named {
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
	return 0, fmt.Errorf("%s names the column %q, but the columns are %s", flag, wanted, cell.List(names))
}

// assignRoles applies the options, and the schema if there is one, to the columns.
func (f *File) assignRoles(names []string) ([]role, error) {
	if err := f.limits.CheckColumns(uint64(len(names))); err != nil {
		return nil, err
	}
	f.width = len(names)
	roles, flags := make([]role, len(names)), make([]string, len(names))
	label, group := f.Label, f.Group
	if s := f.schema; s != nil {
		if err := s.selectFeatures(names, roles); err != nil {
			return nil, err
		}
		if !s.Named && len(names) < s.Width {
			f.warn("it has one column fewer than the model was fitted on; taking that to be the label, column %s", s.Label)
		}
		if label == "" && !f.OwnLabels && slices.Contains(names, s.Label) {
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
		case f.schema != nil && roles[i] == asFeature:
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

// headerNames names every column, and each differently.
func (f *File) headerNames(cells []string) []string {
	names, taken := make([]string, len(cells)), map[string]bool{}
	for j, value := range cells {
		names[j] = cmp.Or(value, fmt.Sprint("column ", j+1))
		for n := 2; taken[names[j]]; n++ {
			names[j] = fmt.Sprintf("%s.%d", value, max(n, j+1))
		}
		if taken[names[j]] = true; value != "" && names[j] != value {
			f.warn("column %d repeats the name %q, and is called %q", j+1, value, names[j])
		}
	}
	return names
}
