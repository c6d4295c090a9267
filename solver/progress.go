package solver

import "math"

const (
	// negligible is a decrease, relative to the objectives' size, that is a thousandth of
	// what the result may be off by.
	negligible = 1e-9
	// invisible is one that the objectives' rounding hides.
	invisible = 1e-13
	// A run is stuck after so many idle steps. A quasi-Newton model learns even from
	// steps that gain nothing, so it gets more of them.
	idleSteps, idleSecantSteps = 3, 20
	// So many steps without a gain are a cycle, whatever they promised.
	cyclingSteps = 150
	// Where scores cancel, a step costs more, and rounding keeps a cycle alive longer.
	preciseCyclingSteps = 40
	// creeping is the share of θ that they must gain.
	creeping = 1e-3
)

// progress tells whether a run still gets anywhere. It has no say in whether it has converged.
type progress struct {
	theta, phi float64 // when either last fell by enough
	since      int     // the steps since then
	flat       int     // those of them since φ fell
	idle       int     // those of them that could not have gained anything
}

func (p *progress) restart() { *p = progress{theta: math.Inf(1), phi: math.Inf(1)} }

// note takes in a step, and θ and φ at the point after it.
func (p *progress) note(o *outcome, theta, phi, size float64) {
	gain := negligible * size
	if o.exact { // θ is then near the truth, and a run that gains a sliver of it is creeping along a wall
		gain = max(gain, creeping*min(theta, size))
	}
	switch p.flat++; {
	case o.Cut:
	case theta < p.theta/2:
		*p = progress{theta: theta, phi: min(phi, p.phi)}
	case phi < p.phi-gain:
		p.phi, p.since, p.idle, p.flat = phi, p.since+1, 0, 0
	case o.exchanged, o.accepted && o.shortened: // the next model sees what this one did not
		p.since++
	case (!o.accepted || o.precise && !o.Boundary) && o.Decrease <= negligible*size, !o.Boundary && o.Decrease <= invisible*size:
		p.since, p.idle = p.since+1, p.idle+1
	default:
		p.since++
	}
	if o.precise && p.flat >= preciseCyclingSteps {
		p.flat = cyclingSteps
	}
}

func (p *progress) stuck(quasiNewton bool) bool {
	return p.flat >= cyclingSteps || p.idle >= idleSecantSteps || p.idle >= idleSteps && !quasiNewton
}
