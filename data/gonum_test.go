package data_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestFromGonum(t *testing.T) {
	m := mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	expectRows(t, "dense", check.Must(data.FromGonum(m)), []float64{1, 2, 3}, []float64{4, 5, 6})
	expectRows(t, "view", check.Must(data.FromGonum(m.Slice(0, 2, 1, 3))), []float64{2, 3}, []float64{5, 6})
	expectRows(t, "transpose", check.Must(data.FromGonum(m.T())), []float64{1, 4}, []float64{2, 5}, []float64{3, 6})
	_, err := data.FromGonum(mat.NewDense(1, 1, []float64{nan}))
	check.Error(t, err, "NaN")
}

func TestGonumFitsALine(t *testing.T) {
	x := check.Must(kernels.NewDense(3, 1, []float64{0, 1, 2}))
	problem := data.GonumProblem(check.Must(kernels.NewObjective(x, []float64{1, 3, 5}, kernels.LeastSquares, kernels.Options{})))
	for name, method := range map[string]optimize.Method{"Newton": &optimize.Newton{}, "L-BFGS": &optimize.LBFGS{}} {
		result := check.Must(optimize.Minimize(problem, []float64{0, 0}, &optimize.Settings{GradientThreshold: 1e-9}, method))
		check.AllClose(t, name, result.X, []float64{2, 1}, 1e-7)
	}
	// The Hessian is proportional to the sums of x², x and 1.
	hess := mat.NewSymDense(2, nil)
	problem.Hess(hess, []float64{0, 0})
	check.AllClose(t, "Hessian", []float64{hess.At(0, 0) / hess.At(1, 1), hess.At(0, 1) / hess.At(1, 1)}, []float64{5.0 / 3, 1}, 1e-6)
}
