//go:build !purego

// The AVX2 and AVX-512 kernels. Package internal/compute/block states what each must do, kernels_amd64.go
// declares them, and portable*.go has their twins in Go.
//
// CONTENTS
//
// Part I: the bodies
//    1. Dense rows: Dot, Axpy and Squares
//    2. Gram products in float32, and Sketch (AVX2, for both tiers)
//    3. Tiles, for several classes: Widen, Tiles.Dot and Tiles.Axpy
//    4. Dense rows and tiles in float32 arithmetic: Single
//    5. Dot and Axpy in one loop: Fused (AVX2 only)
//    6. Rows of up to 32 columns: NarrowDot and NarrowAxpy
//    7. Sparse rows: SparseDot and SparseAxpy (AVX2, for both tiers)
//    8. Indicator columns: Codes (scalar, for both tiers)
//    9. Links of the losses with one score
//   10. Two-class links in two stages (AVX2 only)
//   11. Links of softmax
//
// Part II: the AVX2 kernels
//   12. Plain vectors: Combine, Multiply and Inner (for both tiers)
//   13. The vocabulary of AVX2
//   14. AVX2 links, tiles and Gram
//   15. AVX2 rows of float64
//   16. AVX2 rows of float32
//   17. AVX2 rows of bytes
//   18. AVX2 rows in float32 arithmetic
//   19. Codes of four and of two bytes
//
// Part III: the AVX-512 kernels
//   20. The vocabulary of AVX-512
//   21. AVX-512 links, tiles and Gram
//   22. AVX-512 rows of float64
//   23. AVX-512 rows of float32
//   24. AVX-512 rows of bytes
//   25. AVX-512 rows in float32 arithmetic
//
// HOW THE FILE WORKS
//
// The body of a kernel is a macro, written once in Part I. It uses a small vocabulary of
// other macros, such as LOAD and V0, which say how a tier or a storage type does one step.
// The assembler expands a macro where it is used, not where it is defined. So Parts II and III define
// the vocabulary, use the bodies in TEXT blocks, and undefine the vocabulary for the next case.
//
// A macro that names an argument, as in x_base+96(FP), must come before the first TEXT block. Otherwise
// go vet checks the name against the arguments of whichever function precedes it.
//
// This is the common vocabulary. A section that needs more says so in its opening.
//
//   per tier   V0-V15                       the vector registers: Y0-Y15 or Z0-Z15
//              LANES                        the elements in a vector
//              SUM4(v, y, scratch)          folds v into its lower 256 bits, y, by adding float64
//              SUM8(v, y, scratch)          the same for float32; on AVX2 both do nothing
//   per type   SIZE                         the bytes in a stored element
//              LOAD(m)                      V12 = the LANES elements at m, as float64
//              LOAD_ONE(m)                  V12 = the element at m, and zeros (AVX2)
//              LOAD_TAIL(m)                 V12 = the elements at m under the mask K1 (AVX-512)
//              MULADD(m, v, s)              s += v * (the LANES elements at m)
//              MULADD2(p, v0, s0, v1, s1)   MULADD on the next two vectors of the row p
//
// REGISTER CONVENTIONS
//
//   - Kernels use Go's stack-based ABI0, so they may overwrite every register but SP and BP.
//   - Each section names the general registers by their roles. Two sections may give one register
//     different names.
//   - Xn, Yn and Vn are the lower 128 bits, the lower 256 bits and the whole of one vector register.
//     Clearing Xn clears all of it. Neither tier uses a register above 15.
//   - A storage type's macros may overwrite V12. For bytes on AVX2, MULADD2 also overwrites Y13, and
//     BYTE_CONSTANTS keeps constants in Y10, Y14 and Y15.
//   - K1 is the only mask register in use.
//   - Operands are in Go's order, with the destination last.
//   - A kernel that uses Y or Z registers ends with VZEROUPPER.

#include "go_asm.h"
#include "textflag.h"

// ================================================================================================
// Part I: the bodies
// ================================================================================================

// Each section defines the registers and the macros of one family of kernels. Nothing is assembled
// until a TEXT block uses a body.

// ------------------------------------------------------------------------------------------------
// 1. Dense rows: Dot, Axpy and Squares
// ------------------------------------------------------------------------------------------------

// These bodies serve every vector width and storage type. They work on a group of four rows, and take
// two vectors of each row per iteration. More rows than that would collide in the L1 cache when the
// stride is a power of two.
//
// Besides the common vocabulary, a tier defines:
//
//   DOT_TAIL(again)            Dot on the last TMP columns, which are fewer than LANES
//   SUM_TAIL(again, prepare)   Axpy on those columns, with prepare applied to the elements in V12
//   FETCH_SECOND_LINE          a second prefetch, if two vectors of a row fill two cache lines
//
// A tail that takes one column at a time jumps back to the label again.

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
#define BASE   R15 // a

// The addresses of row p's vector at the current column, and of the vector after it.
#define AT(p)    (p)(COL*SIZE)
#define AFTER(p) (LANES*SIZE)(p)(COL*SIZE)

// WIDENING is MULADD for types that need converting.
#define WIDENING(m, v, s) LOAD(m); VFMADD231PD V12, v, s

// ONE_BY_ONE is MULADD2 for types that gain nothing from loading two vectors together.
#define ONE_BY_ONE(p, v0, s0, v1, s1) MULADD(AT(p), v0, s0); MULADD(AFTER(p), v1, s1)

// POINT sets four registers to the rows named by list[FIRST:FIRST+4].
#define POINT(list, p0, p1, p2, p3) \
	MOVQ list, TMP;            \
	MOVQ 0(TMP)(FIRST*8), p0;  \
	MOVQ 8(TMP)(FIRST*8), p1;  \
	MOVQ 16(TMP)(FIRST*8), p2; \
	MOVQ 24(TMP)(FIRST*8), p3; \
	LEAQ (BASE)(p0*SIZE), p0;  \
	LEAQ (BASE)(p1*SIZE), p1;  \
	LEAQ (BASE)(p2*SIZE), p2;  \
	LEAQ (BASE)(p3*SIZE), p3

// FETCH prefetches the current column of the four rows ahead, plus an offset in bytes.
#define FETCH(offset) \
	PREFETCHT0 offset(AHEAD0)(COL*SIZE); \
	PREFETCHT0 offset(AHEAD1)(COL*SIZE); \
	PREFETCHT0 offset(AHEAD2)(COL*SIZE); \
	PREFETCHT0 offset(AHEAD3)(COL*SIZE)

// GROUPS is the loop nest of the kernels on dense rows. Its first five arguments are the labels to
// use, so that one function can hold it twice. For each group of four rows it runs:
//
//   point    to set the pointers other than ROW0-ROW3
//   begin    before the first column
//   pair     on every two vectors of columns, after the prefetches fetch and fetch2
//   single   on a last whole vector, if there is one
//   tail     on the last TMP columns, which are fewer than LANES
//   end      after the last column
#define GROUPS(group, pairs, odd, last, finish, point, fetch, fetch2, cols, begin, pair, single, tail, end) \
group:                                               \
	POINT(rows_base+48(FP), ROW0, ROW1, ROW2, ROW3); \
	point;                                           \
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

#define NOTHING     NOP
#define POINT_AHEAD POINT(ahead_base+72(FP), AHEAD0, AHEAD1, AHEAD2, AHEAD3)

// ROWS runs the loop nest with prefetching or, if ahead is empty, without. The labels of the first
// copy end in P, for plain, and those of the second in F, for fetching.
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
	GROUPS(groupF, pairsF, oddF, lastF, finishF, POINT_AHEAD, FETCH(0), FETCH_SECOND_LINE, cols, begin, pair, single, tail, end); \
done:                          \
	VZEROUPPER

// Dot: V0-V3 and V4-V7 accumulate the four rows, V8 and V9 hold x.

#define DOT_BEGIN \
	VXORPD X0, X0, X0; VXORPD X1, X1, X1; VXORPD X2, X2, X2; VXORPD X3, X3, X3; \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X6, X6, X6; VXORPD X7, X7, X7

#define DOT_ONE \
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

// z[FIRST:FIRST+4] = the rows' sums. The four are reduced together, so that each ends in its own lane.
#define DOT_END \
	VADDPD     V4, V0, V0;        \
	VADDPD     V5, V1, V1;        \
	VADDPD     V6, V2, V2;        \
	VADDPD     V7, V3, V3;        \
	VUNPCKLPD  V1, V0, V4;        \
	VUNPCKHPD  V1, V0, V0;        \
	VADDPD     V4, V0, V0;        /* rows 0 1 0 1 ... */ \
	VUNPCKLPD  V3, V2, V4;        \
	VUNPCKHPD  V3, V2, V2;        \
	VADDPD     V4, V2, V2;        /* rows 2 3 2 3 ... */ \
	SUM4(V0, Y0, Y4);             \
	SUM4(V2, Y2, Y5);             \
	VPERM2F128 $0x21, Y2, Y0, Y4; \
	VBLENDPD   $0xc, Y2, Y0, Y0;  \
	VADDPD     Y4, Y0, Y0;        /* rows 0 1 2 3 */ \
	MOVQ       z_base+0(FP), TMP; \
	VMOVUPD    Y0, (TMP)(FIRST*8)

#define DOT ROWS(x_base+96(FP), x_len+104(FP), DOT_BEGIN, DOT_PAIR, DOT_ONE, DOT_TAIL, DOT_END)

// Axpy: V0-V3 hold the four coefficients, V8 and V9 hold g.

// COEFFICIENTS broadcasts c[FIRST:FIRST+4] to four registers.
#define COEFFICIENTS(c, v0, v1, v2, v3) \
	MOVQ         c, TMP;               \
	VBROADCASTSD 0(TMP)(FIRST*8), v0;  \
	VBROADCASTSD 8(TMP)(FIRST*8), v1;  \
	VBROADCASTSD 16(TMP)(FIRST*8), v2; \
	VBROADCASTSD 24(TMP)(FIRST*8), v3

#define AXPY_BEGIN COEFFICIENTS(c_base+0(FP), V0, V1, V2, V3)

#define AXPY_ONE \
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

#define AXPY ROWS(g_base+96(FP), g_len+104(FP), AXPY_BEGIN, AXPY_PAIR, AXPY_ONE, AXPY_TAIL, NOTHING)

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

// ------------------------------------------------------------------------------------------------
// 2. Gram products in float32, and Sketch (AVX2, for both tiers)
// ------------------------------------------------------------------------------------------------

// Gram works on a strip of four rows of c at a time. A panel's row is three vectors wide, so the strip
// is twelve sums, which V0-V11 hold. A step adds one outer product to them: a row of b, in V13-V15,
// times four elements of a, each broadcast to V12 in turn. The sums start at zero and meet c only at
// the end, which rounds less than adding each product to c.

#define VECTOR_BYTES (8*LANES) // LANES counts float64 elements here too
#define PANEL_BYTES  (24*LANES)

#define OUT       DI  // the strip of c
#define START_A   R12 // the strip's four columns of a
#define NEXT_A    SI  // walk the rows of a and of b
#define NEXT_B    DX
#define TO_ADD    AX  // outer products left
#define ROWS_LEFT CX

// s0, s1 and s2 += the element of a at that offset times the row of b.
#define SCALED_ROW(at, s0, s1, s2) \
	VBROADCASTSS (at)(NEXT_A), V12; \
	VFMADD231PS  V12, V13, s0;      \
	VFMADD231PS  V12, V14, s1;      \
	VFMADD231PS  V12, V15, s2

// OUTER_PRODUCT adds the product of the k-th rows from NEXT_A and NEXT_B.
#define OUTER_PRODUCT(k) \
	VMOVUPS (k*PANEL_BYTES)(NEXT_B), V13;                \
	VMOVUPS (k*PANEL_BYTES+VECTOR_BYTES)(NEXT_B), V14;   \
	VMOVUPS (k*PANEL_BYTES+2*VECTOR_BYTES)(NEXT_B), V15; \
	SCALED_ROW(k*PANEL_BYTES, V0, V1, V2);               \
	SCALED_ROW(k*PANEL_BYTES+4, V3, V4, V5);             \
	SCALED_ROW(k*PANEL_BYTES+8, V6, V7, V8);             \
	SCALED_ROW(k*PANEL_BYTES+12, V9, V10, V11)

// EACH_SUM applies op to the number of each vector in the strip, and to its sum.
#define EACH_SUM(op) \
	op(0, V0); op(1, V1); op(2, V2);   \
	op(3, V3); op(4, V4); op(5, V5);   \
	op(6, V6); op(7, V7); op(8, V8);   \
	op(9, V9); op(10, V10); op(11, V11)

// BEGIN_SUM clears a sum and prefetches its place in c. END_SUM adds V12 times the sum to that place.
#define BEGIN_SUM(i, s) VXORPS s, s, s; PREFETCHT0 (i*VECTOR_BYTES)(OUT)
#define END_SUM(i, s)   VFMADD213PS (i*VECTOR_BYTES)(OUT), V12, s; VMOVUPS s, (i*VECTOR_BYTES)(OUT)

#define GRAM \
	MOVQ         c_base+0(FP), OUT;        \
	MOVQ         a_base+24(FP), START_A;   \
	MOVQ         rows+72(FP), ROWS_LEFT;   \
strip:                                     \
	EACH_SUM(BEGIN_SUM);                   \
	MOVQ         START_A, NEXT_A;          \
	MOVQ         b_base+48(FP), NEXT_B;    \
	MOVQ         depth+80(FP), TO_ADD;     \
	PCALIGN      $32;                      \
next:                                      \
	OUTER_PRODUCT(0);                      \
	OUTER_PRODUCT(1);                      \
	OUTER_PRODUCT(2);                      \
	OUTER_PRODUCT(3);                      \
	ADDQ         $(4*PANEL_BYTES), NEXT_A; \
	ADDQ         $(4*PANEL_BYTES), NEXT_B; \
	SUBQ         $4, TO_ADD;               \
	JNZ          next;                     \
	VBROADCASTSS sign+88(FP), V12;         \
	EACH_SUM(END_SUM);                     \
	ADDQ         $(4*PANEL_BYTES), OUT;    \
	ADDQ         $16, START_A;             \
	SUBQ         $4, ROWS_LEFT;            \
	JNZ          strip;                    \
	VZEROUPPER

// Sketch writes the rows that Gram multiplies. It takes four columns of its four rows per iteration,
// with the row pointers of section 1. Y0-Y3 hold the rows' weights, Y4 the columns' factors and Y5
// their shifts. A SketchRow has 16 bytes. A SketchColumn has 24, with Factor and Shift from byte 8 on.

#define SKETCH_OUT     DI  // the first row of dst, at the current column
#define SKETCH_COLUMNS SI  // walks columns
#define SKETCH_STRIDE  CX  // in bytes
#define SKETCH_STRIDE3 R15 // replaces BASE once the rows are found

// FIND_ROW points p at the r-th row of the list at TMP.
#define FIND_ROW(r, p) MOVQ (16*r)(TMP), p; LEAQ (BASE)(p*SIZE), p

#define SKETCH_ROW(p, weight, to) \
	LOAD(AT(p));                 \
	VMULPD     Y4, Y12, Y12;     \
	VSUBPD     Y5, Y12, Y12;     \
	VMULPD     weight, Y12, Y12; \
	VCVTPD2PSY Y12, X12;         \
	VMOVUPS    X12, to

