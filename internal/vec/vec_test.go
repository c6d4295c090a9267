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
			if s[at] = float32([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[at%3]); FirstNonFinite(s) != at {
				t.Errorf("got %d; want %d", FirstNonFinite(s), at)
			}
		}
	}
}
