package linear

import (
	"cmp"
	"math"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
)

// An Envelope stands in for an L1 penalty X‖w‖₁, so that the objectives stay smooth. It is the
// penalty's Moreau envelope around multipliers z, as in the method of multipliers. For one
// coefficient, with c = z + σw clipped to ±X, it is
//
//	cw − (c − z)²/2σ,
//
// and its slope is c. Where c is not clipped the coefficient is held: a spring of stiffness σ pulls
// it to 0. Elsewhere it is free, and the envelope is a straight line.
//
// A run minimises in rounds. Each begins at a settled point, where the held coefficients are exactly
// 0 and c = z. There the envelope equals the penalty, and c is a subgradient of it. Everywhere else
// it is less, so any lower bound under the envelope is one under the penalty.
type Envelope struct {
	*Model
	weight      float64   // X
	multipliers []float64 // z
	// diagonal is that of the Hessian at the first point, once the columns are centred on centre.
	diagonal, centre []float64
	// A coefficient's σ is stiffness × (its diagonal + least), so the columns' units do not matter.
	stiffness, least float64
	modelled
}

// AddL1 adds an L1 penalty to every objective, and returns its envelope, settled at the current point.
func (m *Model) AddL1(weight float64) *Envelope {
	const noise = 1e-12  // a variance below this share of the square is rounding
	m.startAtMeanLabel() // the springs must suit the curvature there
	equal := simplex.Uniform(len(m.Terms))
	moments := newMoments(m, true)
	moments.measure(equal, &subset{stride: 1}, saturationFloor*m.rowScale, math.Inf(1))
	e := &Envelope{
		Model:       m,
		weight:      weight,
		multipliers: vec.Aligned(m.Vars),
		diagonal:    moments.square,
		centre:      moments.centre,
		stiffness:   1,
		// A rare column has so little curvature that its spring would hold nothing back. With this much
		// more, the envelope cannot lie below the penalty by more than half the objectives' size.
		least:    max(weight*weight*float64(m.Vars)/m.roughSize(), math.Sqrt(vec.Tiny)),
		modelled: newModelled(m.Vars),
	}
	lambda := m.lambda(equal)
	for j := range m.coefficients {
		square := e.diagonal[j]
		variance := square - moments.totals[j/m.width]*e.centre[j]*e.centre[j]
		e.diagonal[j] = max(variance, noise*square) + lambda
		if w := m.Here.X[j]; w != 0 {
			e.multipliers[j] = math.Copysign(weight, w)
		}
	}
	m.l1 = e
	m.Penalty = e
	return e
}

// roughSize estimates the largest objective at the current point, from a few of its rows.
func (m *Model) roughSize() float64 {
	const enoughRows = 1000
	rows := subset{stride: 1 + int(m.TotalRows())/enoughRows}
	size := 0.0
	for i := range m.Terms {
		batch, count := rows.of(&m.Terms[i])
		size = max(size, m.Terms[i].Value(m.Here.X, batch))
		m.Read += int64(count)
	}
	return cmp.Or(size, 1)
}

// unit returns the curvature that coefficient j's spring and damping are multiples of.
func (e *Envelope) unit(j int) float64 { return e.diagonal[j] + e.least }

func (e *Envelope) sigma(j int) float64 { return e.stiffness * e.unit(j) }

// slope returns c for coefficient j at the value w.
func (e *Envelope) slope(j int, w float64) float64 { return e.clip(e.multipliers[j] + e.sigma(j)*w) }

func (e *Envelope) clip(slope float64) float64 {
	switch {
	case slope > e.weight:
		return e.weight
	case slope < -e.weight:
		return -e.weight
	}
	return slope
}

func (e *Envelope) isHeld(slope float64) bool { return math.Abs(slope) < e.weight }

// shortfall returns (c − z)²/2σ, which is how much the envelope rises when z becomes c.
func (e *Envelope) shortfall(j int, slope float64) float64 {
	change := slope - e.multipliers[j]
	return change / e.sigma(j) * change / 2
}

// Add implements problem.Penalty.
func (e *Envelope) Add(grad, x []float64) (value float64) {
	for j := range e.coefficients {
		c := e.slope(j, x[j])
		value += c*x[j] - e.shortfall(j, c)
		if grad != nil {
			grad[j] += c
		}
	}
	return value
}

// Shortfall returns about how far the envelope is below the penalty at the current point, and
// whether the point is settled.
func (e *Envelope) Shortfall() (sum float64, settled bool) {
	settled = true
	for j := range e.coefficients {
		w := e.Here.X[j]
		c := e.slope(j, w)
		sum += e.shortfall(j, c)
		settled = settled && c == e.multipliers[j] && (w == 0 || c == math.Copysign(e.weight, w))
	}
	return sum, settled
}

// Settle begins the next round at a settled point nearby, after one of so many steps.
func (e *Envelope) Settle(steps int) {
	const (
		// Stiffer springs need fewer rounds, but have sharper kinks, which take more steps.
		easySteps, easyGrowth, hardGrowth = 4, 3, 2
		mostStiffness                     = 1e6
	)
	x := e.Here.X
	for j := range e.coefficients {
		c := e.slope(j, x[j])
		e.multipliers[j] = c
		if x[j] != 0 && (e.isHeld(c) || c*x[j] < 0) {
			e.move(x, j, -x[j])
		}
	}
	e.Forget()
	growth := float64(hardGrowth)
	if steps <= easySteps {
		growth = easyGrowth
	}
	e.stiffness = min(growth*e.stiffness, mostStiffness)
}

// move adds to v's coefficient j, and lets its intercept keep the mean score as it was.
func (e *Envelope) move(v []float64, j int, change float64) {
	v[j] += change
	if e.intercept {
		v[(j/e.width+1)*e.width-1] -= e.centre[j] * change
	}
}

// residualBound returns the most that a gradient r on the coefficients can gain, for the objectives'
// sum under some shares.
//
// The slope of a coefficient at 0 may be anything up to ±X, and so takes up that much of r. What is left
// can gain ‖r‖²/2λ. It can also gain no more than r·(w − w*), where X‖w*‖₁ at the solution is at most
// the sum's present value, since no loss is negative.
func (e *Envelope) residualBound(r, shares []float64) float64 {
	mass := vec.Sum(shares)
	var squares, largest, along, value float64
	for j := range e.coefficients {
		left, w := r[j], e.Here.X[j]
		if c := e.slope(j, w); w == 0 || e.isHeld(c) {
			wanted := c - left/mass
			left = mass * (e.clip(wanted) - wanted)
		}
		squares += left * left
		along += left * w
		if math.Abs(left) > largest {
			largest = math.Abs(left)
		}
	}
	for i, share := range shares {
		value += share * math.Abs(e.Here.Plain[i])
	}
	bound := math.Abs(along) + largest*value/(mass*e.weight)
	if lambda := e.lambda(shares); lambda > 0 {
		bound = min(bound, squares/(2*lambda))
	}
	return bound
}
