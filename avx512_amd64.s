//go:build !purego

// The kernels for AVX-512 F, DQ and VL, stamped out as in avx2_amd64.s.

#include "go_asm.h"
#include "textflag.h"
#include "rows_amd64.h"
#include "link_amd64.h"
#include "gram_amd64.h"
#include "single_amd64.h"
#include "tiles_amd64.h"
#include "softmax_amd64.h"

#define LANES 8
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

// y, the lower half of v, gains the upper half, as float64 or as float32.
#define SUM4(v, y, scratch)       VEXTRACTF64X4 $1, v, scratch; VADDPD scratch, y, y
#define SUM8(v, y, scratch)       VEXTRACTF32X8 $1, v, scratch; VADDPS scratch, y, y
#define COMPARE(op, b, a, mask)   VCMPPD op, b, a, K1; VPMOVM2Q K1, mask
#define PICK(sign, neg, pos, out) VPMOVQ2M sign, K1; VBLENDMPD neg, pos, K1, out
#define GET_EXP(highest)          EXP_HERE(highest)

// The last columns go under the mask K1. LOAD_TAIL(m) puts the elements at m in
// V12 and clears the lanes past them.
#define TAIL_MASK \
	XORL  BX, BX;  \
	BTSL  TMP, BX; \
	DECL  BX;      \
	KMOVW BX, K1

#define LAST_COLUMNS(prepare, v0, v1, v2, v3, s0, s1, s2, s3) \
	TAIL_MASK;                                            \
	VMOVUPD.Z (VECTOR)(COL*8), K1, V8;                    \
	LOAD_TAIL(AT(ROW0)); prepare; VFMADD231PD V12, v0, s0; \
	LOAD_TAIL(AT(ROW1)); prepare; VFMADD231PD V12, v1, s1; \
	LOAD_TAIL(AT(ROW2)); prepare; VFMADD231PD V12, v2, s2; \
	LOAD_TAIL(AT(ROW3)); prepare; VFMADD231PD V12, v3, s3

#define DOT_TAIL(again)  LAST_COLUMNS(NOTHING, V8, V8, V8, V8, V4, V5, V6, V7)
#define SUM_TAIL(again, prepare) LAST_COLUMNS(prepare, V0, V1, V2, V3, V8, V8, V8, V8); VMOVUPD V8, K1, (VECTOR)(COL*8)

// func logisticAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·logisticAVX512(SB), NOSPLIT, $0-120
	LINK(LOGISTIC_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func sigmoidSquaredAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·sigmoidSquaredAVX512(SB), NOSPLIT, $0-120
	LINK(SIGMOID_SQUARED_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func leastSquaresAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·leastSquaresAVX512(SB), NOSPLIT, $0-120
	LINK(LEAST_SQUARES_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func bendAVX512(z, curv []float64, bias float64) (sum float64)
TEXT ·bendAVX512(SB), NOSPLIT, $0-64
	BEND
	VMOVSD X13, sum+56(FP)
	RET

// func tileDotAVX512(z, a, w []float64, stride, cols, classes int)
TEXT ·tileDotAVX512(SB), NOSPLIT, $0-96
	TILE_DOT
	RET

// func tileAxpyAVX512(sums, a, c []float64, stride, cols, classes, rows, cStride int)
TEXT ·tileAxpyAVX512(SB), NOSPLIT, $0-112
	TILE_AXPY
	RET

// func softmaxAVX512(z, p, y, w []float64, classes int) (loss float64)
TEXT ·softmaxAVX512(SB), NOSPLIT, $0-112
	SOFTMAX
	VMOVSD X14, loss+104(FP)
	RET

// func softBendAVX512(z, p, w []float64, classes int)
TEXT ·softBendAVX512(SB), NOSPLIT, $0-80
	SOFT_BEND
	RET

// func gramAVX512(c, a, b []float32, cStride, stride, rows, depth int)
TEXT ·gramAVX512(SB), NOSPLIT, $0-104
	GRAM
	RET

#define MULADD2(p, v0, s0, v1, s1) ONE_BY_ONE(p, v0, s0, v1, s1)

#define SIZE 8
#define LOAD(m)         VMOVUPD m, V12
#define MULADD(m, v, s) VFMADD231PD m, v, s
#define LOAD_TAIL(m)    VMOVUPD.Z m, K1, V12
#define FETCH_SECOND_LINE FETCH(64)

// func dotF64AVX512(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·dotF64AVX512(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·axpyF64AVX512(SB), NOSPLIT, $0-120
	AXPY
	RET

// func squaresF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·squaresF64AVX512(SB), NOSPLIT, $0-120
	SQUARES
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_TAIL
#undef FETCH_SECOND_LINE
#define SIZE 4
#define LOAD(m)         VCVTPS2PD m, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_TAIL(m)    VCVTPS2PD.Z m, K1, V12
#define FETCH_SECOND_LINE NOTHING

// func dotF32AVX512(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·dotF32AVX512(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·axpyF32AVX512(SB), NOSPLIT, $0-120
	AXPY
	RET

// func squaresF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·squaresF32AVX512(SB), NOSPLIT, $0-120
	SQUARES
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_TAIL
#define SIZE 1
#define LOAD(m)         VPMOVZXBQ m, V12; VCVTQQ2PD V12, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_TAIL(m)    VPMOVZXBQ.Z m, K1, V12; VCVTQQ2PD V12, V12

// func dotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·dotU8AVX512(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·axpyU8AVX512(SB), NOSPLIT, $0-120
	AXPY
	RET

// func squaresU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·squaresU8AVX512(SB), NOSPLIT, $0-120
	SQUARES
	RET

#undef LANES
#define LANES 16
#define SINGLE_LOAD(m)         VPMOVZXBD m, V12; VCVTDQ2PS V12, V12
#define SINGLE_MULADD(m, v, s) SINGLE_LOAD(m); VFMADD231PS V12, v, s

// func singleTileDotU8AVX512(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotU8AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyU8AVX512(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyU8AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET

// func singleDotAVX512(z []float64, a []uint8, rows, ahead []int, x []float32)
TEXT ·singleDotAVX512(SB), NOSPLIT, $0-120
	SINGLE_DOT
	RET

// func singleAxpyAVX512(c []float64, a []uint8, rows, ahead []int, g []float32)
TEXT ·singleAxpyAVX512(SB), NOSPLIT, $0-120
	SINGLE_AXPY
	RET

#undef SIZE
#undef SINGLE_LOAD
#define SIZE 4
#define SINGLE_LOAD(m) VMOVUPS m, V12

// func singleTileDotF32AVX512(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotF32AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyF32AVX512(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyF32AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET
