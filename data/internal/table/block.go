package table

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A Block is a stored batch, with its values in narrow storage. Its fields mean what those
// of a [Batch] do.
type Block struct {
	Tally             // of Values
	Rows, Cols, First int
	Values            Values
	Sparse            bool
	Columns           []int32
	Ends              []int
	Codes             []int32
}

// Fill copies the batch that the block was reserved for.
func (k *Block) Fill(p *Batch) {
	k.Values.Populate()
	k.Values.Put(0, p.Values)
	k.Codes = slices.Clone(p.Codes)
	if k.Sparse {
		vec.Populate(k.Columns)
		copy(k.Columns, p.Columns)
		k.Ends = append([]int(nil), p.Ends...)
	}
}

// Survey tallies an adopted block. It returns the offsets of its first NaN and its
// first infinity, or −1.
func (k *Block) Survey(countNonZeros bool) (missing, infinite int) {
	if k.Sparse { // its batch was tallied
		return -1, -1
	}
	k.Width = k.Values.Width()
	if countNonZeros {
		k.NonZeros = k.Values.NonZeros()
	}
	if k.Values.Finite() {
		return -1, -1
	}
	values := make([]float64, k.Values.Len())
	k.Values.Get(values, 0)
	k.Missing = floats.Count(math.IsNaN, values)
	isInfinite := func(v float64) bool { return math.IsInf(v, 0) }
	return slices.IndexFunc(values, math.IsNaN), slices.IndexFunc(values, isInfinite)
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
			r = Row{Columns: make([]int32, 2*(to-from)), Values: make([]float64, 2*(to-from))}
		}
		columns, values := r.Columns[:to-from], r.Values[:to-from]
		kept := 0
		k.Values.Get(values, from)
		for j, v := range values {
			if k.Sparse {
				j = int(k.Columns[from+j])
			}
			// Zeros are written too, and then overwritten, which spares a branch.
			columns[kept], values[kept] = int32(k.First+j), v
			if v != 0 {
				kept++
			}
		}
		r.Columns, r.Values = columns[:kept], values[:kept]
		visit(i, &r)
		from = to
	}
}

// Column copies column j to dst, which must hold zeros.
func (k *Block) Column(dst []float64, j int) {
	if k.Sparse {
		k.Each(func(i int, r *Row) {
			if n := slices.Index(r.Columns, int32(j)); n >= 0 {
				dst[i] = r.Values[n]
			}
		})
		return
	}
	if at := j - k.First; at >= 0 && at < k.Cols {
		for i := range k.Rows {
			k.Values.Get(dst[i:i+1], i*k.Cols+at)
		}
	}
}

// Insert adds a non-zero, and keeps the columns in ascending order.
func (r *Row) Insert(column int32, value float64) {
	at := len(r.Columns)
	r.Columns, r.Values = append(r.Columns, 0), append(r.Values, 0)
	for ; at > 0 && r.Columns[at-1] > column; at-- {
		r.Columns[at], r.Values[at] = r.Columns[at-1], r.Values[at-1]
	}
	r.Columns[at], r.Values[at] = column, value
}

// CodeColumn copies a text column's codes to dst. slot is the column's [Field.Slot].
func (k *Block) CodeColumn(dst []float64, slot int) {
	width := len(k.Codes) / max(1, k.Rows)
	for i := range k.Rows {
		dst[i] = float64(k.Codes[i*width+slot])
	}
}

// MissingByColumn counts the missing numbers in each column that has any.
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
			if !math.IsNaN(v) {
				continue
			}
			if k.Sparse {
				counts[int32(k.First)+k.Columns[from+n]]++
			} else {
				counts[int32(k.First+(from+n)%k.Cols)]++
			}
		}
	}
	return counts
}
