package fit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver"
)

// This file finds the least L1 penalty that makes every coefficient 0.
//
// At the best constant model, some weights combine the objectives' gradients so that the intercepts'
// slopes cancel. That model stays the best for as long as the penalty is at least the steepest slope
// that the combination gives a coefficient. Mostly there is one such set of weights, and that slope
// is the answer. But where more objectives tie than the intercepts explain, as cells of a column and
// the label do, there are many. Each then gives an upper bound, and a bisection finds the least.

// zeroingL1 returns that penalty for the problem's goal, to about a percent and rounded up. It adds
// its work to a cost.
func (p *problem) zeroingL1(ctx context.Context, cost *solver.Cost) (float64, error) {
	const (
		justBelow  = 0.99  // of the upper bound; any nearer, a coefficient gains less than a fit's accuracy
		stride     = 4     // the factor between penalties, until one on the other side is found
		margin     = 1.001 // for the error of the weights and intercepts
		negligible = 1e-9  // of the first penalty; to get so low, no column can improve on a constant
	)
	_, vars := p.objectives[0].Dims()
	s := p.solver
	s.Near = 0
	s.Start = make([]float64, vars)
	equal := slices.Repeat([]float64{1 / float64(len(p.objectives))}, len(p.objectives))
	s.L1 = stride * cmp.Or(p.steepestSlope(s.Start, equal, cost), 1)
	least := negligible * s.L1

	low, high := 0.0, math.Inf(1) // low leaves a coefficient, and high leaves none
	for low < justBelow*high && high > least {
		if !vec.Finite(s.L1) {
			return 0, errors.New("none makes every coefficient 0; scale the columns down, or list the penalties to try")
		}
		solved, err := p.run(ctx, s)
		if err != nil {
			return 0, err
		}
		addWork(cost, solved.Cost)
		isFirstBound := math.IsInf(high, 1)
		if p.nonZeros(solved.X) > 0 {
			low = s.L1
		} else {
			s.Start = solved.X
			high = min(s.L1, max(least, low, margin*p.steepestSlope(solved.X, solved.Weights, cost)))
		}
		switch {
		case math.IsInf(high, 1):
			s.L1 = stride * low
		case isFirstBound:
			s.L1 = justBelow * high
		case low == 0:
			s.L1 = high / stride
		default:
			s.L1 = math.Sqrt(low) * math.Sqrt(high)
		}
	}
	return roundedUp(high), nil
}

// steepestSlope returns the largest magnitude that a coefficient's slope has at x, in a weighted sum
// of the objectives. It adds its work to a cost.
func (p *problem) steepestSlope(x, weights []float64, cost *solver.Cost) (steepest float64) {
	sum, gradient := make([]float64, len(x)), make([]float64, len(x))
	for i, f := range p.objectives {
		if weights[i] == 0 {
			continue
		}
		f.Gradient(gradient, x, nil)
		floats.AddScaled(sum, weights[i], gradient)
		cost.FEV += int64(p.sizes[i].Rows)
		cost.Passes += float64(p.sizes[i].Rows) / float64(rowsIn(p.sizes))
	}
	for _, slopes := range p.coefficientsIn(sum) {
		steepest = max(steepest, floats.Norm(slopes, math.Inf(1)))
	}
	return steepest
}

// roundedUp rounds a positive number up to the three digits that a user would type.
func roundedUp(v float64) float64 {
	halfDigit := math.Pow(10, math.Floor(math.Log10(v))-2) / 2
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v+halfDigit, 'e', 2, 64), 64) // what was just formatted parses
	return v
}
