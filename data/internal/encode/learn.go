package encode

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// An outline is what must be known of a file, or of a shard, to learn a schema. Peers send
// theirs to each other, which is why its fields are exported.
type outline struct {
	Name     string
	Rows     int
	Labelled bool
	// Schema describes this file alone. Its Fields are listed even if Implied is set, except
	// for LIBSVM and arrays. Its group columns are always in Groups.
	Schema schema.Schema
	// Implied says that the features are simply the numbered columns without another role, so
	// that the learned schema need not list them.
	Implied  bool
	Listed   []string   // the columns that --features names, or nil
	Booleans [][]string // each group column's spellings of yes, no, true and false
}

func (f *File) outline() outline {
	s := schema.Schema{
		Named:      f.named,
		First:      1,
		Width:      f.width,
		LIBSVM:     f.Indexed,
		Arrays:     f.Arrays,
		Label:      f.labelName,
		Groups:     f.groupNames,
		Weight:     f.weightName,
		Drop:       f.dropped,
		Vectors:    f.featureVectors(),
		TextLabels: f.needsTextLabels(),
	}
	s.Fields = slices.Grow(s.Fields, len(f.fields))
	for _, field := range f.fields {
		s.Fields = append(s.Fields, schema.Field{Name: field.Name, Kind: field.Kind, Unit: field.Unit, Levels: field.Levels})
	}
	for _, k := range f.Blocks {
		if s.LIBSVM && k.Cols > 0 {
			coverIndices(&s, k.First, k.Cols)
		}
	}
	return outline{
		Name:     f.Name,
		Rows:     f.Rows,
		Labelled: f.Labels != nil,
		Schema:   s,
		Implied:  !f.named && f.listed == nil && (f.Fields == nil || len(f.fields) == f.width),
		Listed:   f.listed,
		Booleans: f.groupBooleans(),
	}
}

// learnSchema returns the schema that covers all the outlines. The first one decides the order
// of the features.
func learnSchema(outlines []outline, missing schema.Missing) (*schema.Schema, error) {
	first := outlines[0]
	for _, o := range outlines[1:] {
		if err := o.matches(first); err != nil {
			return nil, err
		}
	}
	s := first.Schema
	s.Missing = missing
	s.Fields = nil
	if s.LIBSVM {
		for _, o := range outlines {
			coverIndices(&s, o.Schema.First, o.Schema.Width)
		}
		cell.Sort(first.Listed)
		for _, name := range slices.Compact(first.Listed) {
			s.Fields = append(s.Fields, schema.Field{Name: name})
		}
		return &s, checkIndices(&s, first.Name, first.Listed)
	}
	s.TextLabels = slices.ContainsFunc(outlines, func(o outline) bool { return o.Schema.TextLabels })
	if !slices.ContainsFunc(outlines, func(o outline) bool { return o.Schema.Fields != nil }) {
		return &s, nil
	}
	fields, err := poolFields(outlines)
	isNotPlain := func(field schema.Field) bool { return field.Measure() != cell.Measure{Kind: cell.Number} }
	if !first.Implied || slices.ContainsFunc(fields, isNotPlain) {
		s.Fields = fields
	}
	return &s, err
}

// nameSoleGroup moves a schema's only group column from Groups to Group, unless it is also the
// label or a feature.
func nameSoleGroup(s *schema.Schema) {
	if len(s.Groups) != 1 {
		return
	}
	group := s.Groups[0]
	isLabel := group == cmp.Or(s.Label, OwnLabel)
	isFeature := slices.ContainsFunc(s.Fields, func(f schema.Field) bool { return f.Name == group })
	if !isLabel && !isFeature {
		s.Group = group
		s.Groups = nil
	}
}

// poolFields returns the fields of outlines that match, with the measure and the levels that each
// has over all of them. Booleans in one file and numbers in another are numbers.
func poolFields(outlines []outline) ([]schema.Field, error) {
	names := outlines[0].Schema.FieldNames()
	pooled := make([]schema.Field, names.Len())
	from := make([]int, names.Len()) // the outline that decided each measure
	find := newFinder(names)
	for n, o := range outlines {
		for own := range o.Schema.AllFields() {
			own.Kind = cmp.Or(own.Kind, cell.Number) // an array's columns
			j, _ := find(own.Name)
			field, earlier := &pooled[j], outlines[from[j]].Name
			switch {
			case n > 0 && !own.Kind.Converts(field.Kind):
				return nil, fmt.Errorf("the column %q holds %s in %s, but %s in %s; %s makes it text in both",
					own.Name, field.Kind.Plural(), earlier, own.Kind.Plural(), o.Name, cell.Flag("--text", own.Name))
			case own.Unit != "" && field.Unit != "" && own.Unit != field.Unit:
				return nil, fmt.Errorf("the column %q is in %s in %s, but in %s in %s", own.Name, field.Unit, earlier, own.Unit, o.Name)
			case n == 0, own.Kind == cell.Number && field.Unit == "":
				*field = schema.Field{Name: own.Name, Kind: own.Kind, Unit: own.Unit}
				from[j] = n
			}
			field.Levels = append(field.Levels, own.Levels...)
		}
	}
	for j, field := range pooled {
		if field.Levels != nil {
			pooled[j].Levels = sortLevels(field.Levels)
		}
	}
	return pooled, nil
}

// sortLevels sorts levels in place, and returns them without repeats and with only one spelling
// of each of yes, no, true and false.
func sortLevels(levels []string) []string {
	respell := oneSpelling(levels)
	levels = slices.DeleteFunc(levels, func(level string) bool { return respell(level) != level })
	cell.Sort(levels)
	return slices.Compact(levels)
}

// matches checks that two files have the same features, in any order.
func (o outline) matches(first outline) error {
	if o.Schema.LIBSVM != first.Schema.LIBSVM || o.Schema.Named != first.Schema.Named {
		return fmt.Errorf("%s and %s cannot be matched: only one has named columns or is LIBSVM", first.Name, o.Name)
	}
	if o.Schema.LIBSVM {
		return nil
	}
	names, firstNames := o.Schema.FieldNames(), first.Schema.FieldNames()
	if names.Len() != firstNames.Len() {
		return fmt.Errorf("%s has %d features, but %s has %d; --drop leaves columns out", o.Name, names.Len(), first.Name, firstNames.Len())
	}
	if o.Implied && first.Implied && o.roles() == first.roles() {
		return nil
	}
	find := newFinder(firstNames)
	for j := range names.Len() {
		if _, found := find(names.At(j)); !found {
			return fmt.Errorf("%s has the column %q, but %s has only %s", o.Name, names.At(j), first.Name, listNames(firstNames))
		}
	}
	return nil
}
