package matrix

import "github.com/asmop-go/asmop/internal/compute/block"

// A Block is some rows for the kernels, a multiple of block.Group of them.
type Block struct {
	Base      int // is added to every position; always 0 for sparse rows
	Positions []int
	// The rows to prefetch while these are scored, and while they are summed. Either may be nil.
	WhileScoring, WhileSumming []int
	// Scratch is for the kernels' own use. A SingleProduct needs MaxDenseBlock elements, and
	// other kernels grow it as they need.
	Scratch []float64
	// HeadSum is the part of the sum that a SingleProduct keeps in float32.
	HeadSum []float32
}

// A Product is the two stages that read a block of rows.
type Product interface {
	// Dot sets z[r] to the product of the block's r-th row and x.
	Dot(z []float64, rows *Block, x []float64)
	// Axpy adds c[r] times the block's r-th row to g, for every r.
	Axpy(c []float64, rows *Block, g []float64)
}

// Kernels are the block kernels of one tier, bound to one matrix.
type Kernels interface {
	Product
	// Squares is Axpy on the squares of the rows' elements.
	Squares(c []float64, rows *Block, g []float64)
	// addPowers is Axpy on sums and Squares on squares, for rows that Dot has not brought into cache.
	// It prefetches rows.WhileScoring.
	addPowers(c []float64, rows *Block, sums, squares []float64)
}

// Bind returns a tier's kernels for the matrix.
func (m *Matrix) Bind(t *block.Table) Kernels { return m.store.bind(t) }

// BlockRows returns how many rows should be scored before they are summed.
func (m *Matrix) BlockRows() int { return m.store.blockRows() }

// A FusedProduct can run both stages in one kernel, so that the arithmetic on one block
// overlaps the wait for the next one's rows.
type FusedProduct interface {
	Product
	// DotAndAxpy is Dot on rows, and Axpy on an earlier block of the same size.
	DotAndAxpy(z []float64, rows *Block, x, c []float64, earlier *Block, g []float64)
	// fuses reports whether the tier has that kernel, and these rows gain from it.
	fuses() bool
}

// Fused returns p as a FusedProduct if it is faster that way, and otherwise nil.
func Fused(p Product) FusedProduct {
	if f, ok := p.(FusedProduct); ok && f.fuses() {
		return f
	}
	return nil
}

// A Widener can convert its rows to float64. The Kernels of dense rows are one.
type Widener interface {
	// Widen copies the block's columns from first on to the same columns of dst, whose
	// rows start stride elements apart.
	Widen(dst []float64, stride, first int, rows *Block)
}

// NarrowRowBytes is the size of a row whose link and sum take about as long as reading it from
// memory. Rows up to this size gain nothing from fusing, and are prefetched differently.
const NarrowRowBytes = 512
