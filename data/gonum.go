package data

import (
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/asmop-go/asmop/kernels"
)

// FromGonum is [kernels.FromGonum].
func FromGonum(m mat.Matrix) (*kernels.Matrix, error) { return kernels.FromGonum(m) }

// GonumProblem returns an objective, over all its rows, as a problem for gonum's
// optimisers. Hess takes one Hessian product per variable. The objective is not safe for
// concurrent calls, so leave optimize.Settings.Concurrent at zero. Status reports a failure
// if the objective's Err method returns an error.
func GonumProblem(f *kernels.Objective) optimize.Problem {
	_, vars := f.Dims()
	unit, column := make([]float64, vars), make([]float64, vars)
	return optimize.Problem{
		Func: func(x []float64) float64 { return f.Value(x, nil) },
		Grad: func(grad, x []float64) { f.Gradient(grad, x, nil) },
		Status: func() (optimize.Status, error) {
			if err := f.Err(); err != nil {
				return optimize.Failure, err
			}
			return optimize.NotTerminated, nil
		},
		Hess: func(hess *mat.SymDense, x []float64) {
			for j := range unit {
				unit[j] = 1
				f.HessVec(column, unit, x, nil)
				unit[j] = 0
				for i, v := range column[:j+1] {
					hess.SetSym(i, j, v)
				}
			}
		},
	}
}
