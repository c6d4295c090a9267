// Package peer does the kernels' job the conventional way, on a BLAS, for the
// benchmarks to compare against.
package peer

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Float is a type that a BLAS computes in.
type Float interface{ float64 | float32 }

// Gemv sets y to Ax, or to Aᵀx, for a row-major matrix.
type Gemv[T Float] func(transpose bool, rows, cols int, a, x, y []T)

// Gonum is gonum's dgemv.
func Gonum(transpose bool, rows, cols int, a, x, y []float64) {
	gonum.Implementation{}.Dgemv(transposition(transpose), rows, cols, 1, a, cols, x, 1, 0, y, 1)
}

// Gonum32 is gonum's sgemv.
func Gonum32(transpose bool, rows, cols int, a, x, y []float32) {
	gonum.Implementation{}.Sgemv(transposition(transpose), rows, cols, 1, a, cols, x, 1, 0, y, 1)
}

func transposition(transpose bool) blas.Transpose {
	if transpose {
		return blas.Trans
	}
	return blas.NoTrans
}

// A Model evaluates a loss with one matrix-vector product for the scores and
// one for the gradient. Between them it runs one of this module's own links, so
// that a comparison measures the products alone. A batch's rows are first
// copied together.
type Model[T Float] struct {
	gemv   Gemv[T]
	link   block.Link
	tier   *block.Table
	cols   int
	a      []T       // the whole matrix
	labels []float64 // of all rows
	packed []T       // the batch's rows, copied together

	// The link's arguments, with one element for each row of the batch.
	z         []float64 // the scores, which the link replaces by the loss's derivatives
	y         []float64 // the labels
	ones      []float64 // the weights
	curvature []float64

	// The BLAS's vectors, in its own type.
	scores []T // z; for float64 the same memory
	x      []T
	sum    []T // of the rows, each times its derivative
}

// NewModel returns a model for batches of the given number of rows.
func NewModel[T Float](gemv Gemv[T], tier *block.Table, link block.Link, a []T, labels []float64, batchRows int) *Model[T] {
	cols := len(a) / len(labels)
	padded := vec.Pad(batchRows)
	m := &Model[T]{
		gemv: gemv, link: link, tier: tier, cols: cols, a: a, labels: labels,
		y: vec.Aligned(padded), ones: vec.Aligned(padded), z: vec.Aligned(padded), curvature: vec.Aligned(padded),
		x: make([]T, cols), sum: make([]T, cols),
	}
	if batchRows < len(labels) {
		m.packed = make([]T, batchRows*cols)
	}
	if z, ok := any(m.z).([]T); ok {
		m.scores = z[:batchRows]
	} else {
		m.scores = make([]T, batchRows)
	}
	copy(m.y, labels)
	vec.Fill(m.ones[:batchRows], 1)
	return m
}

// Value returns the mean loss at x, whose last element is the intercept.
func (m *Model[T]) Value(x []float64, batch []int) float64 {
	m.score(x, batch)
	loss, _ := m.link(m.z, m.y, m.ones, m.curvature, x[m.cols])
	return loss / float64(len(m.scores))
}

// Gradient writes the gradient to grad and returns the mean loss.
func (m *Model[T]) Gradient(grad, x []float64, batch []int) float64 {
	a := m.score(x, batch)
	loss, slope := m.link(m.z, m.y, m.ones, m.curvature, x[m.cols])
	m.combine(grad, a, slope)
	return loss / float64(len(m.scores))
}

// HessVec multiplies v by the Hessian with the latest Gradient's curvature.
func (m *Model[T]) HessVec(dst, v, _ []float64, batch []int) {
	a := m.score(v, batch)
	m.combine(dst, a, m.tier.HessianLink(m.z, m.curvature, v[m.cols]))
}

// score fills z and returns the batch's matrix.
func (m *Model[T]) score(x []float64, batch []int) []T {
	a := m.a
	if batch != nil {
		a = m.packed
		for i, row := range batch {
			copy(a[i*m.cols:], m.a[row*m.cols:][:m.cols])
			m.y[i] = m.labels[row]
		}
	}
	convert(m.x, x[:m.cols])
	m.gemv(false, len(m.scores), m.cols, a, m.x, m.scores)
	convert(m.z, m.scores)
	return a
}

// combine sets dst to the mean of a's rows, each times its element of z. slope is the sum of z,
// which gives the intercept's element.
func (m *Model[T]) combine(dst []float64, a []T, slope float64) {
	rows := len(m.scores)
	convert(m.scores, m.z[:rows])
	m.gemv(true, rows, m.cols, a, m.scores, m.sum)
	mean := 1 / float64(rows)
	for j, v := range m.sum {
		dst[j] = mean * float64(v)
	}
	dst[m.cols] = mean * slope
}

// convert copies src to dst unless they are the same memory.
func convert[D, S Float](dst []D, src []S) {
	if same, ok := any(src).([]D); ok {
		if &same[0] != &dst[0] {
			copy(dst, same)
		}
		return
	}
	for i, v := range src {
		dst[i] = D(v)
	}
}
