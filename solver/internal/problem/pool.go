package problem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
)

// Under a pooled share T, term i is T·Σ sⱼfⱼ + (1 − T)·Wᵢ(fᵢ − rᵢ). The first part is the same in
// all terms, and is made of the values, gradients and products that the second needs anyway.

// mostPoolParts bounds the vectors in which threads add up the terms that have no slot.
const mostPoolParts = 8

// A pool adds up the objectives' vectors.
type pool struct {
	share float64 // T
	// For each part of a round: the vector of a term without a slot, and the sum of those.
	vectors, sums [][]float64
	begun         [mostPoolParts]bool
}

// initPool gives the terms their shares, which are those of their rows if sizes is nil.
func (p *Problem) initPool(share float64, sizes []float64) {
	if p.pool.share = share; share == 0 {
		return
	}
	p.pool.vectors, p.pool.sums = vec.Table(mostPoolParts, p.Vars), vec.Table(mostPoolParts, p.Vars)
	total, quasiNewton := vec.Sum(sizes), p.QuasiNewton()
	for i := range p.Terms {
		t := &p.Terms[i]
		if t.Weight, t.Pooled = (1-share)*t.Weight, share*float64(t.Rows)/float64(p.totalRows); sizes != nil {
			t.Pooled = share * sizes[i] / total
		}
		if quasiNewton { // a secant model is of a whole term, pooled part included
			t.Hessian = nil
		}
	}
}

// Pooled reports whether the terms have a pooled part.
func (p *Problem) Pooled() bool { return p.pool.share > 0 }

// Mass returns the sum of the objectives' factors in term i.
func (p *Problem) Mass(i int) float64 { return p.Terms[i].Weight + p.pool.share }

// Size returns what the rounding of term i at the current point is relative to.
func (p *Problem) Size(i int) float64 {
	return p.Terms[i].Weight*math.Abs(p.Here.Plain[i]) + math.Abs(p.Here.pooled)
}

// Multiplied returns the terms whose rows a product reads.
func (p *Problem) Multiplied() []int {
	if p.Pooled() && !p.QuasiNewton() {
		return p.all
	}
	return p.Working
}

// add takes in the vector of a term without a slot.
func (l *pool) add(part int, t *Term) {
	if l.begun[part] {
		floats.AddScaled(l.sums[part], t.Pooled, l.vectors[part])
	} else {
		floats.ScaleTo(l.sums[part], t.Pooled, l.vectors[part])
	}
	l.begun[part] = true
}

// mix turns the slots' vectors from those of the objectives into those of the terms.
func (p *Problem) mix(vectors [][]float64) {
	l, w := &p.pool, p.Sweep
	for part, begun := range l.begun {
		if begun {
			w.Add(1, l.sums[part])
		}
	}
	for slot, i := range p.Working {
		w.Add(p.Terms[i].Pooled, vectors[slot])
	}
	w.Store(l.sums[0])
	for slot, i := range p.Working {
		w.Add(p.Terms[i].Weight, vectors[slot]).Add(1, l.sums[0]).Store(vectors[slot])
	}
	w.Run()
}

// mixValues adds the pooled part to a point's values.
func (p *Problem) mixValues(at *Point) {
	at.pooled = 0
	for i, plain := range at.Plain {
		at.pooled += p.Terms[i].Pooled * plain
	}
	floats.AddConst(at.pooled, at.Values)
	floats.AddConst(at.pooled, at.Working)
}
