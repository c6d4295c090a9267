package table

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A ValueIndex numbers a column's values in the order that they first appear.
type ValueIndex struct {
	// Values lists the distinct values by their codes.
	Values []float64
	// small spares the map for whole numbers from −1 up, which most labels and groups are.
	// small[v+1] is the code of v plus 1, or 0 if v has not appeared.
	small  []int32
	others map[uint64]int // the codes of all other values, by their bits
}

// Code returns the number of a value, and gives a new value the next number.
func (x *ValueIndex) Code(v float64) int {
	if code := x.smallCode(v); code >= 0 {
		return code
	}
	return x.lookUp(v)
}

// codes yields the index and the Code of each value. Unlike Code it is inlined, which halves
// the time of a loop over a column.
func (x *ValueIndex) codes(values []float64) iter.Seq2[int, int] {
	return func(yield func(i, code int) bool) {
		for i, v := range values {
			code := x.smallCode(v)
			if code < 0 {
				code = x.lookUp(v)
			}
			if !yield(i, code) {
				return
			}
		}
	}
}

// smallCode returns the code of a value that small holds, and −1 for any other.
func (x *ValueIndex) smallCode(v float64) int {
	if n := uint(int(v) + 1); n < uint(len(x.small)) && float64(int(v)) == v {
		return int(x.small[n]) - 1
	}
	return -1
}

// lookUp is the slow part of Code, for a value that small does not hold.
func (x *ValueIndex) lookUp(v float64) int {
	const smallLimit = 1 << 16 // keeps small at 256 KiB
	code := len(x.Values)
	if n := int(v) + 1; v >= -1 && v < smallLimit && float64(n-1) == v {
		x.small = append(x.small, make([]int32, max(0, n+1-len(x.small)))...)
		x.small[n] = int32(code + 1)
		x.Values = append(x.Values, v)
		return code
	}
	if known, ok := x.others[math.Float64bits(v)]; ok {
		return known
	}
	if x.others == nil {
		x.others = map[uint64]int{}
	}
	x.others[math.Float64bits(v)] = code
	x.Values = append(x.Values, v)
	return code
}

// Distinct returns a column's distinct values, in the order that they first appear.
func Distinct(column []float64, threads int) []float64 {
	bySpan := make([][]float64, team.Spans(len(column)))
	team.EachSpan(len(column), threads, func(span, from, to int) {
		var seen ValueIndex
		for _, v := range column[from:to] {
			if seen.smallCode(v) < 0 {
				seen.lookUp(v)
			}
		}
		bySpan[span] = seen.Values
	})
	var seen ValueIndex
	for _, values := range bySpan {
		for _, v := range values {
			seen.Code(v)
		}
	}
	return seen.Values
}

// Recode writes a column's values to dst as translate maps them, and returns the error of the
// first row that has one. dst may be the column itself. Each span of rows calls translate once
// for each of its distinct values, and spans run concurrently.
func Recode(dst, column []float64, threads int, translate func(v float64) (float64, error)) error {
	errs := make([]error, team.Spans(len(column)))
	team.EachSpan(len(column), threads, func(span, from, to int) {
		var seen ValueIndex
		var byCode []float64
		recoded := dst[from:to]
		for i, code := range seen.codes(column[from:to]) {
			if code == len(byCode) {
				translated, err := translate(seen.Values[code])
				if err != nil {
					errs[span] = err
					return
				}
				byCode = append(byCode, translated)
			}
			recoded[i] = byCode[code]
		}
	})
	return cmp.Or(errs...)
}

// A census counts the rows of each value in a span of a column.
type census struct {
	ValueIndex
	counts []int // by code
}

func takeCensus(values []float64) (c census) {
	for _, code := range c.codes(values) {
		if code == len(c.counts) {
			c.counts = append(c.counts, 0)
		}
		c.counts[code]++
	}
	return c
}

// RowsByValue returns a column's distinct values, and the rows of each.
func RowsByValue(column []float64, threads int) (values []float64, rows [][]int) {
	bySpan := make([]census, team.Spans(len(column)))
	team.EachSpan(len(column), threads, func(span, from, to int) {
		bySpan[span] = takeCensus(column[from:to])
	})
	var total census
	for _, c := range bySpan {
		for local, v := range c.Values {
			code := total.Code(v)
			if code == len(total.counts) {
				total.counts = append(total.counts, 0)
			}
			total.counts[code] += c.counts[local]
		}
	}

	// The lists of rows are consecutive parts of one allocation.
	all := vec.Large[int](len(column))
	next := make([]int, len(total.counts)) // where each value's next row goes
	end := 0
	for code, count := range total.counts {
		rows = append(rows, all[end:end+count:end+count])
		next[code] = end
		end += count
	}
	starts := make([][]int, len(bySpan)) // where each span's first row of each of its values goes
	for span, c := range bySpan {
		for local, v := range c.Values {
			code := total.Code(v)
			starts[span] = append(starts[span], next[code])
			next[code] += c.counts[local]
		}
	}
	team.EachSpan(len(column), threads, func(span, from, to int) {
		seen := &bySpan[span]
		next := slices.Clone(starts[span]) // so that it shares no cache line with another span's
		for i, code := range seen.codes(column[from:to]) {
			all[next[code]] = from + i
			next[code]++
		}
	})
	return total.Values, rows
}
