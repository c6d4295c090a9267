package linear

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/compute/hint"
	"github.com/asmop-go/asmop/internal/compute/vec"
	"github.com/asmop-go/asmop/solver/internal/judge"
	"github.com/asmop-go/asmop/solver/internal/qr"
)

// A gramFactor is the Cholesky factor of a small problem's whole Hessian. It keeps a centred copy of
// the cells, column by column, so that the Hessian is a few long inner products.
//
// That is many times quicker than an exactFactor, but it squares the condition number. So build
// fails unless every pivot is sound, and the run then goes on as if there had been none.
type gramFactor struct {
	slotFactor
	columns columns // all of them; only list and centre are set
	rows    int     // of all the terms

	// The arrays' memory is reused from run to run.
	triangle qr.Symmetric
	memory   []float64
	// cells holds the columns in the order of their list, and weighted a group of them times the
	// weights. Both are padded with zeros, as the tile kernels need.
	cells, weighted []float64
	stride          int // from one column to the next
	depth           int // the rows, with their padding
	// By row: ones, and the weights in the Hessian.
	ones, weights []float64
	lengths       []float64 // of the columns, once centred
	products      []float64 // of the weighted columns and the others, as Tiles.Dot writes them
	// The point and the objectives' factors of the latest build, if it succeeded.
	built       bool
	point, used []float64
	isNew       bool // whether Hessian.Update has yet to report that build
	step        []float64
}

// spareGrams are the factors of finished runs.
var spareGrams = sync.Pool{New: func() any { return &gramFactor{} }}

func newGramFactor(m *Model) *gramFactor {
	g := spareGrams.Get().(*gramFactor)
	g.layOut(m)
	cells := g.cells
	if m.intercept {
		copy(cells, g.ones)
		cells = cells[g.stride:]
	}
	for i, source := range m.sources {
		source.(hint.Local).Columns(cells, g.stride)
		cells = cells[m.Terms[i].Rows:]
	}
	m.Read += m.TotalRows()
	for k := range g.columns.list {
		column := g.column(k)
		if m.intercept && k > 0 {
			g.columns.centre[k] = m.Tier.Vectors.Inner(column, g.ones) / float64(g.rows)
			floats.AddConst(-g.columns.centre[k], column)
		}
		g.lengths[k] = math.Sqrt(m.Tier.Vectors.Inner(column, column))
	}
	return g
}

// layOut sizes the arrays for a model.
func (g *gramFactor) layOut(m *Model) {
	n, slots := m.width, m.width*(m.outputs-m.fixedOutputs())
	g.rows = int(m.TotalRows())
	g.depth = vec.RoundUp(g.rows, m.Tier.Tiles.Columns)
	g.stride = vec.Stride(g.depth)
	g.built = false
	g.triangle.Resize(slots)
	g.slotFactor = slotFactor{of: m, on: &g.columns, factor: &g.triangle.Triangle}

	g.columns.list = g.columns.list[:0]
	if m.intercept {
		g.columns.list = append(g.columns.list, n-1)
	}
	for j := range m.features() {
		g.columns.list = append(g.columns.list, j)
	}

	tiled := vec.RoundUp(n, block.Tile)
	arrays := [...]struct {
		array  *[]float64
		length int
	}{
		{&g.cells, tiled * g.stride}, {&g.weighted, block.Group * g.stride}, {&g.ones, g.rows}, {&g.weights, g.rows},
		{&g.columns.centre, n}, {&g.lengths, n}, {&g.products, tiled * block.Lanes}, {&g.raw, slots}, {&g.packed, slots},
		{&g.point, m.Vars}, {&g.step, m.Vars}, {&g.used, len(m.Terms)},
	}
	total := 0
	for _, a := range arrays {
		total += vec.Pad(a.length)
	}
	memory := vec.Resize(&g.memory, total)
	clear(memory)
	for _, a := range arrays {
		*a.array, memory = memory[:a.length], memory[vec.Pad(a.length):]
	}
	vec.Fill(g.ones, 1)
}

func (g *gramFactor) release() {
	g.of = nil
	spareGrams.Put(g)
}

func (g *gramFactor) column(k int) []float64 { return g.cells[k*g.stride:][:g.rows] }

