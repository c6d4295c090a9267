package kernels

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/vec"
)

// SetRowWeights replaces Options.RowWeights, as reweighted least squares and boosting do between
// fits. It copies the weights, and allocates only the first time. Clones keep the weights they
// have. After an error the objective is unchanged.
func (o *Objective) SetRowWeights(weights []float64) error {
	o.claim()
	defer o.busy.Store(false)
	if !o.ownsWeights {
		o.weightBuffer = nil
		o.weights.buffer = nil
		o.ownsWeights = true
	}
	o.recordValid = false
	return o.setWeights(weights)
}

// setWeights checks the weights, and stores them divided by Options.MeanWeight, or by their own mean.
func (d *definition) setWeights(weights []float64) error {
	if weights == nil {
		d.weights.clear()
		return nil
	}
	if len(weights) != d.matrix.Rows() {
		return fmt.Errorf("kernels: %d weights for %d rows", len(weights), d.matrix.Rows())
	}
	largest := 0.0
	for i, w := range weights {
		if w < 0 || !vec.Finite(w) {
			return fmt.Errorf("kernels: the weight of row %d is %v; weights must be finite and not negative", i, w)
		}
		if w > largest {
			largest = w
		}
	}
	if largest == 0 && d.meanWeight == 0 {
		return errors.New("kernels: the objective is empty: every weight is 0")
	}
	normal := vec.Resize(&d.weightBuffer, len(weights))
	if d.meanWeight > 0 {
		floats.ScaleTo(normal, 1/d.meanWeight, weights)
	} else {
		for i, w := range weights {
			normal[i] = w / largest // so that the sum cannot overflow
		}
		floats.Scale(float64(len(normal))/floats.SumCompensated(normal), normal)
	}
	d.weights.set(d, normal)
	return nil
}

func (d *definition) weightOf(row int) float64 {
	if d.weights.byRow == nil {
		return 1
	}
	return d.weights.byRow[row]
}
