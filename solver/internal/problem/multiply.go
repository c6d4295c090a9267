package problem

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

func (s *round) multiplyTerm(i, part int) {
	t, dst := &s.Terms[i], s.vectors[part]
	switch {
	case s.Stage == Rough && t.Hints != nil:
		s.read[i] = t.Hints.RoughHessVec(dst, s.v, s.Here.X, t.Sample.Batch())
	case t.inherits:
		s.differenceProduct(dst, s.v, vec.Norm(s.v), i)
		s.read[i] = 0 // it has counted them
	default:
		t.Hessian.HessVec(dst, s.v, s.Here.X, t.Sample.Batch())
		s.read[i] = t.Sample.Size()
	}
	s.add(t, part, s.shares[i])
	s.finite[i] = s.isFinite(t, dst, s.v)
}

// MultiplySum sets dst to the product of v and the Hessian of Σ sharesᵢ·fᵢ at the current point. Every
// objective must offer products. It reports false if the run is to stop, with Err set if a product
// is not finite.
func (p *Problem) MultiplySum(dst, v, shares []float64) bool {
	if p.Interrupted() {
		return false
	}
	s := &p.round
	s.v, s.shares = v, shares
	s.list = s.list[:0]
	for i, share := range shares {
		if share > 0 {
			s.list = append(s.list, i)
		}
	}
	if i := s.run(s.multiply, true); i >= 0 {
		return p.failProduct(i)
	}
	if p.Penalty != nil {
		p.Sweep.Multiply(dst, p.Penalty.Curvature(), v).Add(vec.Sum(shares), dst)
	}
	s.queueSums()
	p.Sweep.Store(dst).Run()
	return true
}

func (p *Problem) failProduct(i int) bool {
	p.Err = fmt.Errorf("the Hessian product of objective %d is not finite", i)
	return false
}

// MultiplyEach sets dst[s] to the product of v and the Hessian of the term in slot s, at the
// current point. Every term must have a slot, and v a length of 1. It reports as MultiplySum does.
func (p *Problem) MultiplyEach(dst [][]float64, v []float64) bool {
	for slot, i := range p.Working {
		t, product := &p.Terms[i], dst[slot]
		if p.Interrupted() {
			return false
		}
		if t.Hessian != nil {
			t.Hessian.HessVec(product, v, p.Here.X, t.Sample.Batch())
			p.Read += int64(t.Sample.Size())
		} else {
			p.differenceProduct(product, v, 1, i)
		}
		if !vec.Finite(floats.Dot(product, v)) {
			return p.failProduct(i)
		}
		if !p.Pooled() {
			floats.Scale(t.Weight, product)
		}
	}
	if p.Pooled() {
		p.mix(dst)
	}
	return true
}

// differenceProduct stands in for the product of an objective that has none: it is the difference of
// two nearby gradients, or 0 if that is not finite. length is that of v.
func (p *Problem) differenceProduct(dst, v []float64, length float64, i int) {
	t := &p.Terms[i]
	nearby, before := p.Scratch[0], p.Scratch[1]
	distance := math.Sqrt(vec.Epsilon) * max(1, vec.Norm(p.Here.X)) / length
	if vec.FirstNonFinite(floats.AddScaledTo(nearby, p.Here.X, distance, v)) >= 0 {
		clear(dst)
		return
	}
	t.Gradient(dst, nearby, t.Sample.Batch())
	t.Gradient(before, p.Here.X, t.Sample.Batch()) // last, so that an objective which remembers its point is left here
	p.Read += 2 * int64(t.Sample.Size())
	floats.Sub(dst, before)
	floats.Scale(1/distance, dst)
	if vec.FirstNonFinite(dst) >= 0 {
		clear(dst)
	}
}

// sameProducts reports whether two objectives give the same bits for one product, on their first row.
func (p *Problem) sameProducts(a, b hessian) bool {
	v, products, row := make([]float64, p.Vars), p.Scratch, []int{0}
	for j := range v {
		v[j] = 1 / float64(j+1) // no term that is added is likely to be flat along this
	}
	a.HessVec(products[0], v, p.Here.X, row)
	b.HessVec(products[1], v, p.Here.X, row)
	return vec.Identical(products[0], products[1])
}
