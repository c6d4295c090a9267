// The body of Gram of package block. It takes two rows of b at a time against the
// four of a, eight floats of each per iteration. The quads 0 and 4 sum the first
// row's products and the quads 8 and 12 the second's; V16-V23 hold the pieces of
// a and V24-V27 those of b. ROW0-ROW3 walk the rows of a.

#define OUT        R0
#define START_A    R1
#define START_B    R2
#define OUT_STRIDE R3 // the strides count bytes
#define STRIDE     R4
#define ROWS_LEFT  R5
#define DEPTH      R6
#define FIRST_B    R12
#define SECOND_B   R13

// The two pieces of a row of a in n and n+1 meet both rows of b.
#define FOUR_PRODUCTS(i, n) S_MLA(i, n, 24); S_MLA(i+4, n+1, 25); S_MLA(i+8, n, 26); S_MLA(i+12, n+1, 27)

// The four floats at OUT lose the sums in the quads q and q+4.
#define SUBTRACT(q) \
	QUAD(S_PAIRS, q, q, q+4); \
	S_PAIRS(q, q, q+1);       \
	S_PAIRS(q+2, q+2, q+3);   \
	S_PAIRS(q, q, q+2);       \
	VLD1 (OUT), [V16.S4];     \
	S_SUB(16, 16, q);         \
	VST1 [V16.S4], (OUT);     \
	ADD  OUT_STRIDE, OUT

#define GRAM \
	MOVD   c_base+0(FP), OUT;                                  \
	MOVD   a_base+24(FP), START_A;                             \
	MOVD   b_base+48(FP), START_B;                             \
	MOVD   cStride+72(FP), OUT_STRIDE;                         \
	MOVD   stride+80(FP), STRIDE;                              \
	MOVD   rows+88(FP), ROWS_LEFT;                             \
	MOVD   depth+96(FP), DEPTH;                                \
	LSL    $2, OUT_STRIDE;                                     \
	LSL    $2, STRIDE;                                         \
pair:                                                          \
	DOT_BEGIN;                                                 \
	MOVD   START_A, ROW0;                                      \
	ADD    STRIDE, ROW0, ROW1;                                 \
	ADD    STRIDE, ROW1, ROW2;                                 \
	ADD    STRIDE, ROW2, ROW3;                                 \
	MOVD   START_B, FIRST_B;                                   \
	ADD    STRIDE, FIRST_B, SECOND_B;                          \
	ADD    STRIDE, SECOND_B, START_B;                          \
	MOVD   DEPTH, LEFT;                                        \
next:                                                          \
	VLD1.P 32(FIRST_B), [V24.S4, V25.S4];                      \
	VLD1.P 32(SECOND_B), [V26.S4, V27.S4];                     \
	VLD1.P 32(ROW0), [V16.S4, V17.S4]; FOUR_PRODUCTS(0, 16);   \
	VLD1.P 32(ROW1), [V18.S4, V19.S4]; FOUR_PRODUCTS(1, 18);   \
	VLD1.P 32(ROW2), [V20.S4, V21.S4]; FOUR_PRODUCTS(2, 20);   \
	VLD1.P 32(ROW3), [V22.S4, V23.S4]; FOUR_PRODUCTS(3, 22);   \
	SUBS   $8, LEFT;                                           \
	BNE    next;                                               \
	SUBTRACT(0);                                               \
	SUBTRACT(8);                                               \
	SUBS   $2, ROWS_LEFT;                                      \
	BNE    pair
