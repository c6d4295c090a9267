// The bodies of Widen, Tiles.Dot and Tiles.Axpy of package block, for any vector width. Twelve
// sums are in flight, in V0-V11, and each step loads seven vectors for their twelve products.

// Widen uses the loop nest of rows_amd64.h. Its AHEAD registers point at the copies.

#define AIM_COPIES \
	MOVQ stride+72(FP), TMP;        \
	MOVQ VECTOR, AHEAD0;            \
	LEAQ (AHEAD0)(TMP*8), AHEAD1;   \
	LEAQ (AHEAD1)(TMP*8), AHEAD2;   \
	LEAQ (AHEAD2)(TMP*8), AHEAD3;   \
	LEAQ (AHEAD3)(TMP*8), VECTOR

#define EACH_COPY(op)         op(ROW0, AHEAD0); op(ROW1, AHEAD1); op(ROW2, AHEAD2); op(ROW3, AHEAD3)
#define COPY_VECTOR(from, to) LOAD(AT(from)); VMOVUPD V12, (to)(COL*8)
#define COPY_PAIR(from, to)   COPY_VECTOR(from, to); LOAD(AFTER(from)); VMOVUPD V12, (LANES*8)(to)(COL*8)
#define COPY_ONE(from, to)    LOAD_ONE(AT(from)); VMOVSD X12, (to)(COL*8)

// LOAD_ONE may use the register of the last copy.
#define COPY_TAIL(again) \
	VMOVQ  AHEAD3, X0;                                                \
	COPY_ONE(ROW0, AHEAD0); COPY_ONE(ROW1, AHEAD1); COPY_ONE(ROW2, AHEAD2); \
	LOAD_ONE(AT(ROW3));                                               \
	VMOVQ  X0, AHEAD3;                                                \
	VMOVSD X12, (AHEAD3)(COL*8);                                      \
	INCQ   COL;                                                       \
	DECQ   TMP;                                                       \
	JNZ    again

#define WIDEN \
	MOVQ a_base+24(FP), BASE;     \
	MOVQ dst_base+0(FP), VECTOR;  \
	MOVQ cols+80(FP), PAIRS;      \
	ANDQ $(-2*LANES), PAIRS;      \
	XORQ FIRST, FIRST;            \
	CMPQ rows_len+56(FP), $0;     \
	JEQ  done;                    \
	GROUPS(group, pairs, odd, last, finish, AIM_COPIES, NOTHING, NOTHING, cols+80(FP), NOTHING, EACH_COPY(COPY_PAIR), EACH_COPY(COPY_VECTOR), COPY_TAIL, NOTHING); \
done:                             \
	VZEROUPPER

#define TILE_OUT     DI  // walks z or g
#define TILE_ROWS    SI  // a, at the current columns
#define TILE_CLASS   DX  // walks w or c
#define TILE_STRIDE  R8  // in bytes
#define TILE_STRIDE3 R9
#define WALK_A       R10
#define WALK_B       R11
#define TILES_LEFT   CX  // classes
#define STEPS_LEFT   AX
#define COLS_LEFT    R12
#define C_STRIDE     R13

#define TILE_BEGIN \
	DOT_BEGIN; \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X10, X10, X10; VXORPD X11, X11, X11

// The vector at m meets the three classes' in V13-V15.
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

// The four scores at that offset gain the sums of s0-s3. y0 and y2 are the lower halves of s0 and s2.
#define ADD_SUMS(at, s0, s1, s2, s3, y0, y2) \
	VUNPCKLPD  s1, s0, V12; VUNPCKHPD s1, s0, s0; VADDPD V12, s0, s0; \
	VUNPCKLPD  s3, s2, V13; VUNPCKHPD s3, s2, s2; VADDPD V13, s2, s2; \
	SUM4(s0, y0, Y12);             \
	SUM4(s2, y2, Y13);             \
	VPERM2F128 $0x21, y2, y0, Y12; \
	VBLENDPD   $0xc, y2, y0, y0;   \
	VADDPD     at(TILE_OUT), Y12, Y12; \
	VADDPD     Y12, y0, y0;        \
	VMOVUPD    y0, at(TILE_OUT)

