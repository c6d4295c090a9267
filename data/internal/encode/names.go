package encode

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// numberedNames names n columns by their positions. If the file is one column narrower than
// its schema, the absent column is taken to be the label, and its number is skipped. If the
// schema has just one vector, the columns are its elements.
func (f *File) numberedNames(n int) (features.Names, error) {
	s := f.schema
	switch {
	case s == nil:
		return features.Numbered(1, n), nil
	case s.Named:
		return namesAsVector(s, n)
	case n == s.Width-1 && f.Label == "" && features.Numbered(s.First, s.Width).Index(s.Label) >= 0:
		return features.Numbered(s.First, s.Width, s.Label), nil
	}
	return features.Numbered(s.First, n), nil
}

// listNames lists names for a message.
func listNames(names features.Names) string {
	const mostSpelt = 40
	if names.Stored() == nil && names.Len() > mostSpelt {
		return fmt.Sprintf("%q to %q", names.At(0), names.At(names.Len()-1))
	}
	return cell.List(names.Strings())
}

// newFinder returns a function that gives the index of a name among distinct ones. Columns nearly
// always come in the same order, so it tries the name after the last one found, and makes a map
// only if that fails.
func newFinder(names features.Names) func(name string) (j int, ok bool) {
	find := sync.OnceValue(names.Finder)
	next := 0
	return func(name string) (j int, ok bool) {
		j, ok = next, next < names.Len() && names.At(next) == name
		if !ok {
			j, ok = find()(name)
		}
		if ok {
			next = j + 1
		}
		return j, ok
	}
}

// headerNames returns a distinct name for each cell of a header. An empty third cell is called
// "column 3", and one that repeats the name x is called "x.3".
func (f *File) headerNames(cells []string) []string {
	names := make([]string, len(cells))
	taken := make(map[string]bool, len(cells))
	for j, value := range cells {
		names[j] = value
		if value == "" {
			names[j] = fmt.Sprint("column ", j+1)
		}
		for n := 2; taken[names[j]]; n++ {
			names[j] = fmt.Sprintf("%s.%d", value, max(n, j+1))
		}
		taken[names[j]] = true
		if value != "" && names[j] != value {
			f.warn("column %d repeats the name %q, and is called %q", j+1, value, names[j])
		}
	}
	return names
}

// findColumn returns the index of the column that a flag names. It tries wanted as an exact
// name, then as a position from 1, and then as a name in another letter case.
func findColumn(names features.Names, flag, wanted string) (int, error) {
	wanted = strings.TrimSpace(wanted)
	if i := names.Index(wanted); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= names.Len() {
		return n - 1, nil
	}
	if i := slices.IndexFunc(names.Stored(), func(name string) bool { return strings.EqualFold(name, wanted) }); i >= 0 {
		return i, nil
	}
	if names.Len() > 0 && names.At(0) == "1" {
		return 0, fmt.Errorf("%s names the column %q, but the columns have no header and are numbered 1 to %d; "+
			"if the first row holds names, pass --header yes", flag, wanted, names.Len())
	}
	return 0, fmt.Errorf("%s names the column %q, but the columns are %s", flag, wanted, listNames(names))
}

// expandLists replaces each wanted name of a vector x by those of its elements: x[1], x[2] and so on.
func expandLists(names, wanted []string) (expanded []string) {
	for _, name := range wanted {
		if elements := findElements(names, strings.TrimSpace(name)); elements != nil {
			expanded = append(expanded, elements...)
		} else {
			expanded = append(expanded, name)
		}
	}
	return expanded
}

// findElements returns the columns of the vector that a flag names, or nil. A single column goes
// before a vector, and an exact name before one in another letter case.
func findElements(names []string, wanted string) (elements []string) {
	if slices.Contains(names, wanted) {
		return nil
	}
	byVector := map[string][]string{}
	first := "" // of the vectors that have the name in any letter case
	for _, name := range names {
		if vector, _, ok := cell.SplitElement(name); ok && strings.EqualFold(vector, wanted) {
			byVector[vector] = append(byVector[vector], name)
			first = cmp.Or(first, vector)
		}
	}
	if exact := byVector[wanted]; exact != nil {
		return exact
	}
	if slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, wanted) }) {
		return nil
	}
	return byVector[first]
}
