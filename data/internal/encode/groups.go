package encode

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// normalizeGroups turns the levels that mean "no group" into missing values, and merges the
// levels that spell the same number.
func (f *File) normalizeGroups() {
	for _, name := range f.groupNames {
		c := f.Column(name)
		if c == nil || c == f.Labels {
			continue
		}
		if slices.Contains(f.carried, name) {
			f.verbatim[name] = new(*c)
		}
		present := c.Without(func(level string) bool { return f.isNoGroup(c, level) })
		if !c.Verbatim && !f.fixedText[name] {
			present = f.mergeNumbers(present)
		}
		*c = *present
		f.warnOfGroups(c)
	}
}

// isNoGroup reports whether a level says that the group is missing. "?" and "NA" are real
// groups, although they mark missing numbers: the first often stands for the people who gave
// no answer, and the second for North America.
func (f *File) isNoGroup(c *table.Column, level string) bool {
	return level == "" || !c.Verbatim && !f.declaredText[c.Name] && (strings.EqualFold(level, "nan") || strings.EqualFold(level, "null"))
}

// mergeNumbers gives one spelling to the levels that are the same number, such as 1 and 1.0.
func (f *File) mergeNumbers(c *table.Column) *table.Column {
	spellings := map[string]string{} // the latest level seen for each number
	warned := false
	return c.Relabel(func(level string) string {
		v, ok := cell.ParseNumber([]byte(level), cmp.Or(f.DecimalMark, '.'))
		if !ok || strings.HasPrefix(level, "00") || math.Abs(v) >= cell.ExactBelow {
			return level // a word, a code such as 007, or a number that a float64 would round
		}
		name := cell.FormatNumber(v)
		if other, seen := spellings[name]; seen && !warned && cell.LevelKey(other) != cell.LevelKey(level) {
			f.warn("%q and %q in column %q are one number, and so one group; %s keeps them apart", other, level, c.Name, f.flag("--text", c.Name))
			warned = true
		}
		spellings[name] = level
		return name
	})
}

// warnOfGroups warns about values in a group column that may not mean what the user expects.
func (f *File) warnOfGroups(c *table.Column) {
	if c.Levels == nil && slices.ContainsFunc(c.Values, func(v float64) bool { return math.Abs(v) >= cell.ExactBelow }) {
		f.warn("the column %q was read as numbers, and has some above 2⁵³, where different groups can become one; store them as text", c.Name)
	}
	if slices.Contains(c.Levels, "NA") && !c.Verbatim && !f.declaredText[c.Name] && f.schema == nil {
		f.warn("\"NA\" in column %q is a group; an empty cell would be a missing value", c.Name)
	}
	if f.schema == nil {
		return
	}
	if count := floats.Count(math.IsNaN, c.Values); count > 0 {
		name := c.Name
		f.warnAtEnd("no group in "+name, count, nil, func(count int, _ missingCounts) {
			f.warn("%d of %d rows lack a group in column %q; they are scored, but count for no group", count, f.RowsSoFar(), name)
		})
	}
}

// groupBooleans returns, for each group column, its spellings of yes, no, true and false.
func (f *File) groupBooleans() [][]string {
	booleans := make([][]string, len(f.groupNames))
	for k, name := range f.groupNames {
		if c := f.Column(name); c != nil && c != f.Labels {
			booleans[k] = slices.DeleteFunc(slices.Clone(c.Levels), func(level string) bool { return cell.Truth(level) == "" })
		}
	}
	return booleans
}

// groupSpellings remembers how the files and pieces so far spell their groups.
type groupSpellings struct {
	booleans map[foldedLevel]string // the one spelling of yes, no, true and false
	seen     map[foldedLevel]string // the latest spelling of each level
	warned   map[int]bool           // by group column
}

// A foldedLevel is what all spellings of a level in a group column have in common.
type foldedLevel struct {
	column int
	level  string
}

// align gives each of yes, no, true and false one spelling in the group columns of all
// files and shards, so that True and TRUE are one group. Other levels that look alike stay
// separate groups, with one warning for each group column.
func (g *groupSpellings) align(files []*File, outlines []outline) {
	if g.seen == nil {
		*g = groupSpellings{booleans: map[foldedLevel]string{}, seen: map[foldedLevel]string{}, warned: map[int]bool{}}
	}
	booleans := map[int][]string{} // by group column
	for _, o := range outlines {
		for k, spellings := range o.Booleans {
			booleans[k] = append(booleans[k], spellings...)
		}
	}
	for _, f := range files {
		for k, name := range f.groupNames {
			c := f.Column(name)
			if c == nil || c == f.Labels {
				continue
			}
			*c = *c.Relabel(g.keepEarlierSpelling(k, oneSpelling(booleans[k])))
			for _, level := range c.Levels {
				key := foldedLevel{column: k, level: fold(level)}
				if other, ok := g.seen[key]; ok && other != level && !g.warned[k] {
					f.warn("%q and %q in column %q differ only in %s, and are two groups", other, level, name, difference(other, level))
					g.warned[k] = true
				}
				g.seen[key] = level
			}
		}
	}
}

// keepEarlierSpelling returns respell, except that a word keeps the spelling that an earlier piece gave it in
// the group column.
func (g *groupSpellings) keepEarlierSpelling(column int, respell func(level string) string) func(level string) string {
	return func(level string) string {
		key := foldedLevel{column: column, level: cell.Truth(level)}
		if key.level == "" {
			return level
		}
		g.booleans[key] = cmp.Or(g.booleans[key], respell(level))
		return g.booleans[key]
	}
}

// oneSpelling returns a function that respells yes, no, true and false, and leaves other text
// alone. Of each word's spellings among the levels, it uses the one that sorts first.
func oneSpelling(levels []string) func(level string) string {
	first := map[string]string{}
	for _, level := range levels {
		if word := cell.Truth(level); word != "" {
			first[word] = min(level, cmp.Or(first[word], level))
		}
	}
	return func(level string) string { return cmp.Or(first[cell.Truth(level)], level) }
}
