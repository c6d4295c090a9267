// The bodies of Tiles.Softmax and Tiles.Bend of package block. A quad is eight rows of one class,
// so nothing crosses lanes, whatever the number of classes. They use the names, the exponential
// and the logarithm of link_arm64.h. The exponential leaves only one quad alone, so the sums
// have a loop of their own.

#define PROBABILITIES  R3  // like SCORES, at the first class of the current rows
#define CLASS_COUNT    R7
#define AT_SCORE       R8  // walk the classes
#define AT_PROBABILITY R9
#define TO_GO          R10 // classes
#define TOTAL_LOSS     R11 // the bits of a float64

// The quads. The last has four roles, one after another.
#define OWN_GAP  MARGIN // the label's score less the largest
#define REST     EXPO   // the sum of the exponentials, less the 1 of the largest
#define OWN      QC     // the label
#define OWN_EXP  QD
#define TOP      28     // the largest score
#define TIES     28     // the number of exponentials that are 1
#define INVERSE  28     // 1 / (1 + REST)
#define POWER    28     // k, where 2^k <= 1 + REST < 2^(k+1)
#define TOP_REGS [V28.D2, V29.D2, V30.D2, V31.D2]

#define NTH (QK+1) // one register: the class, as a number, while QK holds 1

// The body advances the pointers that it uses.
#define EACH_CLASS(label, body) \
	MOVD SCORES, AT_SCORE;              \
	MOVD PROBABILITIES, AT_PROBABILITY; \
	MOVD CLASS_COUNT, TO_GO;            \
label:                                  \
	body;                               \
	SUBS $1, TO_GO;                     \
	BNE  label

// EACH_EIGHT runs body on eight rows at a time.
#define EACH_EIGHT(rowCount, classCount, body) \
	MOVD z_base+0(FP), SCORES;          \
	MOVD p_base+24(FP), PROBABILITIES;  \
	MOVD rowCount, REMAINING;           \
	MOVD classCount, CLASS_COUNT;       \
	CBZ  REMAINING, done;               \
next:                                   \
	body;                               \
	ADD  CLASS_COUNT<<6, SCORES;        \
	ADD  CLASS_COUNT<<6, PROBABILITIES; \
	SUBS $8, REMAINING;                 \
	BNE  next;                          \
done:

#define NEXT(p, regs) VLD1 (p), regs; ADD $64, p

// QB = all ones in the rows whose label is this class. FIRST_CLASS needs 1 in QK.
#define FIRST_CLASS B_XOR(NTH, NTH, NTH)
#define IS_OWN      QUAD_WITH(F_EQUAL, QB, OWN, NTH); F_ADD(NTH, NTH, QK)

// A NaN wins, and so reaches every class.
#define RAISE_TOP NEXT(AT_SCORE, QA_REGS); QUAD(F_MAX, TOP, TOP, QA)

// The score becomes its gap to the largest.
#define EXPONENTIATE \
	VLD1 (AT_SCORE), MARGIN_REGS;     \
	QUAD(F_SUB, MARGIN, MARGIN, TOP); \
	STORE(MARGIN_REGS, AT_SCORE);     \
	EXP(constants_highest);           \
	STORE(EXPO_REGS, AT_PROBABILITY)

// The ones are counted apart, so that a small sum keeps its digits.
#define ADD_EXPONENTIAL \
	IS_OWN;                          \
	NEXT(AT_SCORE, QA_REGS);         \
	QUAD(B_INSERT, OWN_GAP, QA, QB); \
	NEXT(AT_PROBABILITY, QA_REGS);   \
	QUAD(B_INSERT, OWN_EXP, QA, QB); \
	QUAD2(F_WHOLE, QB, QA);          /* 1 or 0 */ \
	QUAD(F_ADD, TIES, TIES, QB);     \
	QUAD(F_SUB, QA, QA, QB);         \
	QUAD(F_ADD, REST, REST, QA)

// OWN_EXP is now the label's derivative.
#define NORMALISE \
	VLD1 (AT_PROBABILITY), QA_REGS;  \
	QUAD(F_MUL, QA, QA, INVERSE);    \
	STORE(QA_REGS, AT_PROBABILITY);  \
	IS_OWN;                          \
	QUAD(B_INSERT, QA, OWN_EXP, QB); \
	VLD1 (WEIGHTS), QB_REGS;         \
	QUAD(F_MUL, QA, QA, QB);         \
	STORE(QA_REGS, AT_SCORE)

