package step

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	_ "github.com/asmop-go/asmop" // fills the tables of kernels
	"github.com/asmop-go/asmop/internal/check"
	"github.com/asmop-go/asmop/internal/sweep"
)

type euclidean struct{}

func (euclidean) Solve(dst, r []float64) { copy(dst, r) }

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
		e.hessians, e.Grads = append(e.hessians, h), append(e.Grads, check.Normal(rng, n, 1))
	}
	e.Multiply = func(dst [][]float64, v []float64) bool {
		for i, h := range e.hessians {
			mat.NewVecDense(n, dst[i]).MulVec(h, mat.NewVecDense(n, v))
		}
		return true
	}
	return e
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
	rng := check.Rand(1)
	for trial := range 1500 {
		q, n, radius := 1+rng.IntN(5), 1+rng.IntN(12), math.Pow(10, rng.Float64()*4-3)
		e := randomModel(rng, q, n, false)
		shortest, d := make([]float64, n), make([]float64, n)
		level := NewFirstOrder(q, n, euclidean{}, sweep.New(0, 0))
		level.Prepare(&Model{Values: make([]float64, q), Grads: e.Grads})
		copy(shortest, level.Gradient())
		bound := e.cauchyBound(floats.Norm(shortest, 2), radius)
		verify := func(name string, s Step, least float64) {
			got := e.decrease(d)
			if !(got >= least-1e-9) || math.Abs(got-s.Decrease) > 1e-8*(1+got) || floats.Norm(d, 2) > radius*(1+1e-8) {
				t.Fatalf("trial %d, %s: decrease %v, reported %v, needed %v; length %v of %v", trial, name, got, s.Decrease, least, floats.Norm(d, 2), radius)
			}
		}
		cauchy := NewCauchy(q, n).Solve(d, &e.Model, shortest, radius)
		verify("Cauchy", cauchy, bound)
		subspace := NewSubspace(q, n, euclidean{}, sweep.New(0, 0))
		if floats.Norm(shortest, 2) < 1e-9 { // the Cauchy direction is rounding noise
			cauchy.Decrease = 0
		}
		for _, limit := range []int{1, 3} {
			subspace.Prepare(&e.Model)
			verify("a short solve", subspace.Solve(d, radius, 0, limit), cauchy.Decrease)
		}
		subspace.Prepare(&e.Model)
		verify("a loose solve", subspace.Solve(d, radius, 0.5, 100), bound)
	}
}

// A convex subproblem has no local minimum but the global one, so no nearby
// point may be better. 60 variables make the basis overflow and restart.
func TestSubspaceSolvesConvexModels(t *testing.T) {
	rng := check.Rand(2)
	for trial := range 120 {
		q, n, radius := 1+rng.IntN(5), []int{2, 9, 60}[trial%3], math.Pow(10, rng.Float64()*3-2)
		e, d := randomModel(rng, q, n, true), make([]float64, n)
		subspace := NewSubspace(q, n, euclidean{}, sweep.New(0, 0))
		subspace.Prepare(&e.Model)
		got := subspace.Solve(d, radius, 1e-5, 3000).Decrease
		for probe := range 200 {
			near := floats.AddTo(make([]float64, n), d, check.Normal(rng, n, radius*math.Pow(10, -float64(probe%5))))
			floats.Scale(min(1, radius/floats.Norm(near, 2)), near)
			if better := e.decrease(near); better > got*(1+1e-4)+1e-12 {
				t.Fatalf("trial %d: decrease %v, but a nearby point has %v", trial, got, better)
			}
		}
	}
}
