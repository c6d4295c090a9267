package vec

import (
	"math"
	"slices"
	"testing"
)

func TestFirstNonFiniteFindsEveryPlace(t *testing.T) {
	for _, filler := range []float32{1, math.MaxFloat32} { // the second overflows any sum
		s := slices.Repeat([]float32{filler}, 50)
		if got := FirstNonFinite(s); got != -1 {
			t.Errorf("got %d among %v", got, filler)
		}
		for at := range slices.Backward(s) {
			s[at] = float32([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[at%3])
			if FirstNonFinite(s) != at {
				t.Errorf("got %d; want %d", FirstNonFinite(s), at)
			}
		}
	}
}

func TestSelectLargest(t *testing.T) {
	values := []float64{3, 9, 1, 9, 4, 0, 7, 8, 2, 10, 5}
	want := []int{9, 1, 3, 7, 6, 10, 4, 0, 8, 2, 5}
	for k := range len(values) + 2 {
		indices := Range(len(values))
		SelectLargest(indices, values, k)
		if n := min(k, len(values)); !slices.Equal(indices[:n], want[:n]) || !slices.Equal(slices.Sorted(slices.Values(indices)), Range(len(values))) {
			t.Errorf("the %d largest are %v", k, indices)
		}
	}
}