// REST = log(1 + REST) = k ln 2 + log1p((1 + REST) / 2^k - 1), given 1 in QK.
#define LOG_OF_SUM \
	QUAD_WITH(F_ADD, QA, REST, QK);                         \
	CONST(constants_exponent, QB_REGS);                     \
	QUAD(B_AND, QA, QA, QB);                                /* 2^k         */ \
	QUAD_WITH(F_SUB, QB, QA, QK);                           \
	QUAD(F_SUB, REST, REST, QB);                            \
	QUAD(F_DIV, REST, REST, QA);                            /* from 0 to 1 */ \
	QUAD2(B_EXPONENT, POWER, QA);                           \
	K(constants_unshifted); QUAD(B_OR, POWER, POWER, QK);   \
	K(constants_shifter);   QUAD(F_SUB, POWER, POWER, QK);  /* k           */ \
	LOG1P;                                                  \
	K(constants_ln2Hi);     QUAD(F_MLA, REST, POWER, QK)

#define SOFTMAX_STEP \
	VLD1   (SCORES), TOP_REGS;              \
	EACH_CLASS(largest, RAISE_TOP);         \
	EACH_CLASS(exponentials, EXPONENTIATE); \
	VLD1.P 64(LABELS), QC_REGS;             \
	CLEAR(REST); CLEAR(TIES);               \
	K(constants_one);                       \
	FIRST_CLASS;                            \
	EACH_CLASS(sums, ADD_EXPONENTIAL);      \
	QUAD_WITH(F_SUB, TIES, TIES, QK);       \
	QUAD(F_ADD, REST, REST, TIES);          \
	K(constants_one);                       \
	QUAD(F_ADD, QA, REST, QK);              /* the sum, s                   */ \
	QUAD(F_DIV, INVERSE, QK, QA);           \
	QUAD(F_SUB, OWN_EXP, OWN_EXP, QK);      \
	QUAD(F_SUB, OWN_EXP, OWN_EXP, REST);    \
	QUAD(F_MUL, OWN_EXP, OWN_EXP, INVERSE); /* -(the others' sum) / s       */ \
	FIRST_CLASS;                            \
	EACH_CLASS(probabilities, NORMALISE);   \
	LOG_OF_SUM;                             \
	QUAD(F_SUB, QA, REST, OWN_GAP);         /* l = log s - (z[y] - largest) */ \
	VLD1.P 64(WEIGHTS), QK_REGS;            \
	QUAD(F_MUL, QA, QA, QK);                \
	FMOVD  TOTAL_LOSS, F0;                  \
	ACCUMULATE(0, QA);                      \
	F_PAIRS(0, 0, 0);                       \
	FMOVD  F0, TOTAL_LOSS

#define SOFTMAX \
	MOVD ·linkConstants(SB), CONSTANTS; \
	MOVD y_base+48(FP), LABELS;         \
	MOVD w_base+72(FP), WEIGHTS;        \
	MOVD ZR, TOTAL_LOSS;                \
	EACH_EIGHT(y_len+56(FP), classes+96(FP), SOFTMAX_STEP)

#define MEAN QC // of the scores, by probability

#define ADD_TO_MEAN NEXT(AT_SCORE, QA_REGS); NEXT(AT_PROBABILITY, QB_REGS); QUAD(F_MLA, MEAN, QA, QB)

// z = w p (z - mean), given w in QK.
#define BEND_CLASS \
	VLD1 (AT_SCORE), QA_REGS;      \
	NEXT(AT_PROBABILITY, QB_REGS); \
	QUAD(F_SUB, QA, QA, MEAN);     \
	QUAD(F_MUL, QB, QB, QK);       \
	QUAD(F_MUL, QA, QA, QB);       \
	STORE(QA_REGS, AT_SCORE)

#define SOFT_BEND_STEP \
	CLEAR(MEAN);                   \
	VLD1.P 64(WEIGHTS), QK_REGS;   \
	EACH_CLASS(mean, ADD_TO_MEAN); \
	EACH_CLASS(bend, BEND_CLASS)

#define SOFT_BEND MOVD w_base+48(FP), WEIGHTS; EACH_EIGHT(w_len+56(FP), classes+72(FP), SOFT_BEND_STEP)
