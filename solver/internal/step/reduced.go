package step

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/asmop-go/asmop/internal/vec"
	"github.com/asmop-go/asmop/solver/internal/simplex"
	"github.com/asmop-go/asmop/solver/internal/small"
)

// reduced is the subproblem in an orthonormal basis of k vectors:
//
//	minimise maxᵢ (cᵢ + gᵢ·y + ½ y·Bᵢy)  subject to ‖y‖ ≤ δ.
//
// It is solved through its dual. For weights u on the simplex, y(u) minimises
// the weighted sum of the models in the ball, with multiplier μ. That minimum
// ψ(u) is concave and a lower bound; Newton's method maximises it.
type reduced struct {
	k, stride int
	c         []float64
	g, b      [][]float64 // b[i] is k×k with rows stride apart
	radius    float64

	// The solution: the best point seen, its value, and the latest dual point.
	y     []float64
	value float64
	dual  dualPoint
	// indefinite records that some weighted Hessian had negative curvature.
	indefinite bool

	// Every model gains (pull/2)‖y − centre‖² while a duality gap is closed.
	pull   float64
	centre []float64

	trial         dualPoint
	noise         float64     // rounding error in the models' values at y(u)
	mixed, factor []float64   // Σ uᵢBᵢ, and the factor of that plus μI
	rhs, normal   []float64   // −Σ uᵢgᵢ, and L⁻¹y
	slopes        [][]float64 // of the models at y(u)
	gram          *simplex.Gram
	linear, u     []float64
	weights       *simplex.Solver
	line          line
}

type dualPoint struct {
	u, y, models []float64
	mu, bound    float64
}

func newReduced(q, capacity int) *reduced {
	short := func() []float64 { return make([]float64, capacity) }
	point := func() dualPoint { return dualPoint{u: simplex.Uniform(q), y: short(), models: make([]float64, q)} }
	return &reduced{
		stride: capacity, c: make([]float64, q), g: vec.Table(q, capacity), b: vec.Table(q, capacity*capacity),
		y: short(), centre: short(), rhs: short(), normal: short(), dual: point(), trial: point(),
		mixed: make([]float64, capacity*capacity), factor: make([]float64, capacity*capacity),
		slopes: vec.Table(q, capacity), gram: simplex.NewGram(q, capacity, nil), linear: make([]float64, q), u: make([]float64, q),
		weights: simplex.New(q, capacity), line: newLine(q),
	}
}

// solve improves y. With indefinite models the dual can have a gap; proximal
// rounds, each convex, then descend from the best point to a local minimum.
func (r *reduced) solve() {
	r.pull = 0
	if r.ascend() {
		return
	}
	r.pull = r.convexifier()
	for range 40 {
		before := r.value
		copy(r.centre, r.y[:r.k])
		if r.ascend(); before-r.value <= 1e-4*-r.value {
			return
		}
	}
}

// searchAlong improves y by the best point on a ray.
func (r *reduced) searchAlong(direction []float64) {
	copy(r.line.value, r.c)
	for i := range r.c {
		r.line.slope[i] = small.Dot(direction, r.g[i])
		r.line.curvature[i] = r.form(i, direction, direction)
	}
	if t, value := r.line.minimize(r.radius / floats.Norm(direction, 2)); value < r.value {
		floats.ScaleTo(r.y[:r.k], t, direction)
		r.value = value
	}
}

// form returns a·Bᵢb.
func (r *reduced) form(i int, a, b []float64) (sum float64) {
	for row, v := range a {
		sum += v * small.Dot(b, r.b[i][row*r.stride:])
	}
	return sum
}

// ascend maximises ψ and reports whether the duality gap closed.
func (r *reduced) ascend() bool {
	r.evaluate(&r.dual)
	for range 30 {
		gap := floats.Max(r.dual.models) - r.dual.bound
		if gap <= 1e-6*-r.dual.bound+r.noise {
			return true
		}
		r.newtonWeights()
		if !r.climb() {
			break
		}
	}
	return r.value-r.dual.bound <= 1e-3*-r.value+r.noise
}

// climb moves the dual point towards the weights r.u, to where ψ has nearly
// stopped rising. It goes by ψ's slope: ψ bends sharply where y leaves the
// sphere, and near its top its values are flat to rounding.
func (r *reduced) climb() bool {
	slopeAt := func(p *dualPoint) (slope float64) {
		for i, u := range r.dual.u {
			slope += (r.u[i] - u) * (p.models[i] - p.bound)
		}
		return slope
	}
	first := slopeAt(&r.dual)
	low, high, lowSlope, highSlope := 0.0, 1.0, first, 0.0
	for t, tries := 1.0, 0; first > 0 && tries < 40; tries++ {
		for i, u := range r.dual.u {
			r.trial.u[i] = (1-t)*u + t*r.u[i]
		}
		r.trial.mu = r.dual.mu
		r.evaluate(&r.trial)
		slope := slopeAt(&r.trial)
		if slope >= 0 && (t == 1 || slope <= first/4) || math.Abs(slope) <= first/4 && r.trial.bound >= r.dual.bound-r.noise {
			r.dual, r.trial = r.trial, r.dual
			return true
		}
		if slope > 0 {
			low, lowSlope = t, slope
		} else {
			high, highSlope = t, slope
		}
		t = low + (high-low)*min(max(lowSlope/(lowSlope-highSlope), 0.25), 0.75)
	}
	return false
}

