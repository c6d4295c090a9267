// Package precond keeps the metric of the fast preset.
package precond

import "github.com/asmop-go/asmop/solver/internal/problem"

// A Metric is the Euclidean one.
type Metric struct{}

// New returns the metric for p.
func New(*problem.Problem) *Metric { return &Metric{} }

// Solve sets dst to P⁻¹r.
func (*Metric) Solve(dst, r []float64) { copy(dst, r) }

// Update reports whether it changed the metric.
func (*Metric) Update([]float64) bool { return false }

// Spent records the Hessian products of a step.
func (*Metric) Spent(int) {}

// Curved reports whether the metric comes from the objectives' curvature.
func (*Metric) Curved() bool { return false }
