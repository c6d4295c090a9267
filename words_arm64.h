// The NEON instructions that Go's assembler cannot name, or cannot apply to a
// computed register number. Operands are register numbers, destination first as
// in Arm's manual. The comment on each line is what it must disassemble to;
// TestNEONWordsDisassembleAsDocumented checks that.

#define F_ADD(d, n, m)      WORD $(0x4e60d400 | (m)<<16 | (n)<<5 | (d)) // fadd d.2d, n.2d, m.2d
#define F_SUB(d, n, m)      WORD $(0x4ee0d400 | (m)<<16 | (n)<<5 | (d)) // fsub d.2d, n.2d, m.2d
#define F_MUL(d, n, m)      WORD $(0x6e60dc00 | (m)<<16 | (n)<<5 | (d)) // fmul d.2d, n.2d, m.2d
#define F_DIV(d, n, m)      WORD $(0x6e60fc00 | (m)<<16 | (n)<<5 | (d)) // fdiv d.2d, n.2d, m.2d
#define F_MLA(d, n, m)      WORD $(0x4e60cc00 | (m)<<16 | (n)<<5 | (d)) // fmla d.2d, n.2d, m.2d
#define F_MLA_LOW(d, n, m)  WORD $(0x4fc01000 | (m)<<16 | (n)<<5 | (d)) // fmla d.2d, n.2d, m.d[0]
#define F_MLA_HIGH(d, n, m) WORD $(0x4fc01800 | (m)<<16 | (n)<<5 | (d)) // fmla d.2d, n.2d, m.d[1]
#define F_MLS(d, n, m)      WORD $(0x4ee0cc00 | (m)<<16 | (n)<<5 | (d)) // fmls d.2d, n.2d, m.2d
#define F_MAX(d, n, m)      WORD $(0x4e60f400 | (m)<<16 | (n)<<5 | (d)) // fmax d.2d, n.2d, m.2d
#define F_MIN(d, n, m)      WORD $(0x4ee0f400 | (m)<<16 | (n)<<5 | (d)) // fmin d.2d, n.2d, m.2d
#define F_ABOVE(d, n, m)    WORD $(0x6ee0e400 | (m)<<16 | (n)<<5 | (d)) // fcmgt d.2d, n.2d, m.2d
#define F_EQUAL(d, n, m)    WORD $(0x4e60e400 | (m)<<16 | (n)<<5 | (d)) // fcmeq d.2d, n.2d, m.2d
#define F_PAIRS(d, n, m)    WORD $(0x6e60d400 | (m)<<16 | (n)<<5 | (d)) // faddp d.2d, n.2d, m.2d
#define S_MLA(d, n, m)      WORD $(0x4e20cc00 | (m)<<16 | (n)<<5 | (d)) // fmla d.4s, n.4s, m.4s
#define S_SUB(d, n, m)      WORD $(0x4ea0d400 | (m)<<16 | (n)<<5 | (d)) // fsub d.4s, n.4s, m.4s
#define S_PAIRS(d, n, m)    WORD $(0x6e20d400 | (m)<<16 | (n)<<5 | (d)) // faddp d.4s, n.4s, m.4s
#define B_AND(d, n, m)      WORD $(0x4e201c00 | (m)<<16 | (n)<<5 | (d)) // and d.16b, n.16b, m.16b
#define B_OR(d, n, m)       WORD $(0x4ea01c00 | (m)<<16 | (n)<<5 | (d)) // orr d.16b, n.16b, m.16b
#define B_XOR(d, n, m)      WORD $(0x6e201c00 | (m)<<16 | (n)<<5 | (d)) // eor d.16b, n.16b, m.16b
#define B_CLEAR(d, n, m)    WORD $(0x4e601c00 | (m)<<16 | (n)<<5 | (d)) // bic d.16b, n.16b, m.16b
#define B_PICK(d, n, m)     WORD $(0x6e601c00 | (m)<<16 | (n)<<5 | (d)) // bsl d.16b, n.16b, m.16b
#define B_INSERT(d, n, m)   WORD $(0x6ea01c00 | (m)<<16 | (n)<<5 | (d)) // bit d.16b, n.16b, m.16b
#define B_TABLE(d, n, m)    WORD $(0x4e000000 | (m)<<16 | (n)<<5 | (d)) // tbl d.16b, {n.16b}, m.16b
#define F_NEG(d, n)         WORD $(0x6ee0f800 | (n)<<5 | (d))           // fneg d.2d, n.2d
#define F_WHOLE(d, n)       WORD $(0x4ee19800 | (n)<<5 | (d))           // frintz d.2d, n.2d
#define F_LOWER(d, n)       WORD $(0x0e617800 | (n)<<5 | (d))           // fcvtl d.2d, n.2s
#define F_UPPER(d, n)       WORD $(0x4e617800 | (n)<<5 | (d))           // fcvtl2 d.2d, n.4s
#define F_OF_UINT(d, n)     WORD $(0x6e61d800 | (n)<<5 | (d))           // ucvtf d.2d, n.2d
#define B_SHIFT52(d, n)     WORD $(0x4f745400 | (n)<<5 | (d))           // shl d.2d, n.2d, #52
#define B_EXPONENT(d, n)    WORD $(0x6f4c0400 | (n)<<5 | (d))           // ushr d.2d, n.2d, #52

#define F_BELOW(d, n, m) F_ABOVE(d, m, n)

// A quad is four consecutive registers, known by the first one's number. These
// apply an instruction to quads; in the last, m is a single register.
#define QUAD2(op, d, n)        op(d, n); op(d+1, n+1); op(d+2, n+2); op(d+3, n+3)
#define QUAD(op, d, n, m)      op(d, n, m); op(d+1, n+1, m+1); op(d+2, n+2, m+2); op(d+3, n+3, m+3)
#define QUAD_WITH(op, d, n, m) op(d, n, m); op(d+1, n+1, m); op(d+2, n+2, m); op(d+3, n+3, m)

// Register q = the sum of quad q.
#define FOLD(q) F_ADD(q, q, q+1); F_ADD(q+2, q+2, q+3); F_ADD(q, q, q+2)