#define SKETCH \
	MOVQ         a_base+24(FP), BASE;                              \
	LEAQ         ahead+144(FP), TMP;                               \
	FIND_ROW(0, AHEAD0); FIND_ROW(1, AHEAD1);                      \
	FIND_ROW(2, AHEAD2); FIND_ROW(3, AHEAD3);                      \
	LEAQ         rows+80(FP), TMP;                                 \
	FIND_ROW(0, ROW0); FIND_ROW(1, ROW1);                          \
	FIND_ROW(2, ROW2); FIND_ROW(3, ROW3);                          \
	VBROADCASTSD 8(TMP), Y0;                                       \
	VBROADCASTSD 24(TMP), Y1;                                      \
	VBROADCASTSD 40(TMP), Y2;                                      \
	VBROADCASTSD 56(TMP), Y3;                                      \
	MOVQ         dst_base+0(FP), SKETCH_OUT;                       \
	MOVQ         columns_base+48(FP), SKETCH_COLUMNS;              \
	MOVQ         stride+72(FP), SKETCH_STRIDE;                     \
	SHLQ         $2, SKETCH_STRIDE;                                \
	LEAQ         (SKETCH_STRIDE)(SKETCH_STRIDE*2), SKETCH_STRIDE3; \
	XORQ         COL, COL;                                         \
	PCALIGN      $32;                                              \
next:                                                              \
	FETCH(0);                                                      \
	VMOVUPD      8(SKETCH_COLUMNS), X6;                            \
	VMOVUPD      32(SKETCH_COLUMNS), X7;                           \
	VINSERTF128  $1, 56(SKETCH_COLUMNS), Y6, Y6;                   \
	VINSERTF128  $1, 80(SKETCH_COLUMNS), Y7, Y7;                   \
	VUNPCKLPD    Y7, Y6, Y4;                                       \
	VUNPCKHPD    Y7, Y6, Y5;                                       \
	SKETCH_ROW(ROW0, Y0, (SKETCH_OUT));                            \
	SKETCH_ROW(ROW1, Y1, (SKETCH_OUT)(SKETCH_STRIDE*1));           \
	SKETCH_ROW(ROW2, Y2, (SKETCH_OUT)(SKETCH_STRIDE*2));           \
	SKETCH_ROW(ROW3, Y3, (SKETCH_OUT)(SKETCH_STRIDE3*1));          \
	ADDQ         $16, SKETCH_OUT;                                  \
	ADDQ         $96, SKETCH_COLUMNS;                              \
	ADDQ         $4, COL;                                          \
	CMPQ         COL, columns_len+56(FP);                          \
	JLT          next;                                             \
	VZEROUPPER

// ------------------------------------------------------------------------------------------------
// 3. Tiles, for several classes: Widen, Tiles.Dot and Tiles.Axpy
// ------------------------------------------------------------------------------------------------

// A tile is twelve sums, which V0-V11 hold. Each step loads seven vectors and makes twelve products
// of them: four vectors of the matrix, times one vector for each of three classes.

// Widen uses the loop nest of section 1. It prefetches nothing, so AHEAD0-AHEAD3 point at the copies.

#define POINT_AT_COPIES \
	MOVQ stride+72(FP), TMP;      \
	MOVQ VECTOR, AHEAD0;          \
	LEAQ (AHEAD0)(TMP*8), AHEAD1; \
	LEAQ (AHEAD1)(TMP*8), AHEAD2; \
	LEAQ (AHEAD2)(TMP*8), AHEAD3; \
	LEAQ (AHEAD3)(TMP*8), VECTOR

#define EACH_COPY(op)         op(ROW0, AHEAD0); op(ROW1, AHEAD1); op(ROW2, AHEAD2); op(ROW3, AHEAD3)
#define COPY_VECTOR(from, to) LOAD(AT(from)); VMOVUPD V12, (to)(COL*8)
#define COPY_PAIR(from, to)   COPY_VECTOR(from, to); LOAD(AFTER(from)); VMOVUPD V12, (LANES*8)(to)(COL*8)
#define COPY_ONE(from, to)    LOAD_ONE(AT(from)); VMOVSD X12, (to)(COL*8)

// LOAD_ONE may overwrite BX, which is AHEAD3, so X0 keeps that pointer meanwhile.
#define COPY_TAIL(again) \
	VMOVQ  AHEAD3, X0;           \
	COPY_ONE(ROW0, AHEAD0); COPY_ONE(ROW1, AHEAD1); COPY_ONE(ROW2, AHEAD2); \
	LOAD_ONE(AT(ROW3));          \
	VMOVQ  X0, AHEAD3;           \
	VMOVSD X12, (AHEAD3)(COL*8); \
	INCQ   COL;                  \
	DECQ   TMP;                  \
	JNZ    again

#define WIDEN \
	MOVQ a_base+24(FP), BASE;    \
	MOVQ dst_base+0(FP), VECTOR; \
	MOVQ cols+80(FP), PAIRS;     \
	ANDQ $(-2*LANES), PAIRS;     \
	XORQ FIRST, FIRST;           \
	CMPQ rows_len+56(FP), $0;    \
	JEQ  done;                   \
	GROUPS(group, pairs, odd, last, finish, POINT_AT_COPIES, NOTHING, NOTHING, cols+80(FP), NOTHING, EACH_COPY(COPY_PAIR), EACH_COPY(COPY_VECTOR), COPY_TAIL, NOTHING); \
done:                            \
	VZEROUPPER

#define TILE_OUT     DI // walks z or g
#define TILE_ROWS    SI // a, at the current columns
#define TILE_CLASS   DX // walks w or c
#define TILE_STRIDE  R8 // in bytes
#define TILE_STRIDE3 R9
#define WALK_A       R10
#define WALK_B       R11
#define TILES_LEFT   CX // classes
#define STEPS_LEFT   AX
#define COLS_LEFT    R12
#define C_STRIDE     R13

#define TILE_BEGIN \
	DOT_BEGIN; \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X10, X10, X10; VXORPD X11, X11, X11

// s0, s1 and s2 += the vector at m times V13, V14 and V15, which belong to the three classes.
#define THREE_PRODUCTS(m, s0, s1, s2) \
	VMOVUPD m, V12; VFMADD231PD V12, V13, s0; VFMADD231PD V12, V14, s1; VFMADD231PD V12, V15, s2

#define TILE_DOT_STEP(at) \
	VMOVUPD at(WALK_B), V13;                                \
	VMOVUPD at(WALK_B)(TILE_STRIDE*1), V14;                 \
	VMOVUPD at(WALK_B)(TILE_STRIDE*2), V15;                 \
	THREE_PRODUCTS(at(WALK_A), V0, V4, V8);                 \
	THREE_PRODUCTS(at(WALK_A)(TILE_STRIDE*1), V1, V5, V9);  \
	THREE_PRODUCTS(at(WALK_A)(TILE_STRIDE*2), V2, V6, V10); \
	THREE_PRODUCTS(at(WALK_A)(TILE_STRIDE3*1), V3, V7, V11)

// ADD_SUMS adds the sums of s0-s3 to the four scores at that offset from TILE_OUT. y0 and y2 name
// the lower 256 bits of s0 and s2. A class has 64 bytes of scores, so a tile has 192.
#define ADD_SUMS(at, s0, s1, s2, s3, y0, y2) \
	VUNPCKLPD  s1, s0, V12; VUNPCKHPD s1, s0, s0; VADDPD V12, s0, s0; \
	VUNPCKLPD  s3, s2, V13; VUNPCKHPD s3, s2, s2; VADDPD V13, s2, s2; \
	SUM4(s0, y0, Y12);                 \
	SUM4(s2, y2, Y13);                 \
	VPERM2F128 $0x21, y2, y0, Y12;     \
	VBLENDPD   $0xc, y2, y0, y0;       \
	VADDPD     at(TILE_OUT), Y12, Y12; \
	VADDPD     Y12, y0, y0;            \
	VMOVUPD    y0, at(TILE_OUT)

#define TILE_STRIDES \
	MOVQ stride+72(FP), TILE_STRIDE; \
	SHLQ $3, TILE_STRIDE;            \
	LEAQ (TILE_STRIDE)(TILE_STRIDE*2), TILE_STRIDE3

#define TILE_DOT \
	MOVQ    z_base+0(FP), TILE_OUT;           \
	MOVQ    w_base+48(FP), TILE_CLASS;        \
	MOVQ    classes+88(FP), TILES_LEFT;       \
	TILE_STRIDES;                             \
tile:                                         \
	TILE_BEGIN;                               \
	MOVQ    a_base+24(FP), WALK_A;            \
	MOVQ    TILE_CLASS, WALK_B;               \
	MOVQ    cols+80(FP), STEPS_LEFT;          \
	PCALIGN $32;                              \
step:                                         \
	TILE_DOT_STEP(0);                         \
	TILE_DOT_STEP((LANES*8));                 \
	ADDQ    $(LANES*16), WALK_A;              \
	ADDQ    $(LANES*16), WALK_B;              \
	SUBQ    $(2*LANES), STEPS_LEFT;           \
	JNZ     step;                             \
	ADD_SUMS(0, V0, V1, V2, V3, Y0, Y2);      \
	ADD_SUMS(64, V4, V5, V6, V7, Y4, Y6);     \
	ADD_SUMS(128, V8, V9, V10, V11, Y8, Y10); \
	ADDQ    $192, TILE_OUT;                   \
	ADDQ    TILE_STRIDE3, TILE_CLASS;         \
	SUBQ    $3, TILES_LEFT;                   \
	JNZ     tile;                             \
	VZEROUPPER

// TILE_AXPY_STEP adds four vectors of row r, times its factor for each of three classes, to the sums.
#define TILE_AXPY_STEP(r) \
	VBROADCASTSD (r*8)(WALK_B), V13;                 \
	VBROADCASTSD (r*8+64)(WALK_B), V14;              \
	VBROADCASTSD (r*8+128)(WALK_B), V15;             \
	THREE_PRODUCTS((WALK_A), V0, V4, V8);            \
	THREE_PRODUCTS((LANES*8)(WALK_A), V1, V5, V9);   \
	THREE_PRODUCTS((LANES*16)(WALK_A), V2, V6, V10); \
	THREE_PRODUCTS((LANES*24)(WALK_A), V3, V7, V11); \
	ADDQ TILE_STRIDE, WALK_A

#define ADD_VECTOR(at, s) VADDPD at(TILE_OUT), s, s; VMOVUPD s, at(TILE_OUT)

// ADD_CLASS adds four sums to one class's vector, prefetches that vector's next columns, and moves
// on to the next class.
#define ADD_CLASS(s0, s1, s2, s3) \
	ADD_VECTOR(0, s0); ADD_VECTOR((LANES*8), s1); ADD_VECTOR((LANES*16), s2); ADD_VECTOR((LANES*24), s3); \
	PREFETCHT0 (LANES*32)(TILE_OUT); PREFETCHT0 (LANES*48)(TILE_OUT); \
	ADDQ TILE_STRIDE, TILE_OUT

#define TILE_AXPY \
	MOVQ    sums_base+0(FP), BX;          \
	MOVQ    a_base+24(FP), TILE_ROWS;     \
	MOVQ    cols+80(FP), COLS_LEFT;       \
	MOVQ    cStride+104(FP), C_STRIDE;    \
	TILE_STRIDES;                         \
strip:                                    \
	MOVQ    BX, TILE_OUT;                 \
	MOVQ    c_base+48(FP), TILE_CLASS;    \
	MOVQ    classes+88(FP), TILES_LEFT;   \
tile:                                     \
	TILE_BEGIN;                           \
	MOVQ    TILE_ROWS, WALK_A;            \
	MOVQ    TILE_CLASS, WALK_B;           \
	MOVQ    rows+96(FP), STEPS_LEFT;      \
	PCALIGN $32;                          \
step:                                     \
	TILE_AXPY_STEP(0); TILE_AXPY_STEP(1); TILE_AXPY_STEP(2); TILE_AXPY_STEP(3); \
	TILE_AXPY_STEP(4); TILE_AXPY_STEP(5); TILE_AXPY_STEP(6); TILE_AXPY_STEP(7); \
	LEAQ    (WALK_B)(C_STRIDE*8), WALK_B; \
	SUBQ    $8, STEPS_LEFT;               \
	JNZ     step;                         \
	ADD_CLASS(V0, V1, V2, V3);            \
	ADD_CLASS(V4, V5, V6, V7);            \
	ADD_CLASS(V8, V9, V10, V11);          \
	ADDQ    $192, TILE_CLASS;             \
	SUBQ    $3, TILES_LEFT;               \
	JNZ     tile;                         \
	ADDQ    $(LANES*32), BX;              \
	ADDQ    $(LANES*32), TILE_ROWS;       \
	SUBQ    $(4*LANES), COLS_LEFT;        \
	JNZ     strip;                        \
	VZEROUPPER

// ------------------------------------------------------------------------------------------------
// 4. Dense rows and tiles in float32 arithmetic: Single
// ------------------------------------------------------------------------------------------------

// float32 arithmetic takes twice as many elements per instruction. Single.Dot and Single.Axpy use
// the loop nest and the registers of section 1, with LANES counting float32 elements. Their callers
// pass whole vectors only, so there is no tail. A storage type defines:
//
//   SINGLE_LOAD(m)           V12 = the LANES elements at m, as float32
//   SINGLE_MULADD(m, v, s)   s += v * (those elements)

// s0 = the sums of s0-s3, one in each float of every 128-bit lane.
#define TRANSPOSE_ADD(s0, s1, s2, s3) \
	VUNPCKLPS s1, s0, V12; VUNPCKHPS s1, s0, s0; VADDPS V12, s0, s0; \
	VUNPCKLPS s3, s2, V12; VUNPCKHPS s3, s2, s2; VADDPS V12, s2, s2; \
	VUNPCKLPD s2, s0, V12; VUNPCKHPD s2, s0, s0; VADDPS V12, s0, s0

// x = the sum of v's 128-bit lanes; v, y and x name one register.
#define FOLD_LANES(v, y, x) SUM8(v, y, Y12); VEXTRACTF128 $1, y, X12; VADDPS X12, x, x

#define SINGLE_ROWS(at, v0, v1, v2, v3, s0, s1, s2, s3) \
	SINGLE_MULADD((at*SIZE)AT(ROW0), v0, s0); \
	SINGLE_MULADD((at*SIZE)AT(ROW1), v1, s1); \
	SINGLE_MULADD((at*SIZE)AT(ROW2), v2, s2); \
	SINGLE_MULADD((at*SIZE)AT(ROW3), v3, s3)

#define SINGLE_DOT_STEP(at, s0, s1, s2, s3) \
	VMOVUPS (at*4)(VECTOR)(COL*4), V8; \
	SINGLE_ROWS(at, V8, V8, V8, V8, s0, s1, s2, s3)

#define SINGLE_DOT_ONE  SINGLE_DOT_STEP(0, V0, V1, V2, V3)
#define SINGLE_DOT_PAIR SINGLE_DOT_ONE; SINGLE_DOT_STEP(LANES, V4, V5, V6, V7)

#define SINGLE_DOT_END \
	VADDPS V4, V0, V0; VADDPS V5, V1, V1; VADDPS V6, V2, V2; VADDPS V7, V3, V3; \
	TRANSPOSE_ADD(V0, V1, V2, V3); \
	FOLD_LANES(V0, Y0, X0);        \
	VCVTPS2PD X0, Y0;              \
	MOVQ      z_base+0(FP), TMP;   \
	VMOVUPD   Y0, (TMP)(FIRST*8)

#define SINGLE_COEFFICIENTS(c, v0, v1, v2, v3) \
	MOVQ         c, TMP;                          \
	VCVTPD2PSY   (TMP)(FIRST*8), X4;              \
	VBROADCASTSS X4, v0;                          \
	VPERMILPS    $1, X4, X1; VBROADCASTSS X1, v1; \
	VPERMILPS    $2, X4, X2; VBROADCASTSS X2, v2; \
	VPERMILPS    $3, X4, X3; VBROADCASTSS X3, v3

#define SINGLE_AXPY_BEGIN SINGLE_COEFFICIENTS(c_base+0(FP), V0, V1, V2, V3)

#define SINGLE_AXPY_STEP(at, s) \
	VMOVUPS (at*4)(VECTOR)(COL*4), s;            \
	SINGLE_ROWS(at, V0, V1, V2, V3, s, s, s, s); \
	VMOVUPS s, (at*4)(VECTOR)(COL*4)

