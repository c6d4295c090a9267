package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
)

// An interceptProver finds the bound of bound.go whose Newton step is on the intercepts alone,
// so that the penalty vouches for all coefficients. It reads a small share of the rows.
type interceptProver struct {
	moments
	rows   subset
	shares []float64
	// With several outputs: the step, and vectors over the intercepts.
	step  []float64
	short [][]float64
}

func newInterceptProver(m *Model) *interceptProver {
	// The Newton step's part of the bound grows with the stride, and is far below the limit.
	const widestStride, fewestRows, rowsPerOutput = 32, 1000, 100
	v := &interceptProver{moments: newMoments(m, false), shares: make([]float64, len(m.Terms))}
	perTerm := int(m.TotalRows()) / len(m.Terms)
	v.rows.stride = max(1, min(widestStride, perTerm/max(fewestRows, rowsPerOutput*m.outputs)))
	if v.rows.stride > 1 {
		v.rows.batch = make([]int, 0, int(m.TotalRows())/v.rows.stride+1)
	}
	if m.outputs > 1 {
		v.step = vec.Aligned(m.Vars)
		v.short = vec.Table(6, m.outputs)
	}
	return v
}

func (v *interceptProver) prove(s *judge.State) (b bound) {
	v.Shares(v.shares, s.Weights)
	b.gap = v.gap(s.Weights)
	left := s.Gradient
	if v.intercept {
		v.measure(v.shares, &v.rows, 0, math.Inf(1))
		left = v.Scratch[0]
		if v.outputs == 1 {
			v.stepIntercept(&b, left, s.Gradient)
		} else {
			v.stepIntercepts(&b, left, s)
		}
		for k := range v.outputs {
			v.block(left, k)[v.width-1] = 0
		}
		b.rounding = v.offsetRounding(s.Size)
	}
	b.residual = v.residualBound(left, v.shares)
	return b
}

// residualBound returns the most that a gradient r can gain through the coefficients, as far as
// the penalties vouch for them.
func (m *Model) residualBound(r, shares []float64) float64 {
	if m.l1 != nil {
		return m.l1.residualBound(r, shares)
	}
	if lambda := m.lambda(shares); lambda > 0 {
		return m.Sweep.Inner(r, r) / (2 * lambda)
	}
	return math.Inf(1)
}

// offsetRounding returns the error of the values where the columns' offsets cancel in the scores.
func (v *interceptProver) offsetRounding(size float64) (sum float64) {
	const room = 50 // for the values to be right to a further digit or two
	for k, total := range v.totals {
		offsets, x := 0.0, v.block(v.Here.X, k)
		for j, c := range v.block(v.centre, k) {
			offsets += math.Abs(c * x[j])
		}
		sum += room * vec.Epsilon / 2 * offsets * math.Sqrt(2*total*float64(v.rows.stride)*size)
	}
	return sum
}

// stepIntercept takes Newton's step on the one intercept, and sets left to the gradient g after it.
func (v *interceptProver) stepIntercept(b *bound, left, g []float64) {
	slope, curvature := g[v.width-1], v.totals[0]
	v.recentre(left, g).Run()
	b.newton = slope * slope / (curvature + vec.Tiny)
	b.far = !v.quadratic && math.Abs(slope) > trustedMove*curvature
}

// stepIntercepts does the same for several.
func (v *interceptProver) stepIntercepts(b *bound, left []float64, s *judge.State) {
	d, r := v.short[0], v.short[1]
	for k := range r {
		r[k] = -v.block(s.Gradient, k)[v.width-1]
	}
	b.far = !v.solveIntercepts(d, r, s.Size) || floats.Max(d)-floats.Min(d) > trustedMove
	for k, change := range d {
		v.block(v.step, k)[v.width-1] = change
	}
	b.newton = math.Abs(floats.Dot(v.step, s.Gradient))
	copy(left, s.Gradient)
	for i, share := range v.shares {
		if t := &v.Terms[i]; share > 0 && !b.far {
			batch, count := v.rows.of(t)
			t.Hessian.HessVec(v.Scratch[1], v.step, v.Here.X, batch)
			floats.AddScaled(left, share*v.rows.share(t, count), v.Scratch[1])
			v.Read += int64(count)
		}
	}
}

// solveIntercepts solves with the intercepts' Hessian by conjugate gradients, and reports whether
// the residual r fell to rounding. Moving all intercepts alike has no curvature and no slope.
func (v *interceptProver) solveIntercepts(d, r []float64, size float64) bool {
	const spareSteps = 50 // beyond one for each intercept, which is enough in exact arithmetic
	z, direction, product, one := v.short[2], v.short[3], v.short[4], v.short[5]
	clear(d)
	clear(direction)
	before := 1.0
	for range len(d) + spareSteps {
		floats.AddScaled(r, -vec.Sum(r)/(vec.Sum(v.totals)+vec.Tiny), v.totals)
		for k, total := range v.totals {
			z[k] = r[k] / (total + vec.Tiny)
		}
		promise := floats.Dot(r, z)
		if solved := promise <= roundingSquared*size; solved || v.Interrupted() {
			return solved
		}
		floats.AddScaledTo(direction, z, promise/before, direction)
		before = promise
		clear(product)
		for i, share := range v.shares {
			if t := &v.Terms[i]; share > 0 {
				batch, count := v.rows.of(t)
				t.Hints.InterceptProduct(one, direction, v.Here.X, batch)
				floats.AddScaled(product, share*v.rows.share(t, count), one)
			}
		}
		length := promise / floats.Dot(direction, product)
		if !(length > 0) || !vec.Finite(length) {
			return false
		}
		floats.AddScaled(d, length, direction)
		floats.AddScaled(r, -length, product)
	}
	return false
}
