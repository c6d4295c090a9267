//go:build !purego

package asmop

import (
	"gonum.org/v1/gonum/floats"
)

// Go's compiler does not vectorise, and scalar loops reach half the speed of the SSE2 that
// every amd64 CPU has. So here the Go tier hands wide rows of float64 to gonum's.
func init() {
	goTable.F64.Dot = func(z, a []float64, rows, _ []int, x []float64) {
		for r, start := range rows {
			z[r] = floats.Dot(a[start:][:len(x)], x)
		}
	}
	goTable.F64.Axpy = func(c, a []float64, rows, _ []int, g []float64) {
		for r, start := range rows {
			floats.AddScaled(g, c[r], a[start:][:len(g)])
		}
	}
}
