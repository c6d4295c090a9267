package step

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	_ "github.com/asmop-go/asmop" // fills the tables of kernels
	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/test/check"
)

// An explicit model has its Hessians as matrices.
type explicit struct {
	Model
	hessians []*mat.Dense
	n        int
}

// randomModel draws Hessians that are zero, positive definite or indefinite.
func randomModel(rng *rand.Rand, q, n int, convex bool) *explicit {
	e := &explicit{n: n}
	e.Values = check.Normal(rng, q, float64(rng.IntN(3))/2)
	for range q {
		a, h := mat.NewDense(n, n, check.Normal(rng, n*n, math.Pow(10, rng.Float64()*2-1))), mat.NewDense(n, n, nil)
		switch kind := rng.IntN(4); {
		case convex || kind > 1:
			h.Mul(a, a.T())
		case kind == 1:
			h.Add(a, a.T())
		}
		e.hessians = append(e.hessians, h)
		e.Grads = append(e.Grads, check.Normal(rng, n, 1))
	}
	return e
}

// share gives every objective the same Hessian.
func (e *explicit) share(h *mat.Dense) {
	for i := range e.hessians {
		e.hessians[i] = h
	}
}

func (e *explicit) multiplyEach(dst [][]float64, v []float64) bool {
	for i, h := range e.hessians {
		mat.NewVecDense(e.n, dst[i]).MulVec(h, mat.NewVecDense(e.n, v))
	}
	return true
}

// subspace returns a prepared solver, for a model whose objectives share their Hessian.
func (e *explicit) subspace() *Subspace {
	direct := NewDirect(len(e.Values), e.n, Euclidean{}, sweep.New(0, 0))
	direct.Prepare(&e.Model)
	return NewSubspace(direct, func(dst, v []float64) bool {
		mat.NewVecDense(e.n, dst).MulVec(e.hessians[0], mat.NewVecDense(e.n, v))
		return true
	})
}

// decrease returns m(0) − m(d).
func (e *explicit) decrease(d []float64) float64 {
	v, largest := mat.NewVecDense(e.n, d), math.Inf(-1)
	for i, h := range e.hessians {
		largest = max(largest, e.Values[i]+floats.Dot(e.Grads[i], d)+mat.Inner(v, h, v)/2)
	}
	return floats.Max(e.Values) - largest
}

// cauchyBound returns the right side of the paper's Cauchy condition.
func (e *explicit) cauchyBound(omega, radius float64) float64 {
	beta := 1.0
	for _, h := range e.hessians {
		var svd mat.SVD
		svd.Factorize(h, mat.SVDNone)
		beta = max(beta, 1+svd.Values(nil)[0])
	}
	return omega * min(radius, omega/beta) / 2
}

func TestStepsMeetTheCauchyCondition(t *testing.T) {
	t.Run("curved", func(t *testing.T) { testCauchyCondition(t, false) })
	t.Run("flat", func(t *testing.T) { testCauchyCondition(t, true) })
}

// testCauchyCondition takes the models whose shared Hessian is zero, or else the others.
func testCauchyCondition(t *testing.T, flat bool) {
	rng := check.Rand(1)
	for trial := range check.Size(1500, 200) {
		q, n, radius := 1+rng.IntN(5), 1+rng.IntN(12), math.Pow(10, rng.Float64()*4-3)
		e := randomModel(rng, q, n, false)
		if (mat.Norm(e.hessians[0], 1) == 0) != flat {
			continue
		}
		shortest, d := make([]float64, n), make([]float64, n)
		level := NewDirect(q, n, Euclidean{}, sweep.New(0, 0))
		level.Prepare(&Model{Values: make([]float64, q), Grads: e.Grads})
		copy(shortest, level.Gradient())
		omega := floats.Norm(shortest, 2)
		verify := func(name string, s Step, least float64) {
			got := e.decrease(d)
			if !(got >= least-1e-9) || math.Abs(got-s.Decrease) > 1e-8*(1+got) || floats.Norm(d, 2) > radius*(1+1e-8) {
				t.Fatalf("trial %d, %s: decrease %v, reported %v, needed %v; length %v of %v", trial, name, got, s.Decrease, least, floats.Norm(d, 2), radius)
			}
		}
		verify("Cauchy", NewCauchy(q, n, e.multiplyEach).Solve(d, &e.Model, shortest, radius), e.cauchyBound(omega, radius))

		e.share(e.hessians[0])
		bound := e.cauchyBound(omega, radius)
		for _, limit := range []int{1, 3} {
			verify("a short solve", e.subspace().Solve(d, radius, 0, limit), bound)
		}
		verify("a loose solve", e.subspace().Solve(d, radius, 0.5, 100), bound)
	}
}

