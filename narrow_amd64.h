// The bodies of NarrowDot and NarrowAxpy of package block, in AVX2. x or the sums stay in
// registers for the whole call, and there is a loop for each number of vectors in a row.
//
// A row's last vector ends where the row does, and so may overlap the one before it. The
// lanes that they share are zero in x, and dropped from the sums. Only rows of one to three
// columns need loads of their own. avx2_amd64.s supplies what rows_amd64.h lists, and
//
//   LOAD_FEW1(m, next, third) and 2 and 3   V12 = that many elements, and zeros
//   FETCH_FAR(m)                            a prefetch, if a row can reach that far

#define LIST   DI // walks rows
#define LATER  SI // walks ahead
#define PER    R8 // walks z or c
#define STOP   R9
#define START  R10 // a
#define END    R11 // a, moved on to a row's last vector
#define COLS   R12
#define SHARED R13 // x or g
#define AT_ROW AX

// Vectors 0 to 2 of a row have Y4-Y6 and its last has Y7. Vectors 3 to 6 have Y8, Y9, Y11
// and Y13; where a row has none of those, these sum every other row.

DATA overlap<>+0(SB)/8, $0
DATA overlap<>+8(SB)/8, $0
DATA overlap<>+16(SB)/8, $0
DATA overlap<>+24(SB)/8, $-1
DATA overlap<>+32(SB)/8, $-1
DATA overlap<>+40(SB)/8, $-1
DATA overlap<>+48(SB)/8, $-1
GLOBL overlap<>(SB), RODATA|NOPTR, $56

// Y7 loses the lanes that the vector before it covers.
#define DROP_OVERLAP \
	LEAQ   -1(COLS), DX;      \
	ANDQ   $3, DX;            \
	LEAQ   overlap<>(SB), BX; \
	VANDPD (BX)(DX*8), Y7, Y7

#define ELEMENT(k) (k*SIZE)(START)(AT_ROW*SIZE)

// ROWn applies op(m, register, s) to each of a row's n vectors, and FEWn to its n elements.
#define ROW_1(op, s, a, b, c, last) op((END)(AT_ROW*SIZE), last, s)
#define ROW_2(op, s, a, b, c, last) op(ELEMENT(0), a, s); ROW_1(op, s, a, b, c, last)
#define ROW_3(op, s, a, b, c, last) op(ELEMENT(4), b, s); ROW_2(op, s, a, b, c, last)
#define ROW_4(op, s, a, b, c, last) op(ELEMENT(8), c, s); ROW_3(op, s, a, b, c, last)
#define ROW_5(op, s, a, b, c, last) op(ELEMENT(12), Y8, s); ROW_4(op, s, Y4, Y5, Y6, Y7)
#define ROW_6(op, s, a, b, c, last) op(ELEMENT(16), Y9, s); ROW_5(op, s, a, b, c, last)
#define ROW_7(op, s, a, b, c, last) op(ELEMENT(20), Y11, s); ROW_6(op, s, a, b, c, last)
#define ROW_8(op, s, a, b, c, last) op(ELEMENT(24), Y13, s); ROW_7(op, s, a, b, c, last)

#define FEW_1(op, s, a, b, c, last) LOAD_FEW1(ELEMENT(0), ELEMENT(1), ELEMENT(2)); op(V12, last, s)
#define FEW_2(op, s, a, b, c, last) LOAD_FEW2(ELEMENT(0), ELEMENT(1), ELEMENT(2)); op(V12, last, s)
#define FEW_3(op, s, a, b, c, last) LOAD_FEW3(ELEMENT(0), ELEMENT(1), ELEMENT(2)); op(V12, last, s)

#define FETCH_NEAR(k, line) MOVQ (k*8)(LATER), BX; PREFETCHT0 line(START)(BX*SIZE)
#define FETCH_BOTH(k, line) FETCH_NEAR(k, line); FETCH_FAR((line+128)(START)(BX*SIZE))

// NARROW_LOOP runs group on every four rows.
#define NARROW_LOOP(label, group, row, op, fetch) \
	PCALIGN $32;          \
label:                    \
	group(row, op, fetch); \
	ADDQ $32, LIST;       \
	ADDQ $32, LATER;      \
	ADDQ $32, PER;        \
	CMPQ LIST, STOP;      \
	JB   label;           \
	JMP  summed

