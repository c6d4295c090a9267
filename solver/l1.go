package solver

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/linear"
)

// l1Goal is minMax under an L1 penalty. The steps see only its smooth envelope, which this goal
// renews in rounds. A verdict counts only at a settled point, where the envelope is the penalty.
type l1Goal struct {
	*minMax
	envelope *linear.Envelope
	steps    int // of this round
}

func (g *l1Goal) reached() verdict {
	// A round ends when a step promises no more than this share of what the next round will change.
	const inexactness = 0.5
	if !g.Full() {
		return verdict{}
	}
	if g.envelope.Damped() { // the latest step was not the most that the model has to offer
		g.progress.Idle = 0
	}
	end := g.minMax.reached()
	shortfall, settled := g.envelope.Shortfall()
	shortfall *= vec.Sum(g.shares) / g.size
	if settled || end.Stop == Failed || end.Stop == "" && g.state.Promise > inexactness*shortfall {
		g.steps++
		return end
	}
	g.settle()
	if shortfall > judge.Negligible { // the values have moved, so earlier ones say nothing of progress
		g.progress.Rebase()
	}
	if !g.Refresh() {
		return verdict{}
	}
	return g.reached()
}

func (g *l1Goal) settle() {
	g.envelope.Settle(g.steps)
	g.steps = 0
	g.prepared = false
	g.bestPhi = math.Inf(1)
	g.radius = max(g.radius, g.Constants.Radius)
}

func (g *l1Goal) conclude(end Stop) {
	g.minMax.conclude(end)
	if _, settled := g.envelope.Shortfall(); !settled {
		g.settle()
	}
}
