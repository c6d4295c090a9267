package encode

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// readGroups gives the group columns their missing values, and their numbers one spelling.
func (f *File) readGroups() {
	for _, name := range f.groupNames {
		if c := f.Column(name); c != nil && c != f.Labels {
			if slices.Contains(f.carried, name) {
				f.verbatim[name] = new(*c)
			}
			*c = *f.mergeNumbers(c.Without(func(level string) bool { return f.isNoGroup(name, level) }))
			f.warnOfGroups(c)
		}
	}
}

// isNoGroup reports whether a level says that the group is missing. Marks such as ? and
// NA do not: they often stand for a population, or for North America.
func (f *File) isNoGroup(column, level string) bool {
	return level == "" || !f.vouched[column] && (strings.EqualFold(level, "nan") || strings.EqualFold(level, "null"))
}

func (f *File) mergeNumbers(c *table.Column) *table.Column {
	if f.chosen[c.Name] {
		return c
	}
	spellings, warned := map[string]string{}, false
	return c.Relabel(func(level string) string {
		v, ok := cell.ParseNumber([]byte(level), cmp.Or(f.Mark, '.'))
		if !ok || strings.HasPrefix(level, "00") || math.Abs(v) >= cell.ExactBelow {
			return level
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

func (f *File) warnOfGroups(c *table.Column) {
	if c.Levels == nil && slices.ContainsFunc(c.Values, func(v float64) bool { return math.Abs(v) >= cell.ExactBelow }) {
		f.warn("the column %q was read as numbers, and has some above 2⁵³, where different groups can become one; store them as text", c.Name)
	}
	if slices.Contains(c.Levels, "NA") && !f.vouched[c.Name] && f.schema == nil {
		f.warn("\"NA\" in column %q is a group; an empty cell would be a missing value", c.Name)
	}
	if f.schema == nil {
		return
	}
	if count := floats.Count(math.IsNaN, c.Values); count > 0 {
		f.warn("%d of %d rows lack a group in column %q; they are scored, but count for no group", count, f.Rows, c.Name)
	}
}

// groupTruths returns how each group column spells yes, no, true and false.
func (f *File) groupTruths() [][]string {
	truths := make([][]string, len(f.groupNames))
	for k, name := range f.groupNames {
		if c := f.Column(name); c != nil && c != f.Labels {
			truths[k] = slices.DeleteFunc(slices.Clone(c.Levels), func(level string) bool { return cell.Truth(level) == "" })
		}
	}
	return truths
}

// alignGroups gives True and TRUE one spelling in all the files. Other groups that look
// like one stay apart, with a warning.
func alignGroups(files []*File, outlines []outline) {
	truths := map[int][]string{}
	for _, o := range outlines {
		for k, spellings := range o.Truths {
			truths[k] = append(truths[k], spellings...)
		}
	}
	type folded struct {
		column int
		level  string
	}
	seen, warned := map[folded]string{}, map[int]bool{}
	for _, f := range files {
		for k, name := range f.groupNames {
			c := f.Column(name)
			if c == nil || c == f.Labels {
				continue
			}
			*c = *c.Relabel(oneSpelling(truths[k]))
			for _, level := range c.Levels {
				key := folded{k, strings.TrimSuffix(strings.ToLower(norm.NFKC.String(level)), ".")}
				if other, ok := seen[key]; ok && other != level && !warned[k] {
					how := "a full stop or the form of their letters"
					if strings.EqualFold(other, level) {
						how = "letter case"
					}
					f.warn("%q and %q in column %q differ only in %s, and are two groups", other, level, name, how)
					warned[k] = true
				}
				seen[key] = level
			}
		}
	}
}

// oneSpelling returns a function that writes each of yes, no, true and false as the levels
// that sort first do, and leaves other text alone.
func oneSpelling(levels []string) func(level string) string {
	first := map[string]string{}
	for _, level := range levels {
		if word := cell.Truth(level); word != "" {
			first[word] = min(level, cmp.Or(first[word], level))
		}
	}
	return func(level string) string { return cmp.Or(first[cell.Truth(level)], level) }
}
