package matrix

import "github.com/asmop-go/asmop/internal/compute/block"

// A span is a range of columns that lie side by side in a stored row.
type span struct {
	from, to int // the columns
	stored   int // the offset of column from in the stored row
}

// part returns the span of some of s's columns.
func (s span) part(from, to int) span {
	return span{from: from, to: to, stored: s.stored + from - s.from}
}

// maxPanel is the most columns that one assembly call covers. Assembly cannot be
// preempted, so this bounds how long the garbage collector waits for it.
const maxPanel = 1 << 14

// denseKernels are the Kernels of dense rows. They take a row a panel at a time, where a panel
// is a span of at most maxPanel columns.
type denseKernels[T Element] struct {
	tier   block.Rows[T]
	values []T
	panels []span // if there is only one, it starts at the start of the stored row
}

func newDenseKernels[T Element](t *block.Table, values []T, spans []span) *denseKernels[T] {
	k := &denseKernels[T]{tier: block.RowsOf[T](t), values: values}
	for _, s := range spans {
		for j := s.from; j < s.to; j += maxPanel {
			k.panels = append(k.panels, s.part(j, min(j+maxPanel, s.to)))
		}
	}
	if cols := spans[len(spans)-1].to; cols <= block.Narrow {
		k.tier.Dot = k.tier.NarrowDot
		k.tier.Axpy = k.tier.NarrowAxpy
	}
	return k
}

func (k *denseKernels[T]) Dot(z []float64, rows *Block, x []float64) {
	if len(k.panels) == 1 {
		k.tier.Dot(z, k.values[rows.Base:], rows.Positions, rows.WhileScoring, x)
		return
	}
	var sums [MaxDenseBlock]float64
	for _, p := range k.panels {
		k.onPanel(k.tier.Dot, p, z, rows, rows.WhileScoring, x)
		for r := range rows.Positions {
			sums[r] += z[r]
		}
	}
	copy(z[:len(rows.Positions)], sums[:])
}

func (k *denseKernels[T]) Axpy(c []float64, rows *Block, g []float64) {
	for _, p := range k.panels {
		k.onPanel(k.tier.Axpy, p, c, rows, rows.WhileSumming, g)
	}
}

func (k *denseKernels[T]) Squares(c []float64, rows *Block, g []float64) {
	for _, p := range k.panels {
		k.onPanel(k.tier.Squares, p, c, rows, nil, g)
	}
}

func (k *denseKernels[T]) addPowers(c []float64, rows *Block, sums, squares []float64) {
	for _, p := range k.panels {
		k.onPanel(k.tier.Squares, p, c, rows, rows.WhileScoring, squares)
		k.onPanel(k.tier.Axpy, p, c, rows, nil, sums)
	}
}

// onPanel runs a kernel on a panel. It is not inlined, because a function's entry
// is where a goroutine can be preempted.
//
//go:noinline
func (k *denseKernels[T]) onPanel(kernel block.Dense[T], p span, perRow []float64, rows *Block, ahead []int, vector []float64) {
	kernel(perRow, k.values[rows.Base+p.stored:], rows.Positions, ahead, vector[p.from:p.to])
}

func (k *denseKernels[T]) fuses() bool {
	return k.tier.Fused != nil && len(k.panels) == 1 && k.panels[0].to*sizeOf[T]() > NarrowRowBytes
}

func (k *denseKernels[T]) DotAndAxpy(z []float64, rows *Block, x, c []float64, earlier *Block, g []float64) {
	k.tier.Fused(z, k.values[rows.Base:], rows.Positions, rows.WhileScoring, x,
		c, k.values[earlier.Base:], earlier.Positions, g)
}

func (k *denseKernels[T]) Widen(dst []float64, stride, first int, rows *Block) {
	for _, p := range k.panels {
		if from := max(first, p.from); from < p.to {
			k.widenPanel(dst, stride, rows, p.part(from, p.to))
		}
	}
}

// widenPanel is not inlined, for the same reason as onPanel.
//
//go:noinline
func (k *denseKernels[T]) widenPanel(dst []float64, stride int, rows *Block, p span) {
	k.tier.Widen(dst[p.from:], k.values[rows.Base+p.stored:], rows.Positions, stride, p.to-p.from)
}
