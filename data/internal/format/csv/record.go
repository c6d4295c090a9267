package csv

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/sys/limit"
	"github.com/asmop-go/asmop/internal/text/cell"
)

// The sample that decides the layout ends once it has both sampleCells cells and
// sampleRecords records. The second bound matters for very wide tables.
const (
	sampleCells   = 20_000
	sampleRecords = 10
)

// A record is one row of the text. It spans several lines if a quoted cell does.
type record struct {
	start, end   int      // offsets in the text
	width        int      // the number of cells
	trimmedWidth int      // the number of cells without the empty ones at the end
	cells        []string // nil until it is decoded
}

// measure finds the end and the widths of the record at an offset. After an error, the widths
// count the cells before the bad one. It stores no cells, so that a record can be checked
// against the limit on columns before it takes any memory.
func (s *splitter) measure(text []byte, at int) (record, error) {
	r := record{start: at, end: at}
	for {
		value, next, last, err := s.nextCell(text, r.end)
		r.end = next
		if err != nil {
			return r, err
		}
		r.width++
		if !isEmpty(value) {
			r.trimmedWidth = r.width
		}
		if last {
			return r, nil
		}
	}
}

// isEmpty reports whether a cell holds only white space. A cell that starts with a printable
// ASCII character does not, and need not be decoded.
func isEmpty(value []byte) bool {
	return len(value) == 0 || (value[0] <= ' ' || value[0] > '~') && cell.Decode(value) == ""
}

// decode returns up to maxCells cells of a measured record, each cut to maxBytes.
func (s *splitter) decode(text []byte, r record, maxCells, maxBytes int) []string {
	cells := make([]string, min(r.width, maxCells))
	at := r.start
	for j := range cells {
		value, next, _, _ := s.nextCell(text, at) // r.width counts only cells without an error
		cells[j] = cell.Decode(value[:min(len(value), maxBytes)])
		at = next
	}
	return cells
}

// firstRecords measures the records of the sample, from an offset on. It returns those that
// have a value, and the widest of all, which may be an empty one.
func (s *splitter) firstRecords(text []byte, from int) (records []record, widest record) {
	records = make([]record, 0, min(bytes.Count(text[from:], []byte{'\n'}), sampleCells))
	cells := 0
	for at := from; at < len(text) && (cells < sampleCells || len(records) < sampleRecords); {
		r, _ := s.measure(text, at)
		at = r.end
		cells += r.width
		if r.trimmedWidth > 0 {
			records = append(records, r)
		}
		if r.width > widest.width {
			widest = r
		}
	}
	return records, widest
}

// A sample is the text at the top of a file.
type sample struct {
	text      []byte
	firstLine int
}

func (s sample) lineOf(r record) int {
	return s.firstLine + bytes.Count(s.text[:r.start], []byte{'\n'})
}

// decodeRecords returns the first records with their cells. It fails if one of them is over
// the limit on columns.
func (s sample) decodeRecords(by *splitter, from int, budget limit.Budget, threads int) ([]record, error) {
	records, widest := by.firstRecords(s.text, from)
	columns := max(widest.trimmedWidth, widest.width-1) // one trailing delimiter adds no column
	if err := budget.CheckHeader(max(columns, 0), 0); err != nil {
		return nil, fmt.Errorf("line %d: %w", s.lineOf(widest), err)
	}
	const partRecords = 256 // that a thread decodes at a time
	parts := slices.Collect(slices.Chunk(records, partRecords))
	job := team.Job{Do: func(part int) {
		for i, r := range parts[part] {
			parts[part][i].cells = by.decode(s.text, r, r.width, len(s.text))
		}
	}}
	job.Run(len(parts), threads)
	return records, nil
}

// usualWidth returns the most common number of cells, and the share of records with
// it. A tie goes to the later record, since titles come first.
func usualWidth(records []record) (width int, share float64) {
	counts := map[int]int{}
	for _, r := range records {
		counts[r.width]++
		if counts[r.width] >= counts[width] {
			width = r.width
		}
	}
	return width, float64(counts[width]) / float64(max(1, len(records)))
}

func rowsOf(records []record) [][]string {
	rows := make([][]string, len(records))
	for i, r := range records {
		rows[i] = r.cells
	}
	return rows
}
