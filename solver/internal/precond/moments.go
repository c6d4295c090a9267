package precond

import (
	"github.com/asmop-go/asmop/internal/hint"
	"github.com/asmop-go/asmop/internal/sweep"
	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// Moments are the centre and the diagonal of a weighted sum of the objectives' Hessians.
type Moments struct {
	// Total is the intercept's curvature, and Centre the columns' means by curvature.
	// Both are zero without an intercept.
	Total  float64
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
		m.sources, m.traits = append(m.sources, s), append(m.traits, traits)
	}
	m.Centre, m.Square = vec.Aligned(p.Vars), vec.Aligned(p.Vars)
	return m
}

// Penalty returns the penalty's part of the Hessian's diagonal.
func (m *Moments) Penalty(j int) float64 {
	if j == len(m.Centre)-1 && m.traits[0].Intercept {
		return 0
	}
	return m.lambda
}

// Measure takes the moments at the current point, with floor added to every row's curvature.
func (m *Moments) Measure(shares []float64, floor float64) {
	m.measure(shares, floor, m.problem.Scratch[1])
}

// MeasureCentre takes only Total and Centre, which is quicker.
func (m *Moments) MeasureCentre(shares []float64) { m.measure(shares, 0, nil) }

func (m *Moments) measure(shares []float64, floor float64, diagonal []float64) {
	p, intercept, last := m.problem, m.problem.Scratch[0], len(m.Centre)-1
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
	if m.rowBytes, m.Total, m.Centre[last] = bytes/rows, m.Centre[last], 0; m.Total > 1e-300 {
		p.Sweep.Add(1/m.Total, m.Centre).Store(m.Centre).Run()
	}
}

// Recentre sets dst to a gradient as it is once the intercept is eliminated, but for the
// intercept's own element.
func (m *Moments) Recentre(dst, r []float64) { m.recentre(dst, r).Run() }

func (m *Moments) recentre(dst, r []float64) *sweep.Sweep {
	return m.problem.Sweep.Add(1, r).Add(-r[len(r)-1], m.Centre).Store(dst)
}

// Uncentre turns a step on the centred columns into one on the columns as they are. It runs
// what the problem's sweep holds first.
func (m *Moments) Uncentre(d []float64) {
	shift := m.problem.Sweep.Inner(m.Centre, d)
	d[len(d)-1] -= shift
}
