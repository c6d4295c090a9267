package problem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Under a pooled share T, term i is T·Σ sⱼfⱼ + (1 − T)·Wᵢ(fᵢ − rᵢ). The first part is the same in
// all terms, and is made of the values and gradients that the second needs anyway.

// initPool gives the terms their shares, which are those of their rows if sizes is nil.
func (p *Problem) initPool(share float64, sizes []float64) {
	p.pooledShare = share
	total := vec.Sum(sizes)
	for i := range p.Terms {
		t := &p.Terms[i]
		t.Weight *= 1 - share
		t.Pooled = share * float64(t.Rows) / float64(p.totalRows)
		if sizes != nil {
			t.Pooled = share * sizes[i] / total
		}
	}
}

// AddLeastWeight adds a pooled part, which has every objective and is at most a share of size at the
// current point. An objective that is not the largest then still has a say in the steps.
func (p *Problem) AddLeastWeight(share, size float64) {
	for i := range p.Terms {
		t := &p.Terms[i]
		part := share / float64(len(p.Terms)) * min(t.Weight, size/(math.Abs(p.Here.Plain[i])+vec.Tiny))
		t.Pooled += part
		p.pooledShare += part
	}
}

// Pooled reports whether the terms have a pooled part.
func (p *Problem) Pooled() bool { return p.pooledShare > 0 }

// Mass returns the sum of the objectives' factors in term i.
func (p *Problem) Mass(i int) float64 { return p.Terms[i].Weight + p.pooledShare }

// Size returns what the rounding of term i at the current point is relative to.
func (p *Problem) Size(i int) float64 {
	return p.Terms[i].Weight*math.Abs(p.Here.Plain[i]) + math.Abs(p.Here.pooled)
}

// mix turns the slots' vectors from those of the objectives into those of the terms. The sweep
// holds the pooled part of the terms without a slot.
func (p *Problem) mix(vectors [][]float64) {
	pooled := p.round.vectors[0]
	for slot, i := range p.Working {
		p.Sweep.Add(p.Terms[i].Pooled, vectors[slot])
	}
	p.Sweep.Store(pooled)
	for slot, i := range p.Working {
		p.Sweep.Add(p.Terms[i].Weight, vectors[slot]).Add(1, pooled).Store(vectors[slot])
	}
	p.Sweep.Run()
}

// mixValues sets a point's terms from its plain values.
func (p *Problem) mixValues(at *Point) {
	at.pooled = 0
	for i, plain := range at.Plain {
		at.pooled += p.Terms[i].Pooled * plain
		at.Values[i] = p.Terms[i].Weight * (plain - p.Terms[i].Offset)
	}
	floats.AddConst(at.pooled, at.Values)
	for slot, i := range p.Working {
		at.Working[slot] = at.Values[i]
	}
}
