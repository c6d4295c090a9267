package kernels_test

import (
	"testing"

	"github.com/asmop-go/asmop/internal/test/check"
	"github.com/asmop-go/asmop/kernels"
)

func TestStackNamesANilMatrix(t *testing.T) {
	x := check.Must(kernels.NewDense(1, 2, []float64{3, 4}))
	for _, c := range []struct {
		name, want string
		matrices   []*kernels.Matrix
	}{
		{"alone", "matrix 0 is nil", []*kernels.Matrix{nil}},
		{"first", "matrix 0 is nil", []*kernels.Matrix{nil, x}},
		{"last", "matrix 2 is nil", []*kernels.Matrix{x, x, nil}},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := kernels.Stack(c.matrices...)
			check.Error(t, err, c.want)
		})
	}
}
