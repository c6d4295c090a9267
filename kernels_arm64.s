//go:build !purego

// The NEON kernels. Package internal/compute/block states what each must do, kernels_arm64.go declares them,
// and portable*.go has their twins in Go.
//
// CONTENTS
//
// Part I: the bodies
//    1. Instructions that Go's assembler lacks, and quads
//    2. Dense rows: Dot, Axpy and Squares
//    3. Rows of up to 32 columns: NarrowDot and NarrowAxpy
//    4. Gram products in float32
//    5. Tiles, for several classes: Widen, Tiles.Dot and Tiles.Axpy
//    6. Sparse rows: SparseDot and SparseAxpy
//    7. Indicator columns: Codes
//    8. Links of the losses with one score
//    9. Links of softmax
//
// Part II: the kernels
//   10. Plain vectors: Combine, Multiply and Inner
//   11. Gram, links and tiles
//   12. Rows of float64
//   13. Rows of float32
//   14. Rows of bytes
//   15. Codes of two and of four bytes
//
// HOW THE FILE WORKS
//
// The body of a kernel is a macro, written once in Part I. It uses a small vocabulary of
// other macros, such as LOAD8, which say how a storage type does one step.
// The assembler expands a macro where it is used, not where it is defined. So Part II defines
// the vocabulary, uses the bodies in TEXT blocks, and undefines the vocabulary for the next case.
//
// A macro that names an argument, as in x_base+96(FP), must come before the first TEXT block. Otherwise
// go vet checks the name against the arguments of whichever function precedes it.
//
// The vocabulary of a storage type. Its loads leave float64 values in DATA_QUAD, which is V20-V23:
//
//   SHIFT      the base-2 logarithm of the bytes in a stored element
//   LOAD8(p)   loads eight elements, and advances p
//   LOAD2(p)   loads two elements into V20, and advances p
//   LOAD1(p)   loads a row's last element into V20, with zero beside it
//
// REGISTER CONVENTIONS
//
//   - Kernels use Go's stack-based ABI0. They use R0-R15, R19 and R20, and leave alone R18 and R27-R30,
//     which belong to the platform, the assembler and the runtime.
//   - Each section names the general registers by their roles. Two sections may give one register
//     different names.
//   - A quad is four consecutive vector registers, which hold eight float64. It is known by the number
//     of its first register: the quad 4 is V4-V7. Fn is the first lane of Vn.
//   - A storage type's loads may overwrite V24, V25 and TMP. The kernels on bytes keep constants in
//     V28-V31.
//   - The assembler's own instructions have the destination last. The macros of section 1 take
//     register numbers, and have the destination first.

#include "go_asm.h"
#include "textflag.h"

// ================================================================================================
// Part I: the bodies
// ================================================================================================

// Each section defines the registers and the macros of one family of kernels. Nothing is assembled
// until a TEXT block uses a body.

// ------------------------------------------------------------------------------------------------
// 1. Instructions that Go's assembler lacks, and quads
// ------------------------------------------------------------------------------------------------

// Go's assembler cannot name these NEON instructions, or cannot apply them to a computed register
// number. Their operands are register numbers, with the destination first as in Arm's manual. The
// prefix says what a register holds: F_ two float64, S_ four float32, I_ two int64, and B_ plain bits.
// The comment on each line is what it must disassemble to, which
// TestNEONWordsDisassembleAsDocumented checks.

#define F_ADD(d, n, m)      WORD $(0x4e60d400 | (m)<<16 | (n)<<5 | (d)) // fadd d.2d, n.2d, m.2d
#define F_SUB(d, n, m)      WORD $(0x4ee0d400 | (m)<<16 | (n)<<5 | (d)) // fsub d.2d, n.2d, m.2d
#define F_MUL(d, n, m)      WORD $(0x6e60dc00 | (m)<<16 | (n)<<5 | (d)) // fmul d.2d, n.2d, m.2d
#define F_DIV(d, n, m)      WORD $(0x6e60fc00 | (m)<<16 | (n)<<5 | (d)) // fdiv d.2d, n.2d, m.2d
#define F_MLA(d, n, m)      WORD $(0x4e60cc00 | (m)<<16 | (n)<<5 | (d)) // fmla d.2d, n.2d, m.2d
#define F_MLA_LOW(d, n, m)  WORD $(0x4fc01000 | (m)<<16 | (n)<<5 | (d)) // fmla d.2d, n.2d, m.d[0]
#define F_MLA_HIGH(d, n, m) WORD $(0x4fc01800 | (m)<<16 | (n)<<5 | (d)) // fmla d.2d, n.2d, m.d[1]
#define F_MLS(d, n, m)      WORD $(0x4ee0cc00 | (m)<<16 | (n)<<5 | (d)) // fmls d.2d, n.2d, m.2d
#define F_MAX(d, n, m)      WORD $(0x4e60f400 | (m)<<16 | (n)<<5 | (d)) // fmax d.2d, n.2d, m.2d
#define F_MIN(d, n, m)      WORD $(0x4ee0f400 | (m)<<16 | (n)<<5 | (d)) // fmin d.2d, n.2d, m.2d
#define F_ABOVE(d, n, m)    WORD $(0x6ee0e400 | (m)<<16 | (n)<<5 | (d)) // fcmgt d.2d, n.2d, m.2d
#define F_EQUAL(d, n, m)    WORD $(0x4e60e400 | (m)<<16 | (n)<<5 | (d)) // fcmeq d.2d, n.2d, m.2d
#define F_PAIRS(d, n, m)    WORD $(0x6e60d400 | (m)<<16 | (n)<<5 | (d)) // faddp d.2d, n.2d, m.2d
#define S_MLA_0(d, n, m)    WORD $(0x4f801000 | (m)<<16 | (n)<<5 | (d)) // fmla d.4s, n.4s, m.s[0]
#define S_MLA_1(d, n, m)    WORD $(0x4fa01000 | (m)<<16 | (n)<<5 | (d)) // fmla d.4s, n.4s, m.s[1]
#define S_MLA_2(d, n, m)    WORD $(0x4f801800 | (m)<<16 | (n)<<5 | (d)) // fmla d.4s, n.4s, m.s[2]
#define S_MLA_3(d, n, m)    WORD $(0x4fa01800 | (m)<<16 | (n)<<5 | (d)) // fmla d.4s, n.4s, m.s[3]
#define I_ADD(d, n, m)      WORD $(0x4ee08400 | (m)<<16 | (n)<<5 | (d)) // add d.2d, n.2d, m.2d
#define I_SUB(d, n, m)      WORD $(0x6ee08400 | (m)<<16 | (n)<<5 | (d)) // sub d.2d, n.2d, m.2d
#define B_AND(d, n, m)      WORD $(0x4e201c00 | (m)<<16 | (n)<<5 | (d)) // and d.16b, n.16b, m.16b
#define B_OR(d, n, m)       WORD $(0x4ea01c00 | (m)<<16 | (n)<<5 | (d)) // orr d.16b, n.16b, m.16b
#define B_XOR(d, n, m)      WORD $(0x6e201c00 | (m)<<16 | (n)<<5 | (d)) // eor d.16b, n.16b, m.16b
#define B_CLEAR(d, n, m)    WORD $(0x4e601c00 | (m)<<16 | (n)<<5 | (d)) // bic d.16b, n.16b, m.16b
#define B_PICK(d, n, m)     WORD $(0x6e601c00 | (m)<<16 | (n)<<5 | (d)) // bsl d.16b, n.16b, m.16b
#define B_INSERT(d, n, m)   WORD $(0x6ea01c00 | (m)<<16 | (n)<<5 | (d)) // bit d.16b, n.16b, m.16b
#define B_TABLE(d, n, m)    WORD $(0x4e000000 | (m)<<16 | (n)<<5 | (d)) // tbl d.16b, {n.16b}, m.16b
#define F_NEG(d, n)         WORD $(0x6ee0f800 | (n)<<5 | (d))           // fneg d.2d, n.2d
#define F_WHOLE(d, n)       WORD $(0x4ee19800 | (n)<<5 | (d))           // frintz d.2d, n.2d
#define F_LOWER(d, n)       WORD $(0x0e617800 | (n)<<5 | (d))           // fcvtl d.2d, n.2s
#define F_UPPER(d, n)       WORD $(0x4e617800 | (n)<<5 | (d))           // fcvtl2 d.2d, n.4s
#define F_OF_UINT(d, n)     WORD $(0x6e61d800 | (n)<<5 | (d))           // ucvtf d.2d, n.2d
#define B_SHIFT52(d, n)     WORD $(0x4f745400 | (n)<<5 | (d))           // shl d.2d, n.2d, #52
#define B_EXPONENT(d, n)    WORD $(0x6f4c0400 | (n)<<5 | (d))           // ushr d.2d, n.2d, #52

#define F_BELOW(d, n, m) F_ABOVE(d, m, n)

// These apply an instruction to each register of a quad. In QUAD_WITH, m is a single register.
#define QUAD2(op, d, n)        op(d, n); op(d+1, n+1); op(d+2, n+2); op(d+3, n+3)
#define QUAD(op, d, n, m)      op(d, n, m); op(d+1, n+1, m+1); op(d+2, n+2, m+2); op(d+3, n+3, m+3)
#define QUAD_WITH(op, d, n, m) op(d, n, m); op(d+1, n+1, m); op(d+2, n+2, m); op(d+3, n+3, m)

// Register q = the sum of quad q.
#define FOLD(q) F_ADD(q, q, q+1); F_ADD(q+2, q+2, q+3); F_ADD(q, q, q+2)

// ------------------------------------------------------------------------------------------------
// 2. Dense rows: Dot, Axpy and Squares
// ------------------------------------------------------------------------------------------------

// These bodies serve every storage type. They work on a group of four rows, and take eight columns of
// each row per iteration. That gives Dot sixteen independent sums, enough to fill four pipes whose
// latency is four cycles.

#define PER_ROW R0  // walks z or c
#define BASE    R1
#define LIST    R2  // walks rows
#define COUNT   R3  // rows left
#define LATER   R4  // walks ahead; 0 if that is empty
#define START   R5  // x or g
#define COLS    R6
#define VECTOR  R7  // walks x or g
#define ROW0    R8
#define ROW1    R9
#define ROW2    R10
#define ROW3    R11
#define AHEAD0  R12 // the rows being prefetched
#define AHEAD1  R13
#define AHEAD2  R14
#define AHEAD3  R15
#define LEFT    R19 // columns left
#define TMP     R20

#define PART      16 // quad: a piece of x or g
#define PART_REGS [V16.D2, V17.D2, V18.D2, V19.D2]
#define DATA_QUAD 20 // quad: a piece of a row
#define DATA_REGS [V20.D2, V21.D2, V22.D2, V23.D2]

// POINT sets four registers to the next four rows of a list.
#define POINT(list, p0, p1, p2, p3) \
	LDP.P 16(list), (p0, p1);  \
	LDP.P 16(list), (p2, p3);  \
	ADD   p0<<SHIFT, BASE, p0; \
	ADD   p1<<SHIFT, BASE, p1; \
	ADD   p2<<SHIFT, BASE, p2; \
	ADD   p3<<SHIFT, BASE, p3

