// The bodies of the row kernels, Dot, Axpy and Squares of package block, for any
// vector width and storage type. A tier's .s file supplies the parts that differ:
//
//   per tier   V0-V15, LANES, SUM4, DOT_TAIL, SUM_TAIL, FETCH_SECOND_LINE
//   per type   SIZE                       bytes in a stored element
//              LOAD(m)                    V12 = the LANES elements at m
//              MULADD(m, v, s)            s += v * (those elements)
//              MULADD2(p, v0, s0, v1, s1) the same on both vectors of row p
//
// Those macros may use V10-V15.
//
// Four rows are in flight, two vectors of each per iteration. More streams
// collide in L1 when the stride is a power of two.

#define ROW0   R8  // the group's rows
#define ROW1   R9
#define ROW2   R10
#define ROW3   R11
#define AHEAD0 R12 // the rows being prefetched
#define AHEAD1 R13
#define AHEAD2 R14
#define AHEAD3 BX
#define VECTOR SI  // x or g
#define COL    AX  // current column
#define PAIRS  CX  // columns covered by whole pairs of vectors
#define FIRST  DI  // index of the group's first row
#define TMP    DX
#define BASE   R15

#define AT(p)    (p)(COL*SIZE)
#define AFTER(p) (LANES*SIZE)(p)(COL*SIZE)

// WIDENING is MULADD for types that need converting.
#define WIDENING(m, v, s) LOAD(m); VFMADD231PD V12, v, s

// ONE_BY_ONE is MULADD2 for types with no shortcut.
#define ONE_BY_ONE(p, v0, s0, v1, s1) MULADD(AT(p), v0, s0); MULADD(AFTER(p), v1, s1)

// POINT sets four registers to the rows named by list[FIRST:FIRST+4].
#define POINT(list, p0, p1, p2, p3) \
	MOVQ list, TMP;                \
	MOVQ 0(TMP)(FIRST*8), p0;      \
	MOVQ 8(TMP)(FIRST*8), p1;      \
	MOVQ 16(TMP)(FIRST*8), p2;     \
	MOVQ 24(TMP)(FIRST*8), p3;     \
	LEAQ (BASE)(p0*SIZE), p0;      \
	LEAQ (BASE)(p1*SIZE), p1;      \
	LEAQ (BASE)(p2*SIZE), p2;      \
	LEAQ (BASE)(p3*SIZE), p3

#define FETCH(offset) \
	PREFETCHT0 offset(AHEAD0)(COL*SIZE); \
	PREFETCHT0 offset(AHEAD1)(COL*SIZE); \
	PREFETCHT0 offset(AHEAD2)(COL*SIZE); \
	PREFETCHT0 offset(AHEAD3)(COL*SIZE)

// GROUPS is the loop nest of both kernels, under the labels given first. For
// each group it runs aim and begin, pair on every two vectors of columns, single
// on an odd vector, tail on the last TMP < LANES columns, and end.
#define GROUPS(group, pairs, odd, last, finish, aim, fetch, fetch2, cols, begin, pair, single, tail, end) \
group:                                               \
	POINT(rows_base+48(FP), ROW0, ROW1, ROW2, ROW3); \
	aim;                                             \
	begin;                                           \
	XORQ    COL, COL;                                \
	TESTQ   PAIRS, PAIRS;                            \
	JZ      odd;                                     \
	PCALIGN $32;                                     \
pairs:                                               \
	fetch;                                           \
	fetch2;                                          \
	pair;                                            \
	ADDQ    $(2*LANES), COL;                         \
	CMPQ    COL, PAIRS;                              \
	JLT     pairs;                                   \
odd:                                                 \
	MOVQ    cols, TMP;                               \
	SUBQ    COL, TMP;                                \
	JZ      finish;                                  \
	fetch;                                           \
	CMPQ    TMP, $LANES;                             \
	JLT     last;                                    \
	single;                                          \
	ADDQ    $LANES, COL;                             \
	SUBQ    $LANES, TMP;                             \
	JZ      finish;                                  \
last:                                                \
	tail(last);                                      \
finish:                                              \
	end;                                             \
	ADDQ    $4, FIRST;                               \
	CMPQ    FIRST, rows_len+56(FP);                  \
	JLT     group

#define NOTHING NOP
#define AIM     POINT(ahead_base+72(FP), AHEAD0, AHEAD1, AHEAD2, AHEAD3)

// ROWS runs the loop nest with prefetching or, if ahead is empty, without.
#define ROWS(vector, cols, begin, pair, single, tail, end) \
	MOVQ a_base+24(FP), BASE;  \
	MOVQ vector, VECTOR;       \
	MOVQ cols, PAIRS;          \
	ANDQ $(-2*LANES), PAIRS;   \
	XORQ FIRST, FIRST;         \
	CMPQ rows_len+56(FP), $0;  \
	JEQ  done;                 \
	CMPQ ahead_len+80(FP), $0; \
	JNE  groupF;               \
	GROUPS(groupP, pairsP, oddP, lastP, finishP, NOTHING, NOTHING, NOTHING, cols, begin, pair, single, tail, end); \
	JMP  done;                 \
	GROUPS(groupF, pairsF, oddF, lastF, finishF, AIM, FETCH(0), FETCH_SECOND_LINE, cols, begin, pair, single, tail, end); \
done:                          \
	VZEROUPPER

// Dot: V0-V3 and V4-V7 accumulate the four rows, V8 and V9 hold x.

