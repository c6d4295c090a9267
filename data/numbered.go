package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// This file makes frames of files that hold only numbers, in numbered columns.

// takeArrays makes the frame of a binary file's features and labels. It goes over the
// features once, since a mapped file may have to come from disk each time.
func (f *frame) takeArrays(x, y *array) error {
	if y != nil {
		if y.rows != x.rows || y.cols != 1 {
			return fmt.Errorf("it has %d rows, but its labels are %d×%d", x.rows, y.rows, y.cols)
		}
		f.labels = &Column{Values: make([]float64, y.rows)}
		y.cells.get(f.labels.Values, 0)
		if i := slices.IndexFunc(f.labels.Values, isInfinite); i >= 0 {
			return fmt.Errorf("the label of row %d is %v; labels must be finite", i+1, f.labels.Values[i])
		}
	}
	f.adopt(x)
	label, group, err := f.numberColumns(x.cols)
	if err != nil {
		return err
	}
	missing, infinite := make([]int, len(f.blocks)), make([]int, len(f.blocks))
	groupErr := f.takeColumns(label, group, func(b int, k *block) {
		missing[b], infinite[b] = k.survey(!f.isMapped()) // a mapped array stays dense
	})
	first := 0
	place := func(at int) string { return fmt.Sprintf("row %d, column %d", first+at/x.cols+1, at%x.cols+1) }
	for b, k := range f.blocks {
		if at := infinite[b]; at >= 0 {
			return fmt.Errorf("%s is %v; features must be finite", place(at), x.at(first*x.cols+at))
		}
		if missing[b] >= 0 && f.firstMissing == "" {
			f.firstMissing = "the NaN in " + place(missing[b])
		}
		f.add(k.tally)
		first += k.rows
	}
	return groupErr
}

// numberColumns gives roles to the columns, and returns those of the label and the
// group, or −1.
func (f *frame) numberColumns(cols int) (label, group int, err error) {
	if len(f.Text) > 0 {
		return 0, 0, errors.New("--text applies to tables, and this file holds only numbers")
	}
	names := f.numberedNames(cols)
	roles, err := f.assignRoles(names)
	for j, r := range roles {
		f.fields = append(f.fields, field{name: names[j], unused: r != asFeature})
	}
	return slices.Index(roles, asLabel), slices.Index(roles, asGroup), err
}

// takeColumns copies the labels and the groups out of the body, unless their column
// is −1. It first shows each block to visit, if that is not nil.
func (f *frame) takeColumns(label, group int, visit func(b int, k *block)) error {
	if label >= 0 {
		f.labels = &Column{Values: make([]float64, f.rows)}
	}
	if group >= 0 {
		f.groups = &Column{Values: make([]float64, f.rows)}
	}
	f.eachBlock(func(b int, k *block, first int) {
		if visit != nil {
			visit(b, k)
		}
		if label >= 0 {
			k.column(f.labels.Values[first:], label)
		}
		if group >= 0 {
			k.column(f.groups.Values[first:], group)
		}
	})
	if group >= 0 {
		if i := slices.IndexFunc(f.groups.Values, math.IsNaN); i >= 0 {
			return fmt.Errorf("the group of row %d is NaN", i+1)
		}
	}
	return nil
}
