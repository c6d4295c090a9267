//go:build !purego

// The AVX2 kernels. Their contracts are in internal/block and their
// bodies in the headers beside this file, which says what this tier and each
// storage type does differently, and stamps the kernels out.

#include "go_asm.h"
#include "textflag.h"
#include "rows_amd64.h"
#include "link_amd64.h"
#include "sparse_amd64.h"
#include "gram_amd64.h"
#include "single_amd64.h"
#include "fused_amd64.h"
#include "narrow_amd64.h"
#include "codes_amd64.h"
#include "staged_amd64.h"
#include "tiles_amd64.h"
#include "softmax_amd64.h"

// AVX2 with FMA. Only VEX encodings may appear here: no register above 15, no
// mask register, no broadcast from a general register.

#define LANES 4
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

#define SUM4(v, y, scratch)
#define SUM8(v, y, scratch)
#define COMPARE(op, b, a, mask)   VCMPPD op, b, a, mask
#define PICK(sign, neg, pos, out) VBLENDVPD sign, neg, pos, out
#define GET_EXP(highest)          EXP_LEFT(highest)
#define FETCH_SECOND_LINE NOTHING

// The last columns go one at a time. LOAD_ONE(m) puts the element at m in the
// first lane of V12 and clears the others.
#define ONE_COLUMN(prepare, v0, v1, v2, v3, s0, s1, s2, s3) \
	LOAD_ONE(AT(ROW0)); prepare; VFMADD231PD V12, v0, s0; \
	LOAD_ONE(AT(ROW1)); prepare; VFMADD231PD V12, v1, s1; \
	LOAD_ONE(AT(ROW2)); prepare; VFMADD231PD V12, v2, s2; \
	LOAD_ONE(AT(ROW3)); prepare; VFMADD231PD V12, v3, s3

#define DOT_TAIL(again) \
	VMOVSD (VECTOR)(COL*8), X8;                 \
	ONE_COLUMN(NOTHING, V8, V8, V8, V8, V4, V5, V6, V7); \
	INCQ   COL;                                 \
	DECQ   TMP;                                 \
	JNZ    again

#define SUM_TAIL(again, prepare) \
	VMOVSD (VECTOR)(COL*8), X8;                 \
	ONE_COLUMN(prepare, V0, V1, V2, V3, V8, V8, V8, V8); \
	VMOVSD X8, (VECTOR)(COL*8);                 \
	INCQ   COL;                                 \
	DECQ   TMP;                                 \
	JNZ    again

