package kernels

import "github.com/asmop-go/asmop/internal/block"

// gapped is dense rows that also hold elements which are no features, such as a
// mapped file's group column.
type gapped[T Element] struct {
	dense[T]
	runs []run
}

func (g gapped[T]) bind(t *block.Table) rowKernels { return newDenseKernels(t, g.values, g.runs) }

func (g gapped[T]) expand(dst []float64, position int) {
	for _, r := range g.runs {
		g.dense.expand(dst[r.from:r.to], position+r.stored)
	}
}

func (g gapped[T]) nonZeros(position int, visit func(int, float64)) {
	for _, r := range g.runs {
		dense[T]{g.values, r.to - r.from}.nonZeros(position+r.stored, func(j int, v float64) { visit(r.from+j, v) })
	}
}

func (g gapped[T]) sketchRows(s *sketch, from, to int, scratch []float64) {
	sketchExpanded(s, from, to, scratch)
}
