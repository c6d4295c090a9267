package csv

import (
	"bytes"
	"fmt"

	"github.com/asmop-go/asmop/internal/cell"
	"github.com/asmop-go/asmop/internal/limit"
)

// The layout is judged from about sampleCells cells, and from sampleRecords records
// however wide they are.
const (
	sampleCells   = 20_000
	sampleRecords = 10
)

// A record is a row of the sample.
type record struct {
	start, end int
	width      int      // the number of cells
	filled     int      // the number up to the last that is not empty
	cells      []string // nil until it is decoded
}

// measure returns the record at an offset, as far as any error. It stores no cells, so
// a record of any width takes no memory.
func (s *splitter) measure(text []byte, at int) (r record, err error) {
	r.start = at
	for last := false; !last; {
		var value []byte
		if value, at, last, err = s.next(text, at); err == nil {
			if r.width++; !isEmpty(value) {
				r.filled = r.width
			}
		}
	}
	r.end = at
	return r, err
}

// isEmpty reports whether a cell decodes to nothing.
func isEmpty(value []byte) bool {
	return len(value) == 0 || (value[0] <= ' ' || value[0] > '~') && cell.Decode(value) == ""
}

// decode returns the first cells of a record, each cut to a length.
func (s *splitter) decode(text []byte, r record, most, longest int) []string {
	cells := make([]string, min(r.width, most))
	for j, at := 0, r.start; j < len(cells); j++ {
		var value []byte
		value, at, _, _ = s.next(text, at) // measure has been over these
		cells[j] = cell.Decode(value[:min(len(value), longest)])
	}
	return cells
}

// records measures the first records of the sample. It leaves out the empty ones, which
// count only towards the widest.
func (s *splitter) records(sample []byte, from int) (records []record, widest record) {
	for at, cells := from, 0; at < len(sample) && (cells < sampleCells || len(records) < sampleRecords); {
		r, _ := s.measure(sample, at)
		if at, cells = r.end, cells+r.width; r.filled > 0 {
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

// decodeRecords returns the first records with their cells, unless one is over the limit.
func (s sample) decodeRecords(by *splitter, from int, limits limit.Limits) ([]record, error) {
	records, widest := by.records(s.text, from)
	columns := max(widest.filled, widest.width-1) // a delimiter may trail
	if err := limits.CheckColumns(uint64(max(columns, 0))); err != nil {
		return nil, fmt.Errorf("line %d: %w", s.lineOf(widest), err)
	}
	for i, r := range records {
		records[i].cells = by.decode(s.text, r, r.width, len(s.text))
	}
	return records, nil
}

// usualWidth returns the most common number of cells, and the share of records with
// it. Of equally common numbers it takes that of the later record.
func usualWidth(records []record) (width int, share float64) {
	counts := map[int]int{}
	for _, r := range records {
		if counts[r.width]++; counts[r.width] >= counts[width] {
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
