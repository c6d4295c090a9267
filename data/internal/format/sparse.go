package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/asmop-go/asmop/data/internal/table"
	"github.com/asmop-go/asmop/internal/limit"
)

// A Sparse is an array that lists its entries, in any order. Repeated ones add up.
type Sparse struct {
	rows, cols int
	entries    []entry
	limits     limit.Limits
}

type entry struct {
	row, column int32
	value       float64
}

// entrySize is the bytes that an entry takes, and rowSize those of a row without any.
const entrySize, rowSize = 16, 8

// NewSparse returns an array of zeros, with room for some entries.
func NewSparse(rows, cols uint64, room int, limits limit.Limits) (*Sparse, error) {
	if rows > math.MaxInt32 {
		return nil, fmt.Errorf("it claims %d rows, over the %d that a sparse matrix may have", rows, math.MaxInt32)
	}
	_, width, err := Flatten([]uint64{min(rows, 1), cols}, limits)
	if err = cmp.Or(err, limits.CheckBytes(rowSize*float64(rows)+entrySize*float64(room))); err != nil {
		return nil, err
	}
	return &Sparse{rows: int(rows), cols: width, entries: make([]entry, 0, room), limits: limits}, nil
}

// Add adds to an entry. Its indices count from 0, and are as the file gives them.
func (s *Sparse) Add(row, column, value float64) error {
	if !(row >= 0 && row < float64(s.rows) && column >= 0 && column < float64(s.cols)) || row != math.Trunc(row) || column != math.Trunc(column) {
		return fmt.Errorf("row %v, column %v is not in its %d×%d matrix", row+1, column+1, s.rows, s.cols)
	}
	if len(s.entries) == cap(s.entries) {
		if err := s.limits.CheckBytes(entrySize * float64(len(s.entries)+1)); err != nil {
			return err
		}
	}
	s.entries = append(s.entries, entry{int32(row), int32(column), value})
	return nil
}

// Table returns the array as a table.
func (s *Sparse) Table() (*table.Table, error) {
	const perBatch = 1 << 16 // entries and rows; a batch then stays in the cache
	if err := s.limits.CheckExpansion(entrySize*uint64(len(s.entries)), rowSize*uint64(s.rows)); err != nil {
		return nil, fmt.Errorf("nearly all of its %d rows are empty: %w", s.rows, err)
	}
	entries, ends := s.byRow()
	t := &table.Table{}
	var p table.Batch
	for row, from := 0, 0; row < s.rows; {
		for p.Reset(true, s.cols, 0); row < s.rows && len(p.Values)+p.Rows < perBatch; row++ {
			if err := appendRow(&p, entries[from:ends[row]]); err != nil {
				return nil, err
			}
			from = ends[row]
		}
		if err := t.Append(&p, float64(len(entries)-from)/float64(len(p.Values)+1), s.limits); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// byRow returns the entries in the order of their rows, and the end of each row.
func (s *Sparse) byRow() (entries []entry, ends []int) {
	next := make([]int, s.rows+1)
	for _, e := range s.entries {
		next[e.row+1]++
	}
	for i := range s.rows {
		next[i+1] += next[i]
	}
	if slices.IsSortedFunc(s.entries, func(a, b entry) int { return cmp.Compare(a.row, b.row) }) {
		return s.entries, next[1:]
	}
	entries = make([]entry, len(s.entries))
	for _, e := range s.entries {
		entries[next[e.row]] = e
		next[e.row]++
	}
	return entries, next[:s.rows]
}

func appendRow(p *table.Batch, row []entry) error {
	slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
	for len(row) > 0 {
		e := row[0]
		for row = row[1:]; len(row) > 0 && row[0].column == e.column; row = row[1:] {
			e.value += row[0].value
		}
		if math.IsInf(e.value, 0) {
			return fmt.Errorf("row %d, column %d is %v; features must be finite", e.row+1, e.column+1, e.value)
		}
		if math.IsNaN(e.value) && p.FirstMissing == "" {
			p.FirstMissing = fmt.Sprintf("the NaN in row %d, column %d", e.row+1, e.column+1)
		}
		if e.value != 0 {
			p.Columns, p.Values = append(p.Columns, e.column), append(p.Values, e.value)
		}
	}
	p.Ends, p.Rows = append(p.Ends, len(p.Values)), p.Rows+1
	return nil
}
