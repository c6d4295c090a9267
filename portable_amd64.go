//go:build !purego

package asmop

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/asmop-go/asmop/internal/compute/block"
)

// Go's compiler does not vectorise, and its scalar loops reach half the speed of SSE2, which every
// amd64 CPU has. So on amd64 the Go tier hands evenly spaced rows of float64 to gonum, whose
// matrix-vector product uses SSE2.

// spacing returns the distance between the four rows of a group, if they are evenly spaced in
// ascending order and do not overlap. Otherwise it returns 0.
func spacing(rows []int, cols int) int {
	if step := rows[1] - rows[0]; step >= cols && rows[2]-rows[1] == step && rows[3]-rows[2] == step {
		return step
	}
	return 0
}

func dotSSE2(z, a []float64, rows, _ []int, x []float64) {
	clear(z[:len(rows)])
	for r := 0; r < len(rows); r += block.Group {
		if step := spacing(rows[r:], len(x)); step > 0 {
			gonum.Implementation{}.Dgemv(blas.NoTrans, block.Group, len(x), 1, a[rows[r]:], step, x, 1, 1, z[r:r+block.Group], 1)
		} else {
			dotGo(z[r:], a, rows[r:r+block.Group], nil, x)
		}
	}
}

func axpySSE2(c, a []float64, rows, _ []int, g []float64) {
	for r := 0; r < len(rows); r += block.Group {
		if step := spacing(rows[r:], len(g)); step > 0 {
			gonum.Implementation{}.Dgemv(blas.Trans, block.Group, len(g), 1, a[rows[r]:], step, c[r:r+block.Group], 1, 1, g, 1)
		} else {
			axpyGo(c[r:], a, rows[r:r+block.Group], nil, g)
		}
	}
}
