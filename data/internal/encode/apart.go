package encode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// This file deals with the columns that go beside the matrix: labels, groups, weights, and
// those that are carried along.

// setApart copies out of the store those that the format has left there. It first shows
// each block to visit, if that is not nil.
func (f *File) setApart(visit func(b int, k *table.Block)) {
	var fields []table.Field
	for _, name := range f.apartNames() {
		if field, ok := f.storedField(name); ok && f.Column(name) == nil {
			fields, f.Apart = append(fields, field), append(f.Apart, &table.Column{Name: name, Values: make([]float64, f.Rows)})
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

func (f *File) storedField(name string) (table.Field, bool) {
	if j := slices.IndexFunc(f.Fields, func(field table.Field) bool { return field.Name == name }); j >= 0 {
		return f.Fields[j], true
	}
	if index, err := strconv.Atoi(name); f.Indexed {
		return table.Field{Slot: index}, err == nil
	}
	j := slices.Index(f.names, name)
	return table.Field{Slot: j}, j >= 0
}

// columns returns the set of the file, short of its matrix.
func (f *File) columns() (set Set, err error) {
	set.Labels, set.Weights = f.Labels, f.Column(f.weightName)
	for _, name := range f.groupNames {
		c := f.Column(name)
		switch {
		case c != nil && c != f.Labels:
		case f.Labels == nil && f.schema == nil:
			return set, fmt.Errorf("--group names the labels, and there are none; name their column with --label, or their file with --labels")
		case f.Labels == nil:
			set.Groups, f.groupNames = nil, nil
			return f.columns()
		default:
			c = f.Labels.Relabel(cell.ClassName)
		}
		set.Groups = append(set.Groups, c)
	}
	if f.schema != nil && slices.ContainsFunc(set.Groups, isEmpty) {
		set.Groups = nil // as if the column were absent
	}
	for _, name := range f.carried {
		set.Carried = append(set.Carried, cmp.Or(f.verbatim[name], f.Column(name)))
	}
	if set.Weights != nil {
		err = f.checkWeights(set.Weights)
	}
	return set, err
}

func isEmpty(c *table.Column) bool {
	return !slices.ContainsFunc(c.Values, func(v float64) bool { return !math.IsNaN(v) })
}

func (f *File) checkWeights(c *table.Column) error {
	if c.Levels != nil {
		return fmt.Errorf("--weight names the column %q, which is text", c.Name)
	}
	if i := slices.IndexFunc(c.Values, func(w float64) bool { return w < 0 }); i >= 0 {
		where := fmt.Sprint("row ", i+1)
		if f.FirstNegative > 0 {
			where = f.Place(f.FirstNegative)
		}
		return fmt.Errorf("%s, column %q: the weight %v is negative", where, c.Name, c.Values[i])
	}
	return nil
}

// pick keeps the given rows of the set's columns.
func (s *Set) pick(rows []int) {
	s.Kept, s.Labels, s.Weights = rows, s.Labels.Pick(rows), s.Weights.Pick(rows)
	for _, columns := range [][]*table.Column{s.Groups, s.Carried} {
		for k, c := range columns {
			columns[k] = c.Pick(rows)
		}
	}
}
