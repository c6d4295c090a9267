//go:build unix

package data_test

import (
	"os"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/asmop-go/asmop/data"
	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// The file is cut within its last page, so no read faults. Only the problem's Status can tell.
func TestGonumHearsOfAFileThatWasCut(t *testing.T) {
	data.MapSmallFiles(t)
	content := check.NPY(3, 0, 1, 2)
	path := check.File(t, "x.npy", content)
	x := check.Must(data.Load([]string{path}, data.Options{}))[0].X
	problem := data.GonumProblem(check.Must(kernels.NewObjective(x, []float64{1, 3, 5}, kernels.LeastSquares, kernels.Options{})))
	check.Must(0, os.Truncate(path, int64(len(content)-8)))
	_, err := optimize.Minimize(problem, []float64{0, 0}, nil, &optimize.LBFGS{})
	check.Error(t, err, "cut short")
}
