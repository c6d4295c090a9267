package csv

import (
	"math"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

func (f detector) holdsKnownName(cells []string) bool { return f.knownAmong(cells) > 0 }

func (f detector) knownAmong(cells []string) int {
	return len(slices.DeleteFunc(slices.Clone(f.Names), func(name string) bool {
		return !slices.ContainsFunc(cells, func(value string) bool { return strings.EqualFold(value, name) })
	}))
}

// isHeader reports whether the first record is as wide as the table, and holds as many
// of the expected names as any of the next few. Data can repeat a name, as y does; a
// later record wins a tie only if it has a word above numbers.
func (f detector) isHeader(records []record, width int) bool {
	first, known := records[0], f.knownAmong(records[0].cells)
	if known == 0 || len(first.cells) != width || first.filled < max(2, width-1) {
		return false
	}
	for k := 1; k < min(len(records), 6); k++ {
		if other := f.knownAmong(records[k].cells); other > known || other == known && wordAboveNumbers(records[k:]) {
			return false
		}
	}
	return true
}

// wordAboveNumbers reports whether the first record has a word atop a column of numbers.
func wordAboveNumbers(records []record) bool {
	rows := rowsOf(records[1:])
	for j, value := range records[0].cells {
		if counts := cell.CountKinds(table.CellsOf(rows, j)); cell.KindOf(value) == cell.Word && counts[cell.Numeric] > 0 && counts[cell.Word] == 0 {
			return true
		}
	}
	return false
}

// longestTitle is the number of records that may be above a table.
const longestTitle = 50

// findTop returns the number of records above the table, and whether its rows start with
// names that its header leaves out. A record that may be data is never above it.
func (f detector) findTop(text []byte, records []record, delimiter byte) (top int, rowNames bool) {
	width, _ := usualWidth(records)
	for top, r := range records[:min(len(records)-1, longestTitle)] {
		if f.headsRowNames(records[top:], text[r.start] == '"', delimiter) {
			return top, true
		}
		if !f.isTitle(records[top:], width) {
			return top, false
		}
	}
	return min(len(records)-1, longestTitle), false
}

// isTitle reports whether the first record is no part of a table of that width.
func (f detector) isTitle(records []record, width int) bool {
	r, next := records[0], records[1]
	counts := cell.CountKinds(r.cells)
	switch headerNext := next.width == width && f.holdsKnownName(next.cells); {
	case width == 1, f.isHeader(records, width), f.holdsKnownName(r.cells) && r.filled > 1 && !headerNext && !f.headerBelow(records[1:], width):
		return false
	case cell.KindOf(r.cells[0]) == cell.Numeric && counts[cell.Numeric] > counts[cell.Word]:
		return false
	case headerNext:
		return true
	case r.width != width && r.filled != width && (counts[cell.Numeric] <= counts[cell.Word] || r.width > width):
		return !f.resemblesRows(records, width)
	}
	// A spreadsheet pads its title.
	return r.filled == 1 && counts[cell.Word] == 1 && (width > 2 || cell.CountKinds(next.cells)[cell.Word] == width)
}

// resemblesRows reports whether the first record, though of another width, has numbers
// and words where the rows of a table without a header do.
func (f detector) resemblesRows(records []record, width int) bool {
	r, at := records[0], slices.IndexFunc(records, func(r record) bool { return r.width == width })
	if r.filled < 2 || at < 0 || f.Header || f.holdsKnownName(records[at].cells) || wordAboveNumbers(records[at:]) {
		return false
	}
	for j, value := range r.cells[:min(r.filled, width)] {
		if kind, below := cell.KindOf(value), cell.KindOf(records[at].cells[j]); kind != below && kind != cell.Blank && below != cell.Blank {
			return false
		}
	}
	// Words alone could be a title, unless the next record is of its width too.
	return cell.CountKinds(r.cells)[cell.Numeric] > 0 || records[1].width == r.width
}

// headsRowNames reports whether the first record is a header as R writes it: one name
// short, above rows that each start with a name of their own.
func (f detector) headsRowNames(records []record, quoted bool, delimiter byte) bool {
	first, rows := records[0], records[1:]
	width, _ := usualWidth(rows)
	if f.NoHeader || first.width != width-1 || first.filled != first.width ||
		!slices.ContainsFunc(rows, func(r record) bool { return r.filled == width }) { // a delimiter trails
		return false
	}
	known := f.knownAmong(first.cells)
	if rows[0].width != width || f.knownAmong(rows[0].cells) > known || wordAboveNumbers(rows) { // the header is next
		return false
	}
	names := table.CellsOf(rowsOf(rows), 0)
	if slices.Sort(names); len(slices.Compact(names)) < len(rows) || slices.ContainsFunc(rows, startsWithFraction) {
		return false
	}
	// Any title is words between blanks.
	return known > 0 || f.Header || first.width > 1 && (quoted || delimiter != ' ' && cell.CountKinds(first.cells)[cell.Word] == first.width)
}

// startsWithFraction reports whether a record's first cell is a measurement, and so no name.
func startsWithFraction(r record) bool {
	v, ok := cell.AsNumber(r.cells[0])
	return ok && v != math.Trunc(v)
}

// headerBelow reports whether one of the next few records is the expected header.
func (f detector) headerBelow(records []record, width int) bool {
	return slices.ContainsFunc(records[:min(len(records), 5)], func(r record) bool {
		return len(r.cells) == width && f.holdsKnownName(r.cells) && cell.CountKinds(r.cells)[cell.Numeric] == 0
	})
}
