package kernels

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/asmop-go/asmop/internal/block"
	"github.com/asmop-go/asmop/internal/vec"
)

// NewDense returns the rows×cols matrix stored row after row in values. The
// slice is not copied and must not change while the matrix is in use. NaN and
// infinite values are an error.
func NewDense[T Element](rows, cols int, values []T) (*Matrix, error) {
	if err := checkShape(rows, cols, cols); err != nil {
		return nil, err
	}
	if len(values) != rows*cols {
		return nil, fmt.Errorf("kernels: a %d×%d matrix needs %d values, got %d", rows, cols, rows*cols, len(values))
	}
	return NewStrided(rows, cols, cols, values)
}

// NewStrided is [NewDense] for rows that start stride elements apart. What
// lies between two rows is never used.
func NewStrided[T Element](rows, cols, stride int, values []T) (*Matrix, error) {
	if err := checkShape(rows, cols, stride); err != nil {
		return nil, err
	}
	if need := (rows-1)*stride + cols; rows > 0 && len(values) < need {
		return nil, fmt.Errorf("kernels: a %d×%d matrix with stride %d needs %d values, got %d", rows, cols, stride, need, len(values))
	}
	if isFloat[T]() {
		for i := range rows {
			if j := vec.FirstNonFinite(values[i*stride:][:cols]); j >= 0 {
				return nil, nonFiniteError(i, j, float64(values[i*stride+j]))
			}
		}
	}
	return &Matrix{rows: rows, cols: cols, stride: stride, shared: &shared{}, store: dense[T]{values: values, cols: cols}}, nil
}

func checkShape(rows, cols, stride int) error {
	switch {
	case rows < 0 || cols < 1:
		return fmt.Errorf("kernels: a matrix cannot be %d×%d: it needs a column and no fewer than 0 rows", rows, cols)
	case stride < cols:
		return fmt.Errorf("kernels: stride %d is less than the %d columns", stride, cols)
	case max(rows, 1) > math.MaxInt/stride:
		return fmt.Errorf("kernels: the size of %d rows of %d elements overflows", rows, stride)
	}
	return nil
}

func nonFiniteError(row, col int, v float64) error {
	return fmt.Errorf("kernels: row %d, column %d is %v; features must be finite", row, col, v)
}

func sizeOf[T Element]() int { return int(unsafe.Sizeof(T(0))) }

func isFloat[T Element]() bool { return sizeOf[T]() > 1 }

// dense stores every element; a position is an offset into values.
type dense[T Element] struct {
	values []T
	cols   int
}

func (dense[T]) sparse() bool { return false }

func (dense[T]) elementSize() int { return sizeOf[T]() }

func (d dense[T]) footprint() (elements, bytes int) { return d.cols, d.cols * sizeOf[T]() }

func (d dense[T]) expand(dst []float64, position int) {
	for j, v := range d.values[position:][:len(dst)] {
		dst[j] = float64(v)
	}
}

func (d dense[T]) nonZeros(position int, visit func(int, float64)) {
	for j, v := range d.values[position:][:d.cols] {
		if v != 0 {
			visit(j, float64(v))
		}
	}
}

func (d dense[T]) sketchRows(s *sketch, from, to int, _ []float64) {
	for ; from+block.Group <= to; from += block.Group {
		sketchGroup(s, from, d.values)
	}
	for ; from < to; from++ {
		sketchOne(s, from, d.values[s.panel[from].position:])
	}
}

// blockRows is few enough rows to be still in cache when they are summed, and
// enough to hide the link's latency.
func (d dense[T]) blockRows() int {
	const (
		level1 = 16 << 10  // bytes in a block, if that is enough rows
		enough = 32        // rows
		level2 = 256 << 10 // bytes in a block of fewer rows than that
	)
	_, bytes := d.footprint()
	return max(block.Lanes, min(maxDenseBlock, max(level1/bytes, min(enough, level2/bytes)))&^(block.Lanes-1))
}

const maxDenseBlock = 256

// cachedBytes of rows may stay in cache between passes, and then gain nothing by fusing.
const cachedBytes = 2 << 20

// fusedBlockRows is blockRows where two blocks are in use at once.
func fusedBlockRows(rowBytes int) int {
	const blockBytes = 32 << 10
	return max(block.Lanes, blockBytes/rowBytes&^(block.Lanes-1))
}

func (d dense[T]) bind(t *block.Table) rowKernels {
	return newDenseKernels(t, d.values, []run{{to: d.cols}})
}

// A run is the columns from one up to another, which lie side by side in a stored
// row from its element stored on.
type run struct{ stored, from, to int }

// panel is the most columns that one assembly call covers. Assembly cannot be
// preempted, so this bounds how long the garbage collector waits for it.
const panel = 1 << 14

type denseKernels[T Element] struct {
	block.Rows[T]
	values []T
	panels []run // if there is one, it is the whole row
}

func newDenseKernels[T Element](t *block.Table, values []T, runs []run) *denseKernels[T] {
	k := &denseKernels[T]{Rows: block.RowsOf[T](t), values: values}
	for _, r := range runs {
		for j := r.from; j < r.to; j += panel {
			k.panels = append(k.panels, run{r.stored + j - r.from, j, min(j+panel, r.to)})
		}
	}
	if runs[len(runs)-1].to <= block.Narrow {
		k.Dot, k.Axpy = k.NarrowDot, k.NarrowAxpy
	}
	return k
}

func (k *denseKernels[T]) dot(z []float64, rows *rowBlock, x []float64) {
	if len(k.panels) == 1 {
		k.Dot(z, k.values[rows.base:], rows.positions, rows.whileScoring, x)
		return
	}
	var sums [maxDenseBlock]float64
	for _, p := range k.panels {
		k.onPanel(k.Dot, p, z, rows, rows.whileScoring, x)
		for r := range rows.positions {
			sums[r] += z[r]
		}
	}
	copy(z[:len(rows.positions)], sums[:])
}

func (k *denseKernels[T]) axpy(c []float64, rows *rowBlock, g []float64) {
	for _, p := range k.panels {
		k.onPanel(k.Axpy, p, c, rows, rows.whileSumming, g)
	}
}

func (k *denseKernels[T]) fuses() bool {
	return k.Fused != nil && len(k.panels) == 1 && k.panels[0].to*sizeOf[T]() > narrowRow
}

func (k *denseKernels[T]) dotAndAxpy(z []float64, rows *rowBlock, x, c []float64, earlier *rowBlock, g []float64) {
	k.Fused(z, k.values[rows.base:], rows.positions, rows.whileScoring, x, c, k.values[earlier.base:], earlier.positions, g)
}

func (k *denseKernels[T]) squares(c []float64, rows *rowBlock, g []float64) {
	for _, p := range k.panels {
		k.onPanel(k.Squares, p, c, rows, nil, g)
	}
}

// onPanel runs a kernel on a panel. It is not inlined, because a function's entry
// is where a goroutine can be stopped.
//
//go:noinline
func (k *denseKernels[T]) onPanel(kernel block.Dense[T], p run, perRow []float64, rows *rowBlock, ahead []int, vector []float64) {
	kernel(perRow, k.values[rows.base+p.stored:], rows.positions, ahead, vector[p.from:p.to])
}
