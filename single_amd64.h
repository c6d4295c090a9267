// The bodies of Single.Dot and Single.Axpy of package block: float32
// arithmetic, on twice as many elements per instruction. They use the loop nest and the
// registers of rows_amd64.h, with LANES counting floats; no column is left over.
// A tier's .s file supplies SINGLE_MULADD(m, v, s), for s += v * (the elements at m).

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
	MOVQ         c, TMP;             \
	VCVTPD2PSY   (TMP)(FIRST*8), X4; \
	VBROADCASTSS X4, v0;             \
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

// Single.TileDot and Single.TileAxpy have the registers of tiles_amd64.h, but read the rows where
// they are stored. A tier's .s file supplies SINGLE_LOAD(m), for V12 = the elements at m.

#define SINGLE_PRODUCTS(m, s0, s1, s2) \
	SINGLE_LOAD(m); VFMADD231PS V12, V13, s0; VFMADD231PS V12, V14, s1; VFMADD231PS V12, V15, s2

#define CLASS0 SI
#define CLASS1 R12
#define CLASS2 R13

#define SINGLE_ADD_SUMS(at, s0, s1, s2, s3, y0, x0) \
	TRANSPOSE_ADD(s0, s1, s2, s3); \
	FOLD_LANES(s0, y0, x0);        \
	VCVTPS2PD x0, y0;              \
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
	MOVQ    sums_base+0(FP), BX;            \
	MOVQ    a_base+24(FP), TILE_ROWS;       \
	MOVQ    rows_base+48(FP), ROW_LIST;     \
	MOVQ    rows_len+56(FP), ROW_END;       \
	MOVQ    stride+96(FP), TILE_STRIDE;     \
	MOVQ    cols+104(FP), COLS_LEFT;        \
strip:                                      \
	MOVQ    BX, TILE_OUT;                   \
	MOVQ    c_base+72(FP), WALK_B;          \
	MOVQ    classes+112(FP), TILES_LEFT;    \
tile:                                       \
	TILE_BEGIN;                             \
	XORQ    AX, AX;                         \
	PCALIGN $32;                            \
step:                                       \
	MOVQ    (ROW_LIST)(AX*8), WALK_A;       \
	VBROADCASTSS (WALK_B), V13;             \
	VBROADCASTSS 4(WALK_B), V14;            \
	VBROADCASTSS 8(WALK_B), V15;            \
	SINGLE_PRODUCTS(IN_STRIP(0), V0, V4, V8);  \
	SINGLE_PRODUCTS(IN_STRIP(1), V1, V5, V9);  \
	SINGLE_PRODUCTS(IN_STRIP(2), V2, V6, V10); \
	SINGLE_PRODUCTS(IN_STRIP(3), V3, V7, V11); \
	ADDQ    $12, WALK_B;                    \
	INCQ    AX;                             \
	CMPQ    AX, ROW_END;                    \
	JLT     step;                           \
	SINGLE_ADD_CLASS(V0, V1, V2, V3);       \
	SINGLE_ADD_CLASS(V4, V5, V6, V7);       \
	SINGLE_ADD_CLASS(V8, V9, V10, V11);     \
	SUBQ    $3, TILES_LEFT;                 \
	JNZ     tile;                           \
	ADDQ    $(LANES*16), BX;                \
	ADDQ    $(LANES*4*SIZE), TILE_ROWS;     \
	SUBQ    $(4*LANES), COLS_LEFT;          \
	JNZ     strip;                          \
	VZEROUPPER
