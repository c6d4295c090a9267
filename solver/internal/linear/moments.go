package linear

import (
	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// moments are the centre and the diagonal of a weighted sum of the objectives' Hessians.
type moments struct {
	*Model
	// totals are the curvature of each output's intercept, and centre the columns' means by
	// that output's curvature. Both are zero without an intercept.
	totals, centre []float64
	// square is the diagonal less the penalty, before centring. It is nil if it is not wanted.
	square []float64
}

func newMoments(m *Model, withSquares bool) moments {
	s := moments{Model: m, totals: make([]float64, m.outputs), centre: vec.Aligned(m.Vars)}
	if withSquares {
		s.square = vec.Aligned(m.Vars)
	}
	return s
}

// measure takes the moments at the current point, with floor added to every row's curvature. Of an
// objective that has several times enough rows, it reads only a share.
func (m *moments) measure(shares []float64, rows *subset, floor, enough float64) {
	intercept, diagonal := m.Scratch[0], m.Scratch[1][:len(m.square)]
	if m.square == nil {
		diagonal = nil
	}
	begun := false
	for i, share := range shares {
		if share == 0 {
			continue
		}
		batch, count := rows.of(&m.Terms[i])
		share *= rows.share(&m.Terms[i], count)
		stride := max(1, int(float64(count)/enough))
		m.Read += int64(m.sources[i].Moments(diagonal, intercept, m.Here.X, batch, floor, stride))
		m.Sweep.Accumulate(m.centre, begun, share, intercept)
		if diagonal != nil {
			m.Sweep.Accumulate(m.square, begun, share, diagonal)
		}
		m.Sweep.Run()
		begun = true
	}
	for k := range m.totals {
		centre := m.block(m.centre, k)
		m.totals[k] = centre[m.width-1]
		centre[m.width-1] = 0
		if m.totals[k] > vec.Tiny {
			m.Sweep.Add(1/m.totals[k], centre).Store(centre).Run()
		}
	}
}

// recentre sets dst to a gradient as it is once the intercepts are eliminated, but for the
// intercepts' own elements. It may leave its work in the sweep, for more on whole vectors to follow.
func (m *moments) recentre(dst, r []float64) *sweep.Sweep {
	for k := range m.outputs {
		own := m.block(r, k)
		m.Sweep.Add(1, own).Add(-own[m.width-1], m.block(m.centre, k)).Store(m.block(dst, k))
		if m.outputs > 1 {
			m.Sweep.Run()
		}
	}
	return m.Sweep
}

// uncentre turns a step on the centred columns into one on the columns as they are. It runs
// what the sweep holds first.
func (m *moments) uncentre(d []float64) {
	if m.outputs > 1 {
		m.Sweep.Run()
	}
	for k := range m.outputs {
		own := m.block(d, k)
		shift := m.Sweep.Inner(m.block(m.centre, k), own)
		own[m.width-1] -= shift
	}
}
