package encode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// Select is the file's table.Selector. It gives each column its role, and its type by
// the sample: a column is text if it has more words than numbers there.
func (f *File) Select(h table.Header) (table.Selection, error) {
	if h.Indexed {
		return f.selectIndexed(h)
	}
	names := f.numberedNames(h.Width)
	if h.Names != nil && (f.schema == nil || f.schema.Named) {
		names, f.named = f.headerNames(h.Names), true
	} else if h.Names != nil {
		f.warn("the model has no column names, so the header is ignored and columns are matched by position")
	}
	roles, err := f.assignRoles(names)
	if err != nil {
		return table.Selection{}, err
	}
	if f.chosen, err = f.textColumns(names); err != nil {
		return table.Selection{}, err
	}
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
			f.warn("the column %q looks like an identifier; --drop %q leaves it out", name, name)
		}
	case r&asLabel != 0:
		spec.Nullable, spec.Optional = true, f.schema != nil
	case r&asWeight != 0:
		spec.Type, spec.Optional = table.Number, f.schema != nil
	case r&(asGroup|asCarried) != 0:
		spec.Type, spec.Fixed = table.Text, spec.Fixed || r&asCarried != 0
	default:
		spec.Type, spec.Apart = table.Skipped, false
	}
	return spec
}

// textColumns returns the names of the columns that must be text.
func (f *File) textColumns(names []string) (map[string]bool, error) {
	chosen := map[string]bool{}
	for _, wanted := range splitNames(names, f.Text...) {
		j, err := findColumn(names, "--text", wanted)
		if err != nil {
			return nil, err
		}
		chosen[names[j]] = true
	}
	if f.schema != nil {
		for _, field := range f.schema.Fields {
			chosen[field.Name] = len(field.Levels) > 0
		}
	}
	return chosen, nil
}

func looksLikeText(cells []string) bool {
	counts := cell.CountKinds(cells)
	return counts[cell.Word] > counts[cell.Numeric]
}

// countsRows reports whether a numeric column counts up by one, or is named like an
// identifier and never repeats.
func countsRows(name string, cells []string) bool {
	if len(cells) < 10 {
		return false
	}
	if lower := strings.ToLower(name); lower == "id" || strings.HasSuffix(lower, "_id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") {
		return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
	}
	first, _ := cell.AsNumber(cells[0])
	for i, text := range cells {
		if v, ok := cell.AsNumber(text); !ok || v != first+float64(i) {
			return false
		}
	}
	return true
}

// checkLevels refuses a text column that is probably numbers or an identifier.
func (f *File) checkLevels(name string, levels []string) error {
	if f.chosen[name] {
		return nil
	}
	switch numbers := cell.CountKinds(levels)[cell.Numeric]; {
	case numbers > 10 && numbers > len(levels)/2:
		words := slices.DeleteFunc(slices.Sorted(slices.Values(levels)), func(level string) bool { return cell.KindOf(level) != cell.Word })
		return fmt.Errorf("the column %q mixes %d different numbers with the words %s; correct them, or pass --text %q if the column is text, or --drop %q",
			name, numbers, cell.List(words), name, name)
	case len(levels) >= 10 && len(levels) == f.Rows, len(levels) > 20 && len(levels) > f.Rows/2:
		return table.IdentifierError(name, fmt.Sprintf("%d different values in %d rows", len(levels), f.Rows))
	case len(levels) > 200:
		f.warn("the column %q becomes %d indicators; --drop %q leaves it out", name, len(levels), name)
	}
	return nil
}
