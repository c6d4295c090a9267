package matrix

import "github.com/asmop-go/asmop/internal/compute/block"

// gapped stores dense rows that also hold elements which are not features, such as a
// mapped file's group column. spans says where the features are.
type gapped[T Element] struct {
	dense[T]
	spans []span
}

func (g gapped[T]) bind(t *block.Table) Kernels { return newDenseKernels(t, g.values, g.spans) }

func (g gapped[T]) expand(dst []float64, position int) {
	for _, s := range g.spans {
		g.dense.expand(dst[s.from:s.to], position+s.stored)
	}
}

func (g gapped[T]) nonZeros(position int, visit func(int, float64)) {
	for _, s := range g.spans {
		part := dense[T]{values: g.values, cols: s.to - s.from}
		part.nonZeros(position+s.stored, func(j int, v float64) { visit(s.from+j, v) })
	}
}

func (g gapped[T]) transpose(dst []float64, stride int, positions []int) {
	for _, s := range g.spans {
		part := dense[T]{values: g.values[s.stored:], cols: s.to - s.from}
		part.transpose(dst[s.from*stride:], stride, positions)
	}
}
