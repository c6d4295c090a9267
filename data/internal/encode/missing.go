package encode

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/data/internal/table"
)

// A gap counts the missing values of one column.
type gap struct {
	name  string
	count int
}

type gaps []gap

func (all gaps) total() (count int) {
	for _, g := range all {
		count += g.count
	}
	return count
}

// String lists the columns that lack the most.
func (all gaps) String() string {
	const mostListed = 20 // an array may lack values in thousands of columns
	var listed []string
	for _, g := range all[:min(len(all), mostListed)] {
		listed = append(listed, fmt.Sprintf("%d in %.60q", g.count, g.name))
	}
	if len(all) > mostListed {
		listed = append(listed, fmt.Sprintf("%d in %d more columns", all[mostListed:].total(), len(all)-mostListed))
	}
	return strings.Join(listed, ", ")
}

// policy returns what the options, or else the schema, say of missing values.
func (f *File) policy() Policy {
	if f.schema != nil {
		return cmp.Or(f.missing, f.schema.Missing)
	}
	return f.missing
}

// required returns the columns beside the matrix without which a row cannot be trained on.
func (f *File) required() (columns []*table.Column) {
	if f.schema != nil {
		return nil
	}
	for _, name := range slices.Concat([]string{f.weightName}, f.groupNames) {
		if c := f.Column(name); c != nil && c != f.Labels && !slices.Contains(columns, c) {
			columns = append(columns, c)
		}
	}
	if f.Labels != nil {
		columns = append(columns, f.Labels)
	}
	return columns
}

// countGaps returns the columns that lack values, the emptiest first. nameOf names the stored
// numbers that count, and returns "" for the others.
func (f *File) countGaps(nameOf func(slot int32) string) (all gaps) {
	var adding sync.Mutex
	counts := map[string]int{}
	f.EachBlock(f.threads, func(_ int, k *table.Block, _ int) {
		found := k.MissingByColumn()
		adding.Lock()
		defer adding.Unlock()
		for slot, count := range found {
			counts[nameOf(slot)] += count
		}
	})
	delete(counts, "")
	for _, c := range f.required() {
		name := f.nameApart(c)
		if count := floats.Count(math.IsNaN, c.Values); count > 0 {
			counts[name] = count
			f.FirstMissing = cmp.Or(f.FirstMissing, fmt.Sprintf("in row %d of column %q", slices.IndexFunc(c.Values, math.IsNaN)+1, name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		all = append(all, gap{name, counts[name]})
	}
	slices.SortStableFunc(all, func(a, b gap) int { return b.count - a.count })
	return all
}

// missingProblem advises to leave out the columns that are mostly empty. The other gaps cost
// their rows if those are few, and otherwise get means.
func (f *File) missingProblem(all gaps) problem {
	const affordable = 0.1 // the share of the rows
	verb := "values are"
	if all.total() == 1 {
		verb = "value is"
	}
	p := problem{what: fmt.Sprintf("%d %s missing (%v), the first being %s", all.total(), verb, all, strings.TrimSpace(f.FirstMissing))}
	rest, numbers, required := 0, false, f.requiredNames()
	for _, g := range all {
		feature := !required[g.name]
		if g.count > f.Rows/2 && feature && f.mayDrop(g.name) && len(p.drop) < len(f.fields)-1 {
			p.drop = append(p.drop, g.name)
		} else {
			rest, numbers = rest+g.count, numbers || feature
		}
	}
	means := numbers && (f.schema == nil || f.schema.Means != nil)
	if means && float64(rest) > affordable*float64(f.Rows) {
		p.missing = UseMeans
	} else if rest > 0 {
		p.missing = DropRows
	}
	if p.drop == nil {
		if p.choices = "--missing drop leaves their rows out"; means {
			p.choices += ", and --missing mean puts in the column's mean"
		}
	}
	return p
}

// gaps counts what the features and the required columns lack.
func (m *mapping) gaps() gaps {
	return m.countGaps(func(slot int32) string {
		if !m.uses(slot) {
			return ""
		}
		return m.nameOf(slot)
	})
}

// noRowsLeft explains why dropping the incomplete rows took them all.
func (m *mapping) noRowsLeft() error {
	all := m.gaps()
	p := m.missingProblem(all)
	p.what, p.choices = fmt.Sprintf("all %d rows lack a value: %v", m.Rows, all), ""
	if m.requiredNames()[all[0].name] || p.drop == nil && p.missing == DropRows { // no flag brings a row back
		p = problem{what: p.what}
	}
	return m.refusal([]problem{p})
}

func (f *File) requiredNames() map[string]bool {
	names := map[string]bool{}
	for _, c := range f.required() {
		names[f.nameApart(c)] = true
	}
	return names
}

// nameApart returns what messages call a column beside the matrix.
func (f *File) nameApart(c *table.Column) string {
	if c == f.Labels {
		return cmp.Or(f.labelName, OwnLabel)
	}
	return c.Name
}
