package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
)

// This file says why a run has no minimum, or cannot show one.

// separatedRows returns the number of rows that some direction classifies ever better while it
// harms no row, or 0 if it finds no such direction. The current point must be near the infimum.
//
// Mostly one coefficient is such a direction. Otherwise, the separated rows are saturated, and the
// direction changes no other row's score. So it is in the null space of the others' factor. The
// candidates are the parts in that space of the point itself and of its latest step.
func (v *prover) separatedRows() int {
	if rows := v.separatedByOneColumn(); rows > 0 {
		return rows
	}
	for i := range v.shares {
		v.shares[i] = float64(v.Terms[i].Rows) // every row counts the same
	}
	latest := floats.SubTo(v.residual, v.Here.X, v.Trial.X)
	if v.Here.Phi() > v.Trial.Phi() { // the trial point is the later one
		floats.Scale(-1, latest)
	}
	// The steps have saturated the rows of the largest terms. Those of others may lag.
	for _, saturatedSlope := range [...]float64{1e-6, 1e-3} {
		if !v.build(weighting{shares: v.shares, cutoff: saturatedSlope * v.rowScale, stride: 1}) {
			return 0
		}
		for _, candidate := range [...][]float64{v.Here.X, latest} {
			clear(v.step)
			for _, slot := range v.dependent {
				floats.AddScaled(v.step, v.coordinate(candidate, slot), v.cancelling(slot))
			}
			if rows := v.helpedAlone(v.step); rows > 0 {
				return rows
			}
		}
	}
	return 0
}

// separatedByOneColumn is separatedRows for the steps of a single coefficient, as when no row of
// some level has some class.
func (v *prover) separatedByOneColumn() (rows int) {
	// For each output and column: the rows that a rise of the coefficient helps, and that it harms.
	helped := make([]int, v.outputs*len(v.list))
	harmed := make([]int, len(helped))
	for v.start(nil, 1); v.next(); {
		for at := range helped {
			output, k := at/len(v.list), at%len(v.list)
			for row, cell := range v.cells(k) {
				cell += v.centre[k]
				if cell == 0 || v.table.Weights()[row] == 0 {
					continue
				}
				gain := cell * v.side(row, output)
				if gain >= 0 {
					helped[at]++
				}
				if gain <= 0 {
					harmed[at]++
				}
			}
		}
	}
	for at := range helped {
		absent := v.isAbsent((at/len(v.list)+1)*v.width - 1)
		if min(helped[at], harmed[at]) == 0 && !absent && !v.Interrupted() {
			rows = max(rows, helped[at], harmed[at])
		}
	}
	return rows
}

// coordinate returns a slot's element of the step that addStep would turn into d.
func (v *prover) coordinate(d []float64, slot int) float64 {
	n := len(v.list)
	difference := func(slot int) float64 {
		if v.outputs > 1 {
			return d[v.variable(slot)] - d[v.list[slot%n]]
		}
		return d[v.variable(slot)]
	}
	element := difference(slot)
	for k := 1; k < n && slot%n == 0; k++ { // the intercept of the centred columns
		element += v.centre[k] * difference(slot+k)
	}
	return element
}

// helpedAlone returns the number of rows whose loss a step lowers for ever, or 0 if it raises any.
func (v *prover) helpedAlone(d []float64) (rows int) {
	const (
		tie  = 1e-12 // of the terms: the direction is itself computed
		sure = 1e6   // times that, a gain that is surely one
	)
	noise := tie * v.termSize(d)
	for v.start(nil, 1); v.next(); {
		v.scoreChanges(v.changes, d)
		for row, weight := range v.table.Weights()[:v.count] {
			helped := false
			for k := 0; k < v.outputs && weight > 0; k++ {
				gain := v.margin(v.changes, row, k)
				if !v.saturates(row) { // any change may harm a row without a margin
					gain = -math.Abs(v.changes[0][row])
				}
				if gain < -noise*v.excess[row] {
					return 0
				}
				helped = helped || gain > sure*noise*v.excess[row] && v.table.Curvatures(k)[row] != 0
			}
			if helped {
				rows++
			}
		}
	}
	if v.Interrupted() {
		return 0
	}
	return rows
}

// blame returns the advice for a run whose latest bound is not tight, and the variables at fault,
// the worst first. harmless is the error of a score that would not matter.
func (v *prover) blame(b bound, harmless float64) (advice string, variables []int) {
	const nearlyDependent = 1e-6 // the independence from which Newton steps lose half their digits
	parts := v.step
	switch {
	case v.outliers && (b.masked || b.far || v.independence > nearlyDependent):
		advice = "Some cells are so large that they hide the other rows; correct or cap them"
		v.findOutliers(parts)
	case vec.Epsilon*v.termSize(v.Here.X) > harmless:
		advice = "Large terms cancel in the scores; centre columns that lie far from 0, and replace nearly equal ones by their differences"
		copy(parts, v.Here.X)
	case v.independence <= nearlyDependent:
		advice = "Some columns are nearly a combination of others; replace them by their differences, or leave one out"
		copy(parts, v.cancelling(v.weakest))
	case v.l1 != nil:
		return "A larger L1 penalty or λ, or columns in like units, would determine the coefficients better", nil
	default:
		return "A larger λ would determine the coefficients better", nil
	}
	return advice, v.largestParts(parts)
}

// findOutliers sets dst, for each column, to the size of its largest outlying cell, or else to 0.
func (v *prover) findOutliers(dst []float64) {
	clear(dst)
	for v.start(simplex.Uniform(len(v.Terms)), 1); v.next(); {
		for k, j := range v.list {
			if largest := floats.Norm(v.cells(k), math.Inf(1)); largest > outlying*v.typical[k] {
				dst[j] = 1 / (v.typical[k] + math.Abs(v.centre[k])) // so that all count alike
			}
		}
	}
}

// largestParts returns the variables, other than intercepts, that add notably to the scores of a step.
func (v *prover) largestParts(d []float64) (variables []int) {
	const notable = 1e-3 // of the largest part
	sizes := make([]float64, len(d))
	for output := range v.outputs {
		for k, j := range v.list {
			if !v.isIntercept(k) {
				j += output * v.width
				sizes[j] = math.Abs(d[j]) * (v.typical[k] + math.Abs(v.centre[k]))
			}
		}
	}
	largest := floats.Max(sizes)
	for j, size := range sizes {
		if size > notable*largest {
			variables = append(variables, j)
		}
	}
	vec.SelectLargest(variables, sizes, len(variables))
	return variables
}
