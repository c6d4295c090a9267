// The bodies of the row kernels, Dot, Axpy and Squares of package block, for any
// storage type. Four rows are in flight and eight columns of each per iteration, which
// gives Dot sixteen independent sums: four pipes of latency four.
//
// kernels_arm64.s supplies SHIFT, the log of the element size, and loads that
// advance p and leave float64 values in DATA_QUAD, using V24 and V25:
//
//   LOAD8(p)  eight elements
//   LOAD2(p)  two, in the first register
//   LOAD1(p)  one, with zero beside it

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

#define PART       16 // quad: a piece of x or g
#define PART_REGS  [V16.D2, V17.D2, V18.D2, V19.D2]
#define DATA_QUAD  20 // quad: a piece of a row
#define DATA_REGS  [V20.D2, V21.D2, V22.D2, V23.D2]

// POINT sets four registers to the next four rows of a list.
#define POINT(list, p0, p1, p2, p3) \
	LDP.P 16(list), (p0, p1);  \
	LDP.P 16(list), (p2, p3);  \
	ADD   p0<<SHIFT, BASE, p0; \
	ADD   p1<<SHIFT, BASE, p1; \
	ADD   p2<<SHIFT, BASE, p2; \
	ADD   p3<<SHIFT, BASE, p3

// A post-indexed store would make p wait for the data on some cores.
#define STORE(regs, p) VST1 regs, (p); ADD $64, p

#define FETCH(p) PRFM (p), PLDL1KEEP; ADD $(8<<SHIFT), p

#define FETCH_AHEAD \
	CBZ LATER, fetched; \
	FETCH(AHEAD0); FETCH(AHEAD1); FETCH(AHEAD2); FETCH(AHEAD3); \
fetched:

// COLUMNS runs eight, two and one on that many columns at a time, and fetch before each eight.
#define COLUMNS(fetch, eight, two, one) \
	LSR  $3, COLS, LEFT; \
	CBZ  LEFT, rest;     \
eights:                  \
	fetch;               \
	eight;               \
	SUBS $1, LEFT;       \
	BNE  eights;         \
rest:                    \
	ANDS $6, COLS, LEFT; \
	BEQ  odd;            \
twos:                    \
	two;                 \
	SUBS $2, LEFT;       \
	BNE  twos;           \
odd:                     \
	TBZ  $0, COLS, finish; \
	one;                 \
finish:

// ROWS is the loop nest of both kernels. For each group it runs begin, COLUMNS and end.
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
	CBZ  LATER, aimed;                            \
	POINT(LATER, AHEAD0, AHEAD1, AHEAD2, AHEAD3); \
aimed:                                            \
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

// The variants apply prepare to the data: nothing for Axpy, squaring for Squares.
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
