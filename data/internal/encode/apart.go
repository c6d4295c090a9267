package encode

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/loss"
)

// This file deals with the columns that are returned on their own, apart from the matrix:
// labels, groups, weights and carried columns.

// setApart adds to f.Apart the columns that are wanted on their own but that the format put
// among the features, as it does with every column of an array. If visit is not nil, it is
// called with each block in the same pass, possibly from several goroutines.
func (f *File) setApart(visit func(b int, k *table.Block)) {
	var fields []table.Field
	for _, name := range f.apartNames() {
		if field, ok := f.storedField(name); ok && f.Column(name) == nil {
			fields = append(fields, field)
			f.Apart = append(f.Apart, &table.Column{Name: name, Values: make([]float64, f.Rows)})
		}
	}
	columns := f.Apart[len(f.Apart)-len(fields):]
	f.EachBlock(f.threads, func(b int, k *table.Block, first int) {
		if visit != nil {
			visit(b, k)
		}
		for n, field := range fields {
			if field.Levels != nil {
				k.CodeColumn(columns[n].Values[first:], field.Slot)
			} else {
				k.Column(columns[n].Values[first:], field.Slot)
			}
		}
	})
	for n, field := range fields {
		columns[n].SetLevels(field.Levels)
	}
}

// storedField finds the named column in the table's store.
func (f *File) storedField(name string) (table.Field, bool) {
	if j := slices.IndexFunc(f.Fields, func(field table.Field) bool { return field.Name == name }); j >= 0 {
		return f.Fields[j], true
	}
	if f.Indexed {
		index, err := strconv.Atoi(name)
		return table.Field{Slot: index}, err == nil
	}
	j := f.arrayNames.Index(name)
	return table.Field{Slot: j}, j >= 0
}

// setWithoutMatrix returns a set that has the file's labels, groups, weights and carried columns, but
// no matrix yet.
func (f *File) setWithoutMatrix() (Set, error) {
	groups, err := f.groupColumns()
	if err != nil {
		return Set{}, err
	}
	set := Set{Labels: f.Labels, Weights: f.Column(f.weightName), Groups: groups}
	for _, name := range f.carried {
		set.Carried = append(set.Carried, cmp.Or(f.CopiedText(name), f.verbatim[name], f.Column(name)))
	}
	if set.Weights != nil && set.Weights.Levels != nil {
		return set, fmt.Errorf("--weight names the column %q, which is text", set.Weights.Name)
	}
	return set, f.checkSigns(set)
}

// groupColumns returns the column for each of f.groupNames. Under a schema the groups are
// optional, and there are none if one of their columns is absent or has no value at all.
func (f *File) groupColumns() ([]*table.Column, error) {
	var groups []*table.Column
	for _, name := range f.groupNames {
		if c := f.Column(name); c != nil && c != f.Labels {
			groups = append(groups, c)
			continue
		}
		// The name stands for the labels.
		if f.Labels == nil && f.schema == nil {
			return nil, errors.New("--group names the labels, and there are none; name their column with --label, or their file with --labels")
		}
		if f.Labels == nil {
			f.groupNames = nil
			return nil, nil
		}
		groups = append(groups, f.Labels.Relabel(f.Labels.ClassName))
	}
	if f.schema != nil && slices.ContainsFunc(groups, isEmpty) {
		return nil, nil
	}
	return groups, nil
}

// isEmpty reports whether every value of the column is missing.
func isEmpty(c *table.Column) bool {
	return !slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) })
}

// checkSigns refuses the first row that has a negative weight, or too low a label if the labels are counts.
func (f *File) checkSigns(set Set) error {
	weight, label := firstBelow(set.Weights, 0), math.MaxInt
	if f.Counts {
		label = firstBelow(set.Labels, f.leastLabel())
	}
	row := min(weight, label)
	if row == math.MaxInt {
		return nil
	}
	where := fmt.Sprint("row ", f.Before+row+1)
	if inColumn := row == weight || f.labelName != ""; inColumn && f.FirstNegative > 0 {
		where = f.Place(f.FirstNegative)
	}
	if row == weight {
		return fmt.Errorf("%s, column %q: the weight %v is negative", where, set.Weights.Name, set.Weights.Values[row])
	}
	if f.Amounts {
		return fmt.Errorf("%s: the label is %v; this --loss needs amounts above 0", where, set.Labels.Values[row])
	}
	return fmt.Errorf("%s: the label %v is negative; this --loss needs counts or rates", where, set.Labels.Values[row])
}

// leastLabel returns the least label that the file may have, if its labels are Counts.
func (f *File) leastLabel() float64 {
	if f.Amounts {
		return loss.AboveZero
	}
	return 0
}

// firstBelow returns the index of a column's first number below least. If it has none, or is nil,
// the result is math.MaxInt.
func firstBelow(c *table.Column, least float64) int {
	if c != nil {
		if i := slices.IndexFunc(c.Values, func(v float64) bool { return v < least }); i >= 0 {
			return i
		}
	}
	return math.MaxInt
}

// pick keeps the given rows of the set's columns.
func (s *Set) pick(rows []int) {
	s.Kept = rows
	s.Labels = s.Labels.Pick(rows)
	s.Weights = s.Weights.Pick(rows)
	for _, columns := range [][]*table.Column{s.Groups, s.Carried} {
		for k, c := range columns {
			columns[k] = c.Pick(rows)
		}
	}
}
