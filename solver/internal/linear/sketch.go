package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/cholesky"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// The larger of these ridges, relative to the diagonal, covers the rounding of a float32 factor.
const float32Ridge, ridgePerColumn = 2e-5, 1e-7

// A sketch is SᵀS plus a diagonal, on the columns that carry curvature, where the rows of S are
// drawn by theirs.
//
// A tall sketch has several rows per column and factorises SᵀS itself. Where that
// is too slow, a flat one has up to a thousand rows and factorises SSᵀ, for Woodbury's
// identity; it removes the strongest correlations only.
type sketch struct {
	*sketched
	sketchPlan
	// It is drawn for the output first, and lends its correlations to the others up to end.
	first, end int
	factor     *cholesky.Factor
	drawn      bool // whether a tall sketch waits to be factorised
	ready      bool

	s       []float32        // all of a flat sketch, or one slab of a tall one
	rows    int              // in s
	buffer  hint.Destination // next, bound once
	stride  int
	chosen  []int     // the variables in the sketch
	scale   []float64 // of each variable; zero for those left out
	shift   []float64 // the diagonal added to the factorised matrix
	packed  []float64 // a vector over the chosen variables
	short   []float64 // and one over a flat sketch's rows
	offsets []int     // of a group of those rows in s

	// kept is the share of each column's variance that stays on the diagonal. A flat sketch needs
	// it for the directions that its rows miss.
	kept float64
	// unbiased multiplies a tall sketch's inverse.
	unbiased float64
}

// strideFor returns a row stride for n floats. It is an odd number of cache lines, so that rows
// do not collide in the caches.
func strideFor(n int) int {
	const line = 16
	return ((n+line-1)/line | 1) * line
}

func newSketch(owner *sketched, plan sketchPlan, first, end int) *sketch {
	const firstKept = 0.02
	s := &sketch{
		sketched:   owner,
		sketchPlan: plan,
		first:      first,
		end:        end,
		factor:     cholesky.New(owner.Tier, plan.size(), owner.Threads),
		s:          vec.Aligned32(plan.heldRows() * strideFor(plan.columns)),
		chosen:     make([]int, 0, plan.columns),
		scale:      make([]float64, owner.width),
		shift:      make([]float64, plan.size()),
		packed:     vec.Aligned(plan.columns),
		kept:       1,
	}
	s.buffer = s.next
	if !plan.tall {
		s.kept = firstKept
		s.short = make([]float64, plan.room)
		s.offsets = make([]int, block.Group)
	}
	return s
}

// build draws the sketch, and factorises a flat one.
func (s *sketch) build() {
	const matters = 0.1 // a column is in the sketch while its variance is this share of its penalty
	s.ready, s.drawn = false, false
	s.chosen = s.chosen[:0]
	for j, variance := range s.block(s.variance, s.first) {
		if variance > matters*s.penalty(s.first*s.width+j) && len(s.chosen) < cap(s.chosen) {
			s.chosen = append(s.chosen, j)
		}
	}
	if s.deferred || len(s.chosen) < 2 {
		return
	}
	s.stride = strideFor(len(s.chosen))
	vec.Populate(s.s[:s.heldRows()*s.stride])
	if s.tall {
		s.drawTall()
	} else {
		s.ready = s.buildFlat()
	}
}

// scaleFor sets the scales that give an output's columns a diagonal of 1.
func (s *sketch) scaleFor(output int) {
	for _, j := range s.chosen {
		s.scale[j] = math.Sqrt(inverseOf(s.kept*s.variance[output*s.width+j] + s.penalty(output*s.width+j)))
	}
}

// draw draws S with its columns scaled, and returns the share of all curvature that it holds.
func (s *sketch) draw() (share float64) {
	clear(s.scale)
	s.scaleFor(s.first)
	s.rows = 0
	scaled := s.Scratch[1][:s.width]
	before := s.Read
	total := vec.Sum(s.weights)
	everyRow := float64(s.room) >= s.rowsWith(s.weights)
	left, weight := total, 0.0
	for i, source := range s.sources {
		t := &s.Terms[i]
		weight += s.weights[i]
		free := s.rowsToDraw() - int(s.Read-before)
		room := int(math.Round(float64(free) * min(1, weight/left)))
		if everyRow {
			room = min(t.Rows, free)
		}
		if s.weights[i] == 0 || room == 0 { // the next term's rows stand for this one's too
			continue
		}
		floats.ScaleTo(scaled, math.Sqrt(weight), s.scale)
		held := source.Sketch(s.buffer, room, s.first, s.block(s.centre, s.first), scaled, s.Here.X, t.Sample.Batch(), saturationFloor*s.rowScale)
		share += weight / total * held
		left -= weight
		weight = 0
	}
	return share
}

// rowsToDraw returns room, or half of it where the factor is only for the next few steps.
func (s *sketch) rowsToDraw() int {
	if s.model && s.passing {
		return s.room / 2
	}
	return s.room
}

