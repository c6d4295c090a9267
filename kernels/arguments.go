package kernels

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop"
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/internal/loss"
)

// This file checks the arguments of the constructors, and converts them to what a definition holds.

func checkOptions(m *matrix.Matrix, loss *loss.Descriptor, opts Options) error {
	switch {
	case opts.Lambda < 0 || !vec.Finite(opts.Lambda):
		return fmt.Errorf("kernels: Lambda is %v; it must be finite and not negative", opts.Lambda)
	case opts.MeanWeight < 0 || !vec.Finite(opts.MeanWeight):
		return fmt.Errorf("kernels: MeanWeight is %v; it must be finite and not negative", opts.MeanWeight)
	case !validClasses(m, loss, opts.Classes):
		return fmt.Errorf("kernels: the %v loss cannot have %d Classes", loss.Name, opts.Classes)
	case opts.Threads < 0:
		return fmt.Errorf("kernels: Threads is %d; it must not be negative", opts.Threads)
	}
	return nil
}

func validClasses(m *matrix.Matrix, loss *loss.Descriptor, classes int) bool {
	if !loss.PerClass() {
		return classes == 0
	}
	// Scratch has a float64 for each class and row, and for each class and padded column.
	// Its size in bytes must not overflow, with a factor of 2 to spare.
	const padding, elementBytes = 64, 8
	most := math.MaxInt / (2 * elementBytes) / max(m.Cols()+padding, m.Rows())
	return classes >= 2 && classes <= most
}

func (d *definition) checkLabels(labels []float64) error {
	if len(labels) != d.matrix.Rows() {
		return fmt.Errorf("kernels: %d labels for %d rows", len(labels), d.matrix.Rows())
	}
	if err := d.loss.CheckLabels(labels, d.outputs); err != nil {
		return fmt.Errorf("kernels: %w", err)
	}
	return nil
}

func (d *definition) checkOffsetCount(offsets []float64) error {
	if want := d.matrix.Rows() * d.outputs; len(offsets) > 0 && len(offsets) != want {
		return fmt.Errorf("kernels: %d offsets for %d scores", len(offsets), want)
	}
	return nil
}

func (d *definition) checkOffsetValues(offsets []float64) error {
	if i := vec.FirstNonFinite(offsets); i >= 0 {
		return fmt.Errorf("kernels: an offset of row %d is %v; offsets must be finite", i/d.outputs, offsets[i])
	}
	return nil
}

// combineScales returns the product of Options.Scale and Options.ColumnScales for each column,
// or nil if neither is set.
func combineScales(scale float64, columns []float64, cols int) ([]float64, error) {
	switch {
	case !vec.Finite(scale):
		return nil, fmt.Errorf("kernels: Scale is %v; it must be finite", scale)
	case columns != nil && len(columns) != cols:
		return nil, fmt.Errorf("kernels: %d column scales for %d columns", len(columns), cols)
	case scale == 0:
		scale = 1
	}
	if scale == 1 && columns == nil {
		return nil, nil
	}
	scales := make([]float64, cols)
	vec.Fill(scales, scale)
	if columns != nil {
		floats.Mul(scales, columns)
	}
	if j := vec.FirstNonFinite(scales); j >= 0 {
		return nil, fmt.Errorf("kernels: the scale of column %d is %v; it must be finite", j, scales[j])
	}
	return scales, nil
}

func findTier(tier asmop.Tier) (*block.Table, error) {
	if block.Err != nil {
		return nil, fmt.Errorf("kernels: %w", block.Err)
	}
	if tier == "" {
		return block.Active(), nil
	}
	if i := slices.Index(asmop.Tiers(), tier); i >= 0 {
		return block.Tables[i], nil
	}
	return nil, fmt.Errorf("kernels: tier %q is not available; this process has %v", tier, asmop.Tiers())
}