#define DOT_BEGIN \
	VXORPD X0, X0, X0; VXORPD X1, X1, X1; VXORPD X2, X2, X2; VXORPD X3, X3, X3; \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X6, X6, X6; VXORPD X7, X7, X7

#define DOT_SINGLE \
	VMOVUPD (VECTOR)(COL*8), V8; \
	MULADD(AT(ROW0), V8, V0);    \
	MULADD(AT(ROW1), V8, V1);    \
	MULADD(AT(ROW2), V8, V2);    \
	MULADD(AT(ROW3), V8, V3)

#define DOT_PAIR \
	VMOVUPD (VECTOR)(COL*8), V8;          \
	VMOVUPD (LANES*8)(VECTOR)(COL*8), V9; \
	MULADD2(ROW0, V8, V0, V9, V4);        \
	MULADD2(ROW1, V8, V1, V9, V5);        \
	MULADD2(ROW2, V8, V2, V9, V6);        \
	MULADD2(ROW3, V8, V3, V9, V7)

// z[FIRST:FIRST+4] = the rows' sums, by a transposing reduction.
#define DOT_END \
	VADDPD     V4, V0, V0;          \
	VADDPD     V5, V1, V1;          \
	VADDPD     V6, V2, V2;          \
	VADDPD     V7, V3, V3;          \
	VUNPCKLPD  V1, V0, V4;          \
	VUNPCKHPD  V1, V0, V0;          \
	VADDPD     V4, V0, V0;          /* rows 0 1 0 1 ... */ \
	VUNPCKLPD  V3, V2, V4;          \
	VUNPCKHPD  V3, V2, V2;          \
	VADDPD     V4, V2, V2;          /* rows 2 3 2 3 ... */ \
	SUM4(V0, Y0, Y4);               \
	SUM4(V2, Y2, Y5);               \
	VPERM2F128 $0x21, Y2, Y0, Y4;   \
	VBLENDPD   $0xc, Y2, Y0, Y0;    \
	VADDPD     Y4, Y0, Y0;          /* rows 0 1 2 3 */ \
	MOVQ       z_base+0(FP), TMP;   \
	VMOVUPD    Y0, (TMP)(FIRST*8)

#define DOT ROWS(x_base+96(FP), x_len+104(FP), DOT_BEGIN, DOT_PAIR, DOT_SINGLE, DOT_TAIL, DOT_END)

// Axpy: V0-V3 hold the four coefficients, V8 and V9 hold g.

#define COEFFICIENTS(c, v0, v1, v2, v3) \
	MOVQ         c, TMP;               \
	VBROADCASTSD 0(TMP)(FIRST*8), v0;  \
	VBROADCASTSD 8(TMP)(FIRST*8), v1;  \
	VBROADCASTSD 16(TMP)(FIRST*8), v2; \
	VBROADCASTSD 24(TMP)(FIRST*8), v3

#define AXPY_BEGIN COEFFICIENTS(c_base+0(FP), V0, V1, V2, V3)

#define AXPY_SINGLE \
	VMOVUPD (VECTOR)(COL*8), V8; \
	MULADD(AT(ROW0), V0, V8);    \
	MULADD(AT(ROW1), V1, V8);    \
	MULADD(AT(ROW2), V2, V8);    \
	MULADD(AT(ROW3), V3, V8);    \
	VMOVUPD V8, (VECTOR)(COL*8)

#define AXPY_PAIR \
	VMOVUPD (VECTOR)(COL*8), V8;          \
	VMOVUPD (LANES*8)(VECTOR)(COL*8), V9; \
	MULADD2(ROW0, V0, V8, V0, V9);        \
	MULADD2(ROW1, V1, V8, V1, V9);        \
	MULADD2(ROW2, V2, V8, V2, V9);        \
	MULADD2(ROW3, V3, V8, V3, V9);        \
	VMOVUPD V8, (VECTOR)(COL*8);          \
	VMOVUPD V9, (LANES*8)(VECTOR)(COL*8)

#define AXPY_TAIL(again) SUM_TAIL(again, NOTHING)

#define AXPY ROWS(g_base+96(FP), g_len+104(FP), AXPY_BEGIN, AXPY_PAIR, AXPY_SINGLE, AXPY_TAIL, NOTHING)

// Squares is Axpy on the squared elements.

#define SQUARE VMULPD V12, V12, V12

#define SQUARES_STEP(at, s) \
	VMOVUPD (at*8)(VECTOR)(COL*8), s;                        \
	LOAD((at*SIZE)AT(ROW0)); SQUARE; VFMADD231PD V12, V0, s; \
	LOAD((at*SIZE)AT(ROW1)); SQUARE; VFMADD231PD V12, V1, s; \
	LOAD((at*SIZE)AT(ROW2)); SQUARE; VFMADD231PD V12, V2, s; \
	LOAD((at*SIZE)AT(ROW3)); SQUARE; VFMADD231PD V12, V3, s; \
	VMOVUPD s, (at*8)(VECTOR)(COL*8)

#define SQUARES_PAIR        SQUARES_STEP(0, V8); SQUARES_STEP(LANES, V9)
#define SQUARES_TAIL(again) SUM_TAIL(again, SQUARE)

#define SQUARES ROWS(g_base+96(FP), g_len+104(FP), AXPY_BEGIN, SQUARES_PAIR, SQUARES_STEP(0, V8), SQUARES_TAIL, NOTHING)
