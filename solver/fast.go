package solver

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/linear"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/secant"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// fastConstants has an ε so large that the samples grow at every iteration.
var fastConstants = Constants{
	Radius: 1, MaxRadius: 1e30, Shrink: 0.25, Grow: 3, Eta: 0.1, Nu: 1e-4, Epsilon: math.MaxFloat64,
	Slack: 30, CheckSlack: 100, CheckRows: 2, SampleFactor: 4,
}

// fast is the preset that nearly solves each subproblem. It knows the objectives through a
// model Hessian.
type fast struct {
	problem   *problem.Problem
	constants *Constants
	model     step.Model
	hessian   hessian
	// startsFull says that there are no samples: they would lead away from a good first
	// point, or the problem is small.
	startsFull bool
	// unproven says that the objectives are linear models, but get no exact factor and no proof.
	unproven bool

	norm     *secant.Matrix // the hessian's, with the pairs of the steps that took no products
	direct   *step.Direct
	subspace *step.Subspace // nil until a step takes products
	// The weights in the Hessian of the working set, and of the objectives.
	spread, shares []float64

	// At the current point, if prepared:
	prepared bool
	theta    float64 // the decrease that a step of the norm's matrix promises
	size     float64 // of the terms that carry weight; what errors are relative to
	noise    float64 // the rounding error of φ

	firstSize float64
	unit      float64 // the length of a radius of 1
	forcing   float64 // the judge's wish for the next step, or 0
	progress  judge.Progress
	last      trial
	shortened float64 // the share of the latest step that was within reach
	read      int64   // the rows that its products read
}

// newFast returns the preset and its goal.
func newFast(a *asmop, r *run) (*fast, goal, error) {
	var rule judge.Judge = judge.ByModel{Problem: a.problem}
	f := &fast{problem: a.problem, constants: &a.constants, startsFull: r.settings.Start != nil, progress: judge.NewProgress()}
	f.last.failed = -1
	f.shares = make([]float64, len(a.problem.Terms))
	m := linear.Of(a.problem)
	if r.settings.L1 > 0 && (m == nil || !m.Own() || !m.Convex()) {
		return nil, nil, errors.New("the penalty L1 needs convex objectives of package kernels or mpi, with built-in losses and all of one shape")
	}
	var envelope *linear.Envelope
	if m == nil {
		f.hessian = opaque{hasProducts: a.problem.HasProducts()}
	} else {
		start := linear.Cold
		if r.settings.Start != nil {
			start = linear.Warm
		} else if r.settings.L1 == 0 {
			start = m.StartFromDual(r.target())
		}
		if r.settings.L1 > 0 {
			envelope = m.AddL1(r.settings.L1)
		}
		f.startsFull = start != linear.Cold
		h := linear.NewHessian(m, start)
		f.hessian = h
		f.unproven = !m.Own()
		if m.Own() {
			m.ImproveStart()
			rule = linear.NewJudge(h)
		}
		switch {
		case a.constants.FirstSample > 0 || !m.Own():
		case h.TryGram():
			f.startsFull = true
		case m.IsSmall():
			f.problem.Stage = problem.Exact
			f.startsFull = true
		}
	}
	f.norm = secant.New(f.hessian, secantMemory(a.problem.Vars), a.problem.Sweep)
	f.followWorkingSet()
	g := newMinMax(a, f, rule, &r.settings)
	if envelope != nil {
		return f, &l1Goal{problem: a.problem, smooth: g, envelope: envelope}, nil
	}
	return f, g, nil
}

// secantMemory returns how many pairs are kept for so many variables.
func secantMemory(vars int) int {
	const (
		fewest, most = 5, 30
		// Every step reads all pairs twice. Once they outgrow the second cache that is most of
		// the solver's time, and further pairs save few steps.
		cachedVars, mostUncached = 1 << 12, 20
		mostElements             = 1 << 20 // of each of a pair's vectors, in all pairs
	)
	if vars > cachedVars {
		return min(mostUncached, max(fewest, mostElements/vars))
	}
	return min(most, 2*vars+2)
}

// target returns the accuracy at which the run would end.
func (r *run) target() linear.Target {
	t := linear.Target{Omega: cmp.Or(r.settings.Tol, judge.DefaultTol), Relative: max(judge.Certified, r.settings.Tol, r.settings.Near), FEV: r.settings.MaxFEV}
	if r.settings.Near > 0 {
		t.Omega = math.Inf(1)
	}
	return t
}

// followWorkingSet makes the solvers of the subproblem for the working set's size.
func (f *fast) followWorkingSet() {
	old := f.direct
	f.direct = step.NewDirect(len(f.problem.Working), f.problem.Vars, f.norm, f.problem.Sweep)
	f.spread = make([]float64, len(f.problem.Working))
	f.subspace = nil
	if old != nil {
		clear(f.direct.Weights)
		copy(f.direct.Weights, old.Weights)
	}
}

// firstSample leaves a few iterations before the full sample. Every sample has enough rows
// to determine the variables of one output.
func (f *fast) firstSample(t *problem.Term) int {
	const (
		sampledSteps = 4   // about as many as Newton's method spends far from the solution
		fewestRows   = 600 // enough for a sample's Newton step to be of use
		// With fewer rows for each output some classes have none, and the step throws them far off.
		rowsPerOutput = 10
	)
	size := t.Rows
	fewest := max(fewestRows, f.problem.Vars/max(1, t.Outputs)/2, rowsPerOutput*t.Outputs)
	for k := 0; k < sampledSteps && !f.startsFull; k++ {
		if smaller := int(float64(size)/f.constants.SampleFactor) + 1; smaller >= fewest {
			size = min(size, smaller)
		}
	}
	return size
}

