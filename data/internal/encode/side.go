package encode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file gives roles to the columns that a file keeps beside its main array, such as the
// other arrays of a .npz file. They are called side columns, and are never features.
// It also takes in the groups that have a file of their own.

// groupFileColumn is the name by which schemas and messages refer to groups from a separate file.
const groupFileColumn = "(groups)"

// FirstGroupColumn returns the first of the columns that Roles.Group names.
func (f *File) FirstGroupColumn() *table.Column { return f.Column(f.groupNames[0]) }

// AddGroups makes a column of another file the last of this file's group columns.
func (f *File) AddGroups(c *table.Column) {
	f.Apart = append(f.Apart, &table.Column{Name: groupFileColumn, Values: c.Values, Levels: c.Levels})
	if !slices.Contains(f.groupNames, groupFileColumn) { // an earlier piece may have added it
		f.groupNames = append(f.groupNames, groupFileColumn)
	}
}

// isFeatureArray reports whether a name in --features is that of an array which the format has
// made the matrix of, and so not that of a column.
func (f *File) isFeatureArray(name string) bool {
	return slices.ContainsFunc(f.Arrays, func(array string) bool { return strings.EqualFold(array, strings.TrimSpace(name)) })
}

// isDroppedArray reports whether a name is that of a side column which --drop names.
func (f *File) isDroppedArray(name string) bool {
	side := f.side(name)
	return side != nil && slices.ContainsFunc(cell.SplitColumns(nil, f.Drop...), func(dropped string) bool { return f.side(dropped) == side })
}

// side returns the side column with that name, or else one with that name in another letter
// case, or nil.
func (f *File) side(name string) (found *table.Side) {
	name = strings.TrimSpace(name)
	for i, s := range f.Beside {
		if s.Name == name || found == nil && strings.EqualFold(s.Name, name) {
			found = &f.Beside[i]
		}
	}
	return found
}

// readSide reads a side column into f.Apart, unless it is there already. So if it has several
// roles, the first one decides whether it is read as numbers or as text.
func (f *File) readSide(s *table.Side, r role) error {
	if f.Column(s.Name) != nil {
		return nil
	}
	c, err := s.Read(f.specOf(headerColumn{name: s.Name}, r))
	if err == nil {
		f.Apart = append(f.Apart, c)
	}
	return err
}

// withSides takes the error for a flag that names no column. If the file has side columns, it
// returns an error that lists them instead.
func (f *File) withSides(err error, flag, wanted string) error {
	if f.Beside == nil {
		return err
	}
	var names []string
	for _, s := range f.Beside {
		names = append(names, s.Name)
	}
	slices.Sort(names)
	return fmt.Errorf("%s names the column %q, but the matrix's columns are numbered 1 to %d, "+
		"and the arrays beside it, for --label, --group, --weight or --carry, are %s",
		flag, wanted, f.width, cell.List(names))
}
