package fit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/fit/internal/presolve"
	"github.com/asmop-go/asmop/fit/internal/ranks"
	"github.com/asmop-go/asmop/internal/compute/matrix"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/model"
	"github.com/asmop-go/asmop/solver"
)

// variables maps between a model's coefficients and the solver's x. x holds the coefficients,
// multiplied by their deviations and perhaps renumbered, and then the intercept. Under softmax it
// has one such block for each class. Nothing else in the package knows how x is laid out.
type variables struct {
	divideBy   float64
	deviations []float64     // by feature; nil means all 1
	columns    *presolve.Map // from features to x's columns; nil if they are the same
	l1         bool          // whether an L1 penalty applies
	scales     []float64     // by column of x; nil means all 1
}

// newVariables lays x out for a problem, and returns its parts' matrices in x's columns. Those are
// the features, unless it may renumber them.
func newVariables(p *problem, mayRenumber bool) (variables, []*kernels.Matrix, error) {
	v := variables{divideBy: p.template.DivideBy, deviations: p.template.Deviations, l1: p.settings.L1 > 0}
	matrices := make([]*kernels.Matrix, len(p.parts))
	for i, part := range p.parts {
		matrices[i] = part.X
	}
	// The paper's methods start every coefficient at 0.1, so no column may be left out for them.
	if s := p.settings; mayRenumber && s.Method == ASMOP && s.Preset == solver.Fast {
		if err := v.renumber(matrices, p.whole, s.Threads); err != nil {
			return variables{}, nil, err
		}
	}
	switch {
	case len(v.deviations) > 0:
		_, cols := matrices[0].Dims()
		v.scales = v.inverseDeviations(cols)
	case v.columns != nil:
		v.scales = v.columns.Scales
	}
	return v, matrices, nil
}

// inverseDeviations returns the scales that standardize x's columns.
func (v variables) inverseDeviations(cols int) []float64 {
	scales := make([]float64, cols)
	for feature, deviation := range v.deviations {
		column := feature
		if v.columns != nil {
			column = int(v.columns.Target[feature])
		}
		if column >= 0 { // a feature that no row uses has no column
			scales[column] = 1 / deviation
		}
	}
	return scales
}

// narrowColumns are too few to renumber: a vector of so many float64 fits the L1 cache as it is.
const narrowColumns = 4096

// mayDoWithoutRenumbering reports whether the problem is to be solved once and from 0, on wide sparse
// rows that use most of their columns. If dual sweeps then suit it, they end after so few passes that
// renumbering would cost more than it saves.
func (p *problem) mayDoWithoutRenumbering() bool {
	const entriesPerColumn = 8 // with fewer, shorter vectors save more than renumbering costs
	_, cols := p.parts[0].X.Dims()
	entries := 0.0
	for _, part := range p.parts {
		m := (*matrix.Matrix)(part.X)
		if !m.Sparse() {
			return false
		}
		entries += float64(m.Rows()) * float64(m.RowElements())
	}
	once := p.use == oneFit && p.settings.Init == nil && p.settings.L1 == 0 && p.settings.Balance != Excess
	return once && p.whole.IsLocal() && cols > narrowColumns && entries >= entriesPerColumn*float64(cols)
}

// renumber replaces the matrices by ones with fewer columns, if they are sparse and wide.
// Package presolve says which columns go.
func (v *variables) renumber(matrices []*kernels.Matrix, whole ranks.Whole, threads int) error {
	_, cols := matrices[0].Dims()
	if cols <= narrowColumns {
		return nil
	}
	var withRows []*matrix.Matrix
	var indices []int // of withRows in matrices
	for k, m := range matrices {
		if rows, _ := m.Dims(); rows > 0 {
			withRows = append(withRows, (*matrix.Matrix)(m))
			indices = append(indices, k)
		}
	}
	anyDense := slices.ContainsFunc(withRows, func(m *matrix.Matrix) bool { return !m.Sparse() })
	allSparse, err := whole.HoldsThroughout(!anyDense)
	if err != nil || !allSparse {
		return err
	}
	counts := vec.Large[int32](cols)
	for _, m := range withRows {
		m.CountColumns(counts)
	}
	counts, err = whole.SumCounts(counts)
	if err != nil {
		return err
	}
	// Merging columns needs every row at hand, and merged columns cannot each keep a deviation.
	// It also rests on a ridge being the only penalty.
	mayMerge := whole.IsLocal() && v.deviations == nil && !v.l1
	v.columns = presolve.New(counts, mayMerge)
	renumbered := v.columns.Apply(withRows, threads)
	empty, err := kernels.NewDense[uint8](0, v.columns.Width, nil)
	for k := range matrices {
		matrices[k] = empty
	}
	for n, k := range indices {
		matrices[k] = (*kernels.Matrix)(renumbered[n])
	}
	return err
}