// next hands out room for up to n more rows. A tall sketch is added up a slab at a time.
func (s *sketch) next(n int) (dst []float32, rows, stride int) {
	if s.tall && s.rows == s.heldRows() {
		s.addSlab()
	}
	rows = min(n, s.heldRows()-s.rows)
	dst = s.s[s.rows*s.stride:]
	s.rows += rows
	s.Read += int64(rows)
	return dst, rows, s.stride
}

func (s *sketch) addSlab() {
	if !s.Interrupted() {
		s.factor.AddRows(s.s, s.stride, s.rows)
	}
	s.rows = 0
}

func (s *sketch) drawTall() {
	const leastDiagonal = 0.8 // of the exact one: the sketch can miss a rare column's rows
	s.factor.Reset(len(s.chosen))
	share := s.draw()
	s.addSlab()
	// A sample's inverse is too large on average, by this factor, and a step of it would overshoot.
	const mostBias = 4
	s.unbiased = 1
	if s.model {
		s.unbiased = max(1.0/mostBias, 1-(1-share)*float64(len(s.chosen))/float64(s.rowsToDraw()))
	}
	ridge := max(float32Ridge, ridgePerColumn*float64(len(s.chosen)))
	for k, j := range s.chosen {
		unit, diagonal := s.scale[j]*s.scale[j], s.factor.Diagonal(k)
		missed := max(0, leastDiagonal*unit*s.variance[s.first*s.width+j]-diagonal)
		s.shift[k] = unit*s.penalty(s.first*s.width+j) + missed + ridge*max(1, diagonal)
	}
	s.drawn = !s.Interrupted()
}

// finish factorises a tall sketch. It calls no objective, so several can run side by side.
func (s *sketch) finish() {
	if s.drawn {
		s.ready = s.factor.Factorise(s.shift[:len(s.chosen)])
	}
}

// buildFlat factorises I + SSᵀ. Its last pivots, less 1, measure what a row holds
// that the others miss. The share kept on the diagonal is right when that is about 1, since the
// diagonal stands in for those directions.
func (s *sketch) buildFlat() bool {
	const (
		leastKept, mostKept = 1e-4, 0.5 // above the second, the columns are hardly correlated
		nearEnough          = 3         // the factor by which the share may be off
	)
	for round := 0; s.kept <= mostKept; round++ {
		clear(s.s)
		share := s.draw()
		if s.rows == 0 || s.Interrupted() {
			return false
		}
		s.factor.Reset(s.rows)
		s.factor.AddColumns(s.s, s.stride, len(s.chosen))
		trace := 0.0
		for r := range s.rows {
			trace += s.factor.Diagonal(r)
		}
		shift := 1 + float32Ridge/10*trace // so that the result stays positive definite
		vec.Fill(s.shift, shift)
		if !s.factor.Factorise(s.shift[:s.rows]) {
			return false
		}
		missed, from := 0.0, s.rows*3/4
		for r := from; r < s.rows; r++ {
			missed += (s.factor.Pivot(r)*s.factor.Pivot(r) - shift) / float64(s.rows-from)
		}
		right := max(leastKept, s.kept*missed*(1-share))
		if round > 0 || right > s.kept/nearEnough && right < s.kept*nearEnough {
			return true
		}
		s.kept = right
	}
	return false
}

// solve overwrites dst on the sketch's columns with their part of the inverse times r, for each of its outputs.
func (s *sketch) solve(dst, r []float64) {
	for k := s.first; k < s.end && s.ready; k++ {
		if s.end-s.first > 1 {
			s.scaleFor(k)
		}
		s.solveBlock(s.block(dst, k), s.block(r, k))
	}
}

func (s *sketch) solveBlock(dst, r []float64) {
	packed := s.packed[:len(s.chosen)]
	for k, j := range s.chosen {
		packed[k] = s.scale[j] * r[j]
	}
	if s.tall {
		s.factor.Solve(packed)
		floats.Scale(s.unbiased, packed)
	} else { // (I + SᵀS)⁻¹ = I − Sᵀ(I + SSᵀ)⁻¹S
		s.apply(s.Tier.F32.Dot)
		s.factor.Solve(s.short[:s.rows])
		floats.Scale(-1, s.short)
		s.apply(s.Tier.F32.Axpy)
	}
	for k, j := range s.chosen {
		dst[j] = s.scale[j] * packed[k]
	}
}

// apply runs a row kernel on S, a group of rows at a time so that it can be preempted.
func (s *sketch) apply(kernel block.Dense[float32]) {
	for r := 0; r < s.rows; r += block.Group {
		s.applyGroup(kernel, r)
	}
}

//go:noinline
func (s *sketch) applyGroup(kernel block.Dense[float32], first int) {
	offsets := s.offsets[:block.Group]
	for r := range offsets {
		offsets[r] = (first + r) * s.stride
	}
	kernel(s.short[first:], s.s, offsets, nil, s.packed[:len(s.chosen)])
}
