package encode

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file matches a file's columns with a schema's.

// fitsWidth reports whether n columns without names are as many as the schema's, with or without
// the label.
func fitsWidth(s *schema.Schema, n int) bool { return n == s.Width || n == s.Width-1 && s.Label != "" }

// locate returns the index in names of each of the schema's fields. It is an error if one is
// absent, or if a vector has another length.
func locate(s *schema.Schema, names features.Names) (places []int32, err error) {
	if err := checkVectors(s, names.Stored()); err != nil {
		return nil, err
	}
	places = make([]int32, 0, min(s.Width, names.Len()))
	var absent []string
	if s.Fields == nil && names.Stored() == nil { // there may be millions, so no number is spelt
		for number := range s.FieldNumbers() {
			if j, ok := names.FindNumber(number); ok {
				places = append(places, int32(j))
			} else {
				absent = append(absent, strconv.Itoa(number))
			}
		}
	} else {
		find := newFinder(names)
		for f := range s.AllFields() {
			if j, ok := find(f.Name); ok {
				places = append(places, int32(j))
			} else {
				absent = append(absent, f.Name)
			}
		}
	}
	if absent != nil {
		return nil, fmt.Errorf("it lacks the model's columns %s; its own are %s", cell.List(absent), listNames(names))
	}
	return places, nil
}

// matchCase renames, in place, each column whose name differs from one of the schema's only in
// letter case, provided that the match is unambiguous. A nil schema changes nothing.
func matchCase(s *schema.Schema, names []string) []string {
	if s == nil {
		return names
	}
	absent := map[string]bool{} // the schema's columns that the file lacks, in that spelling
	for _, name := range s.RoleColumns() {
		absent[name] = true
	}
	for _, field := range s.Fields {
		absent[field.Name] = true
	}
	spare := map[string][]int{} // the file's columns that the schema lacks, by lower-case name
	for j, name := range names {
		if !absent[name] {
			spare[strings.ToLower(name)] = append(spare[strings.ToLower(name)], j)
		}
		delete(absent, name)
	}
	wanted := map[string][]string{} // the absent columns, by lower-case name
	for name := range absent {
		wanted[strings.ToLower(name)] = append(wanted[strings.ToLower(name)], name)
	}
	for lower, spellings := range wanted {
		if len(spellings) == 1 && len(spare[lower]) == 1 {
			names[spare[lower][0]] = spellings[0]
		}
	}
	return names
}
