//go:build !purego

// The NEON kernels of block.Vectors. Each takes eight elements at a time, in quads, then
// two, and then one.

#include "textflag.h"
#include "words_arm64.h"

#define DST     R0
#define LEFT    R1 // elements
#define FIRST   R2 // walks a, or one source
#define SECOND  R3 // walks b
#define WEIGHTS R4
#define SOURCES R5
#define TERMS   R6 // the number of sources
#define OFFSET  R7 // into every source, in bytes
#define WEIGHT  R8 // walks weights
#define SOURCE  R9 // walks sources
#define PENDING R10 // sources left

#define RESULT 0 // the quads
#define QA     4
#define QB     8

// For each width: loads into QA and QB and a store of RESULT, which advance p, and how an
// instruction applies. A single element has zero beside it.
#define LOAD_A8(p) VLD1.P 64(p), [V4.D2, V5.D2, V6.D2, V7.D2]
#define LOAD_B8(p) VLD1.P 64(p), [V8.D2, V9.D2, V10.D2, V11.D2]
#define STORE8(p)  VST1 [V0.D2, V1.D2, V2.D2, V3.D2], (p); ADD $64, p
#define LOAD_A2(p) VLD1.P 16(p), [V4.D2]
#define LOAD_B2(p) VLD1.P 16(p), [V8.D2]
#define STORE2(p)  VST1 [V0.D2], (p); ADD $16, p
#define LOAD_A1(p) FMOVD.P 8(p), F4
#define LOAD_B1(p) FMOVD.P 8(p), F8
#define STORE1(p)  FMOVD F0, (p); ADD $8, p

#define ONCE(op, d, n, m) op(d, n, m)

#define CLEAR_RESULT VMOVI $0, V0.B16; VMOVI $0, V1.B16; VMOVI $0, V2.B16; VMOVI $0, V3.B16

// WHILE repeats its body for as long as so many elements are left.
#define WHILE(count, next, end, body) \
	SUBS $count, LEFT; \
	BLT  end;          \
next:                  \
	body;              \
	SUBS $count, LEFT; \
	BGE  next;         \
end:                   \
	ADD  $count, LEFT

// RESULT = the sum of weight times source. QB's first register holds the weight.
#define COMBINE(count, load, each, store, term) \
	MOVD    WEIGHTS, WEIGHT;     \
	MOVD    SOURCES, SOURCE;     \
	MOVD    TERMS, PENDING;      \
	CLEAR_RESULT;                \
term:                            \
	MOVD.P  24(SOURCE), FIRST;   \
	ADD     OFFSET, FIRST;       \
	VLD1R.P 8(WEIGHT), [V8.D2];  \
	load(FIRST);                 \
	each(F_MLA, RESULT, QA, QB); \
	SUBS    $1, PENDING;         \
	BNE     term;                \
	store(DST);                  \
	ADD     $(8*count), OFFSET

// func combineNEON(dst, weights []float64, sources [][]float64, from int)
TEXT ·combineNEON(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), DST
	MOVD dst_len+8(FP), LEFT
	MOVD weights_base+24(FP), WEIGHTS
	MOVD weights_len+32(FP), TERMS
	MOVD sources_base+48(FP), SOURCES
	MOVD from+72(FP), OFFSET
	LSL  $3, OFFSET
	WHILE(8, next8, end8, COMBINE(8, LOAD_A8, QUAD_WITH, STORE8, term8))
	WHILE(2, next2, end2, COMBINE(2, LOAD_A2, ONCE, STORE2, term2))
	WHILE(1, next1, end1, COMBINE(1, LOAD_A1, ONCE, STORE1, term1))
	RET

// RESULT = a b, or RESULT += a b, as op is F_MUL or F_MLA.
#define PRODUCT8(op) LOAD_A8(FIRST); LOAD_B8(SECOND); QUAD(op, RESULT, QA, QB)
#define PRODUCT2(op) LOAD_A2(FIRST); LOAD_B2(SECOND); op(RESULT, QA, QB)
#define PRODUCT1(op) LOAD_A1(FIRST); LOAD_B1(SECOND); op(RESULT, QA, QB)

#define MULTIPLY(product, store) product(F_MUL); store(DST)

// func multiplyNEON(dst, a, b []float64)
TEXT ·multiplyNEON(SB), NOSPLIT, $0-72
	MOVD dst_base+0(FP), DST
	MOVD dst_len+8(FP), LEFT
	MOVD a_base+24(FP), FIRST
	MOVD b_base+48(FP), SECOND
	WHILE(8, next8, end8, MULTIPLY(PRODUCT8, STORE8))
	WHILE(2, next2, end2, MULTIPLY(PRODUCT2, STORE2))
	WHILE(1, next1, end1, MULTIPLY(PRODUCT1, STORE1))
	RET

// func innerNEON(a, b []float64) (sum float64)
TEXT ·innerNEON(SB), NOSPLIT, $0-56
	MOVD  a_base+0(FP), FIRST
	MOVD  a_len+8(FP), LEFT
	MOVD  b_base+24(FP), SECOND
	CLEAR_RESULT
	WHILE(8, next8, end8, PRODUCT8(F_MLA))
	WHILE(2, next2, end2, PRODUCT2(F_MLA))
	WHILE(1, next1, end1, PRODUCT1(F_MLA))
	FOLD(RESULT)
	F_PAIRS(RESULT, RESULT, RESULT)
	FMOVD F0, sum+48(FP)
	RET
