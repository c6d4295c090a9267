// Package step solves the trust-region subproblem
//
//	minimise m(d) = maxᵢ (fᵢ + gᵢ·d + ½ d·Hᵢd)  subject to ‖d‖ ≤ δ.
//
// [Cauchy] minimises along one direction, with each objective's own Hessian. The other two
// give every objective the same Hessian H, as sequential quadratic programming does. The
// subproblem's dual is then a small quadratic program over the objectives' weights. [Direct]
// solves it where systems with H can be solved, and [Subspace] where H only has products.
package step

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A Model is the objectives' values and gradients at the current point.
type Model struct {
	Values []float64
	Grads  [][]float64
}

// shift sets dst to the values less the largest, so that m(0) is 0.
func (m *Model) shift(dst []float64) {
	largest := floats.Max(m.Values)
	for i, v := range m.Values {
		dst[i] = v - largest
	}
}

// A Norm is a positive definite matrix P, which measures steps: ‖d‖² = d·Pd.
type Norm interface {
	// Solve sets dst to P⁻¹r.
	Solve(dst, r []float64)
}

// Euclidean is the norm with P = I.
type Euclidean struct{}

// Solve copies r.
func (Euclidean) Solve(dst, r []float64) { copy(dst, r) }

// A Step describes a solution d.
type Step struct {
	Decrease float64 // m(0) − m(d)
	Length   float64 // ‖d‖
	Boundary bool    // whether the radius limited it
	Solved   bool    // whether the subproblem was solved as accurately as was asked
	Products int     // the Hessian products that it took
}

// fitRadius finds the multiplier μ of the radius: the subproblem's solution is that of the
// same problem without a radius, and with H + μP for H. solve finds that solution and returns
// its length, or +Inf if H + μP is not positive definite. slope is the length of the
// largest objective's gradient, and curvature exceeds the size of any negative eigenvalue of H.
//
// The last call of solve is for the μ that fitRadius returns. It is 0 if the radius is no limit.
func fitRadius(radius, slope, curvature float64, solve func(mu float64) (length float64)) (mu float64) {
	const (
		mostTrials = 100  // are only reached if numbers overflow
		nearEnough = 0.99 // of the radius
		narrowest  = 1.01 // the ratio of a bracket's ends at which the search gives up
		widest     = 1e6  // with a μ so far below slope/radius, rounding would decide a step of no curvature
	)
	lowLength := solve(0)
	if lowLength <= radius {
		return 0
	}
	// The largest objective alone bounds the step's length by twice that of its own step.
	high := 2*slope/radius + curvature + vec.Tiny
	least := slope/radius/widest + vec.Tiny
	low, highLength := 0.0, 0.0
	for trial := 0; trial < mostTrials && high > narrowest*max(low, least); trial++ {
		// 1/length is nearly linear in μ. Every other trial bisects, in case it is not.
		mu = math.Sqrt(max(low, least)) * math.Sqrt(high)
		if trial%2 == 1 && highLength > 0 {
			target := 2 / ((1 + nearEnough) * radius)
			mu = max(least, low+(high-low)*(target-1/lowLength)/(1/highLength-1/lowLength))
		}
		switch length := solve(mu); {
		case !(length <= radius):
			low, lowLength = mu, length
		case length >= nearEnough*radius:
			return mu
		default:
			high, highLength = mu, length
		}
	}
	solve(high)
	return high
}
