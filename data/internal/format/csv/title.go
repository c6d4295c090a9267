package csv

import (
	"slices"

	"github.com/asmop-go/asmop/internal/text/cell"
)

const (
	// maxTitleRecords is the most records that are skipped as a title above the table.
	maxTitleRecords = 50
	// headerLookahead is how many records are searched for a better header, below one that
	// holds an expected name. A title may mention a column's name too.
	headerLookahead = 5
)

// findTableStart returns the number of records that form a title above the table, and whether
// the rows start with row names, for which the header has no cell. A record that could be
// data is never counted as title.
func (d detector) findTableStart(text []byte, records []record, delimiter byte) (titleRecords int, rowNames bool) {
	width, _ := usualWidth(records)
	most := min(len(records)-1, maxTitleRecords)
	for i, r := range records[:most] {
		quoted := text[r.start] == '"'
		if d.isHeaderAboveRowNames(records[i:], quoted, delimiter) {
			return i, true
		}
		if !d.isTitle(records[i:], width) {
			return i, false
		}
	}
	return most, false
}

// isTitle reports whether the first of two or more records is not part of the table, which
// has the given width.
func (d detector) isTitle(records []record, width int) bool {
	r, next := records[0], records[1]
	counts := cell.CountLooks(r.cells)
	headerIsNext := next.width == width && d.hasExpectedName(next.cells)
	fitsTable := r.width == width || r.trimmedWidth == width
	switch {
	case width == 1: // a title could not be told from a row
		return false
	case d.isExpectedHeader(records, width):
		return false
	case d.hasExpectedName(r.cells) && r.trimmedWidth > 1 && !headerIsNext && !d.containsHeaderNearStart(records[1:], width):
		return false // it is the only candidate for the header, even if its width is wrong
	case cell.LookOf(r.cells[0]) == cell.Numeric && counts[cell.Numeric] > counts[cell.Word]:
		return false // it looks like data
	case headerIsNext:
		return true
	case !fitsTable && (counts[cell.Numeric] <= counts[cell.Word] || r.width > width):
		return !d.resemblesRows(records, width)
	}
	// A spreadsheet pads its title with empty cells to the table's width. With two columns
	// that could also be a row with a missing value, so the next record must be all words.
	onlyFirstCellIsWord := r.trimmedWidth == 1 && counts[cell.Word] == 1
	return onlyFirstCellIsWord && (width > 2 || cell.CountLooks(next.cells)[cell.Word] == width)
}

// isExpectedHeader reports whether the first record is as wide as the table, and holds at
// least as many expected names as any of the next few. A row of data can hold such a name
// too, as with the value "y" in the column y. So a later record wins a tie only if it has a
// word above numbers.
func (d detector) isExpectedHeader(records []record, width int) bool {
	first := records[0]
	expected := d.countExpectedNames(first.cells)
	if expected == 0 || len(first.cells) != width || first.trimmedWidth < max(2, width-1) {
		return false
	}
	for k := 1; k < len(records) && k <= headerLookahead; k++ {
		other := d.countExpectedNames(records[k].cells)
		if other > expected || other == expected && hasWordAboveNumbers(records[k:]) {
			return false
		}
	}
	return true
}

// containsHeaderNearStart reports whether one of the first few records is as wide as the table, and
// holds an expected name and no number.
func (d detector) containsHeaderNearStart(records []record, width int) bool {
	return slices.ContainsFunc(records[:min(len(records), headerLookahead)], func(r record) bool {
		return len(r.cells) == width && d.hasExpectedName(r.cells) && cell.CountLooks(r.cells)[cell.Numeric] == 0
	})
}

// resemblesRows reports whether the first record, whose width is not the table's, is still a
// row of data: the table has no header, and the record has its numbers and its words in the
// same columns as the first row of full width.
func (d detector) resemblesRows(records []record, width int) bool {
	r := records[0]
	full := slices.IndexFunc(records, func(r record) bool { return r.width == width })
	if r.trimmedWidth < 2 || full < 0 {
		return false
	}
	if d.Header || d.hasExpectedName(records[full].cells) || hasWordAboveNumbers(records[full:]) {
		return false // a header follows, and no row comes before that
	}
	for j, value := range r.cells[:min(r.trimmedWidth, width)] {
		kind, below := cell.LookOf(value), cell.LookOf(records[full].cells[j])
		if kind != below && kind != cell.Blank && below != cell.Blank {
			return false
		}
	}
	// A record of words alone is taken for a title, unless the next record has the same width.
	return cell.CountLooks(r.cells)[cell.Numeric] > 0 || records[1].width == r.width
}
