package problem

import (
	"slices"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
)

func TestASmallSampleLeavesNoMarks(t *testing.T) {
	s, rng := Sample{total: 5000}, check.Rand(2)
	for range 10000 {
		s.draw(rng, 2)
		if s.Batch()[0] == s.Batch()[1] || slices.Max(s.taken) != 0 {
			t.Fatalf("drew %v", s.Batch())
		}
	}
}

func TestSamplesAreUniformAndWithoutRepeats(t *testing.T) {
	const draws = 20000
	s, rng, counts := Sample{total: 10}, check.Rand(1), make([]float64, 10)
	for range draws {
		s.draw(rng, 3)
		rows := slices.Compact(slices.Sorted(slices.Values(s.Batch())))
		if len(rows) != 3 {
			t.Fatalf("drew %v", s.Batch())
		}
		for _, row := range rows {
			counts[row] += 1.0 / draws
		}
	}
	check.AllClose(t, "frequency", counts, slices.Repeat([]float64{0.3}, 10), 0.015)
	s.draw(rng, 99)
	if s.Batch() != nil || s.Size() != 10 {
		t.Errorf("an oversized draw gives %v", s.Batch())
	}
}
