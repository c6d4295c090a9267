// The bodies of the link kernels of package block. Each step works on a quad of
// eight scores, so that four independent chains hide the latency.

#define SCORES    R0
#define LABELS    R1
#define WEIGHTS   R2
#define CURVATURE R3
#define CONSTANTS R4
#define REMAINING R5
#define ADDRESS   R6

// The quads, by number and as lists for loads and stores.
#define MARGIN 0  // m = y(z + bias)
#define EXPO   4  // e = exp(-|m|)
#define QA     8  // after SIGMOIDS, hit = sigmoid(m)
#define QB     12
#define QC     16
#define QD     20 // after SIGMOIDS, miss = sigmoid(-m)
#define QK     24 // a constant, the labels or the weights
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
#define EXCESS 31 // of a unitKernel: q, the product of every 1 + e, less 1

#define CONST(name, regs) ADD $(name), CONSTANTS, ADDRESS; VLD1 (ADDRESS), regs
#define K(name)           CONST(name, QK_REGS)

// sum += the quad q, which is lost.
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

// EXPO = exp(-|MARGIN|), or 0 where the margin is outside [lowest, highest].
#define EXP(highest) \
	K(constants_lowest);  QUAD(F_ABOVE, QA, QK, MARGIN); \
	K(highest);           QUAD(F_ABOVE, QD, MARGIN, QK); \
	QUAD(B_OR, QD, QD, QA);                              /* drop; not for NaN          */ \
	K(constants_sign);    QUAD(B_OR, QA, MARGIN, QK);    \
	QUAD(B_CLEAR, QA, QA, QD);                           /* t = -|m|, or 0             */ \
	CONST(constants_shifter, QB_REGS);                   \
	K(constants_log2e);   QUAD(F_MLA, QB, QA, QK);       \
	K(constants_shifter); QUAD(F_SUB, QC, QB, QK);       /* k = round(t / ln 2)        */ \
	QUAD2(B_SHIFT52, QB, QB);                            \
	QUAD(B_CLEAR, QD, QB, QD);                           /* 2^k, or 0                  */ \
	K(constants_ln2Hi);   QUAD(F_MLS, QA, QC, QK);       \
	K(constants_ln2Lo);   QUAD(F_MLS, QA, QC, QK);       /* r = t - k ln 2             */ \
	HORNER(constants_exp, QA);                           \
	HORNER2(constants_one, constants_one, QA);           /* exp(r) = 1 + r(1 + r P(r)) */ \
	QUAD(F_MUL, EXPO, QB, QD)

// Loads the next scores and sets MARGIN.
#define MARGINS \
	VLD1 (SCORES), MARGIN_REGS;              \
	QUAD_WITH(F_ADD, MARGIN, MARGIN, BIAS);  \
	VLD1 (LABELS), QK_REGS;                  \
	QUAD(F_MUL, MARGIN, MARGIN, QK)

// Loads the next scores and sets MARGIN, EXPO, hit in QA and miss in QD.
#define SIGMOIDS(highest) \
	MARGINS;                                 \
	EXP(highest);                            \
	K(constants_one);                        \
	QUAD(F_ADD, QA, EXPO, QK);               \
	QUAD(F_DIV, QB, EXPO, QA);               /* e / (1 + e) */ \
	QUAD(F_DIV, QC, QK, QA);                 /* 1 / (1 + e) */ \
	QUAD(B_XOR, QK, QK, QK);                 \
	QUAD(F_ABOVE, QA, QK, MARGIN);           /* m < 0       */ \
	QUAD(B_OR, QD, QA, QA);                  \
	QUAD(B_PICK, QA, QB, QC);                \
	QUAD(B_PICK, QD, QC, QB)

// EXPO = log1p(EXPO) = e - s(e - s^2 R(s^2)) with s = e / (2 + e), as on amd64.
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
#define DESCEND \
	VLD1.P 64(LABELS), QK_REGS; \
	QUAD(F_MUL, QD, QD, QK);    \
	QUAD2(F_NEG, QD, QD);       \
	STORE(QD_REGS, SCORES); \
	ACCUMULATE(SLOPE, QD)

