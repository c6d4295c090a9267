package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
)

// This file is what a loss needs that predicts exp of the score. From one side of the right score,
// Newton's method comes by only one unit a step, and from the other it overshoots.

// meanLabel returns that of all rows, or 0 unless every loss is exponential.
func (m *Model) meanLabel() (mean float64) {
	for i, traits := range m.traits {
		if !traits.Exponential {
			return 0
		}
		mean += traits.MeanLabel * float64(m.Terms[i].Rows) / float64(m.TotalRows())
	}
	return mean
}

// meanCount is meanLabel, or 0 unless every loss's curvature has the size of its labels.
func (m *Model) meanCount() float64 {
	if slices.ContainsFunc(m.traits, func(t hint.Traits) bool { return !t.CurvatureIsMean }) {
		return 0
	}
	return m.meanLabel()
}

// startAtMeanLabel moves a first point of 0 to the best constant model, so that the steps are the
// same whatever the labels' unit.
func (m *Model) startAtMeanLabel() {
	mean := m.meanLabel()
	if mean == 0 || !m.intercept || slices.ContainsFunc(m.Here.X, func(v float64) bool { return v != 0 }) {
		return
	}
	exposure := 0.0
	for i, traits := range m.traits {
		exposure += traits.MeanExposure * float64(m.Terms[i].Rows)
	}
	if intercept := math.Log(mean / (exposure / float64(m.TotalRows()))); vec.Finite(intercept) {
		m.Here.X[m.width-1] = intercept
	}
}

// shareForUnseenRows returns the share of a step on samples that does not let the loss of all rows
// shoot up. The driver rejects a step that overflows on its samples. But a row outside them can
// have so large a cell that a later sample would be infinite at a point that is already accepted.
func (h *Hessian) shareForUnseenRows(d []float64) float64 {
	const (
		room   = 2 // times the largest loss at the first point
		shrink = 0.25
		tries  = 8 // after which the step is given up
	)
	if h.ceiling == 0 {
		h.ceiling = room * h.largestLoss(h.Here.X)
	}
	share := 1.0
	for range tries {
		if h.largestLoss(floats.AddScaledTo(h.Scratch[0], h.Here.X, share, d)) <= h.ceiling {
			return share
		}
		share *= shrink
	}
	return 0
}

// largestLoss returns the largest of the objectives at x, on all their rows.
func (m *Model) largestLoss(x []float64) (largest float64) {
	for i := range m.Terms {
		largest = max(largest, m.Terms[i].Value(x, nil))
	}
	m.Read += m.TotalRows()
	return largest
}

// vanishingCounts returns the number of separated rows if the losses only tend to 0, and otherwise 0.
// They do so where a model without a penalty can fit every count, and some counts are 0. No bound
// that is relative to the loss can then hold, but no loss is below 0.
func (j *Judge) vanishingCounts(s *judge.State, stuck bool) (rows int) {
	const vanished = 1e-12 // of one count, or of the mean label if that is less
	mean := j.meanCount()
	j.Shares(j.shares, s.Weights)
	if mean == 0 || j.lambda(j.shares) > 0 || j.l1 != nil {
		return 0
	}
	if floats.Max(j.Here.Plain) > vanished*min(1, mean) && !j.isExactFit(s, stuck) {
		return 0
	}
	return j.exactProver().separatedRows()
}