#define SINGLE_AXPY_ONE  SINGLE_AXPY_STEP(0, V8)
#define SINGLE_AXPY_PAIR SINGLE_AXPY_ONE; SINGLE_AXPY_STEP(LANES, V9)
#define NO_TAIL(again)   NOP

#define SINGLE_DOT  ROWS(x_base+96(FP), x_len+104(FP), DOT_BEGIN, SINGLE_DOT_PAIR, SINGLE_DOT_ONE, NO_TAIL, SINGLE_DOT_END)
#define SINGLE_AXPY ROWS(g_base+96(FP), g_len+104(FP), SINGLE_AXPY_BEGIN, SINGLE_AXPY_PAIR, SINGLE_AXPY_ONE, NO_TAIL, NOTHING)

// Single.TileDot and Single.TileAxpy have the registers of section 3. They read the rows where
// they are stored, and need no widened copy.

#define SINGLE_PRODUCTS(m, s0, s1, s2) \
	SINGLE_LOAD(m); VFMADD231PS V12, V13, s0; VFMADD231PS V12, V14, s1; VFMADD231PS V12, V15, s2

#define CLASS0 SI
#define CLASS1 R12
#define CLASS2 R13

#define SINGLE_ADD_SUMS(at, s0, s1, s2, s3, y0, x0) \
	TRANSPOSE_ADD(s0, s1, s2, s3);  \
	FOLD_LANES(s0, y0, x0);         \
	VCVTPS2PD x0, y0;               \
	VADDPD    at(TILE_OUT), y0, y0; \
	VMOVUPD   y0, at(TILE_OUT)

#define SINGLE_TILE_DOT \
	MOVQ    a_base+24(FP), BASE;                     \
	XORQ    FIRST, FIRST;                            \
	POINT(rows_base+48(FP), ROW0, ROW1, ROW2, ROW3); \
	MOVQ    z_base+0(FP), TILE_OUT;                  \
	MOVQ    w_base+72(FP), CLASS0;                   \
	MOVQ    stride+96(FP), TMP;                      \
	MOVQ    cols+104(FP), BX;                        \
	MOVQ    classes+112(FP), TILES_LEFT;             \
tile:                                                \
	TILE_BEGIN;                                      \
	LEAQ    (CLASS0)(TMP*4), CLASS1;                 \
	LEAQ    (CLASS1)(TMP*4), CLASS2;                 \
	XORQ    COL, COL;                                \
	PCALIGN $32;                                     \
step:                                                \
	VMOVUPS (CLASS0)(COL*4), V13;                    \
	VMOVUPS (CLASS1)(COL*4), V14;                    \
	VMOVUPS (CLASS2)(COL*4), V15;                    \
	SINGLE_PRODUCTS(AT(ROW0), V0, V4, V8);           \
	SINGLE_PRODUCTS(AT(ROW1), V1, V5, V9);           \
	SINGLE_PRODUCTS(AT(ROW2), V2, V6, V10);          \
	SINGLE_PRODUCTS(AT(ROW3), V3, V7, V11);          \
	ADDQ    $LANES, COL;                             \
	CMPQ    COL, BX;                                 \
	JLT     step;                                    \
	SINGLE_ADD_SUMS(0, V0, V1, V2, V3, Y0, X0);      \
	SINGLE_ADD_SUMS(64, V4, V5, V6, V7, Y4, X4);     \
	SINGLE_ADD_SUMS(128, V8, V9, V10, V11, Y8, X8);  \
	ADDQ    $192, TILE_OUT;                          \
	LEAQ    (CLASS2)(TMP*4), CLASS0;                 \
	SUBQ    $3, TILES_LEFT;                          \
	JNZ     tile;                                    \
	VZEROUPPER

#define ROW_LIST R9
#define ROW_END  R14

#define SINGLE_ADD_VECTOR(at, s) VADDPS (at*LANES*4)(TILE_OUT), s, s; VMOVUPS s, (at*LANES*4)(TILE_OUT)

#define SINGLE_ADD_CLASS(s0, s1, s2, s3) \
	SINGLE_ADD_VECTOR(0, s0); SINGLE_ADD_VECTOR(1, s1); SINGLE_ADD_VECTOR(2, s2); SINGLE_ADD_VECTOR(3, s3); \
	LEAQ (TILE_OUT)(TILE_STRIDE*4), TILE_OUT

#define IN_STRIP(at) (at*LANES*SIZE)(TILE_ROWS)(WALK_A*SIZE)

#define SINGLE_TILE_AXPY \
	MOVQ    sums_base+0(FP), BX;               \
	MOVQ    a_base+24(FP), TILE_ROWS;          \
	MOVQ    rows_base+48(FP), ROW_LIST;        \
	MOVQ    rows_len+56(FP), ROW_END;          \
	MOVQ    stride+96(FP), TILE_STRIDE;        \
	MOVQ    cols+104(FP), COLS_LEFT;           \
strip:                                         \
	MOVQ    BX, TILE_OUT;                      \
	MOVQ    c_base+72(FP), WALK_B;             \
	MOVQ    classes+112(FP), TILES_LEFT;       \
tile:                                          \
	TILE_BEGIN;                                \
	XORQ    AX, AX;                            \
	PCALIGN $32;                               \
step:                                          \
	MOVQ    (ROW_LIST)(AX*8), WALK_A;          \
	VBROADCASTSS (WALK_B), V13;                \
	VBROADCASTSS 4(WALK_B), V14;               \
	VBROADCASTSS 8(WALK_B), V15;               \
	SINGLE_PRODUCTS(IN_STRIP(0), V0, V4, V8);  \
	SINGLE_PRODUCTS(IN_STRIP(1), V1, V5, V9);  \
	SINGLE_PRODUCTS(IN_STRIP(2), V2, V6, V10); \
	SINGLE_PRODUCTS(IN_STRIP(3), V3, V7, V11); \
	ADDQ    $12, WALK_B;                       \
	INCQ    AX;                                \
	CMPQ    AX, ROW_END;                       \
	JLT     step;                              \
	SINGLE_ADD_CLASS(V0, V1, V2, V3);          \
	SINGLE_ADD_CLASS(V4, V5, V6, V7);          \
	SINGLE_ADD_CLASS(V8, V9, V10, V11);        \
	SUBQ    $3, TILES_LEFT;                    \
	JNZ     tile;                              \
	ADDQ    $(LANES*16), BX;                   \
	ADDQ    $(LANES*4*SIZE), TILE_ROWS;        \
	SUBQ    $(4*LANES), COLS_LEFT;             \
	JNZ     strip;                             \
	VZEROUPPER

// ------------------------------------------------------------------------------------------------
// 5. Dot and Axpy in one loop: Fused (AVX2 only)
// ------------------------------------------------------------------------------------------------

// Fused runs Dot on one group of rows and Axpy on an earlier group in the same loop, so that memory
// is busy all the time. It uses the loop nest and the registers of section 1, and its results have
// the same bits as those of Dot and Axpy.
//
// V0-V7 accumulate the scores, and V10, V11, V14 and V15 hold the coefficients. No registers are
// left for the rows being prefetched, so their addresses are kept in the stack frame.

#define OLD0 AHEAD0 // the earlier rows
#define OLD1 AHEAD1
#define OLD2 AHEAD2
#define OLD3 AHEAD3
#define SUMS BASE   // g, while a group is under way

#define POINT_AT_OLD \
	MOVQ b_base+144(FP), BASE;                           \
	POINT(earlier_base+168(FP), OLD0, OLD1, OLD2, OLD3); \
	MOVQ g_base+192(FP), SUMS

#define POINT_AT_BOTH \
	POINT_AHEAD; \
	MOVQ AHEAD0, 0(SP); MOVQ AHEAD1, 8(SP); MOVQ AHEAD2, 16(SP); MOVQ AHEAD3, 24(SP); \
	POINT_AT_OLD

#define FETCH_SAVED(k)  MOVQ (k*8)(SP), TMP; PREFETCHT0 AT(TMP)
#define FETCH_ALL_SAVED FETCH_SAVED(0); FETCH_SAVED(1); FETCH_SAVED(2); FETCH_SAVED(3)

// FUSED_STEP takes one vector of columns, from column COL+at on. wide is the number of bytes
// in an element of x and g.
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
	GROUPS(groupP, pairsP, oddP, lastP, finishP, POINT_AT_OLD, NOTHING, NOTHING, x_len+104(FP), begin, pair, single, tail, end); \
	JMP  done;                  \
	GROUPS(groupF, pairsF, oddF, lastF, finishF, POINT_AT_BOTH, NOTHING, FETCH_ALL_SAVED, x_len+104(FP), begin, pair, single, tail, end); \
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

// ------------------------------------------------------------------------------------------------
// 6. Rows of up to 32 columns: NarrowDot and NarrowAxpy
// ------------------------------------------------------------------------------------------------

// x, or the sums to add to g, stay in registers for the whole call. There is a separate loop for each
// number of vectors in a row. The AVX2 bodies come first, and then those of AVX-512.
//
// On AVX2, a row's last vector ends where the row does, and so may overlap the vector before it. The lanes
// that the two share are set to zero in x, and dropped from the sums. Only rows of one to three
// columns, which are shorter than a vector, need loads of their own. A storage type defines:
//
//   LOAD_FEW1(m, next, third)   V12 = the element at m, and zeros
//   LOAD_FEW2, LOAD_FEW3        the same for two and three elements, which are at m, next and third
//   FETCH_FAR(m)                a prefetch of m, or nothing if rows are too short to reach it

#define LIST    DI  // walks rows
#define LATER   SI  // walks ahead
#define PER_ROW R8  // walks z or c
#define STOP    R9
#define START   R10 // a
#define END     R11 // a, moved on to a row's last vector
#define COLS    R12
#define X_OR_G  R13 // x or g
#define AT_ROW  AX

// Each vector of a row has a register, for its part of x or of the sums. The last vector has Y7,
// vectors 0 to 2 have Y4-Y6, and vectors 3 to 6 have Y8, Y9, Y11 and Y13. Rows of up to four vectors
// leave those last four registers free. Axpy then sums every other row in them, so that two chains
// of additions overlap.

// Any four consecutive elements of overlap are a mask that keeps the last one to four lanes.
DATA overlap<>+0(SB)/8, $0
DATA overlap<>+8(SB)/8, $0
DATA overlap<>+16(SB)/8, $0
DATA overlap<>+24(SB)/8, $-1
DATA overlap<>+32(SB)/8, $-1
DATA overlap<>+40(SB)/8, $-1
DATA overlap<>+48(SB)/8, $-1
GLOBL overlap<>(SB), RODATA|NOPTR, $56

// DROP_OVERLAP clears the lanes of Y7 that the vector before it also covers.
#define DROP_OVERLAP \
	LEAQ   -1(COLS), DX;      \
	ANDQ   $3, DX;            \
	LEAQ   overlap<>(SB), BX; \
	VANDPD (BX)(DX*8), Y7, Y7

#define ELEMENT(k) (k*SIZE)(START)(AT_ROW*SIZE)

// ROW_n applies op(m, register, s) to each vector of a row that has n of them. a, b and c are the
// registers of the first three vectors, and last that of the last. FEW_n is for a row of n elements.
#define ROW_1(op, s, a, b, c, last) op((END)(AT_ROW*SIZE), last, s)
#define ROW_2(op, s, a, b, c, last) op(ELEMENT(0), a, s); ROW_1(op, s, a, b, c, last)
#define ROW_3(op, s, a, b, c, last) op(ELEMENT(4), b, s); ROW_2(op, s, a, b, c, last)
#define ROW_4(op, s, a, b, c, last) op(ELEMENT(8), c, s); ROW_3(op, s, a, b, c, last)
#define ROW_5(op, s, a, b, c, last) op(ELEMENT(12), Y8, s); ROW_4(op, s, Y4, Y5, Y6, Y7)
#define ROW_6(op, s, a, b, c, last) op(ELEMENT(16), Y9, s); ROW_5(op, s, a, b, c, last)
#define ROW_7(op, s, a, b, c, last) op(ELEMENT(20), Y11, s); ROW_6(op, s, a, b, c, last)
#define ROW_8(op, s, a, b, c, last) op(ELEMENT(24), Y13, s); ROW_7(op, s, a, b, c, last)

#define FEW_1(op, s, a, b, c, last) LOAD_FEW1(ELEMENT(0), ELEMENT(1), ELEMENT(2)); op(V12, last, s)
#define FEW_2(op, s, a, b, c, last) LOAD_FEW2(ELEMENT(0), ELEMENT(1), ELEMENT(2)); op(V12, last, s)
#define FEW_3(op, s, a, b, c, last) LOAD_FEW3(ELEMENT(0), ELEMENT(1), ELEMENT(2)); op(V12, last, s)

// FETCH_NEAR prefetches the cache line at an offset in the kth row ahead. FETCH_BOTH also prefetches
// the next line but one. Dot passes the offset 0 and Axpy 64, so between them they fetch the row.
#define FETCH_NEAR(k, line) MOVQ (k*8)(LATER), BX; PREFETCHT0 line(START)(BX*SIZE)
#define FETCH_BOTH(k, line) FETCH_NEAR(k, line); FETCH_FAR((line+128)(START)(BX*SIZE))

// NARROW_LOOP runs group on every four rows.
#define NARROW_LOOP(label, group, row, op, fetch) \
	PCALIGN $32;           \
label:                     \
	group(row, op, fetch); \
	ADDQ $32, LIST;        \
	ADDQ $32, LATER;       \
	ADDQ $32, PER_ROW;     \
	CMPQ LIST, STOP;       \
	JB   label;            \
	JMP  summed

// NARROW_LOOPS holds a loop for each width, and runs the one that suits COLS. whole is the operation
// on a whole vector in memory, and few the operation on a short row that has been loaded into V12.
#define NARROW_LOOPS(group, whole, few) \
	CMPQ COLS, $28; JGT eight;                           \
	CMPQ COLS, $24; JGT seven;                           \
	CMPQ COLS, $20; JGT six;                             \
	CMPQ COLS, $16; JGT five;                            \
	CMPQ COLS, $12; JGT four;                            \
	CMPQ COLS, $8;  JGT three;                           \
	CMPQ COLS, $4;  JGT two;                             \
	JEQ  one;                                            \
	CMPQ COLS, $2;  JGT few3;                            \
	JEQ  few2;                                           \
	NARROW_LOOP(few1, group, FEW_1, few, FETCH_NEAR);    \
	NARROW_LOOP(few2, group, FEW_2, few, FETCH_NEAR);    \
	NARROW_LOOP(few3, group, FEW_3, few, FETCH_NEAR);    \
	NARROW_LOOP(one, group, ROW_1, whole, FETCH_NEAR);   \
	NARROW_LOOP(two, group, ROW_2, whole, FETCH_NEAR);   \
	NARROW_LOOP(three, group, ROW_3, whole, FETCH_NEAR); \
	NARROW_LOOP(four, group, ROW_4, whole, FETCH_NEAR);  \
	NARROW_LOOP(five, group, ROW_5, whole, FETCH_BOTH);  \
	NARROW_LOOP(six, group, ROW_6, whole, FETCH_BOTH);   \
	NARROW_LOOP(seven, group, ROW_7, whole, FETCH_BOTH); \
	NARROW_LOOP(eight, group, ROW_8, whole, FETCH_BOTH); \
summed:

#define NARROW_BEGIN(perRow, vector, cols) \
	MOVQ    perRow, PER_ROW;                  \
	MOVQ    a_base+24(FP), START;             \
	MOVQ    rows_base+48(FP), LIST;           \
	MOVQ    rows_len+56(FP), STOP;            \
	MOVQ    ahead_base+72(FP), LATER;         \
	MOVQ    vector, X_OR_G;                   \
	MOVQ    cols, COLS;                       \
	TESTQ   STOP, STOP;                       \
	JZ      done;                             \
	LEAQ    (LIST)(STOP*8), STOP;             \
	LEAQ    (-4*SIZE)(START)(COLS*SIZE), END; \
	CMPQ    ahead_len+80(FP), $0;             \
	CMOVQEQ LIST, LATER

