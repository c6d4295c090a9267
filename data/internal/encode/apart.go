package encode

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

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
			if c, err = f.group(c); err != nil {
				return set, err
			}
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
	for _, name := range f.carried {
		set.Carried = append(set.Carried, f.Column(name))
	}
	if set.Weights != nil {
		err = checkWeights(set.Weights)
	}
	return set, err
}

// group gives the numbers among a column's levels one spelling.
func (f *File) group(c *table.Column) (*table.Column, error) {
	if i := slices.IndexFunc(c.Values, math.IsNaN); i >= 0 && f.schema == nil {
		return nil, fmt.Errorf("the group of row %d is NaN", i+1)
	}
	return c.Relabel(func(level string) string {
		v, ok := cell.ParseNumber([]byte(level), cmp.Or(f.Mark, '.'))
		if ok && !f.chosen[c.Name] && !strings.HasPrefix(level, "00") && math.Abs(v) < 1<<53 {
			return cell.FormatNumber(v)
		}
		return level
	}), nil
}

func checkWeights(c *table.Column) error {
	if c.Levels != nil {
		return fmt.Errorf("--weight names the column %q, which is text", c.Name)
	}
	if i := slices.IndexFunc(c.Values, func(w float64) bool { return w < 0 }); i >= 0 {
		return fmt.Errorf("row %d, column %q: the weight %v is negative", i+1, c.Name, c.Values[i])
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
