package problem

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Of many terms, few matter near any point: at a minimum at most Vars+1 carry weight. So
// only a working set has derivatives and a model. The others are just evaluated, and take
// a slot when a trial point shows them to be the largest.

// FirstSlots returns the size of working set to start with, for q terms of n variables.
func FirstSlots(q, n int) int {
	const (
		fewest = 32      // hold the weight of most problems
		most   = 256     // beyond which terms without weight cost more than exchanges do
		cached = 1 << 17 // elements of all gradients
	)
	return min(q, max(fewest, min(most, cached/n)))
}

// exchange is the workspace of Exchange.
type exchange struct {
	pinned            []bool // by slot: whether it came in since the last accepted step
	entering, leaving []int
}

// addSlots enlarges the working set. The new slots hold −1.
func (p *Problem) addSlots(n int) {
	for _, point := range []*Point{p.Here, p.Trial} {
		point.Working = append(point.Working, make([]float64, n)...)
		point.Grads = append(point.Grads, vec.Table(n, p.Vars)...)
	}
	e := &p.exchange
	p.Working = append(p.Working, slices.Repeat([]int{-1}, n)...)
	e.pinned = append(e.pinned, make([]bool, n)...)
	if len(p.Working) < len(p.Terms) { // otherwise there is nothing to exchange
		e.entering = slices.Grow(e.entering, len(p.Terms))
		e.leaving = slices.Grow(e.leaving, len(p.Working))
	}
}

func (p *Problem) assign(slot, i int) {
	if old := p.Working[slot]; old >= 0 {
		p.Terms[old].slot = -1
	}
	p.Working[slot] = i
	p.Terms[i].slot = slot
	p.Here.known[i] = false
}

// Exchange gives slots to the largest terms at a point, if one without a slot is larger
// there than all with one, and reports whether it did. They replace smaller terms that
// are not needed. If those are too few the set grows, which allocates.
//
// Until the current point moves, no term that came in leaves, so no exchange is undone.
func (p *Problem) Exchange(at *Point, moved bool, needed func(slot int) bool) bool {
	e := &p.exchange
	if moved {
		clear(e.pinned)
	}
	if len(p.Working) == len(p.Terms) || !(at.Phi() > floats.Max(at.Working)) {
		return false
	}
	e.entering, e.leaving = e.entering[:0], e.leaving[:0]
	highest, lowest := floats.Max(at.Working), floats.Min(at.Working)
	violators := 0
	for i, v := range at.Values {
		if p.Terms[i].slot < 0 && v > lowest {
			e.entering = append(e.entering, i)
		}
		if v > highest {
			violators++
		}
	}
	for slot := range p.Working {
		if !e.pinned[slot] && !needed(slot) {
			e.leaving = append(e.leaving, slot)
		}
	}
	if size := len(p.Working); len(e.leaving) < min(violators, max(1, size/8)) {
		p.addSlots(min(size/2+1, len(p.Terms)-size))
		e.leaving = e.leaving[:0]
		for slot := size; slot < len(p.Working); slot++ {
			e.leaving = append(e.leaving, slot)
		}
		e.entering = e.entering[:0]
		for i := range p.Terms {
			if p.Terms[i].slot < 0 {
				e.entering = append(e.entering, i)
			}
		}
	}
	vec.SelectLargest(e.entering, at.Values, len(e.leaving))
	slices.SortStableFunc(e.leaving, func(a, b int) int { return cmp.Compare(at.Working[a], at.Working[b]) })
	for k, slot := range e.leaving[:min(len(e.leaving), len(e.entering))] {
		i := e.entering[k]
		if old := p.Working[slot]; old >= 0 && at.Values[old] >= at.Values[i] {
			break
		}
		p.assign(slot, i)
		e.pinned[slot] = at.Values[i] > highest
	}
	return true
}
