//go:build !purego

#include "go_asm.h"
#include "textflag.h"

#define CODES     R8
#define IN        SI
#define IN_LIMIT  R9
#define OUT       DI
#define OUT_START R11
#define OUT_LIMIT R10
#define BITS      AX // the input ahead
#define COUNT     BX // how many of those bits lie before IN
#define ENTRY     DX
#define LENGTH    R12
#define BEFORE    R13 // COUNT at the start of a match

// REFILL makes all 64 bits valid, and counts at least 56 of them. A match takes at most 48.
#define REFILL \
	SHLXQ COUNT, (IN), CX; \
	ORQ   CX, BITS;        \
	MOVL  COUNT, CX;       \
	XORL  $63, CX;         \
	SHRL  $3, CX;          \
	ADDQ  CX, IN;          \
	ORL   $56, COUNT

#define LOOK_UP(table, indexBits) \
	MOVL BITS, CX;                \
	ANDL $((1<<indexBits)-1), CX; \
	MOVL table(CODES)(CX*4), ENTRY

#define LOOK_UP_SUBTABLE(table, indexBits) \
	MOVL BITS, CX;                        \
	ANDL $((1<<const_maxCodeBits)-1), CX; \
	SHRL $indexBits, CX;                  \
	SHRL $16, ENTRY;                      \
	ADDL ENTRY, CX;                       \
	MOVL table(CODES)(CX*4), ENTRY

#define CONSUME \
	SHRXQ ENTRY, BITS, BITS; \
	SUBB  ENTRY, COUNT

// VALUE consumes a length or a distance, as entry.value reads it.
#define VALUE(into) \
	BZHIQ ENTRY, BITS, into; \
	CONSUME;                 \
	RORXL $8, ENTRY, CX;     \
	ANDL  $15, CX;           \
	SHRXQ CX, into, into;    \
	SHRL  $16, ENTRY;        \
	ADDL  ENTRY, into

#define LITERAL \
	CONSUME;           \
	SHRL $16, ENTRY;   \
	MOVB ENTRY, (OUT); \
	INCQ OUT;          \
	LOOK_UP(codes_literals, const_literalBits)

// func decodeUsual(c *codes, in, out []byte, at *cursor)
TEXT ·decodeUsual(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), CODES
	MOVQ in_base+8(FP), IN
	MOVQ in_len+16(FP), IN_LIMIT
	LEAQ -16(IN)(IN_LIMIT*1), IN_LIMIT
	MOVQ out_base+32(FP), OUT_START
	MOVQ out_len+40(FP), OUT_LIMIT
	ADDQ OUT_START, OUT_LIMIT
	MOVQ at+56(FP), R15
	MOVQ cursor_written(R15), OUT
	ADDQ OUT_START, OUT
	MOVQ cursor_bit(R15), ENTRY // less than 8
	XORL BITS, BITS
	XORL COUNT, COUNT
	REFILL
	CONSUME
	LOOK_UP(codes_literals, const_literalBits)

	// The next entry is looked up early, so that neither refilling nor copying delays it.
	PCALIGN $32

next:
	CMPQ IN, IN_LIMIT
	JHI  done
	CMPQ OUT, OUT_LIMIT
	JCC  done
	REFILL

decode:
	TESTL $const_literal, ENTRY
	JZ    match
	LITERAL
	TESTL $const_literal, ENTRY
	JZ    next
	LITERAL
	TESTL $const_literal, ENTRY
	JZ    next
	LITERAL
	JMP   next

match:
	TESTL $(const_subtable|const_endOfBlock|const_invalid), ENTRY
	JNZ   rareLength
	MOVL  COUNT, BEFORE
	VALUE(LENGTH)
	LOOK_UP(codes_distances, const_distanceBits)
	TESTL $(const_subtable|const_invalid), ENTRY
	JNZ   rareDistance

distance:
	VALUE(R14)
	LOOK_UP(codes_literals, const_literalBits)
	MOVQ OUT, R15
	SUBQ R14, R15 // the match's source
	CMPQ R15, OUT_START
	JLT  takeBack
	MOVQ OUT, CX
	ADDQ LENGTH, OUT
	CMPL R14, $16
	JCS  near

far:
	MOVOU (R15), X0
	MOVOU X0, (CX)
	MOVOU 16(R15), X0
	MOVOU X0, 16(CX)
	MOVOU 32(R15), X0
	MOVOU X0, 32(CX)
	ADDQ  $48, R15
	ADDQ  $48, CX
	CMPQ  CX, OUT
	JCS   far
	JMP   next

	// Only as many bytes as the distance are right after each copy.
near:
	MOVOU (R15), X0

repeat:
	MOVOU X0, (CX)
	ADDQ  R14, CX
	CMPQ  CX, OUT
	JCS   repeat
	JMP   next

rareLength:
	TESTL $const_subtable, ENTRY
	JZ    done
	LOOK_UP_SUBTABLE(codes_literals, const_literalBits)
	JMP   decode

rareDistance:
	TESTL $const_invalid, ENTRY
	JNZ   takeBack
	LOOK_UP_SUBTABLE(codes_distances, const_distanceBits)
	TESTL $const_invalid, ENTRY
	JZ    distance

takeBack:
	MOVL BEFORE, COUNT

done:
	MOVQ at+56(FP), R15
	SUBQ OUT_START, OUT
	MOVQ OUT, cursor_written(R15)
	SUBQ in_base+8(FP), IN
	SHLQ $3, IN
	SUBQ COUNT, IN
	MOVQ IN, cursor_bit(R15)
	RET
