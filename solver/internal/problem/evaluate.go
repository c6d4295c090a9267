package problem

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

// A round applies one operation to a list of terms. Small objectives of our own share
// the threads; all others are called in turn from the solver's goroutine.
type round struct {
	*Problem
	job     team.Job
	threads int
	small   []int
	list    []int // of a round's terms, for its caller to fill
	do      func(i, part int)

	// The two operations, bound once, with their arguments and results.
	evaluate, multiply func(i, part int)
	at                 *Point
	gradients          bool // whether terms on a part of their rows get theirs too
	products           [][]float64
	v                  []float64
	finite             []bool
	read               []int
}

func (s *round) init(p *Problem, threads int) {
	q := len(p.Terms)
	s.Problem, s.threads, s.evaluate, s.multiply = p, threads, s.evaluateTerm, s.multiplyTerm
	s.small, s.list, s.finite, s.read = make([]int, 0, q), make([]int, 0, q), make([]bool, q), make([]int, q)
	s.job.Do = func(part int) {
		parts := s.job.Parts()
		for _, i := range s.small[len(s.small)*part/parts : len(s.small)*(part+1)/parts] {
			s.do(i, part)
		}
	}
}

// run returns the first term whose result is not finite, or −1.
func (s *round) run(terms []int, do func(i, part int)) (failed int) {
	const (
		leastRows = 2048 // below this, handing work to another thread takes longer than it saves
		mostParts = 64   // enough to even out unequal terms
	)
	s.small, s.do = s.small[:0], do
	rows, parts := 0, mostParts
	if clear(s.pool.begun[:]); s.Pooled() && len(s.Working) < len(s.Terms) {
		parts = mostPoolParts
	}
	for _, i := range terms {
		if t := &s.Terms[i]; t.Small {
			s.small, rows = append(s.small, i), rows+t.Sample.Size()*(1+s.Vars/64)
		} else if do(i, 0); !s.finite[i] {
			return i
		}
	}
	s.job.Run(min(len(s.small), parts, 1+rows/leastRows), s.threads)
	for _, i := range terms {
		if s.Read += int64(s.read[i]); !s.finite[i] {
			return i
		}
	}
	return -1
}

// isFinite reports whether a·b is. Small terms run side by side, and cannot share the sweep.
func (p *Problem) isFinite(t *Term, a, b []float64) bool {
	if t.Small {
		return vec.Finite(floats.Dot(a, b))
	}
	return vec.Finite(p.Sweep.Inner(a, b))
}

// value returns objective i at x on a batch, and writes its gradient to grad unless that is nil.
func (p *Problem) value(i int, grad, x []float64, batch []int) float64 {
	switch t := &p.Terms[i]; {
	case p.Precise:
		return t.Hints.Precise(grad, x, batch)
	case grad == nil:
		return t.Value(x, batch)
	default:
		return t.Gradient(grad, x, batch)
	}
}

// Value returns objective i at x on some rows, and writes its gradient times the term's Mass
// to grad unless that is nil. It counts the cost.
func (p *Problem) Value(i int, grad, x []float64, batch []int) float64 {
	p.FEV, p.Read = p.FEV+int64(len(batch)), p.Read+int64(len(batch))
	plain := p.value(i, grad, x, batch)
	floats.Scale(p.Mass(i), grad)
	return plain
}

// vectorOf returns where a term's gradient or product goes, given those of the slots, or nil.
func (s *round) vectorOf(t *Term, slots [][]float64, part int) []float64 {
	switch {
	case t.slot >= 0:
		return slots[t.slot]
	case s.Pooled():
		return s.pool.vectors[part]
	}
	return nil
}

// weigh gives the objective's vector its factor, unless that is left to mix.
func (s *round) weigh(t *Term, v []float64, part int) {
	if !s.Pooled() && t.Weight != 1 {
		floats.Scale(t.Weight, v)
	} else if t.slot < 0 && v != nil {
		s.pool.add(part, t)
	}
}

