// The AVX2 links of two classes in two stages. They use the names of link_amd64.h.
//
// A whole link is one chain of some 150 cycles, too long for a CPU to overlap with the next.
// So they go over the scores twice, eight at a time: for the exponentials, which they keep
// in the curvature's place, and then for the sigmoids.

#define TWO(op, c, x0, x1, p0, p1) VMOVUPD CONST(c), Y12; op Y12, x0, p0; op Y12, x1, p1

// t = -|m| and keep = all ones, or both 0 where the margin m is saturated. m replaces the score.
// cap also drops margins above Y10, for a loss whose limit is lower there.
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

#define TERM(c) TWO(VFMADD213PD, c, Y0, Y1, Y4, Y5)

#define EXPONENTIALS(cap) \
	MARGIN_AT(0, Y0, Y2, cap); MARGIN_AT(32, Y1, Y3, cap); \
	REDUCE(Y0, Y2);        REDUCE(Y1, Y3);        \
	VMOVUPD CONST(constants_exp+576), Y4;         \
	VMOVAPD Y4, Y5;                               \
	TERM(constants_exp+512); TERM(constants_exp+448); TERM(constants_exp+384); \
	TERM(constants_exp+320); TERM(constants_exp+256); TERM(constants_exp+192); \
	TERM(constants_exp+128); TERM(constants_exp+64);  TERM(constants_exp);     \
	TERM(constants_one);                          \
	VFMADD213PD Y12, Y0, Y4; VFMADD213PD Y12, Y1, Y5; \
	VMULPD  Y2, Y4, Y4;    VMULPD Y3, Y5, Y5;     \
	VMOVUPD Y4, (CURVATURE)(ROW*8);               \
	VMOVUPD Y5, 32(CURVATURE)(ROW*8)

// Y12 holds 1 and Y11 holds 0. Y14 gathers max(-m, 0).
#define SIGMOIDS_AT(at, q) \
	VMOVUPD     at(CURVATURE)(ROW*8), E;     \
	VMOVUPD     at(SCORES)(ROW*8), MARGIN;   \
	VADDPD      Y12, E, Y6;                  \
	VDIVPD      Y6, E, Y7;                   /* e / (1 + e)     */ \
	VFMADD213PD E, Y6, q;                    /* q (1 + e) + e   */ \
	VSUBPD      Y7, Y12, Y6;                 /* 1 / (1 + e), which is at least 1/2 */ \
	VBLENDVPD   MARGIN, Y6, Y7, MISS;        \
	VMULPD      Y6, Y7, Y7;                  \
	VMOVUPD     Y7, at(CURVATURE)(ROW*8);    /* l'' = hit miss  */ \
	VFNMADD132PD at(LABELS)(ROW*8), Y11, MISS; \
	VMOVUPD     MISS, at(SCORES)(ROW*8);     /* l' = -y miss    */ \
	VADDPD      MISS, SLOPE, SLOPE;          \
	VMINPD      Y11, MARGIN, MARGIN;         \
	VSUBPD      MARGIN, Y14, Y14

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
	MOVQ         z_base+0(FP), SCORES;                \
	MOVQ         z_len+8(FP), COUNT;                  \
	VBROADCASTSD scoreBias, BIAS;                     \
	VMOVUPD      CONST(constants_sign), Y14;          \
	VMOVUPD      CONST(constants_lowest), Y13;        \
	VMOVUPD      CONST(constants_shifter), Y11;       \
	VMOVUPD      CONST(constants_highestSquared), Y10; \
	EIGHTS(exponential, exponentials, EXPONENTIALS(cap))

#define EXP_LEFT(highest) VMOVUPD (SCORES)(ROW*8), MARGIN; VMOVUPD (CURVATURE)(ROW*8), E

#define BOTH_SIGMOIDS SIGMOIDS_AT(0, Y8); SIGMOIDS_AT(32, Y9)

// q = (1 + q)(1 + other) - 1
#define JOIN(other, q, one) VADDPD one, other, X7; VFMADD213PD other, X7, q

// UNIT_LOGISTIC leaves the linear part in X14, q in X8 and the slope in X13.
#define UNIT_LOGISTIC \
	MOVQ         ·linkConstants(SB), CONSTANTS;  \
	MOVQ         y_base+24(FP), LABELS;          \
	MOVQ         curv_base+48(FP), CURVATURE;    \
	FIRST_STAGE(bias+72(FP), NO_CAP);            \
	VMOVUPD      CONST(constants_one), Y12;      \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X11, X11, X11; VXORPD X13, X13, X13; VXORPD X14, X14, X14; \
	EIGHTS(sigmoid, sigmoids, BOTH_SIGMOIDS);    \
	VADDPD       Y12, Y9, Y7;                    \
	VFMADD213PD  Y9, Y7, Y8;                     \
	VEXTRACTF128 $1, Y8, X9;                     \
	JOIN(X9, X8, X12);                           \
	VUNPCKHPD    X8, X8, X9;                     \
	JOIN(X9, X8, X12);                           \
	TOTAL(LOSS, Y14, X14);                       \
	TOTAL(SLOPE, Y13, X13);                      \
	VZEROUPPER
