package solver

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// minMax is the goal of minimising the largest term. It shows each point on the full data to the
// judge, and acts on the verdict.
type minMax struct {
	*fast
	state judge.State
	near  float64 // Settings.Near
	// failure is the latest step since the last progress at which an objective was not finite.
	failure trial

	best    []float64 // the lowest point seen on the full data
	bestPhi float64   // +Inf before there is one
}

func newMinMax(f *fast, tol, near float64) *minMax {
	return &minMax{
		fast:    f,
		state:   judge.State{Tol: tol, Promise: math.Inf(1)},
		near:    near,
		best:    make([]float64, f.Vars),
		bestPhi: math.Inf(1),
	}
}

func (m *minMax) reached() verdict {
	if !m.Full() {
		return verdict{}
	}
	m.describe()
	if m.isNear() {
		return verdict{Stop: Near, Message: fmt.Sprintf("the model of the objectives promises a relative decrease of %.1g", m.state.Promise)}
	}
	v := m.judge.Judge(&m.state)
	m.forcing = v.Forcing
	switch {
	case v.Action == judge.Continue:
		return verdict{}
	case v.Action == judge.Escalate:
		m.escalate()
		return verdict{}
	case v.Action == judge.Converged:
		return verdict{Stop: Converged, Message: v.Message}
	case v.Action == judge.Separable:
		return verdict{Stop: Separable, Message: v.Message}
	case m.failure.failed >= 0:
		m.fail(m.failure, fmt.Sprintf("a step of length %.3g, and shorter steps gain nothing", m.failure.Length))
		return verdict{Stop: Failed, Message: m.Err.Error()}
	}
	return verdict{Stop: Stalled, Message: v.Message, Unresolved: v.Unresolved}
}

// isNear reports whether Settings.Near is met. A poor norm promises too little, so the latest step
// must have been short too, and not for want of room.
func (m *minMax) isNear() bool {
	const perStep = 100 // about what a step divides the promise by
	last := m.last
	return m.near > 0 && m.state.Promise <= m.near && last.accepted && !last.Boundary && last.Decrease <= perStep*m.near*m.size
}

// describe sets the judge's state for the current point.
func (m *minMax) describe() {
	if m.bestPhi < math.Inf(1) && !m.last.accepted && m.last.failed < 0 {
		m.remember(m.Trial)
	}
	m.remember(m.Here)
	m.prepare()
	promised := m.theta - min(m.direct.Gap(), m.noise) // a gap within rounding cannot be gained
	m.progress.Note(m.last.Step, m.last.accepted, promised, m.Here.Phi(), m.size)
	if m.last.failed >= 0 || m.progress.Flat == 0 {
		m.failure = m.last
	}

	s := &m.state
	s.Model = &m.model
	s.Weights = m.direct.Weights
	s.Gradient = m.direct.Gradient()
	s.Omega, s.Gap = m.measure.Balance(s.Weights)
	s.Size = m.size
	s.FirstSize = m.firstSize
	s.EarlierPromise = s.Promise
	s.Promise = promised / m.size
	s.Last = m.last.Step
	s.Progress = m.progress
}

// escalate is the one place where the stage advances.
func (m *minMax) escalate() {
	m.Stage++
	m.progress = judge.NewProgress()
	m.last.Step = step.Step{}
	m.radius = max(m.radius, m.Constants.Radius)
	if m.Stage == problem.Precise {
		m.AddLeastWeight(judge.Negligible, m.size)
		m.bestPhi = math.Inf(1) // the values so far were inexact
		m.prepared = false
		m.Forget()
		m.Refresh()
	}
}

func (m *minMax) remember(p *problem.Point) {
	if phi := p.Phi(); phi < m.bestPhi {
		m.bestPhi = phi
		copy(m.best, p.X)
	}
}

func (m *minMax) conclude(end Stop) {
	if end != Converged && m.bestPhi < math.Inf(1) && !(m.Here.Phi() <= m.bestPhi+m.noise) {
		m.MoveTo(m.best)
		m.prepared = false
	}
}

func (m *minMax) weights() []float64 {
	if m.Exchange(m.Here, true, func(int) bool { return false }) { // its largest terms had no slot
		m.Refresh()
		m.prepared = false
	}
	m.prepare()
	return m.direct.Weights
}

func (m *minMax) release() { m.hessian.Release() }