// STORE stores a quad and advances p. It does so in two instructions, because after a post-indexed
// store some cores make p wait for the data.
#define STORE(regs, p) VST1 regs, (p); ADD $64, p

#define FETCH(p) PRFM (p), PLDL1KEEP; ADD $(8<<SHIFT), p

#define FETCH_AHEAD \
	CBZ LATER, fetched;                                         \
	FETCH(AHEAD0); FETCH(AHEAD1); FETCH(AHEAD2); FETCH(AHEAD3); \
fetched:

// COLUMNS goes along a group's rows. It runs eight on every eight columns, with fetch before it, then
// two on every two columns that remain, and one on an odd last column.
#define COLUMNS(fetch, eight, two, one) \
	LSR  $3, COLS, LEFT;   \
	CBZ  LEFT, rest;       \
eights:                    \
	fetch;                 \
	eight;                 \
	SUBS $1, LEFT;         \
	BNE  eights;           \
rest:                      \
	ANDS $6, COLS, LEFT;   \
	BEQ  odd;              \
twos:                      \
	two;                   \
	SUBS $2, LEFT;         \
	BNE  twos;             \
odd:                       \
	TBZ  $0, COLS, finish; \
	one;                   \
finish:

// ROWS is the loop nest of the kernels on dense rows. For each group it runs begin, COLUMNS and end.
#define ROWS(perRow, vector, cols, begin, eight, two, one, end) \
	MOVD perRow, PER_ROW;                         \
	MOVD a_base+24(FP), BASE;                     \
	MOVD rows_base+48(FP), LIST;                  \
	MOVD rows_len+56(FP), COUNT;                  \
	MOVD ahead_base+72(FP), LATER;                \
	MOVD ahead_len+80(FP), TMP;                   \
	CMP  $0, TMP;                                 \
	CSEL EQ, ZR, LATER, LATER;                    \
	MOVD vector, START;                           \
	MOVD cols, COLS;                              \
	CBZ  COUNT, done;                             \
group:                                            \
	POINT(LIST, ROW0, ROW1, ROW2, ROW3);          \
	CBZ  LATER, pointed;                          \
	POINT(LATER, AHEAD0, AHEAD1, AHEAD2, AHEAD3); \
pointed:                                          \
	begin;                                        \
	MOVD START, VECTOR;                           \
	COLUMNS(FETCH_AHEAD, eight, two, one);        \
	end;                                          \
	SUBS $4, COUNT;                               \
	BNE  group;                                   \
done:

// Dot: the quads 0, 4, 8 and 12 accumulate the four rows.

#define DOT_BEGIN QUAD(B_XOR, 0, 0, 0); QUAD(B_XOR, 4, 4, 4); QUAD(B_XOR, 8, 8, 8); QUAD(B_XOR, 12, 12, 12)

#define DOT_EIGHT \
	VLD1.P 64(VECTOR), PART_REGS;                 \
	LOAD8(ROW0); QUAD(F_MLA, 0, DATA_QUAD, PART); \
	LOAD8(ROW1); QUAD(F_MLA, 4, DATA_QUAD, PART); \
	LOAD8(ROW2); QUAD(F_MLA, 8, DATA_QUAD, PART); \
	LOAD8(ROW3); QUAD(F_MLA, 12, DATA_QUAD, PART)

#define DOT_FEW(load) \
	load(ROW0); F_MLA(0, DATA_QUAD, PART); \
	load(ROW1); F_MLA(4, DATA_QUAD, PART); \
	load(ROW2); F_MLA(8, DATA_QUAD, PART); \
	load(ROW3); F_MLA(12, DATA_QUAD, PART)

#define DOT_TWO VLD1.P 16(VECTOR), [V16.D2]; DOT_FEW(LOAD2)
#define DOT_ONE FMOVD (VECTOR), F16; DOT_FEW(LOAD1)

#define DOT_END \
	FOLD(0); FOLD(4); FOLD(8); FOLD(12); \
	F_PAIRS(0, 0, 4);                    \
	F_PAIRS(1, 8, 12);                   \
	VST1.P [V0.D2, V1.D2], 32(PER_ROW)

#define DOT ROWS(z_base+0(FP), x_base+96(FP), x_len+104(FP), DOT_BEGIN, DOT_EIGHT, DOT_TWO, DOT_ONE, DOT_END)

// Axpy: V0-V3 hold the four coefficients. Iterations do not depend on each
// other, so the CPU overlaps their chains.

#define AXPY_BEGIN VLD4R.P 32(PER_ROW), [V0.D2, V1.D2, V2.D2, V3.D2]

// Axpy and Squares differ only in prepare, which is applied to the elements once they are loaded.
#define AS_IT_IS NOP
#define SQUARE   QUAD(F_MUL, DATA_QUAD, DATA_QUAD, DATA_QUAD)

#define AXPY_EIGHT(prepare) \
	VLD1 (VECTOR), PART_REGS;                                   \
	LOAD8(ROW0); prepare; QUAD_WITH(F_MLA, PART, DATA_QUAD, 0); \
	LOAD8(ROW1); prepare; QUAD_WITH(F_MLA, PART, DATA_QUAD, 1); \
	LOAD8(ROW2); prepare; QUAD_WITH(F_MLA, PART, DATA_QUAD, 2); \
	LOAD8(ROW3); prepare; QUAD_WITH(F_MLA, PART, DATA_QUAD, 3); \
	STORE(PART_REGS, VECTOR)

#define AXPY_FEW(load, prepare) \
	load(ROW0); prepare; F_MLA(PART, DATA_QUAD, 0); \
	load(ROW1); prepare; F_MLA(PART, DATA_QUAD, 1); \
	load(ROW2); prepare; F_MLA(PART, DATA_QUAD, 2); \
	load(ROW3); prepare; F_MLA(PART, DATA_QUAD, 3)

#define AXPY_TWO(prepare) VLD1 (VECTOR), [V16.D2]; AXPY_FEW(LOAD2, prepare); VST1.P [V16.D2], 16(VECTOR)
#define AXPY_ONE(prepare) FMOVD (VECTOR), F16; AXPY_FEW(LOAD1, prepare); FMOVD F16, (VECTOR)

#define SUM_ROWS(prepare) \
	ROWS(c_base+0(FP), g_base+96(FP), g_len+104(FP), AXPY_BEGIN, AXPY_EIGHT(prepare), AXPY_TWO(prepare), AXPY_ONE(prepare), NOP)

#define AXPY    SUM_ROWS(AS_IT_IS)
#define SQUARES SUM_ROWS(SQUARE)

// ------------------------------------------------------------------------------------------------
// 3. Rows of up to 32 columns: NarrowDot and NarrowAxpy
// ------------------------------------------------------------------------------------------------

// These use the names and the loads of section 2. x or g stays in V0-V15 for the whole call.
//
// Each bit of the width stands for a run of columns that has registers of its own: 13 columns are runs
// of 8, 4 and 1. So one loop serves every width, and its branches go the same way for every group.

#define RUNS R7 // the width; 32 is stored as 32+16+8, and taken as four runs of 8

#define PER_GROUP      16 // quad: the sums or the coefficients of the four rows
#define PER_GROUP_REGS [V16.D2, V17.D2, V18.D2, V19.D2]

#define RUN0_REGS  [V0.D2, V1.D2, V2.D2, V3.D2]
#define RUN4_REGS  [V4.D2, V5.D2, V6.D2, V7.D2]
#define RUN8_REGS  [V8.D2, V9.D2, V10.D2, V11.D2]
#define RUN12_REGS [V12.D2, V13.D2, V14.D2, V15.D2]

// EACH_RUN goes along a row, and calls eight, two or one for that many columns. It passes the
// registers that hold those columns of x or g twice: as a number, and as the assembler's operand.
// Its other arguments are the labels to use.
#define EACH_RUN(eight, two, one, at8, at4, at2, at1, end) \
	TBZ $4, RUNS, at8; eight(0, RUN0_REGS); eight(4, RUN4_REGS); \
	TBZ $5, RUNS, at8; eight(12, RUN12_REGS);                    \
at8:                                                             \
	TBZ $3, RUNS, at4; eight(8, RUN8_REGS);                      \
at4:                                                             \
	TBZ $2, RUNS, at2; two(12, V12); two(13, V13);               \
at2:                                                             \
	TBZ $1, RUNS, at1; two(14, V14);                             \
at1:                                                             \
	TBZ $0, RUNS, end; one(15, F15);                             \
end:

#define READ8(v, regs)  VLD1.P 64(TMP), regs
#define READ2(v, reg)   VLD1.P 16(TMP), [reg.D2]
#define READ1(v, reg)   FMOVD (TMP), reg
#define WRITE8(v, regs) VST1.P regs, 64(START)
#define WRITE2(v, reg)  VST1.P [reg.D2], 16(START)
#define WRITE1(v, reg)  FMOVD reg, (START)

#define FETCH_LINE(at) \
	PRFM (at)(AHEAD0), PLDL1KEEP; PRFM (at)(AHEAD1), PLDL1KEEP; \
	PRFM (at)(AHEAD2), PLDL1KEEP; PRFM (at)(AHEAD3), PLDL1KEEP

// NARROW reads x or g into registers. Then for each group it runs begin, EACH_RUN and end.
//
// line is the offset of the cache line to prefetch in each row ahead: 0 for Dot and 64 for Axpy.
// Rows of at most line/2 bytes seldom reach that line, so it is not fetched for them. For rows of
// more than 128 bytes, the next line but one is fetched too.
#define NARROW(perRow, vector, cols, line, begin, eight, two, one, end) \
	MOVD perRow, PER_ROW;                                      \
	MOVD a_base+24(FP), BASE;                                  \
	MOVD rows_base+48(FP), LIST;                               \
	MOVD rows_len+56(FP), COUNT;                               \
	MOVD ahead_base+72(FP), LATER;                             \
	MOVD ahead_len+80(FP), TMP;                                \
	MOVD vector, START;                                        \
	MOVD cols, COLS;                                           \
	CMP  $0, TMP;                                              \
	CSEL EQ, ZR, LATER, LATER;                                 \
	CMP  $((line/2)>>SHIFT), COLS;                             \
	CSEL LE, ZR, LATER, LATER;                                 \
	ORR  $(16+8), COLS, RUNS;                                  \
	CMP  $32, COLS;                                            \
	CSEL EQ, RUNS, COLS, RUNS;                                 \
	MOVD START, TMP;                                           \
	EACH_RUN(READ8, READ2, READ1, read8, read4, read2, read1, read); \
	CBZ  COUNT, done;                                          \
group:                                                         \
	POINT(LIST, ROW0, ROW1, ROW2, ROW3);                       \
	CBZ  LATER, fetched;                                       \
	POINT(LATER, AHEAD0, AHEAD1, AHEAD2, AHEAD3);              \
	FETCH_LINE(line);                                          \
	CMP  $(128>>SHIFT), COLS;                                  \
	BLE  fetched;                                              \
	FETCH_LINE(line+128);                                      \
