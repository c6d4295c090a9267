//go:build !purego

package asmop

import "github.com/asmop-go/asmop/internal/block"

// The kernels of the assembly files.

//go:noescape
func dotF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func axpyF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func squaresF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func dotF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func axpyF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func squaresF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func dotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func axpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func squaresU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func logisticAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func sigmoidSquaredAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func leastSquaresAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func bendAVX2(z, curv []float64, bias float64) (sum float64)

//go:noescape
func singleDotAVX2(z []float64, a []uint8, rows, ahead []int, x []float32)

//go:noescape
func singleAxpyAVX2(c []float64, a []uint8, rows, ahead []int, g []float32)

//go:noescape
func gramAVX2(c, a, b []float32, cStride, stride, rows, depth int)

//go:noescape
func dotF64AVX512(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func axpyF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func squaresF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func dotF32AVX512(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func axpyF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func squaresF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func dotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func axpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func squaresU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func logisticAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func sigmoidSquaredAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func leastSquaresAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func bendAVX512(z, curv []float64, bias float64) (sum float64)

//go:noescape
func singleDotAVX512(z []float64, a []uint8, rows, ahead []int, x []float32)

//go:noescape
func singleAxpyAVX512(c []float64, a []uint8, rows, ahead []int, g []float32)

//go:noescape
func gramAVX512(c, a, b []float32, cStride, stride, rows, depth int)

//go:noescape
func sparseDotF64(z []float64, a *block.CSR[float64], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyF64(c []float64, a *block.CSR[float64], rows, ahead []int, g []float64) (ok bool)

//go:noescape
func sparseDotF32(z []float64, a *block.CSR[float32], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyF32(c []float64, a *block.CSR[float32], rows, ahead []int, g []float64) (ok bool)

//go:noescape
func sparseDotU8(z []float64, a *block.CSR[uint8], rows, ahead []int, x []float64) (ok bool)

//go:noescape
func sparseAxpyU8(c []float64, a *block.CSR[uint8], rows, ahead []int, g []float64) (ok bool)

//go:noescape
func narrowDotF64(z []float64, a []float64, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF64(c []float64, a []float64, rows, ahead []int, g []float64)

//go:noescape
func narrowDotF32(z []float64, a []float32, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyF32(c []float64, a []float32, rows, ahead []int, g []float64)

//go:noescape
func narrowDotU8(z []float64, a []uint8, rows, ahead []int, x []float64)

//go:noescape
func narrowAxpyU8(c []float64, a []uint8, rows, ahead []int, g []float64)

//go:noescape
func singleDotF32(z []float64, a []float32, rows, ahead []int, x []float32)

//go:noescape
func singleAxpyF32(c []float64, a []float32, rows, ahead []int, g []float32)

//go:noescape
func unitLogisticAVX2(z, y, curv []float64, bias float64) (linear, q, slope float64)

//go:noescape
func combineAVX2(dst, weights []float64, sources [][]float64, from int)

//go:noescape
func multiplyAVX2(dst, a, b []float64)

//go:noescape
func innerAVX2(a, b []float64) (sum float64)

//go:noescape
func codeDot16(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy16(c []float64, a []byte, rows []int, size, count int, g []float64)

//go:noescape
func codeDot32(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy32(c []float64, a []byte, rows []int, size, count int, g []float64)

//go:noescape
func fusedF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64, c []float64, b []float64, earlier []int, g []float64)

//go:noescape
func fusedF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64, c []float64, b []float32, earlier []int, g []float64)

//go:noescape
func singleFusedF32(z []float64, a []float32, rows, ahead []int, x []float32, c []float64, b []float32, earlier []int, g []float32)

//go:noescape
func tileDotAVX2(z, a, w []float64, stride, cols, classes int)

//go:noescape
func tileAxpyAVX2(sums, a, c []float64, stride, cols, classes, rows, cStride int)

//go:noescape
func softmaxAVX2(z, p, y, w []float64, classes int) (loss float64)

//go:noescape
func softBendAVX2(z, p, w []float64, classes int)

//go:noescape
func tileDotAVX512(z, a, w []float64, stride, cols, classes int)

//go:noescape
func tileAxpyAVX512(sums, a, c []float64, stride, cols, classes, rows, cStride int)

//go:noescape
func softmaxAVX512(z, p, y, w []float64, classes int) (loss float64)

//go:noescape
func softBendAVX512(z, p, w []float64, classes int)

//go:noescape
func widenF64(dst []float64, a []float64, rows []int, stride, cols int)

//go:noescape
func widenF32(dst []float64, a []float32, rows []int, stride, cols int)

//go:noescape
func widenU8(dst []float64, a []uint8, rows []int, stride, cols int)

//go:noescape
func singleTileDotU8AVX2(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyU8AVX2(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)

//go:noescape
func singleTileDotF32AVX2(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyF32AVX2(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)

//go:noescape
func singleTileDotU8AVX512(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyU8AVX512(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)

//go:noescape
func singleTileDotF32AVX512(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)

//go:noescape
func singleTileAxpyF32AVX512(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)

// csr and wide give the assembly the layout of block.CSR, through go_asm.h.
type csr block.CSR[uint8] //nolint:unused // read by the assembly

const wide = block.Wide //nolint:unused // read by the assembly
