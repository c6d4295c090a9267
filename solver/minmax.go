package solver

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver/internal/problem"
)

// Bounds on the estimated distance from the optimal value, relative to its size.
// The promise is 1e-6; the margin is for the estimate's own error.
const (
	nearOptimum  = 1e-9  // together with ω and the gap within the tolerance
	noisyOptimum = 1e-7  // when no step can do better
	atOptimum    = 1e-17 // so close that ω can only be large because of its units
)

// minMax is the goal of minimising the largest term.
type minMax struct {
	*fast
	tol float64 // the user's, or 0

	floors []float64 // below which each objective has no minimum

	best    []float64 // the lowest point seen on the full data
	bestPhi float64

	// remaining estimates the decrease still to be had: the part of θ that is the
	// gap, plus stretch times the rest. The stretch is how much more than θ the
	// last whole step predicted.
	stretch, remaining float64
	// idle counts the steps that changed nothing since θ last halved.
	idle     int
	examined bool // whether the last step began on the full data
}

func newMinMax(f *fast, tol float64) *minMax {
	inf := math.Inf(1)
	m := &minMax{fast: f, tol: tol, best: make([]float64, f.Vars), bestPhi: inf, stretch: inf}
	for i := range f.Terms {
		floor := math.Inf(-1)
		if hints := f.Terms[i].Hints; hints != nil {
			floors := hints.Floors()
			floor = floats.Max(floors[:])
		}
		m.floors = append(m.floors, floor)
	}
	return m
}

// separated stops a run once every objective is below its floor.
func (m *minMax) separated() verdict {
	for i, floor := range m.floors {
		if !(m.Here.Plain[i] < floor) {
			return verdict{}
		}
	}
	i := floats.MaxIdx(m.Here.Plain)
	return stop(Separable, "the data is separable, so the loss has no minimum: %.3g is below %.3g, which needs every row to be right; use both classes and a positive λ",
		m.Here.Plain[i], m.floors[i])
}

func (m *minMax) reached() verdict {
	if !m.Full() {
		return verdict{}
	}
	m.remember(m.Here)
	if end := m.separated(); end.Stop != "" {
		return end
	}
	m.prepare()
	if m.examined {
		m.learn()
	}
	m.examined = true
	m.estimate()

	omega, gap := m.measure.Balance(m.subspace.Weights)
	tol, relative := cmp.Or(m.tol, defaultTol), m.remaining/(m.size+1e-300)
	m.enough = 0.4 * min(tol/(omega+1e-300), math.Sqrt(nearOptimum/(relative+1e-300)))
	switch within := omega <= tol && gap <= tol; {
	case within && (m.tol > 0 || relative <= nearOptimum):
		return stop(Converged, "ω ≤ %.3g and the gap %.3g are within the tolerance %.3g", omega, gap, tol)
	case m.tol == 0 && relative <= atOptimum:
		return convergedInItsUnits(relative, atOptimum, omega)
	case !m.stuck():
		return verdict{}
	case m.last.failed >= 0:
		m.Err = fmt.Errorf("objective %d or its gradient is NaN or infinite at a step of length %.3g, and shorter steps gain nothing",
			m.last.failed, m.last.Length)
		return verdict{Failed, m.Err.Error()}
	case m.tol == 0 && m.remaining <= noisyOptimum*max(m.size, noisyOptimum*m.firstSize):
		return convergedInItsUnits(m.remaining/max(m.size, noisyOptimum*m.firstSize), noisyOptimum, omega)
	}
	return stop(Stalled, "%d steps gained nothing beyond rounding, with ω ≤ %.3g and the gap %.3g against the tolerance %.3g",
		m.idle, omega, gap, tol)
}

func convergedInItsUnits(relative, threshold, omega float64) verdict {
	return stop(Converged, "the relative decrease left is about %.3g, within %.3g; ω ≤ %.3g in the data's units", relative, threshold, omega)
}

// estimate sets remaining. A gap within φ's rounding error cannot be closed.
func (m *minMax) estimate() {
	gap, phi := 0.0, m.Here.Phi()
	for i, u := range m.subspace.Weights {
		gap += u * (phi - m.Here.Values[i])
	}
	if m.remaining = max(0, gap-m.noise); m.theta > gap {
		m.remaining += m.stretch * (m.theta - gap)
	}
}

// learn updates the estimates from the step just taken.
func (m *minMax) learn() {
	t := &m.last
	if !t.accepted && t.failed < 0 {
		m.remember(m.Trial)
	}
	if t.Cut {
		return
	}
	stretch := max(1, t.Decrease/(m.lastTheta+1e-300))
	switch {
	case !t.Boundary && !math.IsInf(m.stretch, 1):
		m.stretch = max(stretch, m.stretch/3) // a loose solve understates it
	case !t.Boundary:
		m.stretch = stretch
	case t.accepted && t.Decrease > nearOptimum*m.size*1e-4:
		m.stretch = math.Inf(1) // a longer step might have gained any amount
	case math.IsInf(m.stretch, 1):
		m.stretch = stretch
	}

	if m.theta > m.lastTheta/2 && t.Decrease < 1e-4*m.size && !t.Boundary {
		m.Rough = false // with the true Hessian, θ falls much faster
	}
	negligible := t.Decrease <= nearOptimum*m.size && !t.accepted || t.Decrease <= 1e-13*m.size && !t.Boundary
	if m.lull == 0 {
		m.idle = 0
	} else if negligible || m.radius < 1e-100 {
		m.idle++
	}
}

// stuck reports whether further steps are pointless. A quasi-Newton model learns
// even from steps that gain nothing, so it gets more of them.
func (m *minMax) stuck() bool {
	if m.QuasiNewton() {
		return m.idle >= 20
	}
	return m.idle >= 3
}

func (m *minMax) remember(p *problem.Point) {
	if phi := p.Phi(); phi < m.bestPhi {
		m.bestPhi = phi
		copy(m.best, p.X)
	}
}

func (m *minMax) conclude(end Stop) {
	if end != Converged && m.examined && !(m.Here.Phi() <= m.bestPhi) {
		m.MoveTo(m.best)
	}
}

func (m *minMax) weights() []float64 {
	m.subspace.Prepare(m.aim())
	return m.subspace.Weights
}
