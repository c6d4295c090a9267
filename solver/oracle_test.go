package solver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/kernels"
)

// The oracle finds a study's optimum and takes nothing from the solver. Elimination in
// double-double changes the variables to the scores of some rows, which undoes offsets,
// near dependence and huge cells. A barrier method in float64 solves what remains.

const (
	oracleGap = 3e-8  // how far the oracle's value may lie above the optimum, relatively
	cancelled = 1e-27 // an entry this far below its former size is double-double's rounding
	farMargin = 40    // beyond it, Newton's model of a logistic row does not see its loss rise
)

// optimum returns the least largest value and, unless the table is very wide, its point.
func (s *study) optimum(t *testing.T) (value float64, x []float64) {
	t.Helper()
	o := &oracle{loss: s.loss, lambda: s.lambda}
	var rows [][]dd
	for _, tab := range s.seen() {
		o.labels = append(o.labels, tab.labels)
		for i := range tab.labels {
			rows = append(rows, widen(tab.row(i)))
		}
	}
	veryWide := len(s.scale) > 4*len(rows)
	if veryWide {
		rotateIntoRowSpace(rows)
	}
	data, vars := len(rows), len(rows[0])+1
	for i := range rows {
		rows[i] = append(rows[i], dd{hi: 1})
	}
	// Rows of the identity follow the change of variables, and so give the old ones back.
	priority := slices.Concat(slices.Repeat([]float64{1}, data), slices.Repeat([]float64{math.Sqrt(s.lambda)}, vars-1), []float64{0})
	for j := range vars {
		rows = append(rows, make([]dd, vars))
		rows[data+j][j].hi = 1
	}
	basis := eliminate(rows, priority)
	for i, row := range rows {
		kept, rounded := make([]dd, len(basis)), make([]float64, len(basis))
		for k, j := range basis {
			kept[k], rounded[k] = row[j], row[j].hi
		}
		rows[i], o.rows = kept, append(o.rows, rounded)
	}
	o.rows, o.coefficients = o.rows[:data], o.rows[data:data+vars-1]
	value, scores := o.solve(t)
	if veryWide {
		return value, nil
	}
	for _, row := range rows[data:] {
		x = append(x, ddDot(row, widen(scores)).hi)
	}
	return value, x
}

// rotateIntoRowSpace rewrites independent rows in an orthonormal basis of their span, by
// modified Gram-Schmidt. That keeps the penalty, and so the optimum.
func rotateIntoRowSpace(rows [][]dd) {
	var basis [][]dd
	for i, row := range rows {
		rows[i] = make([]dd, len(rows))
		for k, q := range basis {
			rows[i][k] = ddDot(row, q)
			for j := range row {
				row[j] = row[j].add(rows[i][k].mul(q[j]).neg())
			}
		}
		rows[i][i] = ddDot(row, row).sqrt()
		for j := range row {
			row[j] = row[j].div(rows[i][i])
		}
		basis = append(basis, row)
	}
}

// eliminate is Gauss-Jordan elimination by columns with complete pivoting, each row's
// entries counting times its priority. It returns the independent columns.
func eliminate(rows [][]dd, priority []float64) (basis []int) {
	n := len(rows[0])
	former, used := mat.NewDense(len(rows), n, nil), make([]bool, n)
	for {
		r, p, largest := 0, 0, 0.0
		for i, row := range rows {
			for j, a := range row {
				if size := priority[i] * math.Abs(a.hi); size > largest && !used[j] {
					r, p, largest = i, j, size
				}
			}
		}
		if largest == 0 {
			return basis
		}
		basis, used[p] = append(basis, p), true
		demoteOutliers(rows[:len(rows)-n], priority, p) // the last n are the identity's
		pivot := slices.Clone(rows[r])
		for i, row := range rows {
			if row[p].hi == 0 {
				continue
			}
			factor, sizes := row[p].div(pivot[p]), former.RawRowView(i)
			for j := range row {
				sizes[j] = max(sizes[j], math.Abs(row[j].hi))
				if row[j] = row[j].add(factor.mul(pivot[j]).neg()); math.Abs(row[j].hi) < cancelled*sizes[j] {
					row[j] = dd{}
				}
			}
			row[p], sizes[p] = factor, 0
		}
	}
}