// EACH_WHOLE runs op(offset, register) on every vector of x or g but the last. It defines label, at its end.
#define EACH_WHOLE(label, op) \
	CMPQ COLS, $4;  JLE label; op(0, Y4);    \
	CMPQ COLS, $8;  JLE label; op(32, Y5);   \
	CMPQ COLS, $12; JLE label; op(64, Y6);   \
	CMPQ COLS, $16; JLE label; op(96, Y8);   \
	CMPQ COLS, $20; JLE label; op(128, Y9);  \
	CMPQ COLS, $24; JLE label; op(160, Y11); \
	CMPQ COLS, $28; JLE label; op(192, Y13); \
label:

// Dot: Y0-Y3 accumulate the four rows.

#define LOAD_X(at, v)      VMOVUPD at(X_OR_G), v
#define DOT_WHOLE(m, x, s) MULADD(m, x, s)
#define DOT_FEW(v, x, s)   VFMADD231PD v, x, s

#define DOT_ROW(k, s, row, op, fetch) \
	MOVQ   (k*8)(LIST), AT_ROW; \
	fetch(k, 0);                \
	VXORPD s, s, s;             \
	row(op, s, Y4, Y5, Y6, Y7)

#define DOT_GROUP(row, op, fetch) \
	DOT_ROW(0, Y0, row, op, fetch); \
	DOT_ROW(1, Y1, row, op, fetch); \
	DOT_ROW(2, Y2, row, op, fetch); \
	DOT_ROW(3, Y3, row, op, fetch); \
	VUNPCKLPD    Y1, Y0, Y14;       \
	VUNPCKHPD    Y1, Y0, Y0;        \
	VADDPD       Y14, Y0, Y0;       /* rows 0 1 0 1 */ \
	VUNPCKLPD    Y3, Y2, Y15;       \
	VUNPCKHPD    Y3, Y2, Y2;        \
	VADDPD       Y15, Y2, Y2;       /* rows 2 3 2 3 */ \
	VEXTRACTF128 $1, Y0, X1;        \
	VEXTRACTF128 $1, Y2, X3;        \
	VADDPD       X1, X0, X0;        \
	VADDPD       X3, X2, X2;        \
	VMOVUPD      X0, (PER_ROW);     \
	VMOVUPD      X2, 16(PER_ROW)

#define NARROW_DOT \
	NARROW_BEGIN(z_base+0(FP), x_base+96(FP), x_len+104(FP)); \
	CMPQ        COLS, $4;                                     \
	JGE         whole;                                        \
	VMOVSD      (X_OR_G), X7;                                 \
	CMPQ        COLS, $2;                                     \
	JLT         loaded;                                       \
	VMOVUPD     (X_OR_G), X7;                                 \
	JEQ         loaded;                                       \
	VMOVSD      16(X_OR_G), X12;                              \
	VINSERTF128 $1, X12, Y7, Y7;                              \
	JMP         loaded;                                       \
whole:                                                        \
	VMOVUPD     -32(X_OR_G)(COLS*8), Y7;                      \
	DROP_OVERLAP;                                             \
	EACH_WHOLE(loaded, LOAD_X);                               \
	NARROW_LOOPS(DOT_GROUP, DOT_WHOLE, DOT_FEW);              \
done:                                                         \
	VZEROUPPER

// Axpy: Y0 holds the row's coefficient.

#define ADD_TO_G(at, v)     VADDPD at(X_OR_G), v, v; VMOVUPD v, at(X_OR_G)
#define AXPY_WHOLE(m, s, c) MULADD(m, c, s)
#define AXPY_FEW(v, s, c)   VFMADD231PD v, c, s

#define AXPY_ROW(k, row, op, fetch, a, b, c, last) \
	MOVQ         (k*8)(LIST), AT_ROW; \
	fetch(k, 64);                     \
	VBROADCASTSD (k*8)(PER_ROW), Y0;  \
	row(op, Y0, a, b, c, last)

#define AXPY_GROUP(row, op, fetch) \
	AXPY_ROW(0, row, op, fetch, Y4, Y5, Y6, Y7);   \
	AXPY_ROW(1, row, op, fetch, Y8, Y9, Y11, Y13); \
	AXPY_ROW(2, row, op, fetch, Y4, Y5, Y6, Y7);   \
	AXPY_ROW(3, row, op, fetch, Y8, Y9, Y11, Y13)

#define NARROW_AXPY \
	NARROW_BEGIN(c_base+0(FP), g_base+96(FP), g_len+104(FP)); \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X6, X6, X6; VXORPD X7, X7, X7; \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X11, X11, X11; VXORPD X13, X13, X13; \
	NARROW_LOOPS(AXPY_GROUP, AXPY_WHOLE, AXPY_FEW);           \
	CMPQ         COLS, $16;                                   \
	JGT          merged;                                      \
	VADDPD Y8, Y4, Y4; VADDPD Y9, Y5, Y5; VADDPD Y11, Y6, Y6; VADDPD Y13, Y7, Y7; \
merged:                                                       \
	CMPQ         COLS, $4;                                    \
	JLT          few;                                         \
	EACH_WHOLE(stored, ADD_TO_G);                             \
	DROP_OVERLAP;                                             \
	VADDPD       -32(X_OR_G)(COLS*8), Y7, Y7;                 \
	VMOVUPD      Y7, -32(X_OR_G)(COLS*8);                     \
	JMP          done;                                        \
few:                                                          /* a lane at a time */ \
	VMOVSD       (X_OR_G), X12;                               \
	VADDSD       X7, X12, X12;                                \
	VMOVSD       X12, (X_OR_G);                               \
	VPERMPD      $0x39, Y7, Y7;                               \
	ADDQ         $8, X_OR_G;                                  \
	DECQ         COLS;                                        \
	JNZ          few;                                         \
done:                                                         \
	VZEROUPPER

// On AVX-512 a row has one to four vectors, and the last is loaded under the mask K1. Its part of x
// or of the sums is in Z7, and those of the vectors before it are in Z4-Z6. Axpy sums every other row in
// Z8-Z11, so that two chains of additions overlap. END points at the last vector of the row at
// position 0, and X_OR_G_END at that of x or g.

#define X_OR_G_END DX

// MASKED_n applies op(m, register, s) to the whole vectors of a row that has n, as ROW_n does, after
// it has applied last(register, s) to the last.
#define MASKED_1(op, last, s, a, b, c, d) LOAD_TAIL((END)(AT_ROW*SIZE)); last(d, s)
#define MASKED_2(op, last, s, a, b, c, d) MASKED_1(op, last, s, a, b, c, d); op(ELEMENT(0), a, s)
#define MASKED_3(op, last, s, a, b, c, d) MASKED_2(op, last, s, a, b, c, d); op(ELEMENT(8), b, s)
#define MASKED_4(op, last, s, a, b, c, d) MASKED_3(op, last, s, a, b, c, d); op(ELEMENT(16), c, s)

#define FETCH_NONE(k, line) NOTHING

// MASKED_LOOPS holds a loop for each width, with prefetches and without, and runs the one that suits
// COLS and ahead.
#define MASKED_LOOPS(group, op) \
	CMPQ ahead_len+80(FP), $0;                           \
	JEQ  plain;                                          \
	CMPQ COLS, $24; JGT fourF;                           \
	CMPQ COLS, $16; JGT threeF;                          \
	CMPQ COLS, $8;  JGT twoF;                            \
	NARROW_LOOP(oneF, group, MASKED_1, op, FETCH_NEAR);   \
	NARROW_LOOP(twoF, group, MASKED_2, op, FETCH_NEAR);   \
	NARROW_LOOP(threeF, group, MASKED_3, op, FETCH_BOTH); \
	NARROW_LOOP(fourF, group, MASKED_4, op, FETCH_BOTH);  \
plain:                                                   \
	CMPQ COLS, $24; JGT fourP;                           \
	CMPQ COLS, $16; JGT threeP;                          \
	CMPQ COLS, $8;  JGT twoP;                            \
	NARROW_LOOP(oneP, group, MASKED_1, op, FETCH_NONE);   \
	NARROW_LOOP(twoP, group, MASKED_2, op, FETCH_NONE);   \
	NARROW_LOOP(threeP, group, MASKED_3, op, FETCH_NONE); \
	NARROW_LOOP(fourP, group, MASKED_4, op, FETCH_NONE);  \
summed:

#define MASKED_BEGIN(perRow, vector, cols) \
	NARROW_BEGIN(perRow, vector, cols); \
	LEAQ  -1(COLS), CX;                 \
	ANDQ  $-8, CX;                      /* the columns in whole vectors */ \
	MOVQ  COLS, TMP;                    \
	SUBQ  CX, TMP;                      \
	TAIL_MASK;                          \
	LEAQ  (START)(CX*SIZE), END;        \
	LEAQ  (X_OR_G)(CX*8), X_OR_G_END

// EACH_UNMASKED runs op(offset, register) on every vector of x or g but the last. It defines label, at its end.
#define EACH_UNMASKED(label, op) \
	CMPQ COLS, $8;  JLE label; op(0, Z4);   \
	CMPQ COLS, $16; JLE label; op(64, Z5);  \
	CMPQ COLS, $24; JLE label; op(128, Z6); \
label:

#define DOT_LAST(x, s) VMULPD V12, x, s

#define MASKED_DOT_ROW(k, s, row, op, fetch) \
	MOVQ (k*8)(LIST), AT_ROW; \
	fetch(k, 0);              \
	row(op, DOT_LAST, s, Z4, Z5, Z6, Z7)

#define MASKED_DOT_GROUP(row, op, fetch) \
	MASKED_DOT_ROW(0, Z0, row, op, fetch); \
	MASKED_DOT_ROW(1, Z1, row, op, fetch); \
	MASKED_DOT_ROW(2, Z2, row, op, fetch); \
	MASKED_DOT_ROW(3, Z3, row, op, fetch); \
	VUNPCKLPD  Z1, Z0, Z14;        \
	VUNPCKHPD  Z1, Z0, Z0;         \
	VADDPD     Z14, Z0, Z0;        /* rows 0 1 0 1 0 1 0 1 */ \
	VUNPCKLPD  Z3, Z2, Z15;        \
	VUNPCKHPD  Z3, Z2, Z2;         \
	VADDPD     Z15, Z2, Z2;        /* rows 2 3 2 3 2 3 2 3 */ \
	VSHUFF64X2 $0x88, Z2, Z0, Z14; \
	VSHUFF64X2 $0xdd, Z2, Z0, Z0;  \
	VADDPD     Z14, Z0, Z0;        /* rows 0 1 0 1 2 3 2 3 */ \
	VSHUFF64X2 $0x08, Z0, Z0, Z14; \
	VSHUFF64X2 $0x0d, Z0, Z0, Z0;  \
	VADDPD     Y14, Y0, Y0;        /* rows 0 1 2 3 */ \
	VMOVUPD    Y0, (PER_ROW)

#define MASKED_DOT \
	MASKED_BEGIN(z_base+0(FP), x_base+96(FP), x_len+104(FP)); \
	VMOVUPD.Z (X_OR_G_END), K1, Z7;                           \
	EACH_UNMASKED(loaded, LOAD_X);                            \
	MASKED_LOOPS(MASKED_DOT_GROUP, DOT_WHOLE);                \
done:                                                         \
	VZEROUPPER

#define AXPY_LAST(s, c) VFMADD231PD V12, c, s

#define MASKED_AXPY_ROW(k, row, op, fetch, a, b, c, d) \
	MOVQ         (k*8)(LIST), AT_ROW; \
	fetch(k, 64);                     \
	VBROADCASTSD (k*8)(PER_ROW), Z0;  \
	row(op, AXPY_LAST, Z0, a, b, c, d)

#define MASKED_AXPY_GROUP(row, op, fetch) \
	MASKED_AXPY_ROW(0, row, op, fetch, Z4, Z5, Z6, Z7);   \
	MASKED_AXPY_ROW(1, row, op, fetch, Z8, Z9, Z10, Z11); \
	MASKED_AXPY_ROW(2, row, op, fetch, Z4, Z5, Z6, Z7);   \
	MASKED_AXPY_ROW(3, row, op, fetch, Z8, Z9, Z10, Z11)

#define MASKED_AXPY \
	MASKED_BEGIN(c_base+0(FP), g_base+96(FP), g_len+104(FP)); \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X6, X6, X6; VXORPD X7, X7, X7; \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X10, X10, X10; VXORPD X11, X11, X11; \
	MASKED_LOOPS(MASKED_AXPY_GROUP, AXPY_WHOLE);              \
	VADDPD Z8, Z4, Z4; VADDPD Z9, Z5, Z5; VADDPD Z10, Z6, Z6; VADDPD Z11, Z7, Z7; \
	EACH_UNMASKED(stored, ADD_TO_G);                          \
	VADDPD.Z (X_OR_G_END), Z7, K1, Z7;                        \
	VMOVUPD  Z7, K1, (X_OR_G_END);                            \
done:                                                         \
	VZEROUPPER

// ------------------------------------------------------------------------------------------------
// 7. Sparse rows: SparseDot and SparseAxpy (AVX2, for both tiers)
// ------------------------------------------------------------------------------------------------

// Dot takes four non-zeros as one vector, but loads each element of x by itself. Axpy is scalar. All
// of these were no faster on Zen 5, or slower: gather and scatter instructions, vectors of eight,
// updating g two elements at a time, and prefetching the elements of x or g.
//
// LOAD_ONE may overwrite BX.

#define ENTRY   AX  // index of the current non-zero
#define LIMIT   CX  // the row's end; 3 or 4 less while non-zeros are taken four at a time
#define COLUMN  DX
#define NTH     DI  // index into rows
#define DENSE   SI  // x or g
#define WIDTH   R8  // its length
#define COLUMNS R9
#define VALUES  R10
#define OFFSETS R11
#define LATER_C R12 // COLUMNS and VALUES, shifted to the non-zeros being prefetched
#define LATER_V R13

#define VALUE(k)        (k*SIZE)(VALUES)(ENTRY*SIZE)
#define FETCH_LATER(at) PREFETCHT0 (LATER_C)(at*4); PREFETCHT0 (LATER_V)(at*SIZE)

// COLUMN = the column of entry ENTRY+k. A column outside the vector stops the kernel.
#define READ_COLUMN(k) \
	MOVL (k*4)(COLUMNS)(ENTRY*4), COLUMN; \
	CMPQ COLUMN, WIDTH;                   \
	JAE  stop

// X12 = the value of entry ENTRY+k, and X8 = the vector's element in its column. That element is
// loaded by an instruction of its own, which costs no time. QEMU 7 reads 16 bytes for the memory operand
// of a scalar FMA, and so would fault in the tests that put the vector next to an unreadable page.
#define NONZERO(k) \
	READ_COLUMN(k);     \
	LOAD_ONE(VALUE(k)); \
	VMOVSD (DENSE)(COLUMN*8), X8

// FOUR_AT_A_TIME runs step on every four non-zeros that start before LIMIT.
#define FOUR_AT_A_TIME(step) \
	CMPQ    ENTRY, LIMIT; \
	JGE     rest;         \
	PCALIGN $32;          \
four:                     \
	FETCH_LATER(ENTRY);   \
	step;                 \
	ADDQ    $4, ENTRY;    \
	CMPQ    ENTRY, LIMIT; \
	JLT     four;         \
rest:

// ONE_AT_A_TIME runs step on each non-zero before LIMIT. It ends at the label finish.
#define ONE_AT_A_TIME(step) \
	CMPQ ENTRY, LIMIT; \
	JGE  finish;       \
one:                   \
	step(0);           \
	INCQ ENTRY;        \
	CMPQ ENTRY, LIMIT; \
	JLT  one;          \
finish:

