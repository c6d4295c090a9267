// The bodies of the link kernels of package block, for any vector width.
// A tier's .s file supplies V0-V15, LANES, SUM4 and
//
//   COMPARE(op, b, a, mask)   mask = all ones where a op b
//   GET_EXP(highest)          EXP_HERE, or what an earlier stage has left
//   PICK(sign, neg, pos, out) out = neg where sign's top bit is set, else pos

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
#define HIT    V2  // sigmoid(m)
#define MISS   V3  // sigmoid(-m)
#define LABEL  V4
#define WEIGHT V5  // V6-V9 are scratch

#define CONST(name) (name)(CONSTANTS)
#define NOT_LESS    $0x15 // both hold for NaN, which therefore flows through
#define NOT_GREATER $0x1a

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

// E = exp(-|MARGIN|), or 0 where the margin is outside [lowest, highest].
#define EXP(highest) \
	COMPARE(NOT_LESS, CONST(constants_lowest), MARGIN, V6); \
	COMPARE(NOT_GREATER, CONST(highest), MARGIN, V7);       \
	VANDPD       V7, V6, V6;                      /* keep                       */ \
	VORPD        CONST(constants_sign), MARGIN, V7; \
	VANDPD       V6, V7, V7;                      /* t = -|m|, or 0             */ \
	VMOVUPD      CONST(constants_shifter), V8;    \
	VFMADD231PD  CONST(constants_log2e), V7, V8;  \
	VSUBPD       CONST(constants_shifter), V8, V9; /* k = round(t / ln 2)       */ \
	VPSLLQ       $52, V8, V8;                     \
	VANDPD       V6, V8, V8;                      /* 2^k, or 0                  */ \
	VFNMADD231PD CONST(constants_ln2Hi), V9, V7;  \
	VFNMADD231PD CONST(constants_ln2Lo), V9, V7;  /* r = t - k ln 2             */ \
	HORNER(constants_exp, V7, E);                 \
	VFMADD213PD  CONST(constants_one), V7, E;     \
	VFMADD213PD  CONST(constants_one), V7, E;     /* exp(r) = 1 + r(1 + r P(r)) */ \
	VMULPD       V8, E, E

// Sets MARGIN and E for the next scores, in a link of one stage.
#define EXP_HERE(highest) \
	VADDPD  (SCORES)(ROW*8), BIAS, MARGIN; \
	VMULPD  LABEL, MARGIN, MARGIN;         \
	EXP(highest)

// Sets LABEL, WEIGHT, MARGIN, E, HIT and MISS for the next scores.
#define SIGMOIDS(highest) \
	VMOVUPD (LABELS)(ROW*8), LABEL;        \
	VMOVUPD (WEIGHTS)(ROW*8), WEIGHT;      \
	GET_EXP(highest);                      \
	VMOVUPD CONST(constants_one), V6;      \
	VADDPD  V6, E, V7;                     \
	VDIVPD  V7, E, V8;                     /* e / (1 + e) */ \
	VDIVPD  V7, V6, V6;                    /* 1 / (1 + e) */ \
	PICK(MARGIN, V6, V8, MISS);            \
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

// Stores the weighted derivative -LABEL * fall and adds it to SLOPE.
#define DESCEND(fall) \
	VXORPD  CONST(constants_sign), LABEL, V9; \
	VMULPD  fall, V9, V9;                     \
	VMOVUPD V9, (SCORES)(ROW*8);              \
	VADDPD  V9, SLOPE, SLOPE

#define LOGISTIC_STEP \
	SIGMOIDS(constants_highest);           \
	VMULPD      WEIGHT, MISS, MISS;        \
	DESCEND(MISS);                         /* l' = -y miss              */ \
	VMULPD      MISS, HIT, HIT;            \
	VMOVUPD     HIT, (CURVATURE)(ROW*8);   /* l'' = hit miss            */ \
	LOG1P;                                 \
	VXORPD      X7, X7, X7;                \
	VMINPD      V7, MARGIN, V7;            \
	VSUBPD      V7, V6, V6;                /* l = log1p(e) - min(m, 0)  */ \
	VFMADD231PD WEIGHT, V6, LOSS

#define SIGMOID_SQUARED_STEP \
	SIGMOIDS(constants_highestSquared); \
	VMULPD  MISS, MISS, V6;             \
	VMULPD  WEIGHT, V6, V6;             /* l = miss^2                    */ \
	VADDPD  V6, LOSS, LOSS;             \
	VADDPD  HIT, HIT, HIT;              \
	VMULPD  HIT, V6, V6;                \
	DESCEND(V6);                        /* l' = -2 y l hit               */ \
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

#define BEND_STEP \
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

// LINK leaves the loss in X14 and the slope in X13.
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

// BEND leaves the sum in X13.
#define BEND \
	MOVQ curv_base+24(FP), CURVATURE; \
	SCAN(bias+48(FP), BEND_STEP);     \
	TOTAL(SLOPE, Y13, X13);           \
	VZEROUPPER
