package data

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/sys/peers"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Other is the name of the group that small groups are pooled into. It is also the name of
// the negative class when that stands for every class but the positive one.
const Other = "(other)"

// Cross combines several columns, such as a group and the label, into one column of groups:
// a group for each combination of values that occurs. A group is named a/b, with quotes around
// a value that holds a slash. [Split] sorts the groups by the first column and then by the next.
// A single column is returned as it is.
func Cross(columns ...*Column) (*Column, error) {
	if len(columns) < 2 {
		return cmp.Or(columns...), nil
	}
	for k, c := range columns {
		if c == nil || len(c.Values) != len(columns[0].Values) {
			return nil, fmt.Errorf("data: column %d is nil, or not as long as column 0", k)
		}
	}

	// codes[i] is the index of row i's combination of the columns seen so far, or NaN if one
	// of its values is missing. At first all rows have the empty combination.
	codes := make([]float64, len(columns[0].Values))
	combinations := [][]string{nil}
	for _, c := range columns {
		var values, pairs table.ValueIndex
		var extended [][]string
		for i, v := range c.Values {
			if math.IsNaN(v + codes[i]) {
				codes[i] = math.NaN()
				continue
			}
			// One number identifies the pair of the new value and the combination so far.
			pair := float64(values.Code(v))*float64(len(combinations)) + codes[i]
			code := pairs.Code(pair)
			if code == len(extended) {
				earlier := slices.Clip(combinations[int(codes[i])])
				extended = append(extended, append(earlier, c.text(v)))
			}
			codes[i] = float64(code)
		}
		combinations = extended
	}

	crossed := &Column{Values: codes, Levels: []string{}, crossed: map[string][]string{}}
	for _, values := range combinations {
		name := strings.Join(vec.Map(values, quoteIfAmbiguous), "/")
		crossed.Levels = append(crossed.Levels, name)
		crossed.crossed[name] = values
	}
	return crossed, nil
}

// quoteIfAmbiguous quotes a value that could otherwise give two combinations the same name.
func quoteIfAmbiguous(value string) string {
	if strings.Contains(value, "/") || strings.HasPrefix(value, `"`) {
		return strconv.Quote(value)
	}
	return value
}

// A group is a named selection of rows. It becomes one part, or one for each pair of classes.
type group struct {
	name string
	rows selection
}

// wholeSet returns the group of all the rows of sets[s], under that set's name.
func wholeSet(sets []*Set, s int) group {
	rows := make(selection, len(sets))
	rows[s] = vec.Range(rowCount(sets[s].X))
	return group{name: sets[s].Name, rows: rows}
}

// allRows returns one unnamed group of every row of every set.
func allRows(sets []*Set) group {
	rows := make(selection, len(sets))
	for s, set := range sets {
		rows[s] = vec.Range(rowCount(set.X))
	}
	return group{rows: rows}
}

// A groupSummary is what peers tell each other about a group.
type groupSummary struct {
	Values []string // the group's value in each group column
	Rows   int
}

// groupRows divides the rows of the sets into groups, in the order of the parts: each set
// that has no group column, then the named groups in sorted order, and last [Other].
// If no set has a group column and there are pairs, all rows form one group.
func groupRows(sets []*Set, opts SplitOptions) ([]group, error) {
	var groups []group
	hasGroups := slices.ContainsFunc(sets, func(s *Set) bool { return s.Groups != nil })
	if !hasGroups && len(opts.Pairs) > 0 {
		return []group{allRows(sets)}, nil
	}
	for s, set := range sets {
		if set.Groups == nil {
			groups = append(groups, wholeSet(sets, s))
		}
	}
	if !hasGroups {
		return groups, nil
	}

	rowsByName, local := localGroups(sets, opts.Lenient)
	summaries, err := poolSummaries(sets[0].peers, local)
	if err != nil {
		return nil, err
	}
	other := group{name: Other, rows: make(selection, len(sets))}
	hasOther := false
	for _, name := range sortedGroupNames(summaries) {
		rows := rowsByName[name]
		if rows == nil { // the group's rows are all in other shards
			rows = make(selection, len(sets))
		}
		if !opts.poolsIntoOther(name, summaries[name].Rows) {
			groups = append(groups, group{name: name, rows: rows})
			continue
		}
		hasOther = true
		for s := range rows {
			other.rows[s] = append(other.rows[s], rows[s]...)
		}
	}
	if hasOther {
		for _, rows := range other.rows {
			slices.Sort(rows)
		}
		groups = append(groups, other)
	}
	return groups, nil
}

// poolsIntoOther reports whether a group with that name and number of rows becomes part of [Other].
func (opts SplitOptions) poolsIntoOther(name string, rows int) bool {
	if rows < opts.MinRows || opts.Pool != nil && opts.Pool(name) {
		return true
	}
	// A group that the data itself calls "(other)" joins the pool, so that no two have that name.
	return name == Other && (opts.MinRows != 0 || opts.Pool != nil)
}

// localGroups returns the rows and the summary of each group that occurs in this process, by
// name. If skipMissing is set, rows without a group are left out.
func localGroups(sets []*Set, skipMissing bool) (map[string]selection, map[string]groupSummary) {
	rowsByName := map[string]selection{}
	summaries := map[string]groupSummary{}
	for s, set := range sets {
		if set.Groups == nil {
			continue
		}
		values, members := table.RowsByValue(set.Groups.Values, set.threads)
		for code, v := range values {
			if math.IsNaN(v) && skipMissing {
				continue
			}
			name := set.Groups.text(v)
			if rowsByName[name] == nil {
				rowsByName[name] = make(selection, len(sets))
			}
			rows := members[code]
			if earlier := rowsByName[name][s]; earlier != nil { // two levels have the same text
				rows = slices.Concat(earlier, rows)
				slices.Sort(rows)
			}
			rowsByName[name][s] = rows

			summary := groupSummary{Values: set.Groups.crossed[name], Rows: summaries[name].Rows + len(members[code])}
			if summary.Values == nil {
				summary.Values = []string{name}
			}
			summaries[name] = summary
		}
	}
	return rowsByName, summaries
}

// poolSummaries returns the groups of all processes, with their total numbers of rows.
func poolSummaries(group Peers, local map[string]groupSummary) (map[string]groupSummary, error) {
	shards, err := peers.Gather(group, local)
	if err != nil {
		return nil, err
	}
	pooled := map[string]groupSummary{}
	for _, shard := range shards {
		for name, summary := range shard {
			summary.Rows += pooled[name].Rows
			pooled[name] = summary
		}
	}
	return pooled, nil
}

// sortedGroupNames sorts groups by their value in the first group column, then in the second,
// and so on. A column's values are compared as numbers if they all are, and else as text.
func sortedGroupNames(groups map[string]groupSummary) []string {
	var order []map[string]int // for each column, the position of each value in sorted order
	for _, summary := range groups {
		for k, v := range summary.Values {
			if k == len(order) {
				order = append(order, map[string]int{})
			}
			order[k][v] = 0
		}
	}
	for _, position := range order {
		values := slices.Collect(maps.Keys(position))
		cell.Sort(values)
		for n, v := range values {
			position[v] = n
		}
	}
	keys := make(map[string][]int, len(groups))
	for name, summary := range groups {
		for k, v := range summary.Values {
			keys[name] = append(keys[name], order[k][v])
		}
	}
	return slices.SortedFunc(maps.Keys(groups), func(a, b string) int { return slices.Compare(keys[a], keys[b]) })
}
