package table

import (
	"math"

	"github.com/asmop-go/asmop/internal/vec"
)

// A ValueIndex numbers a column's values in the order that they first appear.
type ValueIndex struct {
	Values []float64
	small  []int32 // by a small whole number plus 1, its code plus 1
	others map[uint64]int
}

// Code returns the number of a value.
func (x *ValueIndex) Code(v float64) int {
	if n := uint(int(v) + 1); n < uint(len(x.small)) && x.small[n] > 0 && float64(int(v)) == v {
		return int(x.small[n]) - 1
	}
	return x.lookUp(v)
}

func (x *ValueIndex) lookUp(v float64) int {
	const mostSmall = 1 << 16
	code := len(x.Values)
	if n := int(v) + 1; v >= -1 && v < mostSmall && float64(n-1) == v {
		x.small = append(x.small, make([]int32, max(0, n+1-len(x.small)))...)
		x.small[n], x.Values = int32(code+1), append(x.Values, v)
		return code
	}
	if known, ok := x.others[math.Float64bits(v)]; ok {
		return known
	}
	if x.others == nil {
		x.others = map[uint64]int{}
	}
	x.others[math.Float64bits(v)], x.Values = code, append(x.Values, v)
	return code
}

// RowsByValue returns a column's distinct values, and the rows of each.
func RowsByValue(column []float64) (values []float64, rows [][]int) {
	var seen ValueIndex
	var counts []int
	for _, v := range column {
		code := seen.Code(v)
		if code == len(counts) {
			counts = append(counts, 0)
		}
		counts[code]++
	}
	all, next, end := vec.Large[int](len(column)), make([]int, len(counts)), 0
	for code, count := range counts {
		rows, next[code], end = append(rows, all[end:end+count:end+count]), end, end+count
	}
	for i, v := range column {
		code := seen.Code(v)
		all[next[code]] = i
		next[code]++
	}
	return seen.Values, rows
}
