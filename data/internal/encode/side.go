package encode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// This file gives roles to the columns that a file keeps beside its array.

// side returns the one of that name, in any letter case, or nil.
func (f *File) side(name string) (found *table.Side) {
	name = strings.TrimSpace(name)
	for i, s := range f.Beside {
		if s.Name == name || found == nil && strings.EqualFold(s.Name, name) {
			found = &f.Beside[i]
		}
	}
	return found
}

// readSide puts a side among the columns that are apart. Its first role decides its type.
func (f *File) readSide(s *table.Side, r role) error {
	if f.Column(s.Name) != nil {
		return nil
	}
	c, err := s.Read(f.specOf(s.Name, r, table.Undeclared, nil))
	if err == nil {
		f.Apart = append(f.Apart, c)
	}
	return err
}

// withSides adds their names to the error of a flag that names no column.
func (f *File) withSides(err error, flag, wanted string) error {
	if err == nil || f.Beside == nil {
		return err
	}
	var names []string
	for _, s := range f.Beside {
		names = append(names, s.Name)
	}
	slices.Sort(names)
	return fmt.Errorf("%s names the column %q, but the matrix's columns are numbered 1 to %d, and the arrays beside it, for --label, --group, --weight or --carry, are %s",
		flag, wanted, f.width, cell.List(names))
}
