// The bodies of Tiles.Softmax and Tiles.Bend of package block, for any vector width. A lane is
// a row, so nothing crosses lanes, whatever the number of classes. They use the names, the
// exponential and the logarithm of link_amd64.h. CURVATURE walks the probabilities.

#define CLASS     BX  // the offset of a class's elements
#define CLASS_END R11

#define TOP     V2  // the largest score
#define OWN     V3  // the label
#define NTH_ONE V4  // the class, as a number
#define REST    V5  // the sum of the exponentials, less the 1 of the largest
#define TIES    V12 // the number of scores that are the largest
#define OWN_GAP V13 // the label's score less the largest
#define OWN_EXP V15

#define EQUAL $0

#define EACH_CLASS(label, body) \
	XORQ CLASS, CLASS;     \
label:                     \
	body;                  \
	ADDQ $64, CLASS;       \
	CMPQ CLASS, CLASS_END; \
	JLT  label

// EACH_VECTOR runs body on LANES rows at a time. After eight it passes over the other classes.
#define EACH_VECTOR(classCount, body) \
	MOVQ  z_base+0(FP), SCORES;           \
	MOVQ  p_base+24(FP), CURVATURE;       \
	MOVQ  classCount, CLASS_END;          \
	SHLQ  $6, CLASS_END;                  \
	XORQ  ROW, ROW;                       \
	JMP   more;                           \
next:                                     \
	body;                                 \
	ADDQ  $(LANES*8), SCORES;             \
	ADDQ  $(LANES*8), CURVATURE;          \
	ADDQ  $LANES, ROW;                    \
	TESTQ $7, ROW;                        \
	JNZ   next;                           \
	LEAQ  -64(SCORES)(CLASS_END*1), SCORES;       \
	LEAQ  -64(CURVATURE)(CLASS_END*1), CURVATURE; \
more:                                     \
	CMPQ  ROW, COUNT;                     \
	JLT   next

#define SCORE       (SCORES)(CLASS*1)
#define PROBABILITY (CURVATURE)(CLASS*1)

// V6 = all ones in the rows whose label is this class.
#define IS_OWN COMPARE(EQUAL, OWN, NTH_ONE, V6); VADDPD CONST(constants_one), NTH_ONE, NTH_ONE

#define RAISE_TOP VMAXPD SCORE, TOP, TOP

#define EXPONENTIATE \
	VMOVUPD SCORE, MARGIN;             \
	VSUBPD  TOP, MARGIN, MARGIN;       \
	EXP(constants_highest);            \
	VMOVUPD E, PROBABILITY;            \
	VXORPD  X7, X7, X7;                \
	COMPARE(EQUAL, V7, MARGIN, V7);    \
	VANDNPD E, V7, V8;                 \
	VADDPD  V8, REST, REST;            \
	VANDPD  E, V7, V7;                 \
	VADDPD  V7, TIES, TIES;            \
	IS_OWN;                            \
	PICK(V6, MARGIN, OWN_GAP, OWN_GAP); \
	PICK(V6, E, OWN_EXP, OWN_EXP)

// TOP is now 1 / (1 + REST), TIES the weight and OWN_EXP the label's derivative.
#define NORMALISE \
	VMULPD  PROBABILITY, TOP, V7; \
	VMOVUPD V7, PROBABILITY;      \
	IS_OWN;                       \
	PICK(V6, OWN_EXP, V7, V7);    \
	VMULPD  TIES, V7, V7;         \
	VMOVUPD V7, SCORE

#define SOFTMAX_STEP \
	VMOVUPD     (SCORES), TOP;                        \
	EACH_CLASS(largest, RAISE_TOP);                   \
	VMOVUPD     (LABELS)(ROW*8), OWN;                 \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X12, X12, X12; \
	EACH_CLASS(exponentials, EXPONENTIATE);           \
	VMOVUPD     CONST(constants_one), V9;             \
	VSUBPD      V9, TIES, TIES;                       \
	VADDPD      TIES, REST, REST;                     \
	VADDPD      V9, REST, V0;                         /* the sum, s                   */ \
	VDIVPD      V0, V9, TOP;                          \
	VSUBPD      V9, OWN_EXP, OWN_EXP;                 \
	VSUBPD      REST, OWN_EXP, OWN_EXP;               \
	VMULPD      TOP, OWN_EXP, OWN_EXP;                /* -(the others' sum) / s       */ \
	VMOVUPD     (WEIGHTS)(ROW*8), TIES;               \
	VXORPD      X4, X4, X4;                           \
	EACH_CLASS(probabilities, NORMALISE);             \
	VANDPD      CONST(constants_exponent), V0, V0;    /* 2^k                          */ \
	VSUBPD      V9, V0, E;                            \
	VSUBPD      E, REST, E;                           \
	VDIVPD      V0, E, E;                             /* s / 2^k - 1, from 0 to 1     */ \
	VPSRLQ      $52, V0, V0;                          \
	VORPD       CONST(constants_unshifted), V0, V0;   \
	VSUBPD      CONST(constants_shifter), V0, V0;     /* k                            */ \
	LOG1P;                                            \
	VFMADD231PD CONST(constants_ln2Hi), V0, V6;       \
	VSUBPD      OWN_GAP, V6, V6;                      /* l = log s - (z[y] - largest) */ \
	VFMADD231PD TIES, V6, LOSS

// SOFTMAX leaves the loss in X14.
#define SOFTMAX \
	MOVQ   ·linkConstants(SB), CONSTANTS;      \
	MOVQ   y_base+48(FP), LABELS;              \
	MOVQ   y_len+56(FP), COUNT;                \
	MOVQ   w_base+72(FP), WEIGHTS;             \
	VXORPD X14, X14, X14;                      \
	EACH_VECTOR(classes+96(FP), SOFTMAX_STEP); \
	TOTAL(LOSS, Y14, X14);                     \
	VZEROUPPER

// V0 = the mean of the scores by probability, and V1 the weight.
#define ADD_TO_MEAN VMOVUPD SCORE, V2; VFMADD231PD PROBABILITY, V2, V0
#define BEND_CLASS  VMOVUPD SCORE, V2; VSUBPD V0, V2, V2; VMULPD PROBABILITY, V1, V3; VMULPD V3, V2, V2; VMOVUPD V2, SCORE

#define SOFT_BEND_STEP \
	VXORPD  X0, X0, X0;            \
	VMOVUPD (WEIGHTS)(ROW*8), V1;  \
	EACH_CLASS(mean, ADD_TO_MEAN); \
	EACH_CLASS(bend, BEND_CLASS)

#define SOFT_BEND \
	MOVQ w_base+48(FP), WEIGHTS;                 \
	MOVQ w_len+56(FP), COUNT;                    \
	EACH_VECTOR(classes+72(FP), SOFT_BEND_STEP); \
	VZEROUPPER
