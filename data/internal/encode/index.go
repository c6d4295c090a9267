package encode

import (
	"regexp"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// This file recognises columns that only name the rows.

// indexName matches what pandas and R call a row index once it has been through a file.
var indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)*|row\.?names|__index_level_0__)$`)

// isUnnamed reports whether column j is headed as a row index would be.
func isUnnamed(h table.Header, j int) bool {
	return j < len(h.Names) && h.Width > 1 && (j == 0 && h.Names[j] == "" || indexName.MatchString(h.Names[j]))
}

// isRowIndex reports whether column j has no name of its own, and holds whole numbers or
// text that never repeat.
func isRowIndex(h table.Header, j int) bool {
	if !isUnnamed(h, j) {
		return false
	}
	cells := table.CellsOf(h.Sample, j)
	return allDiffer(cells) && (allWhole(cells) || looksLikeText(cells))
}

// leaveOutIndices takes row indices out of the features, unless they were asked for.
func (f *File) leaveOutIndices(h table.Header, roles []role) {
	for j, name := range f.header {
		if h.Declaration(j) == table.RowNames && roles[j]&asFeature != 0 && f.picked == nil && f.schema == nil {
			roles[j] &^= asFeature
			f.warn("the column %q is the table's index, and no feature unless --features lists it", name)
			continue
		}
		if !isUnnamed(h, j) || roles[j]&^(asFeature|asCarried) != 0 || f.picked != nil || f.vouched[name] {
			continue
		}
		switch index, feature := isRowIndex(h, j), roles[j]&asFeature != 0; {
		case index && feature && f.schema != nil:
			f.warn("the model's feature %q is a row index here; fit the model again without it", name)
		case index && (feature || roles[j] == 0):
			roles[j] &^= asFeature
			f.warn("column %d, headed %q, is a row index, and no feature", j+1, h.Names[j])
		case feature && f.schema == nil:
			f.warn("column %d, headed %q, may be a row index; %s leaves it out", j+1, h.Names[j], f.flag("--drop", name))
		}
	}
}

// selectPastIndex is Select for columns that are known by their position, which an index
// in front of them must not shift.
func (f *File) selectPastIndex(h table.Header) (table.Selection, error) {
	f.warn("column 1, headed %q, is a row index, and is not counted", h.Names[0])
	rest := h
	rest.Names, rest.Width, rest.Sample = h.Names[1:], h.Width-1, nil
	rest.Declared = h.Declared[min(1, len(h.Declared)):]
	for _, row := range h.Sample {
		rest.Sample = append(rest.Sample, row[min(1, len(row)):])
	}
	selection, err := f.Select(rest)
	selection.Specs = slices.Insert(selection.Specs, 0, table.Spec{Type: table.Skipped})
	return selection, err
}

// countsRows reports whether a numeric column counts up by one, or is named like an
// identifier and never repeats.
func countsRows(name string, cells []string) bool {
	if len(cells) < fewValues {
		return false
	}
	if lower := strings.ToLower(name); lower == "id" || strings.HasSuffix(lower, "_id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") {
		return allDiffer(cells)
	}
	if slices.Contains([]string{"X", "...1", "index"}, name) { // from read.csv, readr and reset_index
		return allDiffer(cells) && allWhole(cells)
	}
	first, _ := cell.AsNumber(cells[0])
	for i, text := range cells {
		if v, ok := cell.AsNumber(text); !ok || v != first+float64(i) {
			return false
		}
	}
	return true
}

func allDiffer(cells []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(cells)))) == len(cells)
}

func allWhole(cells []string) bool {
	return !slices.ContainsFunc(cells, func(text string) bool { return !cell.IsWhole(cell.LevelKey(text)) })
}
