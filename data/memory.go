package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/text/cell"
	"github.com/asmop-go/asmop/kernels"
)

// Real is any type of number that labels or groups can come in.
type Real interface {
	~float64 | ~float32 | ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Numbers returns a column that holds a copy of the values. If an integer is too large
// for a float64 to tell it from its neighbours, the column is text.
func Numbers[T Real](values []T) *Column {
	isInteger := T(1)/2 == 0
	c := &Column{Values: make([]float64, len(values))}
	for i, v := range values {
		c.Values[i] = float64(v)
		if isInteger && math.Abs(c.Values[i]) >= cell.ExactBelow {
			// The conversion to any is for go vet, which cannot know that T is an integer here.
			return Strings(vec.Map(values, func(v T) string { return fmt.Sprintf("%d", any(v)) }))
		}
	}
	return c
}

// Strings returns a column of text.
func Strings(values []string) *Column {
	c := table.Column{Values: make([]float64, len(values))}
	codes := map[string]int{}
	levels := []string{}
	for i, v := range values {
		code, known := codes[v]
		if !known {
			code = len(levels)
			codes[v] = code
			levels = append(levels, v)
		}
		c.Values[i] = float64(code)
	}
	c.SetLevels(levels)
	return columnOf(&c)
}

// FromRows is like [NewSet], but takes rows of equal length, and copies them.
func FromRows(x [][]float64, labels, groups *Column, names ...string) (*Set, error) {
	if len(x) == 0 {
		return nil, errors.New("data: there are no rows")
	}
	for i, row := range x {
		if len(row) != len(x[0]) {
			return nil, fmt.Errorf("data: row %d has %d values, but row 0 has %d", i, len(row), len(x[0]))
		}
	}
	return FromSlice(slices.Concat(x...), len(x[0]), labels, groups, names...)
}

// FromSlice is like [NewSet], but takes a flat slice that holds row after row, each of cols
// values. The slice is not copied, and must not change while the set is in use.
func FromSlice[T kernels.Element](values []T, cols int, labels, groups *Column, names ...string) (*Set, error) {
	if cols < 1 || len(values)%cols != 0 {
		return nil, fmt.Errorf("data: %d values do not divide into rows of %d", len(values), cols)
	}
	x, err := kernels.NewDense(len(values)/cols, cols, values)
	if err != nil {
		return nil, err
	}
	return NewSet(x, labels, groups, names...)
}

// FromMatrix is like [NewSet], but takes a gonum matrix, which it converts with [FromGonum].
func FromMatrix(m mat.Matrix, labels, groups *Column, names ...string) (*Set, error) {
	x, err := FromGonum(m)
	if err != nil {
		return nil, err
	}
	return NewSet(x, labels, groups, names...)
}

// NewSet returns a set for a matrix in memory. The labels and the groups come from
// [Numbers] or [Strings], and either may be nil. names are the names of the columns, by
// which a model finds them in files and records. Without names, the columns are matched
// by position. Errors count rows and columns from 0.
func NewSet(x *kernels.Matrix, labels, groups *Column, names ...string) (*Set, error) {
	if x == nil {
		return nil, errors.New("data: there is no matrix")
	}
	rows, cols := x.Dims()
	if err := cmp.Or(labels.check("label", rows), groups.check("group", rows)); err != nil {
		return nil, err
	}
	if len(names) > 0 && len(names) != cols {
		return nil, fmt.Errorf("data: %d names for %d columns", len(names), cols)
	}
	schema := &Schema{Named: len(names) > 0, First: 1, Width: cols}
	taken := map[string]bool{}
	for j, name := range names {
		name = cell.Normalize(name)
		if name == "" || taken[name] {
			return nil, fmt.Errorf("data: the name of column %d, %q, is empty or repeats another", j, name)
		}
		taken[name] = true
		schema.Fields = append(schema.Fields, Field{Name: name})
	}
	return &Set{Name: "data", X: x, Labels: labels, Groups: groups, Schema: schema}, nil
}

// check verifies that the column has one valid value for each row. A nil column is valid.
// role is what messages call the column.
func (c *Column) check(role string, rows int) error {
	if c == nil {
		return nil
	}
	if len(c.Values) != rows {
		return fmt.Errorf("data: %d %ss for %d rows", len(c.Values), role, rows)
	}
	for i, v := range c.Values {
		if !vec.Finite(v) {
			return fmt.Errorf("data: the %s of row %d is %v; it must be finite", role, i, v)
		}
		if c.Levels != nil && (v < 0 || v >= float64(len(c.Levels)) || v != math.Trunc(v)) {
			return fmt.Errorf("data: the %s of row %d is %v, which is none of its %d levels", role, i, v, len(c.Levels))
		}
	}
	return nil
}