fetched:                                                       \
	begin;                                                     \
	EACH_RUN(eight, two, one, run8, run4, run2, run1, finish); \
	end;                                                       \
	SUBS $4, COUNT;                                            \
	BNE  group;                                                \
done:

// EACH_ROW loads a run of each row, and applies op to it, the row's register and the run's.
#define EACH_ROW(load, op, v) \
	load(ROW0); op(PER_GROUP, v);   \
	load(ROW1); op(PER_GROUP+1, v); \
	load(ROW2); op(PER_GROUP+2, v); \
	load(ROW3); op(PER_GROUP+3, v)

// Dot: sum += row x

#define SCORE(sum, x)      F_MLA(sum, DATA_QUAD, x)
#define SCORE_QUAD(sum, x) SCORE(sum, x); F_MLA(sum, DATA_QUAD+1, x+1); F_MLA(sum, DATA_QUAD+2, x+2); F_MLA(sum, DATA_QUAD+3, x+3)

#define SCORE8(x, regs) EACH_ROW(LOAD8, SCORE_QUAD, x)
#define SCORE2(x, reg)  EACH_ROW(LOAD2, SCORE, x)
#define SCORE1(x, reg)  EACH_ROW(LOAD1, SCORE, x)

// A move clears the sums, since an exclusive or would wait for the previous group's results.
#define CLEAR_SCORES VMOVI $0, V16.B16; VMOVI $0, V17.B16; VMOVI $0, V18.B16; VMOVI $0, V19.B16

#define STORE_SCORES \
	F_PAIRS(PER_GROUP, PER_GROUP, PER_GROUP+1);     \
	F_PAIRS(PER_GROUP+1, PER_GROUP+2, PER_GROUP+3); \
	VST1.P [V16.D2, V17.D2], 32(PER_ROW)

#define NARROW_DOT \
	NARROW(z_base+0(FP), x_base+96(FP), x_len+104(FP), 0, CLEAR_SCORES, SCORE8, SCORE2, SCORE1, STORE_SCORES)

// Axpy: g += c row

#define ADD_ROW(c, g)      F_MLA(g, DATA_QUAD, c)
#define ADD_ROW_QUAD(c, g) QUAD_WITH(F_MLA, g, DATA_QUAD, c)

#define ADD_ROWS8(g, regs) EACH_ROW(LOAD8, ADD_ROW_QUAD, g)
#define ADD_ROWS2(g, reg)  EACH_ROW(LOAD2, ADD_ROW, g)
#define ADD_ROWS1(g, reg)  EACH_ROW(LOAD1, ADD_ROW, g)

#define COEFFICIENTS VLD4R.P 32(PER_ROW), PER_GROUP_REGS

#define NARROW_AXPY \
	NARROW(c_base+0(FP), g_base+96(FP), g_len+104(FP), 64, COEFFICIENTS, ADD_ROWS8, ADD_ROWS2, ADD_ROWS1, NOP); \
	EACH_RUN(WRITE8, WRITE2, WRITE1, write8, write4, write2, write1, written)

// ------------------------------------------------------------------------------------------------
// 4. Gram products in float32
// ------------------------------------------------------------------------------------------------

// Gram works on a strip of four rows of c at a time. A panel's row is six vectors wide, so the strip
// is 24 sums, which V0-V23 hold. A step adds one outer product to them: a row of b, in V24-V29, times
// four elements of a, in V30. The sums start at zero and meet c only at the end, which rounds less
// than adding each product to c.

#define PANEL_BYTES 96

#define OUT       R0 // walks c
#define START_A   R1 // the strip's four columns of a
#define NEXT_A    R2 // walk the rows of a and of b
#define NEXT_B    R3
#define A_STEP    R4 // PANEL_BYTES
#define ROWS_LEFT R5

// The six sums from s on += the row of b times the element of V30 that mla picks.
#define SCALED_ROW(mla, s) QUAD_WITH(mla, s, 24, 30); mla(s+4, 28, 30); mla(s+5, 29, 30)

// END_SUMS adds the quad q, times the sign in F31, to the sixteen floats at OUT, and advances OUT.
#define END_SUMS(q) \
	VLD1   (OUT), [V24.S4, V25.S4, V26.S4, V27.S4]; \
	QUAD_WITH(S_MLA_0, 24, q, 31);                  \
	VST1.P [V24.S4, V25.S4, V26.S4, V27.S4], 64(OUT)

#define CLEAR_SUMS(q)     QUAD(B_XOR, q, q, q)
#define EACH_SUM_QUAD(op) op(0); op(4); op(8); op(12); op(16); op(20)

#define GRAM \
	MOVD   c_base+0(FP), OUT;                            \
	MOVD   a_base+24(FP), START_A;                       \
	MOVD   rows+72(FP), ROWS_LEFT;                       \
	FMOVS  sign+88(FP), F31;                             \
	MOVD   $PANEL_BYTES, A_STEP;                         \
strip:                                                   \
	EACH_SUM_QUAD(CLEAR_SUMS);                           \
	MOVD   START_A, NEXT_A;                              \
	MOVD   b_base+48(FP), NEXT_B;                        \
	MOVD   depth+80(FP), LEFT;                           \
next:                                                    \
	VLD1.P (NEXT_A)(A_STEP), [V30.S4];                   \
	VLD1.P 64(NEXT_B), [V24.S4, V25.S4, V26.S4, V27.S4]; \
	VLD1.P 32(NEXT_B), [V28.S4, V29.S4];                 \
	SCALED_ROW(S_MLA_0, 0);                              \
	SCALED_ROW(S_MLA_1, 6);                              \
	SCALED_ROW(S_MLA_2, 12);                             \
	SCALED_ROW(S_MLA_3, 18);                             \
	SUBS   $1, LEFT;                                     \
	BNE    next;                                         \
	EACH_SUM_QUAD(END_SUMS);                             \
	ADD    $16, START_A;                                 \
	SUBS   $4, ROWS_LEFT;                                \
	BNE    strip

// ------------------------------------------------------------------------------------------------
// 5. Tiles, for several classes: Widen, Tiles.Dot and Tiles.Axpy
// ------------------------------------------------------------------------------------------------

// A tile is twelve sums, which are too few to fill four pipes whose latency is four cycles. So each sum
// is kept in two parts: the quads 0, 4 and 8 hold the even parts of the three classes, and the quads
// 12, 16 and 20 the odd parts. Tiles.Columns is 8.

// Widen uses the names, the loads and the column loops of section 2.

#define COPY0       R12 // walk the copies of ROW0-ROW3
#define COPY1       R13
#define COPY2       R14
#define COPY3       R15
#define TILE_STRIDE R4  // in bytes

#define EACH_COPY(op)        op(ROW0, COPY0); op(ROW1, COPY1); op(ROW2, COPY2); op(ROW3, COPY3)
#define COPY_EIGHT(from, to) LOAD8(from); STORE(DATA_REGS, to)
#define COPY_TWO(from, to)   LOAD2(from); VST1.P [V20.D2], 16(to)
#define COPY_ONE(from, to)   LOAD1(from); FMOVD F20, (to)

// Three or four registers are set to consecutive rows from first on.
#define THREE_APART(first, p0, p1, p2)    MOVD first, p0; ADD TILE_STRIDE, p0, p1; ADD TILE_STRIDE, p1, p2
#define FOUR_APART(first, p0, p1, p2, p3) THREE_APART(first, p0, p1, p2); ADD TILE_STRIDE, p2, p3

#define TILE_SHAPE MOVD stride+72(FP), TILE_STRIDE; LSL $3, TILE_STRIDE; MOVD cols+80(FP), COLS

#define WIDEN \
	MOVD dst_base+0(FP), START;                    \
	MOVD a_base+24(FP), BASE;                      \
	MOVD rows_base+48(FP), LIST;                   \
	MOVD rows_len+56(FP), COUNT;                   \
	TILE_SHAPE;                                    \
	CBZ  COUNT, done;                              \
group:                                             \
	POINT(LIST, ROW0, ROW1, ROW2, ROW3);           \
	FOUR_APART(START, COPY0, COPY1, COPY2, COPY3); \
	ADD  TILE_STRIDE, COPY3, START;                \
	COLUMNS(NOP, EACH_COPY(COPY_EIGHT), EACH_COPY(COPY_TWO), EACH_COPY(COPY_ONE)); \
	SUBS $4, COUNT;                                \
	BNE  group;                                    \
done:

#define TILE_OUT     R0  // walks z or g
#define TILE_ROWS    R1  // a, at the current columns
#define TILE_CLASS   R2  // walks w or c, a tile at a time
#define CLASSES_LEFT R3
#define C_STRIDE     R5  // in bytes
#define FACTORS      R7  // walks c, Lanes rows at a time
#define CLASS0       R12 // the tile's three vectors of w or g
#define CLASS1       R13
#define CLASS2       R14

#define ODD 12 // from the even part of a sum to the odd one

#define CLEAR(q)   QUAD(B_XOR, q, q, q)
#define CLEAR_ODD  CLEAR(ODD); CLEAR(ODD+4); CLEAR(ODD+8)
#define ADD_ODD(q) QUAD(F_ADD, q, q, q+ODD)

// Dot: register r of a quad is row r, and the parts are alternate pairs of columns.
// V24-V29 hold four columns of the three classes, and V30 and V31 those of a row.

#define THREE_PRODUCTS(sum, row, class) F_MLA(sum, row, class); F_MLA(sum+4, row, class+2); F_MLA(sum+8, row, class+4)

#define TILE_DOT_ROW(r, at, p) FLDPQ at(p), (F30, F31); THREE_PRODUCTS(r, 30, 24); THREE_PRODUCTS(r+ODD, 31, 25)

#define TILE_DOT_STEP(at) \
	FLDPQ at(CLASS0), (F24, F25); \
	FLDPQ at(CLASS1), (F26, F27); \
	FLDPQ at(CLASS2), (F28, F29); \
	TILE_DOT_ROW(0, at, ROW0);    \
	TILE_DOT_ROW(1, at, ROW1);    \
	TILE_DOT_ROW(2, at, ROW2);    \
	TILE_DOT_ROW(3, at, ROW3)

// ADD_SUMS adds the sums of quad q to one class's four scores, and moves on to the next class.
#define ADD_SUMS(q) \
	ADD_ODD(q);                        \
	F_PAIRS(q, q, q+1);                \
	F_PAIRS(q+1, q+2, q+3);            \
	VLD1 (TILE_OUT), [V24.D2, V25.D2]; \
	F_ADD(24, 24, q);                  \
	F_ADD(25, 25, q+1);                \
	VST1 [V24.D2, V25.D2], (TILE_OUT); \
	ADD  $64, TILE_OUT

#define TILE_DOT \
	MOVD z_base+0(FP), TILE_OUT;                                 \
	MOVD a_base+24(FP), TILE_ROWS;                               \
	MOVD w_base+48(FP), TILE_CLASS;                              \
	MOVD classes+88(FP), CLASSES_LEFT;                           \
	TILE_SHAPE;                                                  \
