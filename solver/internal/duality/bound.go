// Package duality bounds how far the largest of several linear models' losses is above
// its minimum. The bound owes nothing to the preconditioner.
//
// For any weights u, the minimum of F = Σ uᵢfᵢ is below that of the largest fᵢ, and the rows'
// slopes give a point of F's dual problem. That point is made feasible by an exact Newton
// step d on a block of the variables, which holds all that have no penalty to speak of.
// With r the gradient that is then left on the others, the duality gap is at most
//
//	Σ uᵢ(φ − fᵢ) + d·Hd + ‖r‖²/2λ,
//
// provided that d moves no score by more than hint.TrustedMove. The same holds if H comes
// from only some of the rows.
package duality

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/precond"
	"github.com/asmop-go/asmop/solver/internal/problem"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/step"
)

// conditionLimit is the condition number assumed of stiff columns that do not fit
// the block, which needs thousands of columns and next to no penalty.
const conditionLimit = 1e10

// leastWeight is shared by all slots when the block is built. A term with no weight of its
// own may still hold a variable in place, through a huge cell.
const leastWeight = 1e-9

// A Bound is the three parts of the duality gap, and what the gradient's own rounding could
// hide of it.
type Bound struct {
	Gap, Newton, Residual, Rounding float64
	// Far says that the Newton step moves a score too far for the bound to hold, as it
	// does with a huge cell or separated classes.
	Far bool
	// Unsound says that columns look dependent only because some rows dwarf the others.
	Unsound bool
	// Complete says that the block took every row, so that [Prover.Step] is Newton's.
	Complete bool
}

// Within reports whether the bound holds and is at most limit.
func (b Bound) Within(limit float64) bool { return !b.Far && !b.Unsound && b.Sum() <= limit }

// Sum returns the gap's bound.
func (b Bound) Sum() float64 { return b.Gap + b.Newton + b.Residual + b.Rounding }

// A Prover finds bounds at a problem's current point, on full samples.
type Prover struct {
	// Step is the Newton step of the latest bound from the block, for the slots' Weights.
	Step, Weights []float64

	*precond.Moments
	problem     *problem.Problem
	threads     int
	interrupted func() bool
	shares      []float64
	intercepts  [][]float64 // vectors over them, if there are several

	// The rest is made when the intercept alone first gives no bound.
	block                 *precond.Block
	first                 *step.FirstOrder
	model                 step.Model // the terms, each with its part of leastWeight
	spread                []float64
	built, builtWeights   []float64 // the shares and the weights that the block was built with
	stride                int
	batch                 []int
	residual              []float64
	plain, other, centred []float64
	unsound               int // the dependent slot that makes the bound so
}

// New returns the prover of a problem whose terms all have hints.
func New(p *problem.Problem, threads int, interrupted func() bool) *Prover {
	return &Prover{
		Moments: precond.NewMoments(p), problem: p, threads: threads, interrupted: interrupted,
		shares: make([]float64, len(p.Terms)),
	}
}

// Lambda returns the penalty of the terms under the slots' weights.
func (v *Prover) Lambda(u []float64) (lambda float64) {
	v.problem.Shares(v.shares, u)
	for i, share := range v.shares {
		lambda += share * v.problem.Terms[i].Lambda
	}
	return lambda
}

// quadratic reports whether all terms with a share are.
func (v *Prover) quadratic() bool {
	for i, share := range v.shares {
		if share > 0 && !v.problem.Terms[i].Quadratic {
			return false
		}
	}
	return true
}

// Survey measures the columns under the slots' weights, for FromBlock. It returns the sum
// of squares of what they each add to the scores, weighted by curvature.
func (v *Prover) Survey(u []float64) (terms float64) {
	p := v.problem
	if v.block == nil {
		v.block, v.built = precond.NewBlock(v.Moments, v.threads), make([]float64, len(p.Terms))
		v.Step, v.residual, v.other, v.centred = vec.Aligned(p.Vars), vec.Aligned(p.Vars), vec.Aligned(p.Vars), vec.Aligned(p.Vars)
	}
	if len(v.Weights) != len(u) {
		v.first = step.NewFirstOrder(len(u), p.Vars, (*dualMetric)(v), p.Sweep)
		v.Weights, v.spread, v.model.Grads = v.first.Weights, make([]float64, len(u)), vec.Table(len(u), p.Vars)
	}
	copy(v.Weights, u)
	v.builtWeights = append(v.builtWeights[:0], u...)
	v.share(v.built)
	v.Measure(v.built, 0)
	v.block.Choose()
	for j, x := range p.Here.X {
		terms += v.Square[j] * x * x
	}
	return terms
}

// share sets dst to the plain objectives' shares under Weights and leastWeight.
func (v *Prover) share(dst []float64) {
	for slot, u := range v.Weights {
		v.spread[slot] = u + leastWeight/float64(len(v.Weights))
	}
	v.problem.Shares(dst, v.spread)
}

