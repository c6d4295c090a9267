package loss

// Deviances holds the weighted sums from which a model's deviance and D² follow. The zero
// value has no rows.
type Deviances struct {
	Weight, Loss, Labels, Terms float64
}

// Add counts a row by its label and its loss, which is half its deviance.
func (d *Deviances) Add(of *Descriptor, label, loss, weight float64) {
	d.Merge(Deviances{Weight: weight, Loss: weight * loss, Labels: weight * label, Terms: weight * of.LabelTerm(label)})
}

// Merge counts the rows of another.
func (d *Deviances) Merge(other Deviances) {
	d.Weight += other.Weight
	d.Loss += other.Loss
	d.Labels += other.Labels
	d.Terms += other.Terms
}

// Mean returns the mean deviance, or nil if there are no rows.
func (d Deviances) Mean() *float64 { return ifFinite(2 * d.Loss / d.Weight) }

// D2 returns the share of the best constant's deviance that the model explains. It is nil if the
// labels vary so little that this deviance is lost in the rounding of the sums.
func (d Deviances) D2(of *Descriptor) *float64 {
	if d.Weight == 0 {
		return nil
	}
	const resolved = 1e-11 // of the terms that cancel, which leaves some four digits
	constant := of.ConstantLoss(Moments{Count: d.Weight, Mean: d.Labels / d.Weight, Terms: d.Terms})
	if !(constant > resolved*max(d.Terms, -d.Terms, d.Weight*of.FittedCurvature(d.Labels/d.Weight))) {
		return nil
	}
	return ifFinite(1 - d.Loss/constant)
}

// FittedCurvature returns the curvature of a row that is fitted exactly, for a Regression.
func (d *Descriptor) FittedCurvature(label float64) float64 {
	if d.CurvatureIsMean {
		return label
	}
	return 1
}