tile:                                                            \
	CLEAR(0); CLEAR(4); CLEAR(8); CLEAR_ODD;                     \
	FOUR_APART(TILE_ROWS, ROW0, ROW1, ROW2, ROW3);               \
	THREE_APART(TILE_CLASS, CLASS0, CLASS1, CLASS2);             \
	ADD  TILE_STRIDE, CLASS2, TILE_CLASS;                        \
	MOVD COLS, LEFT;                                             \
step:                                                            \
	TILE_DOT_STEP(0);                                            \
	TILE_DOT_STEP(32);                                           \
	ADD  $64, CLASS0; ADD $64, CLASS1; ADD $64, CLASS2;          \
	ADD  $64, ROW0; ADD $64, ROW1; ADD $64, ROW2; ADD $64, ROW3; \
	SUBS $8, LEFT;                                               \
	BNE  step;                                                   \
	ADD_SUMS(0); ADD_SUMS(4); ADD_SUMS(8);                       \
	SUBS $3, CLASSES_LEFT;                                       \
	BNE  tile

// Axpy: a quad is eight columns, and the parts are alternate rows. The even parts start from g.
// Quad 24 holds a row. Each of V28-V30 holds the factors of two rows for one class.

#define TILE_AXPY_ROW(op, sums) \
	FLDPQ (ROW0), (F24, F25);      \
	FLDPQ 32(ROW0), (F26, F27);    \
	ADD   TILE_STRIDE, ROW0;       \
	QUAD_WITH(op, sums, 24, 28);   \
	QUAD_WITH(op, sums+4, 24, 29); \
	QUAD_WITH(op, sums+8, 24, 30)

#define TILE_AXPY_STEP(r) \
	FMOVQ (r*8)(FACTORS), F28;     \
	FMOVQ (r*8+64)(FACTORS), F29;  \
	FMOVQ (r*8+128)(FACTORS), F30; \
	TILE_AXPY_ROW(F_MLA_LOW, 0);   \
	TILE_AXPY_ROW(F_MLA_HIGH, ODD)

#define TILE_AXPY \
	MOVD sums_base+0(FP), TILE_OUT;           \
	MOVD a_base+24(FP), TILE_ROWS;            \
	MOVD cStride+104(FP), C_STRIDE;           \
	LSL  $3, C_STRIDE;                        \
	TILE_SHAPE;                               \
strip:                                        \
	MOVD TILE_OUT, TMP;                       \
	MOVD c_base+48(FP), TILE_CLASS;           \
	MOVD classes+88(FP), CLASSES_LEFT;        \
tile:                                         \
	THREE_APART(TMP, CLASS0, CLASS1, CLASS2); \
	ADD  TILE_STRIDE, CLASS2, TMP;            \
	VLD1 (CLASS0), RUN0_REGS;                 \
	VLD1 (CLASS1), RUN4_REGS;                 \
	VLD1 (CLASS2), RUN8_REGS;                 \
	CLEAR_ODD;                                \
	MOVD TILE_ROWS, ROW0;                     \
	MOVD TILE_CLASS, FACTORS;                 \
	MOVD rows+96(FP), LEFT;                   \
step:                                         \
	TILE_AXPY_STEP(0); TILE_AXPY_STEP(2);     \
	TILE_AXPY_STEP(4); TILE_AXPY_STEP(6);     \
	ADD  C_STRIDE, FACTORS;                   \
	SUBS $8, LEFT;                            \
	BNE  step;                                \
	ADD_ODD(0); VST1 RUN0_REGS, (CLASS0);     \
	ADD_ODD(4); VST1 RUN4_REGS, (CLASS1);     \
	ADD_ODD(8); VST1 RUN8_REGS, (CLASS2);     \
	ADD  $192, TILE_CLASS;                    \
	SUBS $3, CLASSES_LEFT;                    \
	BNE  tile;                                \
	ADD  $64, TILE_OUT;                       \
	ADD  $64, TILE_ROWS;                      \
	SUBS $8, COLS;                            \
	BNE  strip

// ------------------------------------------------------------------------------------------------
// 6. Sparse rows: SparseDot and SparseAxpy
// ------------------------------------------------------------------------------------------------

// These take four non-zeros at a time, and then one at a time. Values are loaded and converted in
// pairs. NEON has no gather, so each element of x or g has a load of its own, which clears the
// register's other lane. PER_ROW, LIST, COUNT, LATER and LEFT are those of section 2.

#define OFFSETS  R1
#define DENSE    R5  // x or g
#define WIDTH    R6  // its length
#define INDEXES  R7  // a.Columns
#define VALUES   R8
#define COLUMN_P R9  // walk the row's columns and values
#define VALUE_P  R10
#define COLUMN0  R11 // the columns of two non-zeros
#define COLUMN1  R12
#define PAIR_P   R13 // a copy of VALUE_P for LOAD2 to advance, so that no load waits for another
#define LATER_C  R14 // the bytes from COLUMN_P and from VALUE_P to what is prefetched
#define LATER_V  R15

#define FETCH_LATER \
	ADD  LATER_C, COLUMN_P, TMP; \
	PRFM (TMP), PLDL1KEEP;       \
	ADD  LATER_V, VALUE_P, TMP;  \
	PRFM (TMP), PLDL1KEEP

// COLUMN0, COLUMN1 and V20 = the next two non-zeros, and F16 = the vector's element for the first.
// A column outside the vector stops the kernel.
#define TWO_NONZEROS(k) \
	LDPW  (k*4)(COLUMN_P), (COLUMN0, COLUMN1); \
	CMP   WIDTH, COLUMN0;                      \
	CCMP  LO, COLUMN1, WIDTH, $2;              /* 2 is the carry flag, which means HS */ \
	BHS   stop;                                \
	ADD   $(k<<SHIFT), VALUE_P, PAIR_P;        \
	LOAD2(PAIR_P);                             \
	FMOVD (DENSE)(COLUMN0<<3), F16

// F17 = the vector's element for the second. The two may be in one column, so Axpy stores the first
// before it loads this.
#define SECOND_ELEMENT FMOVD (DENSE)(COLUMN1<<3), F17

// The same for one non-zero, in F16 and F20.
#define ONE_NONZERO \
	MOVWU.P 4(COLUMN_P), COLUMN0; \
	CMP     WIDTH, COLUMN0;       \
	BHS     stop;                 \
	LOAD1(VALUE_P);               \
	ADD     $(1<<SHIFT), VALUE_P; \
	FMOVD   (DENSE)(COLUMN0<<3), F16

// For each row, SPARSE runs begin, then four on every four non-zeros, one on each of the rest, and end.
// It leaves TMP at 1 if it got through every row, and otherwise at 0.
#define SPARSE(perRow, vector, width, begin, four, one, end) \
	MOVD   perRow, PER_ROW;                   \
	MOVD   a+24(FP), TMP;                     \
	MOVD   csr_Offsets(TMP), OFFSETS;         \
	MOVD   csr_Columns(TMP), INDEXES;         \
	MOVD   csr_Values(TMP), VALUES;           \
	MOVD   rows_base+32(FP), LIST;            \
	MOVD   rows_len+40(FP), COUNT;            \
	MOVD   ahead_base+56(FP), LATER;          \
	MOVD   ahead_len+64(FP), TMP;             \
	CMP    $0, TMP;                           \
	CSEL   EQ, ZR, LATER, LATER;              \
	MOVD   $(const_sparseAhead<<2), LATER_C;  \
	MOVD   $(const_sparseAhead<<SHIFT), LATER_V; \
	MOVD   vector, DENSE;                     \
	MOVD   width, WIDTH;                      \
	CBZ    COUNT, stop;                       \
row:                                          \
	MOVD.P 8(LIST), TMP;                      \
	ADD    TMP<<3, OFFSETS, TMP;              \
	LDP    (TMP), (COLUMN0, LEFT);            /* where the row starts and ends */ \
	SUB    COLUMN0, LEFT;                     \
	ADD    COLUMN0<<2, INDEXES, COLUMN_P;     \
	ADD    COLUMN0<<SHIFT, VALUES, VALUE_P;   \
	CBZ    LATER, found;                      \
	MOVD.P 8(LATER), TMP;                     \
	MOVD   (OFFSETS)(TMP<<3), TMP;            \
	SUB    COLUMN0, TMP;                      \
	LSL    $2, TMP, LATER_C;                  \
	LSL    $SHIFT, TMP, LATER_V;              \
found:                                        \
	begin;                                    \
	SUBS   $4, LEFT;                          \
	BLT    rest;                              \
fours:                                        \
	FETCH_LATER;                              \
	four;                                     \
	ADD    $16, COLUMN_P;                     \
	ADD    $(4<<SHIFT), VALUE_P;              \
	SUBS   $4, LEFT;                          \
	BGE    fours;                             \
rest:                                         \
	FETCH_LATER;                              \
	ADDS   $4, LEFT;                          \
	BEQ    finish;                            \
ones:                                         \
	ONE_NONZERO;                              \
	one;                                      \
	SUBS   $1, LEFT;                          \
	BNE    ones;                              \
finish:                                       \
	end;                                      \
	ADD    $8, PER_ROW;                       \
	SUBS   $1, COUNT;                         \
	BNE    row;                               \
stop:                                         \
	CMP    $0, COUNT;                         \
	CSET   EQ, TMP

// Dot: F0-F3 accumulate the row.

#define GATHER_BEGIN          QUAD(B_XOR, 0, 0, 0)
#define GATHER_TWO(k, s0, s1) TWO_NONZEROS(k); SECOND_ELEMENT; F_MLA_LOW(s0, 16, 20); F_MLA_HIGH(s1, 17, 20)
#define GATHER_FOUR           GATHER_TWO(0, 0, 1); GATHER_TWO(2, 2, 3)
#define GATHER_ONE            F_MLA_LOW(0, 16, 20)
#define GATHER_END            FOLD(0); FMOVD F0, (PER_ROW)

// Axpy: F0 holds the row's coefficient.

#define SCATTER_BEGIN  FMOVD (PER_ROW), F0
#define SCATTER_ONE    F_MLA_LOW(16, 0, 20); FMOVD F16, (DENSE)(COLUMN0<<3)
#define SCATTER_TWO(k) TWO_NONZEROS(k); SCATTER_ONE; SECOND_ELEMENT; F_MLA_HIGH(17, 0, 20); FMOVD F17, (DENSE)(COLUMN1<<3)
#define SCATTER_FOUR   SCATTER_TWO(0); SCATTER_TWO(2)

#define SPARSE_DOT  SPARSE(z_base+0(FP), x_base+80(FP), x_len+88(FP), GATHER_BEGIN, GATHER_FOUR, GATHER_ONE, GATHER_END)
#define SPARSE_AXPY SPARSE(c_base+0(FP), g_base+80(FP), g_len+88(FP), SCATTER_BEGIN, SCATTER_FOUR, SCATTER_ONE, NOP)

// ------------------------------------------------------------------------------------------------
// 7. Indicator columns: Codes
// ------------------------------------------------------------------------------------------------

// NEON has no gather, so these are scalar. They work on a group of four rows, whose sums or
// coefficients are in F0-F3, and take one code of each row per iteration. PER_ROW, BASE, LIST, COUNT
// and ROW0-ROW3 are those of section 2.