// build factorises the Hessian of the objectives' sum under some shares, at the current point. It
// reports false, and leaves the identity, unless every pivot is sound.
func (g *gramFactor) build(shares []float64) bool {
	m := g.of
	if g.built && slices.Equal(shares, g.used) && (m.quadratic || slices.Equal(m.Here.X, g.point)) {
		return true
	}
	g.isNew = true
	copy(g.used, shares)
	copy(g.point, m.Here.X)
	m.Read += m.TotalRows()
	g.factor.Reset()
	clear(g.raw)
	if m.outputs == 1 {
		g.addPair(shares, 0, 0)
	}
	for b := 1; b < m.outputs; b++ {
		for a := range b {
			g.addPair(shares, a, b)
		}
	}

	// The diagonal is lowered by as much as rounding may have raised any eigenvalue. The factor is
	// then less than the true Hessian, as a proof needs.
	rounding := vec.Epsilon * float64(len(g.raw)) * math.Sqrt(float64(g.rows))
	for slot, square := range g.raw {
		diagonal := &g.factor.Column(slot)[slot]
		g.raw[slot] = math.Sqrt(max(square, *diagonal))
		*diagonal *= 1 - rounding
	}
	g.built = g.triangle.Cholesky(m.Tier)
	g.independence = 1
	for slot, raw := range g.raw {
		g.independence = min(g.independence, g.factor.Column(slot)[slot]/raw)
	}
	g.built = g.built && g.independence >= leastIndependence(m.lambda(shares))
	if !g.built { // a run that ends here still solves with it, for its result's weights
		g.factor.Reset()
		for slot := range g.raw {
			g.factor.Column(slot)[slot] = 1
		}
	}
	return g.built
}

// leastIndependence returns that of a sound pivot. Without a penalty a run goes on until the
// coefficients have all their digits, which only a well-conditioned factor can give.
func leastIndependence(lambda float64) float64 {
	const halfTheDigits = 1e-4 // the Hessian has its square
	if lambda > 0 {
		return halfTheDigits
	}
	return wellConditioned
}

// addPair adds the curvature between two outputs to the Hessian, with their part of the penalty, in the
// form that exactFactor describes. With one output both are 0.
//
// It adds to raw the square that each column would have if all rows had the mean weight. A pivot
// is small beside that also where the column's own rows are saturated, or an outlier is.
func (g *gramFactor) addPair(shares []float64, a, b int) {
	m, n := g.of, len(g.columns.list)
	weights := g.weights
	for i, source := range m.sources {
		rows := m.Terms[i].Rows
		source.(hint.Local).Curvature(weights, m.Here.X, a, b)
		floats.Scale(shares[i]/float64(rows), weights[:rows])
		weights = weights[rows:]
	}
	total := m.Tier.Vectors.Inner(g.weights, g.ones)
	lambda := m.lambda(shares) / float64(m.outputs)
	firstA, firstB := n*(a-m.fixedOutputs()), n*(b-m.fixedOutputs()) // their first slots
	for k, j := range g.columns.list {
		if k%block.Group == 0 {
			g.multiplyGroup(k)
		}
		products := g.packed[:k+1]
		for l := range products {
			products[l] = g.products[l*block.Lanes+k%block.Group]
		}
		products[k] += m.ridge(lambda, j)
		square := total * (g.lengths[k]*g.lengths[k]/float64(g.rows) + g.columns.centre[k]*g.columns.centre[k])

		floats.Add(g.factor.Column(firstB + k)[firstB:], products)
		g.raw[firstB+k] += square
		if a == 0 { // it is the only output, or the fixed one
			continue
		}
		floats.Add(g.factor.Column(firstA + k)[firstA:], products)
		g.raw[firstA+k] += square
		floats.Sub(g.factor.Column(firstB + k)[firstA:][:k+1], products)
		for l, product := range products[:k] {
			g.factor.Column(firstB + l)[firstA+k] -= product
		}
	}
}

// multiplyGroup sets products to the weighted inner products of a group of columns, from first on,
// with all columns up to the group's last.
func (g *gramFactor) multiplyGroup(first int) {
	tier, end := g.of.Tier, min(first+block.Group, len(g.columns.list))
	for k := first; k < end; k++ {
		tier.Vectors.Multiply(g.weighted[(k-first)*g.stride:][:g.rows], g.weights, g.column(k))
	}
	tiled := vec.RoundUp(end, block.Tile)
	clear(g.products[:tiled*block.Lanes])
	tier.Tiles.Dot(g.products, g.weighted, g.cells, g.stride, g.depth, tiled)
}

// prove returns the bound of bound.go, with a Newton step on all the variables. shares are those of
// the state's weights. It reports false if the factor cannot be built for them.
func (g *gramFactor) prove(s *judge.State, shares []float64) (b bound, ok bool) {
	m := g.of
	if !g.build(shares) {
		return b, false
	}
	clear(g.step)
	g.addSolution(g.step, s.Gradient)
	b.gap = m.gap(s.Weights)
	b.newton = math.Abs(floats.Dot(g.step, s.Gradient))
	b.rounding = g.gradientNoise() * s.Size
	b.far = !m.quadratic && g.largestMove(g.step) > trustedMove
	return b, true
}

// largestMove bounds how much a step changes any score, or the difference of two. No centred cell
// is larger than its column's length.
func (g *gramFactor) largestMove(d []float64) (largest float64) {
	for output := range g.of.outputs {
		own := g.of.block(d, output)
		spread, shift := 0.0, 0.0
		for k, j := range g.columns.list {
			spread += math.Abs(own[j]) * g.lengths[k]
			shift += own[j] * g.columns.centre[k]
		}
		largest = max(largest, spread+math.Abs(shift))
	}
	return largest * float64(min(2, g.of.outputs))
}
