package csv

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// countExpectedNames returns how many of the dialect's names are among the cells, in any
// letter case. Those are the names that the header should hold, such as that of --label.
func (d detector) countExpectedNames(cells []string) int {
	count := 0
	for _, name := range d.Names {
		if slices.ContainsFunc(cells, func(value string) bool { return strings.EqualFold(value, name) }) {
			count++
		}
	}
	return count
}

func (d detector) hasExpectedName(cells []string) bool { return d.countExpectedNames(cells) > 0 }

// hasHeader reports whether the table's first row holds names, by comparing it with the rows
// below. If it could as well be data, that is an error.
func (d detector) hasHeader(first []string, rows [][]string) (bool, error) {
	if d.Header || d.NoHeader {
		return d.Header, nil
	}
	if d.hasExpectedName(first) {
		return true, nil
	}
	var words, numbers []string // the first row's cells above columns of numbers, by kind
	recursBelow := false        // a cell above a column of text occurs again in that column
	isZeroOneTwo := len(first) > 2
	for j, value := range first {
		below := table.CellsOf(rows, j)
		counts := cell.CountLooks(below)
		aboveNumbers := len(rows) == 0 || counts[cell.Numeric] > 0 && counts[cell.Numeric] >= counts[cell.Word]
		switch {
		case !aboveNumbers:
			if value != "" && slices.Contains(below, value) {
				recursBelow = true
			}
		case cell.LookOf(value) == cell.Word:
			words = append(words, value)
		case cell.LookOf(value) == cell.Numeric:
			numbers = append(numbers, value)
		}
		if value != strconv.Itoa(j) {
			isZeroOneTwo = false
		}
	}
	const advice = "--header yes or --header no settles it"
	switch {
	case words != nil && numbers != nil && len(rows) > 0:
		return false, fmt.Errorf("it may be a header or data: it has both %q and %q above numbers; %s",
			words[0], numbers[0], advice)
	case isZeroOneTwo: // pandas writes such a header for columns without names
		return false, fmt.Errorf("0, 1, 2 and so on may be a header or data; %s", advice)
	case numbers != nil:
		return false, nil
	}
	return words != nil || !recursBelow, nil
}

// hasWordAboveNumbers reports whether the first record has a word in a column where the
// other records have numbers and no words.
func hasWordAboveNumbers(records []record) bool {
	rows := rowsOf(records[1:])
	for j, value := range records[0].cells {
		below := cell.CountLooks(table.CellsOf(rows, j))
		if cell.LookOf(value) == cell.Word && below[cell.Numeric] > 0 && below[cell.Word] == 0 {
			return true
		}
	}
	return false
}

// isHeaderAboveRowNames reports whether the first record is a header as R's write.table
// writes it: one cell shorter than the rows, each of which starts with a name of its own.
// quoted says that the record starts with a quote.
func (d detector) isHeaderAboveRowNames(records []record, quoted bool, delimiter byte) bool {
	first, rows := records[0], records[1:]
	width, _ := usualWidth(rows)
	if d.NoHeader || first.width != width-1 || first.trimmedWidth != first.width {
		return false
	}
	if !slices.ContainsFunc(rows, func(r record) bool { return r.trimmedWidth == width }) {
		return false // the rows are longer only because they end in a delimiter
	}
	expected := d.countExpectedNames(first.cells)
	if rows[0].width != width || d.countExpectedNames(rows[0].cells) > expected || hasWordAboveNumbers(rows) {
		return false // the header is further down
	}
	names := table.CellsOf(rowsOf(rows), 0)
	slices.Sort(names)
	if len(slices.Compact(names)) < len(rows) || slices.ContainsFunc(rows, startsWithFraction) {
		return false // the first column does not hold names
	}
	if expected > 0 || d.Header {
		return true
	}
	// Words are no evidence if blanks are the delimiter, since a title is made of words too.
	allWords := cell.CountLooks(first.cells)[cell.Word] == first.width
	return first.width > 1 && (quoted || delimiter != ' ' && allWords)
}

// startsWithFraction reports whether a record's first cell is a number that is not whole.
// Such a cell is a measurement, and not the name of a row.
func startsWithFraction(r record) bool {
	v, ok := cell.AsNumber(r.cells[0])
	return ok && v != math.Trunc(v)
}
