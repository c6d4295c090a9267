package metrics

import "github.com/asmop-go/asmop/internal/loss"

// deviances holds the weighted sums from which the deviance and D² follow, under [loss.Deviance].
// The zero value has no rows.
type deviances struct {
	Weight, Loss, Labels, Terms float64
}

// Add counts a row by its label and its loss, which is half its deviance.
func (d *deviances) Add(of *loss.Descriptor, label, rowLoss, weight float64) {
	row := deviances{Weight: weight, Loss: weight * rowLoss, Labels: weight * label}
	if of.LabelTerm != nil {
		row.Terms = weight * of.LabelTerm(label)
	}
	d.Merge(row)
}

// Merge counts the rows of another.
func (d *deviances) Merge(other deviances) {
	d.Weight += other.Weight
	d.Loss += other.Loss
	d.Labels += other.Labels
	d.Terms += other.Terms
}

// Mean returns the mean deviance, or nil if there are no rows.
func (d deviances) Mean() *float64 { return ifFinite(2 * d.Loss / d.Weight) }

// D2 returns the share of the best constant's deviance that the model explains. It is nil if the
// labels vary so little that this deviance is lost in the rounding of the sums.
func (d deviances) D2(of *loss.Descriptor) *float64 {
	if d.Weight == 0 {
		return nil
	}
	const resolved = 1e-11 // of the terms that cancel, which leaves some four digits
	constant := of.ConstantLoss(loss.Moments{Count: d.Weight, Mean: d.Labels / d.Weight, Terms: d.Terms})
	if !(constant > resolved*max(d.Terms, -d.Terms, d.Weight*of.FittedCurvature(d.Labels/d.Weight))) {
		return nil
	}
	return ifFinite(1 - d.Loss/constant)
}
