package table

import (
	"cmp"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/sys/limit"
)

// A Store holds a table's rows as blocks. The blocks lie one after another in a few large
// allocations, called segments. If one segment holds them all, it can become the matrix
// without being copied.
type Store struct {
	Tally
	Rows     int
	Blocks   []*Block
	bytes    float64 // stored so far, as counted against the budget
	cutBytes float64 // the same count for the earlier pieces of the file

	values   Values  // the latest segment of values
	used     int     // how much of values the blocks take
	columns  []int32 // the latest segment of sparse rows' columns; its length is the part in use
	segments int     // 1 as long as neither values nor columns has been replaced by a new segment
}

const (
	// headroom is the factor by which an allocation exceeds the expected need, so that
	// slightly shorter lines further down a file do not force a second one.
	headroom = 1.1
	// maxBatchesAhead bounds a new segment when the file's size is unknown. Up to that many
	// batches, each segment doubles the store.
	maxBatchesAhead = 16
	// adoptedBlockValues is about the number of values in a block of an adopted array, which
	// is one thread's unit of work.
	adoptedBlockValues = 1 << 18
)

// Whole returns the values and the columns of all the blocks, or nil unless they
// lie in one segment.
func (s *Store) Whole() (Values, []int32) {
	if s.segments != 1 {
		return nil, nil
	}
	return s.values.Slice(0, s.used), s.columns
}

// The bytes that the parts of a table take, beside its values.
const (
	indexBytes = 4 // a code, or the column of a sparse row's value
	wordBytes  = 8 // a cell of a column that is kept apart, or the end of a sparse row
)

// admit counts a batch against the budget, before any memory is allocated for it. Every row of
// every table passes here, unless it is adopted. apart is the number of columns kept on their own.
// It returns expected, the number of such batches still to come, cut to what the budget has room for.
func (s *Store) admit(p *Batch, t Tally, apart int, expected float64, budget limit.Budget) (float64, error) {
	bytes := float64(len(p.Values))*float64(t.Width) + indexBytes*float64(len(p.Codes)) + wordBytes*float64(apart*p.Rows)
	if p.Sparse {
		bytes += indexBytes*float64(len(p.Columns)) + wordBytes*float64(p.Rows)
	}
	s.bytes += bytes
	if err := cmp.Or(budget.CheckDecoded(s.cutBytes+s.bytes), budget.CheckTable(s.bytes)); err != nil {
		return 0, err
	}
	if expected == 0 {
		expected = float64(min(len(s.Blocks), maxBatchesAhead))
	}
	return min(expected, (budget.MostBytes()-s.bytes)/max(1, bytes)), nil
}

// reserve makes room for a batch that has been admitted, and for the expected ones after it.
func (s *Store) reserve(p *Batch, t Tally, expected float64) *Block {
	n := len(p.Values)
	room := n + int(headroom*expected*float64(n))
	if s.values == nil || s.values.Width() < t.Width || s.used+n > s.values.Len() {
		s.values = MakeValues(t.Width, room)
		s.used = 0
		s.segments++
	}
	stored := &Block{
		Tally:  t,
		Rows:   p.Rows,
		Cols:   p.Cols,
		First:  p.First,
		Values: s.values.Slice(s.used, s.used+n),
		Sparse: p.Sparse,
	}
	s.used += n
	if p.Sparse {
		if len(s.columns)+n > cap(s.columns) {
			if cap(s.columns) > 0 {
				s.segments++
			}
			s.columns = make([]int32, 0, room)
		}
		s.columns = s.columns[:len(s.columns)+n]
		stored.Columns = s.columns[len(s.columns)-n:]
	}
	s.Add(t)
	s.Rows += p.Rows
	s.Blocks = append(s.Blocks, stored)
	return stored
}

// Adopt makes a dense array the store's rows, without copying or reading it. Its blocks
// have no tally until [Block.Survey] is called.
func (s *Store) Adopt(values Values, rows, cols int) {
	s.Rows = rows
	s.values = values
	s.used = values.Len()
	s.segments = 1
	s.bytes = float64(values.Len()) * float64(values.Width())
	step := 1 + adoptedBlockValues/cols
	for r := 0; r < rows; r += step {
		end := min(r+step, rows)
		s.Blocks = append(s.Blocks, &Block{Rows: end - r, Cols: cols, Values: values.Slice(r*cols, end*cols)})
	}
}

// EachBlock calls do for every block, in parallel, with the block's index and the number of
// its first row.
func (s *Store) EachBlock(threads int, do func(b int, k *Block, firstRow int)) {
	starts := make([]int, len(s.Blocks)+1)
	for b, k := range s.Blocks {
		starts[b+1] = starts[b] + k.Rows
	}
	job := team.Job{Do: func(b int) { do(b, s.Blocks[b], starts[b]) }}
	job.Run(len(s.Blocks), threads)
}
