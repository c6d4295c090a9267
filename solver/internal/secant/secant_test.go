package secant

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	_ "github.com/asmop-go/asmop" // fills the tables of kernels
	"github.com/asmop-go/asmop/internal/compute/sweep"
	"github.com/asmop-go/asmop/internal/test/check"
)

const vars, memory = 6, 3

// diagonal is the base matrix diag(1, 2, …).
type diagonal struct{}

func (diagonal) Solve(dst, r []float64) {
	for j := range r {
		dst[j] = r[j] / float64(j+1)
	}
}

// inverse returns B⁻¹.
func inverse(m *Matrix) *mat.Dense {
	h := mat.NewDense(vars, vars, nil)
	for j := range vars {
		unit := make([]float64, vars)
		unit[j] = 1
		m.Solve(h.RawRowView(j), unit)
	}
	return h
}

// times returns Bs.
func times(t *testing.T, m *Matrix, s []float64) []float64 {
	var bs mat.VecDense
	if err := bs.SolveVec(inverse(m), mat.NewVecDense(vars, s)); err != nil {
		t.Fatal(err)
	}
	return bs.RawVector().Data
}

// The matrix is the textbook BFGS update of the scaled base by the latest pairs, oldest first.
func TestUpdatesAreBFGSAndMeetTheSecantEquation(t *testing.T) {
	rng := check.Rand(1)
	m := New(diagonal{}, memory, sweep.New(0, 0))
	base := inverse(m)
	var steps, changes []*mat.VecDense
	for range 3 * memory {
		s := check.Normal(rng, vars, 1)
		bs := times(t, m, s)
		y := floats.AddScaledTo(make([]float64, vars), check.Normal(rng, vars, 0.05), 0.5+rng.Float64(), bs)
		steps = append(steps, mat.NewVecDense(vars, s))
		changes = append(changes, mat.VecDenseCopyOf(mat.NewVecDense(vars, y)))
		m.Update(s, y, bs)
		check.AllClose(t, "Bs", times(t, m, s), changes[len(changes)-1].RawVector().Data, 1e-10)

		var want mat.Dense
		want.Scale(m.Scale, base)
		for k := max(0, len(steps)-memory); k < len(steps); k++ {
			rho := 1 / mat.Dot(steps[k], changes[k])
			var v mat.Dense
			v.RankOne(mat.NewDiagDense(vars, []float64{1, 1, 1, 1, 1, 1}), -rho, changes[k], steps[k])
			want.Product(v.T(), mat.DenseCopyOf(&want), &v)
			want.RankOne(&want, rho, steps[k], steps[k])
		}
		check.AllClose(t, "the inverse", inverse(m).RawMatrix().Data, want.RawMatrix().Data, 1e-10)
	}
	m.Reset()
	check.AllClose(t, "the inverse after Reset", inverse(m).RawMatrix().Data, base.RawMatrix().Data, 0)
}

// Half of these pairs have negative curvature.
func TestAnyPairKeepsTheMatrixPositiveDefinite(t *testing.T) {
	rng := check.Rand(2)
	for trial := range 30 {
		m := New(diagonal{}, memory, sweep.New(0, 0))
		for range memory + 2 {
			s := check.Normal(rng, vars, 1)
			y := check.Normal(rng, vars, 3)
			bs := times(t, m, s)
			want := max(floats.Dot(s, y), 0.2*floats.Dot(s, bs)) // Powell's damping
			m.Update(s, y, bs)
			check.Close(t, "s·Bs", floats.Dot(s, times(t, m, s)), want, 1e-6*want)
			h := inverse(m)
			var factor mat.Cholesky
			if !mat.EqualApprox(h, h.T(), 1e-9) || !factor.Factorize(mat.NewSymDense(vars, h.RawMatrix().Data)) {
				t.Fatalf("trial %d: the inverse is not symmetric and positive definite:\n%v", trial, mat.Formatted(h))
			}
		}
	}
}

func TestAPairWithoutFiniteCurvatureIsIgnored(t *testing.T) {
	for _, size := range []float64{0, math.NaN(), math.Inf(1)} {
		m := New(diagonal{}, memory, sweep.New(0, 0))
		want := inverse(m)
		s := []float64{size, 0, 0, 0, 0, 0}
		m.Update(s, []float64{1, 1, 1, 1, 1, 1}, s)
		check.AllClose(t, "the inverse", inverse(m).RawMatrix().Data, want.RawMatrix().Data, 0)
	}
}
