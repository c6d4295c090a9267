package data

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/kernels"
)

// A Pair tells one class from another.
type Pair struct {
	Positive string `json:"positive"`
	Negative string `json:"negative"`
}

// A Part is the rows of one objective.
type Part struct {
	Name string
	X    *kernels.Matrix
	// Labels are as in the files, or nil; [Classes] turns them into ±1.
	Labels *Column
	// Pair is the pair that chose the rows, or the zero value.
	Pair Pair
}

// Split divides sets into objectives. Each set is one, unless there are groups
// or pairs: then the sets are pooled, and there is one for each group in sorted
// order, and within it for each pair (--pair). A positive limit keeps the first
// rows of each (--limit). A part from a single set shares that set's matrix.
func Split(sets []*Set, pairs []Pair, limit int) ([]Part, error) {
	if len(sets) == 0 {
		return nil, errors.New("there is no data")
	}
	if err := checkPairs(sets, pairs); err != nil {
		return nil, err
	}
	var parts []Part
	for _, group := range groupRows(sets, len(pairs) > 0) {
		for i := range max(1, len(pairs)) {
			part, rows := Part{Name: group.name}, group.rows
			if len(pairs) > 0 {
				part.Pair = pairs[i]
				part.Name = strings.TrimSpace(group.name + " " + pairs[i].Positive + ":" + pairs[i].Negative)
				rows = rows.ofPair(sets, pairs[i])
			}
			if err := part.gather(sets, rows.first(limit)); err != nil {
				return nil, err
			}
			parts = append(parts, part)
		}
	}
	return parts, nil
}

// A selection lists rows of each set.
type selection [][]int

type group struct {
	name string
	rows selection
}

func groupRows(sets []*Set, pooled bool) []group {
	byName := map[string]selection{}
	var groups []group
	for s, set := range sets {
		rows, _ := set.X.Dims()
		if set.Groups == nil {
			if !pooled {
				groups = append(groups, group{set.Name, make(selection, len(sets))})
			} else if len(groups) == 0 {
				groups = append(groups, group{"", make(selection, len(sets))})
			}
			groups[len(groups)-1].rows[s] = count(rows)
			continue
		}
		byValue := map[float64]selection{}
		for i, v := range set.Groups.Values {
			if byValue[v] == nil {
				name := set.Groups.text(v)
				if byName[name] == nil {
					byName[name] = make(selection, len(sets))
				}
				byValue[v] = byName[name]
			}
			byValue[v][s] = append(byValue[v][s], i)
		}
	}
	names := slices.Collect(maps.Keys(byName))
	sortValues(names)
	for _, name := range names {
		groups = append(groups, group{name, byName[name]})
	}
	return groups
}

// count returns 0, 1, ..., n−1.
func count(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}

func checkPairs(sets []*Set, pairs []Pair) error {
	if len(pairs) == 0 {
		return nil
	}
	columns := make([]*Column, len(sets))
	for i, set := range sets {
		if columns[i] = set.Labels; set.Labels == nil {
			return fmt.Errorf("%s: --pair needs labels; name them with --label or --labels", set.Name)
		}
	}
	classes := distinctClasses(columns)
	for _, pair := range pairs {
		if className(pair.Positive) == className(pair.Negative) {
			return fmt.Errorf("--pair %s:%s names one class twice", pair.Positive, pair.Negative)
		}
		for _, class := range []string{pair.Positive, pair.Negative} {
			if !slices.Contains(classes, className(class)) {
				return fmt.Errorf("%s: --pair names the class %q, but the labels are %s", sets[0].Name, class, list(classes))
			}
		}
	}
	return nil
}

func (sel selection) ofPair(sets []*Set, pair Pair) selection {
	kept := make(selection, len(sel))
	for s, rows := range sel {
		labels := sets[s].Labels
		positive, negative := labels.matcher(pair.Positive), labels.matcher(pair.Negative)
		for _, i := range rows {
			if v := labels.Values[i]; positive(v) || negative(v) {
				kept[s] = append(kept[s], i)
			}
		}
	}
	return kept
}

func (sel selection) first(limit int) selection {
	if limit <= 0 {
		return sel
	}
	kept := make(selection, len(sel))
	for s, rows := range sel {
		kept[s] = rows[:min(len(rows), limit)]
		limit -= len(kept[s])
	}
	return kept
}

// gather sets the part's matrix and labels to the selected rows.
func (p *Part) gather(sets []*Set, sel selection) (err error) {
	var pieces []*kernels.Matrix
	var labels columnBuilder
	labelled := true
	for s, rows := range sel {
		if len(rows) == 0 {
			continue
		}
		piece, err := sets[s].X.Select(rows)
		if err != nil {
			return err
		}
		pieces = append(pieces, piece)
		if labelled = labelled && sets[s].Labels != nil; labelled {
			labels.add(sets[s].Labels, rows)
		}
	}
	if len(pieces) == 0 {
		return fmt.Errorf("%s: the objective %q is empty: no row belongs to it", sets[0].Name, p.Name)
	}
	if labelled {
		p.Labels = &labels.Column
	}
	p.X, err = kernels.Stack(pieces...)
	return err
}

// A columnBuilder joins rows of several columns. The result is text if any is.
type columnBuilder struct {
	Column
	index map[string]int
}

func (b *columnBuilder) add(c *Column, rows []int) {
	b.Values = slices.Grow(b.Values, len(rows))
	if c.Levels != nil && b.index == nil {
		b.index = map[string]int{}
		for i, v := range b.Values {
			b.Values[i] = b.level(formatNumber(v))
		}
	}
	known := map[float64]float64{}
	for _, i := range rows {
		v := c.Values[i]
		if b.index != nil && !math.IsNaN(v) {
			level, ok := known[v]
			if !ok {
				level = b.level(c.text(v))
				known[v] = level
			}
			v = level
		}
		b.Values = append(b.Values, v)
	}
}

func (b *columnBuilder) level(text string) float64 {
	i, known := b.index[text]
	if !known {
		i, b.index[text], b.Levels = len(b.Levels), len(b.Levels), append(b.Levels, text)
	}
	return float64(i)
}
