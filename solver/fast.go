package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver/internal/precond"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// fastConstants has an ε so large that the samples grow at every iteration.
var fastConstants = Constants{
	Radius: 1, MaxRadius: 1e30, Shrink: 0.25, Grow: 3, Eta: 0.1, Nu: 1e-4, Epsilon: math.MaxFloat64,
	Slack: 1e-13, CheckSlack: 100, CheckRows: 2, SampleFactor: 3,
}

// rounding is the error of a computed objective, relative to its size.
const rounding = 4e-15

// fast is the preset that nearly solves each subproblem.
type fast struct {
	*asmop
	metric   *precond.Metric
	subspace *step.Subspace
	solved   []float64

	prepared  bool    // whether theta and size describe the current point
	theta     float64 // the decrease that the first-order model promises
	size      float64 // of the terms that carry weight; what errors are relative to
	firstSize float64
	unit      float64 // the length, in the metric, of a radius of 1
	last      trial
	lastTheta float64 // theta where the last step began
}

func newFast(a *asmop, threads int) *fast {
	f := &fast{asmop: a, metric: precond.New(a.Problem, threads), solved: make([]float64, a.Vars)}
	f.subspace = step.NewSubspace(len(a.Terms), a.Vars, f.metric)
	f.last.failed = -1
	return f
}

// firstSample starts on enough rows to determine the variables, and on all rows
// if that is not far fewer.
func (f *fast) firstSample(rows int) int {
	size := max(4096, 16*f.Vars, rows/81)
	if size > rows/4 {
		return rows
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
		f.metric.Update(f.subspace.Weights)
	}
	f.theta = f.subspace.Prepare(f.aim())
	f.size = 1e-15 * f.firstSize // a minimum of 0 has no relative error
	for i, u := range f.subspace.Weights {
		f.size += u * f.Terms[i].Weight * math.Abs(f.Here.Plain[i])
	}
	if f.unit == 0 {
		f.firstSize, f.unit = f.size, max(1, floats.Norm(f.Here.X, 2))
		if f.metric.Curved() && f.size > 0 {
			f.unit = 4 * math.Sqrt(f.size) // a Newton step to a value of 0 is √(2·size) long
		}
	}
}

func (f *fast) step(d []float64, radius float64) step.Step {
	const accuracy, products = 0.1, 250
	if f.prepare(); f.metric.Update(f.subspace.Weights) {
		f.theta = f.subspace.Prepare(&f.model)
	}
	s := f.subspace.Solve(d, radius*f.unit, accuracy, products)
	f.metric.Spent(s.Products)
	return s
}

// slacks leaves ρ_N just enough room that rounding cannot reject a step.
func (f *fast) slacks(_, t, tBar float64) (sample, check float64) {
	return f.size * max(t, rounding), f.firstSize * tBar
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
	if t.rhoN < f.Eta && t.Length > 0 {
		return min(radius, t.Length/f.unit)
	}
	return radius
}
