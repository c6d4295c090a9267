package problem

import "math/rand/v2"

// A Sample is a set of an objective's rows, drawn without replacement.
type Sample struct {
	order []int // a permutation of the rows; the sample is its head
	size  int
	total int
}

// Size returns the number of rows in the sample.
func (s *Sample) Size() int { return s.size }

// Full reports whether the sample holds every row.
func (s *Sample) Full() bool { return s.size == s.total }

// Batch returns the rows as objectives take them: nil for all.
func (s *Sample) Batch() []int {
	if s.Full() {
		return nil
	}
	return s.order[:s.size]
}

// draw replaces the sample by a uniform one of the given size. Only the first
// call costs more than that size.
func (s *Sample) draw(rng *rand.Rand, size int) {
	if s.size = min(max(size, 1), s.total); s.Full() {
		return
	}
	if s.order == nil {
		s.order = make([]int, s.total)
		for i := range s.order {
			s.order[i] = i
		}
	}
	for i := range s.size {
		j := i + rng.IntN(s.total-i)
		s.order[i], s.order[j] = s.order[j], s.order[i]
	}
}