func (s *round) evaluateTerm(i, part int) {
	var grad []float64
	t, at := &s.Terms[i], s.at
	if s.gradients || !s.Pooled() && (t.Sample.Full() || t.secant != nil) {
		grad = s.vectorOf(t, at.Grads, part)
	}
	at.Plain[i] = s.value(i, grad, at.X, t.Sample.Batch())
	s.weigh(t, grad, part)
	if at.Values[i] = t.Weight * (at.Plain[i] - t.Offset); t.slot >= 0 {
		at.Working[t.slot] = at.Values[i]
	}
	s.finite[i], s.read[i] = vec.Finite(at.Values[i]) && s.isFinite(t, grad, grad), t.Sample.Size()
	at.known[i] = s.finite[i] && (grad != nil || t.slot < 0)
}

// evaluate fills in what a point lacks, and returns the first term that is not finite, or −1.
func (p *Problem) evaluate(at *Point, gradients bool) (failed int) {
	s := &p.round
	s.at, s.gradients, s.list = at, gradients, s.list[:0]
	if !slices.Contains(at.known, false) {
		return -1
	}
	if p.Pooled() { // every term depends on every objective
		s.gradients = gradients || p.Full() || p.QuasiNewton()
		clear(at.known)
	}
	for i, known := range at.known {
		if !known {
			s.list, p.FEV = append(s.list, i), p.FEV+int64(p.Terms[i].Sample.Size())
		}
	}
	if failed = s.run(s.list, s.evaluate); failed < 0 && p.Pooled() {
		if p.mixValues(at); s.gradients {
			p.mix(at.Grads)
		}
	}
	return failed
}

// Refresh brings the current point up to date on the samples. It reports false,
// with Err set, if an objective is not finite there.
func (p *Problem) Refresh() bool {
	i := p.evaluate(p.Here, true)
	if i >= 0 {
		norm := math.NaN()
		if slot := p.Terms[i].slot; slot >= 0 {
			norm = floats.Norm(p.Here.Grads[slot], 2)
		}
		p.Err = fmt.Errorf("objective %d is not finite at the current point: its value is %v and its gradient's norm %v", i, p.Here.Plain[i], norm)
	}
	return i < 0
}

// Try evaluates the trial point x + d on the samples, and returns the first
// term that is not finite there, or −1. On a full sample it takes the gradient
// too, which the next iteration reuses if the point is accepted.
func (p *Problem) Try(d []float64) (failed int) {
	p.Sweep.Add(1, p.Here.X).Add(1, d).Store(p.Trial.X).Run()
	clear(p.Trial.known)
	if failed = p.evaluate(p.Trial, false); failed < 0 {
		p.updateSecants(d)
	}
	return failed
}

// updateSecants passes over a term that has shot up. Its curvature out there could
// be so large that no later step would leave the current point.
func (p *Problem) updateSecants(d []float64) {
	const wild = 100 // times a term's size and its linear change
	for slot, i := range p.Working {
		if t, before := &p.Terms[i], p.Here.Grads[slot]; t.secant != nil {
			if scale := math.Abs(floats.Dot(before, d)) + p.Size(i); p.Trial.Values[i] <= p.Here.Phi()+wild*scale || scale == 0 {
				t.secant.Update(d, before, p.Trial.Grads[slot])
			}
		}
	}
}

func (s *round) multiplyTerm(i, part int) {
	t := &s.Terms[i]
	dst := s.vectorOf(t, s.products, part)
	switch s.read[i], s.finite[i] = 0, true; {
	case t.secant != nil:
		t.secant.Multiply(dst, s.v)
		return
	case s.Rough && t.Hints != nil:
		s.read[i] = t.Hints.RoughHessVec(dst, s.v, s.Here.X, t.Sample.Batch())
	default:
		t.Hessian.HessVec(dst, s.v, s.Here.X, t.Sample.Batch())
		s.read[i] = t.Sample.Size()
	}
	s.weigh(t, dst, part)
	s.finite[i] = s.isFinite(t, dst, s.v)
}

// Multiply sets dst[s] to the product of v and the Hessian of the term in slot s, at
// the current point. It reports false, with Err set, if one is not finite.
func (p *Problem) Multiply(dst [][]float64, v []float64) bool {
	p.round.products, p.round.v = dst, v
	i := p.round.run(p.Multiplied(), p.round.multiply)
	if i >= 0 {
		p.Err = fmt.Errorf("the Hessian product of objective %d is not finite", i)
	} else if p.Pooled() && !p.QuasiNewton() {
		p.mix(dst)
	}
	return i < 0
}
