// The body of Gram of package block, for any vector width. It takes two rows of
// b at a time against the four of a: V0-V3 and V4-V7 hold the eight sums, V8 and
// V9 the pieces of b. A tier's .s file supplies V0-V15, LANES and SUM8.

#define OUT        DI
#define OUT_STRIDE R8  // the strides and the depth count bytes
#define STRIDE     R9
#define STRIDE3    R10
#define LEFT_A     SI  // walk the first row of a, and of the pair from b
#define LEFT_B     DX
#define END_A      R11
#define START_A    R12
#define START_B    R13
#define ROWS_LEFT  CX

#define TWO_PRODUCTS(m, s0, s1) VMOVUPS m, V12; VFMADD231PS V12, V8, s0; VFMADD231PS V12, V9, s1

// s0 = the sums of s0-s3, one in each float of every 128-bit lane.
#define TRANSPOSE_ADD(s0, s1, s2, s3) \
	VUNPCKLPS s1, s0, V12; VUNPCKHPS s1, s0, s0; VADDPS V12, s0, s0; \
	VUNPCKLPS s3, s2, V12; VUNPCKHPS s3, s2, s2; VADDPS V12, s2, s2; \
	VUNPCKLPD s2, s0, V12; VUNPCKHPD s2, s0, s0; VADDPS V12, s0, s0

// x = the sum of v's 128-bit lanes; v, y and x name one register.
#define FOLD_LANES(v, y, x) SUM8(v, y, Y12); VEXTRACTF128 $1, y, X12; VADDPS X12, x, x

// The four floats at OUT lose that sum.
#define SUBTRACT(v, y, x) \
	FOLD_LANES(v, y, x);     \
	VMOVUPS      (OUT), X12; \
	VSUBPS       x, X12, x;  \
	VMOVUPS      x, (OUT);   \
	ADDQ         OUT_STRIDE, OUT

#define GRAM \
	MOVQ    c_base+0(FP), OUT;                  \
	MOVQ    a_base+24(FP), START_A;             \
	MOVQ    b_base+48(FP), START_B;             \
	MOVQ    cStride+72(FP), OUT_STRIDE;         \
	MOVQ    stride+80(FP), STRIDE;              \
	MOVQ    rows+88(FP), ROWS_LEFT;             \
	MOVQ    depth+96(FP), END_A;                \
	SHLQ    $2, OUT_STRIDE;                     \
	SHLQ    $2, STRIDE;                         \
	LEAQ    (STRIDE)(STRIDE*2), STRIDE3;        \
	LEAQ    (START_A)(END_A*4), END_A;          \
pair:                                           \
	DOT_BEGIN;                                  \
	MOVQ    START_A, LEFT_A;                    \
	MOVQ    START_B, LEFT_B;                    \
	PCALIGN $32;                                \
next:                                           \
	VMOVUPS (LEFT_B), V8;                       \
	VMOVUPS (LEFT_B)(STRIDE*1), V9;             \
	TWO_PRODUCTS((LEFT_A), V0, V4);             \
	TWO_PRODUCTS((LEFT_A)(STRIDE*1), V1, V5);   \
	TWO_PRODUCTS((LEFT_A)(STRIDE*2), V2, V6);   \
	TWO_PRODUCTS((LEFT_A)(STRIDE3*1), V3, V7);  \
	ADDQ    $(8*LANES), LEFT_A;                 \
	ADDQ    $(8*LANES), LEFT_B;                 \
	CMPQ    LEFT_A, END_A;                      \
	JB      next;                               \
	TRANSPOSE_ADD(V0, V1, V2, V3);              \
	TRANSPOSE_ADD(V4, V5, V6, V7);              \
	SUBTRACT(V0, Y0, X0);                       \
	SUBTRACT(V4, Y4, X4);                       \
	LEAQ    (START_B)(STRIDE*2), START_B;       \
	SUBQ    $2, ROWS_LEFT;                      \
	JNZ     pair;                               \
	VZEROUPPER
