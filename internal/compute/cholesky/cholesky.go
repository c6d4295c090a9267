// Package cholesky builds a Gram matrix and its Cholesky factor U in float32, and solves with
// UᵀU in float64. It serves preconditioners, where rounding only changes which preconditioner
// that is.
//
// The upper triangle is cut into panels of block.Table.Panel columns. A panel stores its rows one
// after another, from the top of the matrix to the end of its diagonal tile, where a tile is a
// square of a panel's rows. That is the layout that the kernel block.Table.Gram reads and writes,
// so the one kernel does nearly all the arithmetic of both the Gram matrix and the factorisation.
//
// To fill whole panels, the matrix is padded with rows and columns of zeros. They come first,
// because the kernel can leave out rows of a tile, but not columns. Unexported functions count
// rows and columns from the start of the padding.
//
// One goroutine at a time writes a tile, in a fixed order of operations, so the results have the
// same bits for any number of threads.
package cholesky

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/team"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Slab is the number of rows that AddRows likes best.
const Slab = 256

const (
	// kernelDepth is the most rows that one call of the kernel multiplies. So many rows of two
	// panels of 24 columns stay in a first-level cache of 32 KiB.
	kernelDepth = 128
	// sharedProducts is the fewest multiplications that are worth sharing among threads.
	sharedProducts = 1 << 19
)

// A Factor holds a symmetric matrix, and after Factorise its Cholesky factor. One goroutine at a
// time may use it.
type Factor struct {
	tier     *block.Table
	width    int // of a panel
	capacity int
	threads  int

	panels  int
	padding int       // the rows and columns of zeros before the matrix
	top     int       // padding, rounded down to a multiple of block.Group: the first row in use
	upper   []float32 // the panels, one after another

	// The state of AddRows and AddColumns.
	packJob, multiplyJob team.Job
	source               source
	packed               []float32 // a copy of the source, as panels of packedRows rows
	packedRows           int
	earlier              []float32 // holds the matrix while AddColumns sums a further batch; seldom touched

	// The state of Factorise.
	eliminateJob team.Job
	shift        []float64
	step         int       // the row of tiles that eliminateJob finishes
	reciprocals  []float64 // of the pivots

	// inverses holds the inverse of each diagonal tile of U. With them, Solve is nothing but
	// products of matrices and vectors.
	inverses  []float64
	invertJob team.Job

	// The workspace of Solve.
	x, products []float64
	terms       [2][]float64 // x and products, for block.Vectors.Combine
	offsets     []int        // of the rows of a panel
}

// New returns a Factor for matrices of up to capacity rows and columns. Zero threads means
// GOMAXPROCS. No method allocates.
func New(tier *block.Table, capacity, threads int) *Factor {
	width := tier.Panel
	size := vec.RoundUp(capacity, width)
	f := &Factor{
		tier:        tier,
		width:       width,
		capacity:    capacity,
		threads:     threads,
		upper:       vec.Aligned32(triangle(size/width, width)),
		packed:      vec.Aligned32(size * packedRows(capacity)),
		packedRows:  packedRows(capacity),
		earlier:     make([]float32, triangle(size/width, width)),
		reciprocals: make([]float64, size),
		inverses:    vec.Aligned(size * width),
		x:           make([]float64, size),
		products:    make([]float64, size),
		offsets:     make([]int, size),
	}
	for i := range f.offsets {
		f.offsets[i] = i * width
	}
	f.terms = [2][]float64{f.x, f.products}
	f.packJob.Do = f.pack
	f.multiplyJob.Do = f.multiply
	f.eliminateJob.Do = f.eliminate
	f.invertJob.Do = f.invert
	return f
}

// Elements returns about how many float32 elements New allocates, at most.
func Elements(capacity int) int {
	const vectors = 2 * (4 + block.WidestPanel) // four, and the inverses, with elements of twice the size
	size := vec.RoundUp(capacity, block.WidestPanel)
	return 2*triangle(size/block.WidestPanel, block.WidestPanel) + size*(packedRows(capacity)+vectors)
}

// packedRows returns how many rows are packed at a time. Small matrices take fewer than Slab, since
// clearing the memory for that many would be most of the cost of making them.
func packedRows(capacity int) int {
	switch {
	case capacity <= Slab/4:
		return Slab / 4
	case capacity <= Slab/2:
		return Slab / 2
	}
	return Slab
}

// triangle returns the number of elements in so many panels.
func triangle(panels, width int) int { return panels * (panels + 1) / 2 * width * width }

// Reset starts the zero matrix of n rows and columns.
func (f *Factor) Reset(n int) {
	if n < 1 || n > f.capacity {
		panic("cholesky: the size must be from 1 to the capacity")
	}
	f.panels = vec.RoundUp(n, f.width) / f.width
	f.padding = f.panels*f.width - n
	f.top = f.padding / block.Group * block.Group

	used := f.upper[:triangle(f.panels, f.width)]
	vec.Populate(used)
	clear(used)
	clear(f.packedPanel(0)) // packing never writes to the padding
}

// Diagonal returns the i-th element of the matrix's diagonal. It is valid before Factorise.
func (f *Factor) Diagonal(i int) float64 {
	i += f.padding
	return float64(f.panel(i / f.width)[i*f.width+i%f.width])
}

// Pivot returns the i-th element of the factor's diagonal. It is valid after Factorise.
func (f *Factor) Pivot(i int) float64 { return f.Diagonal(i) }

// panel returns the p-th panel of the matrix.
func (f *Factor) panel(p int) []float32 {
	return f.upper[triangle(p, f.width):triangle(p+1, f.width)]
}

// firstInUse returns the first row and column of the p-th diagonal tile that the kernels work on,
// counted within the tile.
func (f *Factor) firstInUse(p int) int { return max(0, f.top-p*f.width) }

// threadsFor returns the threads to use for so many products of tiles, each over depth rows.
func (f *Factor) threadsFor(tiles, depth int) int {
	if tiles < sharedProducts/(f.width*f.width*max(1, depth)) {
		return 1
	}
	return f.threads
}

// gram is block.Table.Gram for any depth that is a multiple of block.Group, including 0.
func (f *Factor) gram(c, a, b []float32, rows, depth int, sign float32) {
	for from := 0; from < depth; from += kernelDepth {
		f.callGram(c, a[from*f.width:], b[from*f.width:], rows, min(kernelDepth, depth-from), sign)
	}
}

// callGram is not inlined, so that the goroutine can be stopped between calls of the kernel.
//
//go:noinline
func (f *Factor) callGram(c, a, b []float32, rows, depth int, sign float32) {
	f.tier.Gram(c, a, b, rows, depth, sign)
}
