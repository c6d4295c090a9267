package csv

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// A layout is what the top of a table says about the rest.
type layout struct {
	splitter *splitter
	cell.Notation
	table.Header
	bodyStart int
}

// A detector finds what the dialect leaves open.
type detector struct {
	format.Dialect
	limits limit.Limits
	warn   func(format string, args ...any)
}

var excelDelimiter = regexp.MustCompile(`^"?sep=(.)"?\r?\n`)

func (f detector) findLayout(s sample) (*layout, error) {
	delimiter, from := f.Delimiter, 0
	if m := excelDelimiter.FindSubmatch(s.text); m != nil && m[1][0] != '"' && m[1][0] != '\r' {
		delimiter, from = cmp.Or(delimiter, m[1][0]), len(m[0])
	}
	if delimiter == 0 {
		delimiter = f.findDelimiter(s.text, from)
	}
	l := &layout{splitter: newSplitter(delimiter)}
	records, err := s.decodeRecords(l.splitter, from, f.limits)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, table.ErrNoRows
	}
	if first := records[0].cells; first[0] == "#" && len(first) > 1 && delimiter == ' ' { // numpy.savetxt's header
		records[0].cells, records[0].width, records[0].filled = first[1:], len(first)-1, records[0].filled-1
	} else if rest, ok := strings.CutPrefix(first[0], "# "); ok {
		first[0] = rest
	}
	top, rowNames := f.findTop(s.text, records, delimiter)
	if top > 0 {
		f.warn("skipped a title that ends on line %d: %.60q", s.lineOf(records[top-1]), strings.Join(records[0].cells[:records[0].filled], " "))
	}
	first, rest := records[top], records[top+1:]
	if l.Sample = rowsOf(rest); rowNames {
		first.cells, first.filled, f.Header = slices.Insert(first.cells, 0, ""), first.filled+1, true
	}
	header, err := f.hasHeader(first.cells, l.Sample)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", s.lineOf(first), err)
	}
	width := first.filled // columns that are empty throughout come from a trailing delimiter
	for _, r := range rest {
		width = max(width, min(r.filled, len(first.cells)))
	}
	if l.Width, l.bodyStart = width, first.end; header {
		l.Names = first.cells[:width]
	} else {
		l.Sample, l.bodyStart = append([][]string{first.cells}, l.Sample...), first.start
	}
	l.Notation = f.findNotation(l.Sample, delimiter)
	return l, nil
}

// hasHeader compares the first row with the columns below it.
func (f detector) hasHeader(first []string, rows [][]string) (bool, error) {
	if f.Header || f.NoHeader {
		return f.Header, nil
	}
	if f.holdsKnownName(first) {
		return true, nil
	}
	var words, numbers []string // in the first row, above numbers
	recurs, counting := false, len(first) > 2
	for j, value := range first {
		below := table.CellsOf(rows, j)
		counts := cell.CountKinds(below)
		switch aboveNumbers := counts[cell.Numeric] > 0 && counts[cell.Numeric] >= counts[cell.Word] || len(rows) == 0; {
		case !aboveNumbers:
			recurs = recurs || slices.Contains(below, value) && value != ""
		case cell.KindOf(value) == cell.Word:
			words = append(words, value)
		case cell.KindOf(value) != cell.Blank:
			numbers = append(numbers, value)
		}
		counting = counting && value == strconv.Itoa(j)
	}
	const settle = "--header yes or --header no settles it"
	switch {
	case words != nil && numbers != nil && len(rows) > 0:
		return false, fmt.Errorf("it may be a header or data: it has both %q and %q above numbers; %s", words[0], numbers[0], settle)
	case counting:
		return false, fmt.Errorf("0, 1, 2 and so on may be a header or data; %s", settle)
	case numbers != nil:
		return false, nil
	}
	return words != nil || !recurs, nil
}

// findNotation counts the cells that are numbers under only one decimal mark. Where
// such a cell could also group thousands, as 1,234 can, it does not count; between
// semicolons, which go with decimal commas, it does. There 1.234 alone proves no
// decimal point, and is left to be refused as ambiguous.
func (f detector) findNotation(rows [][]string, delimiter byte) cell.Notation {
	if f.Decimal != 0 {
		return cell.Notation{Decimal: f.Decimal, Certain: true}
	}
	points, commas, doubtful := 0, 0, false
	for _, row := range rows {
		for _, value := range row[:min(len(row), sampleCells)] {
			hasPoint, hasComma := strings.Contains(value, "."), strings.Contains(value, ",")
			if !hasPoint && !hasComma {
				continue
			}
			_, asPoint := cell.Notation{Decimal: '.'}.Parse(value)
			_, asComma := cell.Notation{Decimal: ','}.Parse(value)
			switch {
			case asPoint && (hasComma || !cell.GroupedWithPoints.MatchString(value)):
				points++
			case asComma && (hasPoint || delimiter == ';' || !cell.GroupedWithCommas.MatchString(value)):
				commas++
			case asPoint && delimiter == ';':
				doubtful = true
			}
		}
	}
	if commas > points || doubtful && points == 0 {
		return cell.Notation{Decimal: ','}
	}
	return cell.Notation{Decimal: '.'}
}
