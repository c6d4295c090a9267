// The bodies of Single.Dot and Single.Axpy of package block: float32
// arithmetic, on twice as many elements per instruction. They use the loop nest and the
// registers of rows_amd64.h, with LANES counting floats; no column is left over.
// kernels_amd64.s supplies SINGLE_MULADD(m, v, s), for s += v * (the elements at m).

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
