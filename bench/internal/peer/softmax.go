package peer

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/vec"
)

// Gemm sets the m×n matrix c to the product of a and b, over k terms. All are row-major with
// the given strides, and b may be transposed.
type Gemm func(transposeB bool, m, n, k int, a []float64, aStride int, b []float64, bStride int, c []float64, cStride int)

// A Softmax evaluates that loss with one matrix product for the scores and one for the
// gradient, and this module's own link between them. Its number of rows must be a multiple of
// block.Lanes.
type Softmax struct {
	gemm      Gemm
	tier      *block.Table
	a, labels []float64
	classes   int
	scores    []float64 // a row for each class; the link's derivatives replace them
	// The link's arguments, for block.Lanes rows at a time: scores, probabilities and weights.
	z, p, w []float64
}

// NewSoftmax returns the loss of the rows in a.
func NewSoftmax(gemm Gemm, tier *block.Table, a, labels []float64, classes int) *Softmax {
	s := &Softmax{
		gemm: gemm, tier: tier, a: a, labels: labels, classes: classes,
		scores: vec.Aligned(len(labels) * classes),
		z:      vec.Aligned(block.Lanes * classes),
		p:      vec.Aligned(block.Lanes * classes),
		w:      vec.Aligned(block.Lanes),
	}
	vec.Fill(s.w, 1/float64(len(labels)))
	return s
}

// Gradient writes the gradient to grad and returns the mean loss.
func (s *Softmax) Gradient(grad, x []float64) (loss float64) {
	rows := len(s.labels)
	width := len(x) / s.classes // a class's coefficients and its intercept
	cols := width - 1
	s.gemm(true, s.classes, rows, cols, x, width, s.a, cols, s.scores, rows)
	for r := 0; r < rows; r += block.Lanes {
		for k := range s.classes {
			for lane, score := range s.scores[k*rows+r:][:block.Lanes] {
				s.z[k*block.Lanes+lane] = score + x[k*width+cols]
			}
		}
		loss += s.tier.Tiles.Softmax(s.z, s.p, s.labels[r:][:block.Lanes], s.w, s.classes)
		for k := range s.classes {
			copy(s.scores[k*rows+r:], s.z[k*block.Lanes:][:block.Lanes])
		}
	}
	s.gemm(false, s.classes, cols, rows, s.scores, rows, s.a, cols, grad, width)
	for k := range s.classes {
		grad[k*width+cols] = floats.SumCompensated(s.scores[k*rows:][:rows])
	}
	return loss
}