// func logisticAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·logisticAVX2(SB), NOSPLIT, $0-120
	STAGED_LINK(FIRST_STAGE(bias+96(FP), NO_CAP), LOGISTIC_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func unitLogisticAVX2(z, y, curv []float64, bias float64) (linear, q, slope float64)
TEXT ·unitLogisticAVX2(SB), NOSPLIT, $0-104
	UNIT_LOGISTIC
	VMOVSD X14, linear+80(FP)
	VMOVSD X8, q+88(FP)
	VMOVSD X13, slope+96(FP)
	RET

// func sigmoidSquaredAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·sigmoidSquaredAVX2(SB), NOSPLIT, $0-120
	STAGED_LINK(FIRST_STAGE(bias+96(FP), CAP), SIGMOID_SQUARED_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func leastSquaresAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·leastSquaresAVX2(SB), NOSPLIT, $0-120
	LINK(LEAST_SQUARES_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func bendAVX2(z, curv []float64, bias float64) (sum float64)
TEXT ·bendAVX2(SB), NOSPLIT, $0-64
	BEND
	VMOVSD X13, sum+56(FP)
	RET

// func tileDotAVX2(z, a, w []float64, stride, cols, classes int)
TEXT ·tileDotAVX2(SB), NOSPLIT, $0-96
	TILE_DOT
	RET

// func tileAxpyAVX2(sums, a, c []float64, stride, cols, classes, rows, cStride int)
TEXT ·tileAxpyAVX2(SB), NOSPLIT, $0-112
	TILE_AXPY
	RET

// func softmaxAVX2(z, p, y, w []float64, classes int) (loss float64)
TEXT ·softmaxAVX2(SB), NOSPLIT, $0-112
	SOFTMAX
	VMOVSD X14, loss+104(FP)
	RET

// func softBendAVX2(z, p, w []float64, classes int)
TEXT ·softBendAVX2(SB), NOSPLIT, $0-80
	SOFT_BEND
	RET

// func gramAVX2(c, a, b []float32, cStride, stride, rows, depth int)
TEXT ·gramAVX2(SB), NOSPLIT, $0-104
	GRAM
	RET

#define MULADD2(p, v0, s0, v1, s1) ONE_BY_ONE(p, v0, s0, v1, s1)

#define SIZE 8
#define LOAD(m)         VMOVUPD m, V12
#define MULADD(m, v, s) VFMADD231PD m, v, s
#define LOAD_ONE(m)     VMOVSD m, X12

// func dotF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·dotF64AVX2(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·axpyF64AVX2(SB), NOSPLIT, $0-120
	AXPY
	RET

// func fusedF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64, c []float64, b []float64, earlier []int, g []float64)
TEXT ·fusedF64AVX2(SB), NOSPLIT, $32-216
	FUSED
	RET

// func widenF64(dst []float64, a []float64, rows []int, stride, cols int)
TEXT ·widenF64(SB), NOSPLIT, $0-88
	WIDEN
	RET

// func squaresF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·squaresF64AVX2(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define LOAD_FEW1(m, next, third) VMOVSD m, X12
#define LOAD_FEW2(m, next, third) VMOVUPD m, X12
#define LOAD_FEW3(m, next, third) VMOVUPD m, X12; VMOVSD third, X14; VINSERTF128 $1, X14, Y12, Y12
#define FETCH_FAR(m) PREFETCHT0 m

// func narrowDotF64(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·narrowDotF64(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF64(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF64(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

#undef LOAD_FEW1
#undef LOAD_FEW2
#undef LOAD_FEW3
#undef FETCH_FAR

// func sparseDotF64(z []float64, a *block.CSR[float64], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotF64(SB), NOSPLIT, $0-105
	SPARSE_DOT
	SETEQ ok+104(FP)
	RET

// func sparseAxpyF64(c []float64, a *block.CSR[float64], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyF64(SB), NOSPLIT, $0-105
	SPARSE_AXPY
	SETEQ ok+104(FP)
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_ONE
#define SIZE 4
#define LOAD(m)         VCVTPS2PD m, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_ONE(m)     VMOVSS m, X12; VCVTPS2PD X12, X12

// func dotF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·dotF32AVX2(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·axpyF32AVX2(SB), NOSPLIT, $0-120
	AXPY
	RET

// func fusedF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64, c []float64, b []float32, earlier []int, g []float64)
TEXT ·fusedF32AVX2(SB), NOSPLIT, $32-216
	FUSED
	RET

// func widenF32(dst []float64, a []float32, rows []int, stride, cols int)
TEXT ·widenF32(SB), NOSPLIT, $0-88
	WIDEN
	RET

// func squaresF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·squaresF32AVX2(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define LOAD_FEW1(m, next, third) VMOVSS m, X12; VCVTPS2PD X12, X12
#define LOAD_FEW2(m, next, third) VMOVSD m, X12; VCVTPS2PD X12, X12
#define LOAD_FEW3(m, next, third) VMOVSD m, X12; VINSERTPS $0x20, third, X12, X12; VCVTPS2PD X12, Y12
#define FETCH_FAR(m) NOP

// func narrowDotF32(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·narrowDotF32(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF32(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF32(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

#undef LOAD_FEW1
#undef LOAD_FEW2
#undef LOAD_FEW3
#undef FETCH_FAR

// func sparseDotF32(z []float64, a *block.CSR[float32], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotF32(SB), NOSPLIT, $0-105
	SPARSE_DOT
	SETEQ ok+104(FP)
	RET

// func sparseAxpyF32(c []float64, a *block.CSR[float32], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyF32(SB), NOSPLIT, $0-105
	SPARSE_AXPY
	SETEQ ok+104(FP)
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_ONE
#undef MULADD2

// A byte b becomes the double 2^52 + b by taking on its exponent, and then b by
// a subtraction; that is faster than the 256-bit conversion. MULADD2 puts eight
// bytes beside the exponent once, and spreads them with two shuffles.
DATA bytes<>+0(SB)/8, $0x0f0e808080808000 // shuffles: byte k, zeros, exponent
DATA bytes<>+8(SB)/8, $0x0f0e808080808001
DATA bytes<>+16(SB)/8, $0x0f0e808080808002
DATA bytes<>+24(SB)/8, $0x0f0e808080808003
DATA bytes<>+32(SB)/8, $0x0f0e808080808004
DATA bytes<>+40(SB)/8, $0x0f0e808080808005
DATA bytes<>+48(SB)/8, $0x0f0e808080808006
DATA bytes<>+56(SB)/8, $0x0f0e808080808007
DATA bytes<>+64(SB)/8, $0x4330000000000000 // 2^52
GLOBL bytes<>(SB), RODATA|NOPTR, $72

#define BYTE_CONSTANTS \
	VMOVDQU      bytes<>+0(SB), Y14;  \
	VMOVDQU      bytes<>+32(SB), Y15; \
	VBROADCASTSD bytes<>+64(SB), Y10

#define MULADD2(p, v0, s0, v1, s1) \
	VPBROADCASTQ AT(p), Y13;           \
	VPBLENDD     $0xcc, Y10, Y13, Y13; \
	VPSHUFB      Y14, Y13, Y12;        \
	VPSHUFB      Y15, Y13, Y13;        \
	VSUBPD       Y10, Y12, Y12;        \
	VSUBPD       Y10, Y13, Y13;        \
	VFMADD231PD  Y12, v0, s0;          \
	VFMADD231PD  Y13, v1, s1

#define SIZE 1
#define LOAD(m)         VPMOVZXBQ m, V12; VPOR Y10, V12, V12; VSUBPD Y10, V12, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_ONE(m)     MOVBLZX m, BX; VMOVD BX, X12; VCVTDQ2PD X12, X12

// func dotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·dotU8AVX2(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	DOT
	RET

// func axpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·axpyU8AVX2(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	AXPY
	RET

// func widenU8(dst []float64, a []uint8, rows []int, stride, cols int)
TEXT ·widenU8(SB), NOSPLIT, $0-88
	BYTE_CONSTANTS
	WIDEN
	RET

// func squaresU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·squaresU8AVX2(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	SQUARES
	RET

// Four bytes alone are no quicker by the exponent.
#undef LOAD
#define LOAD(m) VPMOVZXBD m, X12; VCVTDQ2PD X12, V12
#define WIDEN_DX VMOVD DX, X12; LOAD(X12)
#define LOAD_FEW1(m, next, third) MOVBLZX m, DX; VMOVD DX, X12; VCVTDQ2PD X12, X12
#define LOAD_FEW2(m, next, third) MOVWLZX m, DX; WIDEN_DX
#define LOAD_FEW3(m, next, third) MOVBLZX third, DX; SHLL $16, DX; MOVW m, DX; WIDEN_DX
#define FETCH_FAR(m) NOP

// func narrowDotU8(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·narrowDotU8(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyU8(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·narrowAxpyU8(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

#undef LOAD_FEW1
#undef LOAD_FEW2
#undef LOAD_FEW3
#undef FETCH_FAR

// func sparseDotU8(z []float64, a *block.CSR[uint8], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotU8(SB), NOSPLIT, $0-105
	SPARSE_DOT
	SETEQ ok+104(FP)
	RET

// func sparseAxpyU8(c []float64, a *block.CSR[uint8], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyU8(SB), NOSPLIT, $0-105
	SPARSE_AXPY
	SETEQ ok+104(FP)
	RET

#undef LANES
#define LANES 8
#define SINGLE_LOAD(m)         VPMOVZXBD m, V12; VCVTDQ2PS V12, V12
#define SINGLE_MULADD(m, v, s) SINGLE_LOAD(m); VFMADD231PS V12, v, s

// func singleTileDotU8AVX2(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotU8AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyU8AVX2(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyU8AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET

// func singleDotAVX2(z []float64, a []uint8, rows, ahead []int, x []float32)
TEXT ·singleDotAVX2(SB), NOSPLIT, $0-120
	SINGLE_DOT
	RET

// func singleAxpyAVX2(c []float64, a []uint8, rows, ahead []int, g []float32)
TEXT ·singleAxpyAVX2(SB), NOSPLIT, $0-120
	SINGLE_AXPY
	RET

#undef SIZE
#undef SINGLE_LOAD
#undef SINGLE_MULADD
#define SIZE 4
#define SINGLE_LOAD(m)         VMOVUPS m, V12
#define SINGLE_MULADD(m, v, s) VFMADD231PS m, v, s

// func singleTileDotF32AVX2(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotF32AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyF32AVX2(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyF32AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET

// func singleDotF32(z []float64, a []float32, rows, ahead []int, x []float32)
TEXT ·singleDotF32(SB), NOSPLIT, $0-120
	SINGLE_DOT
	RET

// func singleAxpyF32(c []float64, a []float32, rows, ahead []int, g []float32)
TEXT ·singleAxpyF32(SB), NOSPLIT, $0-120
	SINGLE_AXPY
	RET

// func singleFusedF32(z []float64, a []float32, rows, ahead []int, x []float32, c []float64, b []float32, earlier []int, g []float32)
TEXT ·singleFusedF32(SB), NOSPLIT, $32-216
	SINGLE_FUSED
	RET

#define LOAD_CODE(m, r) MOVL m, r

// func codeDot32(z []float64, a []byte, rows []int, size, count int, x []float64)
TEXT ·codeDot32(SB), NOSPLIT, $0-112
	CODE_DOT
	RET

// func codeAxpy32(c []float64, a []byte, rows []int, size, count int, g []float64)
TEXT ·codeAxpy32(SB), NOSPLIT, $0-112
	CODE_AXPY
	RET

#undef LOAD_CODE
#undef SIZE
#define SIZE 2
#define LOAD_CODE(m, r) MOVWLZX m, r

// func codeDot16(z []float64, a []byte, rows []int, size, count int, x []float64)
TEXT ·codeDot16(SB), NOSPLIT, $0-112
	CODE_DOT
	RET

// func codeAxpy16(c []float64, a []byte, rows []int, size, count int, g []float64)
TEXT ·codeAxpy16(SB), NOSPLIT, $0-112
	CODE_AXPY
	RET