// SPARSE finds each row and what to prefetch with it, and runs body. It leaves the zero flag set if it
// got through every row.
#define SPARSE(vector, width, body) \
	MOVQ a+24(FP), BX;                              \
	MOVQ csr_Offsets(BX), OFFSETS;                  \
	MOVQ csr_Columns(BX), COLUMNS;                  \
	MOVQ csr_Values(BX), VALUES;                    \
	LEAQ (const_sparseAhead*4)(COLUMNS), LATER_C;   \
	LEAQ (const_sparseAhead*SIZE)(VALUES), LATER_V; \
	MOVQ vector, DENSE;                             \
	MOVQ width, WIDTH;                              \
	XORQ NTH, NTH;                                  \
	CMPQ rows_len+40(FP), $0;                       \
	JEQ  stop;                                      \
row:                                                \
	MOVQ rows_base+32(FP), BX;                      \
	MOVQ (BX)(NTH*8), BX;                           \
	MOVQ (OFFSETS)(BX*8), ENTRY;                    \
	MOVQ 8(OFFSETS)(BX*8), LIMIT;                   \
	CMPQ ahead_len+64(FP), $0;                      \
	JEQ  found;                                     \
	MOVQ ahead_base+56(FP), BX;                     \
	MOVQ (BX)(NTH*8), BX;                           \
	MOVQ (OFFSETS)(BX*8), BX;                       \
	SUBQ ENTRY, BX;                                 \
	LEAQ (COLUMNS)(BX*4), LATER_C;                  \
	LEAQ (VALUES)(BX*SIZE), LATER_V;                \
found:                                              \
	FETCH_LATER(LIMIT);                             \
	body;                                           \
	INCQ NTH;                                       \
	CMPQ NTH, rows_len+40(FP);                      \
	JLT  row;                                       \
stop:                                               \
	VZEROUPPER;                                     \
	CMPQ NTH, rows_len+40(FP)

// Dot: Y0 and Y1 take turns to accumulate the row, so that an addition need not wait for the last one.

#define BROADCAST_X(k, v) READ_COLUMN(k); VBROADCASTSD (DENSE)(COLUMN*8), v

// Y12 = the values of four non-zeros, and Y8 = the elements of x in their columns.
#define FOUR_NONZEROS \
	BROADCAST_X(0, Y8);           \
	BROADCAST_X(1, Y9);           \
	BROADCAST_X(2, Y10);          \
	BROADCAST_X(3, Y11);          \
	VBLENDPD $0x2, Y9, Y8, Y8;    \
	VBLENDPD $0x8, Y11, Y10, Y10; \
	VBLENDPD $0xc, Y10, Y8, Y8;   \
	LOAD(VALUE(0))

#define GATHER_FOUR \
	FOUR_NONZEROS;           \
	VFMADD213PD Y0, Y12, Y8; \
	VMOVAPD     Y1, Y0;      \
	VMOVAPD     Y8, Y1

#define GATHER(k) NONZERO(k); VFMADD231SD X8, X12, X0

// A row's last four non-zeros are always taken together, and those that were counted already are
// masked as in section 6. That spares a loop whose length the CPU cannot predict. Only rows of fewer
// than four non-zeros are taken one at a time.
#define GATHER_ROW \
	VXORPD       X0, X0, X0;       \
	LEAQ         4(ENTRY), BX;     \
	CMPQ         BX, LIMIT;        \
	JGT          short;            \
	VXORPD       X1, X1, X1;       \
	SUBQ         $4, LIMIT;        \
	FOUR_AT_A_TIME(GATHER_FOUR);   \
	LEAQ         3(LIMIT), DX;     \
	SUBQ         ENTRY, DX;        /* the lanes to keep, less one */ \
	LEAQ         overlap<>(SB), BX; \
	VMOVUPD      (BX)(DX*8), Y2;   \
	MOVQ         LIMIT, ENTRY;     \
	FOUR_NONZEROS;                 \
	VMULPD       Y12, Y8, Y8;      \
	VANDPD       Y2, Y8, Y8;       \
	VADDPD       Y1, Y0, Y0;       \
	VADDPD       Y8, Y0, Y0;       \
	VEXTRACTF128 $1, Y0, X1;       \
	VADDPD       X1, X0, X0;       \
	VUNPCKHPD    X0, X0, X1;       \
	VADDSD       X1, X0, X0;       \
	JMP          finish;           \
short:                             \
	ONE_AT_A_TIME(GATHER);         \
	MOVQ         z_base+0(FP), BX; \
	VMOVSD       X0, (BX)(NTH*8)

// Axpy: X0 holds the row's coefficient.

// g[column] += X0 * value
#define SCATTER(k) \
	NONZERO(k);              \
	VFMADD231SD X0, X12, X8; \
	VMOVSD      X8, (DENSE)(COLUMN*8)

#define SCATTER_FOUR SCATTER(0); SCATTER(1); SCATTER(2); SCATTER(3)

#define SCATTER_ROW \
	MOVQ   c_base+0(FP), BX;      \
	VMOVSD (BX)(NTH*8), X0;       \
	SUBQ   $3, LIMIT;             \
	FOUR_AT_A_TIME(SCATTER_FOUR); \
	ADDQ   $3, LIMIT;             \
	ONE_AT_A_TIME(SCATTER)

#define SPARSE_DOT  SPARSE(x_base+80(FP), x_len+88(FP), GATHER_ROW)
#define SPARSE_AXPY SPARSE(g_base+80(FP), g_len+88(FP), SCATTER_ROW)

// ------------------------------------------------------------------------------------------------
// 8. Indicator columns: Codes (scalar, for both tiers)
// ------------------------------------------------------------------------------------------------

// These are scalar, since they have no values to load. They work on a group of four rows, whose sums or
// coefficients are in X0-X3, and take one code of each row per iteration. A width of code defines
// SIZE and LOAD_CODE(m, r), which zero-extends the code at m into the register r.

#define CODES     R12
#define CODE_LIST R13
#define PER_CODE  R14 // z or c
#define ROW_SIZE  BX
#define NTH_CODE  AX
#define CODE_ROWS CX

#define POINT_AT_CODES(k, p) MOVQ (k*8)(CODE_LIST)(FIRST*8), p; IMULQ ROW_SIZE, p; ADDQ CODES, p

// For each group, CODE_LOOPS runs step on every code of the four rows, last code first, and then end.
#define CODE_LOOPS(perRow, vector, step, end) \
	MOVQ  perRow, PER_CODE;            \
	MOVQ  a_base+24(FP), CODES;        \
	MOVQ  rows_base+48(FP), CODE_LIST; \
	MOVQ  rows_len+56(FP), CODE_ROWS;  \
	MOVQ  size+72(FP), ROW_SIZE;       \
	MOVQ  vector, VECTOR;              \
	XORQ  FIRST, FIRST;                \
	JMP   more;                        \
group:                                 \
	POINT_AT_CODES(0, ROW0); POINT_AT_CODES(1, ROW1); POINT_AT_CODES(2, ROW2); POINT_AT_CODES(3, ROW3); \
	VMOVSD 0(PER_CODE)(FIRST*8), X0;  VMOVSD 8(PER_CODE)(FIRST*8), X1; \
	VMOVSD 16(PER_CODE)(FIRST*8), X2; VMOVSD 24(PER_CODE)(FIRST*8), X3; \
	MOVQ  count+80(FP), NTH_CODE;      \
next:                                  \
	step(ROW0, X0); step(ROW1, X1); step(ROW2, X2); step(ROW3, X3); \
	DECQ  NTH_CODE;                    \
	JNZ   next;                        \
	end;                               \
	ADDQ  $4, FIRST;                   \
more:                                  \
	CMPQ  FIRST, CODE_ROWS;            \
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

// ------------------------------------------------------------------------------------------------
// 9. Links of the losses with one score
// ------------------------------------------------------------------------------------------------

// A link turns scores into losses and their derivatives. These bodies serve every vector width.
// Besides the common vocabulary, a tier defines:
//
//   COMPARE(op, b, a, mask)     mask = all ones in the lanes where a op b holds
//   PICK(sign, neg, pos, out)   out = neg in the lanes where sign's top bit is set, else pos
//   GET_EXP(highest)            sets MARGIN and E: it is EXP_HERE, or EXP_STORED of section 10

#define SCORES    DI
#define LABELS    SI
#define WEIGHTS   R8
#define CURVATURE R9
#define CONSTANTS R10
#define ROW       AX
#define COUNT     CX

#define BIAS   V15
#define LOSS   V14 // running sums, by lane
#define SLOPE  V13
#define MARGIN V0  // m = y(z + bias)
#define E      V1  // exp(-|m|)
#define HIT    V2  // sigmoid(m), the probability of the row's label
#define MISS   V3  // sigmoid(-m), that of the other label
#define LABEL  V4
#define WEIGHT V5  // V6-V9 are scratch

// CONST addresses a field of the type constants, in link_constants.go.
#define CONST(name) (name)(CONSTANTS)
#define NOT_LESS    $0x15 // both predicates hold for NaN, so that a NaN is kept and reaches the result
#define NOT_GREATER $0x1a
#define LESS        $0x11 // these two do not
#define GREATER     $0x1e

// p = the polynomial whose ten coefficients start at offset c, at x.
#define HORNER(c, x, p) \
	VMOVUPD     CONST(c+576), p;    \
	VFMADD213PD CONST(c+512), x, p; \
	VFMADD213PD CONST(c+448), x, p; \
	VFMADD213PD CONST(c+384), x, p; \
	VFMADD213PD CONST(c+320), x, p; \
	VFMADD213PD CONST(c+256), x, p; \
	VFMADD213PD CONST(c+192), x, p; \
	VFMADD213PD CONST(c+128), x, p; \
	VFMADD213PD CONST(c+64), x, p;  \
	VFMADD213PD CONST(c), x, p

// E = exp(t) / 2^k and V8 = 2^k, for the t in V7, which lies within [lowest, highest].
#define EXP_PARTS \
	VMOVUPD      CONST(constants_shifter), V8;     \
	VFMADD231PD  CONST(constants_log2e), V7, V8;   \
	VSUBPD       CONST(constants_shifter), V8, V9; /* k = round(t / ln 2)        */ \
	VPSLLQ       $52, V8, V8;                      /* 2^k                        */ \
	VFNMADD231PD CONST(constants_ln2Hi), V9, V7;   \
	VFNMADD231PD CONST(constants_ln2Lo), V9, V7;   /* r = t - k ln 2             */ \
	HORNER(constants_exp, V7, E);                  \
	VFMADD213PD  CONST(constants_one), V7, E;      \
	VFMADD213PD  CONST(constants_one), V7, E       /* exp(r) = 1 + r(1 + r P(r)) */

// E = exp(-|MARGIN|), or 0 where the margin is outside [lowest, highest].
#define EXP(highest) \
	COMPARE(NOT_LESS, CONST(constants_lowest), MARGIN, V6); \
	COMPARE(NOT_GREATER, CONST(highest), MARGIN, V7);       \
	VANDPD V7, V6, V6;                                      /* all ones if m is in range */ \
	VORPD  CONST(constants_sign), MARGIN, V7;               \
	VANDPD V6, V7, V7;                                      /* t = -|m|, or 0            */ \
	EXP_PARTS;                                              \
	VANDPD V6, V8, V8;                                      \
	VMULPD V8, E, E

// Sets MARGIN and E for the next scores, in a link of one stage.
#define EXP_HERE(highest) \
	VADDPD  (SCORES)(ROW*8), BIAS, MARGIN; \
	VMULPD  LABEL, MARGIN, MARGIN;         \
	EXP(highest)

// Sets LABEL, WEIGHT, MARGIN, E, HIT and MISS for the next scores.
#define SIGMOIDS(highest) \
	VMOVUPD (LABELS)(ROW*8), LABEL;   \
	VMOVUPD (WEIGHTS)(ROW*8), WEIGHT; \
	GET_EXP(highest);                 \
	VMOVUPD CONST(constants_one), V6; \
	VADDPD  V6, E, V7;                \
	VDIVPD  V7, E, V8;                /* e / (1 + e) */ \
	VDIVPD  V7, V6, V6;               /* 1 / (1 + e) */ \
	PICK(MARGIN, V6, V8, MISS);       \
	PICK(MARGIN, V8, V6, HIT)

// V6 = log1p(E) = 2 atanh(s) with s = e / (2 + e). As 2s = e - se, that is
// e - s(e - s^2 R(s^2)), where the rounding of s touches only the smaller term.
#define LOG1P \
	VADDPD       CONST(constants_two), E, V6;   \
	VDIVPD       V6, E, V6;                     /* s            */ \
	VMAXPD       CONST(constants_tiny), V6, V7; \
	VMULPD       V7, V7, V7;                    /* s^2          */ \
	HORNER(constants_log, V7, V8);              \
	VFNMADD213PD E, V7, V8;                     /* e - s^2 R    */ \
	VFNMADD213PD E, V8, V6

// Stores the weighted derivative, -LABEL * descent, in place of the scores, and adds it to SLOPE.
#define STORE_DERIVATIVE(descent) \
	VXORPD  CONST(constants_sign), LABEL, V9; \
	VMULPD  descent, V9, V9;                  \
	VMOVUPD V9, (SCORES)(ROW*8);              \
	VADDPD  V9, SLOPE, SLOPE

#define LOGISTIC_STEP \
	SIGMOIDS(constants_highest);         \
	VMULPD      WEIGHT, MISS, MISS;      \
	STORE_DERIVATIVE(MISS);              /* l' = -y miss              */ \
	VMULPD      MISS, HIT, HIT;          \
	VMOVUPD     HIT, (CURVATURE)(ROW*8); /* l'' = hit miss            */ \
	LOG1P;                               \
	VXORPD      X7, X7, X7;              \
	VMINPD      V7, MARGIN, V7;          \
	VSUBPD      V7, V6, V6;              /* l = log1p(e) - min(m, 0)  */ \
	VFMADD231PD WEIGHT, V6, LOSS

#define SIGMOID_SQUARED_STEP \
	SIGMOIDS(constants_highestSquared); \
	VMULPD  MISS, MISS, V6;             \
	VMULPD  WEIGHT, V6, V6;             /* l = miss^2                    */ \
	VADDPD  V6, LOSS, LOSS;             \
	VADDPD  HIT, HIT, HIT;              \
	VMULPD  HIT, V6, V6;                \
	STORE_DERIVATIVE(V6);               /* l' = -2 y l hit               */ \
	VSUBPD  MISS, HIT, HIT;             \
	VMULPD  HIT, V6, V6;                /* l'' = 2 l hit (2 hit - miss)  */ \
	VMOVUPD V6, (CURVATURE)(ROW*8)

#define LEAST_SQUARES_STEP \
	VMOVUPD     (WEIGHTS)(ROW*8), WEIGHT;      \
	VADDPD      (SCORES)(ROW*8), BIAS, V6;     \
	VSUBPD      (LABELS)(ROW*8), V6, V6;       /* l' = z + bias - y */ \
	VMULPD      WEIGHT, V6, V7;                \
	VMOVUPD     V7, (SCORES)(ROW*8);           \
	VMOVUPD     WEIGHT, (CURVATURE)(ROW*8);    /* l'' = 1           */ \
	VADDPD      V7, SLOPE, SLOPE;              \
	VMULPD      CONST(constants_half), V6, V6; \
	VFMADD231PD V7, V6, LOSS                   /* l = l'^2 / 2      */

// Poisson's loss is l = y log(y / e) - (y - e) with e = exp(z), and those two terms nearly cancel
// where y is near e. So let u = 2^k e be within a factor of 1.5 of y, and s = (y - u) / (y + u). Then
// log(y / u) = 2s + s^3 R(s^2), and
//
//   l = y (k ln 2 + s^3 R) + (y - u) s + (e - u).
//
// Where y is near e, k is 0 and nothing cancels.
#define POISSON_SCORE V0  // z + bias
#define MEAN          V2  // e, but 0 or infinite where the score is out of range
#define OVERFLOW      V3  // infinite where the score is too high, and else 0
#define NO_COUNT      V10 // all ones where the label counts as 0

