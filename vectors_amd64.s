//go:build !purego

// The AVX2 kernels of block.Vectors. Each takes sixteen elements at a time, in Y0-Y3, then
// four, and then one.

#include "textflag.h"

#define OFFSET AX // in bytes
#define LEFT   CX // elements

// An operation gets an offset, its register, two more of that width, and the width's move.
#define SIXTEEN(op) op(0, Y0, Y4, Y5, VMOVUPD); op(32, Y1, Y4, Y5, VMOVUPD); op(64, Y2, Y4, Y5, VMOVUPD); op(96, Y3, Y4, Y5, VMOVUPD)
#define FOUR(op)    op(0, Y0, Y4, Y5, VMOVUPD)
#define ONE(op)     op(0, X0, X4, X5, VMOVSD)

// WHILE repeats its body for as long as so many elements are left.
#define WHILE(count, next, more, body) \
	JMP  more;               \
next:                        \
	body;                    \
	ADDQ $(8*count), OFFSET; \
	SUBQ $count, LEFT;       \
more:                        \
	CMPQ LEFT, $count;       \
	JGE  next

#define SCALED(at, v, w, t, move)     move at(R10)(R11*1), t; VMULPD t, w, v
#define ADD_SCALED(at, v, w, t, move) move at(R10)(R11*1), t; VFMADD231PD t, w, v
#define STORE(at, v, w, t, move)      move v, at(DI)(OFFSET*1)

#define COMBINE(each, source, others) \
	LEAQ         (DX)(OFFSET*1), R11;     \
	MOVQ         sources_base+48(FP), R9; \
	MOVQ         (R9), R10;               \
	VBROADCASTSD (SI), Y4;                \
	each(SCALED);                         \
	MOVQ         $1, BX;                  \
	JMP          others;                  \
source:                                   \
	ADDQ         $24, R9;                 \
	MOVQ         (R9), R10;               \
	VBROADCASTSD (SI)(BX*8), Y4;          \
	each(ADD_SCALED);                     \
	INCQ         BX;                      \
others:                                   \
	CMPQ         BX, R8;                  \
	JLT          source;                  \
	each(STORE)

// func combineAVX2(dst, weights []float64, sources [][]float64, from int)
TEXT ·combineAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), LEFT
	MOVQ weights_base+24(FP), SI
	MOVQ weights_len+32(FP), R8
	MOVQ from+72(FP), DX
	SHLQ $3, DX
	XORQ OFFSET, OFFSET
	WHILE(16, next16, more16, COMBINE(SIXTEEN, source16, others16))
	WHILE(4, next4, more4, COMBINE(FOUR, source4, others4))
	WHILE(1, next1, more1, COMBINE(ONE, source1, others1))
	VZEROUPPER
	RET

#define FACTORS(at, w, t, move)    move at(SI)(OFFSET*1), w; move at(DX)(OFFSET*1), t
#define PRODUCT(at, v, w, t, move) FACTORS(at, w, t, move); VMULPD w, t, v; STORE(at, v, w, t, move)

// func multiplyAVX2(dst, a, b []float64)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), LEFT
	MOVQ a_base+24(FP), SI
	MOVQ b_base+48(FP), DX
	XORQ OFFSET, OFFSET
	WHILE(16, next16, more16, SIXTEEN(PRODUCT))
	WHILE(4, next4, more4, FOUR(PRODUCT))
	WHILE(1, next1, more1, ONE(PRODUCT))
	VZEROUPPER
	RET

#define ZERO(at, v, w, t, move)        VXORPD v, v, v
#define ADD_PRODUCT(at, v, w, t, move) FACTORS(at, w, t, move); VFMADD231PD w, t, v

// func innerAVX2(a, b []float64) (sum float64)
TEXT ·innerAVX2(SB), NOSPLIT, $0-56
	MOVQ         a_base+0(FP), SI
	MOVQ         a_len+8(FP), LEFT
	MOVQ         b_base+24(FP), DX
	XORQ         OFFSET, OFFSET
	SIXTEEN(ZERO)
	WHILE(16, next16, more16, SIXTEEN(ADD_PRODUCT))
	WHILE(4, next4, more4, FOUR(ADD_PRODUCT))
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0
	WHILE(1, next1, more1, ONE(ADD_PRODUCT))
	VMOVSD       X0, sum+48(FP)
	VZEROUPPER
	RET
