package kernels_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func failure[T any](_ T, err error) error { return err }

func TestBadMatricesAreRefused(t *testing.T) {
	six := make([]float64, 6)
	m := check.Must(kernels.NewDense(2, 3, six))
	for phrase, err := range map[string]error{
		"row 1, column 0 is NaN":      failure(kernels.NewDense(2, 2, []float64{1, 2, math.NaN(), 4})),
		"row 0, column 1 is -Inf":     failure(kernels.NewDense(1, 2, []float32{1, float32(math.Inf(-1))})),
		"needs 8 values, got 6":       failure(kernels.NewDense(2, 4, six)),
		"needs 4 values, got 6":       failure(kernels.NewDense(2, 2, six)),
		"cannot be -2×-3":             failure(kernels.NewDense(-2, -3, six)),
		"cannot be 2×0":               failure(kernels.NewDense(2, 0, six[:0])),
		"elements overflows":          failure(kernels.NewDense(math.MaxInt/2+1, 4, six[:0])),
		"2 rows of":                   failure(kernels.NewStrided(2, 1, math.MaxInt, six)),
		"stride 2 is less":            failure(kernels.NewStrided(2, 3, 2, six)),
		"stride 4 needs 7 values":     failure(kernels.NewStrided(2, 3, 4, six)),
		"rows[1] is 2, outside":       failure(m.Select([]int{0, 2})),
		"rows[0] is -1, outside":      failure(m.Select([]int{-1})),
		`unknown loss "hinge"; want `: new(kernels.Loss).UnmarshalText([]byte("hinge")),
	} {
		check.Error(t, err, phrase)
	}
}

func TestBadSparseMatricesAreRefused(t *testing.T) {
	values := []float64{1, 2, 3}
	sparse := func(offsets []int, columns ...int32) error {
		return failure(kernels.NewCSR(2, 4, offsets, columns, values))
	}
	for phrase, err := range map[string]error{
		"2 offsets for 2 rows":           sparse([]int{0, 3}, 0, 1, 2),
		"2 columns for 3 values":         sparse([]int{0, 1, 3}, 0, 1),
		"run from 1 to 3":                sparse([]int{1, 1, 3}, 0, 1, 2),
		"run from 0 to 4":                sparse([]int{0, 1, 4}, 0, 1, 2),
		"row 0 runs from offset 0 to 9":  sparse([]int{0, 9, 3}, 0, 1, 2),
		"row 0 runs from offset 0 to -1": sparse([]int{0, -1, 3}, 0, 1, 2),
		"row 1 has column 4, outside":    sparse([]int{0, 1, 3}, 0, 1, 4),
		"row 0 has column -1, outside":   sparse([]int{0, 1, 3}, -1, 1, 2),
		"row 1 has column 2 twice":       sparse([]int{0, 1, 3}, 2, 2, 2),
		"cannot be -1×4":                 failure(kernels.NewCSR(-1, 4, nil, nil, values[:0])),
		"row 0, column 3 is NaN":         failure(kernels.NewCSR(1, 4, []int{0, 1}, []int32{3}, []float64{math.NaN()})),
	} {
		check.Error(t, err, phrase)
	}
}

func TestChangedSparseSlicesCannotReachForeignMemory(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		for at, column := range []int32{-1, 6, math.MaxInt32, math.MinInt32, 1 << 20} {
			offsets, columns := []int{0, 5}, []int32{0, 1, 2, 3, 4}
			m := check.Must(kernels.NewCSR(1, 6, offsets, columns, []uint8{1, 1, 1, 1, 1}))
			f := k.fixtureOn(check.Rand(1), m, []float64{1, 1, 1, 1, 1, 0}, kernels.Options{})
			offsets[1] = 1 << 30
			f.verify(t, "changed offsets", nil)
			columns[at] = column
			check.Panics(t, func() { f.results(nil) }, "changed after NewCSR")
		}
	})
}

func TestBadObjectivesAreRefused(t *testing.T) {
	m := check.Must(kernels.NewDense(2, 1, []uint8{1, 2}))
	y, nan := []float64{1, -1}, math.NaN()
	labelled := func(loss kernels.Loss, labels ...float64) error {
		return failure(kernels.NewObjective(m, labels, loss, kernels.Options{}))
	}
	with := func(opts kernels.Options) error { return failure(kernels.NewObjective(m, y, kernels.Logistic, opts)) }
	for phrase, err := range map[string]error{
		"has no rows":                          failure(kernels.NewObjective(check.Must(m.Select(nil)), nil, 0, kernels.Options{})),
		"the objective is empty":               failure(kernels.NewObjective(nil, y, 0, kernels.Options{})),
		"3 labels for 2 rows":                  labelled(kernels.Logistic, 1, 1, 1),
		"row 1 is 0; the logistic loss":        labelled(kernels.Logistic, 1, 0),
		"row 0 is 2; the sigmoid-squared loss": labelled(kernels.SigmoidSquared, 2, 1),
		"row 1 is NaN; labels must be finite":  labelled(kernels.LeastSquares, 1, nan),
		"unknown loss 7":                       labelled(7, y...),
		"Lambda is -1":                         with(kernels.Options{Lambda: -1}),
		"Lambda is NaN":                        with(kernels.Options{Lambda: nan}),
		"Threads is -1":                        with(kernels.Options{Threads: -1}),
		"1 weights for 2 rows":                 with(kernels.Options{RowWeights: y[:1]}),
		"weight of row 1 is -1":                with(kernels.Options{RowWeights: y}),
		"every weight is 0":                    with(kernels.Options{RowWeights: []float64{0, 0}}),
		"Scale is NaN":                         with(kernels.Options{Scale: nan}),
		"2 column scales for 1 columns":        with(kernels.Options{ColumnScales: y}),
		"scale of column 0 is NaN":             with(kernels.Options{ColumnScales: []float64{nan}}),
		`tier "mmx" is not available`:          with(kernels.Options{Tier: "mmx"}),
	} {
		check.Error(t, err, phrase)
	}
}

func TestBadCallsPanicAndLeaveTheObjectiveUsable(t *testing.T) {
	eachKind(t, func(t *testing.T, k kind) {
		f := k.fixture(check.Rand(1), 6, 3, kernels.Options{})
		dst, short := make([]float64, len(f.x)), make([]float64, 3)
		three := fmt.Sprint(" has length 3; want ", len(dst))
		for phrase, call := range map[string]func(){
			"x" + three:                func() { f.Value(short, nil) },
			"grad" + three:             func() { f.Gradient(short, f.x, nil) },
			"dst" + three:              func() { f.HessVec(short, f.v, f.x, nil) },
			"v" + three:                func() { f.HessVec(dst, short, f.x, nil) },
			"batch[1] is 6, outside":   func() { f.Value(f.x, []int{0, 6}) },
			"batch[0] is -1, outside":  func() { f.Gradient(dst, f.x, []int{-1}) },
			"a matrix of 6 rows":       func() { f.HessVec(dst, f.v, f.x, []int{math.MinInt}) },
			"the batch is empty":       func() { f.Value(f.x, []int{}) },
			"row 6 is outside":         func() { f.matrix.Row(short, 6) },
			"dst has length 4; want 3": func() { f.matrix.Row(dst[:4], 0) },
		} {
			check.Panics(t, call, phrase)
			f.verify(t, "after "+phrase, nil)
		}
	})
}