// Sets E = exp of the nearest score that is in range, MEAN and OVERFLOW.
#define POISSON_MEAN \
	VADDPD  (SCORES)(ROW*8), BIAS, POISSON_SCORE;                        \
	VMOVUPD CONST(constants_lowest), V6;                                 \
	VMOVUPD CONST(constants_highest), V7;                                \
	VMAXPD  POISSON_SCORE, V6, V6;                                       /* in this order NaN is kept */ \
	VMINPD  V6, V7, V7;                                                  \
	EXP_PARTS;                                                           \
	VMULPD  V8, E, E;                                                    \
	COMPARE(NOT_LESS, CONST(constants_lowest), POISSON_SCORE, MEAN);     \
	COMPARE(GREATER, CONST(constants_highest), POISSON_SCORE, OVERFLOW); \
	VANDPD  E, MEAN, MEAN;                                               \
	VANDPD  CONST(constants_exponent), OVERFLOW, OVERFLOW;               \
	VADDPD  OVERFLOW, MEAN, MEAN

// V6 = k and V7 = u. The bits of a positive number are nearly 2^52 times its logarithm to base 2.
#define NEAREST_POWER \
	VPSUBQ E, LABEL, V6;                        \
	VPADDQ CONST(constants_halfPower), V6, V6;  \
	VANDPD CONST(constants_wholePower), V6, V6; /* k 2^52, as an integer */ \
	VPADDQ V6, E, V7;                           \
	VXORPD CONST(constants_sign), V6, V6;       \
	VPSRLQ $52, V6, V6;                         /* k + 2048              */ \
	VORPD  CONST(constants_unshifted), V6, V6;  \
	VSUBPD CONST(constants_powerShifter), V6, V6

#define POISSON_STEP \
	VMOVUPD     (LABELS)(ROW*8), LABEL;                          \
	VMOVUPD     (WEIGHTS)(ROW*8), WEIGHT;                        \
	POISSON_MEAN;                                                \
	VMULPD      WEIGHT, MEAN, V6;                                \
	VMOVUPD     V6, (CURVATURE)(ROW*8);                          /* l'' = e                             */ \
	VSUBPD      LABEL, MEAN, V6;                                 \
	VMULPD      WEIGHT, V6, V6;                                  \
	VMOVUPD     V6, (SCORES)(ROW*8);                             /* l' = e - y                          */ \
	VADDPD      V6, SLOPE, SLOPE;                                \
	COMPARE(LESS, CONST(constants_leastCount), LABEL, NO_COUNT); \
	PICK(NO_COUNT, E, LABEL, LABEL);                             /* e stands in for a label of 0        */ \
	NEAREST_POWER;                                               \
	VSUBPD      V7, E, E;                                        /* e - u                               */ \
	VSUBPD      V7, LABEL, V8;                                   \
	VADDPD      V7, LABEL, V7;                                   \
	VDIVPD      V7, V8, V7;                                      /* s                                   */ \
	VFMADD231PD V7, V8, E;                                       /* (y - u) s + (e - u)                 */ \
	VMOVUPD     CONST(constants_lowest), V11;                    \
	VSUBPD      POISSON_SCORE, V11, V11;                         \
	VXORPD      X8, X8, X8;                                      \
	VMAXPD      V8, V11, V11;                                    /* how far the score is below lowest   */ \
	VFMADD231PD CONST(constants_ln2Hi), V6, V11;                 \
	VMULPD      V7, V7, V8;                                      \
	HORNER(constants_log, V8, V9);                               \
	VMULPD      V7, V8, V8;                                      \
	VFMADD231PD V8, V9, V11;                                     /* that, plus k ln 2 + s^3 R           */ \
	VFMADD231PD V11, LABEL, E;                                   \
	PICK(NO_COUNT, MEAN, E, E);                                  \
	VADDPD      OVERFLOW, E, E;                                  \
	VFMADD231PD WEIGHT, E, LOSS

#define HESSIAN_LINK_STEP \
	VADDPD  (SCORES)(ROW*8), BIAS, V6;  \
	VMULPD  (CURVATURE)(ROW*8), V6, V6; \
	VMOVUPD V6, (SCORES)(ROW*8);        \
	VADDPD  V6, SLOPE, SLOPE

// SCAN runs step on every vector of scores.
#define SCAN(bias, step) \
	MOVQ         z_base+0(FP), SCORES; \
	MOVQ         z_len+8(FP), COUNT;   \
	VBROADCASTSD bias, BIAS;           \
	VXORPD       X14, X14, X14;        \
	VXORPD       X13, X13, X13;        \
	XORQ         ROW, ROW;             \
	JMP          more;                 \
next:                                  \
	step;                              \
	ADDQ         $LANES, ROW;          \
more:                                  \
	CMPQ         ROW, COUNT;           \
	JLT          next

// x's first lane = the sum of v's lanes; v, y and x name one register.
#define TOTAL(v, y, x) \
	SUM4(v, y, Y6);         \
	VEXTRACTF128 $1, y, X6; \
	VADDPD       X6, x, x;  \
	VUNPCKHPD    x, x, X6;  \
	VADDSD       X6, x, x

// LINK runs step on all the scores, and leaves the loss in X14 and the slope in X13. STAGED_LINK
// runs stage first.
#define LINK(step) STAGED_LINK(NOTHING, step)
#define STAGED_LINK(stage, step) \
	MOVQ ·linkConstants(SB), CONSTANTS; \
	MOVQ y_base+24(FP), LABELS;         \
	MOVQ w_base+48(FP), WEIGHTS;        \
	MOVQ curv_base+72(FP), CURVATURE;   \
	stage;                              \
	SCAN(bias+96(FP), step);            \
	TOTAL(LOSS, Y14, X14);              \
	TOTAL(SLOPE, Y13, X13);             \
	VZEROUPPER

// HESSIAN_LINK leaves the sum in X13.
#define HESSIAN_LINK \
	MOVQ curv_base+24(FP), CURVATURE;     \
	SCAN(bias+48(FP), HESSIAN_LINK_STEP); \
	TOTAL(SLOPE, Y13, X13);               \
	VZEROUPPER

// ------------------------------------------------------------------------------------------------
// 10. Two-class links in two stages (AVX2 only)
// ------------------------------------------------------------------------------------------------

// A whole link is one chain of dependent instructions, some 150 cycles long, which is too long for
// a CPU to overlap with the next. So the AVX2 links go over the scores twice, eight at a time. The
// first stage computes the exponentials and keeps them in curv. The second computes the sigmoids.
// Both use the names of section 9.

// TWO applies op, with the constant c, to both vectors of a step.
#define TWO(op, c, x0, x1, p0, p1) VMOVUPD CONST(c), Y12; op Y12, x0, p0; op Y12, x1, p1

// MARGIN_AT replaces the scores at that offset by their margins m. It sets t = -|m| and keep = all
// ones, or both to 0 where |m| is so large that it counts as infinite. cap is NO_CAP or CAP. With
// CAP, margins above Y10 count as infinite too, as sigmoid-squared needs.
#define MARGIN_AT(at, t, keep, cap) \
	VADDPD  at(SCORES)(ROW*8), BIAS, t; \
	VMULPD  at(LABELS)(ROW*8), t, t;    \
	VMOVUPD t, at(SCORES)(ROW*8);       \
	VORPD   Y14, t, Y8;                 \
	VCMPPD  NOT_LESS, Y13, Y8, keep;    \
	cap(t, keep);                       \
	VANDPD  keep, Y8, t

#define NO_CAP(m, keep) NOP
#define CAP(m, keep)    VCMPPD NOT_GREATER, Y10, m, Y9; VANDPD Y9, keep, keep

// t becomes r = t - k ln 2, and keep becomes 2^k, or 0.
#define REDUCE(t, keep) \
	VMOVAPD      Y11, Y8;                       \
	VFMADD231PD  CONST(constants_log2e), t, Y8; \
	VSUBPD       Y11, Y8, Y9;                   \
	VPSLLQ       $52, Y8, Y8;                   \
	VANDPD       Y8, keep, keep;                \
	VFNMADD231PD CONST(constants_ln2Hi), Y9, t; \
	VFNMADD231PD CONST(constants_ln2Lo), Y9, t

// TERM is one step of Horner's rule, at Y0 into Y4 and at Y1 into Y5.
#define TERM(c) TWO(VFMADD213PD, c, Y0, Y1, Y4, Y5)

#define EXPONENTIALS(cap) \
	MARGIN_AT(0, Y0, Y2, cap); MARGIN_AT(32, Y1, Y3, cap); \
	REDUCE(Y0, Y2);        REDUCE(Y1, Y3);                 \
	VMOVUPD CONST(constants_exp+576), Y4;                  \
	VMOVAPD Y4, Y5;                                        \
	TERM(constants_exp+512); TERM(constants_exp+448); TERM(constants_exp+384); \
	TERM(constants_exp+320); TERM(constants_exp+256); TERM(constants_exp+192); \
	TERM(constants_exp+128); TERM(constants_exp+64);  TERM(constants_exp); \
	TERM(constants_one);                                   \
	VFMADD213PD Y12, Y0, Y4; VFMADD213PD Y12, Y1, Y5;      \
	VMULPD  Y2, Y4, Y4;    VMULPD Y3, Y5, Y5;              \
	VMOVUPD Y4, (CURVATURE)(ROW*8);                        \
	VMOVUPD Y5, 32(CURVATURE)(ROW*8)

// SIGMOIDS_AT is the second stage for unit weights. It expects 1 in Y12 and 0 in Y11. It adds
// max(-m, 0) to Y14, and keeps in q the product of every 1 + e, minus 1.
#define SIGMOIDS_AT(at, q) \
	VMOVUPD     at(CURVATURE)(ROW*8), E;       \
	VMOVUPD     at(SCORES)(ROW*8), MARGIN;     \
	VADDPD      Y12, E, Y6;                    \
	VDIVPD      Y6, E, Y7;                     /* e / (1 + e)     */ \
	VFMADD213PD E, Y6, q;                      /* q (1 + e) + e   */ \
	VSUBPD      Y7, Y12, Y6;                   /* 1 / (1 + e), which is at least 1/2 */ \
	VBLENDVPD   MARGIN, Y6, Y7, MISS;          \
	VMULPD      Y6, Y7, Y7;                    \
	VMOVUPD     Y7, at(CURVATURE)(ROW*8);      /* l'' = hit miss  */ \
	VFNMADD132PD at(LABELS)(ROW*8), Y11, MISS; \
	VMOVUPD     MISS, at(SCORES)(ROW*8);       /* l' = -y miss    */ \
	VADDPD      MISS, SLOPE, SLOPE;            \
	VMINPD      Y11, MARGIN, MARGIN;           \
	VSUBPD      MARGIN, Y14, Y14

// EIGHTS runs step on every eight scores. next and more are the labels to use.
#define EIGHTS(next, more, step) \
	XORQ ROW, ROW;   \
	JMP  more;       \
next:                \
	step;            \
	ADDQ $8, ROW;    \
more:                \
	CMPQ ROW, COUNT; \
	JLT  next

#define FIRST_STAGE(scoreBias, cap) \
	MOVQ         z_base+0(FP), SCORES;                 \
	MOVQ         z_len+8(FP), COUNT;                   \
	VBROADCASTSD scoreBias, BIAS;                      \
	VMOVUPD      CONST(constants_sign), Y14;           \
	VMOVUPD      CONST(constants_lowest), Y13;         \
	VMOVUPD      CONST(constants_shifter), Y11;        \
	VMOVUPD      CONST(constants_highestSquared), Y10; \
	EIGHTS(exponential, exponentials, EXPONENTIALS(cap))

// Loads MARGIN and E from where the first stage stored them.
#define EXP_STORED(highest) VMOVUPD (SCORES)(ROW*8), MARGIN; VMOVUPD (CURVATURE)(ROW*8), E

#define BOTH_SIGMOIDS SIGMOIDS_AT(0, Y8); SIGMOIDS_AT(32, Y9)

// JOIN multiplies two products that are kept minus 1: q = (1 + q)(1 + other) - 1.
#define JOIN(other, q, one) VADDPD one, other, X7; VFMADD213PD other, X7, q

// UNIT_LOGISTIC leaves the linear part in X14, q in X8 and the slope in X13.
#define UNIT_LOGISTIC \
	MOVQ         ·linkConstants(SB), CONSTANTS; \
	MOVQ         y_base+24(FP), LABELS;         \
	MOVQ         curv_base+48(FP), CURVATURE;   \
	FIRST_STAGE(bias+72(FP), NO_CAP);           \
	VMOVUPD      CONST(constants_one), Y12;     \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X11, X11, X11; VXORPD X13, X13, X13; VXORPD X14, X14, X14; \
	EIGHTS(sigmoid, sigmoids, BOTH_SIGMOIDS);   \
	VADDPD       Y12, Y9, Y7;                   \
	VFMADD213PD  Y9, Y7, Y8;                    \
	VEXTRACTF128 $1, Y8, X9;                    \
	JOIN(X9, X8, X12);                          \
	VUNPCKHPD    X8, X8, X9;                    \
	JOIN(X9, X8, X12);                          \
	TOTAL(LOSS, Y14, X14);                      \
	TOTAL(SLOPE, Y13, X13);                     \
	VZEROUPPER

// ------------------------------------------------------------------------------------------------
// 11. Links of softmax
// ------------------------------------------------------------------------------------------------

// Each lane holds one row, so no operation crosses lanes, whatever the number of classes. These
// bodies serve every vector width, and use the names, the exponential and the logarithm of section 9.
// The register CURVATURE walks the probabilities.

#define CLASS     BX // the offset of a class's elements, at 64 bytes a class
#define CLASS_END R11

#define LARGEST      V2  // the largest score
#define OWN_CLASS    V3  // the label
#define CLASS_NUMBER V4  // the current class, as a float64
#define REST         V5  // the sum of the exponentials, without that of the largest score, which is 1
#define TIES         V12 // the number of scores that are the largest
#define OWN_GAP      V13 // the label's score minus the largest
#define OWN_EXP      V15 // the exponential of that

#define EQUAL $0

#define EACH_CLASS(label, body) \
	XORQ CLASS, CLASS;     \
label:                     \
	body;                  \
	ADDQ $64, CLASS;       \
	CMPQ CLASS, CLASS_END; \
	JLT  label

// EACH_VECTOR runs body on LANES rows at a time, with SCORES at their first class. Rows are
// interleaved in runs of eight, so after every eight it skips the other classes of that run.
#define EACH_VECTOR(classCount, body) \
	MOVQ  z_base+0(FP), SCORES;                   \
	MOVQ  p_base+24(FP), CURVATURE;               \
	MOVQ  classCount, CLASS_END;                  \
	SHLQ  $6, CLASS_END;                          \
	XORQ  ROW, ROW;                               \
	JMP   more;                                   \
next:                                             \
	body;                                         \
	ADDQ  $(LANES*8), SCORES;                     \
	ADDQ  $(LANES*8), CURVATURE;                  \
	ADDQ  $LANES, ROW;                            \
	TESTQ $7, ROW;                                \
	JNZ   next;                                   \
	LEAQ  -64(SCORES)(CLASS_END*1), SCORES;       \
	LEAQ  -64(CURVATURE)(CLASS_END*1), CURVATURE; \
more:                                             \
	CMPQ  ROW, COUNT;                             \
	JLT   next

#define SCORE       (SCORES)(CLASS*1)
#define PROBABILITY (CURVATURE)(CLASS*1)

// V6 = all ones in the rows whose label is the current class. Then the class number advances.
#define IS_OWN_CLASS COMPARE(EQUAL, OWN_CLASS, CLASS_NUMBER, V6); VADDPD CONST(constants_one), CLASS_NUMBER, CLASS_NUMBER

#define FIND_LARGEST VMAXPD SCORE, LARGEST, LARGEST