#define ROW_SIZE   R4 // in bytes
#define CODE_COUNT R5 // the codes in a row
#define LEVELS     R6 // x or g
#define CODES_LEFT R7
#define CODE       R12

// These read the next code of a row.
#define CODE16(p) MOVHU.P 2(p), CODE
#define CODE32(p) MOVWU.P 4(p), CODE

// p = BASE + p * ROW_SIZE
#define POINT_AT_CODES(p) MADD ROW_SIZE, BASE, p, p

// For each group, CODE_LOOPS reads every code of the four rows with code and runs step on it. Then
// it runs end.
#define CODE_LOOPS(perRow, vector, code, step, end) \
	MOVD  perRow, PER_ROW;          \
	MOVD  a_base+24(FP), BASE;      \
	MOVD  rows_base+48(FP), LIST;   \
	MOVD  rows_len+56(FP), COUNT;   \
	MOVD  size+72(FP), ROW_SIZE;    \
	MOVD  count+80(FP), CODE_COUNT; \
	MOVD  vector, LEVELS;           \
	CBZ   COUNT, done;              \
group:                              \
	LDP.P 16(LIST), (ROW0, ROW1);   \
	LDP.P 16(LIST), (ROW2, ROW3);   \
	POINT_AT_CODES(ROW0); POINT_AT_CODES(ROW1); POINT_AT_CODES(ROW2); POINT_AT_CODES(ROW3); \
	FLDPD (PER_ROW), (F0, F1);      \
	FLDPD 16(PER_ROW), (F2, F3);    \
	MOVD  CODE_COUNT, CODES_LEFT;   \
next:                               \
	code(ROW0); step(F0);           \
	code(ROW1); step(F1);           \
	code(ROW2); step(F2);           \
	code(ROW3); step(F3);           \
	SUBS  $1, CODES_LEFT;           \
	BNE   next;                     \
	end;                            \
	ADD   $32, PER_ROW;             \
	SUBS  $4, COUNT;                \
	BNE   group;                    \
done:

// sum += x[code]
#define ADD_LEVEL(sum) FMOVD (LEVELS)(CODE<<3), F4; FADDD F4, sum
#define STORE_SUMS     FSTPD (F0, F1), (PER_ROW); FSTPD (F2, F3), 16(PER_ROW)

// g[code] += c
#define ADD_TO_LEVEL(c) FMOVD (LEVELS)(CODE<<3), F4; FADDD c, F4; FMOVD F4, (LEVELS)(CODE<<3)

#define CODE_DOT(code)  CODE_LOOPS(z_base+0(FP), x_base+88(FP), code, ADD_LEVEL, STORE_SUMS)
#define CODE_AXPY(code) CODE_LOOPS(c_base+0(FP), g_base+88(FP), code, ADD_TO_LEVEL, NOP)

// ------------------------------------------------------------------------------------------------
// 8. Links of the losses with one score
// ------------------------------------------------------------------------------------------------

// A link turns scores into losses and their derivatives. Each step works on a quad of eight scores, so
// that four independent chains of instructions hide one another's latency.

#define SCORES    R0
#define LABELS    R1
#define WEIGHTS   R2
#define CURVATURE R3
#define CONSTANTS R4
#define REMAINING R5
#define ADDRESS   R6

// The quads, by number and as lists for loads and stores.
#define MARGIN      0  // m = y(z + bias)
#define EXPO        4  // e = exp(-|m|)
#define QA          8  // after SIGMOIDS, hit = sigmoid(m)
#define QB          12
#define QC          16
#define QD          20 // after SIGMOIDS, miss = sigmoid(-m)
#define QK          24 // a constant, the labels or the weights
#define MARGIN_REGS [V0.D2, V1.D2, V2.D2, V3.D2]
#define EXPO_REGS   [V4.D2, V5.D2, V6.D2, V7.D2]
#define QA_REGS     [V8.D2, V9.D2, V10.D2, V11.D2]
#define QB_REGS     [V12.D2, V13.D2, V14.D2, V15.D2]
#define QC_REGS     [V16.D2, V17.D2, V18.D2, V19.D2]
#define QD_REGS     [V20.D2, V21.D2, V22.D2, V23.D2]
#define QK_REGS     [V24.D2, V25.D2, V26.D2, V27.D2]

#define BIAS   28
#define LOSS   29 // running sums, by lane
#define SLOPE  30
#define EXCESS 31 // q of a unitKernel: the product of every 1 + e, minus 1

// CONST loads a field of the type constants, in link_constants.go, into a quad. K loads it into QK.
#define CONST(name, regs) ADD $(name), CONSTANTS, ADDRESS; VLD1 (ADDRESS), regs
#define K(name)           CONST(name, QK_REGS)

// sum += the registers of the quad q, which is overwritten.
#define ACCUMULATE(sum, q) FOLD(q); F_ADD(sum, sum, q)

// Two steps of Horner's rule at x, from QB through QC back to QB.
#define HORNER2(first, second, x) \
	CONST(first, QC_REGS);  QUAD(F_MLA, QC, QB, x); \
	CONST(second, QB_REGS); QUAD(F_MLA, QB, QC, x)

// QB = the polynomial whose ten coefficients start at offset c, at x.
#define HORNER(c, x) \
	CONST(c+576, QC_REGS);                         \
	CONST(c+512, QB_REGS); QUAD(F_MLA, QB, QC, x); \
	HORNER2(c+448, c+384, x);                      \
	HORNER2(c+320, c+256, x);                      \
	HORNER2(c+192, c+128, x);                      \
	HORNER2(c+64, c, x)

// EXPO = exp(t) for the t in QA, which lies within [lowest, highest]. It is 0 where QD is all ones.
#define EXP_IN_RANGE \
	CONST(constants_shifter, QB_REGS);             \
	K(constants_log2e);   QUAD(F_MLA, QB, QA, QK); \
	K(constants_shifter); QUAD(F_SUB, QC, QB, QK); /* k = round(t / ln 2)        */ \
	QUAD2(B_SHIFT52, QB, QB);                      \
	QUAD(B_CLEAR, QD, QB, QD);                     /* 2^k, or 0                  */ \
	K(constants_ln2Hi);   QUAD(F_MLS, QA, QC, QK); \
	K(constants_ln2Lo);   QUAD(F_MLS, QA, QC, QK); /* r = t - k ln 2             */ \
	HORNER(constants_exp, QA);                     \
	HORNER2(constants_one, constants_one, QA);     /* exp(r) = 1 + r(1 + r P(r)) */ \
	QUAD(F_MUL, EXPO, QB, QD)

// EXPO = exp(-|MARGIN|), or 0 where the margin is outside [lowest, highest].
#define EXP(highest) \
	K(constants_lowest); QUAD(F_ABOVE, QA, QK, MARGIN); \
	K(highest);          QUAD(F_ABOVE, QD, MARGIN, QK); \
	QUAD(B_OR, QD, QD, QA);                             /* out of range, unless NaN */ \
	K(constants_sign);   QUAD(B_OR, QA, MARGIN, QK);    \
	QUAD(B_CLEAR, QA, QA, QD);                          /* t = -|m|, or 0           */ \
	EXP_IN_RANGE

// Loads the next scores and sets MARGIN.
#define MARGINS \
	VLD1 (SCORES), MARGIN_REGS;             \
	QUAD_WITH(F_ADD, MARGIN, MARGIN, BIAS); \
	VLD1 (LABELS), QK_REGS;                 \
	QUAD(F_MUL, MARGIN, MARGIN, QK)

// Loads the next scores and sets MARGIN, EXPO, hit in QA and miss in QD.
#define SIGMOIDS(highest) \
	MARGINS;                       \
	EXP(highest);                  \
	K(constants_one);              \
	QUAD(F_ADD, QA, EXPO, QK);     \
	QUAD(F_DIV, QB, EXPO, QA);     /* e / (1 + e) */ \
	QUAD(F_DIV, QC, QK, QA);       /* 1 / (1 + e) */ \
	QUAD(B_XOR, QK, QK, QK);       \
	QUAD(F_ABOVE, QA, QK, MARGIN); /* m < 0       */ \
	QUAD(B_OR, QD, QA, QA);        \
	QUAD(B_PICK, QA, QB, QC);      \
	QUAD(B_PICK, QD, QC, QB)

// EXPO = log1p(EXPO) = e - s(e - s^2 R(s^2)) with s = e / (2 + e). That is 2 atanh(s), written
// so that the rounding of s touches only the smaller term.
#define LOG1P \
	K(constants_two);  QUAD(F_ADD, QA, EXPO, QK); \
	QUAD(F_DIV, QA, EXPO, QA);                    /* s         */ \
	K(constants_tiny); QUAD(F_MAX, QD, QA, QK);   \
	QUAD(F_MUL, QD, QD, QD);                      /* s^2       */ \
	HORNER(constants_log, QD);                    \
	QUAD(B_OR, QC, EXPO, EXPO);                   \
	QUAD(F_MLS, QC, QB, QD);                      /* e - s^2 R */ \
	QUAD(F_MLS, EXPO, QA, QC)

// Stores the weighted derivative -y QD and adds it to SLOPE.
#define STORE_DERIVATIVE \
	VLD1.P 64(LABELS), QK_REGS; \
	QUAD(F_MUL, QD, QD, QK);    \
	QUAD2(F_NEG, QD, QD);       \
	STORE(QD_REGS, SCORES);     \
	ACCUMULATE(SLOPE, QD)

#define LOGISTIC_STEP \
	SIGMOIDS(constants_highest); \
	VLD1   (WEIGHTS), QK_REGS;   \
	QUAD(F_MUL, QD, QD, QK);     \
	QUAD(F_MUL, QA, QA, QD);     \
	STORE(QA_REGS, CURVATURE);   /* l'' = hit miss           */ \
	STORE_DERIVATIVE;            /* l' = -y miss             */ \
	LOG1P;                       \
	QUAD(B_XOR, QK, QK, QK);     \
	QUAD(F_MIN, QA, MARGIN, QK); \
	QUAD(F_SUB, EXPO, EXPO, QA); /* l = log1p(e) - min(m, 0) */ \
	VLD1.P 64(WEIGHTS), QK_REGS; \
	QUAD(F_MUL, EXPO, EXPO, QK); \
	ACCUMULATE(LOSS, EXPO)

// JOIN multiplies two products that are kept minus 1: q = (1 + q)(1 + other) - 1 = q + other (1 + q).
// It expects 1 in QK, and overwrites the register t.
#define JOIN(q, other, t) F_ADD(t, q, QK); F_MLA(q, other, t)

#define UNIT_LOGISTIC_STEP \
	MARGINS;                            \
	EXP(constants_highest);             \
	K(constants_one);                   \
	QUAD(F_ADD, QA, EXPO, QK);          \
	QUAD(F_DIV, QB, EXPO, QA);          /* e / (1 + e)                        */ \
	QUAD(F_SUB, QC, QK, QB);            /* 1 / (1 + e), which is at least 1/2 */ \
	F_MLA(EXPO, EXPO+1, QA);            /* JOIN, with 1 + e at hand           */ \
	F_MLA(EXPO+2, EXPO+3, QA+2);        \
	JOIN(EXPO, EXPO+2, QA);             \
	JOIN(EXCESS, EXPO, QA);             \
	QUAD(F_MUL, QA, QB, QC);            \
	STORE(QA_REGS, CURVATURE);          /* l'' = hit miss                     */ \
	B_XOR(QK, QK, QK);                  \
	QUAD_WITH(F_MIN, QA, MARGIN, QK);   \
	FOLD(QA);                           \
	F_SUB(LOSS, LOSS, QA);              /* linear -= min(m, 0)                */ \
	QUAD_WITH(F_BELOW, QD, MARGIN, QK); \
	QUAD(B_PICK, QD, QC, QB);           \
	STORE_DERIVATIVE                    /* l' = -y miss                       */

