package solver

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// asmop is Algorithm 1 of the paper.
type asmop struct {
	problem   *problem.Problem
	constants Constants
	preset    preset
	measure   *problem.Measure
	radius    float64 // δₖ

	d, checkGrad []float64
	check        []int // the additional sample Dₖ
	nonFinite    int   // trial points in a row where an objective was not finite
}

// A preset makes the choices that Algorithm 1 leaves open.
type preset interface {
	// firstSample returns N₀ for an objective, unless FirstSample is set.
	firstSample(t *problem.Term) int
	// step sets d to a step within the radius that meets the Cauchy condition.
	step(d []float64, radius float64) step.Step
	// wantsGradients reports whether the trial point needs gradients, even on a sample.
	wantsGradients() bool
	// slacks returns δₖtₖ and δₖt̄ₖ, given the two sequences before scaling,
	// once the trial point is evaluated.
	slacks(radius, t, tBar float64) (sample, check float64)
	// gradientNorm measures a gradient for ρ_D.
	gradientNorm(grad []float64) float64
	// review sees a step's outcome, and returns the radius that Step 4 scales.
	review(t trial, radius float64) float64
}

// A trial is a candidate point x + d with its two ratios.
type trial struct {
	step.Step
	d          []float64 // only until the next step
	rhoN, rhoD float64
	omega      float64 // ω_N at x
	failed     int     // the objective that is not finite at x + d, or −1
	accepted   bool
}

// newASMOP is Step 0.
func newASMOP(r *run) (problem.Iterator, goal, error) {
	constants := paperConstants
	if r.settings.Preset == Fast {
		constants = fastConstants
	}
	var err error
	if r.settings.Constants != (Constants{}) {
		constants, err = r.settings.Constants.over(constants)
	}
	if err != nil {
		return nil, nil, err
	}
	a := &asmop{
		problem: r.problem, constants: constants, measure: r.measure, radius: constants.Radius,
		d: vec.Aligned(r.problem.Vars), checkGrad: vec.Aligned(r.problem.Vars), check: make([]int, constants.CheckRows),
	}
	var g goal
	if r.settings.Preset == Fast {
		a.preset, g, err = newFast(a, r)
	} else {
		a.preset, g = newPaper(r.problem, r.measure), newCritical(r)
	}
	if err != nil {
		return nil, nil, err
	}
	for i := range a.problem.Terms {
		if term := &a.problem.Terms[i]; a.constants.FirstSample > 0 {
			a.problem.Draw(i, term.Share(a.constants.FirstSample))
		} else {
			a.problem.Draw(i, a.preset.firstSample(term))
		}
	}
	return a, g, nil
}

func (a *asmop) Radius() float64 { return a.radius }

// Iterate is Steps 1 to 4. Step 5, which counts k, is the loop in Minimize.
func (a *asmop) Iterate(k int) bool {
	decay := math.Pow(float64(k+1), -1.51)
	miniBatch := !a.problem.Full()

	// Step 1: candidate point.
	t := trial{Step: a.preset.step(a.d, a.radius), d: a.d}
	t.failed = a.problem.Try(a.d, a.preset.wantsGradients())
	slack, checkSlack := a.preset.slacks(a.radius, a.constants.Slack*decay, a.constants.CheckSlack*decay)
	t.rhoN = a.sampleRatio(t, slack)

	// Step 2: sample update.
	if miniBatch {
		t.omega = a.measure.Omega()
		t.rhoD = a.checkRatio(t.failed, checkSlack)
		a.updateSamples(t)
	}

	// Step 3: iterate update.
	t.accepted = t.rhoN >= a.constants.Eta && (!miniBatch || t.rhoD >= a.constants.Nu)
	if t.accepted {
		a.problem.Accept()
	}

	// Step 4: radius update.
	if radius := a.preset.review(t, a.radius); t.rhoN >= a.constants.Eta {
		a.radius = min(a.constants.MaxRadius, a.constants.Grow*radius)
	} else {
		a.radius = max(a.constants.Shrink*radius, 1e-140) // its square must not underflow
	}
	return t.accepted
}