#define EXPONENTIATE \
	VMOVUPD SCORE, MARGIN;              \
	VSUBPD  LARGEST, MARGIN, MARGIN;    \
	EXP(constants_highest);             \
	VMOVUPD E, PROBABILITY;             \
	VXORPD  X7, X7, X7;                 \
	COMPARE(EQUAL, V7, MARGIN, V7);     \
	VANDNPD E, V7, V8;                  \
	VADDPD  V8, REST, REST;             \
	VANDPD  E, V7, V7;                  \
	VADDPD  V7, TIES, TIES;             \
	IS_OWN_CLASS;                       \
	PICK(V6, MARGIN, OWN_GAP, OWN_GAP); \
	PICK(V6, E, OWN_EXP, OWN_EXP)

// NORMALISE stores one class's probabilities and derivatives. It reuses three registers: LARGEST holds
// 1 / (1 + REST), TIES the weight and OWN_EXP the label's derivative.
#define NORMALISE \
	VMULPD  PROBABILITY, LARGEST, V7; \
	VMOVUPD V7, PROBABILITY;          \
	IS_OWN_CLASS;                     \
	PICK(V6, OWN_EXP, V7, V7);        \
	VMULPD  TIES, V7, V7;             \
	VMOVUPD V7, SCORE

#define SOFTMAX_STEP \
	VMOVUPD     (SCORES), LARGEST;                              \
	EACH_CLASS(largest, FIND_LARGEST);                          \
	VMOVUPD     (LABELS)(ROW*8), OWN_CLASS;                     \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X12, X12, X12; \
	EACH_CLASS(exponentials, EXPONENTIATE);                     \
	VMOVUPD     CONST(constants_one), V9;                       \
	VSUBPD      V9, TIES, TIES;                                 \
	VADDPD      TIES, REST, REST;                               \
	VADDPD      V9, REST, V0;                                   /* the sum, s                   */ \
	VDIVPD      V0, V9, LARGEST;                                \
	VSUBPD      V9, OWN_EXP, OWN_EXP;                           \
	VSUBPD      REST, OWN_EXP, OWN_EXP;                         \
	VMULPD      LARGEST, OWN_EXP, OWN_EXP;                      /* -(the others' sum) / s       */ \
	VMOVUPD     (WEIGHTS)(ROW*8), TIES;                         \
	VXORPD      X4, X4, X4;                                     \
	EACH_CLASS(probabilities, NORMALISE);                       \
	VANDPD      CONST(constants_exponent), V0, V0;              /* 2^k                          */ \
	VSUBPD      V9, V0, E;                                      \
	VSUBPD      E, REST, E;                                     \
	VDIVPD      V0, E, E;                                       /* s / 2^k - 1, from 0 to 1     */ \
	VPSRLQ      $52, V0, V0;                                    \
	VORPD       CONST(constants_unshifted), V0, V0;             \
	VSUBPD      CONST(constants_shifter), V0, V0;               /* k                            */ \
	LOG1P;                                                      \
	VFMADD231PD CONST(constants_ln2Hi), V0, V6;                 \
	VSUBPD      OWN_GAP, V6, V6;                                /* l = log s - (z[y] - largest) */ \
	VFMADD231PD TIES, V6, LOSS

// SOFTMAX leaves the loss in X14.
#define SOFTMAX \
	MOVQ   ·linkConstants(SB), CONSTANTS;      \
	MOVQ   y_base+48(FP), LABELS;              \
	MOVQ   y_len+56(FP), COUNT;                \
	MOVQ   w_base+72(FP), WEIGHTS;             \
	VXORPD X14, X14, X14;                      \
	EACH_VECTOR(classes+96(FP), SOFTMAX_STEP); \
	TOTAL(LOSS, Y14, X14);                     \
	VZEROUPPER

// The Hessian link is z = w p (z - mean). V0 holds the mean of z, weighted by p, and V1 holds w.
#define ADD_TO_MEAN     VMOVUPD SCORE, V2; VFMADD231PD PROBABILITY, V2, V0
#define HESSIAN_PRODUCT VMOVUPD SCORE, V2; VSUBPD V0, V2, V2; VMULPD PROBABILITY, V1, V3; VMULPD V3, V2, V2; VMOVUPD V2, SCORE

#define SOFTMAX_HESSIAN_STEP \
	VXORPD  X0, X0, X0;            \
	VMOVUPD (WEIGHTS)(ROW*8), V1;  \
	EACH_CLASS(mean, ADD_TO_MEAN); \
	EACH_CLASS(product, HESSIAN_PRODUCT)

#define SOFTMAX_HESSIAN_LINK \
	MOVQ w_base+48(FP), WEIGHTS;                       \
	MOVQ w_len+56(FP), COUNT;                          \
	EACH_VECTOR(classes+72(FP), SOFTMAX_HESSIAN_STEP); \
	VZEROUPPER

// ================================================================================================
// Part II: the AVX2 kernels
// ================================================================================================

// These need AVX2 and FMA, and no more. Only VEX encodings may appear here: no register above 15, no
// mask register, and no broadcast from a general register. The assembler accepts those in silence,
// and "make test-cpus" catches them on an emulated Haswell.

// ------------------------------------------------------------------------------------------------
// 12. Plain vectors: Combine, Multiply and Inner (for both tiers)
// ------------------------------------------------------------------------------------------------

// Each kernel takes sixteen elements at a time, in Y0-Y3, then four at a time, and then one. There is
// only one version of each, so they are written out here, and have no body in Part I.

#define OFFSET AX // in bytes
#define LEFT   CX // elements

// These run op(at, v, w, t, move) on that many elements. at is an offset in bytes, v the register
// of the result, w and t two more registers of its width, and move the load or store of that width.
#define SIXTEEN(op) op(0, Y0, Y4, Y5, VMOVUPD); op(32, Y1, Y4, Y5, VMOVUPD); op(64, Y2, Y4, Y5, VMOVUPD); op(96, Y3, Y4, Y5, VMOVUPD)
#define FOUR(op)    op(0, Y0, Y4, Y5, VMOVUPD)
#define ONE(op)     op(0, X0, X4, X5, VMOVSD)

// WHILE repeats body while at least count elements are left. next and more are the labels to use.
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

// COMBINE sums weight times source over the sources. each is SIXTEEN, FOUR or ONE, and the other
// arguments are labels. SI is weights and R8 their number; R9 walks the sources' slice headers, R10
// is the current source and R11 the offset in it.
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

// ------------------------------------------------------------------------------------------------
// 13. The vocabulary of AVX2
// ------------------------------------------------------------------------------------------------

#define LANES 4
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

#define SUM4(v, y, scratch)
#define SUM8(v, y, scratch)
#define COMPARE(op, b, a, mask)   VCMPPD op, b, a, mask
#define PICK(sign, neg, pos, out) VBLENDVPD sign, neg, pos, out
#define GET_EXP(highest)          EXP_STORED(highest)
#define FETCH_SECOND_LINE         NOTHING

// The tails take the last columns one at a time.
#define ONE_COLUMN(prepare, v0, v1, v2, v3, s0, s1, s2, s3) \
	LOAD_ONE(AT(ROW0)); prepare; VFMADD231PD V12, v0, s0; \
	LOAD_ONE(AT(ROW1)); prepare; VFMADD231PD V12, v1, s1; \
	LOAD_ONE(AT(ROW2)); prepare; VFMADD231PD V12, v2, s2; \
	LOAD_ONE(AT(ROW3)); prepare; VFMADD231PD V12, v3, s3

#define DOT_TAIL(again) \
	VMOVSD (VECTOR)(COL*8), X8;                          \
	ONE_COLUMN(NOTHING, V8, V8, V8, V8, V4, V5, V6, V7); \
	INCQ   COL;                                          \
	DECQ   TMP;                                          \
	JNZ    again

#define SUM_TAIL(again, prepare) \
	VMOVSD (VECTOR)(COL*8), X8;                          \
	ONE_COLUMN(prepare, V0, V1, V2, V3, V8, V8, V8, V8); \
	VMOVSD X8, (VECTOR)(COL*8);                          \
	INCQ   COL;                                          \
	DECQ   TMP;                                          \
	JNZ    again

// ------------------------------------------------------------------------------------------------
// 14. AVX2 links, tiles and Gram
// ------------------------------------------------------------------------------------------------

// func logisticAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·logisticAVX2(SB), NOSPLIT, $0-120
	STAGED_LINK(FIRST_STAGE(bias+96(FP), NO_CAP), LOGISTIC_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func unitLogisticAVX2(z, y, curv []float64, bias float64) (linear, q, slope float64)
TEXT ·unitLogisticAVX2(SB), NOSPLIT, $0-104
	UNIT_LOGISTIC
	VMOVSD X14, linear+80(FP)
	VMOVSD X8, q+88(FP)
	VMOVSD X13, slope+96(FP)
	RET

// func sigmoidSquaredAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·sigmoidSquaredAVX2(SB), NOSPLIT, $0-120
	STAGED_LINK(FIRST_STAGE(bias+96(FP), CAP), SIGMOID_SQUARED_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func leastSquaresAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·leastSquaresAVX2(SB), NOSPLIT, $0-120
	LINK(LEAST_SQUARES_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func poissonAVX2(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·poissonAVX2(SB), NOSPLIT, $0-120
	LINK(POISSON_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func hessianLinkAVX2(z, curv []float64, bias float64) (sum float64)
TEXT ·hessianLinkAVX2(SB), NOSPLIT, $0-64
	HESSIAN_LINK
	VMOVSD X13, sum+56(FP)
	RET

// func tileDotAVX2(z, a, w []float64, stride, cols, classes int)
TEXT ·tileDotAVX2(SB), NOSPLIT, $0-96
	TILE_DOT
	RET

// func tileAxpyAVX2(sums, a, c []float64, stride, cols, classes, rows, cStride int)
TEXT ·tileAxpyAVX2(SB), NOSPLIT, $0-112
	TILE_AXPY
	RET

// func softmaxAVX2(z, p, y, w []float64, classes int) (loss float64)
TEXT ·softmaxAVX2(SB), NOSPLIT, $0-112
	SOFTMAX
	VMOVSD X14, loss+104(FP)
	RET

// func softmaxHessianLinkAVX2(z, p, w []float64, classes int)
TEXT ·softmaxHessianLinkAVX2(SB), NOSPLIT, $0-80
	SOFTMAX_HESSIAN_LINK
	RET

// func gramAVX2(c, a, b []float32, rows, depth int, sign float32)
TEXT ·gramAVX2(SB), NOSPLIT, $0-92
	GRAM
	RET

// ------------------------------------------------------------------------------------------------
// 15. AVX2 rows of float64
// ------------------------------------------------------------------------------------------------

#define MULADD2(p, v0, s0, v1, s1) ONE_BY_ONE(p, v0, s0, v1, s1)

#define SIZE            8
#define LOAD(m)         VMOVUPD m, V12
#define MULADD(m, v, s) VFMADD231PD m, v, s
#define LOAD_ONE(m)     VMOVSD m, X12

// func dotF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·dotF64AVX2(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·axpyF64AVX2(SB), NOSPLIT, $0-120
	AXPY
	RET

// func fusedF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64, c []float64, b []float64, earlier []int, g []float64)
TEXT ·fusedF64AVX2(SB), NOSPLIT, $32-216
	FUSED
	RET

// func widenF64(dst []float64, a []float64, rows []int, stride, cols int)
TEXT ·widenF64(SB), NOSPLIT, $0-88
	WIDEN
	RET

// func sketchF64(dst []float32, a []float64, columns []block.SketchColumn, stride int, rows, ahead [block.Group]block.SketchRow)
TEXT ·sketchF64(SB), NOSPLIT, $0-208
	SKETCH
	RET

// func squaresF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·squaresF64AVX2(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define LOAD_FEW1(m, next, third) VMOVSD m, X12
#define LOAD_FEW2(m, next, third) VMOVUPD m, X12
#define LOAD_FEW3(m, next, third) VMOVUPD m, X12; VMOVSD third, X14; VINSERTF128 $1, X14, Y12, Y12
#define FETCH_FAR(m)              PREFETCHT0 m

// func narrowDotF64AVX2(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·narrowDotF64AVX2(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF64AVX2(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF64AVX2(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

#undef LOAD_FEW1
#undef LOAD_FEW2
#undef LOAD_FEW3
#undef FETCH_FAR

// func sparseDotF64(z []float64, a *block.CSR[float64], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotF64(SB), NOSPLIT, $0-105
	SPARSE_DOT
	SETEQ ok+104(FP)
	RET

// func sparseAxpyF64(c []float64, a *block.CSR[float64], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyF64(SB), NOSPLIT, $0-105
	SPARSE_AXPY
	SETEQ ok+104(FP)
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_ONE

// ------------------------------------------------------------------------------------------------
// 16. AVX2 rows of float32
// ------------------------------------------------------------------------------------------------

#define SIZE            4
#define LOAD(m)         VCVTPS2PD m, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_ONE(m)     VMOVSS m, X12; VCVTPS2PD X12, X12

// func dotF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·dotF32AVX2(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·axpyF32AVX2(SB), NOSPLIT, $0-120
	AXPY
	RET

// func fusedF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64, c []float64, b []float32, earlier []int, g []float64)
TEXT ·fusedF32AVX2(SB), NOSPLIT, $32-216
	FUSED
	RET

// func widenF32(dst []float64, a []float32, rows []int, stride, cols int)
TEXT ·widenF32(SB), NOSPLIT, $0-88
	WIDEN
	RET

// func sketchF32(dst []float32, a []float32, columns []block.SketchColumn, stride int, rows, ahead [block.Group]block.SketchRow)
TEXT ·sketchF32(SB), NOSPLIT, $0-208
	SKETCH
	RET

// func squaresF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·squaresF32AVX2(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define LOAD_FEW1(m, next, third) VMOVSS m, X12; VCVTPS2PD X12, X12
#define LOAD_FEW2(m, next, third) VMOVSD m, X12; VCVTPS2PD X12, X12
#define LOAD_FEW3(m, next, third) VMOVSD m, X12; VINSERTPS $0x20, third, X12, X12; VCVTPS2PD X12, Y12
#define FETCH_FAR(m)              NOP

// func narrowDotF32AVX2(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·narrowDotF32AVX2(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF32AVX2(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF32AVX2(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

#undef LOAD_FEW1
#undef LOAD_FEW2
#undef LOAD_FEW3
#undef FETCH_FAR

// func sparseDotF32(z []float64, a *block.CSR[float32], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotF32(SB), NOSPLIT, $0-105
	SPARSE_DOT
	SETEQ ok+104(FP)
	RET

// func sparseAxpyF32(c []float64, a *block.CSR[float32], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyF32(SB), NOSPLIT, $0-105
	SPARSE_AXPY
	SETEQ ok+104(FP)
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_ONE
#undef MULADD2

// ------------------------------------------------------------------------------------------------
// 17. AVX2 rows of bytes
// ------------------------------------------------------------------------------------------------

// Putting the exponent bits of 2^52 above a byte b makes the float64 2^52 + b, and subtracting 2^52
// leaves b. That is faster than the 256-bit conversion instruction. MULADD2 puts eight bytes and
// the exponent in one register, and then builds each vector of four with one shuffle.
DATA bytes<>+0(SB)/8, $0x0f0e808080808000 // shuffles: byte k, zeros, exponent
DATA bytes<>+8(SB)/8, $0x0f0e808080808001
DATA bytes<>+16(SB)/8, $0x0f0e808080808002
DATA bytes<>+24(SB)/8, $0x0f0e808080808003
DATA bytes<>+32(SB)/8, $0x0f0e808080808004
DATA bytes<>+40(SB)/8, $0x0f0e808080808005
DATA bytes<>+48(SB)/8, $0x0f0e808080808006
DATA bytes<>+56(SB)/8, $0x0f0e808080808007
DATA bytes<>+64(SB)/8, $0x4330000000000000 // 2^52
GLOBL bytes<>(SB), RODATA|NOPTR, $72

#define BYTE_CONSTANTS \
	VMOVDQU      bytes<>+0(SB), Y14;  \
	VMOVDQU      bytes<>+32(SB), Y15; \
	VBROADCASTSD bytes<>+64(SB), Y10

#define MULADD2(p, v0, s0, v1, s1) \
	VPBROADCASTQ AT(p), Y13;           \
	VPBLENDD     $0xcc, Y10, Y13, Y13; \
	VPSHUFB      Y14, Y13, Y12;        \
	VPSHUFB      Y15, Y13, Y13;        \
	VSUBPD       Y10, Y12, Y12;        \
	VSUBPD       Y10, Y13, Y13;        \
	VFMADD231PD  Y12, v0, s0;          \
	VFMADD231PD  Y13, v1, s1

#define SIZE            1
#define LOAD(m)         VPMOVZXBQ m, V12; VPOR Y10, V12, V12; VSUBPD Y10, V12, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_ONE(m)     MOVBLZX m, BX; VMOVD BX, X12; VCVTDQ2PD X12, X12

// func dotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·dotU8AVX2(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	DOT
	RET

// func axpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·axpyU8AVX2(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	AXPY
	RET

// func widenU8(dst []float64, a []uint8, rows []int, stride, cols int)
TEXT ·widenU8(SB), NOSPLIT, $0-88
	BYTE_CONSTANTS
	WIDEN
	RET

// func sketchU8(dst []float32, a []uint8, columns []block.SketchColumn, stride int, rows, ahead [block.Group]block.SketchRow)
TEXT ·sketchU8(SB), NOSPLIT, $0-208
	BYTE_CONSTANTS
	SKETCH
	RET

// func squaresU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·squaresU8AVX2(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	SQUARES
	RET

// The narrow kernels load four bytes at a time, and for so few the conversion instruction is as quick.
#undef LOAD
#define LOAD(m)                   VPMOVZXBD m, X12; VCVTDQ2PD X12, V12
#define WIDEN_DX                  VMOVD DX, X12; LOAD(X12)
#define LOAD_FEW1(m, next, third) MOVBLZX m, DX; VMOVD DX, X12; VCVTDQ2PD X12, X12
#define LOAD_FEW2(m, next, third) MOVWLZX m, DX; WIDEN_DX
#define LOAD_FEW3(m, next, third) MOVBLZX third, DX; SHLL $16, DX; MOVW m, DX; WIDEN_DX
#define FETCH_FAR(m)              NOP

// func narrowDotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·narrowDotU8AVX2(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·narrowAxpyU8AVX2(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

#undef LOAD_FEW1
#undef LOAD_FEW2
#undef LOAD_FEW3
#undef FETCH_FAR

// func sparseDotU8(z []float64, a *block.CSR[uint8], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotU8(SB), NOSPLIT, $0-105
	SPARSE_DOT
	SETEQ ok+104(FP)
	RET

// func sparseAxpyU8(c []float64, a *block.CSR[uint8], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyU8(SB), NOSPLIT, $0-105
	SPARSE_AXPY
	SETEQ ok+104(FP)
	RET

#undef SIZE
#undef LOAD
#undef MULADD
#undef MULADD2
#undef LOAD_ONE

// ------------------------------------------------------------------------------------------------
// 18. AVX2 rows in float32 arithmetic
// ------------------------------------------------------------------------------------------------

#undef LANES
#define LANES 8

#define SIZE                   1
#define SINGLE_LOAD(m)         VPMOVZXBD m, V12; VCVTDQ2PS V12, V12
#define SINGLE_MULADD(m, v, s) SINGLE_LOAD(m); VFMADD231PS V12, v, s

// func singleTileDotU8AVX2(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotU8AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyU8AVX2(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyU8AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET

// func singleDotU8AVX2(z []float64, a []uint8, rows, ahead []int, x []float32)
TEXT ·singleDotU8AVX2(SB), NOSPLIT, $0-120
	SINGLE_DOT
	RET

// func singleAxpyU8AVX2(c []float64, a []uint8, rows, ahead []int, g []float32)
TEXT ·singleAxpyU8AVX2(SB), NOSPLIT, $0-120
	SINGLE_AXPY
	RET

#undef SIZE
#undef SINGLE_LOAD
#undef SINGLE_MULADD

#define SIZE                   4
#define SINGLE_LOAD(m)         VMOVUPS m, V12
#define SINGLE_MULADD(m, v, s) VFMADD231PS m, v, s

// func singleTileDotF32AVX2(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotF32AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyF32AVX2(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyF32AVX2(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET

// func singleDotF32(z []float64, a []float32, rows, ahead []int, x []float32)
TEXT ·singleDotF32(SB), NOSPLIT, $0-120
	SINGLE_DOT
	RET

// func singleAxpyF32(c []float64, a []float32, rows, ahead []int, g []float32)
TEXT ·singleAxpyF32(SB), NOSPLIT, $0-120
	SINGLE_AXPY
	RET

// func singleFusedF32(z []float64, a []float32, rows, ahead []int, x []float32, c []float64, b []float32, earlier []int, g []float32)
TEXT ·singleFusedF32(SB), NOSPLIT, $32-216
	SINGLE_FUSED
	RET

#undef SIZE
#undef SINGLE_LOAD
#undef SINGLE_MULADD

// ------------------------------------------------------------------------------------------------
// 19. Codes of four and of two bytes
// ------------------------------------------------------------------------------------------------

#define SIZE            4
#define LOAD_CODE(m, r) MOVL m, r

// func codeDot32(z []float64, a []byte, rows []int, size, count int, x []float64)
TEXT ·codeDot32(SB), NOSPLIT, $0-112
	CODE_DOT
	RET

// func codeAxpy32(c []float64, a []byte, rows []int, size, count int, g []float64)
TEXT ·codeAxpy32(SB), NOSPLIT, $0-112
	CODE_AXPY
	RET

#undef LOAD_CODE
#undef SIZE

#define SIZE            2
#define LOAD_CODE(m, r) MOVWLZX m, r

// func codeDot16(z []float64, a []byte, rows []int, size, count int, x []float64)
TEXT ·codeDot16(SB), NOSPLIT, $0-112
	CODE_DOT
	RET

// func codeAxpy16(c []float64, a []byte, rows []int, size, count int, g []float64)
TEXT ·codeAxpy16(SB), NOSPLIT, $0-112
	CODE_AXPY
	RET

#undef LOAD_CODE
#undef SIZE

// ================================================================================================
// Part III: the AVX-512 kernels
// ================================================================================================

// These need AVX-512 F, DQ and VL. Where this part has no kernel, the tier uses that of Part II.

// ------------------------------------------------------------------------------------------------
// 20. The vocabulary of AVX-512
// ------------------------------------------------------------------------------------------------

// First the vocabulary of AVX2 is withdrawn.

#undef LANES
#undef V0
#undef V1
#undef V2
#undef V3
#undef V4
#undef V5
#undef V6
#undef V7
#undef V8
#undef V9
#undef V10
#undef V11
#undef V12
#undef V13
#undef V14
#undef V15
#undef SUM4
#undef SUM8
#undef COMPARE
#undef PICK
#undef GET_EXP
#undef FETCH_SECOND_LINE
#undef DOT_TAIL
#undef SUM_TAIL

#define LANES 8
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

#define SUM4(v, y, scratch)       VEXTRACTF64X4 $1, v, scratch; VADDPD scratch, y, y
#define SUM8(v, y, scratch)       VEXTRACTF32X8 $1, v, scratch; VADDPS scratch, y, y
#define COMPARE(op, b, a, mask)   VCMPPD op, b, a, K1; VPMOVM2Q K1, mask
#define PICK(sign, neg, pos, out) VPMOVQ2M sign, K1; VBLENDMPD neg, pos, K1, out
#define GET_EXP(highest)          EXP_HERE(highest)

// The tails take the last TMP columns all at once, under the mask K1, which clears the other lanes.
#define TAIL_MASK \
	XORL  BX, BX;  \
	BTSL  TMP, BX; \
	DECL  BX;      \
	KMOVW BX, K1

#define LAST_COLUMNS(prepare, v0, v1, v2, v3, s0, s1, s2, s3) \
	TAIL_MASK;                                             \
	VMOVUPD.Z (VECTOR)(COL*8), K1, V8;                     \
	LOAD_TAIL(AT(ROW0)); prepare; VFMADD231PD V12, v0, s0; \
	LOAD_TAIL(AT(ROW1)); prepare; VFMADD231PD V12, v1, s1; \
	LOAD_TAIL(AT(ROW2)); prepare; VFMADD231PD V12, v2, s2; \
	LOAD_TAIL(AT(ROW3)); prepare; VFMADD231PD V12, v3, s3

#define DOT_TAIL(again)          LAST_COLUMNS(NOTHING, V8, V8, V8, V8, V4, V5, V6, V7)
#define SUM_TAIL(again, prepare) LAST_COLUMNS(prepare, V0, V1, V2, V3, V8, V8, V8, V8); VMOVUPD V8, K1, (VECTOR)(COL*8)

// ------------------------------------------------------------------------------------------------
// 21. AVX-512 links, tiles and Gram
// ------------------------------------------------------------------------------------------------

// func logisticAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·logisticAVX512(SB), NOSPLIT, $0-120
	LINK(LOGISTIC_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func sigmoidSquaredAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·sigmoidSquaredAVX512(SB), NOSPLIT, $0-120
	LINK(SIGMOID_SQUARED_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func leastSquaresAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·leastSquaresAVX512(SB), NOSPLIT, $0-120
	LINK(LEAST_SQUARES_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func poissonAVX512(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·poissonAVX512(SB), NOSPLIT, $0-120
	LINK(POISSON_STEP)
	VMOVSD X14, loss+104(FP)
	VMOVSD X13, slope+112(FP)
	RET

// func hessianLinkAVX512(z, curv []float64, bias float64) (sum float64)
TEXT ·hessianLinkAVX512(SB), NOSPLIT, $0-64
	HESSIAN_LINK
	VMOVSD X13, sum+56(FP)
	RET

// func tileDotAVX512(z, a, w []float64, stride, cols, classes int)
TEXT ·tileDotAVX512(SB), NOSPLIT, $0-96
	TILE_DOT
	RET

// func tileAxpyAVX512(sums, a, c []float64, stride, cols, classes, rows, cStride int)
TEXT ·tileAxpyAVX512(SB), NOSPLIT, $0-112
	TILE_AXPY
	RET

// func softmaxAVX512(z, p, y, w []float64, classes int) (loss float64)
TEXT ·softmaxAVX512(SB), NOSPLIT, $0-112
	SOFTMAX
	VMOVSD X14, loss+104(FP)
	RET

// func softmaxHessianLinkAVX512(z, p, w []float64, classes int)
TEXT ·softmaxHessianLinkAVX512(SB), NOSPLIT, $0-80
	SOFTMAX_HESSIAN_LINK
	RET

// func gramAVX512(c, a, b []float32, rows, depth int, sign float32)
TEXT ·gramAVX512(SB), NOSPLIT, $0-92
	GRAM
	RET

// ------------------------------------------------------------------------------------------------
// 22. AVX-512 rows of float64
// ------------------------------------------------------------------------------------------------

#define MULADD2(p, v0, s0, v1, s1) ONE_BY_ONE(p, v0, s0, v1, s1)

#define SIZE              8
#define LOAD(m)           VMOVUPD m, V12
#define MULADD(m, v, s)   VFMADD231PD m, v, s
#define LOAD_TAIL(m)      VMOVUPD.Z m, K1, V12
#define FETCH_SECOND_LINE FETCH(64)

// func dotF64AVX512(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·dotF64AVX512(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·axpyF64AVX512(SB), NOSPLIT, $0-120
	AXPY
	RET

// func squaresF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·squaresF64AVX512(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define FETCH_FAR(m) PREFETCHT0 m

// func narrowDotF64AVX512(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·narrowDotF64AVX512(SB), NOSPLIT, $0-120
	MASKED_DOT
	RET

// func narrowAxpyF64AVX512(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF64AVX512(SB), NOSPLIT, $0-120
	MASKED_AXPY
	RET

#undef FETCH_FAR

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_TAIL
#undef FETCH_SECOND_LINE

// ------------------------------------------------------------------------------------------------
// 23. AVX-512 rows of float32
// ------------------------------------------------------------------------------------------------

#define SIZE              4
#define LOAD(m)           VCVTPS2PD m, V12
#define MULADD(m, v, s)   WIDENING(m, v, s)
#define LOAD_TAIL(m)      VCVTPS2PD.Z m, K1, V12
#define FETCH_SECOND_LINE NOTHING

// func dotF32AVX512(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·dotF32AVX512(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·axpyF32AVX512(SB), NOSPLIT, $0-120
	AXPY
	RET

// func squaresF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·squaresF32AVX512(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define FETCH_FAR(m) NOTHING

// func narrowDotF32AVX512(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·narrowDotF32AVX512(SB), NOSPLIT, $0-120
	MASKED_DOT
	RET

// func narrowAxpyF32AVX512(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF32AVX512(SB), NOSPLIT, $0-120
	MASKED_AXPY
	RET

#undef FETCH_FAR

#undef SIZE
#undef LOAD
#undef MULADD
#undef LOAD_TAIL

// ------------------------------------------------------------------------------------------------
// 24. AVX-512 rows of bytes
// ------------------------------------------------------------------------------------------------

#define SIZE            1
#define LOAD(m)         VPMOVZXBQ m, V12; VCVTQQ2PD V12, V12
#define MULADD(m, v, s) WIDENING(m, v, s)
#define LOAD_TAIL(m)    VPMOVZXBQ.Z m, K1, V12; VCVTQQ2PD V12, V12

// func dotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·dotU8AVX512(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·axpyU8AVX512(SB), NOSPLIT, $0-120
	AXPY
	RET

// func squaresU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·squaresU8AVX512(SB), NOSPLIT, $0-120
	SQUARES
	RET

#define FETCH_FAR(m) NOTHING

// func narrowDotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·narrowDotU8AVX512(SB), NOSPLIT, $0-120
	MASKED_DOT
	RET

// func narrowAxpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·narrowAxpyU8AVX512(SB), NOSPLIT, $0-120
	MASKED_AXPY
	RET

#undef FETCH_FAR

#undef SIZE

// ------------------------------------------------------------------------------------------------
// 25. AVX-512 rows in float32 arithmetic
// ------------------------------------------------------------------------------------------------

#undef LANES
#define LANES 16

#define SIZE                   1
#define SINGLE_LOAD(m)         VPMOVZXBD m, V12; VCVTDQ2PS V12, V12
#define SINGLE_MULADD(m, v, s) SINGLE_LOAD(m); VFMADD231PS V12, v, s

// func singleTileDotU8AVX512(z []float64, a []uint8, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotU8AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyU8AVX512(sums []float32, a []uint8, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyU8AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET

// func singleDotU8AVX512(z []float64, a []uint8, rows, ahead []int, x []float32)
TEXT ·singleDotU8AVX512(SB), NOSPLIT, $0-120
	SINGLE_DOT
	RET

// func singleAxpyU8AVX512(c []float64, a []uint8, rows, ahead []int, g []float32)
TEXT ·singleAxpyU8AVX512(SB), NOSPLIT, $0-120
	SINGLE_AXPY
	RET

#undef SIZE
#undef SINGLE_LOAD

#define SIZE           4
#define SINGLE_LOAD(m) VMOVUPS m, V12

// func singleTileDotF32AVX512(z []float64, a []float32, rows []int, w []float32, stride, cols, classes int)
TEXT ·singleTileDotF32AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_DOT
	RET

// func singleTileAxpyF32AVX512(sums []float32, a []float32, rows []int, c []float32, stride, cols, classes int)
TEXT ·singleTileAxpyF32AVX512(SB), NOSPLIT, $0-120
	SINGLE_TILE_AXPY
	RET
