package encode

import (
	"regexp"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// This file recognises columns that only identify the rows, and so should not be features.

// indexName matches the headers that pandas and R give a row index that was saved to a file.
var indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)*|row\.?names|__index_level_0__)$`)

// isUnnamed reports whether column j has the header of a row index: none, if it is the first
// column, or one that indexName matches.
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

// leaveOutIndices removes row indices from the features, with a warning. It changes nothing
// if --features lists the features or a schema fixes them.
func (f *File) leaveOutIndices(h table.Header, roles []role) {
	if f.listed != nil {
		return
	}
	for j, name := range f.header {
		isFeature := roles[j]&asFeature != 0
		if h.Declaration(j) == table.RowNames && isFeature && f.schema == nil {
			roles[j] &^= asFeature
			f.warn("the column %q is the table's index, and is not used as a feature unless --features lists it", name)
			continue
		}
		hasOtherRole := roles[j]&^(asFeature|asCarried) != 0
		if !isUnnamed(h, j) || hasOtherRole || f.declaredText[name] {
			continue
		}
		isIndex := isRowIndex(h, j)
		switch {
		case isIndex && isFeature && f.schema != nil:
			f.warn("the model's feature %q is a row index here; fit the model again without it", name)
		case isIndex && (isFeature || roles[j] == 0):
			roles[j] &^= asFeature
			f.warn("column %d, headed %q, is a row index, and is not used as a feature", j+1, h.Names[j])
		case isFeature && f.schema == nil:
			f.warn("column %d, headed %q, may be a row index; %s leaves it out", j+1, h.Names[j], f.flag("--drop", name))
		}
	}
}

// selectPastIndex skips the first column, which is a row index, and calls Select with the
// rest. It is for columns that are matched by position, which the index must not shift.
func (f *File) selectPastIndex(h table.Header) (table.Selection, error) {
	f.warn("column 1, headed %q, is a row index, and is not counted", h.Names[0])
	rest := h
	rest.Names = h.Names[1:]
	rest.Width = h.Width - 1
	rest.Sample = nil
	rest.Declared = h.Declared[min(1, len(h.Declared)):]
	for _, row := range h.Sample {
		rest.Sample = append(rest.Sample, row[min(1, len(row)):])
	}
	selection, err := f.Select(rest)
	selection.Specs = slices.Insert(selection.Specs, 0, table.Spec{Type: table.Skipped})
	return selection, err
}

// looksLikeIdentifier reports whether a numeric column counts up by one, or is named like an
// identifier and never repeats. cells are its first values.
func looksLikeIdentifier(name string, cells []string) bool {
	if len(cells) < fewValues {
		return false
	}
	lower := strings.ToLower(name)
	if lower == "id" || strings.HasSuffix(lower, "_id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID") {
		return allDiffer(cells)
	}
	// These names are given to an index by R's read.csv, by readr, and by pandas' reset_index.
	if slices.Contains([]string{"X", "...1", "index"}, name) {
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
