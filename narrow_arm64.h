// The bodies of NarrowDot and NarrowAxpy of package block, for any storage type. They use
// the names and the loads of rows_arm64.h. x or g stays in V0-V15 for the whole call.
//
// Each bit of the width stands for a run of columns with registers of its own, so one loop
// serves every width, and its branches go the same way for every group.

#define RUNS R7 // the width; for 32, the bits of 16 and 8 are set too

#define PER_GROUP      16 // quad: the sums or the coefficients of the four rows
#define PER_GROUP_REGS [V16.D2, V17.D2, V18.D2, V19.D2]

#define RUN0_REGS  [V0.D2, V1.D2, V2.D2, V3.D2]
#define RUN4_REGS  [V4.D2, V5.D2, V6.D2, V7.D2]
#define RUN8_REGS  [V8.D2, V9.D2, V10.D2, V11.D2]
#define RUN12_REGS [V12.D2, V13.D2, V14.D2, V15.D2]

// EACH_RUN goes along the width. It gives eight, two and one the registers of that many
// columns, by number and by name. The other arguments are labels.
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

// NARROW reads the vector, and for each group runs begin, the runs and end. It prefetches
// the line at that offset in a row, unless rows are too short to cross into it often, and
// the next line but one if they are longer than two lines.
#define NARROW(perRow, vector, cols, line, begin, eight, two, one, end) \
	MOVD perRow, PER_ROW;                         \
	MOVD a_base+24(FP), BASE;                     \
	MOVD rows_base+48(FP), LIST;                  \
	MOVD rows_len+56(FP), COUNT;                  \
	MOVD ahead_base+72(FP), LATER;                \
	MOVD ahead_len+80(FP), TMP;                   \
	MOVD vector, START;                           \
	MOVD cols, COLS;                              \
	CMP  $0, TMP;                                 \
	CSEL EQ, ZR, LATER, LATER;                    \
	CMP  $((line/2)>>SHIFT), COLS;                \
	CSEL LE, ZR, LATER, LATER;                    \
	ORR  $(16+8), COLS, RUNS;                     \
	CMP  $32, COLS;                               \
	CSEL EQ, RUNS, COLS, RUNS;                    \
	MOVD START, TMP;                              \
	EACH_RUN(READ8, READ2, READ1, read8, read4, read2, read1, read); \
	CBZ  COUNT, done;                             \
group:                                            \
	POINT(LIST, ROW0, ROW1, ROW2, ROW3);          \
	CBZ  LATER, fetched;                          \
	POINT(LATER, AHEAD0, AHEAD1, AHEAD2, AHEAD3); \
	FETCH_LINE(line);                             \
	CMP  $(128>>SHIFT), COLS;                     \
	BLE  fetched;                                 \
	FETCH_LINE(line+128);                         \
fetched:                                          \
	begin;                                        \
	EACH_RUN(eight, two, one, run8, run4, run2, run1, finish); \
	end;                                          \
	SUBS $4, COUNT;                               \
	BNE  group;                                   \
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

// Unlike an exclusive or, a move does not wait for the group before.
#define CLEAR_SCORES VMOVI $0, V16.B16; VMOVI $0, V17.B16; VMOVI $0, V18.B16; VMOVI $0, V19.B16

#define STORE_SCORES \
	F_PAIRS(PER_GROUP, PER_GROUP, PER_GROUP+1);     \
	F_PAIRS(PER_GROUP+1, PER_GROUP+2, PER_GROUP+3); \
	VST1.P [V16.D2, V17.D2], 32(PER_ROW)

#define NARROW_DOT \
	NARROW(z_base+0(FP), x_base+96(FP), x_len+104(FP), 0, CLEAR_SCORES, SCORE8, SCORE2, SCORE1, STORE_SCORES)

// Axpy: g += c row

#define GATHER(c, g)      F_MLA(g, DATA_QUAD, c)
#define GATHER_QUAD(c, g) QUAD_WITH(F_MLA, g, DATA_QUAD, c)

#define GATHER8(g, regs) EACH_ROW(LOAD8, GATHER_QUAD, g)
#define GATHER2(g, reg)  EACH_ROW(LOAD2, GATHER, g)
#define GATHER1(g, reg)  EACH_ROW(LOAD1, GATHER, g)

#define COEFFICIENTS VLD4R.P 32(PER_ROW), PER_GROUP_REGS

#define NARROW_AXPY \
	NARROW(c_base+0(FP), g_base+96(FP), g_len+104(FP), 64, COEFFICIENTS, GATHER8, GATHER2, GATHER1, NOP); \
	EACH_RUN(WRITE8, WRITE2, WRITE1, write8, write4, write2, write1, written)
