package solver

import (
	"cmp"
	"math"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/duality"
)

// This file is the stopping rule, which docs/algorithm.md states. Figures are relative
// to the size of the objectives that carry weight.
const (
	// certified is the duality gap that proves the minimum. The promise is 1e-6; the rest
	// is room for the rounding of the values.
	certified = 5e-7
	// settled is a θ so small that ω can only be large because of its units.
	settled = 1e-17
	// exactFit is a sum of squares, relative to that of the labels, which is zero to rounding.
	exactFit = 1e-26
	// cancelling is the size of the squares of a score's terms from which their sum has
	// lost three digits, and is better taken in twice the precision.
	cancelling = 1e6
	// wellConditioned is the independence of columns that costs no digits worth refining.
	wellConditioned = 0.01
	// crawling is the number of steps on the full data that Newton's method seldom needs.
	crawling = 25
	// mostPushes is more steps than it takes a score to saturate wholly, one unit a step.
	mostPushes = 800
	// unseen is a change of the scores, weighted by curvature, whose square is negligible.
	unseen = 1e-5
	// leastDamping is the share of a Newton step below which it is given up.
	leastDamping = 1e-6

	// verifying is the forcing term of a step that is to be evidence.
	verifying = 1e-4
	// nearZero, times the first size, stands in for the size where the minimum is 0.
	nearZero = 1e-9
)

// judgeByDuality is the rule for our own objectives. The evidence is a bound on the
// duality gap. θ only says when one is worth computing.
func (m *minMax) judgeByDuality(s standing) verdict {
	limit := max(certified, m.tol) * m.size
	if m.isExactFit() && (s.within || m.tol == 0) {
		return stop(Converged, "the fit is exact to rounding")
	}
	if !m.worthBounding(s, limit) {
		if !m.exact && m.steps >= crawling && float64(m.Read-m.read) >= 2*m.metric.ExactCost()*float64(m.TotalRows()) {
			m.makeExact()
		}
		return verdict{}
	}
	small := s.within || m.tol == 0 && (s.promised <= settled || s.stuck)
	if !m.exact {
		if b := m.prover.FromIntercept(m.subspace.FirstOrder); b.Within(limit) && small {
			return m.proven(b)
		}
	}
	b, ok := m.boundFromBlock(limit)
	if !ok {
		return verdict{}
	}
	s = m.standing()
	s.stuck = s.stuck && m.exact // steps that were not may have missed what these find
	if b.Within(limit) && (s.within || m.tol == 0) && m.isRefined(b, s) {
		m.measureWith(m.prover.Weights)
		return m.proven(b)
	}
	return m.carryOn(b, s, limit)
}

func (m *minMax) proven(b duality.Bound) verdict {
	return stop(Converged, "the largest loss is provably within %.1g of its minimum, relatively", max(b.Sum()/m.size, rounding))
}

// isExactFit reports whether every loss is a sum of squares at 0, below which none can go.
func (m *minMax) isExactFit() bool {
	for i := range m.Terms {
		if t := &m.Terms[i]; !t.Quadratic || m.Here.Plain[i] > exactFit*t.Baseline {
			return false
		}
	}
	return true
}

// worthBounding reports whether a bound is likely to hold. If not, it asks of the next
// step only as much as would make it so.
func (m *minMax) worthBounding(s standing, limit float64) bool {
	const margin = 0.4 // a step's ω seldom falls by just its forcing term
	// The gradient that the penalty alone can vouch for.
	vouched := math.Sqrt(m.prover.Lambda(m.subspace.Weights) * limit)
	length := vec.Norm(m.subspace.Gradient())
	needed := min(cmp.Or(m.tol, defaultTol)/s.omega, max(vouched/length, math.Sqrt(invisible/s.promised)))
	if m.forcing = 0; margin*needed > max(tightestForcing, math.Sqrt(m.theta/m.size)) && !m.exact {
		m.forcing = min(margin*needed, loosestForcing)
	}
	return s.stuck || s.within && !(needed < 1) && m.subspace.Gap() <= limit/2 || m.tol == 0 && s.promised <= settled ||
		m.exact && s.promised <= negligible || m.newton.pushing
}