// dual returns an upper bound on the decrease within a radius in the norm of p, by weak duality
// under the weights u. The objectives must share a positive definite Hessian.
func (e *explicit) dual(u []float64, p mat.Matrix, radius float64) float64 {
	g := mat.NewVecDense(e.n, nil)
	for i, weight := range u {
		g.AddScaledVec(g, weight, mat.NewVecDense(e.n, e.Grads[i]))
	}
	at := func(logMu float64) float64 {
		var shifted mat.Dense
		shifted.Scale(math.Exp(logMu), p)
		shifted.Add(&shifted, e.hessians[0])
		var solved mat.VecDense
		if err := solved.SolveVec(&shifted, g); err != nil {
			return math.Inf(1)
		}
		return (mat.Dot(g, &solved) + math.Exp(logMu)*radius*radius) / 2
	}
	low, high := -30.0, 15.0
	for high-low > 1e-3 {
		if third := (high - low) / 3; at(low+third) < at(high-third) {
			high -= third
		} else {
			low += third
		}
	}
	return floats.Max(e.Values) - floats.Dot(u, e.Values) + at(low)
}

// matrixNorm is the norm of an explicit matrix.
type matrixNorm struct{ *mat.Dense }

func (p matrixNorm) Solve(dst, r []float64) {
	if err := mat.NewVecDense(len(r), dst).SolveVec(p.Dense, mat.NewVecDense(len(r), r)); err != nil {
		panic(err)
	}
}

func TestDirectSolvesItsModelWithinARadius(t *testing.T) {
	rng := check.Rand(3)
	limited := map[bool]int{}
	for trial := range check.Size(300, 40) {
		q, n := 1+rng.IntN(5), 1+rng.IntN(9)
		radius := math.Pow(10, rng.Float64()*3-2)
		e := randomModel(rng, q, n, true)
		p := e.hessians[0]
		for j := range n {
			p.Set(j, j, p.At(j, j)+0.1)
		}
		e.share(p)
		direct := NewDirect(q, n, matrixNorm{p}, sweep.New(0, 0))
		theta := direct.Prepare(&e.Model)
		d := mat.NewVecDense(n, nil)
		s := direct.Solve(d.RawVector().Data, radius)
		limited[s.Boundary]++

		got := e.decrease(d.RawVector().Data)
		length := math.Sqrt(mat.Inner(d, p, d))
		check.AllClose(t, "decrease and length", []float64{s.Decrease, s.Length}, []float64{got, length}, 1e-8)
		if length > radius*(1+1e-9) || s.Boundary && length < 0.98*radius {
			t.Fatalf("trial %d: %+v for the radius %v", trial, s, radius)
		}
		if !s.Boundary {
			check.Close(t, "θ", theta, got, 1e-8)
		}
		reach := radius
		if s.Boundary {
			reach = length
		}
		if best := e.dual(direct.Multipliers, p, reach); got < best*(1-1e-5)-1e-9 {
			t.Fatalf("trial %d: the decrease is %v, and %v may be possible", trial, got, best)
		}
		var want mat.VecDense
		want.MulVec(p, d)
		factor, image := direct.Image()
		check.AllClose(t, "Pd", floats.ScaleTo(make([]float64, n), factor, image), want.RawVector().Data, 1e-8)
	}
	if limited[true] == 0 || limited[false] == 0 {
		t.Errorf("the radius should limit some steps and not others: %v", limited)
	}
}

// A convex subproblem has no local minimum but the global one, so no nearby point may be better.
// A step may end a hundredth short of the radius, so only points as short compete with one on
// the boundary. 60 variables make the basis overflow and restart.
func TestSubspaceSolvesConvexModels(t *testing.T) {
	rng := check.Rand(2)
	restarts := 0
	for trial := range check.Size(120, 21) {
		q, n, radius := 1+rng.IntN(5), []int{2, 9, 60}[trial%3], math.Pow(10, rng.Float64()*3-2)
		e, d := randomModel(rng, q, n, true), make([]float64, n)
		e.share(e.hessians[0])
		subspace := e.subspace()
		s := subspace.Solve(d, radius, 1e-5, 3000)
		if s.Products > len(subspace.basis) {
			restarts++
		}
		got := e.decrease(d)
		check.Close(t, "the reported decrease", s.Decrease, got, 1e-7*(1+got))
		length := floats.Norm(d, 2)
		if !s.Solved || length > radius*(1+1e-8) {
			t.Fatalf("trial %d: %+v for the radius %v", trial, s, radius)
		}
		if length > 0.98*radius {
			radius = length
		}
		for probe := range 200 {
			near := floats.AddTo(make([]float64, n), d, check.Normal(rng, n, radius*math.Pow(10, -float64(probe%5))))
			floats.Scale(min(1, radius/floats.Norm(near, 2)), near)
			if better := e.decrease(near); better > got*(1+1e-4)+1e-12 {
				t.Fatalf("trial %d: decrease %v, but a nearby point has %v", trial, got, better)
			}
		}
	}
	if restarts == 0 {
		t.Error("no basis overflowed")
	}
}
