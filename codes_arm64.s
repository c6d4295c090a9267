//go:build !purego

// The kernels of block.Codes. NEON has no gather, so they are scalar. They take four rows at
// a time, a column of codes after another, with the rows' sums or coefficients in F0-F3.

#include "textflag.h"

#define PER_ROW R0 // walks z or c
#define BASE    R1
#define LIST    R2 // walks rows
#define COUNT   R3 // rows left
#define SIZE    R4
#define CODES   R5 // in a row
#define VECTOR  R6 // x or g
#define LEFT    R7 // codes left
#define ROW0    R8
#define ROW1    R9
#define ROW2    R10
#define ROW3    R11
#define CODE    R12

// These read the next code of a row.
#define CODE16(p) MOVHU.P 2(p), CODE
#define CODE32(p) MOVWU.P 4(p), CODE

// p = BASE + p SIZE
#define POINT(p) MADD SIZE, BASE, p, p

#define CODE_LOOPS(perRow, vector, code, step, end) \
	MOVD  perRow, PER_ROW;        \
	MOVD  a_base+24(FP), BASE;    \
	MOVD  rows_base+48(FP), LIST; \
	MOVD  rows_len+56(FP), COUNT; \
	MOVD  size+72(FP), SIZE;      \
	MOVD  count+80(FP), CODES;    \
	MOVD  vector, VECTOR;         \
	CBZ   COUNT, done;            \
group:                            \
	LDP.P 16(LIST), (ROW0, ROW1); \
	LDP.P 16(LIST), (ROW2, ROW3); \
	POINT(ROW0); POINT(ROW1); POINT(ROW2); POINT(ROW3); \
	FLDPD (PER_ROW), (F0, F1);    \
	FLDPD 16(PER_ROW), (F2, F3);  \
	MOVD  CODES, LEFT;            \
next:                             \
	code(ROW0); step(F0);         \
	code(ROW1); step(F1);         \
	code(ROW2); step(F2);         \
	code(ROW3); step(F3);         \
	SUBS  $1, LEFT;               \
	BNE   next;                   \
	end;                          \
	ADD   $32, PER_ROW;           \
	SUBS  $4, COUNT;              \
	BNE   group;                  \
done:

// sum += x[code]
#define ADD_LEVEL(sum) FMOVD (VECTOR)(CODE<<3), F4; FADDD F4, sum
#define STORE_SUMS     FSTPD (F0, F1), (PER_ROW); FSTPD (F2, F3), 16(PER_ROW)

// g[code] += c
#define ADD_TO_LEVEL(c) FMOVD (VECTOR)(CODE<<3), F4; FADDD c, F4; FMOVD F4, (VECTOR)(CODE<<3)

#define CODE_DOT(code)  CODE_LOOPS(z_base+0(FP), x_base+88(FP), code, ADD_LEVEL, STORE_SUMS)
#define CODE_AXPY(code) CODE_LOOPS(c_base+0(FP), g_base+88(FP), code, ADD_TO_LEVEL, NOP)

// func codeDot16NEON(z []float64, a []byte, rows []int, size, count int, x []float64)
TEXT ·codeDot16NEON(SB), NOSPLIT, $0-112
	CODE_DOT(CODE16)
	RET

// func codeAxpy16NEON(c []float64, a []byte, rows []int, size, count int, g []float64)
TEXT ·codeAxpy16NEON(SB), NOSPLIT, $0-112
	CODE_AXPY(CODE16)
	RET

// func codeDot32NEON(z []float64, a []byte, rows []int, size, count int, x []float64)
TEXT ·codeDot32NEON(SB), NOSPLIT, $0-112
	CODE_DOT(CODE32)
	RET

// func codeAxpy32NEON(c []float64, a []byte, rows []int, size, count int, g []float64)
TEXT ·codeAxpy32NEON(SB), NOSPLIT, $0-112
	CODE_AXPY(CODE32)
	RET
