package mpi

import (
	"math"
	"slices"
	"unsafe"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/kernels"
)

// carrier names the embedded field, so that it is not exported.
type carrier = hint.Carrier

// hints is an objective as a [hint.Source]: the shards' moments add, and their
// sketches stack.
type hints struct {
	*Objective
	scale []float64
	width int // of the sketch's rows
	room  hint.Destination
}

func hintsOf(shard *kernels.Objective) hint.Source {
	source, _ := hint.Of(shard)
	return source
}

func (h *hints) Floors() hint.Floors { return h.floors }

func (h *hints) Traits() hint.Traits { return h.traits }

func (h *hints) NewCursor() hint.Cursor { return nil }

func (h *hints) Precise(grad, x []float64, batch []int) float64 {
	p := h.divide(x, batch)
	value := 0.0
	if p.rows > 0 {
		value = hintsOf(h.shard).Precise(grad, x, p.batch)
	}
	return h.sum(differentiating, p, grad, p.share*value)
}

func (h *hints) InterceptProduct(dst, v, x []float64, batch []int) {
	p := h.divide(x, batch)
	if p.rows > 0 {
		hintsOf(h.shard).InterceptProduct(dst, v, x, p.batch)
	}
	h.sum(multiplying, p, dst, 0)
}

// Levels are those of the first rank that has any, so that all ranks precondition alike.
func (h *hints) Levels() []hint.Level {
	var mine []hint.Level
	if h.shard != nil {
		mine = hintsOf(h.shard).Levels()
	}
	end := hint.Level{Column: -1}
	all := gatherAll(h, portion{arguments: h.id}, append(slices.Clip(mine), end))
	for len(all) > 0 && all[0] == end {
		all = all[1:]
	}
	return slices.Clone(all[:max(0, slices.Index(all, end))])
}

// Rows gathers the shards' rows, which follow each other in an ascending batch.
func (h *hints) Rows(dst hint.Table, slots []int32, x []float64, batch []int, precise bool) {
	p, width := h.divide(x, batch), dst.Columns()
	if p.rows > 0 {
		hintsOf(h.shard).Rows(dst, slots, x, p.batch, precise)
	}
	h.world.rows = slices.Grow(h.world.rows[:0], p.rows*width)[:p.rows*width]
	for at := range h.world.rows {
		h.world.rows[at] = dst.Column(at % width)[at/width]
	}
	for at, v := range gatherAll(h, p, h.world.rows) {
		dst.Column(at % width)[at/width] = v
	}
}

// gatherAll returns every rank's values, which hold no pointers, or none if the job has failed.
func gatherAll[T float32 | float64 | hint.Level](h *hints, p portion, mine []T) []T {
	h.sum(preconditioning, p, nil, 0)
	if h.world.err != nil {
		return nil
	}
	var all []byte
	size := int(unsafe.Sizeof(*new(T)))
	all, h.world.err = h.world.gather(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(mine))), size*len(mine)))
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(all))), len(all)/size)
}

func (h *hints) RoughHessVec(dst, v, x []float64, batch []int) (rows int) {
	p := h.divideProduct(dst, v, x, batch)
	if p.rows > 0 {
		rows = hintsOf(h.shard).RoughHessVec(dst, v, x, p.batch)
	}
	if read := h.sum(multiplying, p, dst, float64(rows)); read > 0 {
		return int(read)
	}
	return 0
}

func (h *hints) Moments(diagonal, intercept, x []float64, batch []int, floor float64, stride int) (rows int) {
	p := h.divide(x, batch)
	if p.rows > 0 {
		rows = hintsOf(h.shard).Moments(diagonal, intercept, x, p.batch, floor, stride)
	}
	read := h.sum(preconditioning, p, intercept, float64(rows))
	if diagonal != nil {
		h.sum(preconditioning, p, diagonal, 0)
	}
	if h.world.err != nil { // as a kernels.Objective does
		clear(diagonal)
		clear(intercept)
		return 0
	}
	return int(read)
}

func (h *hints) Sketch(next hint.Destination, count, output int, centre, scale, x []float64, batch []int, floor float64) (share float64) {
	p := h.divide(x, batch)
	share = h.sum(preconditioning, p, nil, p.share*h.draw(p, count, output, centre, scale, x, floor))
	if h.world.err != nil {
		return 0
	}
	for left := gatherAll(h, p, h.world.drawn); len(left) > 0; {
		dst, rows, stride := next(len(left) / h.width)
		for r := range rows {
			copy(dst[r*stride:], left[r*h.width:][:h.width])
		}
		left = left[rows*h.width:]
	}
	return share
}

// draw sketches the shard with its share of count rows, weighted for the whole.
func (h *hints) draw(p portion, count, output int, centre, scale, x []float64, floor float64) (share float64) {
	if h.room == nil {
		h.scale = make([]float64, len(scale))
		h.room = func(n int) (dst []float32, rows, stride int) {
			h.world.drawn = slices.Grow(h.world.drawn, n*h.width)[:n*h.width]
			return h.world.drawn, n, h.width
		}
	}
	h.world.drawn, h.width = h.world.drawn[:0], floats.Count(func(v float64) bool { return v != 0 }, scale)
	upTo := func(rows int) int { return int(int64(count) * int64(rows) / int64(p.all)) }
	count = upTo(p.before+p.rows) - upTo(p.before)
	if count == 0 {
		return 0
	}
	floats.ScaleTo(h.scale, math.Sqrt(p.share), scale)
	return hintsOf(h.shard).Sketch(h.room, count, output, centre, h.scale, x, p.batch, floor)
}
