package metrics

import "math"

// residuals holds the weighted sums from which RMSE and R² follow, under [loss.SquaredErrors]. The zero
// value has no rows.
type residuals struct {
	Weight float64
	// Errors is the sum of the squared errors.
	Errors float64
	// Mean is that of the labels, and Spread the sum of their squared distances from it. Unlike
	// a sum of plain squares, it keeps its digits when the labels are far from 0.
	Mean, Spread float64
}

// Add counts a row by its label and its loss, which is half its squared error.
func (r *residuals) Add(label, loss, weight float64) {
	r.Merge(residuals{Weight: weight, Errors: 2 * loss * weight, Mean: label})
}

// Merge counts the rows of another. It is the update of [Moments.Merge] in another order, which
// rounds differently.
func (r *residuals) Merge(other residuals) {
	if other.Weight == 0 {
		return
	}
	if r.Weight == 0 {
		*r = other
		return
	}
	share := other.Weight / (r.Weight + other.Weight)
	shift := other.Mean - r.Mean
	r.Spread += other.Spread + shift*shift*r.Weight*share
	r.Mean += shift * share
	r.Errors += other.Errors
	r.Weight += other.Weight
}

// RMSE returns the root of the mean squared error, or nil if there are no rows.
func (r residuals) RMSE() *float64 { return ifFinite(math.Sqrt(r.Errors / r.Weight)) }

// R2 returns the share of the labels' variance that the model explains, or nil if they do not vary.
func (r residuals) R2() *float64 { return ifFinite(1 - r.Errors/r.Spread) }

func ifFinite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
