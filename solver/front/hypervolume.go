package front

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Hypervolume returns the exact volume of the region that is at or above some point
// and below the reference, in every coordinate. A larger one means a better front.
// It panics if a point is not as long as the reference.
//
// The work can grow exponentially with the number of objectives. Rather than run
// for more than some seconds, it returns NaN.
func Hypervolume(points [][]float64, reference []float64) float64 {
	return hypervolume(points, reference, func() error { return nil })
}

// Amounts of work, in comparisons.
const (
	mostWork  = 200_000_000 // some seconds
	checkWork = 10_000_000  // between looks for an interruption: a moment, yet enough for a small front
)

func hypervolume(points [][]float64, reference []float64, interrupted func() error) float64 {
	var inside [][]float64
	for _, p := range points {
		if len(p) != len(reference) {
			panic(fmt.Sprintf("front: a point has %d values and the reference %d", len(p), len(reference)))
		}
		if len(p) > 0 && below(p, reference) {
			inside = append(inside, p)
		}
	}
	h := slicer{reference: reference, interrupted: interrupted}
	if volume := h.volume(inside, len(reference)); h.work <= mostWork {
		return volume
	}
	return math.NaN()
}

func below(a, b []float64) bool {
	for i, v := range a {
		if !(v <= b[i]) {
			return false
		}
	}
	return true
}

// A slicer follows While, Bradstreet and Barone's method.
type slicer struct {
	reference     []float64
	interrupted   func() error
	work, checked int
}

// afford counts some work, and reports whether to go on.
func (h *slicer) afford(work int) bool {
	if h.work += work; h.work-h.checked > checkWork {
		if h.checked = h.work; h.interrupted() != nil {
			h.work += mostWork
		}
	}
	return h.work <= mostWork
}

// volume covers the first n coordinates. In the order of the last of them, each point
// adds its own box less what the points before it cover of that, and that part is a
// volume with one coordinate fewer.
func (h *slicer) volume(points [][]float64, n int) (sum float64) {
	if n == 0 {
		return float64(min(1, len(points)))
	}
	slices.SortFunc(points, func(a, b []float64) int { return cmp.Compare(a[n-1], b[n-1]) })
	for k, p := range points {
		if !h.afford(50) {
			return math.NaN()
		}
		box := 1.0
		for i, v := range p[:n-1] {
			box *= h.reference[i] - v
		}
		sum += (h.reference[n-1] - p[n-1]) * (box - h.volume(h.clipped(points[:k], p[:n-1]), n-1))
	}
	return sum
}

// clipped raises the points to at least floor, and drops those then dominated.
func (h *slicer) clipped(points [][]float64, floor []float64) (kept [][]float64) {
	raised := make([]float64, len(floor))
	for _, p := range points {
		if !h.afford(4*len(floor) + len(kept)) {
			return nil
		}
		for i, v := range floor {
			raised[i] = max(v, p[i])
		}
		if !slices.ContainsFunc(kept, func(k []float64) bool { return below(k, raised) }) {
			kept = append(slices.DeleteFunc(kept, func(k []float64) bool { return below(raised, k) }), slices.Clone(raised))
		}
	}
	return kept
}