// NARROW_LOOPS runs the loop for COLS. whole is the op on memory, and few that on V12.
#define NARROW_LOOPS(group, whole, few) \
	CMPQ COLS, $28; JGT eight; \
	CMPQ COLS, $24; JGT seven; \
	CMPQ COLS, $20; JGT six;   \
	CMPQ COLS, $16; JGT five;  \
	CMPQ COLS, $12; JGT four;  \
	CMPQ COLS, $8;  JGT three; \
	CMPQ COLS, $4;  JGT two;   \
	JEQ  one;                  \
	CMPQ COLS, $2;  JGT few3;  \
	JEQ  few2;                 \
	NARROW_LOOP(few1, group, FEW_1, few, FETCH_NEAR);    \
	NARROW_LOOP(few2, group, FEW_2, few, FETCH_NEAR);    \
	NARROW_LOOP(few3, group, FEW_3, few, FETCH_NEAR);    \
	NARROW_LOOP(one, group, ROW_1, whole, FETCH_NEAR);   \
	NARROW_LOOP(two, group, ROW_2, whole, FETCH_NEAR);   \
	NARROW_LOOP(three, group, ROW_3, whole, FETCH_NEAR); \
	NARROW_LOOP(four, group, ROW_4, whole, FETCH_NEAR);  \
	NARROW_LOOP(five, group, ROW_5, whole, FETCH_BOTH);  \
	NARROW_LOOP(six, group, ROW_6, whole, FETCH_BOTH);   \
	NARROW_LOOP(seven, group, ROW_7, whole, FETCH_BOTH); \
	NARROW_LOOP(eight, group, ROW_8, whole, FETCH_BOTH); \
summed:

#define NARROW_BEGIN(perRow, vector, cols) \
	MOVQ    perRow, PER;                 \
	MOVQ    a_base+24(FP), START;        \
	MOVQ    rows_base+48(FP), LIST;      \
	MOVQ    rows_len+56(FP), STOP;       \
	MOVQ    ahead_base+72(FP), LATER;    \
	MOVQ    vector, SHARED;              \
	MOVQ    cols, COLS;                  \
	TESTQ   STOP, STOP;                  \
	JZ      done;                        \
	LEAQ    (LIST)(STOP*8), STOP;        \
	LEAQ    (-4*SIZE)(START)(COLS*SIZE), END; \
	CMPQ    ahead_len+80(FP), $0;        \
	CMOVQEQ LIST, LATER

// EACH_WHOLE runs op on every vector of x or g but the last, and goes on at label.
#define EACH_WHOLE(label, op) \
	CMPQ COLS, $4;  JLE label; op(0, Y4);    \
	CMPQ COLS, $8;  JLE label; op(32, Y5);   \
	CMPQ COLS, $12; JLE label; op(64, Y6);   \
	CMPQ COLS, $16; JLE label; op(96, Y8);   \
	CMPQ COLS, $20; JLE label; op(128, Y9);  \
	CMPQ COLS, $24; JLE label; op(160, Y11); \
	CMPQ COLS, $28; JLE label; op(192, Y13); \
label:

// Dot: Y0-Y3 accumulate the four rows.

#define LOAD_X(at, v)         VMOVUPD at(SHARED), v
#define DOT_WHOLE(m, x, s)    MULADD(m, x, s)
#define DOT_FEW(v, x, s)      VFMADD231PD v, x, s

#define DOT_ROW(k, s, row, op, fetch) \
	MOVQ   (k*8)(LIST), AT_ROW; \
	fetch(k, 0);                \
	VXORPD s, s, s;             \
	row(op, s, Y4, Y5, Y6, Y7)