// objective returns a loss on the rows of one of newVariables' matrices, as a function of x.
func (v variables) objective(a *kernels.Matrix, labels []float64, loss kernels.Loss, opts kernels.Options) (*kernels.Objective, error) {
	opts.Scale = 1 / v.divideBy
	opts.ColumnScales = v.scales
	return kernels.NewObjective(a, labels, loss, opts)
}

// fill gives a model the coefficients at x.
func (v variables) fill(m *model.Model, x []float64) {
	if m.PerClass == nil {
		m.Coefficients, m.Intercept = v.toModel(x)
		return
	}
	// Subtract the mean of the classes' blocks. It changes no probability, and can only add to the penalty.
	blockLen := len(x) / len(m.PerClass)
	blocks := slices.Collect(slices.Chunk(x, blockLen))
	mean := make([]float64, blockLen)
	for _, block := range blocks {
		floats.AddScaled(mean, 1/float64(len(blocks)), block)
	}
	if v.l1 { // an L1 penalty has chosen what the coefficients share
		clear(mean[:blockLen-1])
	}
	m.PerClass = slices.Clone(m.PerClass)
	for k, block := range blocks {
		centred := floats.SubTo(make([]float64, blockLen), block, mean)
		m.PerClass[k].Coefficients, m.PerClass[k].Intercept = v.toModel(centred)
	}
}

// toModel returns the coefficients and the intercept that one block of x stands for.
func (v variables) toModel(x []float64) (coefficients []float64, intercept float64) {
	last := len(x) - 1
	if v.columns != nil {
		coefficients = v.columns.Expand(x)
	} else {
		coefficients = slices.Clone(x[:last])
	}
	for j, deviation := range v.deviations {
		if coefficients[j] != 0 { // pages of zeros that are never written take no memory
			coefficients[j] /= deviation
		}
	}
	return coefficients, x[last]
}

// fromModel returns the block of x at which the training rows have a model's scores.
func (v variables) fromModel(coefficients []float64, intercept float64) (x []float64) {
	x = slices.Clip(coefficients) // so that append cannot write into the caller's array
	if v.deviations != nil {
		x = floats.MulTo(make([]float64, len(x), len(x)+1), x, v.deviations)
	}
	if v.columns != nil {
		x = v.columns.Reduce(x)
	}
	return append(x, intercept)
}

// coefficientsIn returns the parts of x, or of a gradient, that are not intercepts.
func (p *problem) coefficientsIn(x []float64) (parts [][]float64) {
	for block := range slices.Chunk(x, len(x)/len(p.template.Outputs())) {
		parts = append(parts, block[:len(block)-1])
	}
	return parts
}

// nonZeros returns the number of coefficients that are not 0 at x.
func (p *problem) nonZeros(x []float64) (count int) {
	for _, coefficients := range p.coefficientsIn(x) {
		count += floats.Count(func(w float64) bool { return w != 0 }, coefficients)
	}
	return count
}

// feature returns which of a model's n features x[i] belongs to, or false for the intercept.
func (v variables) feature(i, n int) (int, bool) {
	if v.columns != nil {
		i = slices.Index(v.columns.Target, int32(i%(v.columns.Width+1)))
	} else {
		i %= n + 1
	}
	return i, i >= 0 && i < n
}
