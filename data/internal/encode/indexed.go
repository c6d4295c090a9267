package encode

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file deals with LIBSVM files, whose columns are the indices in their index:value pairs.

// selectIndexed is Select for a LIBSVM file, whose width is not known until it has been read.
// Each role must name a feature index, or one of the header's columns, such as qid.
func (f *File) selectIndexed(h table.Header) (table.Selection, error) {
	if f.schema != nil && !takesIndices(f.schema) {
		return table.Selection{}, errors.New("it is a LIBSVM file, but the model was fitted on a table")
	}
	if f.Label != "" && !f.isOwnLabel(f.Label) || len(f.Text) > 0 {
		return table.Selection{}, errors.New("a LIBSVM file has its own label and only numbers, so --label and --text do not apply")
	}
	f.groupNames = cell.SplitColumns(nil, f.Group)
	f.dropped = cell.SplitColumns(nil, f.Drop...)
	f.listed = cell.SplitColumns(nil, f.Features...)
	f.carried = cell.SplitColumns(nil, f.Carry...)
	f.weightName = f.Weight
	if f.Weight == "" && f.schema != nil {
		f.weightName = f.schema.Weight
	}
	if f.Group == "" {
		f.groupNames = f.schemaGroups(func(string) bool { return true })
	}
	for k, name := range f.groupNames {
		if f.isOwnLabel(name) {
			f.groupNames[k] = OwnLabel
		}
	}
	for _, name := range slices.Concat(f.apartNames(), f.dropped, f.listed) {
		if !slices.Contains(h.Names, name) && !isFeatureIndex(name) {
			return table.Selection{}, fmt.Errorf("%q is not a feature index; name a LIBSVM file's column by its index as written, or as qid", name)
		}
	}
	specs := make([]table.Spec, len(h.Names))
	for j, name := range h.Names {
		if slices.Contains(f.apartNames(), name) {
			specs[j] = table.Spec{Name: name, Type: table.Number, Apart: true}
		}
	}
	return table.Selection{Specs: specs}, nil
}

// isFeatureIndex reports whether name is a whole number without a sign or leading zeros.
func isFeatureIndex(name string) bool {
	n, err := strconv.Atoi(name)
	return err == nil && n >= 0 && strconv.Itoa(n) == name
}

// takesIndices reports whether a LIBSVM file can be read under the schema: whether its columns
// are only numbers, and are known by their positions.
func takesIndices(s *schema.Schema) bool {
	hasLabelColumn := !s.LIBSVM && s.Label != ""
	isNoNumber := func(f schema.Field) bool { return !f.Measure().TakesPlainNumbers() }
	return !s.Named && !hasLabelColumn && !slices.ContainsFunc(s.Fields, isNoNumber)
}

// coverIndices widens the schema's range of LIBSVM indices to include the width indices from first on.
func coverIndices(s *schema.Schema, first, width int) {
	end := max(s.First+s.Width, first+width)
	s.First = min(s.First, first)
	s.Width = end - s.First
}

// checkIndices checks that a LIBSVM file has the features that the options name.
func checkIndices(s *schema.Schema, file string, listed []string) error {
	for _, name := range append(s.RoleColumns(), listed...) {
		if number, err := strconv.Atoi(name); err == nil && (number < s.First || number >= s.First+s.Width) {
			return fmt.Errorf("%s: there is no feature %d; the indices run from %d to %d", file, number, s.First, s.First+s.Width-1)
		}
	}
	return nil
}

// An indexMap gives the feature of each LIBSVM index, or −1. It is as long as the model is wide,
// so all files and pieces share one.
type indexMap struct {
	schema   *schema.Schema
	target   []int32
	features int
}

func newIndexMap(s *schema.Schema) *indexMap {
	x := &indexMap{schema: s, target: slices.Repeat([]int32{-1}, s.First+s.Width)}
	for number := range s.FieldNumbers() {
		x.target[number] = int32(x.features)
		x.features++
	}
	return x
}

// mapIndices maps a LIBSVM file, which may be narrower or wider than the schema.
func (m *mapping) mapIndices(e *Encoder) error {
	s := m.to
	if err := m.limits.CheckColumns(uint64(s.Width)); err != nil {
		return err
	}
	if e.indices == nil || e.indices.schema != s {
		e.indices = newIndexMap(s)
	}
	m.target = e.indices.target
	m.features = e.indices.features
	for _, k := range m.Blocks {
		if k.Cols > 0 && k.First < s.First {
			m.unseen = append(m.unseen, "index 0")
		}
		if k.First+k.Cols > len(m.target) {
			m.unseen = append(m.unseen, fmt.Sprint("indices above ", len(m.target)-1))
		}
	}
	return nil
}
