package solver

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/solver/internal/problem"
)

// minMax is the goal of minimising the largest term. A run has converged when there is
// evidence that it is at the minimum, and ω and the gap are as small as is asked. A run
// that is stuck without both has stalled. evidence.go says what counts.
type minMax struct {
	*fast
	tol float64 // the user's, or 0

	floors []float64 // below which each objective has no minimum

	best    []float64 // the lowest point seen on the full data
	bestPhi float64

	steps int   // that began on the full data
	read  int64 // rows read before the first of them
	// refined is the Newton decrement of the last bound that held, and pushes counts the
	// Newton steps that only moved saturated scores.
	refined float64
	pushes  int
}

func newMinMax(f *fast, tol float64) *minMax {
	m := &minMax{fast: f, tol: tol, best: make([]float64, f.Vars), bestPhi: math.Inf(1), steps: -1, refined: math.Inf(1)}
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

// A standing is how a point on the full data looks, before any evidence.
type standing struct {
	omega, gap float64
	// within says that both are within the tolerance.
	within bool
	// promised is θ over the objectives' size, less a gap that is only rounding.
	promised float64
	stuck    bool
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
	if m.steps++; m.steps == 0 {
		m.read = m.Read
	} else {
		m.learn()
	}
	s, judge := m.standing(), m.judgeByModel
	if m.prover != nil {
		judge = m.judgeByDuality
	}
	switch end := judge(s); {
	case end.Stop != "", !m.progress.stuck(m.QuasiNewton()), m.interrupted():
		return end
	case m.last.failed >= 0:
		m.Err = fmt.Errorf("objective %d or its gradient is NaN or infinite at a step of length %.3g, and shorter steps gain nothing",
			m.last.failed, m.last.Length)
		return verdict{Stop: Failed, Message: m.Err.Error()}
	}
	return m.stalled(s)
}

func (m *minMax) standing() (s standing) {
	tol := cmp.Or(m.tol, defaultTol)
	s.omega, s.gap = m.measure.Balance(m.subspace.Weights)
	s.within, s.stuck = s.omega <= tol && s.gap <= tol, m.progress.stuck(m.QuasiNewton())
	s.promised = m.promised() / m.size
	return s
}

func (m *minMax) promised() float64 { return m.theta - min(m.subspace.Gap(), m.noise) }

func (m *minMax) stalled(s standing) verdict {
	return stop(Stalled, "%d steps gained nothing beyond rounding, with ω ≤ %.3g and the gap %.3g against the tolerance %.3g",
		m.progress.idle, s.omega, s.gap, cmp.Or(m.tol, defaultTol))
}

// separated stops a run once every objective is below its floor.
func (m *minMax) separated() verdict {
	for i, floor := range m.floors {
		if !(m.Here.Plain[i] < floor) {
			return verdict{}
		}
	}
	i := floats.MaxIdx(m.Here.Plain)
	return stop(Separable, "the data is separable, so the loss has no minimum: %.3g is below %.3g, which needs every row to be right; use a positive λ, and rows of more than one class",
		m.Here.Plain[i], m.floors[i])
}

// learn takes in the step just taken.
func (m *minMax) learn() {
	t := &m.last
	if !t.accepted && t.failed < 0 {
		m.remember(m.Trial)
	}
	m.progress.note(t, m.promised(), m.Here.Phi(), m.size)
	if m.progress.since > 0 && t.Decrease < shortStep/10*m.size && !t.Boundary && !t.exchanged {
		m.Rough = false // with the true Hessian, θ would have halved
	}
}

func (m *minMax) remember(p *problem.Point) {
	if phi := p.Phi(); phi < m.bestPhi {
		m.bestPhi = phi
		copy(m.best, p.X)
	}
}

func (m *minMax) conclude(end Stop) {
	if end != Converged && m.steps >= 0 && !(m.Here.Phi() <= m.bestPhi+m.noise) {
		m.MoveTo(m.best)
		m.prepared = false
	}
}

func (m *minMax) weights() []float64 {
	if m.Exchange(m.Here, true, func(int) bool { return false }) { // its largest terms had no slot
		m.Refresh()
		m.prepared = false
	}
	if !m.prepared || m.steps < 0 {
		m.subspace.Prepare(m.aim())
	}
	return m.subspace.Weights
}
