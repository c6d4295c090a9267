package kernels

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// A linker takes a block's scores through the loss: the tier's link for a built-in one, or a
// LossFunc. It holds the scratch that only the latter needs.
type linker struct{ scores, values, unused []float64 }

// reserve makes room for a LossFunc on n rows.
func (l *linker) reserve(n int) {
	if len(l.scores) < n {
		scratch := vec.Table(3, n)
		l.scores, l.values, l.unused = scratch[0], scratch[1], scratch[2]
	}
}

// apply is a block.Link on n rows. The rest of z is padding, whose weights are 0.
func (l *linker) apply(d *definition, z, labels, weights, curvature []float64, n int, bias float64) (loss, slope float64) {
	weighted := d.weights.byRow != nil
	switch {
	case d.loss.Func == nil && (weighted || n < len(z)):
		return d.link(z, labels, weights, curvature, bias)
	case d.loss.Func == nil:
		return d.unitLink(z, labels, weights, curvature, bias)
	}
	values := l.call(d, z, labels, curvature, n, bias)
	if !weighted { // the weights are ones, so these are sums
		return d.tier.Vectors.Inner(values, weights), d.tier.Vectors.Inner(z[:n], weights)
	}
	for r, w := range weights[:n] {
		if w == 0 { // the row is left out, even if its loss is not finite
			z[r], curvature[r] = 0, 0
			continue
		}
		z[r] *= w
		curvature[r] *= w
		loss += w * values[r]
		slope += z[r]
	}
	return loss, slope
}

// call runs the LossFunc on n rows, and returns their losses. It replaces z by their slopes. The
// padding's slopes and curvature are 0.
func (l *linker) call(d *definition, z, labels, curvature []float64, n int, bias float64) []float64 {
	scores, values := l.scores[:n:n], l.values[:n:n]
	copy(scores, z)
	floats.AddConst(bias, scores)
	clear(values)
	clear(z)
	clear(curvature[:len(z)])
	d.loss.Func(values, z[:n:n], curvature[:n:n], scores, labels[:n:n])
	return values
}

// losses replaces each of z by the loss of its row.
func (l *linker) losses(d *definition, z, labels []float64, bias float64) {
	if d.loss.Func != nil {
		copy(z, l.call(d, z, labels, l.unused, len(z), bias))
		return
	}
	for r, score := range z {
		z[r] = d.loss.Row(score+bias, labels[r])
	}
}
