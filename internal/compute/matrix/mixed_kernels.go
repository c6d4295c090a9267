package matrix

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

func (s *mixed[T]) bind(t *block.Table) Kernels {
	k := &mixedKernels[T]{mixed: s, onCodes: t.Codes16}
	if s.codeSize() == 4 {
		k.onCodes = t.Codes32
	}
	if n := len(s.numeric); n > 0 {
		k.onNumbers = s.numbers.bind(t)
		k.adjacent = s.numeric[n-1]-s.numeric[0] == n-1
	}
	return k
}

// mixedKernels run the dense kernels on a row's numbers, and then the code kernels on its codes.
type mixedKernels[T Element] struct {
	*mixed[T]
	onCodes   block.Codes
	onNumbers Kernels // nil if there are no numbers
	adjacent  bool    // whether no indicator lies between two numeric columns
}

// pack returns a vector's elements for the numeric columns, side by side as the dense kernels
// need them. Unless they are so already, it copies them to the block's scratch.
func (k *mixedKernels[T]) pack(rows *Block, vector []float64) []float64 {
	if k.adjacent {
		return vector[k.numeric[0]:][:len(k.numeric)]
	}
	if len(rows.Scratch) < len(k.numeric) {
		rows.Scratch = vec.Aligned(len(k.numeric))
	}
	for n, j := range k.numeric {
		rows.Scratch[n] = vector[j]
	}
	return rows.Scratch[:len(k.numeric)]
}

// unpack writes what pack has copied back to the vector.
func (k *mixedKernels[T]) unpack(rows *Block, vector []float64) {
	if k.adjacent {
		return
	}
	for n, j := range k.numeric {
		vector[j] = rows.Scratch[n]
	}
}

func (k *mixedKernels[T]) Dot(z []float64, rows *Block, x []float64) {
	if k.onNumbers != nil {
		k.onNumbers.Dot(z, rows, k.pack(rows, x))
	} else {
		clear(z[:len(rows.Positions)])
	}
	k.onCodes.Dot(z, k.codes(rows.Base), rows.Positions, sizeOf[T](), len(k.firsts), x)
}

func (k *mixedKernels[T]) Axpy(c []float64, rows *Block, g []float64) {
	k.sum(Kernels.Axpy, c, rows, g)
}

func (k *mixedKernels[T]) Squares(c []float64, rows *Block, g []float64) {
	k.sum(Kernels.Squares, c, rows, g)
}

// addPowers leaves out the indicators' squares; see [Scanner.AddPowers].
func (k *mixedKernels[T]) addPowers(c []float64, rows *Block, sums, squares []float64) {
	if n := len(k.numeric); n > 0 {
		if len(rows.Scratch) < 2*n {
			rows.Scratch = vec.Aligned(2 * n)
		}
		clear(rows.Scratch)
		k.onNumbers.addPowers(c, rows, rows.Scratch[:n], rows.Scratch[n:2*n])
		for at, j := range k.numeric {
			sums[j] += rows.Scratch[at]
			squares[j] += rows.Scratch[n+at]
		}
	}
	k.onCodes.Axpy(c, k.codes(rows.Base), rows.Positions, sizeOf[T](), len(k.firsts), sums)
}

// sum runs Axpy or Squares on the numbers. The two are the same on the codes, since an
// indicator is its own square.
func (k *mixedKernels[T]) sum(kernel func(Kernels, []float64, *Block, []float64), c []float64, rows *Block, g []float64) {
	if k.onNumbers != nil {
		kernel(k.onNumbers, c, rows, k.pack(rows, g))
		k.unpack(rows, g)
	}
	k.onCodes.Axpy(c, k.codes(rows.Base), rows.Positions, sizeOf[T](), len(k.firsts), g)
}