#define TILE_STRIDES \
	MOVQ stride+72(FP), TILE_STRIDE; \
	SHLQ $3, TILE_STRIDE;            \
	LEAQ (TILE_STRIDE)(TILE_STRIDE*2), TILE_STRIDE3

#define TILE_DOT \
	MOVQ    z_base+0(FP), TILE_OUT;          \
	MOVQ    w_base+48(FP), TILE_CLASS;       \
	MOVQ    classes+88(FP), TILES_LEFT;      \
	TILE_STRIDES;                            \
tile:                                        \
	TILE_BEGIN;                              \
	MOVQ    a_base+24(FP), WALK_A;           \
	MOVQ    TILE_CLASS, WALK_B;              \
	MOVQ    cols+80(FP), STEPS_LEFT;         \
	PCALIGN $32;                             \
step:                                        \
	TILE_DOT_STEP(0);                        \
	TILE_DOT_STEP((LANES*8));                \
	ADDQ    $(LANES*16), WALK_A;             \
	ADDQ    $(LANES*16), WALK_B;             \
	SUBQ    $(2*LANES), STEPS_LEFT;          \
	JNZ     step;                            \
	ADD_SUMS(0, V0, V1, V2, V3, Y0, Y2);     \
	ADD_SUMS(64, V4, V5, V6, V7, Y4, Y6);    \
	ADD_SUMS(128, V8, V9, V10, V11, Y8, Y10); \
	ADDQ    $192, TILE_OUT;                  \
	ADDQ    TILE_STRIDE3, TILE_CLASS;        \
	SUBQ    $3, TILES_LEFT;                  \
	JNZ     tile;                            \
	VZEROUPPER

// Four vectors of row r meet its factors for the three classes.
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

// The sums of the next columns are fetched meanwhile.
#define ADD_CLASS(s0, s1, s2, s3) \
	ADD_VECTOR(0, s0); ADD_VECTOR((LANES*8), s1); ADD_VECTOR((LANES*16), s2); ADD_VECTOR((LANES*24), s3); \
	PREFETCHT0 (LANES*32)(TILE_OUT); PREFETCHT0 (LANES*48)(TILE_OUT); \
	ADDQ TILE_STRIDE, TILE_OUT

#define TILE_AXPY \
	MOVQ    sums_base+0(FP), BX;           \
	MOVQ    a_base+24(FP), TILE_ROWS;   \
	MOVQ    cols+80(FP), COLS_LEFT;     \
	MOVQ    cStride+104(FP), C_STRIDE;  \
	TILE_STRIDES;                       \
strip:                                  \
	MOVQ    BX, TILE_OUT;               \
	MOVQ    c_base+48(FP), TILE_CLASS;  \
	MOVQ    classes+88(FP), TILES_LEFT; \
tile:                                   \
	TILE_BEGIN;                         \
	MOVQ    TILE_ROWS, WALK_A;          \
	MOVQ    TILE_CLASS, WALK_B;         \
	MOVQ    rows+96(FP), STEPS_LEFT;    \
	PCALIGN $32;                        \
step:                                   \
	TILE_AXPY_STEP(0); TILE_AXPY_STEP(1); TILE_AXPY_STEP(2); TILE_AXPY_STEP(3); \
	TILE_AXPY_STEP(4); TILE_AXPY_STEP(5); TILE_AXPY_STEP(6); TILE_AXPY_STEP(7); \
	LEAQ    (WALK_B)(C_STRIDE*8), WALK_B; \
	SUBQ    $8, STEPS_LEFT;             \
	JNZ     step;                       \
	ADD_CLASS(V0, V1, V2, V3);          \
	ADD_CLASS(V4, V5, V6, V7);          \
	ADD_CLASS(V8, V9, V10, V11);        \
	ADDQ    $192, TILE_CLASS;           \
	SUBQ    $3, TILES_LEFT;             \
	JNZ     tile;                       \
	ADDQ    $(LANES*32), BX;            \
	ADDQ    $(LANES*32), TILE_ROWS;     \
	SUBQ    $(4*LANES), COLS_LEFT;      \
	JNZ     strip;                      \
	VZEROUPPER
