package kernels

import (
	"slices"
	"sync"
)

// shared is what the objectives on one stored matrix have in common, so that memory
// does not grow with their number times the columns.
type shared struct {
	sync.Mutex
	idle   []*pass
	scales []float64 // the latest objective's
}

// borrow returns scratch for one call.
func (s *shared) borrow(o *Objective) (p *pass) {
	s.Lock()
	if last := len(s.idle) - 1; last >= 0 {
		p, s.idle = s.idle[last], s.idle[:last]
	}
	s.Unlock()
	if p == nil {
		p = newPass()
	}
	p.Objective, p.skip = o, 1
	p.sweep.Use(o.tier, o.threads)
	return p
}

func (s *shared) giveBack(p *pass) {
	p.Objective, p.x.w, p.v.w = nil, nil, nil
	s.Lock()
	defer s.Unlock()
	s.idle = append(s.idle, p)
}

// intern returns column scales that are equal to the given ones.
func (s *shared) intern(scales []float64) []float64 {
	if scales == nil {
		return nil
	}
	s.Lock()
	defer s.Unlock()
	if !slices.Equal(scales, s.scales) {
		s.scales = scales
	}
	return s.scales
}
