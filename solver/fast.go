package solver

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/duality"
	"github.com/asmop-go/asmop/solver/internal/precond"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// fastConstants has an ε so large that the samples grow at every iteration.
var fastConstants = Constants{
	Radius: 1, MaxRadius: 1e30, Shrink: 0.25, Grow: 3, Eta: 0.1, Nu: 1e-4, Epsilon: math.MaxFloat64,
	Slack: 0.3, CheckSlack: 100, CheckRows: 2, SampleFactor: 4,
}

const (
	// rounding is the error of a computed objective, relative to its size.
	rounding = 4e-15
	// sampledSteps is about as many as Newton's method spends far from the solution.
	sampledSteps = 4
	// fewestRows are enough for a sample's Newton step to be of use. With under rowsPerOutput
	// for each, some classes have no row, and the step throws them far off.
	fewestRows, rowsPerOutput = 600, 10
	// The forcing term is the factor by which a step must reduce the residual. Below
	// tightest, products cost more than another step; above loosest, steps are wasted.
	tightestForcing, loosestForcing = 0.03, 0.3
	// A step is short if it predicts less than this share of the objectives' size. The
	// model is then all but exact, and a failure is the fault of rough products.
	shortStep = 1e-3
	// risingSteps may pass without progress before the slack for imbalance lapses.
	risingSteps = 3
)

// fast is the preset that nearly solves each subproblem.
type fast struct {
	*asmop
	metric      *precond.Metric
	subspace    *step.Subspace
	prover      *duality.Prover // nil unless all objectives are our own
	interrupted func() bool
	warm        bool // whether the user gave the first point

	// At the current point, if prepared:
	prepared bool
	theta    float64 // the decrease that the first-order model promises
	size     float64 // of the terms that carry weight; what errors are relative to
	noise    float64 // the rounding error of φ

	firstSize float64
	unit      float64 // the length, in the metric, of a radius of 1
	// forcing, if positive, is the forcing term that the stopping rule asks for.
	forcing float64
	// exact says that the run has taken to an exact factor of the stiff columns.
	exact    bool
	newton   newtonSteps
	last     outcome
	progress progress
}

// An outcome is what became of a step.
type outcome struct {
	trial
	// shortened says that it stopped short of throwing a row to the wrong side, and
	// exchanged that it brought new terms into the working set.
	shortened, exchanged bool
	newton               bool // whether it was the prover's
	exact, precise       bool // the state of the run
}

// newtonSteps are the prover's steps, which take over where the subproblem's are blind.
type newtonSteps struct {
	due      bool
	pushing  bool    // whether they are moving saturated scores
	decrease float64 // that the whole step predicts
	damping  float64 // the share of it to take
}

func newFast(a *asmop, r *run) *fast {
	f := &fast{asmop: a, warm: r.Start != nil, metric: precond.New(a.Problem, r.Threads)}
	f.interrupted = func() bool { return r.interrupted().Stop != "" }
	if a.CentreOutputs(); a.Hinted() {
		f.prover = duality.New(a.Problem, r.Threads, f.interrupted)
	}
	f.subspace = step.NewSubspace(len(a.Working), a.Vars, f.metric, a.Sweep)
	f.last.failed, f.Rough, f.newton.damping = -1, true, 1
	f.progress.restart()
	return f
}

