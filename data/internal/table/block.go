package table

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/limit"
	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

// A Block is a stored batch.
type Block struct {
	Tally             // of Values
	Rows, Cols, First int
	Values            Values
	Sparse            bool
	Columns           []int32
	Ends              []int
	Codes             []int32
}

// A Store holds a table's rows. Blocks lie one after another in a few large
// segments. If one segment holds them all, it can become the matrix as it is.
type Store struct {
	Tally
	Rows   int
	Blocks []*Block
	bytes  float64

	values   Values // the latest segment
	used     int
	columns  []int32 // likewise, with its used part as the length
	segments int
}

// Whole returns the values and the columns of all the blocks, or nil unless they
// lie in one segment.
func (s *Store) Whole() (Values, []int32) {
	if s.segments != 1 {
		return nil, nil
	}
	return s.values.Slice(0, s.used), s.columns
}

// reserve makes room for a batch. expected is the number of such batches still to
// come, or 0 if unknown.
func (s *Store) reserve(p *Batch, t Tally, expected float64, limits limit.Limits) (*Block, error) {
	n := len(p.Values)
	if s.bytes += float64(n*int(t.Width) + 4*len(p.Columns) + len(p.Codes)); s.bytes > float64(limits.Bytes) {
		return nil, limits.CheckBytes(s.bytes)
	}
	if expected == 0 {
		expected = float64(min(len(s.Blocks), 16))
	}
	room := n + int(min(1.1*expected*float64(n), float64(limits.Bytes)/float64(t.Width), math.MaxInt/64))
	if s.values == nil || s.values.Width() < t.Width || s.used+n > s.values.Len() {
		s.values, s.used = MakeValues(t.Width, room), 0
		s.segments++
	}
	stored := &Block{Tally: t, Rows: p.Rows, Cols: p.Cols, First: p.First, Values: s.values.Slice(s.used, s.used+n), Sparse: p.Sparse}
	if s.used += n; p.Sparse {
		if len(s.columns)+n > cap(s.columns) {
			s.segments += min(1, cap(s.columns))
			s.columns = make([]int32, 0, room)
		}
		s.columns = s.columns[:len(s.columns)+n]
		stored.Columns = s.columns[len(s.columns)-n:]
	}
	s.Add(t)
	s.Rows, s.Blocks = s.Rows+p.Rows, append(s.Blocks, stored)
	return stored, nil
}

// Fill copies the batch that the block was reserved for.
func (k *Block) Fill(p *Batch) {
	k.Values.Populate()
	k.Values.Put(0, p.Values)
	if k.Codes = slices.Clone(p.Codes); k.Sparse {
		vec.Populate(k.Columns)
		copy(k.Columns, p.Columns)
		k.Ends = append([]int(nil), p.Ends...)
	}
}

// Adopt makes a dense array the rows, without reading it.
func (s *Store) Adopt(values Values, rows, cols int) {
	s.Rows, s.values, s.used, s.segments = rows, values, values.Len(), 1
	for step, r := 1+(1<<18)/cols, 0; r < rows; r += step {
		end := min(r+step, rows)
		s.Blocks = append(s.Blocks, &Block{Rows: end - r, Cols: cols, Values: values.Slice(r*cols, end*cols)})
	}
}

// Survey tallies an adopted block. It returns the offsets of its first NaN and its
// first infinity, or −1.
func (k *Block) Survey(countNonZeros bool) (missing, infinite int) {
	if k.Sparse { // its batch was tallied
		return -1, -1
	}
	if k.Width = k.Values.Width(); countNonZeros {
		k.NonZeros = k.Values.NonZeros()
	}
	if k.Values.Finite() {
		return -1, -1
	}
	values := make([]float64, k.Values.Len())
	k.Values.Get(values, 0)
	k.Missing = floats.Count(math.IsNaN, values)
	return slices.IndexFunc(values, math.IsNaN), slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) })
}

// EachBlock runs do on the blocks side by side, with each one's first row.
func (s *Store) EachBlock(threads int, do func(b int, k *Block, firstRow int)) {
	starts := make([]int, len(s.Blocks)+1)
	for b, k := range s.Blocks {
		starts[b+1] = starts[b] + k.Rows
	}
	job := team.Job{Do: func(b int) { do(b, s.Blocks[b], starts[b]) }}
	job.Run(len(s.Blocks), threads)
}

// A Row is the non-zeros of one row.
type Row struct {
	Columns []int32
	Values  []float64
}

// Each calls visit with every row of the block. visit may change the row.
func (k *Block) Each(visit func(i int, r *Row)) {
	var r Row
	from := 0
	for i := range k.Rows {
		to := from + k.Cols
		if k.Sparse {
			to = k.Ends[i]
		}
		if cap(r.Values) < to-from {
			r = Row{make([]int32, 2*(to-from)), make([]float64, 2*(to-from))}
		}
		columns, values, kept := r.Columns[:to-from], r.Values[:to-from], 0
		k.Values.Get(values, from)
		for j, v := range values {
			if k.Sparse {
				j = int(k.Columns[from+j])
			}
			if columns[kept], values[kept] = int32(k.First+j), v; v != 0 {
				kept++
			}
		}
		r.Columns, r.Values = columns[:kept], values[:kept]
		visit(i, &r)
		from = to
	}
}

// Column copies column j to the zeros in dst.
func (k *Block) Column(dst []float64, j int) {
	if at := j - k.First; !k.Sparse && at >= 0 && at < k.Cols {
		for i := range k.Rows {
			k.Values.Get(dst[i:i+1], i*k.Cols+at)
		}
	} else if k.Sparse {
		k.Each(func(i int, r *Row) {
			if n := slices.Index(r.Columns, int32(j)); n >= 0 {
				dst[i] = r.Values[n]
			}
		})
	}
}

// Insert adds a non-zero, so that ascending columns stay so.
func (r *Row) Insert(column int32, value float64) {
	at := len(r.Columns)
	r.Columns, r.Values = append(r.Columns, 0), append(r.Values, 0)
	for ; at > 0 && r.Columns[at-1] > column; at-- {
		r.Columns[at], r.Values[at] = r.Columns[at-1], r.Values[at-1]
	}
	r.Columns[at], r.Values[at] = column, value
}

// CodeColumn copies the codes in one slot of the rows to dst.
func (k *Block) CodeColumn(dst []float64, slot int) {
	for i, width := 0, len(k.Codes)/max(1, k.Rows); i < k.Rows; i++ {
		dst[i] = float64(k.Codes[i*width+slot])
	}
}

// MissingByColumn counts the missing numbers of the columns that have any.
func (k *Block) MissingByColumn() map[int32]int {
	if k.Missing == 0 {
		return nil
	}
	counts := map[int32]int{}
	var buffer [512]float64
	for from := 0; from < k.Values.Len(); from += len(buffer) {
		values := buffer[:min(len(buffer), k.Values.Len()-from)]
		k.Values.Get(values, from)
		for n, v := range values {
			if math.IsNaN(v) && k.Sparse {
				counts[int32(k.First)+k.Columns[from+n]]++
			} else if math.IsNaN(v) {
				counts[int32(k.First+(from+n)%k.Cols)]++
			}
		}
	}
	return counts
}
