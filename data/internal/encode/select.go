package encode

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/model/features"
	"github.com/asmop-go/asmop/internal/model/schema"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// Select is the table.Selector that a format calls with the file's header. It gives each column
// its role and its kind, and refuses a kind that the schema cannot take.
func (f *File) Select(h table.Header) (table.Selection, error) {
	if h.Indexed {
		return f.selectIndexed(h)
	}
	if byPosition := f.IsCompanion || f.schema != nil && !f.schema.Named; byPosition && isRowIndex(h, 0) {
		return f.selectPastIndex(h)
	}
	names, err := f.columnNames(h)
	if err != nil {
		return table.Selection{}, err
	}
	f.header = names
	var late []string
	if h.Open && f.named {
		late = f.lateColumns(names)
	}
	roles, err := f.assignRoles(features.Listed(append(slices.Clip(names), late...)))
	if err != nil {
		return table.Selection{}, err
	}
	if err := cmp.Or(f.checkListByPosition(h, roles), f.chooseText(h, names)); err != nil {
		return table.Selection{}, err
	}
	f.leaveOutIndices(h, roles)
	specs := make([]table.Spec, len(names))
	for j, name := range names {
		specs[j] = f.specOf(headerColumn{name: name, declared: h.Declaration(j), sample: table.CellsOf(h.Sample, j)}, roles[j])
	}
	selection := table.Selection{Specs: specs, IgnoreOthers: f.schema != nil || f.listed != nil, Late: late}
	return selection, f.refusal(f.mismatches)
}

// columnNames returns the names by which the options and the schema know a header's columns.
func (f *File) columnNames(h table.Header) ([]string, error) {
	if h.Names != nil {
		if f.schema == nil || f.schema.Named {
			f.named = true
			return matchCase(f.schema, f.headerNames(h.Names)), nil
		}
		if names := namesAsArray(f.schema, h.Names); names != nil {
			f.named = true
			return f.headerNames(names), nil
		}
		f.warn("the model has no column names, so the header is ignored and columns are matched by position")
	}
	numbered, err := f.numberedNames(h.Width)
	return numbered.Strings(), err
}

// lateColumns returns the columns that --drop names but the header lacks. In a format such as
// JSON Lines they may still turn up in later rows.
func (f *File) lateColumns(names []string) (late []string) {
	for _, wanted := range expandLists(names, cell.SplitColumns(names, f.Drop...)) {
		if _, err := findColumn(features.Listed(names), "--drop", wanted); err != nil {
			late = append(late, strings.TrimSpace(wanted))
		}
	}
	return late
}

// specOf says how to read a column with the roles r.
func (f *File) specOf(c headerColumn, r role) table.Spec {
	spec := table.Spec{Name: c.name, Fixed: f.fixedText[c.name], Apart: r&asFeature == 0}
	switch {
	case r&asFeature != 0 && f.schema != nil:
		spec.Measure = f.convertMeasure(c, f.schemaFields[c.name])
		spec.Fixed = true
	case r&asFeature != 0:
		spec.Measure = f.learnMeasure(c, r)
	case r&asLabel != 0:
		spec = f.labelSpec(c)
		spec.NonNegative = f.Counts
		spec.Least = f.leastLabel()
	case r&asWeight != 0:
		spec.Measure = cell.Measure{Kind: cell.Number, Unit: c.measure().Unit}
		if c.declared == table.Durations { // such as the time for which a row was observed
			spec.Kind = f.ifUsesKinds(cell.Duration)
		}
		spec.Optional = f.schema != nil
		spec.NonNegative = true
	case r&(asGroup|asCarried) != 0:
		spec.Kind = cell.Text
		spec.Fixed = spec.Fixed || r&asCarried != 0
		spec.Verbatim = c.isTypedText() && f.usesKinds()
	default:
		return table.Spec{Name: c.name, Type: table.Skipped}
	}
	spec.Type = table.Number
	if spec.Kind == cell.Text {
		spec.Type = table.Text
	}
	spec.Copied = f.CarryText && r&asCarried != 0 && r&(asFeature|asLabel|asWeight) != 0
	f.warnOfUnit(c, spec.Unit)
	return spec
}

// labelSpec says how to read the labels. They are numbers if they are written as such, or typed
// as durations. All others are the names of classes.
func (f *File) labelSpec(c headerColumn) table.Spec {
	spec := table.Spec{Name: c.name, Measure: c.measure(), Apart: true, Nullable: true, Optional: f.schema != nil}
	spec.Verbatim = c.isTypedText() || f.declaredText[c.name]
	if f.schema != nil {
		spec.Verbatim = f.schema.TextLabels
	}
	hasLongWhole := slices.ContainsFunc(c.sample, cell.IsLongWhole) // a float64 could round two classes into one
	spec.Fixed = f.fixedText[c.name] || hasLongWhole || spec.Verbatim && spec.Kind == cell.Number
	switch {
	case c.declared == table.Durations && !f.fixedText[c.name]:
		spec.Kind = f.ifUsesKinds(cell.Duration)
	case spec.Fixed || spec.Verbatim || spec.Kind != cell.Number:
		spec.Measure = cell.Measure{Kind: cell.Text}
	}
	return spec
}

// ifUsesKinds returns the kind, or Unstated under a schema that was saved without kinds.
func (f *File) ifUsesKinds(kind cell.Kind) cell.Kind {
	if f.usesKinds() {
		return kind
	}
	return cell.Unstated
}

// chooseText sets f.declaredText and f.fixedText, the columns that are text whatever their
// cells look like.
func (f *File) chooseText(h table.Header, names []string) error {
	f.declaredText = map[string]bool{}
	f.digitCodes = map[string]bool{}
	for j, name := range names {
		if h.Declaration(j) == table.Categories {
			f.declaredText[name] = true
		}
	}
	for _, wanted := range expandLists(names, cell.SplitColumns(names, f.Text...)) {
		j, err := findColumn(features.Listed(names), "--text", wanted)
		if err != nil {
			return err
		}
		f.declaredText[names[j]] = true
	}
	f.fixedText = maps.Clone(f.declaredText)
	if f.schema != nil {
		f.schemaFields = make(map[string]schema.Field, len(f.schema.Fields))
		for _, field := range f.schema.Fields {
			f.schemaFields[field.Name] = field
			if field.IsText() {
				f.fixedText[field.Name] = true
			} else {
				delete(f.fixedText, field.Name)
			}
		}
	}
	return nil
}

// looksLikeText reports whether the cells hold more words than numbers.
func looksLikeText(cells []string) bool {
	counts := cell.CountLooks(cells)
	return counts[cell.Word] > counts[cell.Numeric]
}
