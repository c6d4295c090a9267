package linear

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// Figures are relative to the size of the terms that carry weight.
const (
	// nothingLeft is a θ so small that ω can only be large because of its units.
	nothingLeft = 1e-17
	// roundingSquared is a sum of squares that is zero to rounding.
	roundingSquared = 1e-26
)

// A Judge is the stopping rule for linear models. Its evidence is a bound on the duality gap,
// from bound.go. θ only says when one is worth computing. Its fields are constants and workspace.
type Judge struct {
	*Model
	hessian *Hessian
	floors  []float64 // below which each objective has no minimum
	shares  []float64
	// The provers are nil until they are needed.
	intercepts *interceptProver
	prover     *prover
}

// NewJudge returns the judge of a run with that model Hessian. The objectives must be our own.
func NewJudge(h *Hessian) *Judge {
	j := &Judge{Model: h.Model, hessian: h, shares: make([]float64, len(h.Terms))}
	for _, source := range h.sources {
		floors := source.Floors()
		if h.l1 != nil {
			floors[hint.Separated] = 0
		}
		j.floors = append(j.floors, floats.Max(floors[:]))
	}
	return j
}

// Judge implements judge.Judge.
func (j *Judge) Judge(s *judge.State) judge.Verdict {
	noise := j.hessian.noise()
	stuck := j.isStuck(s, noise)
	// Without a tolerance from the user, ω may stay large where only its units make it so.
	closeEnough := s.WithinTol() || s.Tol == 0 && (s.Promise <= max(nothingLeft, noise) || stuck || s.Idle >= judge.IdleSteps)
	limit := max(judge.Certified, s.Tol) * s.Size

	if rows := j.vanishingCounts(s, stuck); rows > 0 {
		return quasiSeparated(rows)
	}
	switch {
	case j.belowFloors() && j.exponential:
		return judge.Verdict{Action: judge.Separable, Message: "every count is 0, so the loss has no minimum: it falls for as long as the scores do"}
	case j.belowFloors():
		i := floats.MaxIdx(j.Here.Plain)
		return judge.Verdict{Action: judge.Separable, Message: fmt.Sprintf(
			"the data is separable, so the loss has no minimum: %.3g is below %.3g, which needs every row to be right; use a positive λ, and rows of more than one class",
			j.Here.Plain[i], j.floors[i])}
	case j.Stage == problem.Rough && j.hessian.exact != nil: // a Gram factor has failed
		return judge.Verdict{Action: judge.Escalate}
	case j.hessian.gram != nil && j.hessian.gram.cancels(s.Size):
		return judge.Verdict{Action: judge.Escalate}
	case j.isExactFit(s, stuck) && (s.WithinTol() || s.Tol == 0):
		return judge.Verdict{Action: judge.Converged, Message: "the fit is exact to rounding"}
	case j.Stage == problem.Exact && j.hessian.isDelicate(s.Size):
		return judge.Verdict{Action: judge.Escalate}
	}

	// vouched is the share of the gradient that could be left for a proof by the penalties alone.
	j.Shares(j.shares, s.Weights)
	penalised := j.lambda(j.shares) > 0 || j.l1 != nil
	vouched := limit / (2 * j.residualBound(s.Gradient, j.shares))
	if j.lambda(j.shares) > 0 { // that bound grows with the gradient's square
		vouched = math.Sqrt(vouched)
	}
	penaltySuffices := closeEnough && penalised && (vouched >= 1 || s.Promise <= judge.Invisible) && s.Promise*s.Size <= limit
	// While Newton's steps still gain digits, so do the coefficients, long after the value has all of its.
	gaining := s.Promise < s.EarlierPromise/10 && s.Promise > roundingSquared
	polished := closeEnough && !gaining && s.Promise <= max(j.cutoff(1), noise)
	if j.hessian.gram != nil {
		return j.judgeGram(s, penaltySuffices || polished, stuck, limit)
	}
	if penaltySuffices {
		if j.intercepts == nil {
			j.intercepts = newInterceptProver(j.Model)
		}
		if b := j.intercepts.prove(s); b.within(limit) {
			return j.converged(b, s)
		}
	}
	if j.Stage == problem.Rough {
		return j.judgeRough(s, closeEnough, stuck, limit, vouched)
	}

	if !stuck && !polished {
		return judge.Verdict{}
	}
	b := j.exactProver().prove(s, limit, 1)
	switch {
	case j.Interrupted(), !b.within(limit) && !stuck:
		return judge.Verdict{}
	case !b.within(limit) && j.Stage < problem.Precise:
		return judge.Verdict{Action: judge.Escalate}
	case !b.within(limit):
		return j.stalled(b, s)
	case !closeEnough:
		return judge.ShortOfTol(s)
	}
	if b.saturated > 0 && !penalised {
		if rows := j.prover.separatedRows(); rows > 0 {
			return quasiSeparated(rows)
		}
	}
	return j.converged(b, s)
}

// quasiSeparated is the verdict on a run at its infimum, where some direction gains on so many rows.
func quasiSeparated(rows int) judge.Verdict {
	return judge.Verdict{Action: judge.Separable, Message: fmt.Sprintf(
		"the loss has no minimum: some coefficients can grow for ever, since that gains on %d rows and costs on none (quasi-separation); use a positive λ", rows)}
}

