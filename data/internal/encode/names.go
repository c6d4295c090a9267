package encode

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/cell"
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

// expandLists puts the columns x[1], x[2] and so on in the place of x, if no column has that name.
func expandLists(names, wanted []string) (expanded []string) {
	for _, name := range wanted {
		list := strings.TrimSpace(name)
		first := slices.Index(names, list+"[1]")
		if first < 0 || slices.Contains(names, list) {
			expanded = append(expanded, name)
			continue
		}
		for k := 0; first+k < len(names) && names[first+k] == fmt.Sprintf("%s[%d]", list, k+1); k++ {
			expanded = append(expanded, names[first+k])
		}
	}
	return expanded
}

// splitNames takes apart flag values that list columns between commas. A run of pieces
// that is exactly a column's name is that name, and a name may be quoted as in CSV.
func splitNames(names []string, values ...string) (wanted []string) {
	for _, value := range values {
		if quoted, err := csv.NewReader(strings.NewReader(value)).Read(); err == nil && strings.Contains(value, `"`) && !slices.Contains(names, value) {
			wanted = append(wanted, quoted...)
			continue
		}
		for pieces := strings.Split(value, ","); len(pieces) > 0; {
			const mostCommas = 16 // in one name
			n := min(len(pieces), mostCommas+1)
			for n > 1 && !slices.Contains(names, strings.TrimSpace(strings.Join(pieces[:n], ","))) {
				n--
			}
			wanted, pieces = append(wanted, strings.Join(pieces[:n], ",")), pieces[n:]
		}
	}
	return slices.DeleteFunc(wanted, func(name string) bool { return strings.TrimSpace(name) == "" })
}

// respell gives the columns that differ from one of the schema's only in letter case its name,
// unless that leaves a choice. The schema may be nil.
func (s *Schema) respell(names []string) []string {
	if s == nil {
		return names
	}
	absent := map[string]bool{}
	for _, name := range s.others() {
		absent[name] = true
	}
	for _, field := range s.Fields {
		absent[field.Name] = true
	}
	spare := map[string][]int{}
	for j, name := range names {
		if !absent[name] {
			spare[strings.ToLower(name)] = append(spare[strings.ToLower(name)], j)
		}
		delete(absent, name)
	}
	wanted := map[string][]string{}
	for name := range absent {
		wanted[strings.ToLower(name)] = append(wanted[strings.ToLower(name)], name)
	}
	for lower, spellings := range wanted {
		if len(spellings) == 1 && len(spare[lower]) == 1 {
			names[spare[lower][0]] = spellings[0]
		}
	}
	return names
}
