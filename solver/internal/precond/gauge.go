package precond

import (
	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/qr"
)

// Adding the same to a column's variable in every output changes no loss, so the Hessian is
// singular along that direction, or held only by the penalty. The minimum can be sought where
// those variables sum to 0, and the factor gets a row that keeps steps there. Without a penalty
// the row holds one output still instead, which leaves a saturated one free to move alone.

// hasAll reports whether the block has a column's variable of several outputs, and of all.
func (b *Block) hasAll(column int) bool {
	for j := column; j < len(b.slots); j += b.Width {
		if !b.Has(j) {
			return false
		}
	}
	return len(b.Totals) > 1
}

// fixGauge adds those rows. They are as long as the columns, so they cost no digit.
func (b *Block) fixGauge() {
	f, filled, reference := b.factor, 0, floats.MaxIdx(b.Totals)
	for slot := range b.Columns {
		b.centred[slot] = vec.Norm(f.Column(slot))
	}
	for column := range b.Width {
		if !b.hasAll(column) {
			continue
		}
		lengths := b.packed[:len(b.Totals)]
		for k := range lengths {
			lengths[k] = b.centred[b.slots[k*b.Width+column]]
		}
		for slot := range b.Columns {
			f.Block[slot*qr.Stride+filled] = 0
		}
		for k := range lengths {
			at := int(b.slots[k*b.Width+column])*qr.Stride + filled
			if b.Penalty(column) > 0 {
				f.Block[at] = floats.Min(lengths)
			} else if k == reference {
				f.Block[at] = floats.Max(lengths)
			}
		}
		if filled++; filled == qr.BlockRows {
			f.Add(filled)
			filled = 0
		}
	}
	if filled > 0 {
		f.Add(filled)
	}
}

// SharedPenalty returns the part of the penalty at x that the factor's steps leave alone.
func (b *Block) SharedPenalty(x []float64) (penalty float64) {
	for column := range b.Width {
		if b.hasAll(column) {
			sum := 0.0
			for j := column; j < len(x); j += b.Width {
				sum += x[j]
			}
			penalty += b.Penalty(column) * sum * sum / float64(2*len(b.Totals))
		}
	}
	return penalty
}