#define LOGISTIC_STEP \
	SIGMOIDS(constants_highest);   \
	VLD1   (WEIGHTS), QK_REGS;     \
	QUAD(F_MUL, QD, QD, QK);       \
	QUAD(F_MUL, QA, QA, QD);       \
	STORE(QA_REGS, CURVATURE); /* l'' = hit miss           */ \
	DESCEND;                       /* l' = -y miss             */ \
	LOG1P;                         \
	QUAD(B_XOR, QK, QK, QK);       \
	QUAD(F_MIN, QA, MARGIN, QK);   \
	QUAD(F_SUB, EXPO, EXPO, QA);   /* l = log1p(e) - min(m, 0) */ \
	VLD1.P 64(WEIGHTS), QK_REGS;   \
	QUAD(F_MUL, EXPO, EXPO, QK);   \
	ACCUMULATE(LOSS, EXPO)

// q = (1 + q)(1 + other) - 1 = q + other (1 + q), given 1 in QK. The register t is lost.
#define JOIN(q, other, t) F_ADD(t, q, QK); F_MLA(q, other, t)

#define UNIT_LOGISTIC_STEP \
	MARGINS;                       \
	EXP(constants_highest);        \
	K(constants_one);              \
	QUAD(F_ADD, QA, EXPO, QK);     \
	QUAD(F_DIV, QB, EXPO, QA);     /* e / (1 + e)                        */ \
	QUAD(F_SUB, QC, QK, QB);       /* 1 / (1 + e), which is at least 1/2 */ \
	F_MLA(EXPO, EXPO+1, QA);       /* JOIN, with 1 + e at hand           */ \
	F_MLA(EXPO+2, EXPO+3, QA+2);   \
	JOIN(EXPO, EXPO+2, QA);        \
	JOIN(EXCESS, EXPO, QA);        \
	QUAD(F_MUL, QA, QB, QC);       \
	STORE(QA_REGS, CURVATURE);     /* l'' = hit miss                     */ \
	B_XOR(QK, QK, QK);             \
	QUAD_WITH(F_MIN, QA, MARGIN, QK); \
	FOLD(QA);                      \
	F_SUB(LOSS, LOSS, QA);         /* linear -= min(m, 0)                */ \
	QUAD_WITH(F_BELOW, QD, MARGIN, QK); \
	QUAD(B_PICK, QD, QC, QB);      \
	DESCEND                        /* l' = -y miss                       */

#define SIGMOID_SQUARED_STEP \
	SIGMOIDS(constants_highestSquared); \
	VLD1.P 64(WEIGHTS), QK_REGS;        \
	QUAD(F_MUL, QB, QD, QD);            \
	QUAD(F_MUL, QB, QB, QK);            /* l = miss^2                   */ \
	QUAD(F_ADD, QA, QA, QA);            \
	QUAD(F_SUB, QC, QA, QD);            \
	QUAD(F_MUL, QD, QB, QA);            \
	QUAD(F_MUL, QC, QC, QD);            \
	STORE(QC_REGS, CURVATURE);      /* l'' = 2 l hit (2 hit - miss) */ \
	DESCEND;                            /* l' = -2 y l hit              */ \
	ACCUMULATE(LOSS, QB)

#define LEAST_SQUARES_STEP \
	VLD1   (SCORES), QA_REGS;      \
	VLD1.P 64(LABELS), QB_REGS;    \
	VLD1.P 64(WEIGHTS), QC_REGS;   \
	QUAD_WITH(F_ADD, QA, QA, BIAS); \
	QUAD(F_SUB, QA, QA, QB);       /* l' = z + bias - y */ \
	QUAD(F_MUL, QD, QA, QC);       \
	STORE(QD_REGS, SCORES);    \
	STORE(QC_REGS, CURVATURE); /* l'' = 1           */ \
	K(constants_half);             \
	QUAD(F_MUL, QA, QA, QK);       \
	QUAD(F_MUL, QA, QA, QD);       /* l = l'^2 / 2      */ \
	ACCUMULATE(LOSS, QA);          \
	ACCUMULATE(SLOPE, QD)

#define BEND_STEP \
	VLD1   (SCORES), QA_REGS;       \
	VLD1.P 64(CURVATURE), QB_REGS;  \
	QUAD_WITH(F_ADD, QA, QA, BIAS); \
	QUAD(F_MUL, QA, QA, QB);        \
	STORE(QA_REGS, SCORES);     \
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

#define BEND MOVD curv_base+24(FP), CURVATURE; SCAN(bias+48(FP), BEND_STEP)