// restoreRadius makes the radius at least the first one, for objectives that have changed.
func (a *asmop) restoreRadius() { a.radius = max(a.radius, a.constants.Radius) }

// aim points a model at a problem's current point, and returns it.
func aim(model *step.Model, p *problem.Problem) *step.Model {
	model.Values, model.Grads = p.Here.Working, p.Here.Grads
	return model
}

// sampleRatio returns ρ_N, or a ratio that shrinks the step if an objective is not
// finite at the trial point.
func (a *asmop) sampleRatio(t trial, slack float64) float64 {
	const mostFailures = 60
	if t.failed < 0 {
		a.nonFinite = 0
		return ratio(a.problem.Here.Phi()-a.problem.Trial.Phi()+slack, t.Decrease)
	}
	a.nonFinite++
	if a.nonFinite == mostFailures {
		a.fail(t, fmt.Sprintf("%d trial points in a row, down to a radius of %.3g", mostFailures, a.radius))
	}
	return math.Inf(-1)
}

// fail ends the run because of a trial at which an objective was not finite. where says more of it.
func (a *asmop) fail(t trial, where string) {
	if vec.FirstNonFinite(a.problem.Trial.X) >= 0 {
		a.problem.Err = fmt.Errorf("the steps overflow, so there may be no minimum: the largest objective is %.3g, where x has a length of %.3g",
			a.problem.Here.Phi(), vec.Norm(a.problem.Here.X))
		return
	}
	a.problem.Err = fmt.Errorf("objective %d or its gradient is NaN or infinite at %s", t.failed, where)
}

// checkRatio draws the additional samples and returns ρ_D. An objective on its
// full sample enters with the values already at hand.
func (a *asmop) checkRatio(failed int, slack float64) float64 {
	if failed >= 0 {
		return math.Inf(-1)
	}
	before, after, steepest := math.Inf(-1), math.Inf(-1), 0.0
	pooled := 0.0 // the decrease of the pooled part, as far as the working set shows it
	for slot, i := range a.problem.Working {
		term := &a.problem.Terms[i]
		here, there := a.problem.Here.Plain[i], a.problem.Trial.Plain[i]
		grad := a.problem.Here.Grads[slot]
		if !term.Sample.Full() {
			for j := range a.check {
				a.check[j] = a.problem.Rand.IntN(term.Rows)
			}
			grad = a.checkGrad
			here = a.problem.Value(i, grad, a.problem.Here.X, a.check)
			there = a.problem.Value(i, nil, a.problem.Trial.X, a.check)
		}
		before = max(before, term.Weight*(here-term.Offset))
		after = max(after, term.Weight*(there-term.Offset))
		pooled += term.Pooled * (here - there)
		steepest = max(steepest, a.preset.gradientNorm(grad))
	}
	return ratio(before-after+pooled+slack, steepest)
}

// ratio divides an actual decrease by a predicted one, which may be zero.
func ratio(actual, predicted float64) float64 {
	switch {
	case predicted > 0 && !math.IsNaN(actual):
		return actual / predicted
	case actual >= 0 && predicted <= 0:
		return math.Inf(1)
	}
	return math.Inf(-1)
}

func (a *asmop) updateSamples(t trial) {
	for i := range a.problem.Terms {
		rows, size := a.problem.Terms[i].Rows, a.problem.Terms[i].Sample.Size()
		switch unseen := float64(rows-size) / float64(rows); {
		case size == rows:
		case t.omega < a.constants.Epsilon*unseen, t.rhoD < a.constants.Nu:
			a.problem.Draw(i, max(size+1, a.problem.Terms[i].Share(a.constants.SampleFactor*(1-unseen)+a.constants.SampleStep)))
		case t.rhoN < a.constants.Eta: // keep the sample, and try a shorter step on it
		default:
			a.problem.Draw(i, size)
		}
	}
}
