// The bodies of Codes.Dot and Codes.Axpy of package block. They are scalar, like the sparse
// kernels, and take four rows at a time, a column of codes after another. avx2_amd64.s
// supplies SIZE, and LOAD_CODE(m, r), which widens the code at m into a register.

#define CODES     R12
#define CODE_LIST R13
#define PER_CODE  R14 // z or c
#define ROW_SIZE  BX
#define NTH_CODE  AX
#define CODE_ROWS CX

#define POINT_AT_CODES(k, p) MOVQ (k*8)(CODE_LIST)(FIRST*8), p; IMULQ ROW_SIZE, p; ADDQ CODES, p

#define CODE_LOOPS(perRow, vector, step, end) \
	MOVQ  perRow, PER_CODE;             \
	MOVQ  a_base+24(FP), CODES;         \
	MOVQ  rows_base+48(FP), CODE_LIST;  \
	MOVQ  rows_len+56(FP), CODE_ROWS;   \
	MOVQ  size+72(FP), ROW_SIZE;        \
	MOVQ  vector, VECTOR;               \
	XORQ  FIRST, FIRST;                 \
	JMP   more;                         \
group:                                  \
	POINT_AT_CODES(0, ROW0); POINT_AT_CODES(1, ROW1); POINT_AT_CODES(2, ROW2); POINT_AT_CODES(3, ROW3); \
	VMOVSD 0(PER_CODE)(FIRST*8), X0;  VMOVSD 8(PER_CODE)(FIRST*8), X1;  \
	VMOVSD 16(PER_CODE)(FIRST*8), X2; VMOVSD 24(PER_CODE)(FIRST*8), X3; \
	MOVQ  count+80(FP), NTH_CODE;       \
next:                                   \
	step(ROW0, X0); step(ROW1, X1); step(ROW2, X2); step(ROW3, X3); \
	DECQ  NTH_CODE;                     \
	JNZ   next;                         \
	end;                                \
	ADDQ  $4, FIRST;                    \
more:                                   \
	CMPQ  FIRST, CODE_ROWS;             \
	JLT   group

#define NEXT_CODE(p) LOAD_CODE((-SIZE)(p)(NTH_CODE*SIZE), TMP)

// sum += x[code]
#define ADD_LEVEL(p, sum) NEXT_CODE(p); VADDSD (VECTOR)(TMP*8), sum, sum

#define STORE_SUMS \
	VMOVSD X0, 0(PER_CODE)(FIRST*8);  VMOVSD X1, 8(PER_CODE)(FIRST*8); \
	VMOVSD X2, 16(PER_CODE)(FIRST*8); VMOVSD X3, 24(PER_CODE)(FIRST*8)

// g[code] += c
#define ADD_TO_LEVEL(p, c) NEXT_CODE(p); VADDSD (VECTOR)(TMP*8), c, X4; VMOVSD X4, (VECTOR)(TMP*8)

#define CODE_DOT  CODE_LOOPS(z_base+0(FP), x_base+88(FP), ADD_LEVEL, STORE_SUMS)
#define CODE_AXPY CODE_LOOPS(c_base+0(FP), g_base+88(FP), ADD_TO_LEVEL, NOTHING)