#define SIGMOID_SQUARED_STEP \
	SIGMOIDS(constants_highestSquared); \
	VLD1.P 64(WEIGHTS), QK_REGS;        \
	QUAD(F_MUL, QB, QD, QD);            \
	QUAD(F_MUL, QB, QB, QK);            /* l = miss^2                   */ \
	QUAD(F_ADD, QA, QA, QA);            \
	QUAD(F_SUB, QC, QA, QD);            \
	QUAD(F_MUL, QD, QB, QA);            \
	QUAD(F_MUL, QC, QC, QD);            \
	STORE(QC_REGS, CURVATURE);          /* l'' = 2 l hit (2 hit - miss) */ \
	STORE_DERIVATIVE;                   /* l' = -2 y l hit              */ \
	ACCUMULATE(LOSS, QB)

#define LEAST_SQUARES_STEP \
	VLD1   (SCORES), QA_REGS;       \
	VLD1.P 64(LABELS), QB_REGS;     \
	VLD1.P 64(WEIGHTS), QC_REGS;    \
	QUAD_WITH(F_ADD, QA, QA, BIAS); \
	QUAD(F_SUB, QA, QA, QB);        /* l' = z + bias - y */ \
	QUAD(F_MUL, QD, QA, QC);        \
	STORE(QD_REGS, SCORES);         \
	STORE(QC_REGS, CURVATURE);      /* l'' = 1           */ \
	K(constants_half);              \
	QUAD(F_MUL, QA, QA, QK);        \
	QUAD(F_MUL, QA, QA, QD);        /* l = l'^2 / 2      */ \
	ACCUMULATE(LOSS, QA);           \
	ACCUMULATE(SLOPE, QD)

// Poisson's loss is l = y log(y / e) - (y - e) with e = exp(z), and those two terms nearly cancel
// where y is near e. So let u = 2^k e be within a factor of 1.5 of y, and s = (y - u) / (y + u). Then
// log(y / u) = 2s + s^3 R(s^2), and
//
//   l = y (k ln 2 + s^3 R) + (y - u) s + (e - u).
//
// Where y is near e, k is 0 and nothing cancels.

// Sets MARGIN = z + bias, EXPO = exp of the nearest score that is in range, QD = the mean, which is
// 0 or infinite out of range, and QC = infinity where the score is too high, and else 0.
#define POISSON_MEAN \
	VLD1 (SCORES), MARGIN_REGS;                           \
	QUAD_WITH(F_ADD, MARGIN, MARGIN, BIAS);               \
	K(constants_lowest);   QUAD(F_MAX, QA, MARGIN, QK);   \
	K(constants_highest);  QUAD(F_MIN, QA, QA, QK);       \
	QUAD(B_XOR, QD, QD, QD);                              \
	EXP_IN_RANGE;                                         \
	K(constants_lowest);   QUAD(F_BELOW, QD, MARGIN, QK); \
	K(constants_highest);  QUAD(F_ABOVE, QC, MARGIN, QK); \
	K(constants_exponent); QUAD(B_AND, QC, QC, QK);       \
	QUAD(B_CLEAR, QD, EXPO, QD);                          \
	QUAD(F_ADD, QD, QD, QC)

// QB = k and QC = u, for the labels in QA. The bits of a positive number are nearly 2^52 times its
// logarithm to base 2.
#define NEAREST_POWER \
	QUAD(I_SUB, QB, QA, EXPO);                          \
	K(constants_halfPower);    QUAD(I_ADD, QB, QB, QK); \
	K(constants_wholePower);   QUAD(B_AND, QB, QB, QK); /* k 2^52, as an integer */ \
	QUAD(I_ADD, QC, EXPO, QB);                          \
	K(constants_sign);         QUAD(B_XOR, QB, QB, QK); \
	QUAD2(B_EXPONENT, QB, QB);                          /* k + 2048              */ \
	K(constants_unshifted);    QUAD(B_OR, QB, QB, QK);  \
	K(constants_powerShifter); QUAD(F_SUB, QB, QB, QK)

// The step first adds the losses that are the mean itself: those of a label of 0, and infinite ones.
// Then e stands in for a label of 0, which makes the formula's loss 0.
#define POISSON_STEP \
	POISSON_MEAN;                                       \
	VLD1.P 64(LABELS), QA_REGS;                         \
	VLD1   (WEIGHTS), QK_REGS;                          \
	QUAD(F_MUL, QB, QD, QK);                            \
	STORE(QB_REGS, CURVATURE);                          /* l'' = e                           */ \
	QUAD(F_SUB, QB, QD, QA);                            \
	QUAD(F_MUL, QB, QB, QK);                            \
	STORE(QB_REGS, SCORES);                             /* l' = e - y                        */ \
	ACCUMULATE(SLOPE, QB);                              \
	K(constants_leastCount); QUAD(F_BELOW, QB, QA, QK); /* the label counts as 0             */ \
	QUAD(B_INSERT, QC, QD, QB);                         \
	VLD1   (WEIGHTS), QK_REGS;                          \
	QUAD(F_MUL, QC, QC, QK);                            \
	ACCUMULATE(LOSS, QC);                               \
	QUAD(B_INSERT, QA, EXPO, QB);                       \
	K(constants_lowest); QUAD(F_SUB, MARGIN, QK, MARGIN); \
	QUAD(B_XOR, QK, QK, QK);                            \
	QUAD(F_MAX, MARGIN, MARGIN, QK);                    \
	QUAD(B_CLEAR, MARGIN, MARGIN, QB);                  /* how far the score is below lowest */ \
	NEAREST_POWER;                                      \
	K(constants_ln2Hi); QUAD(F_MLA, MARGIN, QB, QK);    /* that, plus k ln 2                 */ \
	QUAD(F_SUB, EXPO, EXPO, QC);                        \
	QUAD(F_SUB, QB, QA, QC);                            \
	QUAD(F_ADD, QC, QA, QC);                            \
	QUAD(F_DIV, QK, QB, QC);                            /* s                                 */ \
	QUAD(F_MLA, EXPO, QB, QK);                          /* (y - u) s + (e - u)               */ \
	QUAD(F_MUL, QD, QK, QK);                            \
	HORNER(constants_log, QD);                          \
	QUAD(F_MUL, QD, QD, QK);                            \
	QUAD(F_MLA, MARGIN, QD, QB);                        /* and plus s^3 R                    */ \
	QUAD(F_MLA, EXPO, MARGIN, QA);                      \
	VLD1.P 64(WEIGHTS), QK_REGS;                        \
	QUAD(F_MUL, EXPO, EXPO, QK);                        \
	ACCUMULATE(LOSS, EXPO)

#define HESSIAN_LINK_STEP \
	VLD1   (SCORES), QA_REGS;       \
	VLD1.P 64(CURVATURE), QB_REGS;  \
	QUAD_WITH(F_ADD, QA, QA, BIAS); \
	QUAD(F_MUL, QA, QA, QB);        \
	STORE(QA_REGS, SCORES);         \
	ACCUMULATE(SLOPE, QA)

// SCAN runs step on every quad of scores, and leaves the sums in F29 and F30.
#define SCAN(bias, step) \
	MOVD  z_base+0(FP), SCORES;   \
	MOVD  z_len+8(FP), REMAINING; \
	FMOVD bias, F28;              \
	VDUP  V28.D[0], V28.D2;       \
	B_XOR(LOSS, LOSS, LOSS);      \
	B_XOR(SLOPE, SLOPE, SLOPE);   \
	CBZ   REMAINING, done;        \
next:                             \
	step;                         \
	SUBS  $8, REMAINING;          \
	BNE   next;                   \
done:                             \
	F_PAIRS(LOSS, LOSS, LOSS);    \
	F_PAIRS(SLOPE, SLOPE, SLOPE)

#define LINK(step) \
	MOVD ·linkConstants(SB), CONSTANTS; \
	MOVD y_base+24(FP), LABELS;         \
	MOVD w_base+48(FP), WEIGHTS;        \
	MOVD curv_base+72(FP), CURVATURE;   \
	SCAN(bias+96(FP), step)

// UNIT_LOGISTIC leaves the linear part in F29, the slope in F30 and q in F31.
#define UNIT_LOGISTIC \
	MOVD ·linkConstants(SB), CONSTANTS;    \
	MOVD y_base+24(FP), LABELS;            \
	MOVD curv_base+48(FP), CURVATURE;      \
	B_XOR(EXCESS, EXCESS, EXCESS);         \
	SCAN(bias+72(FP), UNIT_LOGISTIC_STEP); \
	K(constants_one);                      \
	VDUP V31.D[1], V4.D2;                  \
	JOIN(EXCESS, EXPO, QA)

#define HESSIAN_LINK MOVD curv_base+24(FP), CURVATURE; SCAN(bias+48(FP), HESSIAN_LINK_STEP)

// ------------------------------------------------------------------------------------------------
// 9. Links of softmax
// ------------------------------------------------------------------------------------------------

// A quad holds eight rows of one class, so no operation crosses lanes, whatever the number of classes.
// These bodies use the names, the exponential and the logarithm of section 8. The exponential
// overwrites every quad but its input and the last, so the sums need a loop of their own.

#define PROBABILITIES  R3  // like SCORES, at the first class of the current rows
#define CLASS_COUNT    R7
#define AT_SCORE       R8  // walk the classes
#define AT_PROBABILITY R9
#define TO_GO          R10 // classes
#define TOTAL_LOSS     R11 // the bits of a float64

// The quads. Quad 28 has four roles, one after another.
#define OWN_GAP      MARGIN // the label's score minus the largest
#define REST         EXPO   // the sum of the exponentials, without that of the largest score, which is 1
#define OWN_CLASS    QC     // the label
#define OWN_EXP      QD     // the exponential of OWN_GAP
#define LARGEST      28     // the largest score
#define TIES         28     // the number of exponentials that are 1
#define INVERSE      28     // 1 / (1 + REST)
#define POWER        28     // k, where 2^k <= 1 + REST < 2^(k+1)
#define LARGEST_REGS [V28.D2, V29.D2, V30.D2, V31.D2]

#define CLASS_NUMBER (QK+1) // one register: the current class, as a float64; QK's first register holds 1

// EACH_CLASS runs body once for each class. body must advance AT_SCORE and AT_PROBABILITY if it uses them.
#define EACH_CLASS(label, body) \
	MOVD SCORES, AT_SCORE;              \
	MOVD PROBABILITIES, AT_PROBABILITY; \
	MOVD CLASS_COUNT, TO_GO;            \