// demoteOutliers keeps a second row with a huge cell in one column from being a later
// pivot. Its score may be huge too, and every other would be a difference of the two.
func demoteOutliers(rows [][]dd, priority []float64, col int) {
	var largest [4]float64 // ascending; no study has more than three huge cells
	for i, row := range rows {
		if size := priority[i] * math.Abs(row[col].hi); size > largest[0] {
			largest[0] = size
			slices.Sort(largest[:])
		}
	}
	for i, row := range rows {
		if size := priority[i] * math.Abs(row[col].hi); size > largest[0] && largest[0] > 0 {
			priority[i] *= largest[0] / size
		}
	}
}

// rowLoss returns a row's loss at the score z, with two derivatives.
func rowLoss(loss kernels.Loss, z, y float64) (value, slope, curvature float64) {
	if loss == kernels.LeastSquares {
		return (z - y) * (z - y) / 2, z - y, 1
	}
	e := math.Exp(-math.Abs(z))
	miss := 1 / (1 + e)
	if y*z > 0 {
		miss *= e
	}
	return math.Log1p(e) + max(0, -y*z), -y * miss, e / ((1 + e) * (1 + e))
}

// An oracle is a study in its new variables.
type oracle struct {
	loss               kernels.Loss
	lambda             float64
	labels             [][]float64 // by group
	rows, coefficients [][]float64 // times the variables, they give scores and coefficients
}

// A probe is the barrier function min over t of t − μ Σ log(t − fᵢ) at a point.
type probe struct {
	x, weights                 []float64 // the weights are μ/(t − fᵢ)
	scores, slopes, curvatures []float64 // by row
	largest, barrier           float64
}

func (o *oracle) probe(x []float64, mu float64) probe {
	m := len(o.rows)
	p := probe{x: x, scores: make([]float64, m), slopes: make([]float64, m), curvatures: make([]float64, m)}
	penalty, values, i := 0.0, make([]float64, len(o.labels)), 0
	for _, row := range o.coefficients {
		w := floats.Dot(row, x)
		penalty += o.lambda * w * w / 2
	}
	for k, labels := range o.labels {
		var sum dd
		for _, y := range labels {
			var loss float64
			p.scores[i] = floats.Dot(o.rows[i], x)
			loss, p.slopes[i], p.curvatures[i] = rowLoss(o.loss, p.scores[i], y)
			sum = sum.add(dd{hi: loss})
			i++
		}
		values[k] = sum.hi/float64(len(labels)) + penalty
	}
	p.largest, p.weights = floats.Max(values), make([]float64, len(values))
	for room := mu; ; { // t − largest: Newton's method raises it until the weights sum to 1
		for k, f := range values {
			p.weights[k] = mu / (room + (p.largest - f))
		}
		sum := floats.Sum(p.weights)
		if sum > 1+1e-11 {
			room += mu * sum * (sum - 1) / floats.Dot(p.weights, p.weights)
			continue
		}
		p.barrier = p.largest + room
		for _, u := range p.weights {
			p.barrier += mu * math.Log(u)
		}
		return p
	}
}

// newton returns the barrier function's Newton step and squared decrement.
func (o *oracle) newton(t *testing.T, p probe, mu float64) (step []float64, decrement float64) {
	n := len(p.x)
	upper, grad, mean := make([]float64, n*n), make([]float64, n), make([]float64, n)
	addOuter := func(weight float64, v []float64) {
		for j, a := range v {
			floats.AddScaled(upper[j*n+j:(j+1)*n], weight*a, v[j:])
		}
	}
	for _, row := range o.coefficients {
		floats.AddScaled(grad, o.lambda*floats.Dot(row, p.x), row)
		addOuter(o.lambda, row)
	}
	grads, squares, i := mat.NewDense(len(o.labels), n, nil), floats.Dot(p.weights, p.weights), 0
	for k, labels := range o.labels {
		u, g, share := p.weights[k], grads.RawRowView(k), 1/float64(len(labels))
		for range labels {
			floats.AddScaled(g, share*p.slopes[i], o.rows[i])
			addOuter(u*share*p.curvatures[i], o.rows[i])
			i++
		}
		floats.AddScaled(grad, u, g)
		floats.AddScaled(mean, u*u/squares, g)
	}
	for k, u := range p.weights {
		floats.Sub(grads.RawRowView(k), mean)
		addOuter(u*u/mu, grads.RawRowView(k))
	}
	var factor mat.Cholesky
	for ridge := 1e-15; !factor.Factorize(mat.NewSymDense(n, upper)); ridge *= 10 { // the barrier's term can swamp the rest
		if ridge > 1e-12 {
			t.Fatal("the oracle's Hessian is singular")
		}
		for j := range n {
			upper[j*n+j] *= 1 + ridge
		}
	}
	// Substitution by hand, since the scales differ by more than gonum's solvers accept.
	u := factor.RawU()
	for j := range n {
		for k := range j {
			grad[j] -= u.At(k, j) * grad[k]
		}
		grad[j] /= u.At(j, j)
	}
	step = make([]float64, n)
	for j := n - 1; j >= 0; j-- {
		sum := -grad[j]
		for k := j + 1; k < n; k++ {
			sum -= u.At(j, k) * step[k]
		}
		step[j] = sum / u.At(j, j)
	}
	return step, floats.Dot(grad, grad)
}

