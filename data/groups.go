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
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/peers"
	"github.com/asmop-go/asmop/internal/vec"
)

// Other names the group that small ones are pooled into, and the class that stands for all but the positive one.
const Other = "(other)"

// Cross returns the groups that are the combinations of some columns' values, such as
// a group and the label. Each is named a/b, with quotes around a value that holds a
// slash, and [Split] sorts them by the first column and then by the next.
func Cross(columns ...*Column) (*Column, error) {
	if len(columns) < 2 {
		return cmp.Or(columns...), nil
	}
	for k, c := range columns {
		if c == nil || len(c.Values) != len(columns[0].Values) {
			return nil, fmt.Errorf("data: column %d is nil, or not as long as column 0", k)
		}
	}
	codes, combinations := make([]float64, len(columns[0].Values)), [][]string{nil}
	for _, c := range columns {
		var values, pairs table.ValueIndex
		var longer [][]string
		for i, v := range c.Values {
			if math.IsNaN(v + codes[i]) {
				codes[i] = math.NaN()
				continue
			}
			code := pairs.Code(float64(values.Code(v))*float64(len(combinations)) + codes[i])
			if code == len(longer) {
				longer = append(longer, append(slices.Clip(combinations[int(codes[i])]), c.text(v)))
			}
			codes[i] = float64(code)
		}
		combinations = longer
	}
	crossed := &Column{Values: codes, Levels: []string{}, crossed: map[string][]string{}}
	for _, values := range combinations {
		name := strings.Join(convertAll(values, func(v string) string {
			if strings.Contains(v, "/") || strings.HasPrefix(v, `"`) {
				return strconv.Quote(v)
			}
			return v
		}), "/")
		crossed.Levels, crossed.crossed[name] = append(crossed.Levels, name), values
	}
	return crossed, nil
}

// A selection lists rows of each set.
type selection [][]int

type group struct {
	name string
	rows selection
}

// wholeSets makes a group of each set, or one of all.
func wholeSets(sets []*Set, pooled bool) (groups []group) {
	for s, set := range sets {
		if !pooled {
			groups = append(groups, group{set.Name, make(selection, len(sets))})
		} else if s == 0 {
			groups = append(groups, group{"", make(selection, len(sets))})
		}
		rows, _ := set.X.Dims()
		groups[len(groups)-1].rows[s] = vec.Range(rows)
	}
	return groups
}

// A census is what peers tell each other of a group.
type census struct {
	Values []string // one for each group column
	Rows   int
}

// groupRows returns the groups in sorted order, and last the one that pools the small ones.
func groupRows(sets []*Set, opts SplitOptions) (groups []group, err error) {
	if !slices.ContainsFunc(sets, func(s *Set) bool { return s.Groups != nil }) {
		return wholeSets(sets, len(opts.Pairs) > 0), nil
	}
	byName, mine := map[string]selection{}, map[string]census{}
	for s, set := range sets {
		if set.Groups == nil {
			groups = append(groups, wholeSets(sets, false)[s])
			continue
		}
		values, members := table.RowsByValue(set.Groups.Values)
		for code, v := range values {
			name := set.Groups.text(v)
			if math.IsNaN(v) && opts.Lenient {
				continue
			}
			if byName[name] == nil {
				byName[name] = make(selection, len(sets))
			}
			if earlier := byName[name][s]; earlier != nil { // two levels with one text
				members[code] = slices.Sorted(slices.Values(slices.Concat(earlier, members[code])))
			}
			byName[name][s] = members[code]
			c := census{Values: set.Groups.crossed[name]}
			if c.Values == nil {
				c.Values = []string{name}
			}
			for _, rows := range byName[name] {
				c.Rows += len(rows)
			}
			mine[name] = c
		}
	}
	names, all, err := poolCensus(sets[0].peers, mine)
	other, pooled := group{Other, make(selection, len(sets))}, false
	for _, name := range names {
		rows := byName[name]
		if rows == nil { // they are all in other shards
			rows = make(selection, len(sets))
		}
		if all[name].Rows >= opts.MinRows && (opts.Pool == nil || !opts.Pool(name)) && (name != Other || opts.MinRows == 0 && opts.Pool == nil) {
			groups = append(groups, group{name, rows})
			continue
		}
		for s := range rows {
			other.rows[s], pooled = append(other.rows[s], rows[s]...), true
		}
	}
	if pooled {
		for _, rows := range other.rows {
			slices.Sort(rows)
		}
		groups = append(groups, other)
	}
	return groups, err
}

// poolCensus returns the groups of all processes, sorted by each column in turn.
func poolCensus(group Peers, mine map[string]census) (names []string, pooled map[string]census, err error) {
	all, err := peers.Gather(group, mine)
	pooled = map[string]census{}
	var places []map[string]int // of each column's values
	for _, shard := range all {
		for name, c := range shard {
			pooled[name] = census{c.Values, c.Rows + pooled[name].Rows}
			for k, v := range c.Values {
				if k == len(places) {
					places = append(places, map[string]int{})
				}
				places[k][v] = 0
			}
		}
	}
	for _, place := range places {
		values := slices.Collect(maps.Keys(place))
		cell.Sort(values)
		for n, v := range values {
			place[v] = n
		}
	}
	keys := make(map[string][]int, len(pooled))
	for name, c := range pooled {
		for k, v := range c.Values {
			keys[name] = append(keys[name], places[k][v])
		}
	}
	return slices.SortedFunc(maps.Keys(pooled), func(a, b string) int { return slices.Compare(keys[a], keys[b]) }), pooled, err
}
