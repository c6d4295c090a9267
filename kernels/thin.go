package kernels

import (
	"math"

	"github.com/asmop-go/asmop/internal/vec"
)

func (o hints) RoughHessVec(dst, v, x []float64, batch []int) (rows int) {
	o.enterProduct(dst, v, x, batch)
	defer o.busy.Store(false)
	p, w := &o.pass, multiply
	if p.thin.curvature != nil {
		if o.runCurved(0, x, batch); p.thin.choose(p) {
			w |= thinned
		}
	}
	if p.single != nil && p.single.load(&p.v) {
		w |= single
	}
	o.runCurved(w, x, batch)
	o.finish(dst, o.direction)
	return p.rows
}

// A thinning is the rows that RoughHessVec reads, with their curvature.
type thinning struct {
	positions []int
	curvature []float64 // nil if rows are so narrow that choosing costs a pass
	current   bool      // whether the rows were chosen for the recorded curvature
	worthIt   bool
}

func (t *thinning) init(m *Matrix) {
	if _, bytes := m.store.footprint(); bytes > 256 {
		most := m.rows * 3 / 4 // scattered rows are slower to read
		t.positions, t.curvature = make([]int, 0, most), vec.Aligned(vec.Pad(most+1))
	}
}

// choose keeps every row whose curvature reaches a level, and each other row with
// the probability curvature/level, raised to that level. It reports whether few
// enough remain.
func (t *thinning) choose(p *pass) bool {
	if t.current {
		return t.worthIt
	}
	t.current, t.worthIt, t.positions = true, false, t.positions[:0]
	curvature, level := p.recorded(), 0.0
	for _, c := range curvature {
		level += math.Abs(c)
	}
	// One raised row must stay small beside the curvature of the whole in any direction.
	level *= min(0.5/float64(len(curvature)), 0.1/float64(p.vars))
	most := min(cap(t.positions), len(curvature)*3/4)
	for i, c := range curvature {
		if size := math.Abs(c); size > dice(i)*level {
			if len(t.positions) == most {
				return false
			}
			t.curvature[len(t.positions)] = math.Copysign(max(size, level), c)
			t.positions = append(t.positions, p.positionOf(p.batch, i))
		}
	}
	kept := len(t.positions)
	clear(t.curvature[kept:vec.Pad(kept)])
	t.worthIt = kept > 0
	return t.worthIt
}
