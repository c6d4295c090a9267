package precond

import (
	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/sweep"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// Moments are the centre and the diagonal of a weighted sum of the objectives' Hessians.
type Moments struct {
	// Totals are the curvature of each output's intercept, and Centre the columns' means by
	// that output's curvature. Both are zero without an intercept.
	Totals []float64
	// Width is the number of variables of one output.
	Width  int
	Centre []float64
	// Square is the diagonal less the penalty, before centring.
	Square []float64

	problem         *problem.Problem
	sources         []hint.Source
	traits          []hint.Traits
	lambda          float64 // the penalty under the latest shares
	rowBytes, floor float64
}

// NewMoments returns nil unless every objective offers its curvature.
func NewMoments(p *problem.Problem) *Moments {
	m := &Moments{problem: p}
	for i := range p.Terms {
		s, _ := hint.Of(p.Terms[i].Objective)
		if s == nil {
			return nil
		}
		traits := p.Terms[i].Traits
		if p.Terms[i].Hints == nil {
			traits = s.Traits()
		}
		if i > 0 && traits.Outputs != m.traits[0].Outputs {
			return nil
		}
		m.sources, m.traits = append(m.sources, s), append(m.traits, traits)
	}
	m.Totals, m.Width = make([]float64, m.traits[0].Outputs), p.Vars/m.traits[0].Outputs
	m.Centre, m.Square = vec.Aligned(p.Vars), vec.Aligned(p.Vars)
	return m
}

// IsIntercept reports whether a variable is one.
func (m *Moments) IsIntercept(j int) bool {
	return j >= m.Width-1 && (j+1)%m.Width == 0 && m.traits[0].Intercept
}

// Of returns an output's block of a vector.
func (m *Moments) Of(output int, v []float64) []float64 { return v[output*m.Width:][:m.Width] }

// Penalty returns the penalty's part of the Hessian's diagonal.
func (m *Moments) Penalty(j int) float64 {
	if m.IsIntercept(j) {
		return 0
	}
	return m.lambda
}

// Measure takes the moments at the current point, with floor added to every row's curvature.
func (m *Moments) Measure(shares []float64, floor float64) {
	m.measure(shares, floor, m.problem.Scratch[1])
}

// MeasureCentre takes only Totals and Centre, which is quicker.
func (m *Moments) MeasureCentre(shares []float64) { m.measure(shares, 0, nil) }

func (m *Moments) measure(shares []float64, floor float64, diagonal []float64) {
	p, intercept, last := m.problem, m.problem.Scratch[0], m.Width-1
	m.floor, m.lambda = floor, 0
	bytes, rows := 0.0, 0.0
	for i, share := range shares {
		if share == 0 {
			continue
		}
		t := &p.Terms[i]
		bytes += float64(t.Rows) * float64(m.sources[i].Moments(diagonal, intercept, p.Here.X, t.Sample.Batch(), floor))
		if p.Sweep.Accumulate(m.Centre, rows > 0, share, intercept); diagonal != nil {
			p.Sweep.Accumulate(m.Square, rows > 0, share, diagonal)
		}
		p.Sweep.Run()
		p.Read, rows, m.lambda = p.Read+int64(t.Sample.Size()), rows+float64(t.Rows), m.lambda+share*m.traits[i].Lambda
	}
	m.rowBytes = bytes / rows
	for k := range m.Totals {
		centre := m.Of(k, m.Centre)
		if m.Totals[k], centre[last] = centre[last], 0; m.Totals[k] > 1e-300 {
			p.Sweep.Add(1/m.Totals[k], centre).Store(centre).Run()
		}
	}
}

// Recentre sets dst to a gradient as it is once the intercepts are eliminated, but for the
// intercepts' own elements.
func (m *Moments) Recentre(dst, r []float64) { m.recentre(dst, r).Run() }

// recentre may leave its work in the sweep, for more on whole vectors to follow.
func (m *Moments) recentre(dst, r []float64) *sweep.Sweep {
	w := m.problem.Sweep
	for k := range m.Totals {
		own := m.Of(k, r)
		if w.Add(1, own).Add(-own[m.Width-1], m.Of(k, m.Centre)).Store(m.Of(k, dst)); len(m.Totals) > 1 {
			w.Run()
		}
	}
	return w
}

// Uncentre turns a step on the centred columns into one on the columns as they are. It runs
// what the problem's sweep holds first.
func (m *Moments) Uncentre(d []float64) {
	if len(m.Totals) > 1 {
		m.problem.Sweep.Run()
	}
	for k := range m.Totals {
		own := m.Of(k, d)
		shift := m.problem.Sweep.Inner(m.Of(k, m.Centre), own)
		own[m.Width-1] -= shift
	}
}
