package precond

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/hint"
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
	Square, Penalty []float64

	problem         *problem.Problem
	sources         []hint.Source
	scratch         [3][]float64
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
		m.sources = append(m.sources, s)
	}
	t := vec.Table(6, p.Vars)
	m.Centre, m.Square, m.Penalty, m.scratch = t[0], t[1], t[2], [3][]float64(t[3:])
	return m
}

// Measure takes the moments at the current point, with floor added to every row's curvature.
func (m *Moments) Measure(shares []float64, floor float64) {
	clear(m.Square)
	clear(m.Penalty)
	m.measure(shares, floor, m.scratch[1], m.scratch[2])
}

// MeasureCentre takes only Total and Centre, which is quicker.
func (m *Moments) MeasureCentre(shares []float64) { m.measure(shares, 0, nil, nil) }

func (m *Moments) measure(shares []float64, floor float64, diagonal, penalty []float64) {
	p, intercept := m.problem, m.scratch[0]
	clear(m.Centre)
	m.floor = floor
	bytes, rows := 0.0, 0.0
	for i, share := range shares {
		if share == 0 {
			continue
		}
		t := &p.Terms[i]
		bytes += float64(t.Rows) * float64(m.sources[i].Moments(diagonal, intercept, penalty, p.Here.X, t.Sample.Batch(), floor))
		p.Read, rows = p.Read+int64(t.Sample.Size()), rows+float64(t.Rows)
		if floats.AddScaled(m.Centre, share, intercept); diagonal != nil {
			floats.AddScaled(m.Square, share, diagonal)
			floats.AddScaled(m.Penalty, share, penalty)
		}
	}
	last := p.Vars - 1
	if m.rowBytes, m.Total, m.Centre[last] = bytes/rows, m.Centre[last], 0; m.Total > 1e-300 {
		floats.Scale(1/m.Total, m.Centre)
	}
}

// Recentre sets dst to a gradient as it is once the intercept is eliminated, but for the
// intercept's own element.
func (m *Moments) Recentre(dst, r []float64) { floats.AddScaledTo(dst, r, -r[len(r)-1], m.Centre) }

// Uncentre turns a step on the centred columns into one on the columns as they are.
func (m *Moments) Uncentre(d []float64) { d[len(d)-1] -= floats.Dot(m.Centre, d) }
