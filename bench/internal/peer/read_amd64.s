//go:build !purego

#include "textflag.h"

// SI walks the data up to DI, and SI+BX is prefetched unless BX is 0. step folds
// 64 bytes of each of four streams, CX bytes apart, into vector registers 0 and 1.
#define READ(step) \
	MOVQ  data_base+0(FP), SI;  \
	MOVQ  data_len+8(FP), DI;   \
	MOVQ  distance+24(FP), BX;  \
	MOVQ  DI, CX;               \
	SHRQ  $2, CX;               \
	LEAQ  (CX)(CX*2), DX;       \
	LEAQ  (SI)(CX*1), DI;       \
	VPXOR X0, X0, X0;           \
	VPXOR X1, X1, X1;           \
next:                           \
	TESTQ BX, BX;               \
	JZ    load;                 \
	LEAQ  (SI)(BX*1), AX;       \
	PREFETCHT0 (AX);            \
	PREFETCHT0 (AX)(CX*1);      \
	PREFETCHT0 (AX)(CX*2);      \
	PREFETCHT0 (AX)(DX*1);      \
load:                           \
	step((SI), 32(SI));             \
	step((SI)(CX*1), 32(SI)(CX*1)); \
	step((SI)(CX*2), 32(SI)(CX*2)); \
	step((SI)(DX*1), 32(SI)(DX*1)); \
	ADDQ  $64, SI;              \
	CMPQ  SI, DI;               \
	JB    next

// X0's first word = the exclusive or of Y0's and Y1's words.
#define FOLD \
	VPXOR        Y1, Y0, Y0; \
	VEXTRACTI128 $1, Y0, X1; \
	VPXOR        X1, X0, X0; \
	VPUNPCKHQDQ  X0, X0, X1; \
	VPXOR        X1, X0, X0; \
	VZEROUPPER

#define STEP256(line, half) VPXOR line, Y0, Y0; VPXOR half, Y1, Y1
#define STEP512(line, half) VMOVDQU64 line, Z2; VPXORQ Z2, Z1, Z2; VMOVDQA64 Z0, Z1; VMOVDQA64 Z2, Z0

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
