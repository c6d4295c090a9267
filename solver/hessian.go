package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// A hessian is the model Hessian H of the fast preset, with its norm P. H is that of a weighted sum
// of the objectives, and all their models share it. Package linear has the one for linear models.
type hessian interface {
	step.Norm
	// Update brings P to the current point if that is worth its time, and reports whether P changed.
	// weights are the objectives' factors in H, and size is that of the terms.
	Update(weights []float64, size float64) bool
	// FollowsEveryStep reports whether Update always brings P to the current point.
	FollowsEveryStep() bool
	// MaxProducts returns how many products with H the next step may take. With 0, H is P itself,
	// corrected by the curvature that the steps since it changed have shown.
	MaxProducts() int
	// WantsPairs reports whether the next step's curvature should correct P.
	WantsPairs() bool
	// Adjust may shorten a step to where H can be trusted at all, and returns the share that is left.
	Adjust(d []float64, s step.Step) float64
	// Record takes in a step, and the rows that its products read.
	Record(s step.Step, accepted bool, rows int64)
	// Release gives up pooled memory. Nothing may be called after it.
	Release()
}

// opaque is the hessian of objectives that show nothing but their derivatives.
type opaque struct {
	step.Euclidean
	hasProducts bool
}

func (h opaque) MaxProducts() int {
	if h.hasProducts {
		return step.MostProducts
	}
	return 0
}

func (opaque) FollowsEveryStep() bool              { return false }
func (opaque) WantsPairs() bool                    { return false }
func (opaque) Update([]float64, float64) bool      { return false }
func (opaque) Adjust([]float64, step.Step) float64 { return 1 }
func (opaque) Record(step.Step, bool, int64)       {}
func (opaque) Release()                            {}

// chooseUnit takes the unit of the radius from the problem.
func (f *fast) chooseUnit() {
	const room = 4 // a Newton step that takes the objectives to 0 is √(2·size) long
	_, isOpaque := f.hessian.(opaque)
	switch {
	case !isOpaque:
		f.unit = room * math.Sqrt(max(f.size, f.theta))
	case f.problem.HasProducts():
		f.unit = max(1, vec.Norm(f.problem.Here.X))
	default: // nothing is known of the curvature, so the first step gets that length
		length := max(1, vec.Norm(f.problem.Here.X))
		slope := vec.Norm(f.problem.Here.Grads[floats.MaxIdx(f.problem.Here.Working)]) + math.Sqrt(vec.Tiny)
		f.norm.Scale = length / slope
		f.unit = math.Sqrt(length * slope)
		f.theta = f.direct.Prepare(&f.model)
	}
}

// updateHessian reports whether the norm changed.
func (f *fast) updateHessian() bool {
	f.spreadWeights()
	f.problem.Shares(f.shares, f.spread)
	changed := f.hessian.Update(f.shares, f.size)
	if changed {
		f.norm.Reset()
	}
	return changed
}

// spreadWeights sets the terms' weights in the Hessian. A term with little weight may gain more in
// the next step, and its curvature must then have had a say. So each keeps a part of the weight that it
// had, and gets a little more if it is near the largest. Both vanish as the run converges. In the
// Precise stage even so little would let a term's outliers hold the step back.
func (f *fast) spreadWeights() {
	const (
		kept   = 0.25 // of a term's weight in the last step's Hessian
		most   = 0.3  // of all weight is spread
		slight = 1e-3 // of an equal share: less is not worth its products in the Rough stage
	)
	if f.problem.Stage == problem.Precise {
		copy(f.spread, f.direct.Weights)
		return
	}
	equal := 1 / float64(len(f.problem.Working))
	total := most
	if f.prepared {
		total = min(most, math.Sqrt(f.direct.Smooth()/f.size))
	}
	phi := f.problem.Here.Phi()
	for slot, i := range f.problem.Working {
		nearness := f.theta / (f.theta + (phi - f.problem.Here.Values[i]) + vec.Tiny)
		// No term may outweigh those that have weight, however large its preference.
		extra := total * equal * nearness * min(1, f.size/(f.problem.Size(i)+vec.Tiny))
		u := f.direct.Weights[slot]
		f.spread[slot] = max(u+extra, kept*f.spread[slot])
		if u == 0 && f.spread[slot] < slight*equal && f.problem.Stage == problem.Rough {
			f.spread[slot] = 0
		}
	}
	floats.Scale(1/vec.Sum(f.spread), f.spread)
}

// addPair corrects the norm by a step d's change in the gradient. It passes over a step on
// which φ shot up: the curvature out there could be so large that no later step would move.
func (f *fast) addPair(d []float64, before, after *problem.Point) {
	const wild = 100 // times the terms' size and the promised decrease
	if after.Phi() > before.Phi()+wild*(f.size+f.theta) {
		return
	}
	change, expected := f.problem.Scratch[0], f.problem.Scratch[1]
	factor, image := f.direct.Image()
	for slot, u := range f.direct.Multipliers {
		if u > 0 {
			f.problem.Sweep.Add(u, after.Grads[slot])
		}
	}
	f.problem.Sweep.Add(-1, image).Store(change).Add(factor, image).Store(expected).Run()
	f.norm.Update(d, change, expected)
}
