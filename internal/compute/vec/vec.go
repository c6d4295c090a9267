// Package vec holds small helpers on slices of numbers, and on the memory behind them.
package vec

import (
	"bytes"
	"math"
	"unsafe"

	"gonum.org/v1/gonum/floats"
)

// Number is a type that matrices are made of.
type Number interface {
	float64 | float32 | uint8 | uint16 | int32 | int
}

// line is the number of float64 values in a cache line.
const line = 8

// Pad rounds a number of float64 values up to whole cache lines.
func Pad(n int) int { return (n + line - 1) &^ (line - 1) }

// Stride returns a distance between vectors of n float64 values. It is an odd number of cache lines, so
// that the vectors do not compete for the same sets of the cache.
func Stride(n int) int { return (Pad(n)/line | 1) * line }

// RoundUp rounds n up to a multiple of unit.
func RoundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// Aligned returns n zeros that start on a cache line and share no line with
// other data.
func Aligned(n int) []float64 { return aligned[float64](n) }

// Aligned32 is Aligned for float32.
func Aligned32(n int) []float32 { return aligned[float32](n) }

func aligned[T float64 | float32](n int) []T {
	const lineBytes = 64
	const shortBytes = 32 << 10
	size := unsafe.Sizeof(T(0))
	if perLine := int(lineBytes / size); n < shortBytes/int(size) {
		// Go's allocator puts an object of whole lines at the start of one, though it does not promise to.
		buffer := make([]T, RoundUp(max(1, n), perLine))
		if uintptr(unsafe.Pointer(&buffer[0]))%lineBytes == 0 {
			return buffer[:n:n]
		}
	}
	buffer := Large[T](n + 2*int(lineBytes/size))
	skip := int(-uintptr(unsafe.Pointer(&buffer[0])) % lineBytes / size)
	return buffer[skip : skip+n : skip+n]
}

// Large returns n zeros that will soon be written to. If they are many it asks for huge
// pages, which avoid most page faults when they are first written, and most TLB misses later.
func Large[T Number](n int) []T {
	const (
		hugePage = 2 << 20
		// Slices start at different places in the first 1/staggerShare of a page. If all started
		// at the same, those that are read together would compete for the same sets of the cache.
		staggerShare = 16
	)
	size := int(unsafe.Sizeof(T(0)))
	perPage := hugePage / size
	if n < perPage {
		return make([]T, n)
	}
	// Only whole, aligned huge pages are given. So the slice starts early in one, and asks for
	// its last one too if it fills half of it. The buffer's unused start is never touched.
	pages := (n + perPage/2) / perPage
	buffer := make([]T, max(n, pages*perPage)+perPage+perPage/staggerShare)
	skip := int(-uintptr(unsafe.Pointer(&buffer[0]))%hugePage) / size
	PreferHugePages(buffer[skip:][:pages*perPage])
	start := skip + skip/staggerShare
	return buffer[start : start+n : start+n]
}

const (
	// Epsilon is the distance from 1 to the next float64.
	Epsilon = 0x1p-52
	// Tiny is a number that stands in for 0 where that would be divided by. It is small enough to
	// change nothing else, and far enough from underflow to have all its digits.
	Tiny = 1e-300
)

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return v*0 == 0 }

// FirstNonFinite returns the index of the first NaN or infinity in s, or −1.
func FirstNonFinite[T float64 | float32 | uint8](s []T) int {
	// Skip 16 elements at a time while their sum is finite, since then they all are.
	skipped := 0
	for len(s) >= 16 {
		low := s[0] + s[1] + (s[2] + s[3]) + (s[4] + s[5] + (s[6] + s[7]))
		high := s[8] + s[9] + (s[10] + s[11]) + (s[12] + s[13] + (s[14] + s[15]))
		if (low+high)*0 != 0 {
			break
		}
		s = s[16:]
		skipped += 16
	}
	for i, v := range s {
		if v*0 != 0 {
			return skipped + i
		}
	}
	return -1
}

// Sum adds the elements of s in order. gonum's order depends on where s lies in memory, so its
// result could differ between processes that must agree to the bit.
func Sum(s []float64) (sum float64) {
	for _, v := range s {
		sum += v
	}
	return sum
}

// Fill sets every element of s to v.
func Fill(s []float64, v float64) {
	for i := range s {
		s[i] = v
	}
}

// Table returns count vectors of n zeros, each on cache lines of its own.
func Table(count, n int) [][]float64 {
	table := make([][]float64, count)
	buffer := Aligned(count * Pad(n))
	for i := range table {
		table[i] = buffer[i*Pad(n):][:n:n]
	}
	return table
}

// Range returns 0, 1, ..., n−1.
func Range(n int) []int {
	s := Large[int](n)
	for i := range s {
		s[i] = i
	}
	return s
}

// Norm returns the Euclidean length of s. It is far quicker than gonum's Norm, which it
// falls back on only where the squares come near overflow or underflow.
func Norm(s []float64) float64 { return NormGiven(s, floats.Dot(s, s)) }

// NormGiven is Norm for a caller who has already computed the sum of the squares.
func NormGiven(s []float64, squares float64) float64 {
	if squares > 1e-280 && squares < 1e280 {
		return math.Sqrt(squares)
	}
	return floats.Norm(s, 2)
}

// Cast returns the memory of s as numbers of another type.
func Cast[To, From Number](s []From) []To {
	size := len(s) * int(unsafe.Sizeof(From(0)))
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), size/int(unsafe.Sizeof(To(0))))
}

// Identical reports whether two slices hold the same bits. It is far quicker than slices.Equal.
func Identical[T Number](a, b []T) bool {
	const piece = 1 << 16 // a comparison cannot be preempted, so a long one is made in pieces
	for ; len(a) > piece && len(b) > piece; a, b = a[piece:], b[piece:] {
		if !bytes.Equal(Cast[byte](a[:piece]), Cast[byte](b[:piece])) {
			return false
		}
	}
	return bytes.Equal(Cast[byte](a), Cast[byte](b))
}

// Map returns the result of convert for each element. A nil slice gives nil.
func Map[From, To any](from []From, convert func(From) To) []To {
	if from == nil {
		return nil
	}
	to := make([]To, len(from))
	for i, v := range from {
		to[i] = convert(v)
	}
	return to
}

// Overlap reports whether two slices have an element in common.
func Overlap(a, b []float64) bool {
	if len(a) == 0 || len(b) == 0 {
		return false
	}
	address := func(v *float64) uintptr { return uintptr(unsafe.Pointer(v)) }
	return address(&a[0]) <= address(&b[len(b)-1]) && address(&b[0]) <= address(&a[len(a)-1])
}

// Resize makes a scratch vector n long and returns it. Its contents are unspecified.
func Resize(v *[]float64, n int) []float64 {
	if cap(*v) < n {
		*v = Aligned(n)
	}
	*v = (*v)[:n]
	return *v
}

// Shift adds a constant to every element of s, and returns their new sum.
func Shift(s []float64, constant float64) (sum float64) {
	for ; len(s) >= 4; s = s[4:] {
		a, b, c, d := s[0]+constant, s[1]+constant, s[2]+constant, s[3]+constant
		s[0], s[1], s[2], s[3] = a, b, c, d
		sum += (a + b) + (c + d)
	}
	for i := range s {
		s[i] += constant
		sum += s[i]
	}
	return sum
}
