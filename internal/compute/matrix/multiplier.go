package matrix

import (
	"math"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

const (
	// productRows is the number of rows in a Multiplier's call of a kernel.
	productRows = 64
	// aheadBytes is how far ahead a Multiplier prefetches: enough to cover memory's latency.
	aheadBytes = 4 << 10
)

// A Multiplier multiplies a matrix's rows by vectors. It holds scratch, so each goroutine needs its own.
type Multiplier struct {
	matrix  *Matrix
	kernels Kernels
	rows    Block
	ahead   int // the distance of the prefetches, in rows; 0 for none
	// window holds the positions of a block's rows, and of those that follow for prefetching. pattern
	// stands in for it where rows are evenly spaced: it holds their positions relative to the first.
	window, pattern [2 * productRows]int
	regular         bool
	perRow          [productRows]float64
}

// Multiplier returns a new Multiplier of the matrix, on the active tier.
func (m *Matrix) Multiplier() *Multiplier {
	p := &Multiplier{}
	p.Bind(m, m.Bind(block.Active()))
	return p
}

// Bind makes p a Multiplier of a matrix with the given kernels.
func (p *Multiplier) Bind(m *Matrix, kernels Kernels) {
	p.matrix = m
	p.kernels = kernels
	p.ahead = 0
	if !m.LikelyCached() {
		p.ahead = min(productRows, block.Group+aheadBytes/max(1, m.RowBytes()))
	}
	p.regular = m.Consecutive() && !m.Sparse()
	if p.regular {
		for i := range p.pattern {
			p.pattern[i] = i * m.stride
		}
	}
}

// Use makes p a Multiplier of another view of the same storage.
func (p *Multiplier) Use(view *Matrix) {
	if view != p.matrix {
		p.Bind(view, p.kernels)
	}
}

// MulVec sets dst[i] to the product of row first+i and w, which dst must not overlap. If a mapped
// file fails, they are NaN.
func (p *Multiplier) MulVec(dst []float64, first int, w []float64) {
	if len(p.matrix.view.Files) == 0 { // the guard's calls would add a tenth to a product of a few rows
		p.mulVec(dst, first, w)
		return
	}
	ok := p.matrix.Guard(func() { p.mulVec(dst, first, w) })
	if !ok {
		vec.Fill(dst, math.NaN())
	}
}

func (p *Multiplier) mulVec(dst []float64, first int, w []float64) {
	for len(dst) > 0 {
		n := min(productRows, len(dst))
		p.selectRows(first, n)
		if n == len(p.rows.Positions) {
			p.kernels.Dot(dst, &p.rows, w)
		} else {
			p.kernels.Dot(p.perRow[:], &p.rows, w)
			copy(dst, p.perRow[:])
		}
		dst = dst[n:]
		first += n
	}
}

// AddRows adds scale·factors[i·step] times row i to dst, for every row. dst must not overlap
// factors. If a mapped file fails, dst is NaN.
func (p *Multiplier) AddRows(dst []float64, scale float64, factors []float64, step int) {
	ok := p.matrix.Guard(func() {
		for first := 0; first < p.matrix.rows; first += productRows {
			n := min(productRows, p.matrix.rows-first)
			p.selectRows(first, n)
			p.rows.WhileSumming = p.rows.WhileScoring
			for r := range p.perRow[:n] {
				p.perRow[r] = scale * factors[(first+r)*step]
			}
			clear(p.perRow[n:])
			p.kernels.Axpy(p.perRow[:], &p.rows, dst)
		}
	})
	if !ok {
		vec.Fill(dst, math.NaN())
	}
}

// selectRows sets p.rows to n rows from first on, rounded up to whole groups. Past the matrix's
// end its last row repeats.
func (p *Multiplier) selectRows(first, n int) {
	n = (n + block.Group - 1) &^ (block.Group - 1)
	var window []int
	if p.regular && first+n <= p.matrix.rows {
		p.rows.Base = p.matrix.Position(first)
		window = p.pattern[:] // it may reach past the last row, but only for prefetches, which cannot fault
	} else {
		p.rows.Base = 0
		window = p.window[:n+p.ahead]
		known := min(len(window), p.matrix.rows-first)
		p.matrix.Positions(window[:known], first)
		for i := known; i < len(window); i++ {
			window[i] = window[known-1]
		}
	}
	p.rows.Positions = window[:n]
	p.rows.WhileScoring, p.rows.WhileSumming = nil, nil
	if p.ahead > 0 {
		p.rows.WhileScoring = window[p.ahead:]
	}
}