label:                                  \
	body;                               \
	SUBS $1, TO_GO;                     \
	BNE  label

// EACH_EIGHT runs body on eight rows at a time.
#define EACH_EIGHT(rowCount, classCount, body) \
	MOVD z_base+0(FP), SCORES;          \
	MOVD p_base+24(FP), PROBABILITIES;  \
	MOVD rowCount, REMAINING;           \
	MOVD classCount, CLASS_COUNT;       \
	CBZ  REMAINING, done;               \
next:                                   \
	body;                               \
	ADD  CLASS_COUNT<<6, SCORES;        \
	ADD  CLASS_COUNT<<6, PROBABILITIES; \
	SUBS $8, REMAINING;                 \
	BNE  next;                          \
done:

#define NEXT(p, regs) VLD1 (p), regs; ADD $64, p

// QB = all ones in the rows whose label is this class. FIRST_CLASS needs 1 in QK.
#define FIRST_CLASS  B_XOR(CLASS_NUMBER, CLASS_NUMBER, CLASS_NUMBER)
#define IS_OWN_CLASS QUAD_WITH(F_EQUAL, QB, OWN_CLASS, CLASS_NUMBER); F_ADD(CLASS_NUMBER, CLASS_NUMBER, QK)

// The maximum of anything and NaN is NaN, so a NaN score reaches every class.
#define FIND_LARGEST NEXT(AT_SCORE, QA_REGS); QUAD(F_MAX, LARGEST, LARGEST, QA)

// EXPONENTIATE replaces a score by itself minus the largest, and stores the exponential of that in p.
#define EXPONENTIATE \
	VLD1 (AT_SCORE), MARGIN_REGS;         \
	QUAD(F_SUB, MARGIN, MARGIN, LARGEST); \
	STORE(MARGIN_REGS, AT_SCORE);         \
	EXP(constants_highest);               \
	STORE(EXPO_REGS, AT_PROBABILITY)

// Exponentials that equal 1 are counted in TIES and not added to REST, so that a small REST keeps its digits.
#define ADD_EXPONENTIAL \
	IS_OWN_CLASS;                    \
	NEXT(AT_SCORE, QA_REGS);         \
	QUAD(B_INSERT, OWN_GAP, QA, QB); \
	NEXT(AT_PROBABILITY, QA_REGS);   \
	QUAD(B_INSERT, OWN_EXP, QA, QB); \
	QUAD2(F_WHOLE, QB, QA);          /* 1 or 0 */ \
	QUAD(F_ADD, TIES, TIES, QB);     \
	QUAD(F_SUB, QA, QA, QB);         \
	QUAD(F_ADD, REST, REST, QA)

// NORMALISE stores one class's probabilities and derivatives. It expects the label's derivative in OWN_EXP.
#define NORMALISE \
	VLD1 (AT_PROBABILITY), QA_REGS;  \
	QUAD(F_MUL, QA, QA, INVERSE);    \
	STORE(QA_REGS, AT_PROBABILITY);  \
	IS_OWN_CLASS;                    \
	QUAD(B_INSERT, QA, OWN_EXP, QB); \
	VLD1 (WEIGHTS), QB_REGS;         \
	QUAD(F_MUL, QA, QA, QB);         \
	STORE(QA_REGS, AT_SCORE)

// REST = log(1 + REST) = k ln 2 + log1p((1 + REST) / 2^k - 1), given 1 in QK.
#define LOG_OF_SUM \
	QUAD_WITH(F_ADD, QA, REST, QK);                        \
	CONST(constants_exponent, QB_REGS);                    \
	QUAD(B_AND, QA, QA, QB);                               /* 2^k         */ \
	QUAD_WITH(F_SUB, QB, QA, QK);                          \
	QUAD(F_SUB, REST, REST, QB);                           \
	QUAD(F_DIV, REST, REST, QA);                           /* from 0 to 1 */ \
	QUAD2(B_EXPONENT, POWER, QA);                          \
	K(constants_unshifted); QUAD(B_OR, POWER, POWER, QK);  \
	K(constants_shifter);   QUAD(F_SUB, POWER, POWER, QK); /* k           */ \
	LOG1P;                                                 \
	K(constants_ln2Hi);     QUAD(F_MLA, REST, POWER, QK)

#define SOFTMAX_STEP \
	VLD1   (SCORES), LARGEST_REGS;          \
	EACH_CLASS(largest, FIND_LARGEST);      \
	EACH_CLASS(exponentials, EXPONENTIATE); \
	VLD1.P 64(LABELS), QC_REGS;             \
	CLEAR(REST); CLEAR(TIES);               \
	K(constants_one);                       \
	FIRST_CLASS;                            \
	EACH_CLASS(sums, ADD_EXPONENTIAL);      \
	QUAD_WITH(F_SUB, TIES, TIES, QK);       \
	QUAD(F_ADD, REST, REST, TIES);          \
	K(constants_one);                       \
	QUAD(F_ADD, QA, REST, QK);              /* the sum, s                   */ \
	QUAD(F_DIV, INVERSE, QK, QA);           \
	QUAD(F_SUB, OWN_EXP, OWN_EXP, QK);      \
	QUAD(F_SUB, OWN_EXP, OWN_EXP, REST);    \
	QUAD(F_MUL, OWN_EXP, OWN_EXP, INVERSE); /* -(the others' sum) / s       */ \
	FIRST_CLASS;                            \
	EACH_CLASS(probabilities, NORMALISE);   \
	LOG_OF_SUM;                             \
	QUAD(F_SUB, QA, REST, OWN_GAP);         /* l = log s - (z[y] - largest) */ \
	VLD1.P 64(WEIGHTS), QK_REGS;            \
	QUAD(F_MUL, QA, QA, QK);                \
	FMOVD  TOTAL_LOSS, F0;                  \
	ACCUMULATE(0, QA);                      \
	F_PAIRS(0, 0, 0);                       \
	FMOVD  F0, TOTAL_LOSS

#define SOFTMAX \
	MOVD ·linkConstants(SB), CONSTANTS; \
	MOVD y_base+48(FP), LABELS;         \
	MOVD w_base+72(FP), WEIGHTS;        \
	MOVD ZR, TOTAL_LOSS;                \
	EACH_EIGHT(y_len+56(FP), classes+96(FP), SOFTMAX_STEP)

#define MEAN QC // the mean of z, weighted by p

#define ADD_TO_MEAN NEXT(AT_SCORE, QA_REGS); NEXT(AT_PROBABILITY, QB_REGS); QUAD(F_MLA, MEAN, QA, QB)

// z = w p (z - mean), given w in QK.
#define HESSIAN_PRODUCT \
	VLD1 (AT_SCORE), QA_REGS;      \
	NEXT(AT_PROBABILITY, QB_REGS); \
	QUAD(F_SUB, QA, QA, MEAN);     \
	QUAD(F_MUL, QB, QB, QK);       \
	QUAD(F_MUL, QA, QA, QB);       \
	STORE(QA_REGS, AT_SCORE)

#define SOFTMAX_HESSIAN_STEP \
	CLEAR(MEAN);                   \
	VLD1.P 64(WEIGHTS), QK_REGS;   \
	EACH_CLASS(mean, ADD_TO_MEAN); \
	EACH_CLASS(product, HESSIAN_PRODUCT)

#define SOFTMAX_HESSIAN_LINK MOVD w_base+48(FP), WEIGHTS; EACH_EIGHT(w_len+56(FP), classes+72(FP), SOFTMAX_HESSIAN_STEP)

// ================================================================================================
// Part II: the kernels
// ================================================================================================

// Go requires NEON of every arm64 CPU, so there is one tier. The kernels on sparse rows are the Go twins.

// ------------------------------------------------------------------------------------------------
// 10. Plain vectors: Combine, Multiply and Inner
// ------------------------------------------------------------------------------------------------

// Each kernel takes eight elements at a time, in quads, then two at a time, and then one. There is only
// one version of each, so they are written out here, and have no body in Part I.

#define DST         R0
#define TO_DO       R1  // elements left
#define FIRST       R2  // walks a, or one source
#define SECOND      R3  // walks b
#define WEIGHT_LIST R4
#define SOURCES     R5
#define TERMS       R6  // the number of sources
#define OFFSET      R7  // into every source, in bytes
#define WEIGHT      R8  // walks weights
#define SOURCE      R9  // walks sources
#define PENDING     R10 // sources left

#define RESULT 0 // the quads
#define QUAD_A 4
#define QUAD_B 8

// Loads into QUAD_A and QUAD_B, and stores of RESULT, for eight, two and one elements. All advance p.
// A single element is loaded with zero beside it.
#define LOAD_A8(p) VLD1.P 64(p), [V4.D2, V5.D2, V6.D2, V7.D2]
#define LOAD_B8(p) VLD1.P 64(p), [V8.D2, V9.D2, V10.D2, V11.D2]
#define STORE8(p)  VST1 [V0.D2, V1.D2, V2.D2, V3.D2], (p); ADD $64, p
#define LOAD_A2(p) VLD1.P 16(p), [V4.D2]
#define LOAD_B2(p) VLD1.P 16(p), [V8.D2]
#define STORE2(p)  VST1 [V0.D2], (p); ADD $16, p
#define LOAD_A1(p) FMOVD.P 8(p), F4
#define LOAD_B1(p) FMOVD.P 8(p), F8
#define STORE1(p)  FMOVD F0, (p); ADD $8, p

// ONCE takes the place of QUAD_WITH where there is only one register of elements.
#define ONCE(op, d, n, m) op(d, n, m)

#define CLEAR_RESULT VMOVI $0, V0.B16; VMOVI $0, V1.B16; VMOVI $0, V2.B16; VMOVI $0, V3.B16

// WHILE repeats body while at least count elements are left. next and end are the labels to use.
#define WHILE(count, next, end, body) \
	SUBS $count, TO_DO; \
	BLT  end;           \
next:                   \
	body;               \
	SUBS $count, TO_DO; \
	BGE  next;          \
end:                    \
	ADD  $count, TO_DO

// RESULT = the sum of weight times source. QUAD_B's first register holds the weight.
#define COMBINE(count, load, each, store, term) \
	MOVD    WEIGHT_LIST, WEIGHT;         \
	MOVD    SOURCES, SOURCE;             \
	MOVD    TERMS, PENDING;              \
	CLEAR_RESULT;                        \
term:                                    \
	MOVD.P  24(SOURCE), FIRST;           \
	ADD     OFFSET, FIRST;               \
	VLD1R.P 8(WEIGHT), [V8.D2];          \
	load(FIRST);                         \
	each(F_MLA, RESULT, QUAD_A, QUAD_B); \
	SUBS    $1, PENDING;                 \
	BNE     term;                        \
	store(DST);                          \
	ADD     $(8*count), OFFSET

