package data

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

// A piece is some parsed rows, as float64, in a parser's own memory.
type piece struct {
	rows, cols int
	first      int       // the number of its first column
	values     []float64 // row after row, or the non-zeros
	// For sparse rows: each non-zero's column, counted from first, and each row's end.
	sparse  bool
	columns []int32
	ends    []int

	labels, groups []float64
	firstMissing   string
	spare          []float64
}

func (p *piece) reset(sparse bool, cols int) {
	*p = piece{
		sparse: sparse, cols: cols, spare: p.spare,
		values: p.values[:0], columns: p.columns[:0], ends: p.ends[:0], labels: p.labels[:0], groups: p.groups[:0],
	}
}

// preferSparse reports whether CSR takes under half the memory of dense rows. A
// smaller saving is not worth its slower kernels.
func preferSparse(rows, cols, nonZeros int, w width) bool {
	return 2*(float64(nonZeros)*float64(4+w)+8*float64(rows)) < float64(rows)*float64(cols)*float64(w)
}

// A tally summarises some values.
type tally struct {
	width             width
	nonZeros, missing int
}

func tallyOf(values []float64) tally {
	t := tally{width: widthFor(values, byteWide)}
	for _, v := range values {
		if v != 0 {
			t.nonZeros++
		}
		if math.IsNaN(v) {
			t.missing++
		}
	}
	return t
}

func (t *tally) add(other tally) {
	t.width, t.nonZeros, t.missing = max(t.width, other.width), t.nonZeros+other.nonZeros, t.missing+other.missing
}

// compact turns the piece into whichever of dense and sparse is smaller.
func (p *piece) compact() tally {
	t := tallyOf(p.values)
	switch sparse := preferSparse(p.rows, p.cols, t.nonZeros, t.width); {
	case sparse && !p.sparse:
		kept := 0
		for r := range p.rows {
			for j, v := range p.values[r*p.cols:][:p.cols] {
				if v != 0 {
					p.values[kept], p.columns = v, append(p.columns, int32(j))
					kept++
				}
			}
			p.ends = append(p.ends, kept)
		}
		p.values, p.sparse = p.values[:kept], true
	case !sparse && p.sparse:
		dense, k := slices.Grow(p.spare[:0], p.rows*p.cols)[:p.rows*p.cols], 0
		clear(dense)
		for r, end := range p.ends {
			for ; k < end; k++ {
				dense[r*p.cols+int(p.columns[k])] = p.values[k]
			}
		}
		p.values, p.spare, p.sparse = dense, p.values, false
	}
	return t
}

// A block is a stored piece.
type block struct {
	tally
	rows, cols, first int
	values            cells
	sparse            bool
	columns           []int32
	ends              []int
}

// A body is a file's numbers. Blocks lie one after another in a few large
// segments. If one segment holds them all, it can become the matrix as it is.
type body struct {
	tally
	rows   int
	blocks []*block
	bytes  float64

	values   cells // the latest segment
	used     int
	columns  []int32 // likewise, with its used part as the length
	segments int
}

// reserve makes room for a piece. expected is the number of such pieces still to
// come, or 0 if unknown.
func (b *body) reserve(p *piece, t tally, expected float64, limits Limits) (*block, error) {
	n := len(p.values)
	if b.bytes += float64(n*int(t.width) + 4*len(p.columns)); b.bytes > float64(limits.Bytes) {
		return nil, limits.checkBytes(b.bytes)
	}
	if expected == 0 {
		expected = float64(min(len(b.blocks), 16))
	}
	room := n + int(min(1.1*expected*float64(n), float64(limits.Bytes)/float64(t.width), math.MaxInt/64))
	if b.values == nil || b.values.width() < t.width || b.used+n > b.values.len() {
		b.values, b.used = makeCells(t.width, room), 0
		b.segments++
	}
	stored := &block{tally: t, rows: p.rows, cols: p.cols, first: p.first, values: b.values.slice(b.used, b.used+n), sparse: p.sparse}
	if b.used += n; p.sparse {
		if len(b.columns)+n > cap(b.columns) {
			b.segments += min(1, cap(b.columns))
			b.columns = make([]int32, 0, room)
		}
		b.columns = b.columns[:len(b.columns)+n]
		stored.columns = b.columns[len(b.columns)-n:]
	}
	b.add(t)
	b.rows, b.blocks = b.rows+p.rows, append(b.blocks, stored)
	return stored, nil
}

// fill copies the piece that the block was reserved for.
func (k *block) fill(p *piece) {
	k.values.populate()
	k.values.put(0, p.values)
	if k.sparse {
		vec.Populate(k.columns)
		copy(k.columns, p.columns)
		k.ends = append([]int(nil), p.ends...)
	}
}

// adopt makes an array the body, without reading it.
func (b *body) adopt(a *array) {
	b.rows, b.values, b.used, b.segments = a.rows, a.cells, a.cells.len(), 1
	for step, r := 1+(1<<18)/a.cols, 0; r < a.rows; r += step {
		end := min(r+step, a.rows)
		b.blocks = append(b.blocks, &block{rows: end - r, cols: a.cols, values: a.cells.slice(r*a.cols, end*a.cols)})
	}
}

// survey tallies an adopted block. It returns the offsets of its first NaN and its
// first infinity, or −1.
func (k *block) survey(countNonZeros bool) (missing, infinite int) {
	if k.width = k.values.width(); countNonZeros {
		k.nonZeros = k.values.nonZeros()
	}
	if k.values.finite() {
		return -1, -1
	}
	values := make([]float64, k.values.len())
	k.values.get(values, 0)
	k.missing = floats.Count(math.IsNaN, values)
	return slices.IndexFunc(values, math.IsNaN), slices.IndexFunc(values, isInfinite)
}

func isInfinite(v float64) bool { return math.IsInf(v, 0) }

// eachBlock runs do on the blocks side by side, with each one's first row.
func (f *frame) eachBlock(do func(b int, k *block, firstRow int)) {
	starts := make([]int, len(f.blocks)+1)
	for b, k := range f.blocks {
		starts[b+1] = starts[b] + k.rows
	}
	job := team.Job{Do: func(b int) { do(b, f.blocks[b], starts[b]) }}
	job.Run(len(f.blocks), f.Threads)
}

// A row is the non-zeros of one row.
type row struct {
	columns []int32
	values  []float64
}

// each calls visit with every row of the block. visit may change the row.
func (k *block) each(visit func(i int, r *row)) {
	var r row
	from := 0
	for i := range k.rows {
		to := from + k.cols
		if k.sparse {
			to = k.ends[i]
		}
		if cap(r.values) < to-from {
			r = row{make([]int32, 2*(to-from)), make([]float64, 2*(to-from))}
		}
		columns, values, kept := r.columns[:to-from], r.values[:to-from], 0
		k.values.get(values, from)
		for j, v := range values {
			if k.sparse {
				j = int(k.columns[from+j])
			}
			if columns[kept], values[kept] = int32(k.first+j), v; v != 0 {
				kept++
			}
		}
		r.columns, r.values = columns[:kept], values[:kept]
		visit(i, &r)
		from = to
	}
}

// column copies column j to the zeros in dst.
func (k *block) column(dst []float64, j int) {
	if at := j - k.first; !k.sparse && at >= 0 && at < k.cols {
		for i := range k.rows {
			k.values.get(dst[i:i+1], i*k.cols+at)
		}
	} else if k.sparse {
		k.each(func(i int, r *row) {
			if n := slices.Index(r.columns, int32(j)); n >= 0 {
				dst[i] = r.values[n]
			}
		})
	}
}
