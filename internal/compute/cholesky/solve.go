package cholesky

import "github.com/asmop-go/asmop/internal/compute/block"

// Solve replaces b, which has an element for each row, by (UᵀU)⁻¹b. The arithmetic is float64, so
// that this is a symmetric linear map up to float64's rounding.
func (f *Factor) Solve(b []float64) {
	x := f.x[:f.panels*f.width]
	if len(b) != len(x)-f.padding {
		panic("cholesky: the vector's length must be the matrix's size")
	}
	clear(x[:f.padding])
	copy(x[f.padding:], b)
	for p := range f.panels {
		f.forward(p)
	}
	for p := f.panels - 1; p >= 0; p-- {
		f.backward(p)
	}
	copy(b, x[f.padding:])
}

// forward solves Uᵀy = x in place for the columns of panel p, given the solution for those before.
func (f *Factor) forward(p int) {
	start := p * f.width
	y := f.x[start:][:f.width]
	rest := f.products[start:][:f.width]
	clear(rest)
	if p > 0 {
		axpy(&f.tier.F32, f.x[f.top:start], f.panel(p), f.offsets[f.top:start], rest)
	}
	f.tier.Vectors.Combine(rest, difference, f.terms[:], start)
	clear(y)
	axpy(&f.tier.F64, rest, f.inverse(p), f.offsets[:f.width], y)
}

// backward solves Uz = x in place for the columns of panel p, and subtracts their share from the
// rows above. The later panels must have done the same.
func (f *Factor) backward(p int) {
	start := p * f.width
	z := f.products[start:][:f.width]
	dot(&f.tier.F64, z, f.inverse(p), f.offsets[:f.width], f.x[start:][:f.width])
	copy(f.x[start:], z)
	if p > 0 {
		dot(&f.tier.F32, f.products[f.top:start], f.panel(p), f.offsets[f.top:start], z)
		f.tier.Vectors.Combine(f.x[f.top:start], difference, f.terms[:], f.top)
	}
}

// difference holds the weights that combine Factor.terms into x − products.
var difference = []float64{1, -1}

// dot calls the quickest Dot kernel for the vector's length. It is not inlined, so that the
// goroutine can be stopped between calls of the kernel.
//
//go:noinline
func dot[T block.Element](kernels *block.Rows[T], perRow []float64, a []T, rows []int, vector []float64) {
	kernel := kernels.Dot
	if len(vector) <= block.Narrow {
		kernel = kernels.NarrowDot
	}
	kernel(perRow, a, rows, nil, vector)
}

// axpy is like dot, for the Axpy kernels.
//
//go:noinline
func axpy[T block.Element](kernels *block.Rows[T], perRow []float64, a []T, rows []int, vector []float64) {
	kernel := kernels.Axpy
	if len(vector) <= block.Narrow {
		kernel = kernels.NarrowAxpy
	}
	kernel(perRow, a, rows, nil, vector)
}
