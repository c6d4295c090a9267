// The bodies of Widen, Tiles.Dot and Tiles.Axpy of package block. A tile is twelve sums, too few
// for four pipes of latency four, so each is kept in two parts: quads 0, 4 and 8 hold the even
// parts of the three classes, and quads 12, 16 and 20 the odd ones. Tiles.Columns is 8.

// Widen uses the names, the loads and the column loops of rows_arm64.h.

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

// The next class's four scores gain the sums of quad q.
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
	MOVD z_base+0(FP), TILE_OUT;                     \
	MOVD a_base+24(FP), TILE_ROWS;                   \
	MOVD w_base+48(FP), TILE_CLASS;                  \
	MOVD classes+88(FP), CLASSES_LEFT;               \
	TILE_SHAPE;                                      \
tile:                                                \
	CLEAR(0); CLEAR(4); CLEAR(8); CLEAR_ODD;         \
	FOUR_APART(TILE_ROWS, ROW0, ROW1, ROW2, ROW3);   \
	THREE_APART(TILE_CLASS, CLASS0, CLASS1, CLASS2); \
	ADD  TILE_STRIDE, CLASS2, TILE_CLASS;            \
	MOVD COLS, LEFT;                                 \
step:                                                \
	TILE_DOT_STEP(0);                                \
	TILE_DOT_STEP(32);                               \
	ADD  $64, CLASS0; ADD $64, CLASS1; ADD $64, CLASS2;          \
	ADD  $64, ROW0; ADD $64, ROW1; ADD $64, ROW2; ADD $64, ROW3; \
	SUBS $8, LEFT;                                   \
	BNE  step;                                       \
	ADD_SUMS(0); ADD_SUMS(4); ADD_SUMS(8);           \
	SUBS $3, CLASSES_LEFT;                           \
	BNE  tile

// Axpy: a quad is eight columns, and the parts are alternate rows. The even parts start from g.
// Quad 24 holds a row, and V28-V30 two rows' factors for the three classes.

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
	MOVD sums_base+0(FP), TILE_OUT;              \
	MOVD a_base+24(FP), TILE_ROWS;               \
	MOVD cStride+104(FP), C_STRIDE;              \
	LSL  $3, C_STRIDE;                           \
	TILE_SHAPE;                                  \
strip:                                           \
	MOVD TILE_OUT, TMP;                          \
	MOVD c_base+48(FP), TILE_CLASS;              \
	MOVD classes+88(FP), CLASSES_LEFT;           \
tile:                                            \
	THREE_APART(TMP, CLASS0, CLASS1, CLASS2);    \
	ADD  TILE_STRIDE, CLASS2, TMP;               \
	VLD1 (CLASS0), RUN0_REGS;                    \
	VLD1 (CLASS1), RUN4_REGS;                    \
	VLD1 (CLASS2), RUN8_REGS;                    \
	CLEAR_ODD;                                   \
	MOVD TILE_ROWS, ROW0;                        \
	MOVD TILE_CLASS, FACTORS;                    \
	MOVD rows+96(FP), LEFT;                      \
step:                                            \
	TILE_AXPY_STEP(0); TILE_AXPY_STEP(2);        \
	TILE_AXPY_STEP(4); TILE_AXPY_STEP(6);        \
	ADD  C_STRIDE, FACTORS;                      \
	SUBS $8, LEFT;                               \
	BNE  step;                                   \
	ADD_ODD(0); VST1 RUN0_REGS, (CLASS0);        \
	ADD_ODD(4); VST1 RUN4_REGS, (CLASS1);        \
	ADD_ODD(8); VST1 RUN8_REGS, (CLASS2);        \
	ADD  $192, TILE_CLASS;                       \
	SUBS $3, CLASSES_LEFT;                       \
	BNE  tile;                                   \
	ADD  $64, TILE_OUT;                          \
	ADD  $64, TILE_ROWS;                         \
	SUBS $8, COLS;                               \
	BNE  strip
