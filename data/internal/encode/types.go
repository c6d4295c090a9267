package encode

import (
	"maps"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// Select is the file's table.Selector. It gives each column its role, and its type by
// the sample: a column is text if it has more words than numbers there.
func (f *File) Select(h table.Header) (table.Selection, error) {
	if h.Indexed {
		return f.selectIndexed(h)
	}
	if byPosition := f.OnlyLabels || f.schema != nil && !f.schema.Named; byPosition && isRowIndex(h, 0) {
		return f.selectPastIndex(h)
	}
	names := f.numberedNames(h.Width)
	if h.Names != nil && (f.schema == nil || f.schema.Named) {
		names, f.named = f.schema.respell(f.headerNames(h.Names)), true
	} else if h.Names != nil {
		f.warn("the model has no column names, so the header is ignored and columns are matched by position")
	}
	f.header = names
	roles, err := f.assignRoles(names)
	if err != nil {
		return table.Selection{}, err
	}
	if err := f.chooseText(names); err != nil {
		return table.Selection{}, err
	}
	f.leaveOutIndices(h, roles)
	specs := make([]table.Spec, len(names))
	for j, name := range names {
		specs[j] = f.specOf(name, roles[j], table.CellsOf(h.Sample, j))
	}
	return table.Selection{Specs: specs, IgnoreOthers: f.schema != nil}, nil
}

func (f *File) specOf(name string, r role, sample []string) table.Spec {
	spec := table.Spec{Name: name, Type: table.Number, Fixed: f.chosen[name], Apart: r&asFeature == 0}
	if spec.Fixed || looksLikeText(sample) && (f.schema == nil || r&asLabel != 0) {
		spec.Type = table.Text
	}
	switch {
	case r&asFeature != 0:
		spec.Fixed = spec.Fixed || f.schema != nil
		if !spec.Fixed && spec.Type == table.Number && f.picked == nil && countsRows(name, sample) {
			f.warn("the column %q looks like an identifier; %s leaves it out", name, f.flag("--drop", name))
		}
	case r&asLabel != 0:
		spec.Nullable, spec.Optional = true, f.schema != nil
		if slices.ContainsFunc(sample, cell.IsLongWhole) {
			spec.Type, spec.Fixed = table.Text, true
		}
	case r&asWeight != 0:
		spec.Type, spec.Optional, spec.NonNegative = table.Number, f.schema != nil, true
	case r&(asGroup|asCarried) != 0:
		spec.Type, spec.Fixed = table.Text, spec.Fixed || r&asCarried != 0
	default:
		spec.Type, spec.Apart = table.Skipped, false
	}
	return spec
}

// chooseText finds the columns that must be text.
func (f *File) chooseText(names []string) error {
	f.vouched = map[string]bool{}
	for _, wanted := range splitNames(names, f.Text...) {
		j, err := findColumn(names, "--text", wanted)
		if err != nil {
			return err
		}
		f.vouched[names[j]] = true
	}
	if f.chosen = maps.Clone(f.vouched); f.schema != nil {
		for _, field := range f.schema.Fields {
			f.chosen[field.Name] = len(field.Levels) > 0
		}
	}
	return nil
}

func looksLikeText(cells []string) bool {
	counts := cell.CountKinds(cells)
	return counts[cell.Word] > counts[cell.Numeric]
}
