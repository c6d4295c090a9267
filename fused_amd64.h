// The bodies of the Fused kernels of package block, in AVX2: Dot on one group of rows and Axpy
// on an earlier one, in the same loop, so that memory is busy all the time. They use the loop
// nest and the registers of rows_amd64.h, and give the bits of its kernels.
//
// V0-V7 accumulate the scores and V10, V11, V14 and V15 hold the coefficients. There are no
// registers left for the rows being prefetched, whose addresses are in the frame.

#define OLD0 AHEAD0 // the earlier rows
#define OLD1 AHEAD1
#define OLD2 AHEAD2
#define OLD3 AHEAD3
#define SUMS BASE   // g, while a group is under way

#define AIM_OLD \
	MOVQ b_base+144(FP), BASE; \
	POINT(earlier_base+168(FP), OLD0, OLD1, OLD2, OLD3); \
	MOVQ g_base+192(FP), SUMS

#define AIM_BOTH \
	AIM; \
	MOVQ AHEAD0, 0(SP); MOVQ AHEAD1, 8(SP); MOVQ AHEAD2, 16(SP); MOVQ AHEAD3, 24(SP); \
	AIM_OLD

#define FETCH_SAVED(k) MOVQ (k*8)(SP), TMP; PREFETCHT0 AT(TMP)
#define FETCH_ALL_SAVED FETCH_SAVED(0); FETCH_SAVED(1); FETCH_SAVED(2); FETCH_SAVED(3)

// FUSED_STEP takes one vector of columns, at that offset. wide is the bytes in an element of x and g.
#define FUSED_STEP(muladd, wide, at, s0, s1, s2, s3) \
	VMOVUPD (at*wide)(VECTOR)(COL*wide), V8; \
	VMOVUPD (at*wide)(SUMS)(COL*wide), V9;   \
	muladd((at*SIZE)AT(ROW0), V8, s0); muladd((at*SIZE)AT(OLD0), Y10, V9); \
	muladd((at*SIZE)AT(ROW1), V8, s1); muladd((at*SIZE)AT(OLD1), Y11, V9); \
	muladd((at*SIZE)AT(ROW2), V8, s2); muladd((at*SIZE)AT(OLD2), Y14, V9); \
	muladd((at*SIZE)AT(ROW3), V8, s3); muladd((at*SIZE)AT(OLD3), Y15, V9); \
	VMOVUPD V9, (at*wide)(SUMS)(COL*wide)

#define FUSED_ROWS(begin, pair, single, tail, end) \
	MOVQ a_base+24(FP), BASE;   \
	MOVQ x_base+96(FP), VECTOR; \
	MOVQ x_len+104(FP), PAIRS;  \
	ANDQ $(-2*LANES), PAIRS;    \
	XORQ FIRST, FIRST;          \
	CMPQ rows_len+56(FP), $0;   \
	JEQ  done;                  \
	CMPQ ahead_len+80(FP), $0;  \
	JNE  groupF;                \
	GROUPS(groupP, pairsP, oddP, lastP, finishP, AIM_OLD, NOTHING, NOTHING, x_len+104(FP), begin, pair, single, tail, end); \
	JMP  done;                  \
	GROUPS(groupF, pairsF, oddF, lastF, finishF, AIM_BOTH, NOTHING, FETCH_ALL_SAVED, x_len+104(FP), begin, pair, single, tail, end); \
done:                           \
	VZEROUPPER

#define FUSED_BEGIN      COEFFICIENTS(c_base+120(FP), Y10, Y11, Y14, Y15); DOT_BEGIN
#define FUSED_ONE        FUSED_STEP(MULADD, 8, 0, V0, V1, V2, V3)
#define FUSED_PAIR       FUSED_ONE; FUSED_STEP(MULADD, 8, LANES, V4, V5, V6, V7)
#define FUSED_END        DOT_END; MOVQ a_base+24(FP), BASE
#define OLD_COLUMN(p, c) LOAD_ONE(AT(p)); VFMADD231PD V12, c, V9

#define FUSED_TAIL(again) \
	VMOVSD (SUMS)(COL*8), X9; \
	OLD_COLUMN(OLD0, Y10); OLD_COLUMN(OLD1, Y11); OLD_COLUMN(OLD2, Y14); OLD_COLUMN(OLD3, Y15); \
	VMOVSD X9, (SUMS)(COL*8); \
	DOT_TAIL(again)

#define FUSED FUSED_ROWS(FUSED_BEGIN, FUSED_PAIR, FUSED_ONE, FUSED_TAIL, FUSED_END)

#define SINGLE_FUSED_BEGIN SINGLE_COEFFICIENTS(c_base+120(FP), Y10, Y11, Y14, Y15); DOT_BEGIN
#define SINGLE_FUSED_ONE   FUSED_STEP(SINGLE_MULADD, 4, 0, V0, V1, V2, V3)
#define SINGLE_FUSED_PAIR  SINGLE_FUSED_ONE; FUSED_STEP(SINGLE_MULADD, 4, LANES, V4, V5, V6, V7)
#define SINGLE_FUSED_END   SINGLE_DOT_END; MOVQ a_base+24(FP), BASE

#define SINGLE_FUSED FUSED_ROWS(SINGLE_FUSED_BEGIN, SINGLE_FUSED_PAIR, SINGLE_FUSED_ONE, NO_TAIL, SINGLE_FUSED_END)