// inspect reports whether the slopes that Newton's step predicts are well within those
// that the loss can have. Only then are they a feasible dual point, and the decrement
// a bound: a huge cell fails this long after the decrement is tiny. It also returns a
// length that takes no far row straight to the wrong side.
func (o *oracle) inspect(p probe, step []float64) (feasible bool, length float64) {
	feasible, length = true, 1
	if o.loss == kernels.LeastSquares {
		return feasible, length
	}
	for i, y := range slices.Concat(o.labels...) {
		margin, move, miss := y*p.scores[i], y*floats.Dot(o.rows[i], step), math.Abs(p.slopes[i])
		if change := p.curvatures[i] * move; change > miss/2 || -change > (1-miss)/2+1e-15 {
			feasible = false
		}
		if margin > farMargin && margin+move < 0 {
			feasible, length = false, min(length, (margin-max(farMargin/2, 1e-8*margin))/-move)
		}
	}
	return feasible, length
}

// solve minimises over a working set of groups, and adds the worst others until none is
// larger. The barrier method alone crawls among thousands.
func (o *oracle) solve(t *testing.T) (value float64, x []float64) {
	const firstGroups, addedGroups = 50, 15
	starts, order := []int{0}, make([]int, len(o.labels))
	for k, labels := range o.labels {
		starts, order[k] = append(starts, starts[k]+len(labels)), k
	}
	part := oracle{loss: o.loss, lambda: o.lambda, coefficients: o.coefficients}
	for worst := order[:min(firstGroups, len(order))]; ; worst = order[len(order)-addedGroups:] {
		for _, k := range worst {
			part.labels, part.rows = append(part.labels, o.labels[k]), append(part.rows, o.rows[starts[k]:starts[k+1]]...)
		}
		if value, x = part.minimise(t); len(order) <= firstGroups {
			return value, x
		}
		all := o.probe(x, value)
		if all.largest <= value*(1+oracleGap/2) {
			return all.largest, x
		}
		floats.Argsort(all.weights, order)
	}
}

// minimise follows the central path, on which the gap is at most μ times the groups.
func (o *oracle) minimise(t *testing.T) (value float64, x []float64) {
	groups := float64(len(o.labels))
	p := o.probe(make([]float64, len(o.rows[0])), 1)
	mu := p.largest / groups
	p = o.probe(p.x, mu)
	for range 5000 {
		step, decrement := o.newton(t, p, mu)
		feasible, length := o.inspect(p, step)
		if feasible && decrement < mu/20 {
			if groups*mu < oracleGap/2*p.largest {
				return p.largest, p.x
			}
			mu /= 30
			p = o.probe(p.x, mu)
			continue
		}
		for ; ; length /= 2 {
			next := o.probe(floats.AddScaledTo(make([]float64, len(step)), p.x, length, step), mu)
			if next.barrier <= p.barrier-length*decrement/10+1e-14*(p.largest+math.Abs(p.barrier)) {
				p = next
				break
			}
			if length == 0 {
				t.Fatal("the oracle's step is not finite")
			}
		}
	}
	t.Fatal("the oracle did not converge")
	return 0, nil
}
