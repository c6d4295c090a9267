package kernels_test

import (
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

// Over 65,536 indicators need codes of four bytes.
func TestAMixedMatrixWithManyLevels(t *testing.T) {
	const levels = 70_000
	numbers := check.Must(kernels.NewDense(2, 1, []uint8{3, 5}))
	m := check.Must(kernels.NewMixed([]int{levels, 0, 2}, numbers, []int32{levels - 1, 0, 7, 1}))
	m = check.Must(kernels.Stack(m, check.Must(m.Select([]int{0}))))
	w, scores := make([]float64, levels+3), make([]float64, 3)
	for j := range w {
		w[j] = float64(j)
	}
	m.MulVec(scores, w)
	check.AllClose(t, "scores", scores, []float64{5 * levels, 6*levels + 9, 5 * levels}, 0)
	f := check.Must(kernels.NewObjective(m, []float64{-3, -6, -3}, kernels.LeastSquares, kernels.Options{NoIntercept: true}))
	f.Gradient(w, make([]float64, len(w)), nil)
	check.AllClose(t, "gradient", append(w[levels-2:], w[7]), []float64{0, 2, 16, 2, 2, 2}, 1e-14)
}

func TestMistakesInAMixedMatrix(t *testing.T) {
	numbers := check.Must(kernels.NewDense(2, 1, []float64{1, 2}))
	failure := func(_ *kernels.Matrix, err error) error { return err }
	for phrase, err := range map[string]error{
		"no column is categorical":             failure(kernels.NewMixed([]int{0}, numbers, []uint8{})),
		"column 1 cannot have -1 levels":       failure(kernels.NewMixed([]int{0, -1}, numbers, []uint8{0, 0})),
		"2×1 numbers and 3 codes":              failure(kernels.NewMixed([]int{0, 2}, numbers, []uint8{0, 0, 0})),
		"2×0 numbers and 2 codes":              failure(kernels.NewMixed([]int{0, 2}, nil, []uint8{0, 0})),
		"row 1 has the code 2 in categorical":  failure(kernels.NewMixed([]int{0, 2}, numbers, []uint8{0, 2})),
		"row 0 has the code -1 in categorical": failure(kernels.NewMixed([]int{2}, nil, []int32{-1})),
	} {
		check.Error(t, err, phrase)
	}
}