// isStuck reports whether further steps would gain nothing. noise is the relative decrease that the
// gradient's rounding alone can promise.
func (j *Judge) isStuck(s *judge.State, noise float64) bool {
	const noisySteps = 30 // where scores cancel, rounding keeps promising a gain, and now and then brings one
	wandering := s.Flat >= noisySteps || s.Steps >= noisySteps && noise > judge.Certified && s.Promise <= noise
	return (s.Stuck(judge.IdleSteps) || j.Stage == problem.Precise && wandering) && !j.hessian.movingOutlier(s.Flat)
}

// judgeGram is the rest of the rule while P is a Gram factor. Whatever is not plain, it leaves to the
// Exact stage.
func (j *Judge) judgeGram(s *judge.State, worthProving, stuck bool, limit float64) judge.Verdict {
	const mostSteps = 20 // a run that needs more is likely to have rows that saturate
	if worthProving {
		// The next step builds the factor for its own shares, so this changes nothing that the run depends on.
		b, ok := j.hessian.gram.prove(s, j.shares)
		switch {
		case !ok:
			return judge.Verdict{Action: judge.Escalate}
		case b.within(limit):
			return j.converged(b, s)
		}
	}
	if stuck || s.Steps > mostSteps {
		return judge.Verdict{Action: judge.Escalate}
	}
	return judge.Verdict{}
}

// judgeRough is the rest of the rule in the Rough stage, once the penalty has not given a proof.
func (j *Judge) judgeRough(s *judge.State, closeEnough, stuck bool, limit, vouched float64) judge.Verdict {
	const margin = 0.4 // a step's ω seldom falls by just its forcing term
	// With a few more steps an L1 penalty alone gives a proof, which is sooner than a large factor would.
	wantsFactor := j.l1 == nil || j.exactIsCheap(j.features())
	switch {
	case closeEnough && s.Promise <= judge.Invisible && wantsFactor:
		v := j.exactProver()
		if b := v.prove(s, limit, j.proofStride()); b.within(limit) && b.saturated == 0 && !v.outliers && v.independence >= wellConditioned {
			return j.converged(b, s)
		}
		return judge.Verdict{Action: judge.Escalate}
	case stuck, j.exactWouldBeQuicker(s.Steps, j.hessian.cycles):
		return judge.Verdict{Action: judge.Escalate}
	}
	// Ask of the next step only as much as would end the run.
	needed := min(cmp.Or(s.Tol, judge.DefaultTol)/s.Omega, max(vouched, math.Sqrt(judge.Invisible/s.Promise)))
	if margin*needed > math.Sqrt(s.Promise) {
		return judge.Verdict{Forcing: margin * needed}
	}
	return judge.Verdict{}
}

func (j *Judge) exactProver() *prover {
	if j.prover == nil {
		j.prover = newProver(j.Model)
	}
	return j.prover
}

// belowFloors reports whether every objective is below its floor.
func (j *Judge) belowFloors() bool {
	for i, floor := range j.floors {
		if floor == 0 || !(j.Here.Plain[i] < floor) {
			return false
		}
	}
	return true
}

// isExactFit reports whether every loss is a regression's at 0, below which none can go.
func (j *Judge) isExactFit(s *judge.State, stuck bool) bool {
	const steep = 100 // times the loss that is left: after such a step, the next still refines the coefficients
	zero := roundingSquared
	switch {
	case stuck && j.Stage > problem.Rough: // cancelling columns leave larger residuals
		zero = nothingLeft
	case !stuck && s.Last.Decrease > steep*floats.Max(j.Here.Plain):
		zero = vec.Epsilon * vec.Epsilon
	}
	for i, traits := range j.traits {
		baseline := traits.Baseline
		if traits.CurvatureIsMean && baseline == 0 { // all its counts are 0, so the others' set the scale
			baseline = j.meanCount()
		}
		if !traits.Quadratic && !traits.Exponential || j.Here.Plain[i] > zero*baseline {
			return false
		}
	}
	return true
}

func (j *Judge) converged(b bound, s *judge.State) judge.Verdict {
	distance := strconv.FormatFloat(max(b.sum()/s.Size, problem.Rounding), 'g', 1, 64)
	message := "the largest loss is provably within " + distance + " of its minimum, relatively"
	if !j.convex {
		message = "the largest loss is within about " + distance + " of a local minimum, relatively; the loss is not convex, so another start may find a lower one"
	}
	return judge.Verdict{Action: judge.Converged, Message: message}
}

func (j *Judge) stalled(b bound, s *judge.State) judge.Verdict {
	message := "float64 cannot show that this is the minimum, and steps gain nothing"
	if !b.far && !b.masked {
		message += fmt.Sprintf(": the loss may be too high by %.2g of itself", min(1, b.sum()/s.Size))
	}
	advice, variables := j.prover.blame(b, math.Sqrt(judge.Negligible*s.Size))
	return judge.Verdict{Action: judge.Stalled, Message: message + ". " + advice, Unresolved: variables}
}