// newtonWeights sets r.u to the maximiser of ψ's quadratic model at the point
// last evaluated. ψ's gradient is the models' values and its Hessian is
// −JᵀK⁻¹J, for their slopes J, projected on the sphere if y lies on it.
func (r *reduced) newtonWeights() {
	k, q := r.k, len(r.c)
	normal := r.normal[:k]
	for i := range q {
		if slope := r.slopes[i][:k]; r.dual.mu > 0 {
			floats.AddScaled(slope, -small.Dot(slope, normal)/(small.Dot(normal, normal)+1e-300), normal)
		}
	}
	r.gram.Reset(r.slopes, r.slopes, k, nil)
	copy(r.linear, r.dual.models)
	r.gram.AddProduct(r.linear, r.dual.u)
	copy(r.u, r.dual.u)
	r.weights.Minimize(r.u, r.gram, r.linear)
}

// evaluate completes p from its weights, leaves L⁻¹ times the models' slopes
// in r.slopes, and keeps y(u) if it is the best point so far.
func (r *reduced) evaluate(p *dualPoint) {
	k := r.k
	y := p.y[:k]
	r.mix(p.u)
	p.mu = r.ball(y, p.mu)
	distance := 0.0
	if r.pull > 0 {
		distance = floats.Distance(y, r.centre[:k], 2)
	}
	r.noise = 0
	for i := range r.c {
		slope := r.slopes[i][:k]
		p.models[i] = r.c[i] + r.pull/2*distance*distance
		for a := range slope {
			by := small.Dot(y, r.b[i][a*r.stride:])
			p.models[i] += y[a] * (r.g[i][a] + by/2)
			slope[a] = r.g[i][a] + by + r.pull*(y[a]-r.centre[a])
		}
		small.Forward(r.factor, slope)
		r.noise += 0x1p-50 * p.u[i] * min(small.Dot(slope, slope), r.radius*floats.Norm(r.g[i][:k], 2))
	}
	p.bound = small.Dot(p.u, p.models)
	length := floats.Norm(y, 2)
	if p.mu > 0 {
		p.bound -= p.mu / 2 * (r.radius - length) * (r.radius + length)
	}
	// Within rounding the dual's point is the better one: it still zeroes the
	// weighted gradient when the values no longer resolve a decrease.
	value := floats.Max(p.models) - r.pull/2*distance*distance
	if value < r.value || value <= r.value+r.noise && -r.value <= r.noise && -p.bound <= 4*r.noise {
		copy(r.y, y)
		r.value = min(value, 0)
	}
}

// mix forms the weighted sum of the models.
func (r *reduced) mix(u []float64) {
	k := r.k
	clear(r.mixed[:k*k])
	floats.ScaleTo(r.rhs[:k], r.pull, r.centre[:k])
	for i, weight := range u {
		if weight == 0 {
			continue
		}
		for a := range k {
			r.rhs[a] -= weight * r.g[i][a]
			for b, v := range r.b[i][a*r.stride:][:a+1] {
				r.mixed[a*k+b] += weight * v
			}
		}
	}
	for a := range k {
		r.mixed[a*k+a] += r.pull
	}
}

// factorise factorises the mixed matrix plus μI.
func (r *reduced) factorise(mu float64) bool {
	k := r.k
	copy(r.factor, r.mixed[:k*k])
	for a := range k {
		r.factor[a*k+a] += mu
	}
	return small.Cholesky(r.factor, k)
}

// ball minimises the mixed model within the radius by Moré and Sorensen's
// iteration, and returns the multiplier. In their hard case y stays inside.
func (r *reduced) ball(y []float64, guess float64) (mu float64) {
	length := math.Inf(1)
	solve := func(mu float64) bool {
		if !r.factorise(mu) {
			return false
		}
		copy(y, r.rhs)
		small.Forward(r.factor, y)
		small.Backward(r.factor, y)
		copy(r.normal, y)
		small.Forward(r.factor, r.normal[:r.k])
		length = floats.Norm(y, 2)
		return true
	}
	if !solve(0) {
		r.indefinite = true
	} else if length <= r.radius {
		return 0
	}
	low, high := 0.0, 1.001*(floats.Norm(r.rhs[:r.k], 2)/r.radius+2*floats.Norm(r.mixed[:r.k*r.k], 2))+1e-150
	mu = guess
	for range 60 {
		if !(mu > low && mu < high) {
			mu = max(math.Sqrt(low*high), 1e-3*high)
		}
		if !solve(mu) {
			low = mu
			continue
		}
		if math.Abs(length-r.radius) <= 1e-9*r.radius {
			high = mu
			break
		}
		if length > r.radius {
			low = mu
		} else if high = mu; high-low <= 1e-6*high || high < 1e-150 {
			break
		}
		ratio := length / floats.Norm(r.normal[:r.k], 2)
		mu += ratio * ratio * (length - r.radius) / r.radius
	}
	if mu != high {
		solve(high)
	}
	if length > r.radius {
		floats.Scale(r.radius/length, y)
	}
	return high
}

// convexifier returns a pull that makes every model strictly convex, within a
// factor of two of the least.
func (r *reduced) convexifier() float64 {
	k := r.k
	pull := 1e-150
	for i := range r.c {
		pull = max(pull, 1e-3*floats.Norm(r.g[i][:k], 2)/r.radius)
	}
	for i := range r.c {
		for a := range k {
			copy(r.mixed[a*k:], r.b[i][a*r.stride:][:a+1])
		}
		for !r.factorise(pull/1.1) && vec.Finite(pull) {
			pull *= 2
		}
	}
	return pull
}
