package cell

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
)

// This file reads the lists that flags hold, and words the lists that messages show.

// SplitList splits values at every comma. It is for items that cannot hold one.
func SplitList(values ...string) (items []string) {
	for _, value := range values {
		items = append(items, strings.Split(value, ",")...)
	}
	return items
}

// SplitColumns splits values that list columns separated by commas, and leaves out blank ones.
// A column's name may itself hold commas. Such a name is recognised if it is in header, or if it
// is quoted as in CSV.
func SplitColumns(header []string, values ...string) (columns []string) {
	const mostCommas = 16 // in one unquoted name; the bound keeps a long list from taking quadratic time
	for _, value := range values {
		if strings.Contains(value, `"`) && !slices.Contains(header, value) {
			if quoted, err := csv.NewReader(strings.NewReader(value)).Read(); err == nil {
				columns = append(columns, quoted...)
				continue
			}
		}
		for pieces := SplitList(value); len(pieces) > 0; {
			// Take the longest run of pieces that is a column's name, or else one piece.
			n := min(len(pieces), mostCommas+1)
			for n > 1 && !slices.Contains(header, strings.TrimSpace(strings.Join(pieces[:n], ","))) {
				n--
			}
			columns = append(columns, strings.Join(pieces[:n], ","))
			pieces = pieces[n:]
		}
	}
	return slices.DeleteFunc(columns, func(name string) bool { return strings.TrimSpace(name) == "" })
}

// JoinColumns is the inverse of [SplitColumns]. It quotes the names only if a plain list would not
// be read back as the same columns.
func JoinColumns(header []string, columns ...string) string {
	plain := strings.Join(columns, ",")
	if slices.Equal(SplitColumns(header, plain), columns) {
		return plain
	}
	quoted := make([]string, len(columns))
	for j, name := range columns {
		quoted[j] = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return strings.Join(quoted, ",")
}

// List quotes values for a message. It shows the first 60 characters of the first 40 values,
// and counts the rest.
func List(values []string) string { return cmp.Or(ListFirst(40, "%.60q", values), "nothing") }

// ListFirst lists the first few values for a message, each in a format of package fmt, and counts the rest.
func ListFirst(most int, format string, values []string) string {
	shown := make([]string, min(len(values), most))
	for i := range shown {
		shown[i] = fmt.Sprintf(format, values[i])
	}
	list := strings.Join(shown, ", ")
	if len(values) > most {
		list += " " + AndMore(len(values)-most)
	}
	return list
}

// AndMore ends a list that leaves out n items.
func AndMore(n int) string { return fmt.Sprintf("and %d more", n) }
