package precond

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/team"
	"github.com/asmop-go/asmop/internal/vec"
)

const (
	// maxFactor and maxElements cap the workspace at about 100 MB.
	maxFactor   = 2048
	maxElements = 1 << 24
	// ridge, relative to the diagonal, covers float32 rounding in the factor.
	ridge = 2e-5
)

// A sketch is P's third layer: SᵀS plus a diagonal, on the columns that carry
// curvature, where the rows of S are drawn by theirs.
//
// A tall sketch has several rows per column and factorises SᵀS itself. Where that
// is too slow, a flat one has a few hundred rows and factorises SSᵀ, for Woodbury's
// identity; it removes the strongest correlations only.
type sketch struct {
	*Metric
	factor *factor
	tall   bool
	cycles float64 // estimated time of a build
	ready  bool

	room    int // rows that fit
	s       []float32
	rows    int
	stride  int
	columns []int     // the variables in the sketch
	scale   []float64 // of each variable; zero for those left out
	shift   []float64 // the diagonal added to the factorised matrix

	// damping is the share of each column's variance that a flat sketch keeps
	// on the diagonal, for the directions that its rows miss.
	damping float64

	transposer team.Job
	slab       []float32 // some rows of a tall sketch, transposed
	slabFirst  int

	packed, short []float64 // vectors over the columns, and over the rows
	positions     []int
}

// newSketch chooses the kind of sketch from a model of their costs in cycles. It
// returns nil if neither pays.
func newSketch(m *Metric) *sketch {
	if len(block.Tables) == 0 {
		return nil // the program does not link the kernels
	}
	s := &sketch{Metric: m, damping: 0.02}
	n := 0
	for j := range m.variance {
		if s.carries(j, 0.01) {
			n++
		}
	}
	pass, total := m.passCycles(true), int(min(m.problem.TotalRows(), maxElements))
	cost := func(rows, size, depth int) float64 {
		return 4*float64(rows)*float64(n) + float64(size)*float64(size)*(float64(depth)/48+float64(size)/48+4)
	}
	s.room = min(total, max(4*n, 1024), maxElements/strideFor(n))
	s.cycles = cost(s.room, n, s.room)
	capacity := n
	if s.tall = n <= maxFactor && s.cycles < 25*pass+2e7; !s.tall {
		// Solving reads a flat sketch twice, which must cost far less than a pass.
		s.room = min(total, 512, int(pass/float64(n+1))) &^ (block.Group - 1)
		s.room = min(s.room, maxElements/strideFor(n))
		s.cycles, capacity = cost(s.room, s.room, n), s.room
	}
	if n < 2 || !s.tall && s.room < 32 {
		return nil
	}
	s.factor = newFactor(capacity, m.threads)
	s.s = vec.Aligned32(roundUp(s.room, block.Group) * strideFor(n))
	s.columns, s.scale = make([]int, 0, n), make([]float64, len(m.variance))
	s.shift, s.packed = make([]float64, roundUp(capacity, block.Group)), vec.Aligned(strideFor(n))
	if s.tall {
		s.slab, s.transposer.Do = vec.Aligned32(roundUp(n, block.Group)*strideFor(slab)), s.transpose
	} else {
		s.short, s.positions = make([]float64, len(s.shift)), make([]int, len(s.shift))
	}
	return s
}

// carries reports whether column j's curvature matters beside its penalty.
func (s *sketch) carries(j int, share float64) bool { return s.variance[j] > share*s.penalty[j] }

// build draws and factorises the sketch. The first steps are easy, so the first
// build waits unless it is cheap.
func (s *sketch) build(first bool) {
	s.ready = false
	if first && s.cycles > 2*s.passCycles(false) {
		return
	}
	s.columns = s.columns[:0]
	for j := range s.variance {
		if s.carries(j, 0.1) && len(s.columns) < cap(s.columns) {
			s.columns = append(s.columns, j)
		}
	}
	s.stride = strideFor(len(s.columns))
	switch {
	case len(s.columns) < 2:
	case s.tall:
		s.ready = s.buildTall()
	default:
		s.ready = s.buildFlat()
	}
}

// draw fills S, with each column scaled by the diagonal that keeps the given
// share of its variance. It returns the share of all curvature that S holds.
func (s *sketch) draw(kept float64) (share float64) {
	p, scaled := s.problem, s.scratch[1]
	clear(s.scale)
	for _, j := range s.columns {
		s.scale[j] = 1 / math.Sqrt(kept*s.variance[j]+s.penalty[j])
	}
	s.rows = 0
	total := floats.Sum(s.weights)
	for i, left := 0, total; i < len(s.sources); i++ {
		t, weight := &p.Terms[i], s.weights[i]
		room := int(math.Round(float64(s.room-s.rows) * min(1, weight/left)))
		if int64(s.room) >= p.TotalRows() {
			room = t.Rows
		}
		floats.ScaleTo(scaled, math.Sqrt(weight), s.scale)
		rows, part := s.sources[i].HessianSketch(s.s[s.rows*s.stride:][:room*s.stride], s.stride, s.centre, scaled, p.Here.X, t.Sample.Batch())
		s.rows, share, left = s.rows+rows, share+part*weight/total, left-weight
	}
	p.Read += int64(s.rows)
	return share
}

