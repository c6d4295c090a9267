package data

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/asmop-go/asmop/internal/peers"
)

// An outline is what a schema must know of a frame. Peers exchange theirs.
type outline struct {
	Name              string
	Rows              int
	Labelled, Grouped bool
	// Schema fits this frame alone, and lists all of its Fields.
	Schema Schema
	// Implied says that the fields are just the numbered columns.
	Implied bool
}

func (f *frame) outline() outline {
	s := Schema{
		Named: f.named, First: 1, Width: f.width, LIBSVM: f.fields == nil,
		Label: f.labelName, Group: f.groupName, Drop: f.dropped, Missing: f.Missing,
	}
	for _, field := range f.fields {
		if !field.unused {
			s.Fields = append(s.Fields, Field{Name: field.name, Levels: field.levels})
		}
	}
	for _, k := range f.blocks {
		if s.LIBSVM && k.cols > 0 {
			s.cover(k.first, k.cols)
		}
	}
	return outline{
		Name: f.name, Rows: f.rows, Labelled: f.labels != nil, Grouped: f.groups != nil,
		Schema: s, Implied: !f.named && len(f.fields) == f.width,
	}
}

// cover widens the range of LIBSVM's indices. They start at 1 unless there is an index 0.
func (s *Schema) cover(first, width int) {
	end := max(s.First+s.Width, first+width)
	s.First = min(s.First, first)
	s.Width = end - s.First
}

// learnSchema returns the schema that covers all the outlines.
func learnSchema(outlines []outline) (*Schema, error) {
	first := outlines[0]
	s := first.Schema
	for _, o := range outlines[1:] {
		if err := o.matches(first); err != nil {
			return nil, err
		}
	}
	levels := map[string]map[string]bool{}
	for _, o := range outlines {
		if s.LIBSVM {
			s.cover(o.Schema.First, o.Schema.Width)
		}
		for _, field := range o.Schema.Fields {
			for _, level := range field.Levels {
				if levels[field.Name] == nil {
					levels[field.Name] = map[string]bool{}
				}
				levels[field.Name][level] = true
			}
		}
	}
	if s.LIBSVM {
		return &s, s.checkIndices(first.Name)
	}
	if s.Fields = nil; first.Implied && len(levels) == 0 {
		return &s, nil
	}
	for _, field := range first.Schema.Fields {
		sorted := slices.Collect(maps.Keys(levels[field.Name]))
		sortValues(sorted)
		s.Fields = append(s.Fields, Field{Name: field.Name, Levels: sorted})
	}
	return &s, nil
}

// checkIndices checks that a LIBSVM file has the features that the options name.
func (s *Schema) checkIndices(file string) error {
	for _, name := range append([]string{s.Group}, s.Drop...) {
		if number, err := strconv.Atoi(name); err == nil && (number < s.First || number >= s.First+s.Width) {
			return fmt.Errorf("%s: there is no feature %d; the indices run from %d to %d", file, number, s.First, s.First+s.Width-1)
		}
	}
	return nil
}

// matches checks that two frames have the same features, in any order.
func (o outline) matches(first outline) error {
	fields, firstFields := o.Schema.Fields, first.Schema.Fields
	if o.Schema.LIBSVM != first.Schema.LIBSVM || o.Schema.Named != first.Schema.Named {
		return fmt.Errorf("%s and %s cannot be matched: only one has named columns or is LIBSVM", first.Name, o.Name)
	}
	if len(fields) != len(firstFields) {
		return fmt.Errorf("%s has %d features, but %s has %d; --drop leaves columns out", o.Name, len(fields), first.Name, len(firstFields))
	}
	names, text := make([]string, len(firstFields)), make(map[string]bool, len(firstFields))
	for j, field := range firstFields {
		names[j], text[field.Name] = field.Name, len(field.Levels) > 0
	}
	for _, field := range fields {
		if isText, ok := text[field.Name]; !ok {
			return fmt.Errorf("%s has the column %q, but %s has only %s", o.Name, field.Name, first.Name, list(names))
		} else if isText != (len(field.Levels) > 0) {
			return fmt.Errorf("the column %q is text in only one of %s and %s; --text %[1]q makes it text in both", field.Name, first.Name, o.Name)
		}
	}
	return nil
}

// learnMeans records the mean of every numeric column.
func learnMeans(encoders []*encoder, s *Schema, group Peers) error {
	type total struct {
		Name       string
		Sum, Count float64
	}
	var mine []total
	for _, e := range encoders {
		sum, missing := e.columnSums()
		for j := range int32(len(e.target)) {
			if e.uses(j) && e.levels[j] == nil {
				mine = append(mine, total{e.nameOf(j), sum[j], float64(e.rows - missing[j])})
			}
		}
	}
	all, err := peers.Gather(group, mine)
	s.Means = map[string]float64{}
	counts := map[string]float64{}
	for _, t := range slices.Concat(all...) {
		s.Means[t.Name] += t.Sum
		counts[t.Name] += t.Count
	}
	for name, count := range counts {
		s.Means[name] /= max(1, count)
	}
	return err
}

func (e *encoder) columnSums() (sum []float64, missing []int) {
	sum, missing = make([]float64, len(e.target)), make([]int, len(e.target))
	for _, k := range e.blocks {
		k.each(func(_ int, r *row) {
			for n, j := range r.columns {
				if v := r.values[n]; math.IsNaN(v) {
					missing[j]++
				} else {
					sum[j] += v
				}
			}
		})
	}
	return sum, missing
}