#define DOT_GROUP(row, op, fetch) \
	DOT_ROW(0, Y0, row, op, fetch); \
	DOT_ROW(1, Y1, row, op, fetch); \
	DOT_ROW(2, Y2, row, op, fetch); \
	DOT_ROW(3, Y3, row, op, fetch); \
	VUNPCKLPD    Y1, Y0, Y14;       \
	VUNPCKHPD    Y1, Y0, Y0;        \
	VADDPD       Y14, Y0, Y0;       /* rows 0 1 0 1 */ \
	VUNPCKLPD    Y3, Y2, Y15;       \
	VUNPCKHPD    Y3, Y2, Y2;        \
	VADDPD       Y15, Y2, Y2;       /* rows 2 3 2 3 */ \
	VEXTRACTF128 $1, Y0, X1;        \
	VEXTRACTF128 $1, Y2, X3;        \
	VADDPD       X1, X0, X0;        \
	VADDPD       X3, X2, X2;        \
	VMOVUPD      X0, (PER);         \
	VMOVUPD      X2, 16(PER)

#define NARROW_DOT \
	NARROW_BEGIN(z_base+0(FP), x_base+96(FP), x_len+104(FP)); \
	CMPQ        COLS, $4;                   \
	JGE         whole;                      \
	VMOVSD      (SHARED), X7;               \
	CMPQ        COLS, $2;                   \
	JLT         loaded;                     \
	VMOVUPD     (SHARED), X7;               \
	JEQ         loaded;                     \
	VMOVSD      16(SHARED), X12;            \
	VINSERTF128 $1, X12, Y7, Y7;            \
	JMP         loaded;                     \
whole:                                      \
	VMOVUPD     -32(SHARED)(COLS*8), Y7;    \
	DROP_OVERLAP;                           \
	EACH_WHOLE(loaded, LOAD_X);             \
	NARROW_LOOPS(DOT_GROUP, DOT_WHOLE, DOT_FEW); \
done:                                       \
	VZEROUPPER

// Axpy: Y0 holds the row's coefficient.

#define ADD_TO_G(at, v)     VADDPD at(SHARED), v, v; VMOVUPD v, at(SHARED)
#define AXPY_WHOLE(m, s, c) MULADD(m, c, s)
#define AXPY_FEW(v, s, c)   VFMADD231PD v, c, s

#define AXPY_ROW(k, row, op, fetch, a, b, c, last) \
	MOVQ         (k*8)(LIST), AT_ROW; \
	fetch(k, 64);                     \
	VBROADCASTSD (k*8)(PER), Y0;      \
	row(op, Y0, a, b, c, last)

#define AXPY_GROUP(row, op, fetch) \
	AXPY_ROW(0, row, op, fetch, Y4, Y5, Y6, Y7);   \
	AXPY_ROW(1, row, op, fetch, Y8, Y9, Y11, Y13); \
	AXPY_ROW(2, row, op, fetch, Y4, Y5, Y6, Y7);   \
	AXPY_ROW(3, row, op, fetch, Y8, Y9, Y11, Y13)

#define NARROW_AXPY \
	NARROW_BEGIN(c_base+0(FP), g_base+96(FP), g_len+104(FP)); \
	VXORPD X4, X4, X4; VXORPD X5, X5, X5; VXORPD X6, X6, X6; VXORPD X7, X7, X7;       \
	VXORPD X8, X8, X8; VXORPD X9, X9, X9; VXORPD X11, X11, X11; VXORPD X13, X13, X13; \
	NARROW_LOOPS(AXPY_GROUP, AXPY_WHOLE, AXPY_FEW); \
	CMPQ         COLS, $16;                \
	JGT          merged;                   \
	VADDPD Y8, Y4, Y4; VADDPD Y9, Y5, Y5; VADDPD Y11, Y6, Y6; VADDPD Y13, Y7, Y7; \
merged:                                    \
	CMPQ         COLS, $4;                 \
	JLT          few;                      \
	EACH_WHOLE(stored, ADD_TO_G);          \
	DROP_OVERLAP;                          \
	VADDPD       -32(SHARED)(COLS*8), Y7, Y7; \
	VMOVUPD      Y7, -32(SHARED)(COLS*8);  \
	JMP          done;                     \
few:                                       /* a lane at a time */ \
	VMOVSD       (SHARED), X12;            \
	VADDSD       X7, X12, X12;             \
	VMOVSD       X12, (SHARED);            \
	VPERMPD      $0x39, Y7, Y7;            \
	ADDQ         $8, SHARED;               \
	DECQ         COLS;                     \
	JNZ          few;                      \
done:                                      \
	VZEROUPPER
