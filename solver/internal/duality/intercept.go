package duality

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// FromIntercept returns the bound whose block is the intercepts alone. It takes one pass, or
// with several outputs two.
func (v *Prover) FromIntercept(first *step.FirstOrder) Bound {
	here := v.problem.Here
	b, lambda, g := Bound{Gap: first.Gap() + here.Phi() - floats.Max(here.Working)}, v.Lambda(first.Weights), first.Gradient()
	if lambda == 0 {
		return Bound{Residual: math.Inf(1)}
	}
	if v.problem.Terms[0].Intercept {
		v.MeasureCentre(v.shares)
		left, last := v.problem.Scratch[0], v.Width-1
		if total := v.Totals[0]; len(v.Totals) == 1 {
			v.Recentre(left, g)
			b.Newton, b.Far = g[last]*g[last]/(total+1e-300), math.Abs(g[last]) > hint.TrustedMove*total && !v.quadratic()
		} else {
			v.stepIntercepts(&b, left, g)
		}
		// Offsets that cancel in the scores make the values themselves inexact.
		const room = 50 // for them to be right to a further digit or two
		for k, total := range v.Totals {
			offsets, x := 0.0, v.Of(k, here.X)
			for j, c := range v.Of(k, v.Centre) {
				offsets += math.Abs(c * x[j])
			}
			b.Rounding += room * 0x1p-53 * offsets * math.Sqrt(2*total*math.Abs(floats.Dot(v.shares, here.Plain)))
			v.Of(k, left)[last] = 0
		}
		g = left
	}
	b.Residual = v.problem.Sweep.Inner(g, g) / (2 * lambda)
	return b
}

// stepIntercepts takes Newton's step on several intercepts, and sets left to the gradient after it.
func (v *Prover) stepIntercepts(b *Bound, left, g []float64) {
	p, last := v.problem, v.Width-1
	if v.intercepts == nil {
		v.intercepts, v.Step = vec.Table(6, len(v.Totals)), vec.Aligned(p.Vars)
	}
	d, r := v.intercepts[0], v.intercepts[1]
	for k := range r {
		r[k] = -v.Of(k, g)[last]
	}
	b.Far = !v.solveIntercepts(d, r) || floats.Max(d)-floats.Min(d) > hint.TrustedMove
	clear(v.Step)
	for k, change := range d {
		v.Of(k, v.Step)[last] = change
	}
	b.Newton = math.Abs(floats.Dot(v.Step, g))
	copy(left, g)
	for i, share := range v.shares {
		if t := &p.Terms[i]; share > 0 && !b.Far {
			t.Hessian.HessVec(p.Scratch[1], v.Step, p.Here.X, nil)
			floats.AddScaled(left, share, p.Scratch[1])
			p.Read += int64(t.Rows)
		}
	}
}

// solveIntercepts solves with the intercepts' Hessian by conjugate gradients, and reports whether
// the residual r fell to rounding. Moving all intercepts alike has no curvature and no slope.
func (v *Prover) solveIntercepts(d, r []float64) bool {
	const (
		solved     = 1e-26 // times the loss, a decrease that the gradient's own rounding promises
		spareSteps = 50    // beyond one for each intercept, which is enough in exact arithmetic
	)
	z, direction, product, one := v.intercepts[2], v.intercepts[3], v.intercepts[4], v.intercepts[5]
	size, before := math.Abs(floats.Dot(v.shares, v.problem.Here.Plain)), 1.0
	clear(d)
	clear(direction)
	for range len(d) + spareSteps {
		floats.AddScaled(r, -vec.Sum(r)/(vec.Sum(v.Totals)+1e-300), v.Totals)
		for k, total := range v.Totals {
			z[k] = r[k] / (total + 1e-300)
		}
		promise := floats.Dot(r, z)
		if promise <= solved*size || v.interrupted() {
			return promise <= solved*size
		}
		floats.AddScaledTo(direction, z, promise/before, direction)
		clear(product)
		for i, share := range v.shares {
			if share > 0 {
				v.problem.Terms[i].Hints.InterceptProduct(one, direction, v.problem.Here.X)
				floats.AddScaled(product, share, one)
			}
		}
		length := promise / floats.Dot(direction, product)
		if before = promise; !(length > 0) || !vec.Finite(length) {
			return false
		}
		floats.AddScaled(d, length, direction)
		floats.AddScaled(r, -length, product)
	}
	return false
}
