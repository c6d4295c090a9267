package problem

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// value returns objective i at x on a batch, and writes its gradient to grad unless that is nil.
func (p *Problem) value(i int, grad, x []float64, batch []int) (value float64) {
	switch t := &p.Terms[i]; {
	case p.Stage == Precise:
		value = t.Hints.Precise(grad, x, batch)
	case grad == nil:
		value = t.Value(x, batch)
	default:
		value = t.Gradient(grad, x, batch)
	}
	if p.Penalty != nil {
		value += p.Penalty.Add(grad, x)
	}
	return value
}

// Value returns objective i at x on some rows, and writes its gradient times the term's Mass
// to grad unless that is nil. It counts the cost.
func (p *Problem) Value(i int, grad, x []float64, batch []int) float64 {
	p.FEV += int64(len(batch))
	p.Read += int64(len(batch))
	plain := p.value(i, grad, x, batch)
	floats.Scale(p.Mass(i), grad)
	return plain
}

func (s *round) evaluateTerm(i, part int) {
	t, at := &s.Terms[i], s.at
	var grad []float64
	switch {
	case t.slot >= 0 && (s.gradients || t.Sample.Full() && !s.Pooled()):
		grad = at.Grads[t.slot]
	case s.gradients && s.Pooled():
		grad = s.vectors[part]
	}
	at.Plain[i] = s.value(i, grad, at.X, t.Sample.Batch())
	switch {
	case t.slot < 0 && grad != nil:
		s.add(t, part, t.Pooled)
	case !s.Pooled() && t.Weight != 1: // under a pooled share, mix does this
		floats.Scale(t.Weight, grad)
	}
	s.read[i] = t.Sample.Size()
	s.finite[i] = s.isFinite(t, grad, grad) && vec.Finite(t.Weight*(at.Plain[i]-t.Offset))
	at.known[i] = s.finite[i] && (grad != nil || t.slot < 0)
}

// evaluate fills in what a point lacks, and returns the first term that is not finite, or −1. A term
// on its full sample gets its gradient in any case, since the next iteration can reuse that.
func (p *Problem) evaluate(at *Point, gradients bool) (failed int) {
	if !slices.Contains(at.known, false) {
		return -1
	}
	if vec.FirstNonFinite(at.X) >= 0 { // no objective should have to cope with such a point
		vec.Fill(at.Plain, math.NaN())
		p.mixValues(at)
		return 0
	}
	if p.Pooled() { // every term depends on every objective
		clear(at.known)
	}
	s := &p.round
	s.at = at
	s.gradients = gradients || p.Full()
	s.list = s.list[:0]
	for i, known := range at.known {
		if !known {
			s.list = append(s.list, i)
			p.FEV += int64(p.Terms[i].Sample.Size())
		}
	}
	failed = s.run(s.evaluate, p.Pooled())
	p.mixValues(at)
	if failed < 0 && s.gradients && p.Pooled() {
		s.queueSums()
		p.mix(at.Grads)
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

// Try evaluates the trial point x + d on the samples, with the gradients if they are asked for, and
// returns the first term that is not finite there, or −1.
func (p *Problem) Try(d []float64, gradients bool) (failed int) {
	p.Sweep.Add(1, p.Here.X).Add(1, d).Store(p.Trial.X).Run()
	clear(p.Trial.known)
	return p.evaluate(p.Trial, gradients)
}
