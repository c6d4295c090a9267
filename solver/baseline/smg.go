// Package baseline has the two methods that the ASMOP paper compares with, for
// solver.Settings.Method. They share ASMOP's objectives, budgets and results, and
// allocate nothing per iteration. Like the paper preset, they seek any
// Pareto-critical point, start at 0.1 and have its default budget.
//
// The ASMOP paper gives no settings for either, and these versions are not taken
// from the full text of the methods' own papers. docs/paper.md says what they rest on.
package baseline

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// firstShare is the share of an objective's rows in its first sample.
const firstShare = 0.01

// SMGSettings adjusts [SMG]. The zero value has the defaults.
type SMGSettings struct {
	// Step is the first step size. Zero means 0.3.
	Step float64
}

// SMG returns Liu and Vicente's stochastic multi-gradient method. It steps against
// the shortest convex combination of the samples' gradients, with no test. The step
// size halves every 400 iterations, and samples grow by 1% an iteration up to a third
// of the rows, so it ends only on a budget.
func SMG(s SMGSettings) solver.Method {
	return solver.Method(problem.NewMethod(func(p *problem.Problem) (problem.Iterator, error) {
		m := &smg{Problem: p, measure: problem.NewMeasure(p), step: cmp.Or(s.Step, 0.3), next: make([]float64, p.Vars)}
		m.drawFor(0)
		return m, checkPositive("SMG's Step", m.step)
	}))
}

func checkPositive(name string, v float64) error {
	if !(v > 0) || !vec.Finite(v) {
		return fmt.Errorf("%s is %v; it must be positive and finite", name, v)
	}
	return nil
}

type smg struct {
	*problem.Problem
	measure *problem.Measure
	step    float64
	next    []float64
}

func (m *smg) Radius() float64 { return m.step }

func (m *smg) Iterate(k int) bool {
	m.measure.Omega()
	m.MoveTo(floats.AddScaledTo(m.next, m.Here.X, -m.step, m.measure.Shortest))
	if (k+1)%400 == 0 {
		m.step /= 2
	}
	m.drawFor(k + 1)
	return true
}

func (m *smg) drawFor(k int) {
	m.DrawShare(min(1.0/3, firstShare*math.Pow(1.01, float64(k))))
}
