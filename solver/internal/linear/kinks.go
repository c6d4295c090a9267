package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// This file is what steps need under an L1 penalty. A step's model takes every coefficient to stay
// held or free, as it is at the current point. Where that changes, the envelope has a kink.

// Without a ridge the free columns may be dependent, as the levels of a text column are, and Newton's
// step would be endless. So the model has some damping, in the same units as the stiffness. It falls
// while steps pass the kinks, and rises when these cut them short.
const mostDamping, leastDamping = 0.01, 1e-9

// modelled is the envelope as the steps' model has it.
type modelled struct {
	held      []bool
	curvature []float64 // of the springs and the damping
	damping   float64
	// The stiffness and the damping when follow last reported a change.
	reportedStiffness, reportedDamping float64
	kinked                             []int // the coefficients that the latest step took past a kink
}

func newModelled(vars int) modelled {
	return modelled{held: make([]bool, vars), curvature: vec.Aligned(vars), damping: mostDamping, kinked: make([]int, 0, vars)}
}

// Curvature implements problem.Penalty.
func (e *Envelope) Curvature() []float64 { return e.curvature }

// Damped reports whether later steps may be longer for want of damping.
func (e *Envelope) Damped() bool { return e.damping > leastDamping }

// follow brings the model to the current point, and reports whether P should be made anew for it.
func (e *Envelope) follow() (changed bool) {
	const tolerated = 50 // the factor by which P's damping may be out of date
	changed = e.stiffness != e.reportedStiffness || math.Abs(math.Log(e.reportedDamping/e.damping)) > math.Log(tolerated)
	for j := range e.coefficients {
		held := e.isHeld(e.slope(j, e.Here.X[j]))
		changed = changed || held != e.held[j]
		e.held[j] = held
		e.curvature[j] = e.spring(j) + e.damping*e.unit(j)
	}
	if changed {
		e.reportedStiffness, e.reportedDamping = e.stiffness, e.damping
	}
	return changed
}

// spring returns σ for a variable that is held, and 0 for any other.
func (e *Envelope) spring(j int) float64 {
	if e.held[j] {
		return e.sigma(j)
	}
	return 0
}

// passKinks cuts a step to the share that is best once the model has the envelope's kinks, and
// returns that. It reads no rows. mass is the envelope's factor in the model.
func (e *Envelope) passKinks(d []float64, s step.Step, mass float64) (share float64) {
	const nearlyWhole, short, dampingFactor = 0.9, 0.1, 10
	e.kinked = e.kinked[:0]
	for j := range e.coefficients {
		before, after := e.slope(j, e.Here.X[j]), e.slope(j, e.Here.X[j]+d[j])
		if e.held[j] != e.isHeld(after) || !e.held[j] && before != after {
			e.kinked = append(e.kinked, j)
		}
	}
	share = e.searchLine(d, s, mass)
	floats.Scale(share, d)
	for _, j := range e.kinked {
		if correction := e.kinkSlope(j, d[j]) * e.compliance(j); correction != 0 {
			e.move(d, j, -correction)
		}
	}
	switch {
	case share > nearlyWhole:
		e.damping = max(e.damping/dampingFactor, leastDamping)
	case share < short:
		e.damping = min(e.damping*dampingFactor, mostDamping)
	}
	return share
}

// searchLine finds by bisection where along a step the model, with the kinks, stops falling.
func (e *Envelope) searchLine(d []float64, s step.Step, mass float64) (share float64) {
	const accuracy, mostBisections = 1e-6, 100
	curvature := min(s.Length*s.Length, 2*s.Decrease) // of the model without kinks, which falls by s.Decrease in all
	rises := func(share float64) bool {
		kinks := 0.0
		for _, j := range e.kinked {
			kinks += e.kinkSlope(j, share*d[j]) * d[j]
		}
		return mass*kinks+curvature*(share-0.5) > s.Decrease
	}
	low, high := 0.0, 1.0
	if !(s.Decrease > 0) || !rises(high) {
		return high
	}
	for i := 0; i < mostBisections && high-low > accuracy*high; i++ {
		if middle := (low + high) / 2; rises(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// kinkSlope returns how much the envelope's slope exceeds the model's, once coefficient j has taken a
// change, and has then given way to that excess as far as its compliance lets it.
func (e *Envelope) kinkSlope(j int, change float64) float64 {
	w := e.Here.X[j]
	modelled := e.slope(j, w) + e.spring(j)*change
	unclipped := e.multipliers[j] + e.sigma(j)*(w+change)
	give := e.sigma(j) * e.compliance(j)
	return e.clip((unclipped+give*modelled)/(1+give)) - modelled
}

// compliance returns how far a coefficient may move alone for a unit of slope. Among many
// coefficients, each can then deal with its own kink, and a step need not stop at the first few.
//
// It is 0 where the variables are few for each objective, or belong to classes. Moving one alone
// would there upset the balance between them.
func (e *Envelope) compliance(j int) float64 {
	const (
		variablesPerObjective = 64
		caution               = 2 // others move at the same time
	)
	if e.outputs > 1 || e.Vars < variablesPerObjective*len(e.Terms) {
		return 0
	}
	return 1 / (caution*e.diagonal[j] + e.damping*e.unit(j))
}
