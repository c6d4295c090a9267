// The bodies of SparseDot and SparseAxpy of package block, for both tiers. They
// are scalar: on Zen 5, gathers and scatters took 1.3 to 2.7 times as long.
// avx2_amd64.s supplies SIZE, and LOAD_ONE(m), which puts the element at m in
// X12 and may use BX.

#define ENTRY    AX  // index of the current non-zero
#define LIMIT    CX  // where the row ends, or its last three begin
#define COLUMN   DX
#define NTH      DI  // index into rows
#define DENSE    SI  // x or g
#define WIDTH    R8  // its length
#define COLUMNS  R9
#define VALUES   R10
#define OFFSETS  R11
#define LATER_C  R12 // COLUMNS and VALUES, shifted to the row being prefetched
#define LATER_V  R13
#define SOON_C   R14 // COLUMNS, shifted to the row whose elements are prefetched

// COLUMN = the column of entry ENTRY+k, and X12 = its value.
#define NONZERO(k) \
	MOVL (k*4)(COLUMNS)(ENTRY*4), COLUMN; \
	CMPQ COLUMN, WIDTH;                   \
	JAE  stop;                            \
	LOAD_ONE((k*SIZE)(VALUES)(ENTRY*SIZE))

// The element is loaded apart from the arithmetic, at no cost: QEMU 7 reads 16
// bytes for a scalar FMA's memory operand, which the guard pages would report.

// sum += value * x[column]
#define GATHER(k, sum) \
	NONZERO(k);                        \
	VMOVSD      (DENSE)(COLUMN*8), X8; \
	VFMADD231SD X8, X12, sum

// g[column] += X0 * value
#define SCATTER(k, unused) \
	NONZERO(k);                        \
	VMOVSD      (DENSE)(COLUMN*8), X8; \
	VFMADD231SD X0, X12, X8;           \
	VMOVSD      X8, (DENSE)(COLUMN*8)

#define GATHER_BEGIN VXORPD X0, X0, X0; VXORPD X1, X1, X1; VXORPD X2, X2, X2; VXORPD X3, X3, X3
#define GATHER_END \
	VADDSD X1, X0, X0;       \
	VADDSD X3, X2, X2;       \
	VADDSD X2, X0, X0;       \
	MOVQ   z_base+0(FP), BX; \
	VMOVSD X0, (BX)(NTH*8)

#define SCATTER_BEGIN MOVQ c_base+0(FP), BX; VMOVSD (BX)(NTH*8), X0

// Points SOON_C at the row two further on, moved back if reading this row's
// length from there would pass the end of the columns.
#define AIM_SOON \
	MOVQ    rows_len+40(FP), COLUMN;      \
	LEAQ    2(NTH), BX;                   \
	CMPQ    BX, COLUMN;                   \
	CMOVQGE NTH, BX;                      \
	MOVQ    rows_base+32(FP), COLUMN;     \
	MOVQ    (COLUMN)(BX*8), BX;           \
	MOVQ    (OFFSETS)(BX*8), BX;          \
	SUBQ    ENTRY, BX;                    \
	MOVQ    a+24(FP), COLUMN;             \
	MOVQ    (csr_Columns+8)(COLUMN), COLUMN; \
	SUBQ    LIMIT, COLUMN;                \
	CMPQ    BX, COLUMN;                   \
	CMOVQGT COLUMN, BX;                   \
	LEAQ    (COLUMNS)(BX*4), SOON_C

#define FETCH_ELEMENT(k) MOVL (k*4)(SOON_C)(ENTRY*4), BX; PREFETCHT0 (DENSE)(BX*8)
#define NO_FETCH(k)      NOP

#define FETCH_LATER PREFETCHT0 (LATER_C)(ENTRY*4); PREFETCHT0 (LATER_V)(ENTRY*SIZE)

// EACH_ROW is the loop nest, under the labels given first: four non-zeros at a
// time, then one at a time.
#define EACH_ROW(row, four, rest, one, finish, aim, fetch, begin, step, end) \
row:                                 \
	MOVQ rows_base+32(FP), BX;       \
	MOVQ (BX)(NTH*8), BX;            \
	MOVQ (OFFSETS)(BX*8), ENTRY;     \
	MOVQ 8(OFFSETS)(BX*8), LIMIT;    \
	MOVQ ahead_base+56(FP), BX;      \
	MOVQ (BX)(NTH*8), BX;            \
	MOVQ (OFFSETS)(BX*8), BX;        \
	SUBQ ENTRY, BX;                  \
	LEAQ (COLUMNS)(BX*4), LATER_C;   \
	LEAQ (VALUES)(BX*SIZE), LATER_V; \
	aim;                             \
	begin;                           \
	SUBQ $3, LIMIT;                  \
	CMPQ ENTRY, LIMIT;               \
	JGE  rest;                       \
four:                                \
	FETCH_LATER;                     \
	fetch(0); step(0, X0);           \
	fetch(1); step(1, X1);           \
	fetch(2); step(2, X2);           \
	fetch(3); step(3, X3);           \
	ADDQ $4, ENTRY;                  \
	CMPQ ENTRY, LIMIT;               \
	JLT  four;                       \
rest:                                \
	ADDQ $3, LIMIT;                  \
	PREFETCHT0 (LATER_C)(LIMIT*4);   \
	PREFETCHT0 (LATER_V)(LIMIT*SIZE); \
	CMPQ ENTRY, LIMIT;               \
	JGE  finish;                     \
one:                                 \
	fetch(0); step(0, X0);           \
	INCQ ENTRY;                      \
	CMPQ ENTRY, LIMIT;               \
	JLT  one;                        \
finish:                              \
	end;                             \
	INCQ NTH;                        \
	CMPQ NTH, rows_len+40(FP);       \
	JLT  row

// SPARSE leaves the zero flag set if it got through every row.
#define SPARSE(vector, width, begin, step, end) \
	MOVQ a+24(FP), BX;             \
	MOVQ csr_Offsets(BX), OFFSETS; \
	MOVQ csr_Columns(BX), COLUMNS; \
	MOVQ csr_Values(BX), VALUES;   \
	MOVQ vector, DENSE;            \
	MOVQ width, WIDTH;             \
	XORQ NTH, NTH;                 \
	CMPQ rows_len+40(FP), $0;      \
	JEQ  stop;                     \
	CMPQ WIDTH, $const_wide;       \
	JGE  rowW;                     \
	EACH_ROW(rowN, fourN, restN, oneN, finishN, NOTHING, NO_FETCH, begin, step, end); \
	JMP  stop;                     \
	EACH_ROW(rowW, fourW, restW, oneW, finishW, AIM_SOON, FETCH_ELEMENT, begin, step, end); \
stop:                              \
	CMPQ NTH, rows_len+40(FP)

#define SPARSE_DOT  SPARSE(x_base+80(FP), x_len+88(FP), GATHER_BEGIN, GATHER, GATHER_END)
#define SPARSE_AXPY SPARSE(g_base+80(FP), g_len+88(FP), SCATTER_BEGIN, SCATTER, NOTHING)