// firstSample leaves up to sampledSteps iterations before the full sample. Every sample
// has enough rows to determine the variables of one output.
func (f *fast) firstSample(t *problem.Term) int {
	if f.warm {
		return t.Rows // a small sample would lead away from a good start
	}
	size, fewest := t.Rows, max(fewestRows, f.Vars/max(1, t.Outputs)/2, rowsPerOutput*t.Outputs)
	for range sampledSteps {
		if smaller := int(float64(size)/f.SampleFactor) + 1; smaller >= fewest {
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
		if f.metric.Update(f.subspace.Weights, f.interrupted); f.warm {
			f.metric.SkipDeferral()
		}
	}
	f.theta = f.subspace.Prepare(f.aim())
	f.size, f.noise = 1e-300, 0
	for slot, u := range f.subspace.Weights {
		if size := f.Size(f.Working[slot]); u > 0 {
			f.size, f.noise = f.size+u*size, max(f.noise, rounding*size)
		}
	}
	if f.unit == 0 {
		f.firstSize = f.size
		f.chooseUnit()
	}
}

func (f *fast) chooseUnit() {
	if f.unit = max(1, vec.Norm(f.Here.X)); f.metric.Curved() && f.size > 1e-300 {
		f.unit = 4 * math.Sqrt(f.size) // a Newton step to a value of 0 is √(2·size) long
	}
}

// makeExact gives up all that saves time at the cost of accuracy.
func (f *fast) makeExact() {
	f.exact, f.Rough, f.radius = true, false, f.Constants.Radius
	f.metric.MakeExact()
	f.chooseUnit()
	f.progress.restart()
}

func (f *fast) step(d []float64, radius float64) (s step.Step) {
	f.prepare()
	// Only after a rejection is it worth a slow pass to look for rows in the way.
	wary := f.exact && (!f.last.accepted || f.last.shortened)
	f.last = outcome{newton: f.newton.due, exact: f.exact, precise: f.Precise}
	if f.newton.due {
		floats.ScaleTo(d, f.newton.damping, f.prover.Step)
		s.Decrease, f.newton.due = f.newton.damping*f.newton.decrease, false
		f.metric.Invalidate()
	} else {
		s = f.solveSubproblem(d, radius)
	}
	if wary {
		if reach := f.prover.Reach(d); reach < 1 {
			floats.Scale(reach, d)
			s.Decrease, s.Length, f.last.shortened = reach*s.Decrease, reach*s.Length, true
		}
	}
	return s
}

func (f *fast) solveSubproblem(d []float64, radius float64) step.Step {
	if f.metric.Update(f.subspace.Weights, f.interrupted) {
		f.theta = f.subspace.Prepare(&f.model)
	}
	// The forcing term is loose far from the solution, where the model is poor.
	forcing, read := min(max(math.Sqrt(f.theta/f.size), tightestForcing), loosestForcing), f.Read
	if f.forcing > 0 {
		forcing = f.forcing
	}
	s := f.subspace.Solve(d, radius*f.unit, forcing, f.metric.MaxProducts())
	f.metric.Spent(s.Products, f.Read-read)
	return s
}

// multipliers returns the slots' weights in the step just taken.
func (f *fast) multipliers() []float64 {
	if f.last.newton {
		return f.prover.Weights
	}
	return f.subspace.Multipliers()
}

// slacks lets ρ_N overlook rounding and, up to tₖ, the terms' imbalance at the trial
// point. A small error in the model of a term with little weight unbalances them
// and would reject a good step, yet the next step mends that almost for free.
func (f *fast) slacks(_, t, tBar float64) (sample, check float64) {
	imbalance := f.Trial.Phi() - floats.Dot(f.multipliers(), f.Trial.Working)
	if !(imbalance > 0) || f.progress.flat >= risingSteps { // without progress, rises could cycle
		imbalance = 0
	}
	overlooked := max(rounding*f.size, f.noise)
	// These steps may gain nothing that φ shows, and where scores cancel, rounding x costs more than that.
	if f.last.newton || f.last.shortened || f.Precise {
		overlooked = max(overlooked, 4*negligible*f.size)
	}
	top := floats.MaxIdx(f.Trial.Values) // its own size counts, however little weight it has
	return min(imbalance, t*max(f.size, f.Size(top))) + overlooked, f.firstSize * tBar
}

// gradientNorm is the most that a step of radius 1 changes a linear function.
func (f *fast) gradientNorm(grad []float64) float64 {
	solved := f.Scratch[1]
	f.metric.Solve(solved, grad)
	return f.unit * math.Sqrt(max(0, f.Sweep.Inner(solved, grad)))
}

// review lets a rejected step shrink the radius from its own length. Any larger
// radius would only propose the same step again.
func (f *fast) review(t trial, radius float64) float64 {
	f.prepared, f.last.trial = false, t
	if t.failed < 0 {
		f.exchange(t.accepted)
	}
	if t.rhoN < 0.5 && !t.Boundary && t.Decrease < shortStep*f.size && !f.last.exchanged {
		f.Rough = false
	}
	if f.last.newton {
		f.newton.damping = min(1, f.newton.damping*map[bool]float64{true: f.Grow, false: f.Shrink}[t.accepted])
	}
	switch passed := t.rhoN >= f.Eta; {
	case passed && (f.last.newton || f.last.shortened): // these say nothing of the radius
		return radius / f.Grow
	case !passed && f.last.newton:
		return radius / f.Shrink
	case !passed && t.Length > 0 && !f.last.shortened:
		radius = min(radius, t.Length/f.unit)
		if f.last.exchanged { // the model was incomplete, and not so much wrong
			return radius * math.Sqrt(1/f.Shrink)
		}
	}
	return radius
}

// exchange lets the largest terms at the trial point into the working set.
func (f *fast) exchange(accepted bool) {
	tried, old, multipliers := f.Trial, f.subspace, f.multipliers()
	if accepted {
		tried = f.Here
	}
	f.last.exchanged = f.Exchange(tried, accepted, func(slot int) bool { return old.Weights[slot] > 0 || multipliers[slot] > 0 })
	if len(f.Working) > len(old.Weights) {
		f.subspace = step.NewSubspace(len(f.Working), f.Vars, f.metric, f.Sweep)
		clear(f.subspace.Weights)
		copy(f.subspace.Weights, old.Weights)
	}
}
