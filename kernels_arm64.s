//go:build !purego

// The NEON kernels. Their contracts are in internal/block and their bodies in
// the headers beside this file, which says how each storage type is loaded and
// stamps the kernels out.

#include "go_asm.h"
#include "textflag.h"
#include "words_arm64.h"
#include "rows_arm64.h"
#include "narrow_arm64.h"
#include "link_arm64.h"
#include "gram_arm64.h"
#include "tiles_arm64.h"
#include "softmax_arm64.h"

// func gramNEON(c, a, b []float32, cStride, stride, rows, depth int)
TEXT ·gramNEON(SB), NOSPLIT, $0-104
	GRAM
	RET

// func logisticNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·logisticNEON(SB), NOSPLIT, $0-120
	LINK(LOGISTIC_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func unitLogisticNEON(z, y, curv []float64, bias float64) (linear, q, slope float64)
TEXT ·unitLogisticNEON(SB), NOSPLIT, $0-104
	UNIT_LOGISTIC
	FMOVD F29, linear+80(FP)
	FMOVD F31, q+88(FP)
	FMOVD F30, slope+96(FP)
	RET

// func sigmoidSquaredNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·sigmoidSquaredNEON(SB), NOSPLIT, $0-120
	LINK(SIGMOID_SQUARED_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func leastSquaresNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·leastSquaresNEON(SB), NOSPLIT, $0-120
	LINK(LEAST_SQUARES_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func bendNEON(z, curv []float64, bias float64) (sum float64)
TEXT ·bendNEON(SB), NOSPLIT, $0-64
	BEND
	FMOVD F30, sum+56(FP)
	RET

// func tileDotNEON(z, a, w []float64, stride, cols, classes int)
TEXT ·tileDotNEON(SB), NOSPLIT, $0-96
	TILE_DOT
	RET

// func tileAxpyNEON(sums, a, c []float64, stride, cols, classes, rows, cStride int)
TEXT ·tileAxpyNEON(SB), NOSPLIT, $0-112
	TILE_AXPY
	RET

// func softmaxNEON(z, p, y, w []float64, classes int) (loss float64)
TEXT ·softmaxNEON(SB), NOSPLIT, $0-112
	SOFTMAX
	MOVD TOTAL_LOSS, loss+104(FP)
	RET

// func softBendNEON(z, p, w []float64, classes int)
TEXT ·softBendNEON(SB), NOSPLIT, $0-80
	SOFT_BEND
	RET

#define SHIFT 3
#define LOAD8(p) VLD1.P 64(p), [V20.D2, V21.D2, V22.D2, V23.D2]
#define LOAD2(p) VLD1.P 16(p), [V20.D2]
#define LOAD1(p) FMOVD (p), F20

// func dotF64NEON(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·dotF64NEON(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·axpyF64NEON(SB), NOSPLIT, $0-120
	AXPY
	RET

// func narrowDotF64NEON(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·narrowDotF64NEON(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF64NEON(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

// func squaresF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·squaresF64NEON(SB), NOSPLIT, $0-120
	SQUARES
	RET

// func widenF64NEON(dst []float64, a []float64, rows []int, stride, cols int)
TEXT ·widenF64NEON(SB), NOSPLIT, $0-88
	WIDEN
	RET

#undef SHIFT
#undef LOAD8
#undef LOAD2
#undef LOAD1
#define SHIFT 2
#define LOAD8(p) VLD1.P 32(p), [V24.S4, V25.S4]; F_LOWER(20, 24); F_UPPER(21, 24); F_LOWER(22, 25); F_UPPER(23, 25)
#define LOAD2(p) FMOVD.P 8(p), F24; F_LOWER(20, 24)
#define LOAD1(p) FMOVS (p), F24; F_LOWER(20, 24)

// func dotF32NEON(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·dotF32NEON(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·axpyF32NEON(SB), NOSPLIT, $0-120
	AXPY
	RET

// func narrowDotF32NEON(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·narrowDotF32NEON(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF32NEON(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

// func squaresF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·squaresF32NEON(SB), NOSPLIT, $0-120
	SQUARES
	RET

// func widenF32NEON(dst []float64, a []float32, rows []int, stride, cols int)
TEXT ·widenF32NEON(SB), NOSPLIT, $0-88
	WIDEN
	RET

#undef SHIFT
#undef LOAD8
#undef LOAD2
#undef LOAD1

// A table look-up spreads two bytes over two 64-bit lanes in one step. V28-V31
// hold the indices, byte k and then zeros.
DATA spread<>+0(SB)/8, $0x7f7f7f7f7f7f7f00
DATA spread<>+8(SB)/8, $0x7f7f7f7f7f7f7f01
DATA spread<>+16(SB)/8, $0x7f7f7f7f7f7f7f02
DATA spread<>+24(SB)/8, $0x7f7f7f7f7f7f7f03
DATA spread<>+32(SB)/8, $0x7f7f7f7f7f7f7f04
DATA spread<>+40(SB)/8, $0x7f7f7f7f7f7f7f05
DATA spread<>+48(SB)/8, $0x7f7f7f7f7f7f7f06
DATA spread<>+56(SB)/8, $0x7f7f7f7f7f7f7f07
GLOBL spread<>(SB), RODATA|NOPTR, $64

#define BYTE_CONSTANTS MOVD $spread<>(SB), TMP; VLD1 (TMP), [V28.B16, V29.B16, V30.B16, V31.B16]
#define SPREAD(k)      B_TABLE(20+k, 24, 28+k); F_OF_UINT(20+k, 20+k)

#define SHIFT 0
#define LOAD8(p) FMOVD.P 8(p), F24; SPREAD(0); SPREAD(1); SPREAD(2); SPREAD(3)
#define LOAD2(p) MOVHU.P 2(p), TMP; FMOVD TMP, F24; SPREAD(0)
#define LOAD1(p) MOVBU (p), TMP; FMOVD TMP, F24; SPREAD(0)

// func dotU8NEON(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·dotU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	DOT
	RET

// func axpyU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·axpyU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	AXPY
	RET

// func narrowDotU8NEON(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·narrowDotU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	NARROW_DOT
	RET

// func narrowAxpyU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·narrowAxpyU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	NARROW_AXPY
	RET

// func squaresU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·squaresU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	SQUARES
	RET

// func widenU8NEON(dst []float64, a []uint8, rows []int, stride, cols int)
TEXT ·widenU8NEON(SB), NOSPLIT, $0-88
	BYTE_CONSTANTS
	WIDEN
	RET
