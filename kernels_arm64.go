//go:build !purego

package asmop

// The kernels of the assembly files.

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
func logisticNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func unitLogisticNEON(z, y, curv []float64, bias float64) (linear, q, slope float64)

//go:noescape
func sigmoidSquaredNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func leastSquaresNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)

//go:noescape
func bendNEON(z, curv []float64, bias float64) (sum float64)

//go:noescape
func gramNEON(c, a, b []float32, cStride, stride, rows, depth int)

//go:noescape
func codeDot16NEON(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy16NEON(c []float64, a []byte, rows []int, size, count int, g []float64)

//go:noescape
func codeDot32NEON(z []float64, a []byte, rows []int, size, count int, x []float64)

//go:noescape
func codeAxpy32NEON(c []float64, a []byte, rows []int, size, count int, g []float64)

//go:noescape
func combineNEON(dst, weights []float64, sources [][]float64, from int)

//go:noescape
func multiplyNEON(dst, a, b []float64)

//go:noescape
func innerNEON(a, b []float64) (sum float64)

//go:noescape
func widenF64NEON(dst []float64, a []float64, rows []int, stride, cols int)

//go:noescape
func widenF32NEON(dst []float64, a []float32, rows []int, stride, cols int)

//go:noescape
func widenU8NEON(dst []float64, a []uint8, rows []int, stride, cols int)

//go:noescape
func tileDotNEON(z, a, w []float64, stride, cols, classes int)

//go:noescape
func tileAxpyNEON(sums, a, c []float64, stride, cols, classes, rows, cStride int)

//go:noescape
func softmaxNEON(z, p, y, w []float64, classes int) (loss float64)

//go:noescape
func softBendNEON(z, p, w []float64, classes int)