// boundFromBlock first turns to twice the precision, if the scores need it.
func (m *minMax) boundFromBlock(limit float64) (b duality.Bound, ok bool) {
	if m.prover.Survey(m.subspace.Weights) > cancelling*m.size && !m.Precise {
		m.Precise, m.prepared, m.bestPhi = true, false, math.Inf(1)
		if m.Forget(); !m.Refresh() {
			return b, false
		}
		m.remember(m.Here)
		m.prepare()
		m.progress.restart()
		m.prover.Survey(m.subspace.Weights)
	}
	return m.prover.FromBlock(m.aim(), min(limit, max(certified, m.tol)*m.size), !m.exact)
}

// isRefined reports whether the coefficients have all the digits that they can have. The
// value has its own long before, if columns are nearly dependent.
func (m *minMax) isRefined(b duality.Bound, s standing) bool {
	const gaining = 0.25
	before := m.refined
	m.refined = b.Newton
	switch {
	case s.within && m.prover.Independence() >= wellConditioned, s.stuck:
		return true
	case !b.Complete:
		return s.within || s.promised <= settled
	}
	return (b.Newton >= gaining*before || b.Newton <= exactFit*m.size) && (s.within || s.promised <= invisible || b.Newton > b.Residual)
}

// measureWith makes the prover's weights those of the result, if they are the better ones.
func (m *minMax) measureWith(u []float64) {
	before, _ := m.measure.Balance(m.subspace.Weights)
	if after, _ := m.measure.Balance(u); after <= before {
		copy(m.subspace.Weights, u)
	}
}

// carryOn decides what follows a bound that did not end the run.
func (m *minMax) carryOn(b duality.Bound, s standing, limit float64) verdict {
	if !m.exact {
		m.makeExact()
	}
	if b.Far && b.Newton <= unseen*unseen/100*m.size { // well within what counts as saturated
		if rows := m.prover.Separated(unseen * math.Sqrt(m.size)); rows > 0 {
			return stop(Separable, "the loss has no minimum: some coefficients can grow for ever, since that gains on %d rows and costs on none (quasi-separation); use a positive λ", rows)
		}
	}
	// A saturated score moves by one unit a step, for up to a hundred steps that φ does not show.
	n := &m.newton
	n.pushing = b.Far && m.pushes < mostPushes && n.damping > leastDamping &&
		(m.prover.KeepSaturated(unseen*math.Sqrt(m.size)) || b.Newton <= negligible*m.size)
	if n.pushing {
		n.due, n.decrease, m.pushes, m.radius = true, 0, m.pushes+1, m.Constants.Radius
		m.progress.restart()
		return verdict{}
	}
	if m.progress.stuck(false) && m.last.failed < 0 {
		end := m.stalled(s)
		if !b.Within(limit) {
			end = stop(Stalled, "float64 cannot show that this is the minimum: steps gain nothing, and the loss may be too high by %.2g of itself", min(1, b.Sum()/m.size))
			if b.Far || b.Unsound {
				end = stop(Stalled, "float64 cannot show that this is the minimum: steps gain nothing, and some rows are so large that they hide the others")
			}
			end.Unresolved = m.prover.Unresolved(math.Sqrt(negligible * m.size))
		}
		return end
	}
	// The subproblem's steps serve the other columns, and take turns with these.
	n.due, n.decrease = b.Newton >= b.Residual && !m.last.newton, b.Newton/2
	return verdict{}
}

// judgeByModel is the rule for a user's objectives, of which nothing can be proven. The
// evidence is that the gradient is small, and that a step which solved its subproblem
// accurately and within the radius found next to nothing to gain.
func (m *minMax) judgeByModel(s standing) verdict {
	size := max(m.size, nearZero*m.firstSize)
	if !s.within && (m.tol > 0 || s.omega*max(1, vec.Norm(m.Here.X)) > defaultTol*m.size || s.gap > certified*m.size) {
		m.forcing = 0
		return verdict{}
	}
	t := &m.last
	if s.promised == 0 || m.forcing == verifying && t.Solved && !t.Boundary && t.Decrease <= max(negligible, m.tol)*size {
		return stop(Converged, "ω ≤ %.3g and the gap is %.3g, and the model of the objectives promises no further decrease", s.omega, s.gap)
	}
	m.forcing = verifying
	return verdict{}
}
