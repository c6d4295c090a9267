package solver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/asmop-go/asmop/internal/check"
	"github.com/asmop-go/asmop/kernels"
	"github.com/asmop-go/asmop/solver"
)

// A study is a convex problem on well-scaled tables that the solver only sees in
// disguise: column j as scale[j]·a + offset[j], and regression targets times unit.
// An oracle that sees through the disguise can then judge the answer.
type study struct {
	tables        []table
	loss          kernels.Loss
	lambda, unit  float64
	scale, offset []float64
	sparse        bool
}

func newStudy(seed uint64, loss kernels.Loss, cols int, sizes ...int) *study {
	s := &study{loss: loss, lambda: 1e-3, unit: 1, scale: slices.Repeat([]float64{1}, cols), offset: make([]float64, cols)}
	rng := check.Rand(seed)
	for _, rows := range sizes {
		s.tables = append(s.tables, randomTable(rng, rows, cols, loss))
	}
	return s
}

// eachRow lets a test edit the tables.
func (s *study) eachRow(edit func(row []float64)) {
	for _, t := range s.tables {
		for i := range t.labels {
			edit(t.row(i))
		}
	}
}

func (s *study) objectives() (objectives []solver.Objective) {
	for _, t := range s.tables {
		values, offsets := slices.Clone(t.a), []int{0}
		var columns []int32
		var nonZeros []float64
		for at := range values {
			j := at % t.cols
			if values[at] = s.scale[j]*values[at] + s.offset[j]; values[at] != 0 {
				columns, nonZeros = append(columns, int32(j)), append(nonZeros, values[at])
			}
			if j == t.cols-1 {
				offsets = append(offsets, len(columns))
			}
		}
		m := check.Must(kernels.NewDense(len(t.labels), t.cols, values))
		if s.sparse {
			m = check.Must(kernels.NewCSR(len(t.labels), t.cols, offsets, columns, nonZeros))
		}
		labels := floats.ScaleTo(slices.Clone(t.labels), s.unit, t.labels)
		objectives = append(objectives, check.Must(kernels.NewObjective(m, labels, s.loss, kernels.Options{Lambda: s.lambda})))
	}
	return objectives
}

// weightedSum returns Σ uᵢfᵢ in the undisguised variables, with its derivatives.
func (s *study) weightedSum(u, x []float64) (value float64, grad []float64, hessian *mat.SymDense) {
	n := len(x)
	grad, hessian = make([]float64, n), mat.NewSymDense(n, nil)
	for j, scale := range s.scale {
		penalty := s.lambda / (scale * scale)
		value, grad[j] = value+penalty*x[j]*x[j]/2, penalty*x[j]
		hessian.SetSym(j, j, penalty)
	}
	for k, t := range s.tables {
		weight := u[k] / float64(len(t.labels))
		for i := 0; i < len(t.labels) && weight > 0; i++ {
			row, y := append(slices.Clone(t.row(i)), 1), t.labels[i]
			z := floats.Dot(row, x)
			loss, slope, curvature := (z-y)*(z-y)/2, z-y, 1.0
			if s.loss == kernels.Logistic {
				miss := 1 / (1 + math.Exp(y*z))
				loss, slope, curvature = math.Log1p(math.Exp(-math.Abs(z)))+max(0, -y*z), -y*miss, miss*(1-miss)
			}
			value += weight * loss
			floats.AddScaled(grad, weight*slope, row)
			hessian.SymRankOne(hessian, weight*curvature, mat.NewVecDense(n, row))
		}
	}
	return value, grad, hessian
}

// lowerBound minimises the weighted sum by Newton's method with halving. For any
// weights, that minimum is at most the min-max optimum.
func (s *study) lowerBound(t *testing.T, u []float64) float64 {
	x := make([]float64, len(s.scale)+1)
	value, grad, hessian := s.weightedSum(u, x)
	for range 200 {
		for j := range x {
			hessian.SetSym(j, j, hessian.At(j, j)*(1+1e-11)+1e-30) // for columns that repeat others
		}
		var factor mat.Cholesky
		var d mat.VecDense
		if !factor.Factorize(hessian) {
			t.Fatal("the oracle's Hessian is singular")
		}
		_ = factor.SolveVecTo(&d, mat.NewVecDense(len(x), grad)) // it only warns of the condition number
		if floats.Dot(grad, d.RawVector().Data) < 1e-12*value {
			return value
		}
		for before, length := value, -1.0; ; length /= 2 {
			next := floats.AddScaledTo(make([]float64, len(x)), x, length, d.RawVector().Data)
			if value, grad, hessian = s.weightedSum(u, next); value <= before {
				x = next
				break
			}
		}
	}
	t.Fatal("the oracle did not converge")
	return 0
}

// certify checks that a result is within 1e-6 of the optimum, relatively.
func (s *study) certify(t *testing.T, res *solver.Result) {
	t.Helper()
	last := len(s.scale)
	x := append(floats.MulTo(make([]float64, last), res.X[:last], s.scale), res.X[last]+floats.Dot(res.X[:last], s.offset))
	floats.Scale(1/s.unit, x)
	largest := 0.0
	for i := range s.tables {
		only := make([]float64, len(s.tables))
		only[i] = 1
		value, _, _ := s.weightedSum(only, x)
		check.Close(t, "reported value", res.Values[i]/(s.unit*s.unit), value, 1e-7*floats.Max(res.Values)/(s.unit*s.unit))
		largest = max(largest, value)
	}
	t.Logf("%d iterations, %.0f passes", res.Iterations, res.Passes)
	if res.Iterations > 200 {
		t.Error("that is a crawl")
	}
	check.Close(t, "largest value against its lower bound", largest, s.lowerBound(t, res.Weights), 1e-6*largest)
}