// FromBlock returns the bound whose block holds the stiff columns too, after Survey. Where
// many rows make that slow, and thrifty allows, it first tries whether a few bring the
// bound within limit. It reports false if it was interrupted.
func (v *Prover) FromBlock(m *step.Model, limit float64, thrifty bool) (b Bound, ok bool) {
	const (
		rowsPerColumn, spareRows = 8, 200 // enough for a factor within a small multiple of the whole
		widestStride             = 64     // a bound is looser by its stride
		quick                    = 1e7    // multiplications that are not worth saving
	)
	vec.Fill(v.spread, leastWeight/float64(len(v.spread)))
	simplex.Combine(v.other, v.spread, m.Grads)
	for slot, g := range m.Grads {
		floats.AddTo(v.model.Grads[slot], g, v.other)
	}
	m, v.model.Values = &v.model, m.Values
	rows, n := 0, len(v.block.Columns)
	for i, share := range v.built {
		if share > 0 {
			rows += v.problem.Terms[i].Rows
		}
	}
	if v.stride = min(widestStride, rows/(rowsPerColumn*n+spareRows)); thrifty && v.stride > 2 && float64(rows)*float64(n*n) > quick {
		// Columns that are dependent in some rows must be seen to be so in all.
		if b, ok = v.fromRows(m); !ok || b.Within(limit) && len(v.block.Dependent) <= mostChecked {
			return b, ok
		}
	}
	v.stride = 1
	return v.fromRows(m)
}

// fromRows also finds the best weights in the block's own metric. A term may need a weight
// far too small for the preconditioner's to resolve.
func (v *Prover) fromRows(m *step.Model) (b Bound, ok bool) {
	const rounds, kept = 3, 0.8 // the Hessian may shrink by this factor, as the bound has room for
	shrinkage := 0.0
	for round := 0; round < rounds && shrinkage < kept; round++ {
		if round > 0 {
			v.Survey(v.Weights)
		}
		if !v.block.Build(v.built, v.stride, v.interrupted) {
			return b, false
		}
		v.first.Prepare(m)
		v.share(v.shares)
		shrinkage = 1
		for i, share := range v.built {
			if share > 0 {
				shrinkage = min(shrinkage, v.shares[i]/share)
			}
		}
	}
	if !(shrinkage >= kept) { // the weights do not settle, so keep those of the block
		copy(v.Weights, v.builtWeights)
	}
	simplex.Combine(v.residual, v.Weights, m.Grads)
	v.Recentre(v.centred, v.residual)
	clear(v.Step)
	v.block.Solve(v.Step, v.centred)
	b = Bound{Gap: v.gap(m.Values), Newton: math.Abs(floats.Dot(v.Step, v.centred)), Complete: v.stride == 1}
	floats.Scale(-1, v.Step)
	v.Uncentre(v.Step)
	b.Residual, b.Far = v.leftOver()+v.block.SharedPenalty(v.problem.Here.X), !v.quadratic() && v.inspect(v.Step, v.built, v.stride).Far > 0
	// A column's element of the gradient is off by the last bit of its terms, and the step
	// sets that against the part of the column that is new.
	noise := 0x1p-53 / v.block.Independence
	b.Rounding = 2 * noise * noise * math.Abs(floats.Dot(v.built, v.problem.Here.Plain))
	v.checkDependents(&b)
	return b, !v.interrupted()
}

func (v *Prover) gap(values []float64) (gap float64) {
	phi := v.problem.Here.Phi()
	for slot, u := range v.Weights {
		gap += (u + leastWeight/float64(len(values))) * (phi - values[slot])
	}
	return gap
}

// rowsOf returns every stride-th row of a term, or nil for all.
func (v *Prover) rowsOf(t *problem.Term, stride int) (batch []int, count int) {
	if stride == 1 {
		return nil, t.Rows
	}
	v.batch = v.batch[:0]
	for row := 0; row < t.Rows; row += stride {
		v.batch = append(v.batch, row)
	}
	return v.batch, len(v.batch)
}

// leftOver returns ‖r‖²/2λ, for the gradient in residual.
func (v *Prover) leftOver() (sum float64) {
	p := v.problem
	if len(v.block.Columns) == p.Vars {
		return 0
	}
	for i, share := range v.built {
		if t := &p.Terms[i]; share > 0 {
			batch, count := v.rowsOf(t, v.stride)
			t.Hessian.HessVec(v.other, v.Step, p.Here.X, batch)
			floats.AddScaled(v.residual, share*float64(count)/float64(t.Rows), v.other)
			p.Read += int64(count)
		}
	}
	v.Recentre(v.centred, v.residual)
	for j, r := range v.centred {
		if !v.block.Has(j) && r != 0 {
			sum += r * r / (2 * v.convexity(j))
		}
	}
	return sum
}

// convexity returns the least curvature of a variable outside the block.
func (v *Prover) convexity(j int) float64 { return max(v.Penalty(j), v.Square[j]/conditionLimit) }

// dualMetric is the quadratic form of the bound, as a step.Metric.
type dualMetric Prover

func (m *dualMetric) Solve(dst, r []float64) {
	m.Recentre(m.centred, r)
	for j, c := range m.centred {
		dst[j] = c / ((*Prover)(m).convexity(j) + 1e-100)
	}
	m.block.Solve(dst, m.centred)
	m.Uncentre(dst)
}
