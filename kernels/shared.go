package kernels

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/asmop-go/asmop/internal/compute/matrix"
)

// shared is what all the objectives on one stored matrix have in common. Without it, each would
// keep vectors of its own as long as a row, which is too much for many groups of wide rows.
type shared struct {
	passes   idle[pass]
	products idle[product]

	mu     sync.Mutex
	scales []float64 // the column scales of the latest objective that has some
}

// idle holds scratch between calls. Unlike a sync.Pool it never drops any, so that a call
// allocates only if more are under way at once than ever before.
type idle[T any] struct {
	first atomic.Pointer[T] // spares a lone caller the lock
	mu    sync.Mutex
	items []*T
}

// take returns an item, or nil.
func (l *idle[T]) take() *T {
	item := l.first.Swap(nil)
	if item != nil {
		return item
	}
	l.mu.Lock()
	if last := len(l.items) - 1; last >= 0 {
		item = l.items[last]
		l.items = l.items[:last]
	}
	l.mu.Unlock()
	return item
}

func (l *idle[T]) put(item *T) {
	wasEmpty := l.first.CompareAndSwap(nil, item)
	if wasEmpty {
		return
	}
	l.mu.Lock()
	l.items = append(l.items, item)
	l.mu.Unlock()
}

// A product is the scratch of Matrix.MulVec and MulTransVec.
type product struct {
	*matrix.Multiplier
	apart []float64 // a copy of an argument that the result overlaps
}

// borrowProduct returns the scratch for one product with a view of the stored matrix.
func (s *shared) borrowProduct(view *matrix.Matrix) *product {
	p := s.products.take()
	if p == nil {
		return &product{Multiplier: view.Multiplier()}
	}
	p.Use(view)
	return p
}

// sparePasses are those that finished fits have released. A program that fits many small models
// would otherwise spend more time on making their scratch than on their rows.
var sparePasses = sync.Pool{New: func() any { return newPass() }}

// borrow returns a pass for one call of an objective.
func (s *shared) borrow(o *Objective) *pass {
	p := s.passes.take()
	if p == nil {
		p = sparePasses.Get().(*pass)
	}
	p.Objective = o
	p.blockStride = 1
	p.sweep.Use(o.tier, o.threads)
	return p
}

// giveBack makes a pass idle. It must not then keep the objective or the caller's vectors alive.
func (s *shared) giveBack(p *pass) {
	p.Objective = nil
	p.forget()
	s.passes.put(p)
}

// intern returns the latest objective's column scales if they equal the given ones, so that
// only one copy is kept, and otherwise the given ones.
func (s *shared) intern(scales []float64) []float64 {
	if scales == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if !slices.Equal(scales, s.scales) {
		s.scales = scales
	}
	return s.scales
}
