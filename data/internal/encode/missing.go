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
	"github.com/asmop-go/asmop/internal/model/schema"
)

// A missingCount is the number of missing values in one column.
type missingCount struct {
	name  string
	count int
}

// missingCounts lists the columns that have missing values, those with the most first.
type missingCounts []missingCount

func (all missingCounts) total() (count int) {
	for _, g := range all {
		count += g.count
	}
	return count
}

// String lists the columns that lack the most.
func (all missingCounts) String() string {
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

// policy returns how to treat missing values: as the options say, or else as the schema does.
func (f *File) policy() schema.Missing {
	if f.schema != nil {
		return cmp.Or(f.missing, f.schema.Missing)
	}
	return f.missing
}

// required returns the columns, other than features, that a training row must have a value in:
// the weight, the groups and the label. Under a schema there are none, since a row can be
// scored without them.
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

// countMissing counts the missing values of the required columns and of the stored numeric
// columns. nameOf returns a stored column's name, or "" to leave it out. If the format has not
// set f.FirstMissing, countMissing sets it from the required columns.
func (f *File) countMissing(nameOf func(slot int32) string) missingCounts {
	var mu sync.Mutex
	counts := map[string]int{}
	f.EachBlock(f.threads, func(_ int, k *table.Block, _ int) {
		found := k.MissingByColumn()
		mu.Lock()
		defer mu.Unlock()
		for slot, count := range found {
			counts[nameOf(slot)] += count
		}
	})
	delete(counts, "")
	for _, c := range f.required() {
		name := f.nameApart(c)
		if count := floats.Count(math.IsNaN, c.Values); count > 0 {
			counts[name] = count
			row := slices.IndexFunc(c.Values, math.IsNaN) + 1
			f.FirstMissing = cmp.Or(f.FirstMissing, fmt.Sprintf("in row %d of column %q", row, name))
		}
	}
	return sortedCounts(counts)
}

// sortedCounts lists counts that are given by the column's name.
func sortedCounts(counts map[string]int) (all missingCounts) {
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		all = append(all, missingCount{name: name, count: counts[name]})
	}
	slices.SortStableFunc(all, func(a, b missingCount) int { return b.count - a.count })
	return all
}

// missingProblem describes the missing values, and chooses a remedy. It advises dropping the
// features that are missing in most rows, as long as one feature remains. For the other missing
// values it advises dropping their rows if those are few, and otherwise putting in means.
func (f *File) missingProblem(all missingCounts) problem {
	const affordableShare = 0.1 // of the rows; to lose more does more harm than to use means
	verb := "values are"
	if all.total() == 1 {
		verb = "value is"
	}
	p := problem{what: fmt.Sprintf("%d %s missing (%v), the first being %s", all.total(), verb, all, strings.TrimSpace(f.FirstMissing))}
	if f.More {
		p.what = "at least " + p.what
	}

	required := f.requiredNames()
	remaining := 0      // the missing values outside the dropped columns
	inFeatures := false // whether any of those is a feature's, which a mean can replace
	for _, column := range all {
		isFeature := !required[column.name]
		if column.count > f.Rows/2 && isFeature && f.mayDrop(column.name) && len(p.drop) < f.featureColumns-1 {
			p.drop = append(p.drop, column.name)
		} else {
			remaining += column.count
			inFeatures = inFeatures || isFeature
		}
	}
	meansHelp := inFeatures && (f.schema == nil || f.schema.Means != nil)
	if meansHelp && float64(remaining) > affordableShare*float64(f.Rows) {
		p.missing = schema.MissingMean
	} else if remaining > 0 {
		p.missing = schema.MissingDrop
	}
	if p.drop == nil {
		p.choices = "--missing drop leaves their rows out"
		if meansHelp {
			p.choices += ", and --missing mean puts in the column's mean"
		} else if inFeatures {
			p.choices += ", or fit the model with --missing mean, so that it can fill such gaps"
		}
	}
	return p
}

// missingByColumn counts the missing values of the features and of the required columns.
func (m *mapping) missingByColumn() missingCounts {
	return m.countMissing(func(slot int32) string {
		if !m.uses(slot) {
			return ""
		}
		return m.nameOf(slot)
	})
}

// causesOfDropping counts the missing values for which rows are dropped.
func (m *mapping) causesOfDropping() missingCounts {
	if m.policy() == schema.MissingMean { // a missing feature is then no cause
		return m.countMissing(func(int32) string { return "" })
	}
	return m.missingByColumn()
}

// filledByColumn counts the missing numbers that get their column's mean: those in the kept rows.
func (m *mapping) filledByColumn(keep []bool) missingCounts {
	counts := map[string]int{}
	m.eachMissing(keep, func(_ int, slot int32) { counts[m.nameOf(slot)]++ })
	return sortedCounts(counts)
}

// noRowsLeft returns the error for a file whose rows were all dropped for missing values.
func (m *mapping) noRowsLeft() error {
	all := m.causesOfDropping()
	p := m.missingProblem(all)
	p.what = fmt.Sprintf("all %d rows lack a value: %v", m.RowsSoFar(), all)
	p.choices = ""
	if m.requiredNames()[all[0].name] || p.drop == nil && p.missing == schema.MissingDrop {
		// No flag would bring a row back, so advise none.
		p = problem{what: p.what}
	}
	return m.refusal([]problem{p})
}

// requiredNames returns the set of the required columns' names.
func (f *File) requiredNames() map[string]bool {
	names := map[string]bool{}
	for _, c := range f.required() {
		names[f.nameApart(c)] = true
	}
	return names
}

// nameApart returns the name that messages use for a column that is apart from the matrix.
func (f *File) nameApart(c *table.Column) string {
	if c == f.Labels {
		return cmp.Or(f.labelName, OwnLabel)
	}
	return c.Name
}

// reportMissing returns an error if the policy cannot deal with that many missing values in
// the features and in the required columns. It warns if means will replace some.
func (m *mapping) reportMissing(keep []bool, inFeatures, inRequired int) error {
	switch policy := m.policy(); {
	case policy == schema.MissingError && inFeatures+inRequired > 0:
		return m.refusal([]problem{m.missingProblem(m.missingByColumn())})
	case policy == schema.MissingMean && inFeatures > 0 && m.to.Means == nil:
		return fmt.Errorf("%d values are missing, and the model holds no means; fit it with --missing mean, or pass --missing drop", inFeatures)
	case policy == schema.MissingMean && inFeatures > 0:
		if filled := m.filledByColumn(keep); filled != nil {
			m.warnAtEnd("means", filled.total(), filled, m.warnOfMeans)
		}
	}
	return nil
}

func (f *File) warnOfDropped(rows int, byColumn missingCounts) {
	f.warn("dropped %d of %d rows that lack a value: %v", rows, f.RowsSoFar(), byColumn)
}

func (f *File) warnOfMeans(numbers int, byColumn missingCounts) {
	f.warn("put their column's mean in place of %d missing numbers: %v", numbers, byColumn)
}
