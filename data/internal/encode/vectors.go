package encode

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A vector is a column of lists. Every format hands it over as the columns x[1], x[2] and so on.

// vectorLengths returns the length of each vector among some columns, by its name.
func vectorLengths(names []string) map[string]int {
	lengths := map[string]int{}
	for _, name := range names {
		if vector, place, ok := cell.SplitElement(name); ok {
			lengths[vector] = max(lengths[vector], place)
		}
	}
	return lengths
}

// featureVectors returns the lengths of the file's vectors that give features, or nil.
func (f *File) featureVectors() (lengths map[string]int) {
	all := vectorLengths(f.header)
	for _, field := range f.fields {
		vector, _, ok := cell.SplitElement(field.Name)
		if !ok {
			continue
		}
		if lengths == nil {
			lengths = map[string]int{}
		}
		lengths[vector] = all[vector]
	}
	return lengths
}

// checkVectors refuses columns in which one of the schema's vectors has another length.
func checkVectors(s *schema.Schema, names []string) error {
	lengths := vectorLengths(names)
	if len(lengths) == 0 {
		return nil
	}
	fitted, slack := fittedLengths(s)
	for _, vector := range slices.Sorted(maps.Keys(fitted)) {
		if n := lengths[vector]; n > 0 && (n < fitted[vector] && s.Vectors != nil || n > fitted[vector]+slack) {
			return errOtherLength(vector, n, fitted[vector])
		}
	}
	return nil
}

func errOtherLength(vector string, length, fitted int) error {
	return fmt.Errorf("the column %q holds lists of %d values, but the model was fitted on lists of %d", vector, length, fitted)
}

// fittedLengths returns the lengths that the vectors with features had in training. A schema that
// was saved without them shows them in its columns' names. It does not name the columns that
// --features left out, so each vector may have been longer by their number, which is slack.
func fittedLengths(s *schema.Schema) (lengths map[string]int, slack int) {
	if s.Vectors != nil || !s.Named {
		return s.Vectors, 0
	}
	fields := s.FieldNames().Strings()
	lengths = vectorLengths(fields)
	named := slices.DeleteFunc(slices.Concat(fields, s.RoleColumns()), func(name string) bool {
		return name == "" || name == OwnLabel && s.Label == ""
	})
	all := vectorLengths(named)
	for vector := range lengths {
		lengths[vector] = all[vector]
	}
	slices.Sort(named)
	return lengths, max(0, s.Width-len(slices.Compact(named)))
}

// namesAsVector returns the names that an array of n columns has under a schema with names. They
// are a vector's elements if all the features come from one vector, and otherwise numbers.
func namesAsVector(s *schema.Schema, n int) (features.Names, error) {
	vector, _, _ := cell.SplitElement(s.Fields[0].Name)
	isOutside := func(field schema.Field) bool {
		own, _, ok := cell.SplitElement(field.Name)
		return !ok || own != vector
	}
	if s.Vectors[vector] == 0 || slices.ContainsFunc(s.Fields, isOutside) {
		return features.Numbered(1, n), nil
	}
	if n != s.Vectors[vector] {
		return features.Names{}, errOtherLength(vector, n, s.Vectors[vector])
	}
	names := make([]string, n)
	for j := range names {
		names[j] = cell.ElementName(vector, j+1)
	}
	return features.Listed(names), nil
}

// checkListByPosition refuses a header that is matched by position, if that would take the
// features partly from a list and partly from other columns. Its width then fits only by chance.
func (f *File) checkListByPosition(h table.Header, roles []role) error {
	if f.named {
		return nil
	}
	var used []string
	for j, name := range h.Names {
		if roles[j]&asFeature != 0 {
			used = append(used, name)
		}
	}
	lengths := vectorLengths(used)
	if len(lengths) == 0 {
		return nil
	}
	vector := slices.Min(slices.Collect(maps.Keys(lengths)))
	if lengths[vector] == len(used) {
		return nil
	}
	return fmt.Errorf("the column %q holds lists of %d values, but the model was fitted on %d features without names; "+
		"a list must hold them all", vector, lengths[vector], len(used))
}

// namesAsArray matches a header with a schema that has no names. If the header has a single
// vector with an element for each of the schema's columns, it returns the header with those
// elements under the columns' numbers. Otherwise, or if the whole header has the schema's width
// and so matches by position, it returns nil.
func namesAsArray(s *schema.Schema, header []string) (names []string) {
	if fitsWidth(s, len(header)) {
		return nil
	}
	var matching []string
	for vector, length := range vectorLengths(header) {
		if length == s.Width {
			matching = append(matching, vector)
		}
	}
	if len(matching) != 1 {
		return nil
	}
	names = slices.Clone(header)
	for j, name := range header {
		vector, place, ok := cell.SplitElement(name)
		if ok && vector == matching[0] {
			names[j] = strconv.Itoa(s.First + place - 1)
		} else if isFeatureIndex(name) {
			names[j] = "column " + name // or it would be taken for one of the schema's
		}
	}
	return names
}
