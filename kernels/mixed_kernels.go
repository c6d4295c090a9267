package kernels

import (
	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

func (s *mixed[T]) bind(t *block.Table) rowKernels {
	k := &mixedKernels[T]{mixed: s, Codes: t.Codes16}
	if s.codeSize() == 4 {
		k.Codes = t.Codes32
	}
	if n := len(s.places); n > 0 {
		k.dense, k.together = s.numbers.bind(t), s.places[n-1]-s.places[0] == n-1
	}
	return k
}

// mixedKernels run the dense kernels on a row's numbers, and then those on its codes.
type mixedKernels[T Element] struct {
	*mixed[T]
	block.Codes
	dense    rowKernels // nil without numbers
	together bool       // whether the numbers' columns are adjacent
}

// packed returns the numbers' elements of a vector, side by side.
func (k *mixedKernels[T]) packed(rows *rowBlock, vector []float64) []float64 {
	if k.together {
		return vector[k.places[0]:][:len(k.places)]
	}
	if len(rows.scratch) < len(k.places) {
		rows.scratch = vec.Aligned(len(k.places))
	}
	for n, j := range k.places {
		rows.scratch[n] = vector[j]
	}
	return rows.scratch[:len(k.places)]
}

// unpack is the inverse of packed.
func (k *mixedKernels[T]) unpack(rows *rowBlock, vector []float64) {
	for n := 0; n < len(k.places) && !k.together; n++ {
		vector[k.places[n]] = rows.scratch[n]
	}
}

func (k *mixedKernels[T]) dot(z []float64, rows *rowBlock, x []float64) {
	if k.dense != nil {
		k.dense.dot(z, rows, k.packed(rows, x))
	} else {
		clear(z[:len(rows.positions)])
	}
	k.Dot(z, k.codes(rows.base), rows.positions, sizeOf[T](), len(k.firsts), x)
}

func (k *mixedKernels[T]) axpy(c []float64, rows *rowBlock, g []float64) {
	k.sum(rowKernels.axpy, c, rows, g)
}

func (k *mixedKernels[T]) squares(c []float64, rows *rowBlock, g []float64) {
	k.sum(rowKernels.squares, c, rows, g) // an indicator is its own square
}

func (k *mixedKernels[T]) sum(kernel func(rowKernels, []float64, *rowBlock, []float64), c []float64, rows *rowBlock, g []float64) {
	if k.dense != nil {
		kernel(k.dense, c, rows, k.packed(rows, g))
		k.unpack(rows, g)
	}
	k.Axpy(c, k.codes(rows.base), rows.positions, sizeOf[T](), len(k.firsts), g)
}
