// Package linear is all that the solver knows of linear models: rows, columns, intercepts and
// outliers. It gives the driver a model Hessian, [Hessian], and a stopping rule, [Judge].
//
// Both rest on a triangular factor of rows that are weighted by their curvature. In the Rough
// stage the rows are a sample and the factor is float32; that is sketched.go. From the Exact stage
// on, it is a float64 QR factor of every row; that is exact.go. A small problem's Rough stage has the
// Cholesky factor of its whole Hessian instead; that is gram.go. cost.go chooses among them.
//
// A model with several outputs has a block of variables for each, and its loss depends only on
// the differences between the blocks.
package linear

import (
	"cmp"
	"slices"

	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/solver/internal/problem"
)

// A Model is a problem whose objectives are all linear models of one shape.
type Model struct {
	*problem.Problem
	sources []hint.Source
	traits  []hint.Traits

	outputs   int
	width     int  // the variables of one output
	intercept bool // whether the last of them is one
	own       bool
	sparse    bool
	convex    bool
	quadratic bool
	// exponential says that some objective's loss is. rowScale is the size of an ordinary row's slope
	// and curvature: meanCount if there is one, and otherwise 1.
	exponential bool
	rowScale    float64

	l1      *Envelope // nil without an L1 penalty
	columns *columns  // of the exact factor; nil until they are needed
}

// Of returns nil unless every objective shows its rows, and all have the same shape.
func Of(p *problem.Problem) *Model {
	m := &Model{Problem: p, own: true, convex: true, quadratic: true}
	for i := range p.Terms {
		source, own := hint.Of(p.Terms[i].Objective)
		if source == nil {
			return nil
		}
		traits := p.Terms[i].Traits
		if !own {
			traits = source.Traits()
		}
		if i > 0 && (traits.Outputs != m.outputs || traits.Intercept != m.intercept) {
			return nil
		}
		m.sources = append(m.sources, source)
		m.traits = append(m.traits, traits)
		m.outputs = traits.Outputs
		m.intercept = traits.Intercept
		m.own = m.own && own && !traits.Custom
		m.sparse = m.sparse || traits.Sparse
		m.convex = m.convex && traits.Convex
		m.quadratic = m.quadratic && traits.Quadratic
		m.exponential = m.exponential || traits.Exponential
	}
	m.width = p.Vars / m.outputs
	m.rowScale = cmp.Or(m.meanCount(), 1)
	return m
}

// Own reports whether the objectives are exactly the linear models, with losses of ours. If one merely
// embeds such a model, or has a user's loss, its rows can precondition the steps but prove nothing.
func (m *Model) Own() bool { return m.own }

// Convex reports whether all the objectives are.
func (m *Model) Convex() bool { return m.convex }

// ImproveStart makes changes to the first point that steps would be slow to make.
//
// It takes out what all outputs share, which only adds to the penalty; no later step brings it
// back. And the intercept of a class that no objective has a row of would fall for ever, by one
// unit a step, so it starts where its probability is 0. exponential.go has one more.
func (m *Model) ImproveStart() {
	const impossible = -1000 // a score whose exponential is 0
	m.startAtMeanLabel()
	x := m.Here.X
	for column := 0; column < m.features() && m.onlyDifferences(); column++ {
		mean := m.classMean(x, column)
		for j := column; j < len(x); j += m.width {
			x[j] -= mean
		}
	}
	for _, j := range m.traits[0].Unbounded {
		if m.isAbsent(j) {
			x[j] = min(x[j], impossible)
		}
	}
}

// isAbsent reports whether variable j is the intercept of a class that no objective has a row of.
func (m *Model) isAbsent(j int) bool {
	return !slices.ContainsFunc(m.traits, func(t hint.Traits) bool { return !slices.Contains(t.Unbounded, j) })
}

// features returns the number of an output's variables, less the intercept.
func (m *Model) features() int {
	if m.intercept {
		return m.width - 1
	}
	return m.width
}

// block returns an output's part of a vector.
func (m *Model) block(v []float64, output int) []float64 { return v[output*m.width:][:m.width] }

// classMean returns the mean of a column's elements of v over the outputs.
func (m *Model) classMean(v []float64, column int) (mean float64) {
	for j := column; j < len(v); j += m.width {
		mean += v[j]
	}
	return mean / float64(m.outputs)
}

// lambda returns the penalty of the objectives' sum under some shares.
func (m *Model) lambda(shares []float64) (lambda float64) {
	for i, share := range shares {
		lambda += share * m.traits[i].Lambda
	}
	return lambda
}

// onlyDifferences reports whether there are several outputs, and what they share is best left at 0.
// Under an L1 penalty it is not, and it may not be under whatever an embedding type adds.
func (m *Model) onlyDifferences() bool { return m.outputs > 1 && m.l1 == nil && m.own }

// coefficients yields the variables that are not intercepts.
func (m *Model) coefficients(yield func(j int) bool) {
	for first := 0; first < m.Vars; first += m.width {
		for j := first; j < first+m.features(); j++ {
			if !yield(j) {
				return
			}
		}
	}
}

// ridge returns lambda, or 0 if variable j is an intercept.
func (m *Model) ridge(lambda float64, j int) float64 {
	if m.intercept && j >= m.width-1 && (j+1)%m.width == 0 {
		return 0
	}
	return lambda
}

// A subset is every stride-th row of each objective, or each one's current sample if stride is 0.
type subset struct {
	stride int
	batch  []int
}

// of returns a term's rows as a batch, and their number.
func (s *subset) of(t *problem.Term) (batch []int, count int) {
	switch s.stride {
	case 0:
		return t.Sample.Batch(), t.Sample.Size()
	case 1:
		return nil, t.Rows
	}
	s.batch = s.batch[:0]
	for row := 0; row < t.Rows; row += s.stride {
		s.batch = append(s.batch, row)
	}
	return s.batch, len(s.batch)
}

// share returns the factor that turns a mean over count of a term's rows into an estimate of the
// term, for a sample, or into exactly those rows' part of it, for a stride.
func (s *subset) share(t *problem.Term, count int) float64 {
	if s.stride == 0 {
		return 1
	}
	return float64(count) / float64(t.Rows)
}
