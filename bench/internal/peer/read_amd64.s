//go:build !purego

#include "textflag.h"

// SI walks the data up to DI, and SI+BX is prefetched. step folds 128 bytes
// into the vector registers 0 and 1.
#define READ(step) \
	MOVQ  data_base+0(FP), SI; \
	MOVQ  data_len+8(FP), DI;  \
	MOVQ  distance+24(FP), BX; \
	ADDQ  SI, DI;              \
	VPXOR X0, X0, X0;          \
	VPXOR X1, X1, X1;          \
next:                          \
	PREFETCHT0 (SI)(BX*1);     \
	PREFETCHT0 64(SI)(BX*1);   \
	step;                      \
	ADDQ  $128, SI;            \
	CMPQ  SI, DI;              \
	JB    next

// X0's first word = the exclusive or of Y0's and Y1's words.
#define FOLD \
	VPXOR        Y1, Y0, Y0; \
	VEXTRACTI128 $1, Y0, X1; \
	VPXOR        X1, X0, X0; \
	VPUNPCKHQDQ  X0, X0, X1; \
	VPXOR        X1, X0, X0; \
	VZEROUPPER

#define STEP256 VPXOR (SI), Y0, Y0; VPXOR 32(SI), Y1, Y1; VPXOR 64(SI), Y0, Y0; VPXOR 96(SI), Y1, Y1
#define STEP512 VPXORQ (SI), Z0, Z0; VPXORQ 64(SI), Z1, Z1

// func readAVX2(data []byte, distance uintptr) uint64
TEXT ·readAVX2(SB), NOSPLIT, $0-40
	READ(STEP256)
	FOLD
	VMOVQ X0, ret+32(FP)
	RET

// func readAVX512(data []byte, distance uintptr) uint64
TEXT ·readAVX512(SB), NOSPLIT, $0-40
	READ(STEP512)
	VPXORQ        Z1, Z0, Z0
	VEXTRACTI64X4 $1, Z0, Y1
	FOLD
	VMOVQ X0, ret+32(FP)
	RET
