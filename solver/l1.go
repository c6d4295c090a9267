package solver

import (
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/linear"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// l1Goal is minMax under an L1 penalty. The steps see only its smooth envelope, which this goal
// renews in rounds. A verdict counts only at a settled point, where the envelope is the penalty.
type l1Goal struct {
	problem  *problem.Problem
	smooth   *minMax // the goal under the envelope
	envelope *linear.Envelope
	steps    int // of this round
}

func (g *l1Goal) reached() verdict {
	// A round ends when a step promises no more than this share of what the next round will change.
	const inexactness = 0.5
	if !g.problem.Full() {
		return verdict{}
	}
	if g.envelope.Damped() { // the latest step was not the most that the model has to offer
		g.smooth.preset.excuseIdleSteps()
	}
	end, state := g.smooth.reached(), &g.smooth.state
	shortfall, settled := g.envelope.Shortfall()
	shortfall *= g.smooth.preset.mass() / state.Size
	if settled || end.Stop == Failed || end.Stop == "" && state.Promise > inexactness*shortfall {
		g.steps++
		return end
	}
	g.settle()
	if shortfall > judge.Negligible { // the values have moved, so earlier ones say nothing of progress
		g.smooth.preset.rebaseProgress()
	}
	if !g.problem.Refresh() {
		return verdict{}
	}
	return g.reached()
}

func (g *l1Goal) settle() {
	g.envelope.Settle(g.steps)
	g.steps = 0
	g.smooth.objectivesChanged()
}

func (g *l1Goal) conclude(end Stop) {
	g.smooth.conclude(end)
	if _, settled := g.envelope.Shortfall(); !settled {
		g.settle()
	}
}

func (g *l1Goal) weights() []float64 { return g.smooth.weights() }

func (g *l1Goal) release() { g.smooth.release() }
