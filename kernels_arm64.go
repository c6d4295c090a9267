//go:build !purego

package asmop

import (
	"github.com/asmop-go/asmop/internal/compute/block"
	"github.com/asmop-go/asmop/internal/loss"
)

// supportedTables returns the tiers that this CPU can run, narrowest first. Go requires NEON of
// every arm64 CPU, so there is no feature to test.
func supportedTables() []*block.Table {
	return []*block.Table{goTable(dotGo[float64], axpyGo[float64]), &neonTable}
}

// SparseAxpy on floats is the Go twin, which llvm-mca estimates to be faster on Neoverse N2.
var neonTable = block.Table{
	Name: string(NEON),
	F64: block.Rows[float64]{
		Dot:        dotF64NEON,
		Axpy:       axpyF64NEON,
		Squares:    squaresF64NEON,
		NarrowDot:  narrowDotF64NEON,
		NarrowAxpy: narrowAxpyF64NEON,
		SparseDot:  sparseDotF64NEON,
		SparseAxpy: sparseAxpyGo[float64],
		Widen:      widenF64NEON,
	},
	F32: block.Rows[float32]{
		Dot:        dotF32NEON,
		Axpy:       axpyF32NEON,
		Squares:    squaresF32NEON,
		NarrowDot:  narrowDotF32NEON,
		NarrowAxpy: narrowAxpyF32NEON,
		SparseDot:  sparseDotF32NEON,
		SparseAxpy: sparseAxpyGo[float32],
		Widen:      widenF32NEON,
	},
	U8: block.Rows[uint8]{
		Dot:        dotU8NEON,
		Axpy:       axpyU8NEON,
		Squares:    squaresU8NEON,
		NarrowDot:  narrowDotU8NEON,
		NarrowAxpy: narrowAxpyU8NEON,
		SparseDot:  sparseDotU8NEON,
		SparseAxpy: sparseAxpyU8NEON,
		Widen:      widenU8NEON,
	},
	Codes16: block.Codes{Dot: codeDot16NEON, Axpy: codeAxpy16NEON},
	Codes32: block.Codes{Dot: codeDot32NEON, Axpy: codeAxpy32NEON},
	Vectors: block.Vectors{
		Combine:  combineNEON,
		Multiply: multiplyNEON,
		Inner:    innerNEON,
	},
	Links: block.Links{
		loss.LogisticID:       logisticNEON,
		loss.SigmoidSquaredID: sigmoidSquaredNEON,
		loss.LeastSquaresID:   leastSquaresNEON,
		loss.PoissonID:        poissonNEON,
	},
	UnitLinks:   block.Links{loss.LogisticID: unitKernel(unitLogisticNEON).link},
	HessianLink: hessianLinkNEON,
	Gram:        gramNEON,
	Panel:       24,
	Tiles: block.Tiles{
		Columns:     8,
		Dot:         tileDotNEON,
		Axpy:        tileAxpyNEON,
		Softmax:     softmaxNEON,
		HessianLink: softmaxHessianLinkNEON,
	},
}

// The assembly reads the field offsets of block.CSR and the value of block.SparseAhead from go_asm.h,
// which lists only what this package declares. So they are declared again here.
type csr block.CSR[uint8] //nolint:unused // read by the assembly

const sparseAhead = block.SparseAhead //nolint:unused // read by the assembly

// The rest of this file declares the functions of kernels_arm64.s, in that file's order.

// Plain vectors: Combine, Multiply and Inner.

//go:noescape
func combineNEON(dst, weights []float64, sources [][]float64, from int)

//go:noescape
func multiplyNEON(dst, a, b []float64)

//go:noescape
func innerNEON(a, b []float64) (sum float64)

// Gram, links and tiles.

//go:noescape
func gramNEON(c, a, b []float32, rows, depth int, sign float32)

//go:noescape
func logisticNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func unitLogisticNEON(z, y, curv []float64, bias float64) (linear, q, slope float64)

//go:noescape
func sigmoidSquaredNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func leastSquaresNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func poissonNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func hessianLinkNEON(z, curv []float64, bias float64) (sum float64)

//go:noescape
func tileDotNEON(z, a, w []float64, stride, cols, classes int)

//go:noescape
func tileAxpyNEON(sums, a, c []float64, stride, cols, classes, rows, cStride int)

//go:noescape
func softmaxNEON(z, p, y, w []float64, classes int) (loss float64)

//go:noescape
func softmaxHessianLinkNEON(z, p, w []float64, classes int)

// Rows of float64.

//go:noescape
func dotF64NEON(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func axpyF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF64NEON(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func squaresF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func sparseDotF64NEON(z []float64, a *block.CSR[float64], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func widenF64NEON(dst []float64, a []float64, rows []int, stride, cols int)

// Rows of float32.

//go:noescape
func dotF32NEON(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func axpyF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF32NEON(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func squaresF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func sparseDotF32NEON(z []float64, a *block.CSR[float32], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func widenF32NEON(dst []float64, a []float32, rows []int, stride, cols int)

// Rows of bytes.

//go:noescape
func dotU8NEON(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func axpyU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func narrowDotU8NEON(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func squaresU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func sparseDotU8NEON(z []float64, a *block.CSR[uint8], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyU8NEON(c []float64, a *block.CSR[uint8], rows, ahead []int, g []float64) (ok bool)

//go:noescape
func widenU8NEON(dst []float64, a []uint8, rows []int, stride, cols int)

// Codes of two and of four bytes.

//go:noescape
func codeDot16NEON(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy16NEON(c []float64, a []byte, rows []int, size, count int, g []float64)

//go:noescape
func codeDot32NEON(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy32NEON(c []float64, a []byte, rows []int, size, count int, g []float64)
