package csv

import (
	"bytes"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/cell"
)

// A layout is what the top of a table says about the rest.
type layout struct {
	splitter *splitter
	cell.Notation
	table.Header
	bodyStart int
}

// records returns about the first most cells of the sample, by record. It leaves
// out the empty ones.
func (s *splitter) records(sample []byte, from, most int) (records []record) {
	for at := from; at < len(sample) && (most > 0 || len(records) < 10); {
		r, _ := s.record(sample, at)
		if at, most = r.end, most-len(r.cells); r.filled() > 0 {
			records = append(records, r)
		}
	}
	return records
}

// usualWidth returns the most common number of cells, and the share of records with
// it. Of equally common numbers it takes that of the later record.
func usualWidth(records []record) (width int, share float64) {
	counts := map[int]int{}
	for _, r := range records {
		n := len(r.cells)
		if counts[n]++; counts[n] >= counts[width] {
			width = n
		}
	}
	return width, float64(counts[width]) / float64(max(1, len(records)))
}

// findDelimiter prefers the delimiter that gives rows of one width, and among those
// the one that gives numbers. Decimal commas give numbers too, so the comma must first
// fit as well as a tab or a semicolon does.
func findDelimiter(sample []byte, from int) byte {
	best, bestScore, bestWidth, bestShare := byte(','), 0.0, 0, 0.0
	for _, delimiter := range []byte("\t;,| ") {
		records := newSplitter(delimiter).records(sample, from, 2000)
		width, share := usualWidth(records)
		if delimiter == ',' && cmp.Or(cmp.Compare(share, bestShare), cmp.Compare(width, bestWidth)) < 0 {
			continue
		}
		var cells []string
		for _, r := range records {
			cells = append(cells, r.cells...)
		}
		plain := slices.DeleteFunc(slices.Clone(cells), func(value string) bool {
			return cell.KindOf(value) == cell.Word || strings.Count(value, ",") > 2 || strings.HasSuffix(value, ",") ||
				strings.Contains(value, " ") && !cell.GroupedWithBlanks.MatchString(value)
		})
		if score := share + float64(len(plain))/float64(len(cells)+1)/2; width > 1 && score > bestScore+0.02 {
			best, bestScore, bestWidth, bestShare = delimiter, score, width, share
		}
	}
	return best
}

// A detector finds what the dialect leaves open.
type detector struct {
	format.Dialect
	warn func(format string, args ...any)
}

var excelDelimiter = regexp.MustCompile(`^"?sep=(.)"?\r?\n`)

func (f detector) findLayout(sample []byte, firstLine int) (*layout, error) {
	lineOf := func(r record) int { return firstLine + bytes.Count(sample[:r.start], []byte{'\n'}) }
	delimiter, from := f.Delimiter, 0
	if m := excelDelimiter.FindSubmatch(sample); m != nil && m[1][0] != '"' && m[1][0] != '\r' {
		delimiter, from = cmp.Or(delimiter, m[1][0]), len(m[0])
	}
	if delimiter == 0 {
		delimiter = findDelimiter(sample, from)
	}
	l := &layout{splitter: newSplitter(delimiter)}
	records := l.splitter.records(sample, from, 20_000)
	if len(records) == 0 {
		return nil, table.ErrNoRows
	}
	if first := records[0].cells; first[0] == "#" && len(first) > 1 && delimiter == ' ' { // numpy.savetxt's header
		records[0].cells = first[1:]
	} else if rest, ok := strings.CutPrefix(first[0], "# "); ok {
		first[0] = rest
	}
	top := f.titleLines(records)
	if top > 0 {
		f.warn("skipped a title that ends on line %d: %.60q", lineOf(records[top-1]), strings.Join(records[0].cells[:records[0].filled()], " "))
	}
	first, rest := records[top], records[top+1:]
	for _, r := range rest {
		l.Sample = append(l.Sample, r.cells)
	}
	header, err := f.hasHeader(first.cells, l.Sample)
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", lineOf(first), err)
	}
	width := first.filled() // columns that are empty throughout come from a trailing delimiter
	for _, r := range rest {
		width = max(width, min(r.filled(), len(first.cells)))
	}
	if l.Width, l.bodyStart = width, first.end; header {
		l.Names = first.cells[:width]
	} else {
		l.Sample, l.bodyStart = append([][]string{first.cells}, l.Sample...), first.start
	}
	l.Notation = f.findNotation(l.Sample, delimiter)
	return l, nil
}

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
	if known == 0 || len(first.cells) != width || first.filled() < max(2, width-1) {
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
	var rows [][]string
	for _, r := range records[1:] {
		rows = append(rows, r.cells)
	}
	for j, value := range records[0].cells {
		if counts := cell.CountKinds(table.CellsOf(rows, j)); cell.KindOf(value) == cell.Word && counts[cell.Numeric] > 0 && counts[cell.Word] == 0 {
			return true
		}
	}
	return false
}

// titleLines returns the number of records above the table. A record that may be
// data is never one of them.
func (f detector) titleLines(records []record) int {
	width, _ := usualWidth(records)
	for top, r := range records[:min(len(records)-1, 50)] {
		counts, next := cell.CountKinds(r.cells), records[top+1]
		switch headerNext := len(next.cells) == width && f.holdsKnownName(next.cells); {
		case width == 1, f.isHeader(records[top:], width), f.holdsKnownName(r.cells) && r.filled() > 1 && !headerNext && !f.headerBelow(records[top+1:], width):
			return top
		case cell.KindOf(r.cells[0]) == cell.Numeric && counts[cell.Numeric] > counts[cell.Word]:
			return top
		case headerNext, len(r.cells) != width && r.filled() != width && (counts[cell.Numeric] <= counts[cell.Word] || len(r.cells) > width):
		case r.filled() == 1 && counts[cell.Word] == 1 && (width > 2 || cell.CountKinds(next.cells)[cell.Word] == width): // a spreadsheet pads its title
		default:
			return top
		}
	}
	return min(len(records)-1, 50)
}

// headerBelow reports whether one of the next few records is the expected header.
func (f detector) headerBelow(records []record, width int) bool {
	return slices.ContainsFunc(records[:min(len(records), 5)], func(r record) bool {
		return len(r.cells) == width && f.holdsKnownName(r.cells) && cell.CountKinds(r.cells)[cell.Numeric] == 0
	})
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
		for _, value := range row {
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