// func combineNEON(dst, weights []float64, sources [][]float64, from int)
TEXT ·combineNEON(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), DST
	MOVD dst_len+8(FP), TO_DO
	MOVD weights_base+24(FP), WEIGHT_LIST
	MOVD weights_len+32(FP), TERMS
	MOVD sources_base+48(FP), SOURCES
	MOVD from+72(FP), OFFSET
	LSL  $3, OFFSET
	WHILE(8, next8, end8, COMBINE(8, LOAD_A8, QUAD_WITH, STORE8, term8))
	WHILE(2, next2, end2, COMBINE(2, LOAD_A2, ONCE, STORE2, term2))
	WHILE(1, next1, end1, COMBINE(1, LOAD_A1, ONCE, STORE1, term1))
	RET

// RESULT = a b, or RESULT += a b, as op is F_MUL or F_MLA.
#define PRODUCT8(op) LOAD_A8(FIRST); LOAD_B8(SECOND); QUAD(op, RESULT, QUAD_A, QUAD_B)
#define PRODUCT2(op) LOAD_A2(FIRST); LOAD_B2(SECOND); op(RESULT, QUAD_A, QUAD_B)
#define PRODUCT1(op) LOAD_A1(FIRST); LOAD_B1(SECOND); op(RESULT, QUAD_A, QUAD_B)

#define MULTIPLY(product, store) product(F_MUL); store(DST)

// func multiplyNEON(dst, a, b []float64)
TEXT ·multiplyNEON(SB), NOSPLIT, $0-72
	MOVD dst_base+0(FP), DST
	MOVD dst_len+8(FP), TO_DO
	MOVD a_base+24(FP), FIRST
	MOVD b_base+48(FP), SECOND
	WHILE(8, next8, end8, MULTIPLY(PRODUCT8, STORE8))
	WHILE(2, next2, end2, MULTIPLY(PRODUCT2, STORE2))
	WHILE(1, next1, end1, MULTIPLY(PRODUCT1, STORE1))
	RET

// func innerNEON(a, b []float64) (sum float64)
TEXT ·innerNEON(SB), NOSPLIT, $0-56
	MOVD  a_base+0(FP), FIRST
	MOVD  a_len+8(FP), TO_DO
	MOVD  b_base+24(FP), SECOND
	CLEAR_RESULT
	WHILE(8, next8, end8, PRODUCT8(F_MLA))
	WHILE(2, next2, end2, PRODUCT2(F_MLA))
	WHILE(1, next1, end1, PRODUCT1(F_MLA))
	FOLD(RESULT)
	F_PAIRS(RESULT, RESULT, RESULT)
	FMOVD F0, sum+48(FP)
	RET

// ------------------------------------------------------------------------------------------------
// 11. Gram, links and tiles
// ------------------------------------------------------------------------------------------------

// func gramNEON(c, a, b []float32, rows, depth int, sign float32)
TEXT ·gramNEON(SB), NOSPLIT, $0-92
	GRAM
	RET

// func logisticNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·logisticNEON(SB), NOSPLIT, $0-120
	LINK(LOGISTIC_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func unitLogisticNEON(z, y, curv []float64, bias float64) (linear, q, slope float64)
TEXT ·unitLogisticNEON(SB), NOSPLIT, $0-104
	UNIT_LOGISTIC
	FMOVD F29, linear+80(FP)
	FMOVD F31, q+88(FP)
	FMOVD F30, slope+96(FP)
	RET

// func sigmoidSquaredNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·sigmoidSquaredNEON(SB), NOSPLIT, $0-120
	LINK(SIGMOID_SQUARED_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func leastSquaresNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·leastSquaresNEON(SB), NOSPLIT, $0-120
	LINK(LEAST_SQUARES_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func poissonNEON(z, y, w, curv []float64, bias float64) (loss, slope float64)
TEXT ·poissonNEON(SB), NOSPLIT, $0-120
	LINK(POISSON_STEP)
	FMOVD F29, loss+104(FP)
	FMOVD F30, slope+112(FP)
	RET

// func hessianLinkNEON(z, curv []float64, bias float64) (sum float64)
TEXT ·hessianLinkNEON(SB), NOSPLIT, $0-64
	HESSIAN_LINK
	FMOVD F30, sum+56(FP)
	RET

// func tileDotNEON(z, a, w []float64, stride, cols, classes int)
TEXT ·tileDotNEON(SB), NOSPLIT, $0-96
	TILE_DOT
	RET

// func tileAxpyNEON(sums, a, c []float64, stride, cols, classes, rows, cStride int)
TEXT ·tileAxpyNEON(SB), NOSPLIT, $0-112
	TILE_AXPY
	RET

// func softmaxNEON(z, p, y, w []float64, classes int) (loss float64)
TEXT ·softmaxNEON(SB), NOSPLIT, $0-112
	SOFTMAX
	MOVD TOTAL_LOSS, loss+104(FP)
	RET

// func softmaxHessianLinkNEON(z, p, w []float64, classes int)
TEXT ·softmaxHessianLinkNEON(SB), NOSPLIT, $0-80
	SOFTMAX_HESSIAN_LINK
	RET

// ------------------------------------------------------------------------------------------------
// 12. Rows of float64
// ------------------------------------------------------------------------------------------------

#define SHIFT    3
#define LOAD8(p) VLD1.P 64(p), [V20.D2, V21.D2, V22.D2, V23.D2]
#define LOAD2(p) VLD1.P 16(p), [V20.D2]
#define LOAD1(p) FMOVD (p), F20

// func dotF64NEON(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·dotF64NEON(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·axpyF64NEON(SB), NOSPLIT, $0-120
	AXPY
	RET

// func narrowDotF64NEON(z []float64, a []float64, rows, ahead []int, x []float64)
TEXT ·narrowDotF64NEON(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF64NEON(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

// func squaresF64NEON(c []float64, a []float64, rows, ahead []int, g []float64)
TEXT ·squaresF64NEON(SB), NOSPLIT, $0-120
	SQUARES
	RET

// func sparseDotF64NEON(z []float64, a *block.CSR[float64], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotF64NEON(SB), NOSPLIT, $0-105
	SPARSE_DOT
	MOVB TMP, ok+104(FP)
	RET

// func widenF64NEON(dst []float64, a []float64, rows []int, stride, cols int)
TEXT ·widenF64NEON(SB), NOSPLIT, $0-88
	WIDEN
	RET

#undef SHIFT
#undef LOAD8
#undef LOAD2
#undef LOAD1

// ------------------------------------------------------------------------------------------------
// 13. Rows of float32
// ------------------------------------------------------------------------------------------------

#define SHIFT    2
#define LOAD8(p) VLD1.P 32(p), [V24.S4, V25.S4]; F_LOWER(20, 24); F_UPPER(21, 24); F_LOWER(22, 25); F_UPPER(23, 25)
#define LOAD2(p) FMOVD.P 8(p), F24; F_LOWER(20, 24)
#define LOAD1(p) FMOVS (p), F24; F_LOWER(20, 24)

// func dotF32NEON(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·dotF32NEON(SB), NOSPLIT, $0-120
	DOT
	RET

// func axpyF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·axpyF32NEON(SB), NOSPLIT, $0-120
	AXPY
	RET

// func narrowDotF32NEON(z []float64, a []float32, rows, ahead []int, x []float64)
TEXT ·narrowDotF32NEON(SB), NOSPLIT, $0-120
	NARROW_DOT
	RET

// func narrowAxpyF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·narrowAxpyF32NEON(SB), NOSPLIT, $0-120
	NARROW_AXPY
	RET

// func squaresF32NEON(c []float64, a []float32, rows, ahead []int, g []float64)
TEXT ·squaresF32NEON(SB), NOSPLIT, $0-120
	SQUARES
	RET

// func sparseDotF32NEON(z []float64, a *block.CSR[float32], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotF32NEON(SB), NOSPLIT, $0-105
	SPARSE_DOT
	MOVB TMP, ok+104(FP)
	RET

// func widenF32NEON(dst []float64, a []float32, rows []int, stride, cols int)
TEXT ·widenF32NEON(SB), NOSPLIT, $0-88
	WIDEN
	RET

#undef SHIFT
#undef LOAD8
#undef LOAD2
#undef LOAD1

// ------------------------------------------------------------------------------------------------
// 14. Rows of bytes
// ------------------------------------------------------------------------------------------------

// A table look-up spreads two bytes over two 64-bit lanes in one step. V28-V31
// hold the indices, byte k and then zeros.
DATA spread<>+0(SB)/8, $0x7f7f7f7f7f7f7f00
DATA spread<>+8(SB)/8, $0x7f7f7f7f7f7f7f01
DATA spread<>+16(SB)/8, $0x7f7f7f7f7f7f7f02
DATA spread<>+24(SB)/8, $0x7f7f7f7f7f7f7f03
DATA spread<>+32(SB)/8, $0x7f7f7f7f7f7f7f04
DATA spread<>+40(SB)/8, $0x7f7f7f7f7f7f7f05
DATA spread<>+48(SB)/8, $0x7f7f7f7f7f7f7f06
DATA spread<>+56(SB)/8, $0x7f7f7f7f7f7f7f07
GLOBL spread<>(SB), RODATA|NOPTR, $64

#define BYTE_CONSTANTS MOVD $spread<>(SB), TMP; VLD1 (TMP), [V28.B16, V29.B16, V30.B16, V31.B16]
#define SPREAD(k)      B_TABLE(20+k, 24, 28+k); F_OF_UINT(20+k, 20+k)

#define SHIFT    0
#define LOAD8(p) FMOVD.P 8(p), F24; SPREAD(0); SPREAD(1); SPREAD(2); SPREAD(3)
#define LOAD2(p) MOVHU.P 2(p), TMP; FMOVD TMP, F24; SPREAD(0)
#define LOAD1(p) MOVBU (p), TMP; FMOVD TMP, F24; SPREAD(0)

// func dotU8NEON(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·dotU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	DOT
	RET

// func axpyU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·axpyU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	AXPY
	RET

// func narrowDotU8NEON(z []float64, a []uint8, rows, ahead []int, x []float64)
TEXT ·narrowDotU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	NARROW_DOT
	RET

// func narrowAxpyU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·narrowAxpyU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	NARROW_AXPY
	RET

// func squaresU8NEON(c []float64, a []uint8, rows, ahead []int, g []float64)
TEXT ·squaresU8NEON(SB), NOSPLIT, $0-120
	BYTE_CONSTANTS
	SQUARES
	RET

// func sparseDotU8NEON(z []float64, a *block.CSR[uint8], rows, ahead []int, x []float64) (ok bool)
TEXT ·sparseDotU8NEON(SB), NOSPLIT, $0-105
	BYTE_CONSTANTS
	SPARSE_DOT
	MOVB TMP, ok+104(FP)
	RET

// func sparseAxpyU8NEON(c []float64, a *block.CSR[uint8], rows, ahead []int, g []float64) (ok bool)
TEXT ·sparseAxpyU8NEON(SB), NOSPLIT, $0-105
	BYTE_CONSTANTS
	SPARSE_AXPY
	MOVB TMP, ok+104(FP)
	RET

// func widenU8NEON(dst []float64, a []uint8, rows []int, stride, cols int)
TEXT ·widenU8NEON(SB), NOSPLIT, $0-88
	BYTE_CONSTANTS
	WIDEN
	RET

// ------------------------------------------------------------------------------------------------
// 15. Codes of two and of four bytes
// ------------------------------------------------------------------------------------------------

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
