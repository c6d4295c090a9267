// Package small factorises matrices of a few dozen rows, in place and without
// allocating. At these sizes plain loops beat LAPACK's call overhead.
package small

import "math"

// Dot returns the product of a and the first len(a) elements of b.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Cholesky replaces the lower triangle of the n×n matrix a by its Cholesky
// factor L. It reports false if a is not positive definite.
func Cholesky(a []float64, n int) bool {
	for i := range n {
		row := a[i*n:][:i+1]
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], a[j*n:])) / a[j*n+j]
		}
		pivot := row[i] - Dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// Forward replaces b by L⁻¹b.
func Forward(l, b []float64) {
	n := len(b)
	for i := range b {
		b[i] = (b[i] - Dot(b[:i], l[i*n:])) / l[i*n+i]
	}
}

// Backward replaces b by L⁻ᵀb.
func Backward(l, b []float64) {
	n := len(b)
	for i := n - 1; i >= 0; i-- {
		b[i] /= l[i*n+i]
		for j, v := range l[i*n:][:i] {
			b[j] -= v * b[i]
		}
	}
}
