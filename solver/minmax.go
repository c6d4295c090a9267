package solver

import (
	"fmt"
	"math"

	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// minMax is the goal of minimising the largest term. It shows each point on the full data to the
// judge, and acts on the verdict.
type minMax struct {
	problem *problem.Problem
	driver  *asmop
	preset  *fast
	judge   judge.Judge
	state   judge.State
	near    float64 // Settings.Near
	// failure is the latest step since the last progress at which an objective was not finite.
	failure trial

	best    []float64 // the lowest point seen on the full data
	bestPhi float64   // +Inf before there is one
}

func newMinMax(driver *asmop, preset *fast, rule judge.Judge, s *Settings) *minMax {
	return &minMax{
		problem: driver.problem,
		driver:  driver,
		preset:  preset,
		judge:   rule,
		state:   judge.State{Tol: s.Tol, Promise: math.Inf(1)},
		near:    s.Near,
		best:    make([]float64, driver.problem.Vars),
		bestPhi: math.Inf(1),
	}
}

func (m *minMax) reached() verdict {
	if !m.problem.Full() {
		return verdict{}
	}
	m.describe()
	if m.isNear() {
		return verdict{Stop: Near, Message: fmt.Sprintf("the model of the objectives promises a relative decrease of %.1g", m.state.Promise)}
	}
	v := m.judge.Judge(&m.state)
	m.preset.force(v.Forcing)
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
		m.driver.fail(m.failure, fmt.Sprintf("a step of length %.3g, and shorter steps gain nothing", m.failure.Length))
		return verdict{Stop: Failed, Message: m.problem.Err.Error()}
	}
	return verdict{Stop: Stalled, Message: v.Message, Unresolved: v.Unresolved}
}

// isNear reports whether Settings.Near is met. A poor norm promises too little, so the latest step
// must have been short too, and not for want of room.
func (m *minMax) isNear() bool {
	const perStep = 100 // about what a step divides the promise by
	last := m.preset.latest()
	return m.near > 0 && m.state.Promise <= m.near && last.accepted && !last.Boundary && last.Decrease <= perStep*m.near*m.state.Size
}

// describe sets the judge's state for the current point.
func (m *minMax) describe() {
	last, s := m.preset.latest(), &m.state
	if m.bestPhi < math.Inf(1) && !last.accepted && last.failed < 0 {
		m.remember(m.problem.Trial)
	}
	m.remember(m.problem.Here)
	m.preset.assess(s)
	s.Omega, s.Gap = m.driver.measure.Balance(s.Weights)
	if last.failed >= 0 || s.Flat == 0 {
		m.failure = last
	}
}

// escalate is the one place where the stage advances.
func (m *minMax) escalate() {
	m.problem.Stage++
	m.preset.beginStage()
	m.driver.restoreRadius()
	if m.problem.Stage == problem.Precise {
		m.problem.AddLeastWeight(judge.Negligible, m.state.Size)
		m.objectivesChanged() // the values so far were inexact
		m.problem.Forget()
		m.problem.Refresh()
	}
}

// objectivesChanged forgets what no longer holds once the objectives' values have.
func (m *minMax) objectivesChanged() {
	m.bestPhi = math.Inf(1)
	m.preset.forgetPoint()
	m.driver.restoreRadius()
}

func (m *minMax) remember(p *problem.Point) {
	if phi := p.Phi(); phi < m.bestPhi {
		m.bestPhi = phi
		copy(m.best, p.X)
	}
}

func (m *minMax) conclude(end Stop) {
	if end != Converged && m.bestPhi < math.Inf(1) && !(m.problem.Here.Phi() <= m.bestPhi+m.preset.rounding()) {
		m.problem.MoveTo(m.best)
		m.preset.forgetPoint()
	}
}

func (m *minMax) weights() []float64 {
	if m.problem.Exchange(m.problem.Here, true, func(int) bool { return false }) { // its largest terms had no slot
		m.problem.Refresh()
		m.preset.forgetPoint()
	}
	return m.preset.weights()
}

func (m *minMax) release() { m.preset.release() }
