package csv

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/asmop-go/asmop/data/internal/format"
	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// A layout is all that a parser must know about a file before it reads the rows.
type layout struct {
	splitter *splitter
	cell.Notation
	table.Header
	bodyStart int // the offset in the sample at which the rows of data begin
}

// A detector finds the parts of a layout that the user's dialect leaves open.
type detector struct {
	format.Dialect
	budget  limit.Budget
	threads int
	warn    func(format string, args ...any)
}

// excelDelimiter matches the first line by which Excel names a delimiter, such as "sep=;".
var excelDelimiter = regexp.MustCompile(`^"?sep=(.)"?\r?\n`)

func (d detector) findLayout(s sample) (*layout, error) {
	delimiter := d.Delimiter
	from := 0
	if m := excelDelimiter.FindSubmatch(s.text); m != nil && m[1][0] != '"' && m[1][0] != '\r' {
		delimiter = cmp.Or(delimiter, m[1][0])
		from = len(m[0])
	}
	if delimiter == 0 {
		delimiter = d.findDelimiter(s.text, from)
	}
	l := &layout{splitter: newSplitter(delimiter)}
	records, err := s.decodeRecords(l.splitter, from, d.budget, d.threads)
	if err != nil {
		return nil, err
	}
	if len(records) == 0 {
		return nil, table.ErrNoRows
	}
	records[0].dropCommentMark(delimiter)

	titleRecords, rowNames := d.findTableStart(s.text, records, delimiter)
	if titleRecords > 0 {
		title := strings.Join(records[0].cells[:records[0].trimmedWidth], " ")
		d.warn("skipped a title that ends on line %d: %.60q", s.lineOf(records[titleRecords-1]), title)
	}
	first, rest := records[titleRecords], records[titleRecords+1:]
	l.Sample = rowsOf(rest)

	header := true
	if rowNames {
		first.cells = slices.Insert(first.cells, 0, "") // the column of row names has no name
		first.trimmedWidth++
	} else {
		header, err = d.hasHeader(first.cells, l.Sample)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", s.lineOf(first), err)
		}
	}

	// Last columns that are empty in every record come from trailing delimiters, and are left out.
	l.Width = first.trimmedWidth
	for _, r := range rest {
		l.Width = max(l.Width, min(r.trimmedWidth, len(first.cells)))
	}
	if header {
		l.Names = first.cells[:l.Width]
		l.bodyStart = first.end
	} else {
		l.Sample = slices.Insert(l.Sample, 0, first.cells)
		l.bodyStart = first.start
	}
	l.Notation = d.findNotation(l.Sample, delimiter)
	return l, nil
}

// dropCommentMark removes the "# " that numpy.savetxt writes before a header. A mark with
// nothing after it stays, so that the record still has a cell.
func (r *record) dropCommentMark(delimiter byte) {
	if delimiter == ' ' && r.trimmedWidth > 1 && r.cells[0] == "#" {
		r.cells = r.cells[1:]
		r.width--
		r.trimmedWidth--
		return
	}
	r.cells[0] = strings.TrimPrefix(r.cells[0], "# ")
}

// findNotation chooses the decimal mark by a vote of the cells that are numbers under only
// one of the two marks.
//
// A cell such as 1,234 or 1.234, whose mark could also group thousands, has no vote. Files
// with semicolons are an exception, since they usually have decimal commas. There 1,234 votes
// for the comma. And 1.234 selects the comma unless some cell votes for the point, so that it
// is later refused as ambiguous, and not silently read as a fraction.
func (d detector) findNotation(rows [][]string, delimiter byte) cell.Notation {
	if d.Decimal != 0 {
		return cell.Notation{Decimal: d.Decimal, Certain: true}
	}
	points, commas := 0, 0
	ambiguousPoint := false
	for _, row := range rows {
		for _, value := range row[:min(len(row), sampleCells)] {
			value, _ := cell.Bare(value)
			hasPoint, hasComma := strings.Contains(value, "."), strings.Contains(value, ",")
			if !hasPoint && !hasComma {
				continue
			}
			_, asPoint := cell.Notation{Decimal: '.'}.Parse(value)
			if asPoint && (hasComma || !cell.GroupedWithPoints.MatchString(value)) {
				points++
				continue
			}
			_, asComma := cell.Notation{Decimal: ','}.Parse(value)
			switch {
			case asComma && (hasPoint || delimiter == ';' || !cell.GroupedWithCommas.MatchString(value)):
				commas++
			case asPoint && delimiter == ';':
				ambiguousPoint = true
			}
		}
	}
	if commas > points || ambiguousPoint && points == 0 {
		return cell.Notation{Decimal: ','}
	}
	return cell.Notation{Decimal: '.'}
}