// prepare finds the weights, θ and the size at the current point, once.
func (f *fast) prepare() {
	if f.prepared {
		return
	}
	first := f.unit == 0
	if first {
		f.measureSize()
		f.theta = f.size
		f.updateHessian()
		clear(f.spread) // those weights were a guess, which later ones should not keep
	} else if len(f.problem.Terms) == 1 && f.hessian.FollowsEveryStep() { // there are no weights to wait for
		f.updateHessian()
	}
	f.theta = f.direct.Prepare(aim(&f.model, f.problem))
	f.measureSize()
	f.prepared = true
	if first {
		f.firstSize = f.size
		f.chooseUnit()
	}
}

func (f *fast) measureSize() {
	f.size, f.noise = vec.Tiny, 0
	for slot, u := range f.direct.Weights {
		if size := f.problem.Size(f.problem.Working[slot]); u > 0 {
			f.size += u * size
			f.noise = max(f.noise, problem.Rounding*size)
		}
	}
}

func (f *fast) step(d []float64, radius float64) (s step.Step) {
	// The forcing term is the factor by which a step must reduce the residual. It is loose far from
	// the solution, where the model is poor. Below tightest, products cost more than another step.
	const tightest, loosest = 0.03, 0.3
	aim(&f.model, f.problem)
	f.prepare()
	if f.updateHessian() {
		f.theta = f.direct.Prepare(&f.model)
	}
	read := f.problem.Read
	if limit := f.hessian.MaxProducts(); limit == 0 {
		s = f.direct.Solve(d, radius*f.unit)
	} else {
		if f.subspace == nil {
			f.subspace = step.NewSubspace(f.direct, f.multiply)
		}
		forcing := max(math.Sqrt(f.direct.Smooth()/f.size), tightest)
		if f.forcing > 0 && (f.forcing > tightest || f.problem.Stage > problem.Rough) {
			forcing = f.forcing
		}
		s = f.subspace.Solve(d, radius*f.unit, min(forcing, loosest), limit)
	}
	f.read = f.problem.Read - read
	f.shortened = f.hessian.Adjust(d, s)
	s.Decrease *= f.shortened
	s.Length *= f.shortened
	return s
}

func (f *fast) multiply(dst, v []float64) bool { return f.problem.MultiplySum(dst, v, f.shares) }

// wantsGradients reports whether the step is to give a secant pair.
func (f *fast) wantsGradients() bool {
	return f.hessian.WantsPairs() || !f.problem.HasProducts()
}

// slacks lets ρ_N overlook rounding and, up to tₖ, the terms' imbalance at the trial point. Terms
// whose curvature is not the shared one come out of level, which would reject a good step, yet the
// next step mends that almost for free.
func (f *fast) slacks(_, t, tBar float64) (sample, check float64) {
	const risingSteps = 8 // may pass without progress; more could be a cycle
	imbalance := f.problem.Trial.Phi() - floats.Dot(f.direct.Multipliers, f.problem.Trial.Working)
	if !(imbalance > 0) || f.progress.Flat >= risingSteps {
		imbalance = 0
	}
	rounding := max(problem.Rounding*f.size, f.noise)
	if f.problem.Stage > problem.Rough && f.problem.HasProducts() { // where columns cancel, rounding x costs more than the sums do
		rounding = max(rounding, 4*judge.Negligible*f.size)
	}
	top := floats.MaxIdx(f.problem.Trial.Values) // its own size counts, however little weight it has
	return min(imbalance, t*max(f.size, f.problem.Size(top))) + rounding, f.firstSize * tBar
}

// gradientNorm is the most that a step of radius 1 changes a linear function.
func (f *fast) gradientNorm(grad []float64) float64 {
	solved := f.problem.Scratch[1]
	f.norm.Solve(solved, grad)
	return f.unit * math.Sqrt(max(0, f.problem.Sweep.Inner(solved, grad)))
}

// review learns from a step. It lets a rejected one shrink the radius from its own length, since
// any larger radius would only propose the same step again.
func (f *fast) review(t trial, radius float64) float64 {
	before, after := f.problem.Here, f.problem.Trial
	if t.accepted {
		before, after = after, before
	}
	exchanged := false
	if t.failed < 0 {
		if f.wantsGradients() {
			f.addPair(t.d, before, after)
		}
		exchanged = f.exchange(after, t.accepted)
	}
	f.hessian.Record(t.Step, t.accepted, f.read)
	f.prepared = false
	f.last = t
	if exchanged || f.shortened < 1 { // the next model sees what this one did not, so the step was not idle
		f.last.Decrease = math.Inf(1)
	}
	switch passed := t.rhoN >= f.constants.Eta; {
	case passed && f.shortened < 1: // this says nothing of the radius
		return radius / f.constants.Grow
	case passed && f.unproven && t.Products > 0 && t.Length > 0:
		// Along dependent columns the model is flat, and rounding would carry a step as far as the radius lets it.
		const room = 100 // times the step's length, which leaves the next one free to be much longer
		return min(radius, room*t.Length/f.unit)
	case passed || t.Length == 0:
		return radius
	case f.shortened < 1:
		return min(radius, t.Length/f.shortened/f.unit)
	case exchanged: // the model was incomplete, and not so much wrong
		return min(radius, t.Length/f.unit) / math.Sqrt(f.constants.Shrink)
	}
	return min(radius, t.Length/f.unit)
}

// exchange lets the largest terms at a point into the working set, and reports whether any came.
func (f *fast) exchange(at *problem.Point, moved bool) bool {
	exchanged := f.problem.Exchange(at, moved, func(slot int) bool { return f.direct.Weights[slot] > 0 || f.direct.Multipliers[slot] > 0 })
	if len(f.problem.Working) > len(f.direct.Weights) {
		f.followWorkingSet()
	}
	return exchanged
}