func (s *sketch) buildTall() bool {
	s.draw(1)
	f := s.factor
	f.reset(len(s.columns))
	for s.slabFirst = 0; s.slabFirst < s.rows; s.slabFirst += slab {
		s.transposer.Run((f.size+band-1)/band, s.threads)
		f.add(s.slab, strideFor(slab), min(slab, s.rows-s.slabFirst))
	}
	vec.Fill(s.shift, 1)
	for k, j := range s.columns {
		// The sketch can miss a rare column's rows, but the exact diagonal cannot.
		unit := s.scale[j] * s.scale[j]
		s.shift[k] = unit*s.penalty[j] + max(0, 0.8*unit*s.variance[j]-f.diagonal(k)) + ridge*max(1, f.diagonal(k))
	}
	return s.factorise()
}

// transpose copies one band of the columns of the slab's rows.
func (s *sketch) transpose(part int) {
	first, end := part*band, min((part+1)*band, s.factor.size)
	rows, stride := min(slab, s.rows-s.slabFirst), strideFor(slab)
	for k := first; k < end; k += block.Group {
		a, b, c, d := s.slab[k*stride:][:rows], s.slab[(k+1)*stride:][:rows], s.slab[(k+2)*stride:][:rows], s.slab[(k+3)*stride:][:rows]
		in := s.s[s.slabFirst*s.stride+k:]
		for r := range a {
			v := in[r*s.stride:][:4]
			a[r], b[r], c[r], d[r] = v[0], v[1], v[2], v[3]
		}
	}
	for k := first; k < end; k++ {
		clear(s.slab[k*stride:][rows:slab])
	}
}

// buildFlat factorises I + SSᵀ. Its last pivots, less 1, measure what a row holds
// that the others miss. The damping is right when that is about 1: when the
// diagonal stands in for those directions.
func (s *sketch) buildFlat() bool {
	f := s.factor
	for range 2 {
		if s.damping > 0.5 {
			return false // the columns are hardly correlated
		}
		share := s.draw(s.damping)
		f.reset(max(1, s.rows))
		clear(s.s[s.rows*s.stride : f.size*s.stride])
		f.add(s.s, s.stride, len(s.columns))
		trace := 0.0
		for r := range f.size {
			trace += f.diagonal(r)
			s.positions[r] = r * s.stride
		}
		vec.Fill(s.shift, 1+ridge/10*trace) // so that P stays positive definite
		if !s.factorise() {
			return false
		}
		missed, from := 0.0, s.rows*3/4
		for r := from; r < s.rows; r++ {
			missed += (f.at(r, r)*f.at(r, r) - s.shift[r]) / float64(s.rows-from)
		}
		before := s.damping
		if s.damping = max(1e-4, before*missed*(1-share)); s.damping > before/3 && s.damping < 3*before {
			break
		}
	}
	return true
}

// factorise reports whether the factor is usable.
func (s *sketch) factorise() bool {
	f := s.factor
	f.factorise(s.shift)
	for i := range f.size {
		if !vec.Finite(f.at(i, i)) {
			return false
		}
	}
	return true
}

// solve overwrites dst on the sketch's columns with their part of P⁻¹r.
func (s *sketch) solve(dst, r []float64) {
	if !s.ready {
		return
	}
	f := s.factor
	clear(s.packed)
	for k, j := range s.columns {
		s.packed[k] = s.scale[j] * r[j]
	}
	if s.tall {
		f.solve(s.packed[:f.size])
	} else { // (I + SᵀS)⁻¹ = I − Sᵀ(I + SSᵀ)⁻¹S
		short := s.short[:f.size]
		s.apply(f.tier.F32.Dot)
		f.solve(short)
		floats.Scale(-1, short)
		s.apply(f.tier.F32.Axpy)
	}
	for k, j := range s.columns {
		dst[j] = s.scale[j] * s.packed[k]
	}
}

// apply runs a row kernel on S, a group at a time so that it can be preempted.
func (s *sketch) apply(kernel block.Dense[float32]) {
	for r := 0; r < s.factor.size; r += block.Group {
		s.applyGroup(kernel, r)
	}
}

//go:noinline
func (s *sketch) applyGroup(kernel block.Dense[float32], r int) {
	kernel(s.short[r:], s.s, s.positions[r:r+block.Group], nil, s.packed[:len(s.columns)])
}
