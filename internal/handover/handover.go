// Package handover lets a reader give up a matrix that is about to be copied, so that the two
// are never whole in memory together.
package handover

// Matrix stands for *kernels.Matrix, which this package cannot import.
type Matrix interface {
	Dims() (rows, cols int)
}

// Give lets NewMixed discard a dense matrix's rows as it copies them. Package kernels sets it.
var Give func(m Matrix)
