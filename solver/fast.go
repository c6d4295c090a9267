package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver/internal/precond"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// fastConstants has an ε so large that the samples grow at every iteration.
var fastConstants = Constants{
	Radius: 1, MaxRadius: 1e30, Shrink: 0.25, Grow: 3, Eta: 0.1, Nu: 1e-4, Epsilon: math.MaxFloat64,
	Slack: 0.3, CheckSlack: 100, CheckRows: 2, SampleFactor: 4,
}

// rounding is the error of a computed objective, relative to its size.
const rounding = 4e-15

// fast is the preset that nearly solves each subproblem.
type fast struct {
	*asmop
	metric   *precond.Metric
	subspace *step.Subspace
	solved   []float64

	warm      bool    // whether the user gave the first point
	prepared  bool    // whether theta and size describe the current point
	theta     float64 // the decrease that the first-order model promises
	size      float64 // of the terms that carry weight; what errors are relative to
	noise     float64 // the rounding error of φ
	firstSize float64
	unit      float64 // the length, in the metric, of a radius of 1
	last      trial
	// enough is a reduction of the residual that would end the run, or 0.
	enough    float64
	lastTheta float64 // theta where the last step began
	// lull counts the steps since theta last halved, to mark.
	lull int
	mark float64
}

func newFast(a *asmop, threads int, warm bool) *fast {
	f := &fast{asmop: a, warm: warm, metric: precond.New(a.Problem, threads), solved: make([]float64, a.Vars)}
	f.subspace = step.NewSubspace(len(a.Terms), a.Vars, f.metric)
	f.last.failed, f.Rough = -1, true
	return f
}

// firstSample leaves up to four iterations before the full sample, about as many
// as Newton's method spends far from the solution. Every sample has enough rows to
// determine the variables.
func (f *fast) firstSample(t *problem.Term) int {
	if f.warm {
		return t.Rows // a small sample would lead away from a good start
	}
	size := t.Rows
	for range 4 {
		if smaller := int(float64(size)/f.SampleFactor) + 1; smaller >= max(600, f.Vars/2) {
			size = min(size, smaller)
		}
	}
	return size
}

// prepare solves the first-order problem at the current point, once.
func (f *fast) prepare() {
	if f.prepared {
		return
	}
	f.prepared = true
	if f.unit == 0 {
		if f.metric.Update(f.subspace.Weights); f.warm {
			f.metric.Hurry()
		}
	}
	f.theta = f.subspace.Prepare(f.aim())
	f.size, f.noise = 1e-15*f.firstSize, 0 // a minimum of 0 has no relative error
	for i, u := range f.subspace.Weights {
		if size := f.Terms[i].Weight * math.Abs(f.Here.Plain[i]); u > 0 {
			f.size, f.noise = f.size+u*size, max(f.noise, rounding*size)
		}
	}
	if f.lull++; f.theta < f.mark/2 || !f.Full() || f.unit == 0 {
		f.lull, f.mark = 0, f.theta
	}
	if f.unit == 0 {
		f.firstSize, f.unit = f.size, max(1, floats.Norm(f.Here.X, 2))
		if f.metric.Curved() && f.size > 0 {
			f.unit = 4 * math.Sqrt(f.size) // a Newton step to a value of 0 is √(2·size) long
		}
	}
}

func (f *fast) step(d []float64, radius float64) step.Step {
	if f.prepare(); f.metric.Update(f.subspace.Weights) {
		f.theta = f.subspace.Prepare(&f.model)
	}
	read := f.Read
	s := f.subspace.Solve(d, radius*f.unit, f.accuracy(), f.metric.Patience())
	f.metric.Spent(s.Products, f.Read-read)
	return s
}

// accuracy returns the factor by which a step must reduce the residual. It is
// loose far from the solution, where the model is poor, and at the very end.
func (f *fast) accuracy() float64 {
	return min(max(math.Sqrt(f.theta/(f.size+1e-300)), f.enough, 0.03), 0.3)
}

// slacks lets ρ_N overlook rounding and, up to tₖ, the terms' imbalance at the trial
// point. A small error in the model of a term with little weight unbalances them
// and would reject a good step, yet the next step mends that almost for free.
func (f *fast) slacks(_, t, tBar float64) (sample, check float64) {
	imbalance := f.Trial.Phi() - floats.Dot(f.subspace.Multipliers(), f.Trial.Values)
	if !(imbalance > 0) || f.lull >= 3 { // without progress, rises could cycle
		imbalance = 0
	}
	return min(imbalance, t*f.size) + max(rounding*f.size, f.noise), f.firstSize * tBar
}

// gradientNorm is the most that a step of radius 1 changes a linear function.
func (f *fast) gradientNorm(grad []float64) float64 {
	f.metric.Solve(f.solved, grad)
	return f.unit * math.Sqrt(max(0, floats.Dot(f.solved, grad)))
}

// review lets a rejected step shrink the radius from its own length. Any larger
// radius would only propose the same step again.
func (f *fast) review(t trial, radius float64) float64 {
	f.prepared, f.last, f.lastTheta = false, t, f.theta
	if t.rhoN < 0.5 && !t.Boundary && t.Decrease < 1e-3*f.size {
		f.Rough = false // so short a step fails by the Hessian's fault
	}
	if t.rhoN < f.Eta && t.Length > 0 {
		return min(radius, t.Length/f.unit)
	}
	return radius
}
